// The terrain, as baking and drawing both see it. In scene units its longer side is 1; x is east, y up and z south.

struct Ground {
    extent: vec3f,
    relief_m: f32,
    samples: vec2u,
    vertices: vec2u,
    first_sample: u32,
    row_stride: u32,
    low: f32,
    per_range: f32,
    is_mask: u32,
    has_marks: u32,
}

@group(0) @binding(0) var<uniform> ground: Ground;
@group(0) @binding(1) var<storage> heights: array<f32>;
// The slope east and south, the curvature and the level.
@group(0) @binding(2) var shape_texture: texture_2d<f32>;
@group(0) @binding(3) var smoothly: sampler;

// Low in the west: across the opening view, which brings out the relief.
const TOWARD_SUN = vec3f(-0.89, 0.4347, 0.1375);

// The height of a sample, from 0 at the lowest to 1 at the highest.
fn level_at(sample: vec2i) -> f32 {
    let inside = vec2u(clamp(sample, vec2i(0), vec2i(ground.samples) - 1));
    return saturate((heights[ground.first_sample + inside.y * ground.row_stride + inside.x] - ground.low) * ground.per_range);
}

// Samples lie on the terrain's edges, and texels half a texel inside them.
fn texel_at(share: vec2f, size: vec2u) -> vec2f {
    return (share * vec2f(size - 1u) + 0.5) / vec2f(size);
}
