// Remaps a height near the sea level into a beach, a cliff or a shelf. With ramp() for smooth_ramp(),
//
//     cut = CUT_SHARE * cliff_height_m * rockiness
//     a   = height - sea_level_m - cut
//     new height above the sea = a * lerp(SHORE_SLOPE_SHARE, 1, unflattened) + cut * uncut
//
//                    on land (a > 0)               under water
//     unflattened    ramp(a / beach_height_m)      ramp(-a / shelf_depth_m)
//     uncut          ramp(a / span of the face)    ramp(-a / shelf_depth_m - 1/2)
//
// The rockiness comes from noise, and runs from 0 on a beach to 1 at a cliff. The first term flattens the ground on
// both sides of the new shore. The second gives the cut back, quickly on land, which makes the cliff's face, and slowly
// under water. Far from the sea level both ramps are 1, and the height is unchanged.
//
// The curve only imitates a coast, and does not model waves. It reads only its own sample, so it needs no margin.
// The Rust twin is `Shoreline` in nodes/nature/coast.rs.

fn kernel(p: vec2i) -> f32 {
    let noise_gain = ROCKINESS_PER_NOISE * args.cliff_share * (1.0 - args.cliff_share);
    let rockiness = smooth_ramp(ROCKINESS_PER_CLIFF_SHARE * args.cliff_share - 1.0 + noise_gain * noise(p));
    let cut_m = CUT_SHARE * args.cliff_height_m * rockiness;
    let above_shore_m = height(p) - args.sea_level_m - cut_m;
    let is_land = above_shore_m > 0.0;
    let down_shelf = -above_shore_m / args.shelf_depth_m;
    let up_face = above_shore_m / (FACE_SHARE_OF_CUT * cut_m + FACE_SHARE_OF_BEACH * args.beach_height_m);
    let unflattened = smooth_ramp(select(down_shelf, above_shore_m / args.beach_height_m, is_land));
    let uncut = smooth_ramp(select(down_shelf - 0.5, up_face, is_land));
    let above_sea_m = above_shore_m * lerp(SHORE_SLOPE_SHARE, 1.0, unflattened) + cut_m * uncut;
    switch args.output {
        case WRITES_HEIGHT: {
            return args.sea_level_m + above_sea_m;
        }
        case WRITES_BEACH: {
            let land_fade = 1.0 - unflattened * saturate(1.0 + above_shore_m);
            let sea_fade = smooth_ramp(BEACH_MASK_AT_SHORE + BEACH_MASK_FADE_RATE * above_shore_m / args.shelf_depth_m);
            return land_fade * (1.0 - rockiness) * sea_fade;
        }
        case WRITES_CLIFF: {
            return rockiness * smooth_ramp(CLIFF_MASK_AT_MIDDLE - CLIFF_MASK_FADE_RATE * abs(up_face - 0.5));
        }
        default: {
            return max(-above_sea_m, 0.0);
        }
    }
}
