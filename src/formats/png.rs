//! PNG: heightmaps in grey or packed into colours, masks and colours.

use std::io::Write;

use png::{BitDepth, ColorType};

use super::Failure;
use super::heightmap::{Header, ReadOptions, Reader, Units, check_plausible};
use super::input::Input;
use super::pixels::Pixels;
use super::raster::{Bands, Content, Raster};

/// One-bit samples, at the most that deflate can reach.
const MOST_SAMPLES_A_BYTE: u64 = 8 * 1032;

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

pub(super) fn write(file: &mut dyn Write, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    let mut encoder = png::Encoder::new(file, raster.size[0], raster.size[1]);
    encoder.set_color(match raster.content.channels() {
        1 => ColorType::Grayscale,
        3 => ColorType::Rgb,
        _ => ColorType::Rgba,
    });
    encoder.set_depth(if raster.content == Content::Values { BitDepth::Sixteen } else { BitDepth::Eight });
    encoder.set_compression(png::Compression::Fast);
    let mut writer = encoder.write_header()?;
    let (mut stream, mut bytes) = (writer.stream_writer_with_size(1 << 16)?, Vec::new());
    raster.for_each_row(bands, |row| {
        raster.quantize(row, u16::to_be_bytes, &mut bytes);
        Ok(stream.write_all(&bytes)?)
    })?;
    stream.finish()?;
    Ok(writer.finish()?)
}
