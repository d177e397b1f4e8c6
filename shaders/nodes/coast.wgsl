fn kernel(p: vec2i) -> f32 {
    let rocky = smooth_ramp(3.0 * args.cliffs - 1.0 + 14.0 * args.cliffs * (1.0 - args.cliffs) * stretches(p));
    let cut_m = 0.8 * args.cliff_m * rocky;
    let inland_m = height(p) - args.sea_level_m - cut_m;
    let flattened = smooth_ramp(select(-inland_m / args.shelf_m, inland_m / args.beach_m, inland_m > 0.0));
    let up_the_cliff = inland_m / (0.25 * cut_m + 0.05 * args.beach_m);
    let kept = smooth_ramp(select(-inland_m / args.shelf_m - 0.5, up_the_cliff, inland_m > 0.0));
    let new_m = inland_m * lerp(0.15, 1.0, flattened) + cut_m * kept;
    switch args.output {
        case WRITES_HEIGHT: { return args.sea_level_m + new_m; }
        case WRITES_BEACH: { return (1.0 - flattened * saturate(1.0 + inland_m)) * (1.0 - rocky) * smooth_ramp(2.0 + 3.0 * inland_m / args.shelf_m); }
        case WRITES_CLIFF: { return rocky * smooth_ramp(1.4 - 0.9 * abs(up_the_cliff - 0.5)); }
        default: { return max(-new_m, 0.0); }
    }
}
