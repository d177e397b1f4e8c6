// How a block is laid out, as baking and drawing both see it.

// Samples lie on a block's edges, and texels half a texel inside them.
fn texel_at(cell: vec2f) -> vec2f {
    return (cell + 0.5) / f32(BLOCK_CELLS + 1);
}

// Of a quad's north-west, north-east, south-west and south-east corners, at a place within it.
fn triangle_weights(t: vec2f) -> vec4f {
    let beyond = t.x + t.y - 1.0;
    return select(vec4f(-beyond, t.x, t.y, 0.0), vec4f(0.0, 1.0 - t.y, 1.0 - t.x, beyond), beyond > 0.0);
}
