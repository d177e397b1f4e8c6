//! The `diamond_square` node: midpoint displacement, after Fournier, Fussell and Carpenter.
//!
//! Level 0 is a lattice of random heights, and each further level halves its squares. Each displacement is a hash of
//! its lattice point, so any window can be refined alone. A midpoint lies on cubics through its neighbours, because
//! their plain mean would leave a spike on every coarse point.

use crate::nodes::prelude::*;

params! {
    /// Makes rugged ground by splitting squares and displacing their midpoints, again and again.
    ///
    /// Method: The diamond-square algorithm as in Fritz (2016), with each displacement a hash of its lattice point.
    pub(crate) struct DiamondSquare {
        /// The width of the first, largest squares.
        feature_size_m: f64 = 4000.0, Limits::LENGTH;
        /// The size of each round of displacements, as a share of the round before. More is rougher.
        roughness: f64 = 0.5, within(0.0, 0.9).slider(0.2, 0.8);
        /// The largest displacement of the first squares' corners.
        amplitude_m: f64 = 800.0, Limits::RELIEF;
        /// Picks another pattern.
        seed: Seed = Seed(0);
    }
}

/// The squares are halved at most this many times.
const MAX_LEVEL: i32 = 30;

impl Node for DiamondSquare {
    fn info() -> Info {
        let outputs = &[Output::HEIGHT];
        Info { name: "diamond_square", family: Family::Generate, version: 1, gpu: true, inputs: &[], outputs }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let cells_per_feature = self.feature_size_m / grid.cell_m;
        // Squares smaller than a cell fade out, or they would alias.
        let visibility = (2.0 * cells_per_feature - 1.0).clamp(0.0, 1.0);
        if visibility == 0.0 {
            return cx.fill(grid.window, 0.0);
        }
        // This is the first level that is at least as fine as the grid.
        let level = (libm::log2(cells_per_feature) - 1e-9).ceil().clamp(0.0, MAX_LEVEL.into()) as i32;
        let resampling = Resampling::from_lattice(libm::scalbn(self.feature_size_m, -level), grid);
        grid.with(resampling.source_window()).check()?;
        let heights = self.heights_at_level(cx, level, resampling.source_window(), self.amplitude_m * visibility)?;
        resampling.apply(cx, &heights)
    }
}

impl DiamondSquare {
    /// Returns `window` of the lattice whose squares have been halved `level` times.
    fn heights_at_level(&self, cx: &Context<'_>, level: i32, window: Window, amplitude_m: f64) -> Result<Plane> {
        let seed = math::hash(cx.seed(self.seed), level, 0);
        let displacement_m = |halvings: f64| (amplitude_m * libm::pow(self.roughness, halvings)) as f32;
        if level == 0 {
            return cx.run(Corners { seed, displacement_m: displacement_m(0.0) }, window, []);
        }
        let halved =
            Window::between([window.x >> 1, window.y >> 1], [(window.right() >> 1) + 1, (window.bottom() >> 1) + 1]);
        // Each of the two steps below reads up to two coarse points beyond what it writes.
        let corners = self.heights_at_level(cx, level - 1, halved.grown(4), amplitude_m)?;
        // The diamond step works at √2 times the square step's distance, so they lie half a level apart.
        let diamond = Diamond { seed, displacement_m: displacement_m(f64::from(level) - 0.25) };
        let centres = cx.run(diamond, halved.grown(2), [&corners])?;
        let square = Square { seed, displacement_m: displacement_m(f64::from(level) + 0.25) };
        cx.run(square, window, [&corners, &centres])
    }
}

/// Returns the mean of two cubics that cross at a midpoint, from the sums of its four near and four far neighbours.
#[inline(always)]
fn midpoint(near: f32, far: f32) -> f32 {
    (9.0 * near - far) / 32.0
}

#[inline(always)]
fn displacement(seed: u32, x: i32, y: i32) -> f32 {
    math::signed_unit(math::hash(seed, x, y))
}

kernel! {
    /// Writes level 0: a random height at each corner of the first squares.
    struct Corners { seed: u32, displacement_m: f32 }
    shader ["nodes/diamond_square.wgsl", "nodes/diamond_square_corners.wgsl"], reads [], writes 1
}

impl Kernel<0, 1> for Corners {
    #[inline(always)]
    fn row(&self, row: Row<'_>, []: [PlaneView<'_>; 0], [out]: [&mut [f32]; 1]) {
        for (i, out) in out.iter_mut().enumerate() {
            *out = self.displacement_m * displacement(self.seed, row.x + i as i32, row.y);
        }
    }
}

kernel! {
    /// The diamond step: at each point, writes the centre of the square that has its north-west corner there.
    struct Diamond { seed: u32, displacement_m: f32 }
    shader ["nodes/diamond_square.wgsl", "nodes/diamond_square_diamond.wgsl"], reads [corners], writes 1
}

impl Kernel<1, 1> for Diamond {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [corners]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let near = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(dx, dy)| corners.beside(row, dx, dy));
        let far = [(-1, -1), (2, -1), (-1, 2), (2, 2)].map(|(dx, dy)| corners.beside(row, dx, dy));
        for (i, out) in out[..row.len].iter_mut().enumerate() {
            let smooth_m = midpoint(
                near[0][i] + near[1][i] + near[2][i] + near[3][i],
                far[0][i] + far[1][i] + far[2][i] + far[3][i],
            );
            *out = smooth_m + self.displacement_m * displacement(self.seed, 2 * (row.x + i as i32) + 1, 2 * row.y + 1);
        }
    }
}

kernel! {
    /// The square step: writes the finer lattice, with the corners and centres as they are and new midpoints between.
    struct Square { seed: u32, displacement_m: f32 }
    shader ["nodes/diamond_square.wgsl", "nodes/diamond_square_square.wgsl"], reads [corners, centres], writes 1
}

impl Kernel<2, 1> for Square {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [corners, centres]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        // A row runs through corners or through centres; the other kind lies above and below its midpoints.
        let parity = row.y & 1;
        let (along, across) = if parity == 0 { (corners, centres) } else { (centres, corners) };
        let (first, len) = (row.x >> 1, row.len / 2 + 1);
        let this_row = along.span(first - 2, row.y >> 1, len + 4);
        let [far_north, north, south, far_south] = [-3, -1, 1, 3].map(|dy| across.span(first, (row.y + dy) >> 1, len));
        for (x, out) in (row.x..).zip(out) {
            let i = ((x >> 1) - first) as usize;
            *out = if x & 1 == parity {
                this_row[i + 2]
            } else {
                let west = i + 2 - parity as usize;
                let near = this_row[west] + this_row[west + 1] + north[i] + south[i];
                let far = this_row[west - 1] + this_row[west + 2] + far_north[i] + far_south[i];
                midpoint(near, far) + self.displacement_m * displacement(self.seed, x, row.y)
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn refining_keeps_every_coarser_point() {
        let graph = single("diamond_square", "");
        assert_eq!(every_nth(&heights(&graph, 257), 4), heights(&graph, 65).samples());
    }

    #[test]
    fn roughness_sets_how_fast_detail_shrinks() {
        // A fractal surface's steps shrink by the roughness each time the distance is halved.
        for roughness in [0.6, 0.75] {
            let field = heights(&single("diamond_square", &format!(r#""roughness": {roughness}"#)), 1025);
            let ratio = (rms_step(&field, 8) / rms_step(&field, 32)).sqrt();
            assert!((ratio - roughness).abs() < 0.04, "{ratio} at a roughness of {roughness}");
        }
    }
}
