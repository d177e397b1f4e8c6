//! Converts between points on the screen and points on the terrain.

use eframe::egui::{Pos2, Response};
use glam::{DVec2, DVec3};

use crate::graph::ViewSettings;
use crate::render::{Projection, Scene};

/// The terrain as it appears in the viewport in this frame.
pub struct TerrainView<'a> {
    pub scene: &'a Scene,
    pub projection: Projection,
    pub view: &'a ViewSettings,
    /// The response of the viewport's whole area.
    pub response: &'a Response,
}

impl TerrainView<'_> {
    /// Converts a point on the screen to the picture's coordinates, which run from 0 to 1.
    pub fn to_uv(&self, point: Pos2) -> DVec2 {
        let uv = (point - self.response.rect.min) / self.response.rect.size();
        DVec2::new(uv.x.into(), uv.y.into())
    }

    /// Returns the point of the ground that appears at a point on the screen.
    pub fn ground_under_m(&self, point: Pos2) -> Option<DVec3> {
        self.scene.pick(&self.projection, self.to_uv(point), self.view)
    }

    /// Returns the point of the ground that the pointer hovers over.
    pub fn hovered_ground_m(&self) -> Option<DVec3> {
        self.ground_under_m(self.response.hover_pos()?)
    }

    /// Returns where the ground at a position appears on the screen, or `None` if it is behind the eye. Where no block
    /// is loaded, the ground is taken to be at the scene's lowest height.
    pub fn to_screen(&self, position_m: DVec2) -> Option<Pos2> {
        let height_m = self.scene.ground_at(position_m).map_or(self.scene.range_m[0], |ground| ground.height_m);
        let uv = self.projection.uv_of(DVec3::new(position_m.x, height_m.into(), position_m.y))?;
        Some(self.response.rect.lerp_inside(uv.as_vec2().to_array().into()))
    }

    /// Rounds a point to a decimal place that is far finer than any build of the world, which keeps the file short.
    pub fn rounded(&self, point_m: DVec3) -> DVec3 {
        let decimals = (5.0 - self.scene.world_size_m().max_element().log10().floor()).max(0.0);
        let steps_per_m = 10.0_f64.powf(decimals);
        (point_m * steps_per_m).round() / steps_per_m
    }
}
