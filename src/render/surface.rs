//! The layers of a scene's surface, as the shaders need them: their colours, and their textures in one array.

use std::sync::Arc;

use glam::{Mat4, Vec4};

use super::material_array::{MaterialArray, SLICES_PER_MATERIAL};
use super::renderer::Renderer;
use super::trees::clutter_by_layer;
use super::uniforms::WRAP_M;
use crate::material::{Appearance, Textures};
use crate::node::{Color, Layer, MAX_LAYERS, Material, TextureFiles};

/// The broad texture is the wide one, this many times as large.
const BROAD_SCALE: f32 = 7.3;
/// The colour of grass that has withered, for which a graph without a surface needs no textures of its own.
const WITHERED_GRASS: Color = Color([118, 110, 64, 255]);

/// Returns the layers of a graph that has no surface. automatic.wgsl lays them out.
pub(super) fn automatic_layers() -> Vec<Layer> {
    use Material::*;
    let of = |material: Material| Layer::of(&material.name(), material);
    vec![
        of(Grass),
        Layer { tint: WITHERED_GRASS, ..of(Grass) },
        of(ForestFloor),
        of(Scree),
        of(Sand),
        of(Granite),
        of(Snow),
    ]
}

pub(super) struct SceneSurface {
    /// See the fields of these names in [`super::uniforms::FrameUniforms`].
    pub layer_colors: [Vec4; MAX_LAYERS],
    pub layer_textures: [Vec4; MAX_LAYERS],
    /// One message for each texture file that is missing or unreadable.
    pub problems: Vec<String>,
    pub clutter_by_layer: [Mat4; 3],
    /// A scene that never shows textures has none.
    pub materials: Option<Arc<MaterialArray>>,
}

impl SceneSurface {
    /// Generates or reads the layers' textures, if they are needed and that has not been done before.
    pub fn new(renderer: &Renderer, layers: &[Layer], needs_textures: bool) -> Self {
        let (mut layer_colors, mut layer_textures) =
            ([Vec4::ZERO; MAX_LAYERS], [Vec4::new(0.0, 1.0, 1.0, 1.0); MAX_LAYERS]);
        let (mut materials, mut problems) = (Vec::<Arc<Textures>>::new(), Vec::new());
        for ((layer, color), placement) in layers.iter().zip(&mut layer_colors).zip(&mut layer_textures) {
            if !needs_textures && layer.files == TextureFiles::default() {
                *color = layer.swatch().extend(layer.color_strength);
                continue;
            }
            let Appearance { textures, albedo, problems: own_problems } = Appearance::of(layer);
            problems.extend(own_problems);
            *color = albedo.extend(layer.color_strength);
            if !needs_textures {
                continue;
            }
            let sizes_m = [textures.close.size_m, textures.wide.size_m, BROAD_SCALE * textures.wide.size_m];
            let [close, wide, broad] = sizes_m.map(repeats_per_m);
            let index = materials.iter().position(|known| Arc::ptr_eq(known, &textures)).unwrap_or_else(|| {
                materials.push(textures);
                materials.len() - 1
            });
            let first_slice = (SLICES_PER_MATERIAL * index) as f32 + 0.5 * f32::from(layer.material.is_rock());
            *placement = Vec4::new(first_slice, close, wide, broad);
        }
        Self {
            layer_colors,
            layer_textures,
            problems,
            clutter_by_layer: clutter_by_layer(layers),
            materials: needs_textures.then(|| renderer.material_array(materials)),
        }
    }
}

/// Returns the number of repeats in a metre that is nearest to a size, among those that fit [`WRAP_M`].
fn repeats_per_m(size_m: f32) -> f32 {
    (WRAP_M as f32 / size_m).round().max(1.0) / WRAP_M as f32
}
