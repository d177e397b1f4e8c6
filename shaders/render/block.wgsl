// The layout of a block's textures and mesh, on which baking and drawing must agree.

// The slices of a block's baked texture.
// The slope east and south (xy), the height above the mesh (z), and the hollowness (w).
const SHAPE_SLICE = 0;
// The horizon's slope (x), the sky's visibility (y), the cover (z), and for the children the far horizon's slope (w).
const LIGHT_SLICE = 1;
// The water's velocity (xy), and how wet it makes its margin (z). Only a block with a water output has this slice.
const WATER_SLICE = 2;

// Returns the texture coordinates of a position, given in cells from the block's north-west corner. Samples lie on
// the block's edges, but texel centres lie half a texel inside the texture's edges:
//
//     uv = (cell + 1/2) / (BLOCK_CELLS + 1)
fn block_uv(cell: vec2f) -> vec2f {
    return (cell + 0.5) / f32(BLOCK_CELLS + 1);
}

// Returns the barycentric weights of a quad's north-west, north-east, south-west and south-east corners at (u, v),
// which each run from 0 to 1. The quad is cut from north-east to south-west, as `grid_indices` in draw.rs cuts it:
//
//     (1 - u - v, u, v, 0)             where u + v <= 1
//     (0, 1 - v, 1 - u, u + v - 1)     elsewhere
fn triangle_weights(uv: vec2f) -> vec4f {
    let past_diagonal = uv.x + uv.y - 1.0;
    let north_west_half = vec4f(-past_diagonal, uv.x, uv.y, 0.0);
    let south_east_half = vec4f(0.0, 1.0 - uv.y, 1.0 - uv.x, past_diagonal);
    return select(north_west_half, south_east_half, past_diagonal > 0.0);
}
