//! Reads and writes samples with no header, north row first. `.r32` holds metres as little-endian `f32`, and `.r16` and
//! `.raw` hold grey levels as little-endian `u16`.

use std::io::{Read, Seek, SeekFrom, Write};

use super::failure::Failure;
use super::format::Format;
use super::input::InputStream;
use super::raster::{Bands, Raster};
use super::reader::{Header, SampleReader, Units};
use crate::field::Window;

/// Returns a header worked out from the file's length, and a reader of the samples.
pub(super) fn open(
    input: Box<dyn InputStream>,
    file_bytes: u64,
    format: Format,
    width: Option<u32>,
) -> Result<(Header, SampleReader), Failure> {
    if format == Format::R32 {
        let size = infer_size(file_bytes, 4, width)?;
        return Ok((Header::new(size, Units::Length(1.0)), window_reader(input, size[0], f32::from_le_bytes)));
    }
    let [columns, rows] = infer_size(file_bytes, 2, width)?;
    let mut header = Header::new([columns, rows], Units::Levels(65_535.0));
    header.remarks.push(format!("it was read as {columns} × {rows} little-endian 16-bit samples, north row first"));
    Ok((header, window_reader(input, columns, |bytes| u16::from_le_bytes(bytes).into())))
}

/// Returns a reader for rows of `width` samples, each of which `decode` makes from `N` bytes.
pub(super) fn window_reader<const N: usize>(
    mut input: Box<dyn InputStream>,
    width: u32,
    decode: fn([u8; N]) -> f32,
) -> SampleReader {
    SampleReader::ByWindow(Box::new(move |window: Window, samples| {
        let mut encoded_row = vec![[0; N]; window.width as usize];
        for (row, y) in samples.chunks_mut(encoded_row.len()).zip(window.y as u64..) {
            input.seek(SeekFrom::Start((y * u64::from(width) + window.x as u64) * N as u64))?;
            input.read_exact(encoded_row.as_flattened_mut())?;
            row.iter_mut().zip(&encoded_row).for_each(|(sample, &bytes)| *sample = decode(bytes));
        }
        Ok(())
    }))
}

/// Returns the number of columns and rows. Without a `width`, the samples must make a square.
fn infer_size(file_bytes: u64, sample_bytes: u64, width: Option<u32>) -> Result<[u32; 2], Failure> {
    if file_bytes == 0 || !file_bytes.is_multiple_of(sample_bytes) {
        return Err(format!("its {file_bytes} bytes are not a whole number of {}-bit samples", 8 * sample_bytes).into());
    }
    let count = file_bytes / sample_bytes;
    let columns = width.map_or(count.isqrt(), u64::from);
    let fits = if width.is_some() { count.is_multiple_of(columns) } else { columns * columns == count };
    if fits {
        return Ok([columns, count / columns].map(|side| side.min(u32::MAX.into()) as u32));
    }
    let shape = width.map_or("a square".to_owned(), |width| format!("rows of {width}"));
    let advice = advice_on_size(file_bytes, sample_bytes);
    Err(format!("its {file_bytes} bytes are {count} samples, which do not make {shape}; {advice}").into())
}

/// Suggests the squarest sizes that a file of this length could have.
fn advice_on_size(file_bytes: u64, sample_bytes: u64) -> String {
    let count = file_bytes / sample_bytes;
    let row_counts = (2..=count.isqrt()).rev().filter(|rows| count.is_multiple_of(*rows));
    let sizes: Vec<String> = row_counts.take(3).map(|rows| format!("{} × {rows}", count / rows)).collect();
    let mut advice = if sizes.is_empty() {
        "the file may be cut short".to_owned()
    } else {
        format!("set the import's \"width\" (sizes that fit, either way round: {})", sizes.join(", "))
    };
    if sample_bytes == 2 && 4 * (file_bytes / 4).isqrt().pow(2) == file_bytes {
        advice += ". If the file is a square of 32-bit floats, rename it to end in .r32";
    }
    advice
}

/// Writes the samples and nothing else.
pub(super) fn write(file: &mut dyn Write, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    let mut bytes = Vec::new();
    raster.for_each_row(bands, |row| {
        if raster.format == Format::R32 {
            bytes.resize(4 * row[0].len(), 0);
            bytes.as_chunks_mut().0.iter_mut().zip(row[0]).for_each(|(bytes, sample)| *bytes = sample.to_le_bytes());
        } else {
            raster.quantize(row, u16::to_le_bytes, &mut bytes);
        }
        Ok(file.write_all(&bytes)?)
    })
}
