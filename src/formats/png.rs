//! Reads and writes PNG.
//!
//! The png crate writes the file's structure, but we filter and compress the rows ourselves. That lets us use several
//! threads, and a compression strategy that suits heights.

use std::io::Write;

use image::ImageDecoder;
use image::codecs::png::PngDecoder;
use png::chunk::IDAT;
use png::{BitDepth, ColorType};
use zlib_rs::{Deflate, DeflateConfig, DeflateError, DeflateFlush, Strategy};

use super::failure::Failure;
use super::input::InputStream;
use super::pixels::Pixels;
use super::raster::{Bands, Content, Raster};
use super::reader::{Header, ReadOptions, SampleReader, Units, check_claimed_size};
use crate::compute::{Cpu, zeroed};

/// A byte holds eight one-bit samples, and deflate compresses at most 1032 bytes into one.
const MAX_SAMPLES_PER_BYTE: u64 = 8 * 1032;
/// Rows are gathered into pieces of about this size, which are compressed in parallel. The pieces do not depend on the
/// bands or on the number of threads, so neither do the file's bytes.
const PIECE_BYTES: usize = 1 << 17;
const PIECES_PER_BATCH: usize = 16;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty deflate block that is marked as the last.
const FINAL_DEFLATE_BLOCK: [u8; 2] = [0x03, 0x00];
/// The Adler-32 checksum of no bytes.
const INITIAL_CHECKSUM: u32 = 1;
/// The byte that starts a row with the Paeth filter.
const PAETH_FILTER: u8 = 4;

/// Reads the header, and returns it with a reader of the samples.
pub(super) fn open(
    input: Box<dyn InputStream>,
    file_bytes: u64,
    options: ReadOptions,
) -> Result<(Header, SampleReader), Failure> {
    let unreadable = |error| format!("it is not a readable PNG: {error}");
    let mut decoder = png::Decoder::new(input);
    // This expands palettes, and depths below 8 bits.
    decoder.set_transformations(png::Transformations::EXPAND);
    let size = decoder.read_header_info().map_err(unreadable)?.size().into();
    check_claimed_size(size, file_bytes, MAX_SAMPLES_PER_BYTE)?;
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let read = move |header: &mut Header| {
        let mut bytes = zeroed(reader.output_buffer_size().ok_or("the picture is too large to decode")?)?;
        let frame = reader.next_frame(&mut bytes).map_err(unreadable)?;
        if [frame.width, frame.height] != size {
            return Err("it is an animated PNG whose first frame is not the whole picture".into());
        }
        let bytes_per_channel = if frame.bit_depth == BitDepth::Sixteen { 2 } else { 1 };
        Pixels { bytes: &bytes, channels: frame.color_type.samples(), bytes_per_channel }.to_samples(options, header)
    };
    Ok((Header::new(size, Units::Levels(65_535.0)), SampleReader::Whole(Box::new(read))))
}

pub(super) fn color_decoder(input: Box<dyn InputStream>, file_bytes: u64) -> Result<impl ImageDecoder, Failure> {
    let decoder = PngDecoder::new(input).map_err(|error| format!("it is not a readable PNG: {error}"))?;
    check_claimed_size(decoder.dimensions().into(), file_bytes, MAX_SAMPLES_PER_BYTE)?;
    Ok(decoder)
}

