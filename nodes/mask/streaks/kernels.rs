//! The kernels of the `streaks` node. Their shaders open with the equations.

use crate::nodes::prelude::*;

/// This is added to the typical slope, so that ripples on a plain do not count as mountains.
const LEAST_TYPICAL_SLOPE: f32 = 0.02;

kernel! {
    /// Writes the size of the slope, plus [`LEAST_TYPICAL_SLOPE`].
    pub(super) struct SlopeSize { cells_per_m: f32 }
    shader ["nodes/streaks_slope.wgsl"], reads [height], writes 1, constants [LEAST_TYPICAL_SLOPE]
}

impl Kernel<1, 1> for SlopeSize {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let [[_, n, _], [w, _, e], [_, s, _]] = height.around(row);
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let [rise_x, rise_y] = [e[i] - w[i], s[i] - n[i]];
            *out = 0.5 * self.cells_per_m * (rise_x * rise_x + rise_y * rise_y).sqrt() + LEAST_TYPICAL_SLOPE;
        }
    }
}

/// The mean steepness of eroded ground.
const MEAN_STEEPNESS: f32 = 0.46;
/// The mean of the smeared divergence on eroded ground. It is above 0 because every fall line starts on a crest.
const MEAN_DIVERGENCE: f32 = 0.18;
/// This share of the divergence is carried downhill, and the rest counts where it is.
const CARRIED_DIVERGENCE: f32 = 0.7;
/// Noise is not smeared on level ground, so there it gets only this share of its strength.
const LEVEL_NOISE: f32 = 0.3;

kernel! {
    /// Writes the part of the exposure that stays in place, and the part that is to be carried downhill.
    pub(super) struct MeasureGround {
        cells_per_m: f32,
        slope_gain: f32,
        curvature_gain: f32,
        flow_gain: f32,
        sediment_gain: f32,
        altitude_gain_per_m: f32,
        noise_gain: f32,
        seed: u32,
    }
    shader ["nodes/streaks_measure.wgsl"],
    reads [height, mean_height, typical_slope, uphill_east, uphill_south], writes 2,
    constants [LEAST_TYPICAL_SLOPE, MEAN_STEEPNESS, MEAN_DIVERGENCE, CARRIED_DIVERGENCE, LEVEL_NOISE]
}

impl Kernel<5, 2> for MeasureGround {
    #[inline(always)]
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; 5], [in_place, carried]: [&mut [f32]; 2]) {
        let [height, mean_height, typical_slope, uphill_east, uphill_south] = inputs;
        let [[_, n, _], [w, c, e], [_, s, _]] = height.around(row);
        let (mean_height, typical_slope) = (mean_height.under(row), typical_slope.under(row));
        let (east, south) = (uphill_east.around(row), uphill_south.around(row));
        for (i, (in_place, carried)) in in_place[..row.len].iter_mut().zip(carried).enumerate() {
            let typical = max(typical_slope[i], LEAST_TYPICAL_SLOPE);
            let [rise_x, rise_y] = [e[i] - w[i], s[i] - n[i]];
            let slope = 0.5 * self.cells_per_m * (rise_x * rise_x + rise_y * rise_y).sqrt();
            let steepness = slope / (slope + typical);
            let bend = (((c[i] - w[i]) + (c[i] - e[i])) + ((c[i] - n[i]) + (c[i] - s[i]))) * self.cells_per_m / typical;
            let convexity = bend / (1.0 + 2.0 * bend * bend).sqrt();
            let divergence = 0.5 * ((east[1][0][i] - east[1][2][i]) + (south[0][1][i] - south[2][1][i]));
            let sloping = east[1][1][i] * east[1][1][i] + south[1][1][i] * south[1][1][i];
            let noise = math::signed_unit(math::hash(self.seed, row.x + i as i32, row.y));
            *in_place = self.slope_gain * (steepness - MEAN_STEEPNESS)
                + self.curvature_gain * convexity
                + self.flow_gain * ((1.0 - CARRIED_DIVERGENCE) * divergence - MEAN_DIVERGENCE)
                + self.sediment_gain * steepness
                + self.altitude_gain_per_m * (c[i] - mean_height[i]) / typical;
            *carried = self.noise_gain * noise * lerp(LEVEL_NOISE, 1.0, sloping)
                + self.flow_gain * CARRIED_DIVERGENCE * divergence
                - self.sediment_gain * steepness;
        }
    }
}

/// With these, the S-curve is close to the distribution function of the exposure, so its values are about evenly spread.
const CURVE_WIDTH_SQUARED: f32 = 2.9;
const CURVE_HEIGHT: f32 = 0.54;

kernel! {
    /// Spreads the exposure over 0 to 1 with an S-curve.
    pub(super) struct Spread { gain: f32, shift: f32 }
    shader ["nodes/streaks_spread.wgsl"], reads [exposure], writes 1, constants [CURVE_WIDTH_SQUARED, CURVE_HEIGHT]
}

impl Kernel<1, 1> for Spread {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [exposure]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        for (out, exposure) in out.iter_mut().zip(exposure.under(row)) {
            let z = self.gain * exposure + self.shift;
            *out = saturate(0.5 + CURVE_HEIGHT * z / (z * z + CURVE_WIDTH_SQUARED).sqrt());
        }
    }
}
