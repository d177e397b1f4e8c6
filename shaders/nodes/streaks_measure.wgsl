// Measures the ground against the typical slope t around it, so that hills and mountains give the same spread:
//   steepness = |∇h| / (|∇h| + t)
//   convexity = b / √(1 + 2b²), where b = -∇²h × cell / t
//   divergence = -∇·uphill, which is above 0 where fall lines spread apart
//   altitude = (h - mean_height) / t
// It writes the weighted sum that stays in place, and the one that is then smeared downhill. The sum of the divergence
// along a fall line says how much its catchment has narrowed, which stands in for flow. The steepness here less the
// steepness upstream is below 0 where a slope eases, which stands in for sediment.
// The Rust twin is `MeasureGround` in nodes/mask/streaks/kernels.rs.

const EAST = vec2i(1, 0);
const SOUTH = vec2i(0, 1);

fn kernel(p: vec2i) -> vec2f {
    let typical = max(typical_slope(p), LEAST_TYPICAL_SLOPE);
    let before = vec2f(height(p - EAST), height(p - SOUTH));
    let after = vec2f(height(p + EAST), height(p + SOUTH));
    let slope = 0.5 * args.cells_per_m * length(after - before);
    let steepness = slope / (slope + typical);
    let along = (height(p) - before) + (height(p) - after);
    let bend = (along.x + along.y) * args.cells_per_m / typical;
    let convexity = bend / sqrt(1.0 + 2.0 * bend * bend);
    let divergence =
        0.5 * ((uphill_east(p - EAST) - uphill_east(p + EAST)) + (uphill_south(p - SOUTH) - uphill_south(p + SOUTH)));
    let sloping = uphill_east(p) * uphill_east(p) + uphill_south(p) * uphill_south(p);
    let noise = signed_unit(hash(args.seed, p));
    let in_place = args.slope_gain * (steepness - MEAN_STEEPNESS)
        + args.curvature_gain * convexity
        + args.flow_gain * ((1.0 - CARRIED_DIVERGENCE) * divergence - MEAN_DIVERGENCE)
        + args.sediment_gain * steepness
        + args.altitude_gain_per_m * (height(p) - mean_height(p)) / typical;
    let carried = args.noise_gain * noise * lerp(LEVEL_NOISE, 1.0, sloping)
        + args.flow_gain * CARRIED_DIVERGENCE * divergence
        - args.sediment_gain * steepness;
    return vec2f(in_place, carried);
}
