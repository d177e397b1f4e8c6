// This file is part of every kernel. The functions from `hash` on are the twins of those in src/compute/math.rs.

@group(0) @binding(0) var<uniform> args: Args;
@group(0) @binding(1) var<storage> table: array<u32>;

fn table_u32(i: i32) -> u32 { return table[i]; }
fn table_i32(i: i32) -> i32 { return bitcast<i32>(table[i]); }
fn table_f32(i: i32) -> f32 { return bitcast<f32>(table[i]); }

// Returns where `p` lies among the samples of `window`, which is (x, y, width, height).
fn index_in(window: vec4i, p: vec2i) -> i32 {
    return (p.y - window.y) * window.z + p.x - window.x;
}

// The first of the points that this workgroup writes.
var<private> group_corner: vec2i;

// Returns the part of a shared input that this workgroup holds in its own memory: its points and a margin of one cell.
fn tile() -> vec4i {
    return vec4i(group_corner - 1, GROUP + 2);
}

// Returns the index in an input's buffer of the `i`th sample of `tile()`.
fn tile_source(stored: vec4i, i: i32) -> i32 {
    let p = tile().xy + vec2i(i % tile().z, i / tile().z);
    return index_in(stored, clamp(p, stored.xy, stored.xy + stored.zw - 1));
}

// Returns whether `p` is on the outermost row or column of the window being written.
fn is_rim(p: vec2i) -> bool {
    return any(p == args.window.xy) || any(p == args.window.xy + args.window.zw - 1);
}

fn hash(seed: u32, p: vec2i) -> u32 {
    var h = seed ^ (bitcast<u32>(p.x) * 0x9e3779b1u);
    h = (h ^ (h >> 15u)) * 0x85ebca6bu + bitcast<u32>(p.y) * 0x27d4eb2fu;
    h = (h ^ (h >> 13u)) * 0xc2b2ae35u;
    h = (h ^ (h >> 16u)) * 0x9e3779b1u;
    return h ^ (h >> 15u);
}

fn signed_unit(bits: u32) -> f32 {
    return f32(bitcast<i32>(bits)) * (1.0 / 2147483648.0);
}

fn lerp(a: f32, b: f32, t: f32) -> f32 {
    return a * (1.0 - t) + b * t;
}

fn smooth_ramp(x: f32) -> f32 {
    let t = saturate(x);
    return t * t * (3.0 - 2.0 * t);
}
