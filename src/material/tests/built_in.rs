//! Tests of the generated textures, and of what an export takes from them.

use std::sync::Arc;

use glam::{DVec2, Vec3};

use super::{appearance, materials, mean, slope};
use crate::material::map::{AREA, beside, index};
use crate::material::{Appearance, TEXELS, Texture};
use crate::node::{Color, Layer, Material, NormalConvention};

fn each_texture(check: impl Fn(&str, &Texture)) {
    for material in materials() {
        let textures = appearance(material).textures;
        check(&format!("close {material:?}"), &textures.close);
        check(&format!("wide {material:?}"), &textures.wide);
    }
}

fn correlation(a: impl Fn(usize) -> f32, b: impl Fn(usize) -> f32) -> f64 {
    let (mean_a, mean_b) = (mean((0..AREA).map(&a)), mean((0..AREA).map(&b)));
    let (a, b) = (|i| f64::from(a(i)) - mean_a, |i| f64::from(b(i)) - mean_b);
    let product = |x: &dyn Fn(usize) -> f64, y: &dyn Fn(usize) -> f64| mean((0..AREA).map(|i| x(i) * y(i)));
    product(&a, &b) / (product(&a, &a) * product(&b, &b)).sqrt()
}

#[test]
fn albedos_and_heights_have_their_stated_means() {
    each_texture(|name, texture| {
        for (channel, expected) in [64.0, 64.0, 64.0, 128.0].into_iter().enumerate() {
            let found = mean(texture.albedo_and_height.iter().map(|texel| texel[channel]));
            assert!((found - expected).abs() < 0.25, "{name} has a mean of {found} in channel {channel}");
        }
        let mut heights: Vec<u8> = texture.albedo_and_height.iter().map(|texel| texel[3]).collect();
        heights.sort_unstable();
        assert!(heights[AREA - AREA / 100] - heights[AREA / 100] > 170, "{name} uses few of the heights");
    });
}

#[test]
fn opposite_edges_differ_no_more_than_other_neighbours() {
    each_texture(|name, texture| {
        for (channel, (dx, dy)) in [1, 3].into_iter().flat_map(|channel| [(channel, (1, 0)), (channel, (0, 1))]) {
            let level = |i: usize| texture.albedo_and_height[i][channel];
            // The mean step from one column or row to the one before it.
            let step = |line: i32| {
                let texels = (0..TEXELS as i32).map(|along| index(dx * line + dy * along, dy * line + dx * along));
                mean(texels.map(|i| level(i).abs_diff(level(beside(i, -dx, -dy)))))
            };
            let largest_inside = (1..TEXELS as i32).map(step).fold(0.0, f64::max);
            assert!(step(0) < 1.1 * largest_inside, "{name} has a seam in channel {channel}");
        }
    });
}

#[test]
fn slopes_agree_with_heights() {
    each_texture(|name, texture| {
        let height = |i: usize| f32::from(texture.albedo_and_height[i][3]);
        for (axis, (dx, dy)) in [(1, 0), (0, 1)].into_iter().enumerate() {
            let rise = |i| height(beside(i, dx, dy)) - height(beside(i, -dx, -dy));
            let agreement = correlation(rise, |i| slope(texture.slope_and_roughness[i])[axis]);
            assert!(agreement > 0.8, "{name} has a correlation of {agreement} along axis {axis}");
        }
    });
}

#[test]
fn no_light_from_one_side_is_painted_in() {
    each_texture(|name, texture| {
        for axis in 0..2 {
            let brightness = |i: usize| f32::from(texture.albedo_and_height[i][1]);
            let lighting = correlation(brightness, |i| slope(texture.slope_and_roughness[i])[axis]);
            assert!(lighting.abs() < 0.15, "{name} has a correlation of {lighting} along axis {axis}");
        }
    });
}

#[test]
fn a_tint_moves_the_mean_and_keeps_the_detail() {
    let tinted = |alpha| Appearance::of(&Layer { tint: Color([255, 128, 0, alpha]), ..Layer::of("a", Material::Sand) });
    let (own, orange) = (appearance(Material::Sand), Vec3::new(1.0, 0.215_86, 0.0));
    assert!(tinted(255).albedo.abs_diff_eq(orange, 1e-4));
    assert!(tinted(51).albedo.abs_diff_eq(0.8 * own.albedo + 0.2 * orange, 1e-4));
    assert!(Arc::ptr_eq(&tinted(255).textures, &own.textures));
}

#[test]
fn a_bake_keeps_the_mean_and_loses_detail_as_its_footprint_grows() {
    let textures = appearance(Material::Scree).textures;
    let places = || (0..40_000).map(|i| DVec2::new(f64::from(i % 200) * 7.31, f64::from(i / 200) * 6.17) - 700.0);
    let deviations = [0.001, 0.05, 0.5, 4.0].map(|footprint_m| {
        let multiples: Vec<f32> = places().map(|place| textures.albedo_multiple_at(place, footprint_m).y).collect();
        assert!((mean(multiples.iter().copied()) - 1.0).abs() < 0.01);
        mean(multiples.iter().map(|multiple| (multiple - 1.0).abs()))
    });
    assert!(deviations.is_sorted_by(|finer, coarser| finer > coarser) && deviations[3] > 0.0, "{deviations:?}");
    assert!(places().all(|place| textures.albedo_multiple_at(place, 15.0) == Vec3::ONE));
}

#[test]
fn a_bake_does_not_repeat_with_its_texture() {
    let textures = appearance(Material::Grass).textures;
    let row = |shift_m: f32| {
        let textures = &textures;
        move |i: usize| textures.albedo_multiple_at(DVec2::new(i as f64 + f64::from(shift_m), 0.0), 1.0).y
    };
    assert!(correlation(row(0.0), row(textures.wide.size_m)) < 0.35);
}

#[test]
fn the_two_normal_conventions_differ_in_green_alone() {
    let gravel = appearance(Material::Gravel);
    let [open_gl, direct_x] = [NormalConvention::OpenGl, NormalConvention::DirectX].map(|way| gravel.maps(way));
    for (a, b) in open_gl.normal.iter().zip(&direct_x.normal) {
        assert!(a[0] == b[0] && a[2] == b[2] && a[1].abs_diff(255 - b[1]) <= 1);
    }
    // Ground that falls towards the top of the picture faces it, and so is green in OpenGL's convention.
    let height = |i: usize| f32::from(open_gl.height[i]);
    assert!(correlation(|i| height(beside(i, 0, 1)) - height(beside(i, 0, -1)), |i| open_gl.normal[i][1].into()) > 0.8);
}
