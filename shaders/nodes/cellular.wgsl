// Adds one octave of Worley's cellular noise to `sum`. The Rust twin is `Octave` in nodes/generate/cellular.rs.
//
// The ground is divided into squares with one random point in each. With F1 and F2 the distances in squares to the
// nearest and the second nearest point, the patterns are:
//   ridges   F1 (BOWL_SLOPE + F1)
//   domes    1 - DOME_FALL F1²
//   blocks   smooth_ramp((F2 - F1) / border) (BLOCK_HEIGHT + BLOCK_SLOPE (F2 - F1))
//   cells    the nearest point's random height, blended with its neighbours' across the border
//   craters  the sum of a crater's profile about each point that has one
// With one point to a square, a sample need only look at the 3 × 3 squares around it.
//
// The table holds two words for each of the window's columns, and then for each row: its square, and the fraction of
// that square.

// A square's point, as seen from a sample.
struct Point {
    distance: f32,
    // A random number from 0 to 1, which sets a crater's radius or a cell's height.
    size: f32,
    // Another, which decides whether the point has a crater, and how deep that is.
    chance: f32,
}

// Returns the height of a crater that measures 1 from floor to rim, at `radii` from its centre. It ends at two radii.
fn crater(radii: f32) -> f32 {
    let wall = max(radii - FLOOR_RADIUS, 0.0) / (1.0 - FLOOR_RADIUS);
    let apron = max(2.0 - radii, 0.0);
    return min(wall * wall - FLOOR_DEPTH, RIM_HEIGHT * apron * apron * apron);
}

// Returns the point of one of the squares around a sample. They are numbered row by row from the north-west.
fn point_near(square: vec2i, fraction: vec2f, neighbour: i32) -> Point {
    let offset = vec2i(neighbour % 3, neighbour / 3) - 1;
    let bytes = unpack4x8unorm(hash(args.seed, square + offset));
    let to_point = vec2f(offset) + 0.5 + args.jitter * (2.0 * bytes.xy - 1.0) - fraction;
    return Point(length(to_point), bytes.z, bytes.w);
}

fn value(square: vec2i, fraction: vec2f) -> f32 {
    var nearest = FAR;
    var second = FAR;
    var craters = 0.0;
    for (var neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
        let point = point_near(square, fraction, neighbour);
        second = min(second, max(nearest, point.distance));
        nearest = min(nearest, point.distance);
        let radius = MIN_CRATER_RADIUS + CRATER_RADIUS_RANGE * point.size * point.size;
        let has_crater = point.chance * MAX_CHANCE < args.coverage;
        craters += select(0.0, (1.0 + point.chance) * radius * crater(point.distance / radius), has_crater);
    }
    switch args.pattern {
        case PATTERN_RIDGES: { return nearest * (BOWL_SLOPE + nearest); }
        case PATTERN_DOMES: { return 1.0 - DOME_FALL * nearest * nearest; }
        case PATTERN_BLOCKS: {
            let gap = second - nearest;
            return smooth_ramp(gap / args.border) * (BLOCK_HEIGHT + BLOCK_SLOPE * gap);
        }
        case PATTERN_CELLS: {
            var weighted_sum = 0.0;
            var total_weight = 0.0;
            for (var neighbour = 0; neighbour < NEIGHBOURS; neighbour++) {
                let point = point_near(square, fraction, neighbour);
                let weight = smooth_ramp(1.0 - (point.distance - nearest) / args.border);
                weighted_sum += weight * point.size;
                total_weight += weight;
            }
            return weighted_sum / total_weight;
        }
        default: { return craters; }
    }
}

fn kernel(p: vec2i) -> f32 {
    let column = 2 * (p.x - args.window.x);
    let row = 2 * (args.window.z + p.y - args.window.y);
    let square = vec2i(table_i32(column), table_i32(row));
    let fraction = vec2f(table_f32(column + 1), table_f32(row + 1));
    return sum(p) + (args.scale_m * value(square, fraction) + args.offset_m);
}
