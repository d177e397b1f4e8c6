// Makes the impostor of a plant: one quad that faces the viewer, with the picture from the nearest elevation on it.
// The viewer is the eye, or for a shadow the sun. A corner at (x, y) in the picture's outline lies at
//
//     foot + height × (x right + y up + depth toward the viewer)
//
// The atlas is that of impostor.rs. All its channels are multiplied by the coverage.

// How a plant looks, apart from its place and its size.
struct Look {
    // The first layer of its kind in the atlas.
    kind: i32,
    // A random number from 0 to 1 that chooses its variant, and whether that is mirrored.
    form: f32,
    // This multiplies the albedo of its leaves, or of all of it if it is clutter.
    tint: vec3f,
    // The share of the sun at its foot and its top (xy), before the shadows of trees, and the same of the sky (zw).
    light: vec4f,
    // The optical depth towards the sun of the trees that are not in the shadow map (x), and the map's strength (y).
    shade: vec2f,
    // The slope that a low plant is sheared by, so that it lies on the ground.
    slope: vec2f,
}

// A plant in 32 bytes, because a software adapter is slow to load each word.
struct Plant {
    foot: vec3f,
    height_m: f32,
    look: vec4u,
}

@group(1) @binding(0) var<storage> plants: array<Plant>;
@group(1) @binding(1) var<storage> entries: array<u32>;
// For each picture of each layer: its bottom and top (xy), and half of its width at each (zw).
@group(1) @binding(2) var<uniform> outlines: array<vec4f, OUTLINES>;
@group(1) @binding(3) var atlas_color: texture_2d_array<f32>;
@group(1) @binding(4) var atlas_shape: texture_2d_array<f32>;

const VERTICES_PER_PLANT = 6u;
const MAX_TINT = 4.0;
const MAX_SHADE_DEPTH = 16.0;
const MAX_SHEAR = 2.0;
const QUARTER_TURN = 1.5707963;

fn packed_plant(foot: vec3f, height_m: f32, look: Look) -> Plant {
    let tint = sqrt(max(look.tint, vec3f(0.0)) / MAX_TINT);
    return Plant(foot, height_m, vec4u(
        pack4x8unorm(vec4f(tint, look.form)),
        pack4x8unorm(look.light),
        pack4x8snorm(vec4f(look.shade.x / MAX_SHADE_DEPTH, look.shade.y, look.slope / MAX_SHEAR)),
        u32(look.kind),
    ));
}

fn look_of(plant: Plant) -> Look {
    let tint = unpack4x8unorm(plant.look.x);
    let rest = unpack4x8snorm(plant.look.z) * vec4f(MAX_SHADE_DEPTH, 1.0, MAX_SHEAR, MAX_SHEAR);
    let light = unpack4x8unorm(plant.look.y);
    return Look(i32(plant.look.w), tint.w, tint.rgb * tint.rgb * MAX_TINT, light, rest.xy, rest.zw);
}

// Returns where a list starts among the entries. Each has room for every plant, and the last for four entries of each.
fn first_entry(list: i32, plant_count: u32) -> u32 {
    return u32(list) * plant_count;
}

fn entry_of(list: i32, vertex: u32) -> u32 {
    return entries[first_entry(list, arrayLength(&plants)) + vertex / VERTICES_PER_PLANT];
}

// One corner of an impostor.
struct Corner {
    // Where it lies in the plane through the plant's middle, from which the picture's depths are measured.
    in_plane: vec3f,
    // Where it is drawn: the bottom of the quad is near the foot, and the top near the top of the crown.
    position: vec3f,
    // How much nearer it must seem, so that the ground does not cut off the front of the plant.
    clearance_m: f32,
    // The directions of the picture's columns, up its rows, and towards the viewer.
    axes: mat3x3f,
    uv: vec2f,
    layer: i32,
    // How many times as many texels the picture has for a metre one way as the other.
    anisotropy: f32,
    // 0 at the bottom of the plant, and 1 at its top.
    rise: f32,
}

// Returns a corner of a plant for a viewer in this direction. `blur` staggers the angles at which plants
// change their pictures.
fn corner_of(plant: Plant, look: Look, vertex: u32, to_viewer: vec3f, blur: f32) -> Corner {
    // From below, a plant is drawn as it is from the side, upright.
    let sine = saturate(to_viewer.y);
    let cosine = sqrt(1.0 - sine * sine);
    let heading = normalize(vec3f(to_viewer.x, 0.0, to_viewer.z + 1e-7));
    let form = look.form * 0.999 * f32(VARIANTS);
    let mirror = select(1.0, -1.0, fract(form) > 0.5);
    let right = vec3f(heading.z, 0.0, -heading.x) * mirror;
    let up = vec3f(0.0, cosine, 0.0) - heading * sine;
    let toward = heading * cosine + vec3f(0.0, sine, 0.0);

    let lowest = select(0.0, CLUTTER_LOWEST_ELEVATION, look.kind >= FERN);
    let between = clamp(3.0 * (asin(sine) - lowest) / (QUARTER_TURN - lowest), 0.0, 2.999);
    let layer = look.kind + i32(form);
    let lower = outlines[4 * layer + i32(between)];
    let upper = outlines[4 * layer + i32(between) + 1];
    let is_upper = fract(between) > 0.5 + blur * (fract(16.0 * form) - 0.3);
    let outline = select(lower, upper, is_upper);
    let picture = vec4f(vec4i(i32(between) + i32(is_upper)) == vec4i(0, 1, 2, 3));
    // The picture is stretched to the height that the plant has at the true elevation, so it keeps its size.
    let stretch = mix(lower.y, upper.y, fract(between)) / outline.y;

    // The bits of these say which of the six vertices are on the right, and which at the top.
    let is_right_and_top = vec2f((vec2u(0x1au, 0x34u) >> vec2u(vertex % VERTICES_PER_PLANT)) & vec2u(1u));
    let is_top = is_right_and_top.y;
    let x = (2.0 * is_right_and_top.x - 1.0) * mix(outline.z, outline.w, is_top);
    let y = mix(outline.x, outline.y, is_top) * stretch;
    let rectangle = PICTURES * picture / ATLAS_TEXELS;
    let uv = rectangle.xy + rectangle.zw * vec2f(0.5 + 0.5 * x / max(outline.z, outline.w), 1.0 - is_top);

    let across = right + vec3f(0.0, dot(look.slope, right.xz), 0.0);
    let at_foot = plant.foot + plant.height_m * (x * across + y * up);
    let depth = 0.75 * sine * mix(sine * sine * sine, 1.0, is_top);
    let clearance = max(-y, 0.0) * cosine / max(sine, 0.25) + 0.1 * sine;
    let texel_shape = 2.0 * max(outline.z, outline.w) * rectangle.w / ((outline.y - outline.x) * rectangle.z);
    let overhead = sine * sine * sine * sine;
    return Corner(
        at_foot + toward * (0.5 * sine * plant.height_m),
        at_foot + toward * (depth * plant.height_m),
        clearance * plant.height_m,
        mat3x3f(right, up, toward),
        uv,
        layer,
        max(texel_shape, 1.0 / texel_shape),
        mix(is_top, 0.75, overhead),
    );
}

// Returns a corner's position for the eye. A step along the ray to the eye changes only its depth.
fn cleared_position(corner: Corner) -> vec3f {
    return corner.position + toward_eye(corner.position) * min(corner.clearance_m, 0.5 * length(corner.position));
}
