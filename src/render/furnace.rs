//! The white furnace test: a white surface that is lit evenly from all sides must be no brighter than the light.

use wgpu::BindingResource::TextureView;
use wgpu::{ShaderStages, TextureUsages, TextureViewDimension};

use super::gpu_objects::*;
use super::shaders::lighting_wgsl;
use super::texture_formats::COLOR_FORMAT;
use crate::compute::Gpu;

/// The columns run through the angles of view, and the rows through the roughnesses.
const CASES: u32 = 16;

/// Red is lit by suns that fill the hemisphere with a radiance of 1, green by a sky of that radiance, and blue by the
/// same sky in a pit. Alpha is the brighter of two more cases: the suns in that pit, and foliage among suns on all
/// sides, which is a leaf in the last row and bark in the first. Each is stored less a half.
const FURNACE_WGSL: &str = "
@group(0) @binding(0) var results: texture_storage_2d<rgba8unorm, write>;

@compute @workgroup_size(8, 8)
fn furnace(@builtin(global_invocation_id) id: vec3u) {
    let shares = vec2f(id.xy) / vec2f(textureDimensions(results) - 1u);
    let angle = shares.x * radians(87.0);
    let to_eye = vec3f(sin(angle), cos(angle), 0.0);
    let white = Surface(vec3f(1.0), shares.y, vec3f(0.0, 1.0, 0.0));
    let steps = vec2f(radians(90.0) / 128.0, radians(180.0) / 256.0);
    var from_suns = 0.0;
    var from_suns_in_a_pit = 0.0;
    for (var sun = 0; sun < 128 * 256; sun++) {
        let angles = (vec2f(vec2i(sun % 128, sun / 128)) + 0.5) * steps;
        frame.toward_sun = vec3f(sin(angles.x) * cos(angles.y), cos(angles.x), sin(angles.x) * sin(angles.y));
        // Each sun stands for its mirror image too.
        frame.sun_color = vec3f(2.0 * sin(angles.x) * steps.x * steps.y / radians(180.0));
        from_suns += lit_color(white, Visibility(1.0, 1.0), to_eye).r;
        // The pit's mouth is the cone that holds a fifth of the light.
        let is_in_view = f32(sin(angles.x) * sin(angles.x) < 0.2);
        from_suns_in_a_pit += lit_color(white, Visibility(is_in_view, 0.2), to_eye).r;
    }
    var from_foliage = vec3f(0.0);
    for (var sun = 0; sun < 64 * 32; sun++) {
        let y = (f32(sun % 64) + 0.5) / 32.0 - 1.0;
        let azimuth = (f32(sun / 64) + 0.5) * radians(180.0) / 32.0;
        frame.toward_sun = vec3f(sqrt(1.0 - y * y) * cos(azimuth), y, sqrt(1.0 - y * y) * sin(azimuth));
        frame.sun_color = vec3f(4.0 / (64.0 * 32.0));
        from_foliage += foliage_color(vec3f(1.0), y, dot(to_eye, frame.toward_sun), Visibility(1.0, 1.0), 1.0, shares.y);
    }
    let others = max(from_suns_in_a_pit, max(from_foliage.r, from_foliage.g));
    frame.sun_color = vec3f(0.0);
    frame.sky_color = vec3f(1.0);
    let from_sky = lit_color(white, Visibility(1.0, 1.0), to_eye).r;
    let in_a_pit = lit_color(white, Visibility(1.0, 0.2), to_eye).r;
    textureStore(results, id.xy, vec4f(from_suns, from_sky, in_a_pit, others) - 0.5);
}";

/// Returns the least and the most light that comes back. The cases in alpha lose light by design, so they are left
/// out of the least.
fn reflected_range(lighting: &str) -> [f32; 2] {
    let (gpu, device) = (Gpu::for_tests(), Gpu::for_tests().device());
    let usage = TextureUsages::STORAGE_BINDING | TextureUsages::COPY_SRC;
    let results = device.create_texture(&texture_descriptor("furnace", [CASES; 2], COLOR_FORMAT, usage));
    let binding = write_texture(COLOR_FORMAT, TextureViewDimension::D2);
    let layout = bind_group_layout(device, "furnace", ShaderStages::COMPUTE, &[binding]);
    let module = &shader_module(device, "furnace", &format!("{lighting}{FURNACE_WGSL}"));
    let mut encoder = command_encoder(device, "furnace");
    let mut pass = compute_pass(&mut encoder, "furnace");
    pass.set_pipeline(&PipelineBuilder { device, module, layouts: &[&layout] }.compute("furnace"));
    pass.set_bind_group(0, &bind_group(device, "furnace", &layout, [TextureView(&view_of(&results, "furnace"))]), &[]);
    pass.dispatch_workgroups(CASES / 8, CASES / 8, 1);
    drop(pass);
    gpu.submit(encoder).unwrap();
    let bytes = gpu.read_texture(&results).unwrap();
    let rgb = bytes.chunks(4).flat_map(|texel| &texel[..3]);
    [rgb.min(), bytes.iter().max()].map(|byte| f32::from(*byte.unwrap()) / 255.0 + 0.5)
}

#[test]
fn a_white_surface_gives_back_nearly_all_the_light_and_never_more() {
    let [least, most] = reflected_range(&lighting_wgsl());
    // One step of the stored bytes is 0.004.
    assert!(least > 0.95 && most < 1.004, "from {least} to {most}");
}

#[test]
fn the_furnace_catches_a_coat_that_takes_no_light_from_what_is_under_it() {
    let greedy =
        lighting_wgsl().replace("(1.0 - coated_share(roughness) * reflected) * surface.albedo", "surface.albedo");
    assert!(reflected_range(&greedy)[1] > 1.1);
}
