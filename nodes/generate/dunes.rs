use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;

params! {
    /// A sea of sand: long windward slopes that end in sharp brinks, with slip faces at the angle of repose.
    ///
    /// Method: Two trains of transverse dunes bend and swell by noise, and the higher buries the other, which makes
    /// forks and crescents. Smaller trains ride on their backs.
    pub(crate) struct Dunes {
        /// Where the wind comes from, clockwise from north. Slip faces look the other way.
        wind_deg: f64 = 290.0, Limits::BEARING;
        /// The distance from crest to crest.
        spacing_m: f64 = 1500.0, Limits::LENGTH.slider(20.0, 4000.0);
        /// Of a large dune. It is held under a fifth of the spacing.
        height_m: f64 = 210.0, Limits::RELIEF.slider(0.0, 400.0);
        /// How much the crests wind and break up.
        sinuosity: f64 = 0.6, Limits::SHARE;
        /// How high the smaller dunes are.
        detail: f64 = 0.5, Limits::SHARE;
        /// The slope of the slip faces.
        slip_angle_deg: f64 = 33.0, within(25.0, 45.0);
        /// Picks other dunes.
        seed: Seed = Seed(0);
    }
}

/// Each train's spacing as a share of the first one's, and its turn from the wind in degrees. The last two ride.
const TRAINS: [(f64, f64); 4] = [(1.0, -9.0), (0.83, 14.0), (0.23, 31.0), (0.17, -24.0)];

impl Node for Dunes {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "dunes", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let ([mut sand, mut exposed], window) = ([cx.fill(grid.window, 0.0)?, cx.fill(grid.window, 0.0)?], grid.window);
        for (index, (share, turn_deg)) in TRAINS.into_iter().enumerate() {
            let (spacing_m, rides) = (share * self.spacing_m, index >= 2);
            let height_m =
                share * self.height_m.min(0.2 * self.spacing_m) * if rides { 0.8 * self.detail } else { 1.0 };
            let noise = |draw: i32, size: f64, octaves: u32, amplitude: f64| {
                let plain = FractalNoise::perlin(
                    math::hash(cx.seed(self.seed), index as i32, draw),
                    size * spacing_m,
                    octaves,
                    amplitude,
                );
                FractalNoise { persistence: 0.42, ..plain }.sample(cx, grid.with(window.grown(1)))
            };
            let (from_east, from_north) = libm::sincos((self.wind_deg + turn_deg * self.sinuosity).to_radians());
            let [per_column, per_row] = [-from_east, from_north].map(|along| along * grid.cell_m / spacing_m);
            let phase = |index: i32, per_cell: f64| (f64::from(index) * per_cell).rem_euclid(1.0) as f32;
            let table = (window.x..window.right())
                .map(|x| phase(x, per_column))
                .chain((window.y..window.bottom()).map(|y| phase(y, per_row)))
                .collect();
            let kernel = Train {
                per_column: per_column as f32,
                per_row: per_row as f32,
                height_m: height_m as f32,
                slip_m: (libm::tan(self.slip_angle_deg.to_radians()) * grid.cell_m) as f32,
                visibility: (0.5 * spacing_m / grid.cell_m - 1.0).clamp(0.0, 1.0) as f32,
                rides: rides.into(),
            };
            let (bend, swell) = (noise(0, 3.2, 4, 2.3 * self.sinuosity)?, noise(1, 1.3, 2, 1.7 * self.sinuosity)?);
            [sand, exposed] = cx.run_with(kernel, window, [&sand, &exposed, &bend, &swell], &table)?;
        }
        Ok(sand)
    }
}

kernel! {
    /// Adds one train to the sand. The table holds the phase of each column and then of each row, `slip_m` is a slip
    /// face's drop over a cell, and `exposed` is 1 on the windward slopes that small dunes ride.
    struct Train { per_column: f32, per_row: f32, height_m: f32, slip_m: f32, visibility: f32, rides: u32 }
    shader ["nodes/dunes.wgsl"], reads [sand, exposed, bend, swell], writes 2
}

impl Kernel<4, 2> for Train {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [sand, exposed, bend, swell]: [View<'_>; 4], [new_sand, new_exposed]: [&mut [f32]; 2]) {
        let (sand, exposed, swell, phases) = (sand.under(row), exposed.under(row), swell.under(row), row.floats());
        let ([[_, n, _], [w, c, e], [_, s, _]], row_phase) =
            (bend.around(row), phases[row.len + (row.y - row.window.y) as usize]);
        for i in 0..row.len {
            let (east, south) = (self.per_column + 0.5 * (e[i] - w[i]), self.per_row + 0.5 * (s[i] - n[i]));
            let top_m = self.height_m * smooth_ramp(0.58 + swell[i]);
            // Low parts of a dune move faster, and become its horns.
            let phase = phases[i] + row_phase + c[i] + 0.3 * swell[i];
            let along = phase - phase.floor();
            let slip = min(max(top_m * (east * east + south * south).sqrt() / self.slip_m, 0.01), 0.5);
            let (up, down) = (min(along / (1.0 - slip), 1.0), (1.0 - along) / slip);
            let dune_m = top_m * lerp(0.45, min(up * up * (2.2 - 1.2 * up), down), self.visibility);
            let open = saturate(6.0 * min(up, 1.0 - up) - 0.3);
            let is_on_top = saturate(0.5 + 8.0 * (dune_m - sand[i]) / max(self.height_m, 1e-9));
            new_sand[i] = if self.rides == 1 { sand[i] + exposed[i] * dune_m } else { max(sand[i], dune_m) };
            new_exposed[i] = if self.rides == 1 {
                exposed[i] * (1.0 - 0.8 * dune_m / max(self.height_m, 1e-9))
            } else {
                lerp(exposed[i], open, is_on_top)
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
