//! What the viewport is looking at, which decides the blocks that it needs.

use super::camera::Camera;
use super::flight::Flight;
use super::projection::Projection;
use super::scene::Scene;
use crate::graph::ViewSettings;

#[derive(Clone, PartialEq)]
pub(crate) struct Viewpoint {
    pub camera: Camera,
    /// During a flight, its chase camera takes the place of `camera`.
    pub flight: Option<Flight>,
    pub view: ViewSettings,
    pub size_px: [u32; 2],
}

impl Viewpoint {
    pub fn projection(&self, scene: &Scene) -> Projection {
        let camera = self.flight.map_or(self.camera, |flight| flight.chase_camera());
        camera.projection(scene, &self.view, self.size_px)
    }

    /// Returns the projections to load blocks for: the current one, and during a flight one from further ahead.
    pub(super) fn projections_to_load(&self, scene: &Scene) -> Vec<Projection> {
        let ahead = self.flight.map(|flight| flight.prefetch_projection(scene, &self.view, self.size_px));
        std::iter::once(self.projection(scene)).chain(ahead).collect()
    }
}
