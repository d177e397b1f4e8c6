//! Makes a gradient from the colours of a photograph.
//!
//! The pixels are sorted into *clusters* of like colour, by k-means. Each cluster becomes a stop, with as much of the
//! gradient as it has of the picture. A mean for each brightness would mix green grass and red rock into brown.

use std::path::Path;

use glam::DVec3;
use image::RgbaImage;

use super::{Color, Gradient};
use crate::compute::math;
use crate::formats::read_color_image;
use crate::{Error, Result};

const MAX_CLUSTERS: usize = 20;
/// About this many pixels are enough to find the clusters.
const SAMPLED_PIXELS: usize = 20_000;
/// A pixel with less alpha than this is left out.
const LEAST_ALPHA: u8 = 128;
/// A cluster with less of the picture than this is left out, so that a red car does not paint the hills.
const LEAST_SHARE: f64 = 0.01;
const REFINEMENTS: usize = 12;
/// A difference in hue or saturation counts this many times as much as one in brightness. The colours of ground differ
/// far less than its light and shade do.
const CHROMA_GAIN: f64 = 2.5;

struct Cluster {
    /// The mean colour, as [`stretched`] gives it.
    mean: DVec3,
    count: usize,
}

impl Gradient {
    /// Returns a gradient of the colours in an image file. It runs from the darkest of them to the lightest.
    pub fn from_photograph(path: &Path) -> Result<Self> {
        let points = sample(&read_color_image(path)?);
        if points.is_empty() {
            return Err(Error::file(path, "it has no colours to take: every pixel is transparent"));
        }
        let mut clusters = cluster(&points);
        clusters.retain(|cluster| cluster.count as f64 >= LEAST_SHARE * points.len() as f64);
        put_in_order(&mut clusters);

        // A stop lies in the middle of its cluster's share, and the outermost are then stretched to the two ends.
        let mut place = 0.0;
        let mut places = vec![place];
        places.extend(clusters.windows(2).map(|pair| {
            place += (pair[0].count + pair[1].count) as f64;
            place
        }));
        let stop = |(at, cluster): (&f64, &Cluster)| {
            let [red, green, blue] =
                stretched(cluster.mean, 1.0 / CHROMA_GAIN).to_array().map(|level| level.round() as u8);
            ((1e3 * at / place.max(1.0)).round() / 1e3, Color([red, green, blue, u8::MAX]))
        };
        Ok(Self(places.iter().zip(&clusters).map(stop).collect()))
    }
}

fn luma(color: DVec3) -> f64 {
    color.dot(Color::LUMA_WEIGHTS.map(f64::from).into())
}

/// Multiplies a colour's difference from the grey of the same luma.
fn stretched(color: DVec3, gain: f64) -> DVec3 {
    luma(color) + gain * (color - luma(color))
}

/// Returns the colours of a fair sample of the opaque pixels.
fn sample(image: &RgbaImage) -> Vec<DVec3> {
    let opaque = || image.enumerate_pixels().filter(|(_, _, pixel)| pixel[Color::ALPHA_CHANNEL] >= LEAST_ALPHA);
    let one_in = opaque().count().div_ceil(SAMPLED_PIXELS) as u32;
    // Every nth pixel could fall on the same few columns.
    let chosen = opaque().filter(|&(x, y, _)| math::hash(0, x as i32, y as i32).is_multiple_of(one_in));
    chosen
        .map(|(_, _, pixel)| stretched(DVec3::new(pixel[0].into(), pixel[1].into(), pixel[2].into()), CHROMA_GAIN))
        .collect()
}

