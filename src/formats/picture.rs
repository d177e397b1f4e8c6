//! The formats in which a rendered view is saved, and the encoders for still pictures and textures.

use std::io::{self, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::{ExtendedColorType, ImageEncoder};

use super::video::VideoCodec;
use crate::{Error, Result};

const JPEG_QUALITY: u8 = 90;

/// A format for a still picture.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum PictureFormat {
    Png,
    Jpeg,
}

/// Whether a rendered view is saved as a picture or a video, and in which format.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Medium {
    Picture(PictureFormat),
    Video(VideoCodec),
}

impl Medium {
    /// Returns the medium that `path`'s extension names, in upper or lower case.
    pub fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "png" => Ok(Self::Picture(PictureFormat::Png)),
            "jpg" | "jpeg" => Ok(Self::Picture(PictureFormat::Jpeg)),
            "mpg" | "mpeg" => Ok(Self::Video(VideoCodec::Mpeg2)),
            "mp4" => Ok(Self::Video(VideoCodec::H264)),
            _ => Err(Error::file(path, "a picture is written as .png or .jpg, and a video as .mp4 or .mpg")),
        }
    }
}

/// Writes a square of 8-bit grey or RGB `texels`, with the top row first, to `file` as a PNG.
pub(crate) fn encode_texture(file: &mut dyn Write, texels: &[u8], side: u32) -> io::Result<()> {
    let is_grey = texels.len() == (side * side) as usize;
    let color_type = if is_grey { ExtendedColorType::L8 } else { ExtendedColorType::Rgb8 };
    image::codecs::png::PngEncoder::new(file).write_image(texels, side, side, color_type).map_err(io::Error::other)
}

/// Writes `pixels`, which are 8-bit RGB with the top row first, to `file`.
pub(crate) fn encode(
    file: &mut dyn Write,
    format: PictureFormat,
    pixels: &[u8],
    [width, height]: [u32; 2],
) -> io::Result<()> {
    match format {
        PictureFormat::Png => image::codecs::png::PngEncoder::new(file)
            .write_image(pixels, width, height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other),
        PictureFormat::Jpeg => JpegEncoder::new_with_quality(file, JPEG_QUALITY)
            .write_image(pixels, width, height, ExtendedColorType::Rgb8)
            .map_err(io::Error::other),
    }
}
