// Works out the surface of the land from the weights of its layers.
//
// Every layer adds to the mean colour, as in a build's baked albedo. The two heaviest also give their textures, which
// multiply that colour, and whichever of the two stands higher at a point wins there.

struct Ground {
    surface: Surface,
    // The share of the sky that the material's own bumps leave in view.
    openness: f32,
}

// How strongly the heights of two layers tip the balance between them. At this gain, a layer wins about as much ground
// as its weight says.
const HEIGHT_GAIN = 6.0;
// The roughness of land whose textures are not looked up.
const PLAIN_ROUGHNESS = 0.9;

fn four_weights(slice: i32, cell: vec2f, morph: f32) -> vec4f {
    if slice >= WEIGHT_SLICES {
        return vec4f(0.0);
    }
    return sample_maps(frame.first_weight_slice + slice, cell, morph);
}

// Returns the weights of the graph's layers at a cell, four to a column.
fn sample_weights(cell: vec2f, morph: f32) -> mat4x4f {
    return mat4x4f(
        four_weights(0, cell, morph), four_weights(1, cell, morph),
        four_weights(2, cell, morph), four_weights(3, cell, morph),
    );
}

// Returns a layer's mean colour, moved towards the graph's color output.
fn layer_color(layer: i32, graph_color: vec4f) -> vec3f {
    let own = frame.layer_colors[layer];
    return mix(own.rgb, graph_color.rgb, own.a * graph_color.a);
}

struct Mixture {
    color: vec3f,
    // The three heaviest layers, each as its weight in steps of 1/4096, times MAX_LAYERS, plus its number.
    ranking: vec3f,
}

fn with_layer(mixture: Mixture, layer: i32, weight: f32, graph_color: vec4f) -> Mixture {
    let entry = round(weight * 4096.0) * MAX_LAYERS + f32(layer);
    let top = mixture.ranking;
    let ranking = vec3f(max(top.x, entry), clamp(entry, top.y, top.x), clamp(entry, top.z, top.y));
    return Mixture(mixture.color + weight * layer_color(layer, graph_color), ranking);
}

fn with_four_layers(mixture: Mixture, first: i32, weights: vec4f, graph_color: vec4f) -> Mixture {
    let two = with_layer(with_layer(mixture, first, weights.x, graph_color), first + 1, weights.y, graph_color);
    return with_layer(with_layer(two, first + 2, weights.z, graph_color), first + 3, weights.w, graph_color);
}

fn mixture_of(weights: mat4x4f, graph_color: vec4f) -> Mixture {
    var mixture = with_four_layers(Mixture(), 0, weights[0], graph_color);
    if WEIGHT_SLICES != 1 {
        mixture = with_four_layers(mixture, 4, weights[1], graph_color);
    }
    if WEIGHT_SLICES > 2 {
        mixture = with_four_layers(with_four_layers(mixture, 8, weights[2], graph_color), 12, weights[3], graph_color);
    }
    return mixture;
}

// Returns the ground in its mean colour, with a little noise in place of textures.
fn plain_ground(site: Site, weights: mat4x4f) -> Ground {
    let color = mixture_of(weights, site.color).color;
    let grain = 1.0 + (0.12 * site.noise.medium.y + 0.14 * site.noise.fine.y) * (1.0 - color.b);
    return Ground(Surface(color * grain, PLAIN_ROUGHNESS, normal_from_slope(site.baked.slope)), 0.85);
}

// Returns the ground with the textures of its two heaviest layers. Their weights count only by how far they exceed the
// third's, so a layer fades out before another takes its place. With t the second's share, and h a texture's height:
//
//     logit(t') = contrast × (logit(t) + HEIGHT_GAIN (h₂ - h₁))
//
// The contrast falls as a pixel covers more ground, where the two are mixed within it.
fn textured_ground(site: Site, weights: mat4x4f, dither: f32) -> Ground {
    let mixture = mixture_of(weights, site.color);
    let layers = vec2i(mixture.ranking.xy % MAX_LAYERS);
    let ranked_weights = floor(mixture.ranking / MAX_LAYERS) / 4096.0;
    let excess = ranked_weights.xy - ranked_weights.z + vec2f(1e-4, 1e-9);
    let normal = normal_from_slope(site.baked.slope);
    let mapping = mapping_at(site, normal, dither);
    let first = sample_material(layers.x, mapping);
    let second = sample_material(layers.y, mapping);

    let contrast = mix(3.0, 1.2, saturate(0.45 + 0.15 * log2(site.footprint_m)));
    let logit = contrast * (log(excess.y / excess.x) + HEIGHT_GAIN * (second.height - first.height));
    let share = 1.0 / (1.0 + exp(-clamp(logit, -20.0, 20.0)));
    let gained = share * (excess.x + excess.y) - excess.y;
    let color = mixture.color + gained * (layer_color(layers.y, site.color) - layer_color(layers.x, site.color));
    let albedo = saturate(color * mix(first.albedo_multiple, second.albedo_multiple, share));

    let slope = mix(first.slope, second.slope, share);
    let gradient = slope.x * mapping.u_axis + slope.y * mapping.v_axis;
    let bumpy_normal = normalize(normal - (gradient - normal * dot(normal, gradient)));
    let roughness = mix(first.roughness, second.roughness, share);
    return Ground(Surface(albedo, roughness, bumpy_normal), mix(first.openness, second.openness, share));
}
