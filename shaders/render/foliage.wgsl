// Lights leaves and bark, in a plant and in the canopy of a wood.

// Light that has passed through a leaf is yellower than what it reflects.
const TRANSMITTED_TINT = vec3f(1.1, 1.1, 0.6);
// The shares of the sunlight that come back from other leaves, and from the ground.
const SCATTERED_TO_LEAVES = vec3f(0.075, 0.085, 0.035);
const SCATTERED_TO_BARK = vec3f(0.1, 0.088, 0.06);
// A leaf lets about as much light through as it reflects, so a whiter one would give out more than it gets.
const MAX_LEAF_ALBEDO = 0.38;
const MAX_BARK_ALBEDO = 0.68;

// Returns the light that foliage sends to the eye. Leaves face every way, so light wraps around a crown. They also let
// it through, most of all straight on, and pass it from one to another:
//
//     colour = albedo (sun V (wrapped n·s + transmitted) + A (sky + scattered sunlight))
//
// `sunlit` is the sun's share before the trees' own shadows, and `translucency` is 1 for a leaf and 0 for bark.
fn foliage_color(
    albedo: vec3f,
    facing_sun: f32,
    eye_along_sun: f32,
    visibility: Visibility,
    sunlit: f32,
    translucency: f32,
) -> vec3f {
    let wrap = 0.3 * translucency;
    let reflected = saturate((facing_sun + wrap) / (1.0 + wrap));
    let against_sun = saturate(0.5 - 0.5 * eye_along_sun);
    let transmitted = TRANSMITTED_TINT * (translucency * (0.06 + 0.45 * against_sun * against_sun * against_sun));
    let on_canopy = sunlit * saturate(0.25 + frame.toward_sun.y);
    let scattered = mix(SCATTERED_TO_BARK, SCATTERED_TO_LEAVES, translucency) * on_canopy;
    let sun = (reflected + transmitted) * visibility.sun + scattered * visibility.sky;
    let possible_albedo = min(albedo, vec3f(mix(MAX_BARK_ALBEDO, MAX_LEAF_ALBEDO, translucency)));
    return possible_albedo * (frame.sun_color * sun + frame.sky_color * visibility.sky);
}
