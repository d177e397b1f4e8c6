//! PNG: heightmaps in grey or packed into colours, and pictures.

use std::io::{self, BufRead, Cursor, Seek, Write};

use image::codecs::png::{CompressionType, FilterType, PngDecoder, PngEncoder};
use image::{DynamicImage, ExtendedColorType, ImageDecoder, ImageEncoder};

use super::Raster;

/// A small file can claim a vast picture.
const MAX_PIXELS: u64 = 32_769 * 32_769;

/// How a picture's colours stand for heights.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Packing {
    /// One channel, from black to white.
    Grey,
    Terrarium,
    Mapbox,
}

fn decoder<R: BufRead + Seek>(file: R) -> Result<PngDecoder<R>, String> {
    let decoder = PngDecoder::new(file).map_err(|error| format!("not a readable PNG: {error}"))?;
    let (width, height) = decoder.dimensions();
    if u64::from(width) * u64::from(height) > MAX_PIXELS {
        return Err(format!("a picture of {width} × {height} is too large to import"));
    }
    Ok(decoder)
}

/// Columns and rows, from the header alone.
pub(crate) fn size(file: impl BufRead + Seek) -> Result<[u32; 2], String> {
    decoder(file).map(|decoder| decoder.dimensions().into())
}

/// Without a `packing`, it is told from the colours. `band` counts from 1.
pub(crate) fn decode(bytes: &[u8], packing: Option<Packing>, band: u32) -> Result<Raster, String> {
    let image = DynamicImage::from_decoder(decoder(Cursor::new(bytes))?);
    let image = image.map_err(|error| format!("not a readable PNG: {error}"))?;
    let (width, height, bands) = (image.width(), image.height(), usize::from(image.color().channel_count()));
    if band as usize > bands {
        return Err(format!("there is no band {band}: the picture has {bands}"));
    }
    let is_wide = usize::from(image.color().bytes_per_pixel()) > bands;
    let colours = (bands >= 3 && !is_wide).then(|| image.as_bytes().chunks(bands).map(|p| [p[0], p[1], p[2]]));
    let packing = packing.unwrap_or_else(|| colours.clone().filter(|_| band == 1).map_or(Packing::Grey, guess_packing));
    let unpack = |to_metres: fn(f64) -> f64| {
        let colours = colours.ok_or("Terrarium and Mapbox heights need an 8-bit colour picture")?;
        let counts = colours.map(|[red, green, blue]| u32::from_be_bytes([0, red, green, blue]));
        let samples = counts.map(|count| to_metres(count.into()) as f32).collect();
        Ok(Raster { width, height, samples, white: None })
    };
    match packing {
        Packing::Terrarium => unpack(|count| count / 256.0 - 32_768.0),
        Packing::Mapbox => unpack(|count| count * 0.1 - 10_000.0),
        Packing::Grey if is_wide => {
            let values = image.as_bytes().as_chunks().0.iter().skip(band as usize - 1).step_by(bands);
            let samples = values.map(|&value| u16::from_ne_bytes(value).into()).collect();
            Ok(Raster { width, height, samples, white: Some(65_535.0) })
        }
        Packing::Grey => {
            let samples = image.as_bytes().iter().skip(band as usize - 1).step_by(bands).map(|&v| v.into()).collect();
            Ok(Raster { width, height, samples, white: Some(255.0) })
        }
    }
}

/// Heights on Earth keep the red of each packing within a narrow span, and a packed picture's blue is no copy of it.
fn guess_packing(colours: impl Iterator<Item = [u8; 3]> + Clone) -> Packing {
    let red_within = |low, high| colours.clone().all(|[red, _, _]| (low..=high).contains(&red));
    let blue_or_green_is_far =
        colours.clone().any(|[red, green, blue]| red.abs_diff(green).max(red.abs_diff(blue)) > 16);
    match blue_or_green_is_far {
        true if red_within(0, 2) => Packing::Mapbox,
        true if red_within(84, 163) => Packing::Terrarium,
        _ => Packing::Grey,
    }
}

pub(super) fn encode(
    file: &mut dyn Write,
    bytes: &[u8],
    [width, height]: [u32; 2],
    colour: ExtendedColorType,
) -> io::Result<()> {
    let encoder = PngEncoder::new_with_quality(file, CompressionType::Fast, FilterType::Adaptive);
    encoder.write_image(bytes, width, height, colour).map_err(|error| match error {
        image::ImageError::IoError(error) => error,
        other => io::Error::other(other),
    })
}

pub(crate) fn encode_grey16(file: &mut dyn Write, levels: &[u16], size: [u32; 2]) -> io::Result<()> {
    encode(file, bytemuck::cast_slice(levels), size, ExtendedColorType::L16)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn one_pixel(colour: [u8; 4]) -> Vec<u8> {
        let mut bytes = Vec::new();
        encode(&mut bytes, &colour, [1, 1], ExtendedColorType::Rgba8).unwrap();
        bytes
    }

    #[test]
    fn packed_colours_are_recognised_and_decode_to_their_published_heights() {
        assert_eq!(decode(&one_pixel([137, 219, 68, 255]), None, 1).unwrap().samples, [2523.0 + 68.0 / 256.0]);
        assert_eq!(decode(&one_pixel([1, 134, 160, 255]), None, 1).unwrap().samples, [0.0]);
        let grey = decode(&one_pixel([137, 137, 137, 255]), None, 1).unwrap();
        assert_eq!((grey.samples, grey.white), (vec![137.0], Some(255.0)));
    }

    #[test]
    fn bands_count_from_one() {
        let bytes = one_pixel([10, 20, 30, 40]);
        assert_eq!(decode(&bytes, Some(Packing::Grey), 4).unwrap().samples, [40.0]);
        assert!(decode(&bytes, None, 5).unwrap_err().contains("no band 5"));
    }

    #[test]
    fn all_sixteen_bits_survive_and_a_cut_file_is_refused() {
        let mut bytes = Vec::new();
        encode_grey16(&mut bytes, &[0, 1, 258, 65_535], [2, 2]).unwrap();
        assert_eq!(decode(&bytes, None, 1).unwrap().samples, [0.0, 1.0, 258.0, 65_535.0]);
        assert!(decode(&bytes[..bytes.len() - 30], None, 1).unwrap_err().contains("not a readable PNG"));
    }
}
