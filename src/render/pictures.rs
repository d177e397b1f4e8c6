//! Compares the fine shading path with reference pictures.
//!
//! Each test draws `tests/pictures/NAME.ron` as `orogeny render` does, and compares the result with `NAME.png` beside
//! it. The picture that it drew stays in `target/pictures`. docs/rendering.md says how to record a new reference.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use image::RgbImage;

use super::camera::Camera;
use super::capture::{Capture, VideoTiming};
use super::quality::{Quality, ShadingPath};
use super::subject::Subject;
use super::tests::renderer;
use crate::compute::Gpu;
use crate::suites::fresh_cpu;
use crate::{Graph, Monitor};

const SIZE: [u32; 2] = [320, 180];
/// Pictures are compared as the means of squares this wide. Drivers differ in single pixels, along edges and in
/// dither, and those differences largely cancel within a square. A change to the shading does not.
const SQUARE_PX: u32 = 4;
/// The mean difference that is allowed, out of 255. It catches a slight change to much of the picture.
const MAX_MEAN_DIFFERENCE: f64 = 0.25;
/// The same on a hardware GPU. The references come from a software adapter, and hardware may round differently.
const MAX_MEAN_DIFFERENCE_ON_HARDWARE: f64 = 1.0;
/// A square that differs by more than this, out of 255, is an outlier.
const OUTLIER_DIFFERENCE: f64 = 6.0;
/// The share of outliers that is allowed. It catches a strong change to a small part of the picture.
const MAX_OUTLIER_SHARE: f64 = 0.005;

/// Returns how far each square's mean colour differs between two pictures, in the channel that differs most.
fn square_differences(a: &RgbImage, b: &RgbImage) -> Vec<f64> {
    let columns = a.width().div_ceil(SQUARE_PX);
    let mut sums = vec![[0_i32; 3]; (columns * a.height().div_ceil(SQUARE_PX)) as usize];
    for (x, y, pixel) in a.enumerate_pixels() {
        let square = &mut sums[(y / SQUARE_PX * columns + x / SQUARE_PX) as usize];
        for (channel, sum) in square.iter_mut().enumerate() {
            *sum += i32::from(pixel[channel]) - i32::from(b[(x, y)][channel]);
        }
    }
    let largest = |[red, green, blue]: [i32; 3]| red.abs().max(green.abs()).max(blue.abs());
    sums.into_iter().map(|square| f64::from(largest(square)) / f64::from(SQUARE_PX.pow(2))).collect()
}

/// Describes how two pictures differ, if that is by more than the tolerance.
fn mismatch(actual: &RgbImage, reference: &RgbImage, max_mean: f64) -> Option<String> {
    if actual.dimensions() != reference.dimensions() {
        return Some(format!("its size is {:?}, not {:?}", actual.dimensions(), reference.dimensions()));
    }
    let differences = square_differences(actual, reference);
    let count = differences.len() as f64;
    let mean = differences.iter().sum::<f64>() / count;
    let outlier_share =
        differences.iter().filter(|&&difference| difference > OUTLIER_DIFFERENCE).count() as f64 / count;
    (mean > max_mean || outlier_share > MAX_OUTLIER_SHARE).then(|| {
        format!("the mean difference is {mean:.2} of 255, and {:.1}% of it differs strongly", 100.0 * outlier_share)
    })
}

/// Draws a graph at the quality that a hardware GPU starts on, and writes the picture to `path`.
fn draw(graph: Graph, path: &Path) {
    let camera = Camera::saved_in(&graph.view());
    let height = graph.output("height").unwrap().clone();
    let subject = Subject::new(graph, height);
    let capture = Capture { subject, camera, size: SIZE, quality: Quality::High, timing: VideoTiming::DEFAULT };
    assert!(capture.quality.shading_path() == ShadingPath::Fine, "these pictures must guard the fine shading path");
    capture.write(renderer(), &Arc::new(fresh_cpu(1 << 27)), path, &Monitor::default()).unwrap();
}

fn in_package(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn assert_matches_reference(name: &str) {
    let reference = in_package(&format!("tests/pictures/{name}.png"));
    let graph = Graph::open(reference.with_extension("ron")).unwrap();
    if !reference.exists() {
        let may_record = std::env::var_os("OROGENY_RECORD").is_some_and(|value| value == "1");
        assert!(may_record, "{} is missing; run with OROGENY_RECORD=1 to record it", reference.display());
        return draw(graph, &reference);
    }
    std::fs::create_dir_all(in_package("target/pictures")).unwrap();
    let actual = in_package(&format!("target/pictures/{name}.png"));
    draw(graph, &actual);
    let read = |path: &Path| image::open(path).unwrap().into_rgb8();
    let max_mean = if Gpu::for_tests().is_software { MAX_MEAN_DIFFERENCE } else { MAX_MEAN_DIFFERENCE_ON_HARDWARE };
    if let Some(how) = mismatch(&read(&actual), &read(&reference), max_mean) {
        panic!("{} does not match {}: {how}", actual.display(), reference.display());
    }
}

macro_rules! picture_tests {
    ($($name:ident),+) => {
        const TESTED_PICTURES: &[&str] = &[$(stringify!($name)),+];

        $(#[test]
        fn $name() {
            assert_matches_reference(stringify!($name));
        })+
    };
}

picture_tests!(
    mountains_from_afar,
    cliffs_close_up,
    color_output,
    water,
    trees_and_plane,
    low_sun,
    contours,
    clay,
    walker
);

#[test]
fn every_file_among_the_references_has_a_test() {
    for entry in std::fs::read_dir(in_package("tests/pictures")).unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        assert!(name.starts_with('.') || TESTED_PICTURES.contains(&name), "no test draws {}", path.display());
    }
}

#[test]
fn the_tolerance_allows_noise_but_not_a_slight_tint_or_a_small_spot() {
    let grey = |level: fn(u32, u32) -> u8| RgbImage::from_fn(SIZE[0], SIZE[1], |x, y| image::Rgb([level(x, y); 3]));
    let passes = |level| mismatch(&grey(level), &grey(|_, _| 100), MAX_MEAN_DIFFERENCE).is_none();
    assert!(passes(|x, y| if (x + y) % 2 == 0 { 96 } else { 104 }));
    assert!(!passes(|_, _| 101));
    assert!(!passes(|x, y| if x < 20 && y < 20 { 110 } else { 100 }));
}
