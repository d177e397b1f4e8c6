//! What each engine takes, and the numbers to type into it.

use serde_json::{Value as Json, json};

use super::layout::Layout;
use crate::formats::Format;
use crate::graph::Target;

const UNREAL_SIZES: [u32; 7] = [127, 253, 505, 1009, 2017, 4033, 8129];
const GODOT_REGION: u32 = 256;

impl Target {
    /// The least side of `samples` or more that it takes.
    pub(super) fn valid_size(self, samples: u32) -> Option<u32> {
        match self {
            Self::Unreal => UNREAL_SIZES.into_iter().find(|&size| size >= samples),
            Self::Unity => (5..=12).map(|power| (1 << power) + 1).find(|&size| size >= samples),
            Self::Godot => Some(samples.next_multiple_of(GODOT_REGION)),
            Self::None | Self::Blender => Some(samples),
        }
    }

    /// Those that it takes heights in. The first is its usual one.
    pub(crate) fn formats(self) -> &'static [Format] {
        match self {
            Self::Unreal => &[Format::Png, Format::R16],
            Self::Unity => &[Format::Raw],
            Self::Godot => &[Format::Exr],
            Self::Blender => &[Format::Exr, Format::Glb],
            Self::None => &[],
        }
    }

    /// What to type for every tile alike, in the engine's own units and axes.
    pub(super) fn settings(self, layout: &Layout, format: Format, [low_m, high_m]: [f64; 2]) -> Json {
        let (cell_m, [width_m, length_m]) = (layout.grid.cell_m, layout.tile_size_m());
        match self {
            Self::Unreal => json!({"scale": [100.0 * cell_m, 100.0 * cell_m, unreal_z_scale(high_m - low_m)]}),
            Self::Unity => {
                json!({"terrain_size": [width_m, high_m - low_m, length_m], "depth": 16, "byte_order": "Windows", "flip_vertically": false})
            }
            Self::Godot => json!({"vertex_spacing": cell_m, "import_scale": 1.0, "height_offset": 0.0}),
            Self::Blender if format == Format::Exr => {
                json!({"dimensions": [width_m, length_m], "grid_subdivisions": layout.tile_size.map(|samples| samples - 1), "midlevel": 0.0, "strength": 1.0})
            }
            _ => json!({}),
        }
    }

    /// Where one tile goes.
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
            // The actor stands at the height of level 32768.
            Self::Unreal => {
                json!({"location": [100.0 * east_m, 100.0 * south_m, 100.0 * low_m + 256.0 * unreal_z_scale(high_m - low_m)]})
            }
            Self::Unity => json!({"position": [east_m, low_m, f64::from(layout.tiles[1] - 1 - y) * length_m]}),
            Self::Godot => json!({"import_position": [east_m, 0.0, south_m]}),
            Self::Blender if format == Format::Exr => {
                json!({"location": [east_m + width_m / 2.0, -south_m - length_m / 2.0, 0.0]})
            }
            _ => json!({"location": [0.0, 0.0, 0.0]}),
        }
    }
}

/// A level is a 128th of this many centimetres, and the range has 65535 of them.
fn unreal_z_scale(span_m: f64) -> f64 {
    100.0 * span_m * 128.0 / f64::from(u16::MAX)
}