/// Seeds the clusters as k-means++ does (Arthur and Vassilvitskii 2007), and refines them by Lloyd's method.
fn cluster(points: &[DVec3]) -> Vec<Cluster> {
    let mut clusters: Vec<Cluster> = Vec::new();
    let mut squared_distances = vec![f64::MAX; points.len()];
    let mut next = Some(points[0]);
    while let Some(mean) = next.filter(|_| clusters.len() < MAX_CLUSTERS) {
        clusters.push(Cluster { mean, count: 0 });
        for (nearest, point) in squared_distances.iter_mut().zip(points) {
            *nearest = nearest.min(point.distance_squared(mean));
        }
        // There is no next seed once every point lies on one.
        let mut left = squared_distances.iter().sum::<f64>() * math::uniform(0, clusters.len(), 0);
        let is_drawn = |distance: &f64| {
            left -= distance;
            left < 0.0
        };
        next = squared_distances.iter().position(is_drawn).map(|index| points[index]);
    }
    for _ in 0..REFINEMENTS {
        let mut totals = vec![(DVec3::ZERO, 0); clusters.len()];
        for point in points {
            let distances = clusters.iter().map(|cluster| point.distance_squared(cluster.mean)).enumerate();
            let nearest = distances.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index);
            totals[nearest] = (totals[nearest].0 + *point, totals[nearest].1 + 1);
        }
        totals.retain(|&(_, count)| count > 0);
        clusters = totals.into_iter().map(|(sum, count)| Cluster { mean: sum / count as f64, count }).collect();
    }
    clusters
}

/// Orders the clusters along a short path from the darkest to the lightest, so that neighbouring stops are alike.
fn put_in_order(clusters: &mut [Cluster]) {
    clusters.sort_by(|a, b| luma(a.mean).total_cmp(&luma(b.mean)));
    // This is the 2-opt method: it reverses a stretch of the path for as long as that shortens it.
    loop {
        let gap = |a: usize, b: usize| clusters[a].mean.distance(clusters[b].mean);
        let is_shorter_reversed = |&(first, last): &(usize, usize)| {
            gap(first - 1, last) + gap(first, last + 1) < gap(first - 1, first) + gap(last, last + 1) - 1e-9
        };
        let mut stretches = (1..clusters.len() - 1).flat_map(|last| (1..last).map(move |first| (first, last)));
        let Some((first, last)) = stretches.find(is_shorter_reversed) else { return };
        clusters[first..=last].reverse();
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::suites::Photo;

    fn ramp_of(size: [u32; 2], color: impl Fn(u32, u32) -> [u8; 4]) -> Result<Vec<(f64, Color)>> {
        Gradient::from_photograph(Photo::new(size, color).path()).map(|gradient| gradient.0)
    }

    #[test]
    fn hues_of_one_brightness_stay_apart_and_transparent_pixels_are_left_out() {
        let (grass, rock, hidden) = ([70, 100, 50, 255], [150, 77, 50, 255], [255, 0, 255, 0]);
        let stops = ramp_of([300, 300], |x, _| [rock, hidden, grass][x as usize % 3]).unwrap();
        assert_eq!(stops, [(0.0, Color(grass)), (1.0, Color(rock))]);
    }

    #[test]
    fn each_colour_has_as_much_of_the_ramp_as_of_the_picture() {
        // A grey level of 255 t² covers the share t of the picture that is darker.
        let grey = |share: f64| (255.0 * share * share).round() as u8;
        let stops =
            ramp_of([1000, 9], |x, _| [0, 0, 0, 255].map(|floor| grey(f64::from(x) / 999.0).max(floor))).unwrap();
        assert_eq!(stops.len(), MAX_CLUSTERS);
        for (at, color) in stops {
            assert!(color.0[0].abs_diff(grey(at)) < 20, "{color:?} at {at}");
        }
    }

    #[test]
    fn a_speck_of_another_colour_is_left_out() {
        let (grass, car) = ([70, 100, 50, 255], [230, 20, 20, 255]);
        let stops = ramp_of([100, 100], |x, y| if x.max(y) < 6 { car } else { grass }).unwrap();
        assert_eq!(stops, [(0.0, Color(grass))]);
    }

    #[test]
    fn one_colour_gives_one_stop_and_none_an_error() {
        assert_eq!(ramp_of([1, 1], |_, _| [1, 2, 3, 200]).unwrap(), [(0.0, Color([1, 2, 3, 255]))]);
        assert!(ramp_of([5, 5], |_, _| [9; 4]).unwrap_err().to_string().contains("every pixel is transparent"));
    }
}
