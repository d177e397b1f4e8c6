//! PNG: heightmaps in grey or packed into colours, masks and colours.

use std::io::Write;

use png::chunk::IDAT;
use png::{BitDepth, ColorType};
use zlib_rs::{Deflate, DeflateConfig, DeflateError, DeflateFlush, Strategy};

use super::failure::Failure;
use super::input::Input;
use super::pixels::Pixels;
use super::raster::{Bands, Content, Raster};
use super::reader::{Header, ReadOptions, Reader, Units, check_plausible};

/// One-bit samples, at the most that deflate can reach.
const MOST_SAMPLES_A_BYTE: u64 = 8 * 1032;
/// Rows are compressed side by side in pieces of about this size, which do not depend on the bands or the threads.
const PIECE_BYTES: usize = 1 << 17;
const PIECES_AT_ONCE: usize = 16;
const ZLIB_HEADER: [u8; 2] = [0x78, 0x01];
/// An empty one.
const LAST_BLOCK: [u8; 2] = [0x03, 0x00];
/// The number of that filter.
const PAETH: u8 = 4;

pub(super) fn open(input: Box<dyn Input>, bytes: u64, options: ReadOptions) -> Result<(Header, Reader), Failure> {
    let unreadable = |error| format!("not a readable PNG: {error}");
    let mut decoder = png::Decoder::new(input);
    decoder.set_transformations(png::Transformations::EXPAND);
    let size = decoder.read_header_info().map_err(unreadable)?.size().into();
    check_plausible(size, bytes, MOST_SAMPLES_A_BYTE)?;
    let mut reader = decoder.read_info().map_err(unreadable)?;
    let read = move |header: &mut Header| {
        let mut bytes = crate::compute::zeroed(reader.output_buffer_size().ok_or("the picture is too large")?)?;
        let frame = reader.next_frame(&mut bytes).map_err(unreadable)?;
        if [frame.width, frame.height] != size {
            return Err("its first frame is not the whole picture".into());
        }
        Pixels { bytes: &bytes, channels: frame.color_type.samples(), is_wide: frame.bit_depth == BitDepth::Sixteen }
            .heights(options, header)
    };
    Ok((Header::new(size, Units::Levels(65_535.0)), Reader::Whole(Box::new(read))))
}

pub(super) fn write(
    file: &mut dyn Write,
    raster: &Raster,
    bands: Bands<'_>,
    cpu: Option<&crate::compute::Cpu>,
) -> Result<(), Failure> {
    let mut encoder = png::Encoder::new(file, raster.size[0], raster.size[1]);
    encoder.set_color(match raster.content.channels() {
        1 => ColorType::Grayscale,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    });
    encoder.set_depth(if raster.content == Content::Values { BitDepth::Sixteen } else { BitDepth::Eight });
    let mut writer = encoder.write_header()?;
    writer.write_chunk(IDAT, &ZLIB_HEADER)?;
    let (mut pieces, mut checksum) = (Vec::<Vec<u8>>::new(), 1);
    let mut flush = |pieces: &mut Vec<Vec<u8>>| -> Result<(), Failure> {
        checksum = pieces.iter().fold(checksum, |sum, piece| zlib_rs::adler32::adler32(sum, piece));
        let mut packed: Vec<Result<Vec<u8>, Failure>> = pieces.iter().map(|_| Ok(Vec::new())).collect();
        let tasks: Vec<_> = packed.iter_mut().zip(std::mem::take(pieces)).collect();
        match cpu {
            Some(cpu) => cpu.for_each(tasks, &|(packed, piece)| *packed = deflated(&piece)),
            None => tasks.into_iter().for_each(|(packed, piece)| *packed = deflated(&piece)),
        }
        packed.into_iter().try_for_each(|bytes| Ok(writer.write_chunk(IDAT, &bytes?)?))
    };
    let (mut bytes, mut above) = (Vec::new(), Vec::new());
    raster.for_each_row(bands, |row| {
        if pieces.last().is_none_or(|last| last.len() >= PIECE_BYTES) {
            if pieces.len() == PIECES_AT_ONCE {
                flush(&mut pieces)?;
            }
            pieces.push(Vec::new());
        }
        raster.quantize(row, u16::to_be_bytes, &mut bytes);
        above.resize(bytes.len(), 0);
        if let Some(piece) = pieces.last_mut() {
            let start = piece.len() + 1;
            piece.resize(start + bytes.len(), PAETH);
            paeth(&mut piece[start..], &bytes, &above, bytes.len() / row[0].len());
        }
        std::mem::swap(&mut bytes, &mut above);
        Ok(())
    })?;
    flush(&mut pieces)?;
    writer.write_chunk(IDAT, &[&LAST_BLOCK[..], &checksum.to_be_bytes()].concat())?;
    Ok(writer.finish()?)
}

/// Blocks that end on a byte, so that pieces can be joined. The low bytes of heights are noise, in which a search for
/// matches finds nothing; runs and Huffman codes alone are several times as fast, and the png crate does not offer them.
fn deflated(piece: &[u8]) -> Result<Vec<u8>, Failure> {
    let config = DeflateConfig { strategy: Strategy::Rle, window_bits: -15, mem_level: 9, ..DeflateConfig::new(1) };
    let (mut deflate, mut packed) =
        (Deflate::new_with_config(config), vec![0; zlib_rs::compress_bound(piece.len()) + 64]);
    deflate.compress(piece, &mut packed, DeflateFlush::SyncFlush).map_err(DeflateError::as_str)?;
    packed.truncate(deflate.total_out() as usize);
    Ok(packed)
}

/// Each byte less whichever of its neighbours to the left, above and above left lies nearest the plane through them.
fn paeth(out: &mut [u8], row: &[u8], above: &[u8], pixel_bytes: usize) {
    let (first, rest) = out.split_at_mut(pixel_bytes);
    first.iter_mut().zip(row).zip(above).for_each(|((out, own), above)| *out = own.wrapping_sub(*above));
    let neighbours = row.iter().zip(&above[pixel_bytes..]).zip(above);
    for ((out, own), ((&left, &up), &corner)) in rest.iter_mut().zip(&row[pixel_bytes..]).zip(neighbours) {
        let (across, down) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
        let (to_left, to_up, to_corner) = (across.abs(), down.abs(), (across + down).abs());
        let upper = if to_up <= to_corner { up } else { corner };
        *out = own.wrapping_sub(if to_left <= to_up.min(to_corner) { left } else { upper });
    }
}
