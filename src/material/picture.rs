//! Reads a user's PNG or JPEG, and resamples it to the size of a texture.

use std::path::Path;

use glam::Vec3;

use super::TEXELS;
use super::map::Map;
use crate::Result;
use crate::formats::read_texture_image;
use crate::formats::srgb;

/// The most times that an oblong picture is repeated to fill a square.
const MAX_REPEATS: usize = 8;

/// What a picture's levels stand for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Levels {
    /// Colours, which must be made linear before they are averaged.
    Srgb,
    /// Numbers from 0 to 1.
    Plain,
}

/// A picture that fills a texture.
pub(super) struct Picture {
    /// Linear values from 0 to 1.
    pub texels: Map<Vec3>,
    /// How many copies lie side by side. A tall picture has several, so that it keeps its proportions.
    pub repeats_across: usize,
}

impl Picture {
    pub fn read(path: &Path, levels: Levels) -> Result<Self> {
        let image = read_texture_image(path)?;
        let (bytes, kind) = (image.as_bytes(), image.color());
        let pixel_bytes = usize::from(kind.bytes_per_pixel());
        let channel_bytes = pixel_bytes / usize::from(kind.channel_count());
        let values = value_table(channel_bytes, levels);
        let channels = if kind.has_color() { [0, 1, 2] } else { [0; 3] };
        let pixel = |i: usize| {
            let level = |channel: usize| match bytes[i * pixel_bytes + channel * channel_bytes..][..channel_bytes] {
                [first, second] => u16::from_ne_bytes([first, second]),
                ref byte => byte[0].into(),
            };
            Vec3::from(channels.map(|channel| values[usize::from(level(channel))]))
        };
        Ok(Self::resampled(image.width() as usize, image.height() as usize, pixel))
    }

    fn resampled(width: usize, height: usize, pixel: impl Fn(usize) -> Vec3) -> Self {
        let repeats = |side: usize, other: usize| ((other + side / 2) / side).clamp(1, MAX_REPEATS);
        let repeats_across = repeats(width, height);
        let (columns, rows) = (taps(width, repeats_across), taps(height, repeats(height, width)));
        let texels = Map::from_fn(|i| {
            let row =
                |y: usize| columns[i % TEXELS].iter().map(|&(x, weight)| pixel(y * width + x) * weight).sum::<Vec3>();
            rows[i / TEXELS].iter().map(|&(y, weight)| row(y) * weight).sum()
        });
        Self { texels, repeats_across }
    }
}

/// Returns the linear value of every level that a channel of so many bytes can have.
fn value_table(channel_bytes: usize, levels: Levels) -> Vec<f32> {
    let top = (1_u32 << (8 * channel_bytes)) - 1;
    let shares = (0..=top).map(|level| level as f32 / top as f32);
    shares.map(|share| if levels == Levels::Srgb { srgb::to_linear(share) } else { share }).collect()
}

/// Returns, for each texel along a side, the pixels that it is made of and their weights. A texel is the mean over its
/// own width or a pixel's, whichever is more. That averages areas when shrinking, and interpolates when enlarging.
fn taps(pixels: usize, repeats: usize) -> Vec<Vec<(usize, f32)>> {
    let step = (pixels * repeats) as f64 / TEXELS as f64;
    let span = step.max(1.0);
    let of_texel = |texel: usize| {
        let start = (texel as f64 + 0.5) * step - 0.5 * span;
        let overlap = |pixel: f64| (pixel + 1.0).min(start + span) - pixel.max(start);
        (start.floor() as i64..(start + span).ceil() as i64)
            .map(|pixel| (pixel.rem_euclid(pixels as i64) as usize, (overlap(pixel as f64) / span) as f32))
            .collect()
    };
    (0..TEXELS).map(of_texel).collect()
}
