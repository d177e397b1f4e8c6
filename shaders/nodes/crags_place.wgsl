// Sets one block into the ground. With g the ground's gradient less the beds', and lengths in spacings,
//   offset = start + climb × g / (|g|² + ALONG_BEDS_DAMPING),  where `climb` leads to the top of the nearest bed
//   top    = height(offset) + spacing × (lip - jut - fall_to_lip)
// The lip is the downhill edge of the block's top. It stands further out in a harder bed, and sinks as exposure falls.
//
// `p` is a point of the blocks' lattice, as for `folds`. The other inputs have two cells to each of its cells.
// The Rust twin is `PlaceBlocks` in nodes/nature/crags/placing.rs.

fn height_at(block: vec2i, offset: vec2f) -> f32 {
    let corner = 2 * block + vec2i(floor(2.0 * offset));
    let share = 2.0 * offset - floor(2.0 * offset);
    let west = vec2f(height(corner), height(corner + vec2i(0, 1)));
    let east = vec2f(height(corner + vec2i(1, 0)), height(corner + vec2i(1, 1)));
    let along = west + (east - west) * share.x;
    return along.x + (along.y - along.x) * share.y;
}

fn kernel(p: vec2i) -> vec4f {
    let at = 2 * p;
    let ground = vec2f(
        height(at + vec2i(1, 0)) - height(at - vec2i(1, 0)),
        height(at + vec2i(0, 1)) - height(at - vec2i(0, 1)),
    ) / args.spacing_m;
    let across_beds = ground - vec2f(args.bed_east, args.bed_south);
    let random = block_randoms(p, DRAW_PLACE);
    let start = START_SCATTER * random.xy;

    let start_m = height(at) + folds(p) + args.spacing_m * dot(across_beds, start);
    let bed = bed_at(p, start_m * args.beds_per_m);
    let upper = smooth_ramp(0.5 + (bed.share - 0.5) / BED_SWITCH_SHARE);
    let climb = (upper - bed.share) * bed.thickness / (args.beds_per_m * args.spacing_m);
    let stride = climb / (dot(across_beds, across_beds) + ALONG_BEDS_DAMPING);
    let offset = clamp(start + stride * across_beds, vec2f(-MAX_OFFSET), vec2f(MAX_OFFSET));

    let across_top = ground - top_gradient(p);
    let gradient = max(length(across_top), MIN_GRADIENT);
    var nearest_edge = MIN_GRADIENT;
    for (var joint_set = 0u; joint_set < 3u; joint_set++) {
        let joint = joint_of_block(p, joint_set);
        nearest_edge = max(nearest_edge, abs(dot(joint.normal, across_top)) / joint.half_width);
    }
    // The ground falls this far below the top on its way from the centre to the lip.
    let fall_to_lip = gradient * gradient / nearest_edge;
    let hardness = lerp(bed.hardness.x, bed.hardness.y, upper);
    let bare_lip = (MEAN_LIP + HARDNESS_LIP * hardness + LIP_SCATTER * random.z)
        * (min(gradient, MAX_LIP_GRADIENT) + SLAB_GRADIENT);
    let exposed = lerp(min(exposure(at), 1.0), 1.0, rock(at));
    let lip = lerp(-BURIAL, bare_lip, max(exposed, 0.0)) + SINKING * min(exposed, 0.0);
    let jut = min(JUTTING_DEPTH * max(length(ground) - JUTTING_GRADIENT, 0.0), MAX_JUT);

    let top_m = height_at(p, offset) + args.spacing_m * (lip - jut - fall_to_lip);
    return vec4f(top_m, offset, SIDE_STEEPENING * gradient);
}
