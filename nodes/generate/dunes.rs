//! The `dunes` node: a field of sand dunes, built from waves that noise bends.
//!
//! A *train* is a series of parallel dunes across the wind. Each dune climbs a gentle windward slope to its *brink*,
//! and falls down a steep *slip face*. The *phase* runs from 0 to 1 between one trough and the next.

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;

params! {
    /// Makes a sea of sand: long windward slopes that end in sharp crests, with steep slip faces behind them.
    ///
    /// Method: Two trains of transverse dunes bend and swell by noise, and the higher buries the other, which makes
    /// forks and crescents. Smaller trains ride on their backs.
    pub(crate) struct Dunes {
        /// Where the wind comes from, clockwise from north. Slip faces look the other way.
        wind_deg: f64 = 290.0, Limits::BEARING;
        /// The distance from crest to crest.
        spacing_m: f64 = 1500.0, Limits::LENGTH.slider(20.0, 4000.0);
        /// The height of a large dune. It is limited to a fifth of the spacing.
        height_m: f64 = 210.0, Limits::RELIEF.slider(0.0, 400.0);
        /// How much the crests wind and break up.
        sinuosity: f64 = 0.6, Limits::SHARE;
        /// How high the smaller dunes are.
        detail: f64 = 0.5, Limits::SHARE;
        /// The slope of the slip faces, which is the sand's angle of repose.
        slip_angle_deg: f64 = 33.0, within(25.0, 45.0);
        /// Picks other dunes.
        seed: Seed = Seed(0);
    }
}

/// How one train differs from the node's parameters.
struct Train {
    /// Its spacing and height are multiplied by this.
    scale: f64,
    /// At full sinuosity it is turned from the wind by this angle.
    turn_deg: f64,
    /// A superimposed train rides on the windward slopes of the large ones, which bury one another instead.
    is_superimposed: bool,
}

const TRAINS: [Train; 4] = [
    Train { scale: 1.0, turn_deg: -9.0, is_superimposed: false },
    Train { scale: 0.83, turn_deg: 14.0, is_superimposed: false },
    Train { scale: 0.23, turn_deg: 31.0, is_superimposed: true },
    Train { scale: 0.17, turn_deg: -24.0, is_superimposed: true },
];

impl Node for Dunes {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "dunes", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let window = grid.window;
        let mut sand = cx.fill(window, 0.0)?;
        let mut exposed = cx.fill(window, 0.0)?;
        for (index, Train { scale, turn_deg, is_superimposed }) in TRAINS.into_iter().enumerate() {
            let spacing_m = scale * self.spacing_m;
            let strength = if is_superimposed { 0.8 * self.detail } else { 1.0 };
            let height_m = scale * self.height_m.min(0.2 * self.spacing_m) * strength;
            let noise = |stream: i32, size_in_spacings: f64, octaves: u32, amplitude: f64| {
                let seed = math::hash(cx.seed(self.seed), index as i32, stream);
                let plain = FractalNoise::perlin(seed, size_in_spacings * spacing_m, octaves, amplitude);
                FractalNoise { persistence: 0.42, ..plain }.sample(cx, grid.with(window.grown(1)))
            };
            let (from_east, from_north) = libm::sincos((self.wind_deg + turn_deg * self.sinuosity).to_radians());
            let [phase_per_column, phase_per_row] =
                [-from_east, from_north].map(|along| along * grid.cell_m / spacing_m);
            let phase = |index: i32, per_cell: f64| (f64::from(index) * per_cell).rem_euclid(1.0) as f32;
            let table = (window.x..window.right())
                .map(|x| phase(x, phase_per_column))
                .chain((window.y..window.bottom()).map(|y| phase(y, phase_per_row)))
                .collect();
            let kernel = AddTrain {
                phase_per_column: phase_per_column as f32,
                phase_per_row: phase_per_row as f32,
                height_m: height_m as f32,
                slip_drop_m: (libm::tan(self.slip_angle_deg.to_radians()) * grid.cell_m) as f32,
                visibility: (0.5 * spacing_m / grid.cell_m - 1.0).clamp(0.0, 1.0) as f32,
                is_superimposed: is_superimposed.into(),
            };
            let bend = noise(0, 3.2, 4, 2.3 * self.sinuosity)?;
            let swell = noise(1, 1.3, 2, 1.7 * self.sinuosity)?;
            [sand, exposed] = cx.run_with(kernel, window, [&sand, &exposed, &bend, &swell], &table)?;
        }
        Ok(sand)
    }
}

