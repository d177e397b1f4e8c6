
struct View {
    to_clip: mat4x4f,
    eye: vec3f,
}

@group(0) @binding(4) var light_texture: texture_2d<f32>;
// Its level is how fully the overlay covers the ground.
@group(0) @binding(5) var overlay_texture: texture_2d<f32>;
@group(1) @binding(0) var<uniform> view: View;

const SUN = vec3f(2.75, 2.42, 1.95);
const SKY = vec3f(0.27, 0.38, 0.6);
const HAZE = vec3f(0.46, 0.56, 0.72);
const BASE_DEPTH = 0.015;

struct Vertex {
    @builtin(position) clip: vec4f,
    @location(0) at: vec3f,
    // Zero on the terrain; on a side of the block it points outwards.
    @location(1) outward: vec2f,
}

@vertex
fn place_vertex(@builtin(vertex_index) index: u32) -> Vertex {
    let columns = ground.vertices.x + 2u;
    let place = vec2i(vec2u(index % columns, index / columns)) - 1;
    let inside = clamp(place, vec2i(0), vec2i(ground.vertices) - 1);
    let sample = vec2u(inside) * (ground.samples - 1u) / (ground.vertices - 1u);
    let flat = vec2f(sample) / vec2f(ground.samples - 1u) * ground.extent.xz;
    let at = vec3f(flat.x, select(level_at(vec2i(sample)) * ground.extent.y, -BASE_DEPTH, any(place != inside)), flat.y);
    return Vertex(view.to_clip * vec4f(at, 1.0), at, vec2f(place - inside));
}

fn ground_color(shape: vec4f, light: vec4f) -> vec3f {
    let steepness = length(shape.xy);
    let hollow = clamp(shape.z * 2.0, -1.0, 1.0);
    // Low hills stay green to their tops; only real mountains reach the snow.
    let altitude = shape.w * mix(0.3, 1.0, smoothstep(200.0, 1900.0, ground.relief_m)) + 0.05 * light.z + 0.02 * light.w;

    let meadow = mix(vec3f(0.105, 0.15, 0.045), vec3f(0.17, 0.175, 0.065), saturate(0.4 + light.z));
    let forest = vec3f(0.032, 0.066, 0.03) * (1.0 + 0.5 * light.w);
    let wooded = smoothstep(0.1, 0.3, steepness + 0.16 * light.z + 0.1 * light.w) * (1.0 - smoothstep(0.24, 0.36, altitude + 0.04 * light.w));
    var color = mix(meadow, forest, wooded * 0.9);
    color = mix(color, vec3f(0.19, 0.165, 0.09), smoothstep(0.34, 0.52, altitude));
    color = mix(color, vec3f(0.26, 0.24, 0.215), smoothstep(0.46, 0.62, altitude + 0.06 * hollow));

    let rock = mix(vec3f(0.13, 0.12, 0.115), vec3f(0.27, 0.235, 0.2), saturate(0.5 + 0.5 * light.z - 0.4 * hollow));
    color = mix(color, rock, smoothstep(0.0, 0.22, steepness - mix(0.95, 0.5, saturate(altitude * 1.6)) - 0.15 * hollow));

    let holds_snow = 1.0 - smoothstep(0.0, 0.2, steepness - mix(0.1, 1.0, saturate(altitude * 3.0 - 1.45)) - 0.3 * hollow);
    return mix(color, vec3f(0.8, 0.82, 0.86), smoothstep(0.58, 0.63, altitude + 0.07 * hollow) * holds_snow);
}

fn tone_mapped(color: vec3f) -> vec4f {
    return vec4f(1.0 - exp(-1.15 * color), 1.0);
}

@fragment
fn shade_terrain(vertex: Vertex) -> @location(0) vec4f {
    let share = vertex.at.xz / ground.extent.xz;
    let shape = textureSampleBias(shape_texture, smoothly, texel_at(share, ground.samples), -1.0);
    let light = textureSampleLevel(light_texture, smoothly, texel_at(share, textureDimensions(light_texture)), 0.0);
    let cover = textureSampleBias(overlay_texture, smoothly, texel_at(share, ground.samples), -1.5).w;
    if any(vertex.outward != vec2f(0.0)) {
        let facing = dot(normalize(vertex.outward), TOWARD_SUN.xz);
        return tone_mapped(vec3f(0.05, 0.043, 0.038) * (1.0 + 0.8 * facing));
    }
    let normal = normalize(vec3f(-shape.x, 1.0, -shape.y));
    let sunward = saturate(dot(normal, TOWARD_SUN));
    if ground.is_mask == 1u {
        return vec4f(vec3f(0.008 + shape.w * shape.w * (0.75 + 0.4 * sunward)), 1.0);
    }
    let bounce = vec3f(0.3, 0.26, 0.2) * (1.0 - normal.y);
    var lit = ground_color(shape, light) * (SUN * sunward * light.x + SKY * light.y * light.y + bounce);
    let water = mix(vec3f(0.09, 0.3, 0.42), vec3f(0.025, 0.11, 0.27), cover * cover) * (0.65 + 0.45 * light.x);
    lit = mix(lit, select(water, vec3f(2.0, 0.22, 0.05), ground.has_marks == 1u), smoothstep(0.03, 0.4, cover));
    let haze = 1.0 - exp(-min(distance(vertex.at, view.eye), 2.5) * 0.025 * (1.2 - shape.w));
    return tone_mapped(mix(lit, HAZE, haze));
}

struct Corner {
    @builtin(position) clip: vec4f,
    @location(0) at: vec2f,
}

@vertex
fn cover_screen(@builtin(vertex_index) index: u32) -> Corner {
    let at = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    return Corner(vec4f(at, 0.0, 1.0), at);
}

@fragment
fn shade_backdrop(corner: Corner) -> @location(0) vec4f {
    let height = corner.at.y * 0.5 + 0.5;
    let color = mix(vec3f(0.028, 0.034, 0.045), vec3f(0.13, 0.18, 0.26), height * height) * (1.0 - 0.2 * corner.at.x * corner.at.x);
    // A little dither hides the steps of so slow a gradient.
    let grain = fract(52.9829 * fract(dot(corner.clip.xy, vec2f(0.06711, 0.005837)))) - 0.5;
    return vec4f(color * (1.0 + 0.025 * grain), 1.0);
}
