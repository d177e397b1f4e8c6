//! The shape of one block, drawn from a hash of its place in the lattice. Lengths are in spacings of its tier.
//!
//! Seen from above, a block is where three strips overlap, one for each set of joints. The sets keep their directions
//! over the whole world, and each block strays from them by only a few degrees.

use crate::nodes::prelude::*;

/// The bearings of the sets' normals, from the direction of dip. The first set runs nearly along the strike, the second
/// nearly down the dip, and the third cuts their corners.
const SET_BEARINGS_DEG: [f64; 3] = [9.0, 77.0, 126.0];
/// A joint turns from its set's direction by up to this many radians.
pub(super) const JOINT_SCATTER: f32 = 0.2;
/// The mean half width of a block between the joints of the first set.
pub(super) const HALF_WIDTH: f32 = 0.5;
/// The same for the other two sets. It is the larger, so blocks are long along the strike.
pub(super) const HALF_LENGTH: f32 = 0.9;
/// Each of those varies by up to this share.
pub(super) const SIZE_SCATTER: f32 = 0.55;
/// On ground that lies along the beds, a side falls away from the top at this mean gradient.
pub(super) const SIDE_FALL: f32 = 1.5;
/// That gradient varies by up to this much.
pub(super) const FALL_SCATTER: f32 = 0.6;
/// The gradient of a top differs from its bed's by up to this much.
pub(super) const TILT_SCATTER: f32 = 0.1;

// Each of these picks one of a block's hashes. The sets of joints take 0, 1 and 2.
pub(super) const DRAW_TILT: u32 = 3;
pub(super) const DRAW_PLACE: u32 = 4;

/// Returns the unit normals of the three sets of joints, as (east, south).
pub(super) fn joint_normals(dip_direction_rad: f64) -> [[f32; 2]; 3] {
    SET_BEARINGS_DEG.map(|bearing_deg| {
        let (east, north) = libm::sincos(dip_direction_rad + bearing_deg.to_radians());
        [east as f32, -north as f32]
    })
}

/// Returns three random numbers from -1 to 1 for a block. They are cut from one hash, ten bits each.
#[inline(always)]
pub(super) fn block_randoms(seed: u32, [x, y]: [i32; 2], draw: u32) -> [f32; 3] {
    let bits = math::hash(seed ^ ((draw + 1) << 24), x, y);
    [math::signed_unit(bits), math::signed_unit(bits << 10), math::signed_unit(bits << 20)]
}

/// Two opposite sides of a block.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub normal: [f32; 2],
    /// The distance from the block's centre to the edge of its top.
    pub half_width: f32,
    /// The gradient at which the sides fall away from the plane of the top.
    pub fall: f32,
}

impl Joint {
    /// Draws a block's joints of one `set`. The GPU's twin is in shaders/nodes/crags_shape.wgsl.
    #[inline(always)]
    pub fn of_block(seed: u32, block: [i32; 2], set: u32, [east, south]: [f32; 2]) -> Self {
        let [turn, size, fall] = block_randoms(seed, block, set);
        Self {
            normal: [east - JOINT_SCATTER * turn * south, south + JOINT_SCATTER * turn * east],
            half_width: if set == 0 { HALF_WIDTH } else { HALF_LENGTH } * (1.0 + SIZE_SCATTER * size),
            fall: SIDE_FALL + FALL_SCATTER * fall,
        }
    }

    /// Returns how far a point lies from the plane halfway between the two sides, given its offset from the centre.
    #[inline(always)]
    pub fn distance(&self, [east, south]: [f32; 2]) -> f32 {
        (self.normal[0] * east + self.normal[1] * south).abs()
    }
}

/// Returns the gradient of a block's top, given that of the beds.
#[inline(always)]
pub(super) fn top_gradient(seed: u32, block: [i32; 2], [east, south]: [f32; 2]) -> [f32; 2] {
    let [tilt_east, tilt_south, _] = block_randoms(seed, block, DRAW_TILT);
    [east + TILT_SCATTER * tilt_east, south + TILT_SCATTER * tilt_south]
}

/// Draws a block's three joints, from the seed and the normals in a kernel's arguments.
macro_rules! block_joints {
    ($args:expr, $block:expr) => {
        [
            Joint::of_block($args.seed, $block, 0, [$args.first_east, $args.first_south]),
            Joint::of_block($args.seed, $block, 1, [$args.second_east, $args.second_south]),
            Joint::of_block($args.seed, $block, 2, [$args.third_east, $args.third_south]),
        ]
    };
}
pub(super) use block_joints;
