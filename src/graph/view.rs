//! The settings that say how a graph is shown: its camera, light and scenery. None of them changes what a build writes.

use std::sync::LazyLock;

use super::settings::{set_setting, settings_as};
use super::{Entry, Graph};
use crate::node::{Limits, Param, Params, Position, Role, Value, choice, find_param, params, within};

choice! {
    #[derive(serde::Serialize, serde::Deserialize)]
    pub(crate) enum CameraMode { Orbit = "orbit", Free = "free", Top = "top", Fly = "fly", Walk = "walk" }
}

choice! {
    pub(crate) enum Shading { Natural = "natural", Clay = "clay", Height = "height", Wireframe = "wireframe" }
}

choice! {
    pub(crate) enum Species {
        Auto = "auto", Conifer = "conifer", Broadleaf = "broadleaf", Shrub = "shrub", Cactus = "cactus", Palm = "palm"
    }
}

params! {
    /// The camera, the light and the scenery.
    #[derive(Clone, PartialEq)]
    pub(crate) struct ViewSettings {
        /// orbit turns about a point, free about the eye, top looks down, fly follows a plane, and walk is on foot.
        pub camera: CameraMode = CameraMode::Orbit => role(Role::SetInViewport);
        /// The point that the camera looks at, or where the walker stands.
        pub target_m: Position = Position([8000.0, 8000.0]) => role(Role::SetInViewport);
        /// The height of that point.
        pub altitude_m: f64 = 0.0, Limits::POSITION => role(Role::SetInViewport);
        /// The direction that the camera looks in, clockwise from north.
        pub heading_deg: f64 = 331.0, within(0.0, 360.0) => role(Role::SetInViewport);
        /// How far it looks down.
        pub pitch_deg: f64 = 29.0, within(-90.0, 90.0) => role(Role::SetInViewport);
        /// The distance from the eye to the target. At 0 the camera frames the whole world.
        pub distance_m: f64 = 0.0, within(0.0, 1e10) => role(Role::SetInViewport);
        /// The angle from the bottom of the picture to its top.
        pub field_of_view_deg: f64 = 40.0, within(5.0, 120.0).slider(15.0, 90.0);
        /// natural shows the landscape, clay its form, height its contours, and wireframe its levels of detail.
        pub shading: Shading = Shading::Natural => role(Role::SetInViewport);
        /// Where the sun stands, clockwise from north.
        pub sun_azimuth_deg: f64 = 250.0, within(0.0, 360.0);
        /// How high the sun stands.
        pub sun_elevation_deg: f64 = 26.0, within(-5.0, 90.0);
        /// How much of the sky is cloud.
        pub clouds: f64 = 0.4, Limits::SHARE;
        /// How far one sees through the air at the lowest ground. At 0 it suits the world's size.
        pub visibility_m: f64 = 0.0, within(0.0, 1e9).slider(0.0, 300_000.0);
        /// Floods all that lies below the sea level.
        pub sea: bool = false;
        /// The height of the sea.
        pub sea_level_m: f64 = 0.0, Limits::HEIGHT.slider(-1000.0, 3000.0);
        /// How much of the land below the tree line is wooded. A graph's trees output takes its place, unless this is 0.
        pub trees: f64 = 0.6, Limits::SHARE;
        /// What grows in the woods. auto chooses by altitude, and puts shrubs and cacti on arid ground.
        pub species: Species = Species::Auto;
        /// The height at which woods end. At 0 it suits the terrain.
        pub tree_line_m: f64 = 0.0, Limits::HEIGHT.slider(0.0, 5000.0);
        /// The height at which snow begins. At 0 it suits the terrain.
        pub snow_line_m: f64 = 0.0, Limits::HEIGHT.slider(0.0, 6000.0);
        /// Shows the terrain beyond the world square too, as far as one can see.
        pub endless: bool = false;
        /// The least that the plane keeps above the ground.
        pub clearance_m: f64 = 100.0, within(5.0, 1e5).slider(10.0, 1000.0).logarithmic();
        /// How fast the plane flies.
        pub speed_m_per_s: f64 = 120.0, within(1.0, 1e5).slider(30.0, 1000.0).logarithmic();
    }
}

impl ViewSettings {
    pub fn params() -> &'static [Param] {
        static PARAMS: LazyLock<Vec<Param>> = LazyLock::new(ViewSettings::declared);
        &PARAMS
    }

    /// Returns `value` converted to the type of the setting of this name, or the reason why it is invalid.
    pub fn accept(name: &str, value: &Value) -> Result<Value, String> {
        find_param(Self::params(), name).and_then(|param| param.accept(value)).map_err(|cause| format!("view: {cause}"))
    }
}

impl Graph {
    #[cfg(feature = "editor")]
    pub(crate) fn view_value(&self, param: &Param) -> Value {
        super::settings::setting_value(&self.view, param)
    }

    pub(crate) fn view(&self) -> ViewSettings {
        settings_as(&self.view, ViewSettings::params())
    }

    pub(super) fn set_view(&mut self, entry: Entry<Value>) {
        set_setting(&mut self.view, ViewSettings::params(), entry);
    }
}
