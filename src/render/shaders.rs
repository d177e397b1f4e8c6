//! Assembles the renderer's WGSL modules from the files in shaders/render. Constants and structs that Rust also needs
//! are written out from their Rust definitions.

use super::block_key::{BLOCK_CELLS, PATCH_CELLS};
use super::daylight::{SKY_COLUMNS, SKY_ROWS};
use super::deferred::{BINS, PixelKind};
use super::noise_textures::NOISE_TEXELS;
use super::quality::ShadingPath;
use super::trees;
use super::uniforms::{BakeUniforms, DRAPED_SHADING, FrameUniforms, NO_SEA_M, PackUniforms, PatchUniforms, WRAP_M};
use crate::graph::Shading;
use crate::material::{MAX_SLOPE, MEAN_ALBEDO_BYTE, TEXELS};
use crate::node::MAX_LAYERS;

macro_rules! files {
    ($($name:literal),+) => {
        concat!($(include_str!(concat!("../../shaders/render/", $name, ".wgsl"))),+)
    };
}

pub(super) fn bloom_wgsl() -> String {
    files!("tone_mapping", "full_screen", "bloom").to_owned()
}

/// What is a constant in the module that draws a scene, so that the compiler drops the code that is not needed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct SceneVariant {
    pub path: ShadingPath,
    /// The slices that hold the weights of the graph's surface. With none, the shaders lay out their own layers.
    pub weight_slices: usize,
}

pub(super) fn pack_maps_wgsl() -> String {
    PackUniforms::wgsl() + files!("pack_maps")
}

pub(super) fn bake_wgsl() -> String {
    format!("const BLOCK_CELLS = {BLOCK_CELLS};\n{}{}", BakeUniforms::wgsl(), files!("block", "bake"))
}

pub(super) fn scene_wgsl(SceneVariant { path, weight_slices }: SceneVariant) -> String {
    let constants = [
        ("BLOCK_CELLS", BLOCK_CELLS.to_string()),
        ("PATCH_CELLS", PATCH_CELLS.to_string()),
        ("NOISE_TEXELS", format!("{NOISE_TEXELS}.0")),
        ("SKY_TEXELS", format!("vec2f({SKY_COLUMNS}.0, {SKY_ROWS}.0)")),
        // A view has a sea if its level is above this.
        ("LOWEST_SEA_M", format!("{:e}", 0.5 * NO_SEA_M)),
        ("WRAP_M", format!("{WRAP_M:?}")),
        ("BINS", format!("{BINS}.0")),
        ("SKY_BIN", format!("{}.0", PixelKind::Sky as u32)),
        ("WATER_BIN", format!("{}.0", PixelKind::Water as u32)),
        ("DRY_BIN", format!("{}.0", PixelKind::Dry as u32)),
        ("WEIGHT_SLICES", weight_slices.to_string()),
        ("MAX_LAYERS", format!("{MAX_LAYERS}.0")),
        ("MATERIAL_TEXELS", format!("{TEXELS}.0")),
        ("MEAN_ALBEDO_BYTE", format!("{MEAN_ALBEDO_BYTE:?}")),
        ("MAX_SLOPE", format!("{MAX_SLOPE:?}")),
        ("IS_FINE", (path == ShadingPath::Fine).to_string()),
        ("NATURAL", (Shading::Natural as i32).to_string()),
        ("HEIGHT", (Shading::Height as i32).to_string()),
        ("WIREFRAME", (Shading::Wireframe as i32).to_string()),
        ("DRAPED", DRAPED_SHADING.to_string()),
    ];
    let constants =
        constants.map(|(name, value)| format!("const {name} = {value};\n")).concat() + &trees::constants_wgsl();
    let helpers = files!("block", "tone_mapping", "full_screen", "frame", "atmosphere", "clouds", "lighting");
    let water = files!("reflection", "water");
    let land = files!("site", "automatic", "material", "surface", "natural");
    let plants = files!(
        "foliage",
        "forest",
        "tree_shadows",
        "scatter",
        "scatter_trees",
        "scatter_clutter",
        "plants",
        "draw_plants"
    );
    let passes = files!("sky", "ground", "schematic", "preshade", "models", "deferred");
    format!("{constants}{}{}{helpers}{water}{land}{plants}{passes}", FrameUniforms::wgsl(), PatchUniforms::wgsl())
}

/// Returns the code that lights a surface, for a test that sets the light itself.
#[cfg(test)]
pub(super) fn lighting_wgsl() -> String {
    format!("{}var<private> frame: FrameUniforms;\n{}", FrameUniforms::wgsl(), files!("lighting", "foliage"))
}

/// Returns the name and the source of every module, for the tests that validate and translate them.
#[cfg(test)]
pub(crate) fn all_modules() -> [(&'static str, String); 5] {
    [
        ("bake", bake_wgsl()),
        ("bloom", bloom_wgsl()),
        ("pack maps", pack_maps_wgsl()),
        ("quick scene", scene_wgsl(SceneVariant { path: ShadingPath::Quick, weight_slices: 0 })),
        ("fine scene", scene_wgsl(SceneVariant { path: ShadingPath::Fine, weight_slices: 4 })),
    ]
}
