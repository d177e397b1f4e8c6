fn kernel(p: vec2i) -> f32 {
    let mild = smooth_ramp(0.5 + (temperature(p) - 3.0) / 3.0);
    let thawed = smooth_ramp(0.5 + (temperature(p) + 3.0) / 2.0);
    let wet = smooth_ramp(0.5 + (moisture(p) - 0.55) / 0.14);
    let green = smooth_ramp(0.5 + (moisture(p) - 0.27) / 0.18);
    switch args.biome {
        case 0u: { return mild * wet; }
        case 1u: { return mild * (green - wet); }
        case 2u: { return mild * (1.0 - green); }
        case 3u: { return thawed - mild; }
        default: { return 1.0 - thawed; }
    }
}
