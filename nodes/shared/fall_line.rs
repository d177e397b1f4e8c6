//! Smears a plane down the fall line, which is the way that water runs. The `streaks` and `color_wash` nodes share it.
//!
//! This is line integral convolution, made quick by doubling. Each pass mixes a sample with the one that lies a *jump*
//! upstream, and then joins two jumps into one. So n passes average 2ⁿ points of the fall line.

use crate::compute::try_array;
use crate::nodes::prelude::*;

/// The height is blurred by this many cells first, so that the fall line does not follow the lattice's axes.
pub(crate) const SMOOTHING_CELLS: f64 = 0.7;

/// The finest scale that a preview of the default world, at 513 samples, can show.
pub(crate) const DEFAULT_SCALE_M: f64 = 32.0;

/// Returns the scale for a new node, which is finer in proportion on a world smaller than the default.
pub(crate) fn scale_for(world: World) -> f64 {
    (DEFAULT_SCALE_M * world.longer_side_m() / World::default().longer_side_m()).ceil().min(DEFAULT_SCALE_M)
}

/// Describes how far a smear runs, and how it fades.
#[derive(Clone, Copy)]
pub(crate) struct Smear {
    pub passes: u32,
    /// The length of the first jump, which is at most one cell.
    pub step_cells: f32,
    /// Each point of the fall line has this share of the weight of the one below it.
    pub decay: f32,
}

impl Smear {
    /// Returns how far one pass reads. The extra cell is for interpolation.
    fn radius(self, pass: u32) -> i32 {
        (self.step_cells * (1 << pass) as f32).ceil() as i32 + 1
    }

    /// Returns how far the passes from `first_pass` on read between them.
    fn margin_from(self, first_pass: u32) -> i32 {
        (first_pass..self.passes).map(|pass| self.radius(pass)).sum()
    }

    /// Returns the cells that are needed around a window.
    pub fn margin(self) -> i32 {
        self.margin_from(0)
    }

    /// Smears each of `planes` onto `window`. They and `uphill`, which is the first jump east and south, must cover
    /// the [margin](Self::margin).
    pub fn apply<const N: usize>(
        self,
        compute: &Compute<'_>,
        window: Window,
        uphill: [Plane; 2],
        mut planes: [Plane; N],
    ) -> Result<[Plane; N]> {
        let (mut jump, mut decay) = (uphill, self.decay);
        for pass in 0..self.passes {
            let add_upstream = |source: &Plane, own_weight: f32, upstream_weight: f32, later_pass: u32| {
                let kernel = AddUpstream { own_weight, upstream_weight, radius: self.radius(pass) };
                compute.run(kernel, window.grown(self.margin_from(later_pass)), [source, &jump[0], &jump[1]])
            };
            let own_weight = 1.0 / (1.0 + decay);
            planes = try_array(|index| add_upstream(&planes[index], own_weight, 1.0 - own_weight, pass + 1))?;
            if pass + 1 < self.passes {
                jump = try_array(|axis| add_upstream(&jump[axis], 1.0, 1.0, pass + 2))?;
            }
            decay *= decay;
        }
        Ok(planes)
    }
}

kernel! {
    /// Writes a step uphill, east and south in cells. It shrinks to nothing on level ground.
    pub(crate) struct Uphill {
        cells_per_m: f32,
        step_cells: f32,
        /// Ground counts as level below this share of the plane `typical_slope`.
        level_share: f32,
        /// The tangent of the largest angle by which a step is turned at random.
        wander: f32,
        seed: u32,
    }
    shader ["nodes/fall_line_uphill.wgsl"], reads [height, typical_slope], writes 2
}

impl Kernel<2, 2> for Uphill {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [height, typical_slope]: [PlaneView<'_>; 2], [east, south]: [&mut [f32]; 2]) {
        let ([[_, n, _], [w, _, e], [_, s, _]], typical_slope) = (height.around(row), typical_slope.under(row));
        for (i, (east, south)) in east[..row.len].iter_mut().zip(south).enumerate() {
            let [slope_x, slope_y] = [0.5 * self.cells_per_m * (e[i] - w[i]), 0.5 * self.cells_per_m * (s[i] - n[i])];
            let level = self.level_share * typical_slope[i];
            let turn = self.wander * math::signed_unit(math::hash(self.seed, row.x + i as i32, row.y));
            let size = ((slope_x * slope_x + slope_y * slope_y + level * level) * (1.0 + turn * turn)).sqrt();
            *east = (slope_x - turn * slope_y) * (self.step_cells / size);
            *south = (slope_y + turn * slope_x) * (self.step_cells / size);
        }
    }
}

kernel! {
    /// Writes a weighted sum of `source` here and a jump away. No jump is as long as `radius` cells.
    struct AddUpstream { own_weight: f32, upstream_weight: f32, radius: i32 }
    shader ["nodes/fall_line_add_upstream.wgsl"], reads [source, jump_east, jump_south], writes 1
}

impl Kernel<3, 1> for AddUpstream {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [source, jump_east, jump_south]: [PlaneView<'_>; 3], [out]: [&mut [f32]; 1]) {
        let (samples, stride) = source.block(Window::new(row.x, row.y, row.len as u32, 1).grown(self.radius));
        // Returns the cell along one axis, counted from the block's corner, and the position within that cell.
        let locate = |jump: f32| {
            let whole = jump.floor();
            (((whole as i32).clamp(-self.radius, self.radius - 1) + self.radius) as usize, jump - whole)
        };
        let jumps = jump_east.under(row).iter().zip(jump_south.under(row));
        for (i, ((out, own), (&east, &south))) in out.iter_mut().zip(source.under(row)).zip(jumps).enumerate() {
            let ((x, across), (y, down)) = (locate(east), locate(south));
            let corners = &samples[y * stride + x + i..][..stride + 2];
            let upstream =
                lerp(lerp(corners[0], corners[1], across), lerp(corners[stride], corners[stride + 1], across), down);
            *out = self.own_weight * own + self.upstream_weight * upstream;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::test_back_ends;
    use crate::suites::assert_close;

    #[test]
    fn a_point_leaves_a_geometric_trail_downhill_that_keeps_its_sum() {
        let (smear, window) = (Smear { passes: 3, step_cells: 1.0, decay: 0.5 }, Window::new(-2, 0, 12, 1));
        let wide = window.grown(smear.margin());
        let mut point = vec![0.0; wide.area()];
        point[wide.index(0, 0)] = 255.0;
        for compute in test_back_ends() {
            let westwards = [-1.0, 0.0].map(|jump| compute.fill(wide, jump).unwrap());
            let [trail] = smear.apply(&compute, window, westwards, [Plane::on_host(wide, point.clone())]).unwrap();
            let halving = [0.0, 0.0, 128.0, 64.0, 32.0, 16.0, 8.0, 4.0, 2.0, 1.0, 0.0, 0.0];
            assert_close(&trail.to_vec().unwrap(), &halving, 1e-3);
        }
    }
}
