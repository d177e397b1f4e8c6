// The vertex shader of the passes that shade every pixel: the sky, the deferred passes and the bloom.

struct ScreenVertex {
    @builtin(position) position: vec4f,
    // Normalised device coordinates: from -1 to 1 across the picture, with y up.
    @location(0) ndc: vec2f,
}

// Makes one triangle that covers the picture. Its corners are (-1, -1), (3, -1) and (-1, 3).
fn covering_vertex(index: u32) -> ScreenVertex {
    let ndc = vec2f(vec2u(index & 1u, index >> 1u)) * 4.0 - 1.0;
    return ScreenVertex(vec4f(ndc, 0.0, 1.0), ndc);
}

@vertex
fn full_screen_vertex(@builtin(vertex_index) index: u32) -> ScreenVertex {
    return covering_vertex(index);
}
