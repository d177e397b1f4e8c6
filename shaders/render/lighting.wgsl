// Lights a surface. It is Lambert's diffuse reflection under a GGX coat, and the two share the light between them, so
// that no surface gives back more than it gets.
//
// n is the normal, v the direction to the eye, s that to the sun, and h the unit vector halfway between v and s.

// What a point is made of.
struct Surface {
    albedo: vec3f,
    roughness: f32,
    normal: vec3f,
}

// The shares of the two sources of light that reach a point.
struct Visibility {
    sun: f32,
    // The sky's share of all that the surface faces. The rest is land.
    sky: f32,
}

const MIN_ROUGHNESS = 0.3;

// Returns the share of the surface that has a coat. Rough ground is porous, and traps most of its own sheen.
fn coated_share(roughness: f32) -> f32 {
    return 1.0 - 0.75 * roughness * roughness;
}

// Returns the share of even light that the coat reflects to the eye. It is fitted from above to the integral of
// `coat_reflection`, for a smoothness m = 1 - roughness:
//
//     E = 0.022 + 0.03 m + (1 - n·v)³ (0.055 + 0.55 m²)
fn coat_albedo(roughness: f32, facing_eye: f32) -> f32 {
    let smoothness = 1.0 - roughness;
    let grazing = 1.0 - facing_eye;
    return 0.022 + 0.03 * smoothness + grazing * grazing * grazing * (0.055 + 0.55 * smoothness * smoothness);
}

// Returns π times the coat's BRDF. With α = roughness²:
//
//     D = α² / π (1 + (n·h)² (α² - 1))²            the GGX distribution of microfacets
//     V = 1 / 2 mix(2 (n·s)(n·v), n·s + n·v, α)    Hammon's form of Smith's masking
//     F = 0.04 + 0.96 (1 - v·h)⁵                   Schlick's form of the Fresnel term
fn coat_reflection(roughness: f32, normal: vec3f, to_eye: vec3f, facing_eye: f32, facing_sun: f32) -> f32 {
    let alpha = roughness * roughness;
    let between = to_eye + frame.toward_sun;
    let halfway = between * inverseSqrt(dot(between, between) + 1e-12);
    let alignment = saturate(dot(normal, halfway));
    let spread = 1.0 + alignment * alignment * (alpha * alpha - 1.0);
    let masking = 0.5 / mix(2.0 * facing_sun * facing_eye, facing_sun + facing_eye, alpha);
    let grazing = 1.0 - saturate(dot(to_eye, halfway));
    let fresnel = 0.04 + 0.96 * grazing * grazing * grazing * grazing * grazing;
    return alpha * alpha / (spread * spread) * masking * fresnel;
}

// Returns the light from the sky and from the land around, which is taken to have the surface's own albedo ρ. With A
// the sky's visibility, the sky's light bounces to and fro, and sums to a geometric series:
//
//     ambient = A sky / (1 - (1 - A) ρ) + (1 - A) ρ × sunlight on the land
fn ambient_light(surface: Surface, visibility: Visibility) -> vec3f {
    let sky = frame.sky_color + frame.sky_gradient * dot(surface.normal.xz, frame.sun_heading);
    // The land around a point in the shade is itself more often in the shade.
    let on_land = frame.sun_color * saturate(0.1 + frame.toward_sun.y) * (0.45 + 0.25 * visibility.sun);
    let returned = (1.0 - visibility.sky) * surface.albedo;
    return visibility.sky * sky / max(1.0 - returned, vec3f(1e-3)) + returned * on_land;
}

// Returns the light that a surface sends to the eye. With k the coated share:
//
//     colour = (1 - k E) albedo (sun n·s + ambient) + k (π D V F sun n·s + E ambient)
fn lit_color(surface: Surface, visibility: Visibility, to_eye: vec3f) -> vec3f {
    let roughness = max(surface.roughness, MIN_ROUGHNESS);
    // A bump may turn the normal away from the eye, although the surface is in view.
    let facing_eye = clamp(dot(surface.normal, to_eye), 0.05, 1.0);
    let facing_sun = saturate(dot(surface.normal, frame.toward_sun));
    let sun = frame.sun_color * (facing_sun * visibility.sun);
    let ambient = ambient_light(surface, visibility);
    let reflected = coat_albedo(roughness, facing_eye);
    let coat = coat_reflection(roughness, surface.normal, to_eye, facing_eye, facing_sun) * sun + reflected * ambient;
    return (1.0 - coated_share(roughness) * reflected) * surface.albedo * (sun + ambient)
        + coated_share(roughness) * coat;
}

// Returns the colour of a matt surface in the open, such as a wall of the world.
fn lit_in_the_open(albedo: vec3f, normal: vec3f) -> vec3f {
    return lit_color(Surface(albedo, 1.0, normal), Visibility(1.0, 0.5 + 0.5 * normal.y), normal);
}

// Returns the share of the sunlight that clears the horizon, whose slope towards the sun bake.wgsl stores. That needs
// no shadow map, and gives a soft edge at any distance:
//
//     V = smoothstep(-0.025, 0.025, tan(sun's elevation) - horizon's slope)
fn sun_visibility(horizon_slope: f32) -> f32 {
    return smoothstep(-0.025, 0.025, frame.sun_slope - horizon_slope);
}

// Returns the same share on open water, whose horizon is level.
fn sun_visibility_at_sea() -> f32 {
    return saturate(frame.sun_slope * 30.0);
}

// Returns the normal of ground that rises by `slope` towards the east and the south:
//
//     n = normalize(-dh/dx, 1, -dh/dz)
fn normal_from_slope(slope: vec2f) -> vec3f {
    return normalize(vec3f(-slope.x, 1.0, -slope.y));
}
