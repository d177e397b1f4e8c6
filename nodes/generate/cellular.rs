use crate::nodes::prelude::*;

choice! {
    enum Pattern { Ridges = "ridges", Domes = "domes", Blocks = "blocks", Cells = "cells", Craters = "craters" }
}

params! {
    /// Ground built around scattered points: cirques and ridges, knolls, cracked blocks, a patchwork or craters.
    ///
    /// Method: Worley's cellular basis, with one point in each square of a lattice.
    pub(crate) struct Cellular {
        /// ridges are bowls that meet in crests, domes the reverse, blocks fall to every border, cells each have a
        /// level of their own, and craters have rims and aprons.
        pattern: Pattern = Pattern::Ridges;
        /// The distance between the points of the first octave.
        feature_size_m: f64 = 4000.0, Limits::LENGTH;
        /// How many ever finer layers are added.
        octaves: u32 = 5, within(1.0, 12.0).slider(1.0, 8.0);
        /// How high each octave is beside the one before.
        persistence: f64 = 0.42, Limits::SHARE;
        /// About the greatest height. Craters are dug below zero.
        amplitude_m: f64 = 1800.0, Limits::RELIEF;
        /// How far the points stray from a square grid.
        jitter: f64 = 1.0, Limits::SHARE;
        /// The width of the borders of blocks and cells, as a share of the feature size.
        border: f64 = 0.2, within(0.001, 0.5);
        /// The share of the points that have a crater.
        coverage: f64 = 0.55, Limits::SHARE;
        /// Picks other points.
        seed: Seed = Seed(0);
    }
}

const LACUNARITY: f64 = 2.17;

impl Node for Cellular {
    fn info() -> Info {
        let inputs = &[];
        Info { name: "cellular", family: Family::Generate, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let weights = (0..self.octaves).map(|octave| libm::pow(self.persistence, octave.into()));
        let (total, mut sum) = (weights.clone().sum::<f64>(), cx.fill(grid.window, 0.0)?);
        for (octave, weight) in weights.enumerate() {
            let (spacing_m, seed) = (
                self.feature_size_m / libm::pow(LACUNARITY, octave as f64),
                math::hash(cx.seed(self.seed), octave as i32, 0),
            );
            let plain = Octave {
                pattern: self.pattern as u32,
                seed,
                jitter: 0.4 * self.jitter as f32,
                border: self.border.max(grid.cell_m / spacing_m).min(0.5) as f32,
                coverage: self.coverage as f32,
                weight: 0.0,
                level: 0.0,
            };
            // An octave finer than the grid fades to its mean.
            let (weight, visibility) =
                (self.amplitude_m * weight / total, (0.5 * spacing_m / grid.cell_m - 1.0).clamp(0.0, 1.0));
            let mean = if visibility < 1.0 { f64::from(plain.mean()) } else { 0.0 };
            let kernel = Octave {
                weight: (weight * visibility) as f32,
                level: (weight * (1.0 - visibility) * mean) as f32,
                ..plain
            };
            let line = |index: i32, axis: usize| {
                let squares = f64::from(index) * grid.cell_m / spacing_m + math::uniform(seed, axis, 0);
                [squares.floor() as i64 as u32, ((squares - squares.floor()) as f32).to_bits()]
            };
            let (columns, rows) = (grid.window.x..grid.window.right(), grid.window.y..grid.window.bottom());
            let table = columns.flat_map(|x| line(x, 0)).chain(rows.flat_map(|y| line(y, 1))).collect();
            [sum] = cx.run_with(kernel, grid.window, [&sum], &table)?;
        }
        Ok(sum)
    }
}

kernel! {
    /// The table holds the square and the place within it of each column, and then of each row.
    struct Octave { pattern: u32, seed: u32, jitter: f32, border: f32, coverage: f32, weight: f32, level: f32 }
    shader ["nodes/cellular.wgsl"], reads [sum], writes 1
}

/// Samples worked on at once.
const CHUNK: usize = 64;

/// The height of a crater one radius deep, at `out` radii from its middle. It ends at two.
#[inline(always)]
fn crater(out: f32) -> f32 {
    let (wall, apron) = (max(out - 0.25, 0.0) / 0.75, max(2.0 - out, 0.0));
    min(wall * wall - 0.74, 0.26 * apron * apron * apron)
}

impl Octave {
    /// The distance to the point of a square nearby, and two numbers from 0 to 1 that belong to that point.
    #[inline(always)]
    fn point(&self, [column, row]: [[u32; 2]; 2], step: i32) -> [f32; 3] {
        let (dx, dy) = (step % 3 - 1, step / 3 - 1);
        let bits = math::hash(self.seed, (column[0] as i32).wrapping_add(dx), (row[0] as i32).wrapping_add(dy));
        let byte = |shift: u32| (bits >> shift & 255) as i32 as f32 * (1.0 / 255.0);
        let east = dx as f32 + 0.5 + self.jitter * (2.0 * byte(0) - 1.0) - f32::from_bits(column[1]);
        let south = dy as f32 + 0.5 + self.jitter * (2.0 * byte(8) - 1.0) - f32::from_bits(row[1]);
        [(east * east + south * south).sqrt(), byte(16), byte(24)]
    }

