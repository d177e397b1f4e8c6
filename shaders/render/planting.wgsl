// Finds the trees that a frame can see. There is one candidate on each square of a lattice that is fixed to the world.

// The arguments of an indirect draw.
struct Draw {
    indices: u32,
    instances: atomic<u32>,
    unused: array<u32, 3>,
}

// The near trees and then the far ones, as `place_tree` reads them.
@group(1) @binding(1) var<storage, read_write> trees: array<mat4x4f>;
@group(1) @binding(2) var<storage, read_write> draws: array<Draw, 2>;
// The block that decides where trees stand. It is of one fixed level, so they stay put as the detail changes.
@group(3) @binding(0) var site_shape: texture_2d<f32>;
@group(3) @binding(1) var site_light: texture_2d<f32>;
@group(3) @binding(4) var<storage> site_vertices: array<vec4f>;
@group(3) @binding(5) var site_tint: texture_2d<f32>;

fn random(cell: vec2i, draw: u32) -> vec4f {
    var bits = (u32(cell.x) * 0x9e3779b1u) ^ (u32(cell.y) * 0x85ebca6bu) ^ (draw * 0xc2b2ae35u);
    bits = (bits ^ (bits >> 15u)) * 0x27d4eb2fu;
    bits = (bits ^ (bits >> 13u)) * 0x9e3779b1u;
    return unpack4x8unorm(bits ^ (bits >> 16u));
}

struct Quad {
    // Of its four corners, among a block's vertices.
    indices: vec4i,
    weights: vec4f,
}

fn quad_under(cell: vec2f) -> Quad {
    let quads = BLOCK_CELLS / frame.stride;
    let place = cell / f32(frame.stride);
    let corner = clamp(vec2i(place), vec2i(0), vec2i(quads - 1));
    return Quad(corner.y * (quads + 1) + corner.x + vec4i(0, 1, quads + 1, quads + 2), triangle_weights(place - vec2f(corner)));
}

fn is_in_view(at: vec3f, radius_m: f32) -> bool {
    let rows = transpose(frame.to_clip);
    let clip = frame.to_clip * vec4f(at, 1.0);
    return all(abs(clip.xy) <= clip.w + radius_m * vec2f(length(rows[0].xyz + rows[3].xyz), length(rows[1].xyz + rows[3].xyz)));
}

@compute @workgroup_size(64)
fn plant(@builtin(global_invocation_id) id: vec3u) {
    let square = vec2i(i32(id.x) % part.tree_columns, i32(id.x) / part.tree_columns);
    let luck = random(part.first_tree + square, 0u);
    let cell = part.first_tree_cell + (vec2f(square) + 0.1 + 0.8 * luck.xy) * TREE_SPACING_M / part.cell_m;
    if any(cell < vec2f(part.corner)) || any(cell >= min(vec2f(part.corner + PATCH_CELLS), part.last_cell)) {
        return;
    }
    let flat = from_eye(cell);
    let quad = quad_under(cell);
    let heights = mat4x4f(vertices[quad.indices.x], vertices[quad.indices.y], vertices[quad.indices.z], vertices[quad.indices.w]) * quad.weights;
    let morph = morph_at(vec3f(flat.x, heights.x - frame.eye_m.y, flat.y));
    let foot = vec3f(flat.x, mix(heights.x, heights.y, morph) - frame.eye_m.y, flat.y);
    let farness = select(length(foot), frame.fixed_distance_m, frame.is_map == 1) / frame.tree_range_m;
    if farness > 0.95 || !is_in_view(foot + vec3f(0.0, 12.0, 0.0), 16.0) {
        return;
    }

    let in_site = part.corner_in_site + cell * part.site_scale;
    let shape = textureSampleLevel(site_shape, smoothly, texel_at(in_site), 0.0);
    let site = quad_under(in_site);
    let corners_m = vec4f(site_vertices[site.indices.x].x, site_vertices[site.indices.y].x, site_vertices[site.indices.z].x, site_vertices[site.indices.w].x);
    let site_m = shape.z + dot(site.weights, corners_m);
    let broad = pattern(0, flat, 1e-3);
    let middle = pattern(1, flat + 70.0 * broad.ww, 1e-3);
    let zone = climate(site_m, shape.xy, broad, middle);
    let tint = textureSampleLevel(site_tint, smoothly, texel_at(in_site), 0.0);
    let density = woods(site_m, zone, length(shape.xy), textureSampleLevel(site_light, smoothly, texel_at(in_site), 0.0), broad, middle, tint.a);
    if density <= 0.02 + 1.05 * luck.z {
        return;
    }
    let list = u32(farness > 0.2 || !IS_FINE);
    let place = atomicAdd(&draws[list].instances, 1u);
    if place >= select(NEAR_TREES, FAR_TREES, list == 1u) {
        atomicSub(&draws[list].instances, 1u);
        return;
    }
    let traits = random(part.first_tree + square, 1u);
    // On ground that the graph colours like sand or red rock, they are grey-green scrub.
    let arid = smoothstep(0.07, 0.14, tint.r - tint.g) * frame.has_color;
    let is_broadleaf = traits.x < -0.55 * zone - 0.2 + 0.5 * broad.y || arid > 0.5;
    // Far away they shrink into the colour of the woods.
    let size_m = (13.0 + 12.0 * luck.w) * mix(0.55, 1.0, saturate(-3.0 * zone)) * mix(1.0, 0.4, arid) * (1.0 - smoothstep(0.55, 1.0, farness));
    let foliage = mix(select(vec3f(0.021, 0.042, 0.019), vec3f(0.04, 0.07, 0.018), is_broadleaf), vec3f(0.07, 0.08, 0.04), arid) * (0.75 + 0.6 * traits.z) * vec3f(1.0 + 0.5 * traits.w, 1.0, 1.0);
    let light = texels(cell, morph).light;
    let air = fog(foot);
    trees[list * NEAR_TREES + place] = mat4x4f(
        vec4f(foot, size_m),
        vec4f(cos(6.3 * traits.y), sin(6.3 * traits.y), f32(is_broadleaf), traits.x),
        vec4f(foliage * air.kept, light.x),
        vec4f(air.added, light.y),
    );
}
