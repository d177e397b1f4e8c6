// Starts a fine level of `erode`, by adding detail to the ground of the level before:
//
//     ground = height + lerp(1, input_share * bare, exposed) * input_detail
//                     + exposed * bare * ruggedness * roughness * rise * bumps
//
// `bare` is the share of the rock that no sediment hides, and `exposed` is how fully erosion applies. Where it does not
// apply, all the input's detail is added and no bumps are, so the input comes through unchanged. The bumps give new
// gullies somewhere to start. These are shaping rules, not physical laws.
//
// Inputs:  `height` and `sediment` are the level before, upsampled, in metres.
//          `input_detail` is what the node's input has on this level and lacks on the one before, in metres.
//          `bumps` and `strata` are noises about zero. `input_hardness` and `rain` are the node's masks.
// Outputs: the ground, the hardness that resists rockfall, how readily gullies form, and the rise over one cell.
//
// The Rust twin is `Prepare` in nodes/simulate/erode/prepare.rs, which also explains the constants.

// Returns the share of the rock that no sediment hides.
fn bare_share(sediment_m: f32, rise_m: f32) -> f32 {
    let burial = smooth_ramp(sediment_m / args.burial_depth_m);
    return 1.0 - MAX_BURIAL * args.capped_strength * burial * flatness(rise_m / args.cell_m);
}

// Returns the factor on the bumps. Hard, steep rock is the most rugged.
fn ruggedness(bed_hardness: f32, rise_m: f32) -> f32 {
    let hard_bed = smooth_ramp(HARD_BED_RAMP_RATE * bed_hardness - HARD_BED_RAMP_OFFSET);
    return BASE_RUGGEDNESS + SLOPE_RUGGEDNESS * bed_hardness * rise_m / args.cell_m + HARD_BED_RUGGEDNESS * hard_bed;
}

// Returns how readily gullies form. Soft beds weather to smooth soil, so it is the harder beds that keep gullies.
fn gully_erodibility(base_hardness: f32, bed_hardness: f32, exposed: f32, bare: f32) -> f32 {
    let harder_bed = smooth_ramp(HARD_BED_RAMP_RATE * (bed_hardness - base_hardness) + HARD_BED_RAMP_OFFSET);
    let by_rock = min(erodibility(base_hardness), MAX_GULLY_ERODIBILITY);
    return exposed * by_rock * (BURIED_GULLYING + BARE_GULLYING * bare)
        * (BASE_GULLYING + HARD_BED_GULLYING * harder_bed);
}

fn kernel(p: vec2i) -> vec4f {
    let eastward = height(p + vec2i(1, 0)) - height(p - vec2i(1, 0));
    let southward = height(p + vec2i(0, 1)) - height(p - vec2i(0, 1));
    let rise_m = min(0.5 * length(vec2f(eastward, southward)), args.cell_m);
    let bare = bare_share(sediment(p), rise_m);
    let base_hardness = saturate(input_hardness(p));
    let bed_hardness = varied_hardness(base_hardness, STRATA_VARIATION * strata(p));
    let exposed = exposure(base_hardness, rain(p));
    let detail_m = lerp(1.0, args.input_share * bare, exposed) * input_detail(p);
    let bump_m = exposed * bare * ruggedness(bed_hardness, rise_m) * args.roughness * rise_m * bumps(p);
    return vec4f(
        height(p) + detail_m + bump_m,
        saturate(bed_hardness + BUMP_VARIATION * bumps(p)),
        gully_erodibility(base_hardness, bed_hardness, exposed, bare),
        rise_m,
    );
}