    #[inline(always)]
    fn values(&self, columns: &[[u32; 2]], row: [u32; 2]) -> [f32; CHUNK] {
        let ([mut nearest, mut second], [mut sum, mut total]) = ([[9.0_f32; CHUNK]; 2], [[0.0_f32; CHUNK]; 2]);
        let columns = &columns[..columns.len().min(CHUNK)];
        for step in 0..9 {
            for (i, &column) in columns.iter().enumerate() {
                let [distance, size, luck] = self.point([column, row], step);
                let (first, next) = (min(nearest[i], distance), min(second[i], max(nearest[i], distance)));
                math::overwrite(&mut nearest[i], first);
                math::overwrite(&mut second[i], next);
                let radius = 0.13 + 0.37 * size * size;
                sum[i] += if self.pattern == 4 && luck * 0.999 < self.coverage {
                    (1.0 + luck) * radius * crater(distance / radius)
                } else {
                    0.0
                };
            }
        }
        for step in (0..9).filter(|_| self.pattern == 3) {
            for (i, &column) in columns.iter().enumerate() {
                let [distance, level, _] = self.point([column, row], step);
                let share = smooth_ramp(1.0 - (distance - nearest[i]) / self.border);
                (sum[i], total[i]) = (sum[i] + share * level, total[i] + share);
            }
        }
        std::array::from_fn(|i| match self.pattern {
            0 => nearest[i] * (0.35 + nearest[i]),
            1 => 1.0 - 1.4 * nearest[i] * nearest[i],
            2 => smooth_ramp((second[i] - nearest[i]) / self.border) * (0.6 + 0.4 * (second[i] - nearest[i])),
            3 => sum[i] / total[i],
            _ => sum[i],
        })
    }

    fn mean(&self) -> f32 {
        let line = |index: usize, axis: usize| [3 * index as u32, (math::uniform(0, index, axis) as f32).to_bits()];
        let columns: [[u32; 2]; CHUNK] = std::array::from_fn(|index| line(index, 0));
        (0..CHUNK).flat_map(|index| self.values(&columns, line(index, 1))).sum::<f32>() / (CHUNK * CHUNK) as f32
    }
}

impl Kernel<1, 1> for Octave {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [sum]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let lines: &[[u32; 2]] = bytemuck::cast_slice(row.table);
        let own = lines[row.len + (row.y - row.window.y) as usize];
        for ((out, sum), columns) in
            out.chunks_mut(CHUNK).zip(sum.under(row).chunks(CHUNK)).zip(lines[..row.len].chunks(CHUNK))
        {
            for ((out, sum), value) in out.iter_mut().zip(sum).zip(self.values(columns, own)) {
                *out = sum + (self.weight * value + self.level);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn on_a_square_grid_domes_have_the_mean_of_their_formula() {
        // The mean squared distance from the middle of a unit square is 1/6.
        let field =
            heights(&single("cellular", r#""pattern": "domes", "jitter": 0, "octaves": 1, "amplitude": 1"#), 401);
        assert!((mean(&field) - (1.0 - 1.4 / 6.0)).abs() < 2e-3 && field.range()[1] > 0.999);
    }

    #[test]
    fn craters_are_deeper_than_their_rims_are_high_and_need_coverage() {
        let range = |coverage: f64| {
            heights(&single("cellular", &format!(r#""pattern": "craters", "octaves": 1, "coverage": {coverage}"#)), 257)
                .range()
        };
        assert!(range(0.0) == [0.0; 2] && range(1.0)[1] > 100.0 && -range(1.0)[0] > 1.5 * range(1.0)[1]);
    }
}