/// A crest's height is a smooth step of this plus the swell.
const SWELL_BIAS: f32 = 0.58;
/// The swell shifts the phase by this much, because the low parts of a dune move faster and become its horns.
const HORN_SHIFT: f32 = 0.3;
// A slip face takes between these shares of the spacing.
const MIN_SLIP_SHARE: f32 = 0.01;
const MAX_SLIP_SHARE: f32 = 0.5;
/// Dunes that are too fine for the grid fade to this share of their crest's height, which is about their mean.
const MEAN_PROFILE: f32 = 0.45;
// The windward slope is `WINDWARD_SQUARE w² - WINDWARD_CUBE w³`. It leaves the trough level, and is still rising when
// it reaches 1 at the brink.
const WINDWARD_SQUARE: f32 = 2.2;
const WINDWARD_CUBE: f32 = 1.2;
// From either end of a windward slope, its exposure rises at this rate, starting this far below zero.
const EXPOSURE_RATE: f32 = 6.0;
const EXPOSURE_OFFSET: f32 = 0.3;
/// Where two large trains cross, the exposure passes from one to the other within the dunes' height divided by this.
const BURIAL_SHARPNESS: f32 = 8.0;
/// The crest of a small dune shelters this share of its ground from the next train.
const SHELTER: f32 = 0.8;
/// The kernel divides by the dunes' height, which it keeps above this.
const MIN_HEIGHT_M: f32 = 1e-9;

kernel! {
    /// Adds one train to `sand`, and updates `exposed`, which is 1 on the windward slopes that small dunes ride on.
    /// The noise in `bend` shifts the phase, and that in `swell` varies the height. The table holds the phase of each
    /// column, and then of each row.
    struct AddTrain {
        phase_per_column: f32,
        phase_per_row: f32,
        height_m: f32,
        /// How far a slip face drops over one cell.
        slip_drop_m: f32,
        /// This falls from 1 to 0 as the dunes become too fine for the grid.
        visibility: f32,
        is_superimposed: u32,
    }
    shader ["nodes/dunes.wgsl"], reads [sand, exposed, bend, swell], writes 2,
    constants [
        SWELL_BIAS, HORN_SHIFT, MIN_SLIP_SHARE, MAX_SLIP_SHARE, MEAN_PROFILE, WINDWARD_SQUARE, WINDWARD_CUBE,
        EXPOSURE_RATE, EXPOSURE_OFFSET, BURIAL_SHARPNESS, SHELTER, MIN_HEIGHT_M
    ]
}

impl Kernel<4, 2> for AddTrain {
    #[inline(always)]
    fn row(
        &self,
        row: Row<'_>,
        [sand, exposed, bend, swell]: [PlaneView<'_>; 4],
        [new_sand, new_exposed]: [&mut [f32]; 2],
    ) {
        let (sand, exposed, swell) = (sand.under(row), exposed.under(row), swell.under(row));
        let [[_, bend_north, _], [bend_west, bend, bend_east], [_, bend_south, _]] = bend.around(row);
        let phases = row.floats();
        let row_phase = phases[row.len + (row.y - row.window.y) as usize];
        let safe_height_m = max(self.height_m, MIN_HEIGHT_M);
        for i in 0..row.len {
            let crest_m = self.height_m * smooth_ramp(SWELL_BIAS + swell[i]);
            let cycles = phases[i] + row_phase + bend[i] + HORN_SHIFT * swell[i];
            let phase = cycles - cycles.floor();

            // The slip face takes as much of the phase as it needs to fall from the crest at the set angle.
            let east = self.phase_per_column + 0.5 * (bend_east[i] - bend_west[i]);
            let south = self.phase_per_row + 0.5 * (bend_south[i] - bend_north[i]);
            let phase_per_cell = (east * east + south * south).sqrt();
            let slip_share = min(max(crest_m * phase_per_cell / self.slip_drop_m, MIN_SLIP_SHARE), MAX_SLIP_SHARE);
            let windward = min(phase / (1.0 - slip_share), 1.0);
            let slip_face = (1.0 - phase) / slip_share;
            let profile = min(windward * windward * (WINDWARD_SQUARE - WINDWARD_CUBE * windward), slip_face);
            let dune_m = crest_m * lerp(MEAN_PROFILE, profile, self.visibility);

            // Small dunes keep clear of the trough and the brink of whichever large dune is on top.
            let mid_slope = saturate(EXPOSURE_RATE * min(windward, 1.0 - windward) - EXPOSURE_OFFSET);
            let on_top = saturate(0.5 + BURIAL_SHARPNESS * (dune_m - sand[i]) / safe_height_m);
            new_sand[i] = if self.is_superimposed == 1 { sand[i] + exposed[i] * dune_m } else { max(sand[i], dune_m) };
            new_exposed[i] = if self.is_superimposed == 1 {
                exposed[i] * (1.0 - SHELTER * dune_m / safe_height_m)
            } else {
                lerp(exposed[i], mid_slope, on_top)
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn slip_faces_look_away_from_the_wind_and_stand_at_the_angle_of_repose() {
        let field = heights(&single("dunes", r#""wind": 270, "sinuosity": 0, "detail": 0, "slip_angle": 34"#), 1601);
        let slopes = || (0..1600).map(|x| (at(&field, x + 1, 0) - at(&field, x, 0)) / 10.0);
        assert!((slopes().fold(0.0, f32::min) + 34.0_f32.to_radians().tan()).abs() < 1e-3);
        assert!(slopes().fold(0.0, f32::max) < 15.0_f32.to_radians().tan());
    }
}
