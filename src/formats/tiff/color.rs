//! Reads a TIFF as a colour image, one band at a time.

use image::RgbaImage;
use tiff::ColorType;

use super::chunks::unreadable;
use super::read::{decoder, nodata_value, open};
use crate::compute::zeroed;
use crate::field::Window;
use crate::formats::failure::Failure;
use crate::formats::input::InputStream;
use crate::formats::reader::{SampleReader, check_claimed_size};

/// Tiles that are left out of a file cost it almost nothing, so this is far beyond what compression alone can do.
const MAX_SAMPLES_PER_BYTE: u64 = 1 << 16;
/// This many rows are decoded at a time. It is a multiple of every usual tile's height.
const ROWS_AT_ONCE: u32 = 1024;
const ALPHA: usize = 3;

/// Reads the file that `reopen` opens. A pixel that has no data in any band is transparent.
pub(in crate::formats) fn read_color(
    reopen: impl Fn() -> Result<Box<dyn InputStream>, Failure>,
    file_bytes: u64,
) -> Result<RgbaImage, Failure> {
    let mut file = decoder(reopen()?)?;
    let (width, height) = file.dimensions()?;
    check_claimed_size([width, height], file_bytes, MAX_SAMPLES_PER_BYTE)?;
    let color = file.colortype().map_err(unreadable)?;
    let bands: &[u32] = match color {
        ColorType::RGBA(8 | 16) => &[1, 2, 3, 4],
        ColorType::RGB(8 | 16) | ColorType::Multiband { bit_depth: 8 | 16, num_samples: 3.. } => &[1, 2, 3],
        ColorType::Gray(8 | 16) | ColorType::Multiband { bit_depth: 8 | 16, .. } => &[1, 1, 1],
        _ => {
            return Err(
                format!("a TIFF of {color:?} cannot be read as colour; save it as RGB, with 8 or 16 bits").into()
            );
        }
    };
    let levels_per_byte = ((1_u32 << color.bit_depth()) / 255) as f32;
    let nodata = nodata_value(&mut file).unwrap_or_default() as f32;

    let mut pixels: Vec<[u8; 4]> = zeroed(width as usize * height as usize)?;
    for (channel, &band) in bands.iter().enumerate() {
        let (_, SampleReader::ByWindow(mut read)) = open(reopen()?, band)? else {
            return Err("it cannot be read by window".into());
        };
        for (index, rows) in pixels.chunks_mut(width as usize * ROWS_AT_ONCE as usize).enumerate() {
            let mut samples: Vec<f32> = zeroed(rows.len())?;
            let top = (index as u32 * ROWS_AT_ONCE) as i32;
            read(Window::new(0, top, width, (rows.len() / width as usize) as u32), &mut samples)?;
            for (pixel, sample) in rows.iter_mut().zip(samples) {
                // One band may have the value for no data by chance, while the others do not.
                let level = ((if sample.is_nan() { nodata } else { sample }) / levels_per_byte).round() as u8;
                if channel == ALPHA {
                    pixel[ALPHA] = level.min(pixel[ALPHA]);
                } else {
                    pixel[channel] = level;
                    pixel[ALPHA] |= if sample.is_nan() { 0 } else { u8::MAX };
                }
            }
        }
    }
    Ok(RgbaImage::from_raw(width, height, pixels.into_flattened()).ok_or("it is too large to hold")?)
}
