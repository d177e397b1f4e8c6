// The basis functions of fractal noise, each from -1 to 1. The Rust twin is nodes/shared/basis.rs.
//
// With d the offset from a corner of the octave's lattice, and g the gradient that the corner's hash picks:
//   perlin        interpolates g·d between a square's four corners, with the fade curve 6t⁵ - 15t⁴ + 10t³;
//   value         interpolates a random value at each corner in the same way;
//   simplex       sums max(1/2 - |d|², 0)⁴ g·d over a triangle's three corners;
//   open_simplex  sums max(2/3 - |d|², 0)⁴ g·d over four corners. It follows the `noise` crate's SuperSimplex, which
//                 the CPU calls.
//
// `cell` numbers a cell of that lattice, and `at` is a position within it, from 0 to 1.

// Only the upper bits of the result are well mixed.
fn corner_hash(seed: u32, corner: vec2u) -> u32 {
    let wrapped = corner & vec2u(PERIOD - 1u);
    return (seed ^ (wrapped.x * HASH_U) ^ (wrapped.y * HASH_V)) * HASH_MIX;
}

fn corner_hashes(seed: u32, cell: vec2u) -> vec4u {
    return vec4u(
        corner_hash(seed, cell),
        corner_hash(seed, cell + vec2u(1u, 0u)),
        corner_hash(seed, cell + vec2u(0u, 1u)),
        corner_hash(seed, cell + 1u),
    );
}

// Returns g·d. Parabolas stand in for the sine and cosine of the gradient's angle.
fn gradient_dot(bits: u32, offset: vec2f) -> f32 {
    let t = signed_unit(bits << 1u);
    let east = t * (2.0 - abs(t));
    let south = select(1.0 - t * t, t * t - 1.0, bits >= 0x80000000u);
    return east * offset.x + south * offset.y;
}

fn interpolate(corner_values: vec4f, at: vec2f) -> f32 {
    let fade = at * at * at * (at * (at * 6.0 - 15.0) + 10.0);
    let north_south = corner_values.xz + (corner_values.yw - corner_values.xz) * fade.x;
    return north_south.x + (north_south.y - north_south.x) * fade.y;
}

fn perlin(hashes: vec4u, at: vec2f) -> f32 {
    let corner_values = vec4f(
        gradient_dot(hashes.x, at),
        gradient_dot(hashes.y, at - vec2f(1.0, 0.0)),
        gradient_dot(hashes.z, at - vec2f(0.0, 1.0)),
        gradient_dot(hashes.w, at - 1.0),
    );
    return interpolate(corner_values, at) * PERLIN_SCALE;
}

fn value(hashes: vec4u, at: vec2f) -> f32 {
    let corner_values =
        vec4f(signed_unit(hashes.x), signed_unit(hashes.y), signed_unit(hashes.z), signed_unit(hashes.w));
    return interpolate(corner_values, at);
}

// `skewed` is the offset from the corner on the skewed lattice, whose cells are squares.
fn simplex_corner(bits: u32, skewed: vec2f) -> f32 {
    let offset = skewed - (skewed.x + skewed.y) * UNSKEW_F32;
    let falloff = max(0.5 - dot(offset, offset), 0.0);
    return (falloff * falloff) * (falloff * falloff) * dot(vec2f(signed_unit(bits), signed_unit(bits << 8u)), offset);
}

fn simplex(hashes: vec4u, at: vec2f) -> f32 {
    // The cell's diagonal separates two triangles. They share the near and far corners, and differ in the middle one.
    let middle_hash = select(hashes.z, hashes.y, at.x > at.y);
    let middle_corner = select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), at.x > at.y);
    let near = simplex_corner(hashes.x, at);
    let middle = simplex_corner(middle_hash, at - middle_corner);
    let far = simplex_corner(hashes.w, at - 1.0);
    return (near + middle + far) * SIMPLEX_SCALE;
}

const SQRT_HALF = 0.7071067812;

fn open_simplex_corner(seed: u32, cell: vec2u, at: vec2f, corner: vec2i) -> f32 {
    let skewed = at - vec2f(corner);
    let offset = skewed - (skewed.x + skewed.y) * UNSKEW_F32;
    let falloff = max(2.0 / 3.0 - dot(offset, offset), 0.0);
    // The top three bits pick one of eight unit gradients: both ways along each axis, and then the diagonals.
    let direction = corner_hash(seed, cell + bitcast<vec2u>(corner)) >> 29u;
    let signs = select(vec2f(1.0), vec2f(-1.0), (vec2u(direction) & vec2u(1u, 2u)) != vec2u(0u));
    let along_axis = signs.x * select(offset.x, offset.y, direction >= 2u);
    let along_diagonal = dot(signs, offset) * SQRT_HALF;
    return (falloff * falloff) * (falloff * falloff) * select(along_axis, along_diagonal, direction >= 4u);
}

// Dividing by this brings OpenSimplex noise to a range of -1 to 1.
const OPEN_SIMPLEX_PEAK = 0.0542829529;

fn open_simplex(seed: u32, cell: vec2u, at: vec2f) -> f32 {
    // Only the ends of the cell's diagonal and two other corners can be near enough to count.
    var third = select(vec2i(-1, 0), vec2i(1, 0), 2.0 * at.x > at.y);
    var fourth = select(vec2i(0, -1), vec2i(0, 1), 2.0 * at.y > at.x);
    if at.x + at.y >= 1.0 {
        third = select(vec2i(0, 1), vec2i(2, 1), 2.0 * at.x > at.y + 1.0);
        fourth = select(vec2i(1, 0), vec2i(1, 2), 2.0 * at.y > at.x + 1.0);
    }
    let diagonal = open_simplex_corner(seed, cell, at, vec2i(0)) + open_simplex_corner(seed, cell, at, vec2i(1));
    let sum = diagonal + open_simplex_corner(seed, cell, at, third) + open_simplex_corner(seed, cell, at, fourth);
    return sum / OPEN_SIMPLEX_PEAK;
}
