//! Tests of users' texture files, good and bad.

use std::f32::consts::TAU;
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Vec2, Vec3};
use image::{GrayImage, ImageBuffer, Luma, Rgb, RgbImage};
use tempfile::{TempDir, tempdir};

use super::{appearance, slope};
use crate::material::{Appearance, TEXELS};
use crate::node::{Color, Layer, Material, NormalConvention, TextureFiles};

fn saved(folder: &TempDir, name: &str, picture: impl Into<image::DynamicImage>) -> Option<PathBuf> {
    let path = folder.path().join(name);
    picture.into().save(&path).unwrap();
    Some(path)
}

fn layer(files: TextureFiles) -> Layer {
    Layer { files, texture_size_m: 5.0, ..Layer::of("yard", Material::Gravel) }
}

fn with_albedo(albedo: Option<PathBuf>) -> Appearance {
    Appearance::of(&layer(TextureFiles { albedo, ..TextureFiles::default() }))
}

#[test]
fn known_files_come_back_as_maps() {
    let folder = tempdir().unwrap();
    let colors = RgbImage::from_fn(512, 512, |x, y| Rgb([100 + (x / 5) as u8, 90 + (y / 6) as u8, 120]));
    let own = Appearance::of(&layer(TextureFiles {
        albedo: saved(&folder, "albedo.png", colors.clone()),
        // This is the unit vector (-0.36, 0.48, 0.8).
        normal: saved(&folder, "normal.png", RgbImage::from_pixel(3, 3, Rgb([82, 189, 230]))),
        roughness: saved(&folder, "roughness.jpg", GrayImage::from_pixel(40, 40, Luma([77]))),
        height: None,
    }));
    let maps = own.maps(NormalConvention::OpenGl);
    let near = |a: &[u8], b: &[u8]| a.iter().zip(b).all(|(a, b)| a.abs_diff(*b) <= 1);
    assert!(own.problems.is_empty() && own.textures.close.size_m == 5.0);
    assert!(near(maps.albedo.as_flattened(), colors.as_raw()));
    assert!(maps.normal.iter().all(|normal| near(normal, &[82, 189, 230])));
    assert!(slope(own.textures.close.slope_and_roughness[0]).abs_diff_eq(Vec2::new(0.45, 0.6), 0.02));
    assert!(maps.roughness.iter().all(|&roughness| near(&[roughness], &[77])));
    assert!(maps.height.iter().all(|&height| height == 128));
}

#[test]
fn a_large_picture_is_averaged_in_linear_light() {
    let folder = tempdir().unwrap();
    let checks = GrayImage::from_fn(1024, 1024, |x, y| Luma([255 * ((x + y) % 2) as u8]));
    let own = with_albedo(saved(&folder, "checks.png", checks));
    assert!(own.albedo.abs_diff_eq(Vec3::splat(0.5), 1e-3));
    assert!(own.textures.close.albedo_and_height.iter().all(|texel| texel[..3] == [64; 3]));
}

#[test]
fn an_oblong_picture_keeps_its_width_and_proportions() {
    let folder = tempdir().unwrap();
    for (width, height, size_m) in [(300, 150, 5.0), (150, 300, 10.0)] {
        let square = GrayImage::from_fn(width, height, |x, y| Luma([if x.max(y) < 75 { 200 } else { 100 }]));
        let own = with_albedo(saved(&folder, &format!("{width}.png"), square));
        let maps = own.maps(NormalConvention::OpenGl);
        let bright =
            |step: usize| (1..TEXELS).take_while(|i| maps.albedo[(TEXELS + 1) + (i - 1) * step][0] > 150).count();
        assert_eq!((own.textures.close.size_m, bright(1), bright(TEXELS)), (size_m, 127, 127));
    }
}

