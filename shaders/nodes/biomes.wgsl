// Writes the share of one biome, from a chart of `temperature` (in °C) against `moisture`, after Whittaker.
//
// Two soft thresholds of temperature separate ice, tundra and mild ground. Two of moisture divide the mild ground into
// desert, grassland and forest. Each share is the difference between neighbouring thresholds, so the five sum to 1:
//   ice = 1 - thawed,   tundra = thawed - mild,
//   desert = mild (1 - green),   grassland = mild (green - wet),   forest = mild × wet
// The Rust twin is `BiomeShare` in nodes/mask/biomes.rs.

// Returns a smooth step from 0 to 1, which is `width` wide and is a half where `value` equals `threshold`.
fn above(value: f32, threshold: f32, width: f32) -> f32 {
    return smooth_ramp(0.5 + (value - threshold) / width);
}

fn kernel(p: vec2i) -> f32 {
    let mild = above(temperature(p), TREE_LINE_CELSIUS, TREE_LINE_WIDTH_CELSIUS);
    let thawed = above(temperature(p), ICE_LINE_CELSIUS, ICE_LINE_WIDTH_CELSIUS);
    let wet = above(moisture(p), FOREST_MOISTURE, FOREST_MOISTURE_WIDTH);
    let green = above(moisture(p), GRASS_MOISTURE, GRASS_MOISTURE_WIDTH);
    switch args.biome {
        case WRITES_FOREST: { return mild * wet; }
        case WRITES_GRASSLAND: { return mild * (green - wet); }
        case WRITES_DESERT: { return mild * (1.0 - green); }
        case WRITES_TUNDRA: { return thawed - mild; }
        default: { return 1.0 - thawed; }
    }
}
