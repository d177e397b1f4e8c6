// Bright light is gathered down a chain of ever smaller pictures, spread back up it, and added to the frame.

@group(0) @binding(0) var source: texture_2d<f32>;
@group(0) @binding(1) var smoothly: sampler;
@group(0) @binding(2) var glare: texture_2d<f32>;
// The part of the whole picture that this frame is: its corner and its size.
@group(0) @binding(3) var<uniform> part: vec4f;

fn place(corner: Corner) -> vec2f {
    return corner.at * vec2f(0.5, -0.5) + 0.5;
}

fn around(corner: Corner) -> vec3f {
    let step = vec2f(1.0, -1.0).xxyy / vec2f(textureDimensions(source)).xyxy;
    var sum = vec3f(0.0);
    sum += textureSampleLevel(source, smoothly, place(corner) + step.xy, 0.0).rgb;
    sum += textureSampleLevel(source, smoothly, place(corner) + step.xw, 0.0).rgb;
    sum += textureSampleLevel(source, smoothly, place(corner) + step.zy, 0.0).rgb;
    sum += textureSampleLevel(source, smoothly, place(corner) + step.zw, 0.0).rgb;
    return 0.25 * sum;
}

@fragment
fn keep_bright(corner: Corner) -> @location(0) vec4f {
    return vec4f(clamp(around(corner) - 0.9, vec3f(0.0), vec3f(30.0)), 1.0);
}

@fragment
fn blur(corner: Corner) -> @location(0) vec4f {
    return vec4f(around(corner), 1.0);
}

@fragment
fn compose(corner: Corner) -> @location(0) vec4f {
    let bloom = textureSampleLevel(glare, smoothly, part.xy + place(corner) * part.zw, 0.0).rgb;
    let color = tone_mapped(textureLoad(source, vec2i(corner.clip.xy), 0).rgb + 0.045 * bloom);
    // A little dither hides the steps of the sky's slow gradients.
    let grain = fract(52.9829 * fract(dot(corner.clip.xy, vec2f(0.06711, 0.005837)))) - 0.5;
    return vec4f(color + 0.008 * grain * sqrt(color), 1.0);
}