#[test]
fn a_height_file_gives_the_normal_and_the_material_gives_the_rest() {
    let folder = tempdir().unwrap();
    let phase = |x: f32| TAU * x / 128.0;
    let waves = ImageBuffer::from_fn(512, 512, |x, _| Luma([(32_767.0 * (1.0 + phase(x as f32).sin())) as u16]));
    let own = Appearance::of(&layer(TextureFiles { height: saved(&folder, "h.png", waves), ..Default::default() }));
    let gravel = appearance(Material::Gravel);
    let (close, built_in) = (&own.textures.close, &gravel.textures.close);
    for x in 0..TEXELS {
        // The waves are 10 texels high.
        let expected = Vec2::new(10.0 * phase(1.0) * phase(x as f32).cos(), 0.0);
        assert!(slope(close.slope_and_roughness[x]).abs_diff_eq(expected, 0.012));
        assert_eq!(close.albedo_and_height[x][..3], built_in.albedo_and_height[x][..3]);
        assert_eq!(close.slope_and_roughness[x][2], built_in.slope_and_roughness[x][2]);
    }
    assert_eq!((own.albedo, close.size_m), (gravel.albedo, 5.0));
}

#[test]
fn a_black_picture_can_be_tinted() {
    let folder = tempdir().unwrap();
    let files = TextureFiles { albedo: saved(&folder, "black.png", GrayImage::new(1, 1)), ..Default::default() };
    let own = Appearance::of(&Layer { tint: Color([200, 100, 50, 255]), ..layer(files) });
    assert!(own.maps(NormalConvention::OpenGl).albedo.iter().all(|&texel| texel == [200, 100, 50]));
}

#[test]
fn a_bad_albedo_is_named_and_the_layer_shows_its_tint() {
    let folder = tempdir().unwrap();
    let path = |name: &str| folder.path().join(name);
    let speckles = GrayImage::from_fn(64, 64, |x, y| Luma([(x * x * 7 + y * y * 13) as u8]));
    let whole = |name| std::fs::read(saved(&folder, name, speckles.clone()).unwrap()).unwrap();
    let (png, jpeg) = (whole("whole.png"), whole("whole.jpg"));
    saved(&folder, "long.png", GrayImage::new(40_000, 1));
    // A JPEG's frame header gives its height and width, and has no checksum.
    let mut vast = jpeg.clone();
    let frame = vast.windows(2).position(|marker| marker == [0xff, 0xc0]).unwrap();
    vast[frame + 5..frame + 9].fill(0xf0);
    let (short_png, short_jpeg) = (&png[..png.len() / 2], &jpeg[..jpeg.len() - 99]);
    for (name, bytes) in
        [("text.txt", &b"words"[..]), ("cut.png", short_png), ("cut.jpg", short_jpeg), ("vast.jpg", &vast)]
    {
        std::fs::write(path(name), bytes).unwrap();
    }
    for (name, cause) in [
        ("missing.png", "no such file"),
        ("", "it is a folder"),
        ("text.txt", "must be a PNG or a JPEG"),
        ("cut.png", "not a readable PNG"),
        ("cut.jpg", "cut short"),
        ("long.png", "40000 × 1 pixels"),
        ("vast.jpg", "61680 × 61680"),
    ] {
        let plain = layer(TextureFiles { albedo: Some(path(name)), ..Default::default() });
        assert_eq!(Appearance::of(&plain).albedo, Material::Gravel.mean_albedo());
        let own = Appearance::of(&Layer { tint: Color([200, 100, 50, 255]), ..plain });
        let [problem] = &own.problems[..] else { panic!("{name} gives {:?}", own.problems) };
        assert!(problem.contains(name) && problem.contains(cause), "{problem}");
        assert!(own.maps(NormalConvention::OpenGl).albedo.iter().all(|&texel| texel == [200, 100, 50]));
    }
}

#[test]
fn another_bad_file_is_named_and_left_out() {
    let folder = tempdir().unwrap();
    let own = Appearance::of(&layer(TextureFiles { normal: Some(folder.path().join("n.png")), ..Default::default() }));
    assert!(own.problems.len() == 1 && own.problems[0].contains("n.png"));
    assert!(Arc::ptr_eq(&own.textures, &appearance(Material::Gravel).textures));
}

#[test]
fn a_changed_file_is_read_again() {
    let folder = tempdir().unwrap();
    let path = saved(&folder, "a.png", GrayImage::from_pixel(1, 1, Luma([255])));
    assert!(with_albedo(path.clone()).albedo.abs_diff_eq(Vec3::ONE, 1e-4));
    saved(&folder, "a.png", RgbImage::from_pixel(30, 30, Rgb([128; 3])));
    assert!(with_albedo(path).albedo.abs_diff_eq(Vec3::splat(0.215_86), 1e-4));
}
