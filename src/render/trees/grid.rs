//! The grids of squares that each hold at most one plant, and the part of a grid that a patch has to search.

use glam::{DVec2, IVec2, IVec4, Vec2, Vec3Swizzles};

use crate::render::block_key::PATCH_CELLS;
use crate::render::projection::Projection;

/// The side of the squares of the trees' grid, and of the clutter's.
pub(in crate::render) const TREE_SPACING_M: f64 = 6.5;
pub(in crate::render) const CLUTTER_SPACING_M: f64 = 0.3;
/// Every plant is drawn up to this share of its range. Further away, fewer and fewer are.
pub(super) const FULL_DENSITY_SHARE: f64 = 0.2;
/// How often the squares are grouped two by two, at most. scatter.wgsl is written for this number.
const MAX_GROUPINGS: i32 = 2;

/// Where a patch lies.
#[derive(Clone, Copy)]
pub(in crate::render) struct PatchPlace {
    /// Its column and row among the patches of its level.
    pub index: IVec2,
    /// The first cell of its block.
    pub block_corner: IVec2,
    pub cell_m: f64,
    pub distance_m: f64,
}

/// A rectangle of groups of squares. Where plants are thinned, only one square of a group can hold one.
#[derive(Clone, Copy, Default)]
pub(in crate::render) struct Candidates {
    /// The first group, counted from the world's corner (xy), and the number of columns and rows (zw).
    pub groups: IVec4,
    /// The corner of the first group, in cells of the patch's block.
    pub first_cell: Vec2,
    /// A group has 2 to this power squares along a side.
    pub groupings: i32,
}

impl Candidates {
    /// Returns the groups that touch a patch and may be in range. There are none if the patch is out of range.
    pub fn of(patch: PatchPlace, projection: &Projection, spacing_m: f64, range_m: f64) -> Self {
        let distance_m = projection.fixed_distance_m.filter(|_| projection.is_map).unwrap_or(patch.distance_m);
        if distance_m >= range_m {
            return Self::default();
        }
        let groupings = ((distance_m / (FULL_DENSITY_SHARE * range_m)).log2() as i32).clamp(0, MAX_GROUPINGS);
        let group_m = spacing_m * f64::from(1 << groupings);
        let reach_m = DVec2::splat(if projection.is_map { f64::INFINITY } else { range_m });
        let eye_m = projection.eye_m.xz();
        let [first, last] = [patch.index, patch.index + 1].map(|corner| {
            let corner_m = corner.as_dvec2() * f64::from(PATCH_CELLS) * patch.cell_m;
            (corner_m.clamp(eye_m - reach_m, eye_m + reach_m) / group_m).floor()
        });
        // Far from the origin the numbers wrap around, which is harmless because they are only hashed.
        let groups = IVec4::from((first.as_i64vec2().as_ivec2(), (last - first + 1.0).as_ivec2()));
        Self {
            groups,
            first_cell: (first * group_m / patch.cell_m - patch.block_corner.as_dvec2()).as_vec2(),
            groupings,
        }
    }

    pub fn count(&self) -> u32 {
        (self.groups.z * self.groups.w) as u32
    }
}
