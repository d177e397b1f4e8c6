// Finds where a point lies among dipping beds. Measured in mean beds,
//   bed height = height_beds + the dipping plane's part for the column and for the row
//   top(k)     = k + BED_JITTER × a random number from -1 to 1
// The table holds the plane's parts as whole beds and a fraction, which keeps them precise far from the origin.
// The Rust twin is `bed_at` in nodes/nature/crags/beds.rs.

struct InBed {
    // The distance from the top of the bed below to the next top, in mean beds.
    thickness: f32,
    // How far up that distance the point lies, from 0 to 1.
    share: f32,
    // The hardness at the lower top and at the upper, from -1 to 1.
    hardness: vec2f,
}

fn bed_random(whole: i32, bed: f32, draw: i32) -> f32 {
    return signed_unit(hash(args.seed, vec2i(whole + i32(bed), draw)));
}

fn bed_top(whole: i32, bed: f32) -> f32 {
    return bed + BED_JITTER * bed_random(whole, bed, 0);
}

fn bed_at(p: vec2i, height_beds: f32) -> InBed {
    let column_entry = 2 * (p.x - args.window.x);
    let row_entry = 2 * (args.window.z + p.y - args.window.y);
    let whole = table_i32(column_entry) + table_i32(row_entry);
    let fraction = table_f32(column_entry + 1) + table_f32(row_entry + 1);
    let beds = clamp(height_beds + fraction, -MAX_BEDS, MAX_BEDS);

    let nearest = floor(beds + 0.5);
    let below = select(nearest, nearest - 1.0, beds < bed_top(whole, nearest));
    let thickness = 1.0 + BED_JITTER * (bed_random(whole, below + 1.0, 0) - bed_random(whole, below, 0));
    let hardness = vec2f(bed_random(whole, below, 1), bed_random(whole, below + 1.0, 1));
    return InBed(thickness, (beds - bed_top(whole, below)) / thickness, hardness);
}
