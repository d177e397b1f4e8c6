//! The settings that say how a graph is to be built. The Export window edits them, and `orogeny build` starts from
//! them.

use std::sync::LazyLock;

use super::{Entry, Graph};
use crate::field::MAX_RESOLUTION;
use crate::node::{Interval, Limits, Param, Params, Value, choice, find_param, params, within};

choice! {
    pub(crate) enum Target { None = "none", Unreal = "unreal", Unity = "unity", Godot = "godot", Blender = "blender" }
}

choice! {
    pub(crate) enum HeightFormat { Png = "png", R16 = "r16", Raw = "raw", R32 = "r32", Exr = "exr", Tiff = "tif", Asc = "asc", Glb = "glb", Obj = "obj", Stl = "stl" }
}

choice! {
    pub(crate) enum MapFormat { Auto = "auto", Png = "png", Tiff = "tif", Exr = "exr" }
}

params! {
    /// What a build writes.
    #[derive(Clone)]
    pub(crate) struct BuildSettings {
        /// Samples along the world's longer side, edge to edge.
        pub resolution: u32 = 1025, within(2.0, MAX_RESOLUTION as f64);
        /// The engine to write for. It decides the formats and the sizes.
        pub target: Target = Target::None;
        /// The file format of the heights. png, r16 and raw have 16 bits; r32, exr, tif and asc are metres; glb, obj and stl are meshes.
        pub format: HeightFormat = HeightFormat::Png;
        /// The file format of masks and colours. auto is that of the heights if it can hold them, and otherwise png.
        pub map_format: MapFormat = MapFormat::Auto;
        /// Sets the heights that the ends of a 16-bit format stand for. Otherwise they are the terrain's own.
        pub fixed_range: bool = false;
        /// The lowest and the highest height of a fixed range. Heights beyond them are clipped.
        pub range_m: Interval = Interval([0.0, 2000.0]), within(-1e9, 1e9).slider(-1000.0, 5000.0);
        /// Tiles from west to east.
        pub tile_columns: u32 = 1, Self::TILES;
        /// Tiles from north to south.
        pub tile_rows: u32 = 1, Self::TILES;
        /// The most that a mesh may lie above or below the heights.
        pub mesh_error_m: f64 = 1.0, within(0.0, 1e6).slider(0.01, 50.0).logarithmic();
        /// The most triangles in a mesh, in place of that error. 0 sets no budget.
        pub mesh_triangles: u32 = 0, within(0.0, 1e9).slider(0.0, 2e6);
    }
}

impl BuildSettings {
    const TILES: Limits = within(1.0, 1024.0).slider(1.0, 16.0);

    pub fn params() -> &'static [Param] {
        static PARAMS: LazyLock<Vec<Param>> = LazyLock::new(BuildSettings::declared);
        &PARAMS
    }

    /// Returns `value` converted to the type of the setting of this name, or the reason why it is invalid.
    pub fn accept(name: &str, value: &Value) -> Result<Value, String> {
        find_param(Self::params(), name)
            .and_then(|param| param.accept(value))
            .map_err(|cause| format!("build: {cause}"))
    }

    /// Returns the number of columns and of rows of tiles.
    pub fn tiles(&self) -> [u32; 2] {
        [self.tile_columns, self.tile_rows]
    }
}

impl Graph {
    #[cfg(feature = "editor")]
    pub(crate) fn build_value(&self, param: &Param) -> Value {
        super::settings::setting_value(&self.build, param)
    }

    pub(crate) fn build_settings(&self) -> BuildSettings {
        super::settings::settings_as(&self.build, BuildSettings::params())
    }

    pub(super) fn set_build(&mut self, entry: Entry<Value>) {
        super::settings::set_setting(&mut self.build, BuildSettings::params(), entry);
    }
}