/// Writes heights and masks with 16 bits, and anything else with 8. Without `cpu`, it uses only the calling thread.
pub(super) fn write(file: &mut dyn Write, raster: &Raster, bands: Bands<'_>, cpu: Option<&Cpu>) -> Result<(), Failure> {
    let mut encoder = png::Encoder::new(file, raster.size[0], raster.size[1]);
    encoder.set_color(match raster.content.channels() {
        1 => ColorType::Grayscale,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    });
    encoder.set_depth(if raster.content == Content::Values { BitDepth::Sixteen } else { BitDepth::Eight });
    let mut writer = encoder.write_header()?;

    // The IDAT chunks together hold one zlib stream: a header, deflate blocks, and a checksum.
    writer.write_chunk(IDAT, &ZLIB_HEADER)?;
    let mut checksum = INITIAL_CHECKSUM;
    let mut write_batch = |pieces: Vec<Vec<u8>>| -> Result<(), Failure> {
        checksum = pieces.iter().fold(checksum, |sum, piece| zlib_rs::adler32::adler32(sum, piece));
        compress_all(pieces, cpu)?.iter().try_for_each(|compressed| Ok(writer.write_chunk(IDAT, compressed)?))
    };
    let (mut pieces, mut row_bytes, mut row_above) = (Vec::<Vec<u8>>::new(), Vec::new(), Vec::new());
    raster.for_each_row(bands, |row| {
        if pieces.last().is_none_or(|last| last.len() >= PIECE_BYTES) {
            if pieces.len() == PIECES_PER_BATCH {
                write_batch(std::mem::take(&mut pieces))?;
            }
            pieces.push(Vec::new());
        }
        raster.quantize(row, u16::to_be_bytes, &mut row_bytes);
        row_above.resize(row_bytes.len(), 0);
        if let Some(piece) = pieces.last_mut() {
            append_filtered_row(piece, &row_bytes, &row_above, row_bytes.len() / row[0].len());
        }
        std::mem::swap(&mut row_bytes, &mut row_above);
        Ok(())
    })?;
    write_batch(pieces)?;
    writer.write_chunk(IDAT, &[&FINAL_DEFLATE_BLOCK[..], &checksum.to_be_bytes()].concat())?;
    Ok(writer.finish()?)
}

fn compress_all(pieces: Vec<Vec<u8>>, cpu: Option<&Cpu>) -> Result<Vec<Vec<u8>>, Failure> {
    let Some(cpu) = cpu else { return pieces.iter().map(|piece| compress(piece)).collect() };
    let mut results: Vec<Result<Vec<u8>, Failure>> = pieces.iter().map(|_| Ok(Vec::new())).collect();
    let tasks: Vec<_> = results.iter_mut().zip(pieces).collect();
    cpu.for_each(tasks, &|(result, piece)| *result = compress(&piece));
    results.into_iter().collect()
}

/// Returns `piece` as deflate blocks that end on a byte boundary, so that pieces can be joined.
///
/// The low bytes of heights are noise, in which a search for repeats finds nothing. Using only runs and Huffman codes
/// is several times as fast.
fn compress(piece: &[u8]) -> Result<Vec<u8>, Failure> {
    // A negative window size asks for bare blocks, without zlib's header and checksum.
    let config = DeflateConfig { strategy: Strategy::Rle, window_bits: -15, mem_level: 9, ..DeflateConfig::new(1) };
    let mut deflate = Deflate::new_with_config(config);
    // The extra bytes leave room for the empty block that brings the output to a byte boundary.
    let mut compressed = vec![0; zlib_rs::compress_bound(piece.len()) + 64];
    deflate.compress(piece, &mut compressed, DeflateFlush::SyncFlush).map_err(DeflateError::as_str)?;
    compressed.truncate(deflate.total_out() as usize);
    Ok(compressed)
}

/// Appends `row` with PNG's Paeth filter. From each byte, that subtracts whichever of its neighbours to the left, above
/// and above left is nearest to the estimate `left + up - corner`.
fn append_filtered_row(piece: &mut Vec<u8>, row: &[u8], above: &[u8], pixel_bytes: usize) {
    let start = piece.len() + 1;
    piece.resize(start + row.len(), PAETH_FILTER);
    // The first pixel has nothing to its left, so the filter always picks the byte above.
    let (first_pixel, rest) = piece[start..].split_at_mut(pixel_bytes);
    for ((filtered, byte), up) in first_pixel.iter_mut().zip(row).zip(above) {
        *filtered = byte.wrapping_sub(*up);
    }
    let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
    for ((filtered, byte), ((&left, &up), &corner)) in rest.iter_mut().zip(&row[pixel_bytes..]).zip(neighbours) {
        let (across, down) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
        let (to_left, to_up, to_corner) = (across.abs(), down.abs(), (across + down).abs());
        let nearer_above = if to_up <= to_corner { up } else { corner };
        *filtered = byte.wrapping_sub(if to_left <= to_up.min(to_corner) { left } else { nearer_above });
    }
}
