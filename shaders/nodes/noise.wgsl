// The twin of nodes/shared/basis.rs and nodes/shared/fractal.rs.

const UNSKEW = 0.2113248654;

fn corner_hash(seed: u32, corner: vec2u) -> u32 {
    let wrapped = corner & vec2u(4095u);
    return (seed ^ (wrapped.x * 0x9e3779b1u) ^ (wrapped.y * 0x85ebca6bu)) * 0x27d4eb2fu;
}

fn corners(seed: u32, cell: vec2u) -> vec4u {
    return vec4u(
        corner_hash(seed, cell),
        corner_hash(seed, cell + vec2u(1u, 0u)),
        corner_hash(seed, cell + vec2u(0u, 1u)),
        corner_hash(seed, cell + 1u),
    );
}

fn slope(bits: u32, offset: vec2f) -> f32 {
    let t = signed_unit(bits << 1u);
    return t * (2.0 - abs(t)) * offset.x + select(1.0 - t * t, t * t - 1.0, bits >= 0x80000000u) * offset.y;
}

fn interpolate(values: vec4f, at: vec2f) -> f32 {
    let eased = at * at * at * (at * (at * 6.0 - 15.0) + 10.0);
    let sides = values.xz + (values.yw - values.xz) * eased.x;
    return sides.x + (sides.y - sides.x) * eased.y;
}

fn perlin(h: vec4u, at: vec2f) -> f32 {
    let slopes = vec4f(slope(h.x, at), slope(h.y, at - vec2f(1.0, 0.0)), slope(h.z, at - vec2f(0.0, 1.0)), slope(h.w, at - 1.0));
    return interpolate(slopes, at) * (4.0 / 3.0);
}

fn value(h: vec4u, at: vec2f) -> f32 {
    return interpolate(vec4f(signed_unit(h.x), signed_unit(h.y), signed_unit(h.z), signed_unit(h.w)), at);
}

fn simplex_corner(bits: u32, skewed: vec2f) -> f32 {
    let offset = skewed - (skewed.x + skewed.y) * UNSKEW;
    let falloff = max(0.5 - dot(offset, offset), 0.0);
    return (falloff * falloff) * (falloff * falloff) * dot(vec2f(signed_unit(bits), signed_unit(bits << 8u)), offset);
}

fn simplex(h: vec4u, at: vec2f) -> f32 {
    let middle = simplex_corner(select(h.z, h.y, at.x > at.y), at - select(vec2f(0.0, 1.0), vec2f(1.0, 0.0), at.x > at.y));
    return (simplex_corner(h.x, at) + middle + simplex_corner(h.w, at - 1.0)) * 70.0;
}

fn open_simplex_corner(seed: u32, cell: vec2u, at: vec2f, corner: vec2i) -> f32 {
    let skewed = at - vec2f(corner);
    let offset = skewed - (skewed.x + skewed.y) * UNSKEW;
    let falloff = max(2.0 / 3.0 - dot(offset, offset), 0.0);
    // Eight directions: both ways along each axis, then the diagonals.
    let direction = corner_hash(seed, cell + bitcast<vec2u>(corner)) >> 29u;
    let signs = select(vec2f(1.0), vec2f(-1.0), (vec2u(direction) & vec2u(1u, 2u)) != vec2u(0u));
    let along_axis = signs.x * select(offset.x, offset.y, direction >= 2u);
    return (falloff * falloff) * (falloff * falloff) * select(along_axis, dot(signs, offset) * 0.7071067812, direction >= 4u);
}

// Only the cell's diagonal and one corner on each side of it can be in reach.
fn open_simplex(seed: u32, cell: vec2u, at: vec2f) -> f32 {
    var east = select(vec2i(-1, 0), vec2i(1, 0), 2.0 * at.x > at.y);
    var south = select(vec2i(0, -1), vec2i(0, 1), 2.0 * at.y > at.x);
    if at.x + at.y >= 1.0 {
        east = select(vec2i(0, 1), vec2i(2, 1), 2.0 * at.x > at.y + 1.0);
        south = select(vec2i(1, 0), vec2i(1, 2), 2.0 * at.y > at.x + 1.0);
    }
    let diagonal = open_simplex_corner(seed, cell, at, vec2i(0)) + open_simplex_corner(seed, cell, at, vec2i(1));
    return (diagonal + open_simplex_corner(seed, cell, at, east) + open_simplex_corner(seed, cell, at, south)) / 0.0542829529;
}

fn basis(seed: u32, phase: vec2u) -> f32 {
    let cell = phase >> vec2u(20u);
    let at = vec2f(phase & vec2u(0xfffffu)) / 1048576.0;
    switch args.basis {
        case 0u: { return perlin(corners(seed, cell), at); }
        case 1u: { return simplex(corners(seed, cell), at); }
        case 2u: { return open_simplex(seed, cell, at); }
        default: { return value(corners(seed, cell), at); }
    }
}

fn kernel(p: vec2i) -> f32 {
    let lines = args.window.z + args.window.w;
    let line = p - args.window.xy + vec2i(3, 3 + args.window.z);
    var sum = 0.0;
    var gain = 1.0;
    for (var octave = 0; octave < args.octaves; octave++) {
        let start = octave * (3 + 2 * lines);
        let weight = table_f32(start + 1);
        let visibility = table_f32(start + 2);
        var n = 0.0;
        if visibility > 0.0 {
            let u = table_u32(start + line.x) + table_u32(start + line.y);
            let v = table_u32(start + lines + line.x) + table_u32(start + lines + line.y);
            n = basis(table_u32(start), vec2u(u, v));
        }
        switch args.fractal {
            case 0u: { sum += weight * visibility * n; }
            case 1u: {
                let ridge = 1.0 - abs(n);
                let signal = lerp(args.mean_ridge, ridge * ridge, visibility) * gain;
                sum += weight * signal;
                gain = lerp(2.0 * signal - 1.44 * signal * signal * signal, saturate(2.0 * signal), visibility);
            }
            case 2u: { sum += weight * lerp(args.mean_size, abs(n), visibility); }
            default: {
                sum += weight * visibility * n * gain;
                gain = saturate(gain * (0.95 + visibility * n));
            }
        }
    }
    return sum;
}
