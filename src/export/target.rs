//! Says which sizes and formats each game engine takes, and which numbers to type into its importer.

use serde_json::{Value as Json, json};

use super::layout::Layout;
use crate::formats::Format;
use crate::graph::Target;
use crate::node::NormalConvention;

/// The sides that Epic recommends for a landscape.
const UNREAL_SIDES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
const UNITY_SIDES: [u32; 8] = [33, 65, 129, 257, 513, 1025, 2049, 4097];
/// Godot's Terrain3D stores a terrain in square regions with this many samples a side.
const GODOT_REGION_SIDE: u32 = 256;
/// Unreal measures in centimetres.
const CM_PER_M: f64 = 100.0;
/// In Unreal, this many grey levels rise by the landscape's Z scale, in centimetres.
const UNREAL_LEVELS_PER_UNIT: f64 = 128.0;
/// An Unreal landscape's location is the height of this grey level.
const UNREAL_ORIGIN_LEVEL: f64 = 32_768.0;

impl Target {
    /// Returns the shortest side of at least `samples` that the target takes.
    pub(super) fn next_valid_side(self, samples: u32) -> Option<u32> {
        match self {
            Self::Unreal => UNREAL_SIDES.into_iter().find(|&side| side >= samples),
            Self::Unity => UNITY_SIDES.into_iter().find(|&side| side >= samples),
            Self::Godot => Some(samples.next_multiple_of(GODOT_REGION_SIDE)),
            Self::None | Self::Blender => Some(samples),
        }
    }

    /// Returns the formats in which the target takes heights, with its default first. `None` lists none, and takes any.
    pub(crate) fn formats(self) -> &'static [Format] {
        match self {
            Self::Unreal => &[Format::Png, Format::R16],
            Self::Unity => &[Format::Raw],
            Self::Godot => &[Format::Exr],
            Self::Blender => &[Format::Exr, Format::Glb],
            Self::None => &[],
        }
    }

    /// Returns the way in which green must point in the target's normal maps. Without a target, either will do.
    pub(super) fn normal_convention(self) -> Option<NormalConvention> {
        match self {
            Self::None => None,
            Self::Unreal => Some(NormalConvention::DirectX),
            Self::Unity | Self::Godot | Self::Blender => Some(NormalConvention::OpenGl),
        }
    }

    /// Returns the importer's settings that are the same for every tile, in the target's own units and axes.
    pub(super) fn settings(self, layout: &Layout, format: Format, [low_m, high_m]: [f64; 2]) -> Json {
        let (cell_m, [width_m, length_m]) = (layout.grid.cell_m, layout.tile_size_m());
        match self {
            Self::Unreal => json!({"scale": [CM_PER_M * cell_m, CM_PER_M * cell_m, unreal_z_scale(high_m - low_m)]}),
            Self::Unity => json!({
                "terrain_size": [width_m, high_m - low_m, length_m],
                "depth": 16,
                "byte_order": "Windows",
                "flip_vertically": false,
            }),
            Self::Godot => json!({"vertex_spacing": cell_m, "import_scale": 1.0, "height_offset": 0.0}),
            Self::Blender if format == Format::Exr => json!({
                "dimensions": [width_m, length_m],
                "grid_subdivisions": layout.tile_size.map(|samples| samples - 1),
                "midlevel": 0.0,
                "strength": 1.0,
            }),
            _ => json!({}),
        }
    }

    /// Returns the importer's settings that place the tile at this column and row.
    pub(super) fn placement(
        self,
        layout: &Layout,
        [x, y]: [u32; 2],
        format: Format,
        [low_m, high_m]: [f64; 2],
    ) -> Json {
        let [width_m, length_m] = layout.tile_size_m();
        let (east_m, south_m) = (f64::from(x) * width_m, f64::from(y) * length_m);
        match self {
            Self::Unreal => {
                let origin_rise_cm = UNREAL_ORIGIN_LEVEL / UNREAL_LEVELS_PER_UNIT * unreal_z_scale(high_m - low_m);
                json!({"location": [CM_PER_M * east_m, CM_PER_M * south_m, CM_PER_M * low_m + origin_rise_cm]})
            }
            // Unity's Z runs north, and a terrain's position is its south-west corner.
            Self::Unity => json!({"position": [east_m, low_m, f64::from(layout.tiles[1] - 1 - y) * length_m]}),
            Self::Godot => json!({"import_position": [east_m, 0.0, south_m]}),
            // Blender's Y runs north, and a grid's location is its centre.
            Self::Blender if format == Format::Exr => {
                json!({"location": [east_m + width_m / 2.0, -south_m - length_m / 2.0, 0.0]})
            }
            // A mesh's vertices are already where they belong in the world.
            _ => json!({"location": [0.0, 0.0, 0.0]}),
        }
    }
}

/// Returns the Z scale at which black and white lie `span_m` apart in Unreal.
fn unreal_z_scale(span_m: f64) -> f64 {
    CM_PER_M * span_m * UNREAL_LEVELS_PER_UNIT / f64::from(u16::MAX)
}
