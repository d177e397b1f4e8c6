//! Holds a colour image with ever smaller copies of it, so that any grid reads only a few pixels for each sample.

use image::{Rgba, RgbaImage};

use crate::compute::{Axis, Edge, zeroed};
use crate::node::Color;
use crate::nodes::prelude::*;

/// Where a lattice lies on the image, along one axis.
#[derive(Clone, Copy)]
pub(super) struct Placement {
    /// The pixel that lattice point 0 lies on.
    pub origin: f64,
    pub pixels_per_cell: f64,
}

/// The image, and then copies that each have half the width and height of the one before.
pub(super) struct Pyramid(Vec<RgbaImage>);

impl Memo for Pyramid {
    fn bytes(&self) -> usize {
        self.0.iter().map(|level| level.len()).sum()
    }
}

impl Pyramid {
    pub fn new(cx: &Context<'_>, image: RgbaImage) -> Result<Self> {
        let mut levels = vec![image];
        while let Some(last) = levels.last().filter(|last| last.width().max(last.height()) > 1) {
            cx.check_cancelled()?;
            levels.push(halved(last));
        }
        Ok(Self(levels))
    }

    /// Returns the image's width and height in pixels.
    pub fn size(&self) -> [u32; 2] {
        self.0[0].dimensions().into()
    }

    /// Resamples one channel to `window`. Red, green and blue come multiplied by alpha, so that the colour of a
    /// transparent pixel does not bleed into its neighbours. The outermost pixels repeat beyond the image.
    pub fn resample(
        &self,
        cx: &Context<'_>,
        channel: usize,
        window: Window,
        mut axes: [Placement; 2],
    ) -> Result<Plane> {
        let mut image = &self.0[0];
        for smaller in &self.0[1..] {
            if axes.iter().any(|axis| axis.pixels_per_cell < 2.0) {
                break;
            }
            image = smaller;
            axes = axes.map(|axis| Placement {
                origin: (axis.origin - 0.5) / 2.0,
                pixels_per_cell: axis.pixels_per_cell / 2.0,
            });
        }
        let size: [u32; 2] = image.dimensions().into();
        let axis =
            |index: usize| Axis { scale: axes[index].pixels_per_cell, edge: Edge::Clamp(0, size[index] as i32 - 1) };
        let resampling = Resampling::shifted(window, [0, 1].map(axis), axes.map(|axis| axis.origin));

        let read = resampling.source_window();
        let mut samples: Vec<f32> = zeroed(read.area())?;
        for (row, y) in samples.chunks_mut(read.width as usize).zip(read.y as u32..) {
            for (sample, x) in row.iter_mut().zip(read.x as u32..) {
                let pixel = Color(image[(x, y)].0);
                let level = if channel == Color::ALPHA_CHANNEL { 1.0 } else { pixel.channel(channel) };
                *sample = level * pixel.channel(Color::ALPHA_CHANNEL);
            }
        }
        resampling.apply(cx, &Plane::on_host(read, samples))
    }
}

/// Returns the image at half its size. A pixel lies midway between two of the larger image's along each axis.
fn halved(image: &RgbaImage) -> RgbaImage {
    /// A plain mean of two pixels would let fine stripes through as broad ones.
    const BINOMIAL: [u32; 4] = [1, 3, 3, 1];
    const TOTAL_WEIGHT: u32 = 64;
    let (width, height) = image.dimensions();
    RgbaImage::from_fn(width.div_ceil(2), height.div_ceil(2), |x, y| {
        let mut sums = [0; 4];
        for (row_weight, row) in BINOMIAL.into_iter().zip(2 * y..) {
            for (column_weight, column) in BINOMIAL.into_iter().zip(2 * x..) {
                let pixel = image[(column.clamp(1, width) - 1, row.clamp(1, height) - 1)];
                let [red, green, blue, alpha] = pixel.0.map(u32::from);
                let weight = row_weight * column_weight * alpha;
                sums = [sums[0] + weight * red, sums[1] + weight * green, sums[2] + weight * blue, sums[3] + weight];
            }
        }
        let rounded = |sum: u32, divisor: u32| ((sum + divisor / 2) / divisor.max(1)) as u8;
        let [red, green, blue, weight] = sums;
        Rgba([rounded(red, weight), rounded(green, weight), rounded(blue, weight), rounded(weight, TOTAL_WEIGHT)])
    })
}
