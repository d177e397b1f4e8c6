//! Reads a colour image, such as a photograph, from a PNG, a JPEG or a TIFF.

use std::path::Path;

use image::metadata::Orientation;
use image::{DynamicImage, ImageDecoder, RgbaImage};

use super::failure::Failure;
use super::format::Format;
use super::heightmap::{Heightmap, run_decoder};
use super::input::open_input;
use super::reader::ReadOptions;
use super::{jpeg, png, tiff};
use crate::compute::zeroed;
use crate::{Error, Result};

/// The most that a decoded texture may take. This holds 8192² pixels of any kind.
const MAX_TEXTURE_BYTES: u64 = 512 << 20;
const MAX_TEXTURE_SIDE: u32 = 32_768;

fn is_for_color_images(format: Format) -> bool {
    matches!(format, Format::Png | Format::Jpeg | Format::Tiff)
}

/// Returns the extensions of the files that [`read_color_image`] reads.
pub(crate) fn color_image_extensions() -> Vec<&'static str> {
    Format::extensions(is_for_color_images)
}

/// Returns the format that `path`'s extension picks, or an error if it is not one for colour images.
pub(crate) fn color_image_format(path: &Path) -> Result<Format> {
    Format::to_read(path).ok().filter(|&format| is_for_color_images(format)).ok_or_else(|| {
        Error::file(path, format!("a colour image's name must end in one of {}", color_image_extensions().join(", ")))
    })
}

/// Returns how many pixels the image has, without decoding them.
pub(crate) fn color_image_pixels(path: &Path) -> Result<u64> {
    Ok(Heightmap::open(path, ReadOptions::default())?.whole().area() as u64)
}

/// Returns the image upright, with 8 bits for each channel. Its colours are taken to be sRGB.
pub(crate) fn read_color_image(path: &Path) -> Result<RgbaImage> {
    let (input, file_bytes) = open_input(path)?;
    let format = color_image_format(path)?;
    run_decoder(path, || match format {
        _ if file_bytes == 0 => Err("the file is empty".into()),
        Format::Png => decode(png::color_decoder(input, file_bytes)?, "PNG").map(DynamicImage::into_rgba8),
        Format::Jpeg => decode(jpeg::color_decoder(input, file_bytes)?, "JPEG").map(DynamicImage::into_rgba8),
        _ => tiff::read_color(|| Ok(open_input(path)?.0), file_bytes),
    })
}

/// Returns a material's picture upright, with the channels and the depth that it was saved with.
pub(crate) fn read_texture_image(path: &Path) -> Result<DynamicImage> {
    let (input, file_bytes) = open_input(path)?;
    run_decoder(path, || match Format::to_read(path) {
        Ok(Format::Png) => decode(fit_for_a_texture(png::color_decoder(input, file_bytes)?)?, "PNG"),
        Ok(Format::Jpeg) => decode(fit_for_a_texture(jpeg::color_decoder(input, file_bytes)?)?, "JPEG"),
        _ => Err("a texture must be a PNG or a JPEG".into()),
    })
}

/// Returns the memory that [`read_texture_image`] would fill, without decoding anything.
pub(crate) fn texture_image_bytes(path: &Path) -> Result<u64> {
    let (input, file_bytes) = open_input(path)?;
    run_decoder(path, || match Format::to_read(path) {
        Ok(Format::Png) => Ok(fit_for_a_texture(png::color_decoder(input, file_bytes)?)?.total_bytes()),
        _ => Ok(fit_for_a_texture(jpeg::color_decoder(input, file_bytes)?)?.total_bytes()),
    })
}

fn fit_for_a_texture<D: ImageDecoder>(decoder: D) -> Result<D, Failure> {
    let (width, height) = decoder.dimensions();
    if decoder.total_bytes() > MAX_TEXTURE_BYTES || width.max(height) > MAX_TEXTURE_SIDE {
        return Err(format!("a texture cannot have {width} × {height} pixels; scale it to 8192² or less").into());
    }
    Ok(decoder)
}

fn decode(mut decoder: impl ImageDecoder, format: &str) -> Result<DynamicImage, Failure> {
    // A camera stores a picture as its sensor saw it, and notes which way is up.
    let orientation = decoder.orientation().unwrap_or(Orientation::NoTransforms);
    // The decoder would end the program if it had no room, so we try for the room first.
    zeroed::<u8>(decoder.total_bytes() as usize)?;
    let mut image =
        DynamicImage::from_decoder(decoder).map_err(|error| format!("it is not a readable {format}: {error}"))?;
    image.apply_orientation(orientation);
    Ok(image)
}

#[cfg(test)]
mod tests {
    use image::ImageEncoder;

    use super::*;

    #[test]
    fn a_textures_memory_is_known_from_its_header() {
        let folder = tempfile::tempdir().unwrap();
        for name in ["wide.png", "wide.jpg"] {
            let path = folder.path().join(name);
            image::RgbImage::new(300, 20).save(&path).unwrap();
            assert_eq!(texture_image_bytes(&path).unwrap(), 300 * 20 * 3);
        }
    }

    #[test]
    fn a_photograph_that_was_taken_sideways_is_turned_upright() {
        // This Exif block has one tag, which says to turn the picture a quarter clockwise.
        let exif = b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0";
        let white_on_the_left = image::RgbImage::from_fn(32, 16, |x, _| image::Rgb([if x < 16 { 255 } else { 0 }; 3]));
        let file = tempfile::Builder::new().suffix(".jpg").tempfile().unwrap();
        let mut encoder = image::codecs::jpeg::JpegEncoder::new(file.as_file());
        encoder.set_exif_metadata(exif.to_vec()).unwrap();
        white_on_the_left.write_with_encoder(encoder).unwrap();
        let upright = read_color_image(file.path()).unwrap();
        assert_eq!(upright.dimensions(), (16, 32));
        assert!(upright[(8, 4)].0[0] > 250 && upright[(8, 28)].0[0] < 5);
    }
}
