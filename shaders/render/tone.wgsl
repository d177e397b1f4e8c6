// A film-like curve: a slight toe, and highlights that roll off into white.
fn tone_mapped(color: vec3f) -> vec3f {
    let lit = max(color, vec3f(0.0));
    return saturate(lit * (lit * 1.06 + 0.075) / (lit * (lit + 0.62) + 0.095));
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
