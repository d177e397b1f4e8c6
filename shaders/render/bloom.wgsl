// Bloom and tone mapping, the last steps of the fine path.
//
// The brightest light is blurred down a chain of ever smaller textures, summed back up the chain, and added to the
// frame. That gives a wide glow from only four lookups a pixel in each pass.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var clamp_sampler: sampler;
// The bloom of the whole picture.
@group(0) @binding(2) var bloom: texture_2d<f32>;
// The corner (xy) and the size (zw) of the region being drawn, as shares of the whole picture.
@group(0) @binding(3) var<uniform> region: vec4f;

fn screen_uv(pixel: ScreenVertex) -> vec2f {
    return pixel.ndc * vec2f(0.5, -0.5) + 0.5;
}

// Returns the mean of four bilinear lookups, each one texel away along a diagonal:
//
//     blurred(uv) = 1/4 Σ source(uv + (±1, ±1) / size)
fn blurred_source(pixel: ScreenVertex) -> vec3f {
    let uv = screen_uv(pixel);
    let offset = vec2f(1.0, -1.0).xxyy / vec2f(textureDimensions(source)).xyxy;
    var sum = vec3f(0.0);
    sum += textureSampleLevel(source, clamp_sampler, uv + offset.xy, 0.0).rgb;
    sum += textureSampleLevel(source, clamp_sampler, uv + offset.xw, 0.0).rgb;
    sum += textureSampleLevel(source, clamp_sampler, uv + offset.zy, 0.0).rgb;
    sum += textureSampleLevel(source, clamp_sampler, uv + offset.zw, 0.0).rgb;
    return 0.25 * sum;
}

// Keeps only the light that blooms: clamp(blurred - 0.9, 0, 30).
@fragment
fn threshold_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    return vec4f(clamp(blurred_source(pixel) - 0.9, vec3f(0.0), vec3f(30.0)), 1.0);
}

@fragment
fn blur_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    return vec4f(blurred_source(pixel), 1.0);
}

// Makes the final picture. Interleaved gradient noise, from -1/2 to 1/2, dithers it to hide banding in the sky:
//
//     c = tone_map(source + 0.045 bloom)
//     picture = c + 0.008 noise sqrt(c)
@fragment
fn composite_fragment(pixel: ScreenVertex) -> @location(0) vec4f {
    let glow = textureSampleLevel(bloom, clamp_sampler, region.xy + screen_uv(pixel) * region.zw, 0.0).rgb;
    let color = tone_map(textureLoad(source, vec2i(pixel.position.xy), 0).rgb + 0.045 * glow);
    let noise = fract(52.9829 * fract(dot(pixel.position.xy, vec2f(0.06711, 0.005837)))) - 0.5;
    return vec4f(color + 0.008 * noise * sqrt(color), 1.0);
}
