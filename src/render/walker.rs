//! The walking camera, which sees the terrain from where a player of a game would stand.

use std::f64::consts::FRAC_PI_2;

use glam::{DVec2, DVec3};

use super::projection::direction;
use super::quadtree::FADE_TIME;
use super::scene::Scene;
use crate::graph::ViewSettings;

/// The height of the walker's eye. No other camera comes nearer to the ground, unless it is very close to its target.
pub(super) const EYE_HEIGHT_M: f64 = 1.7;
const WALKING_M_PER_S: f64 = 1.4;
/// The walker stops this far short of the world's edge, as a share of the world's size.
const EDGE_MARGIN: f64 = 1e-5;

/// Returns how far the walker goes in `time_s` at a velocity of `paces` times the walking pace, to the right (x) and
/// forwards (y). Looking up or down does not slow it.
pub(super) fn stride_m(heading_rad: f64, paces: DVec2, time_s: f64) -> DVec3 {
    let [right, ahead] = [FRAC_PI_2, 0.0].map(|turn_rad| direction(heading_rad + turn_rad, 0.0));
    (right * paces.x + ahead * paces.y) * WALKING_M_PER_S * time_s
}

/// Returns the walker's feet: inside the world, and on the ground or the water.
pub(super) fn feet_m(scene: &Scene, view: &ViewSettings, mut position_m: DVec2) -> DVec3 {
    if let Some(end_m) = scene.world_end_m() {
        position_m = position_m.clamp(end_m * EDGE_MARGIN, end_m * (1.0 - EDGE_MARGIN));
    }
    DVec3::new(position_m.x, footing_m(scene, view, position_m), position_m.y)
}

/// Returns the height of what is drawn at a position: the finest mesh that is loaded there, or the sea.
fn footing_m(scene: &Scene, view: &ViewSettings, position_m: DVec2) -> f64 {
    // Until a block is loaded, the top of the terrain is a place from which the right blocks are asked for.
    let Some(block) = scene.block_at(position_m) else { return scene.range_m[1].into() };
    let is_morphing = block.info.fade_start.is_some_and(|start| start.elapsed() < FADE_TIME);
    match block.mesh_top_m(position_m).filter(|_| !is_morphing) {
        Some(mesh_m) if view.sea => view.sea_level_m.max(mesh_m.into()),
        Some(mesh_m) => mesh_m.into(),
        None => scene.surface_height_m(position_m, view),
    }
}
