//! Reads and writes OpenEXR, whose samples are floats.

use std::io::{Seek, Write};

use exr::block::reader::ChunksReader;
use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{Compression, Vec2, f16};

use super::failure::Failure;
use super::input::InputStream;
use super::raster::{Bands, Content, Raster};
use super::reader::{Header, SampleReader, Units, check_claimed_size};

/// EXR's ZIP compression packs this many rows together.
const ROWS_PER_CHUNK: usize = 16;
/// No compression of EXR does better than this.
const MAX_SAMPLES_PER_BYTE: u64 = 1 << 15;
/// A file lists its channels alphabetically, but people count them in this order. Any others come after these.
const BAND_ORDER: [&str; 6] = ["Y", "R", "G", "B", "Z", "A"];
const ALPHA_CHANNEL: usize = 3;
/// The mipmap level of the full-size picture.
const FULL_SIZE: Vec2<usize> = Vec2(0, 0);

fn unreadable(error: exr::error::Error) -> Failure {
    format!("it is not a readable EXR: {error}").into()
}

/// Reads the header of the first layer, and returns it with a reader of the channel that `band` counts to.
pub(super) fn open(
    mut input: Box<dyn InputStream>,
    file_bytes: u64,
    band: u32,
) -> Result<(Header, SampleReader), Failure> {
    let metadata = MetaData::read_from_buffered(&mut input, false).map_err(unreadable)?;
    let layer = metadata.headers.first().filter(|layer| !layer.deep);
    let layer = layer.ok_or("the EXR's first layer is not a flat picture; save it without deep data")?;
    let size = [layer.layer_size.0, layer.layer_size.1].map(|side| side.min(u32::MAX as usize) as u32);
    check_claimed_size(size, file_bytes, MAX_SAMPLES_PER_BYTE)?;
    let channels = &layer.channels.list;
    let mut order: Vec<usize> = (0..channels.len()).collect();
    order.sort_by_key(|&index| BAND_ORDER.iter().position(|name| channels[index].name.eq(name)).unwrap_or(usize::MAX));
    let mut header = Header::new(size, Units::Length(1.0));
    let channel = order[header.pick_band(band, order.len())?];
    Ok((header, SampleReader::Whole(Box::new(move |_| read_channel(&mut input, size, channel)))))
}

/// Returns the samples of the first layer's channel with this index.
fn read_channel(input: &mut Box<dyn InputStream>, size: [u32; 2], channel: usize) -> Result<Vec<f32>, Failure> {
    input.rewind()?;
    let [width, height] = size.map(|side| side as usize);
    let mut samples: Vec<f32> = crate::compute::zeroed(width * height)?;
    let copy_chunk = |metadata: &MetaData, chunk: UncompressedBlock| {
        let channels = &metadata.headers[0].channels;
        for line in chunk.lines(channels).filter(|line| line.location.channel == channel && chunk.index.layer == 0) {
            let Vec2(x, y) = line.location.position;
            let row = samples
                .get_mut(y * width + x..)
                .and_then(|rest| rest.get_mut(..line.location.sample_count))
                .ok_or_else(|| exr::error::Error::Invalid("a block lies outside the picture".into()))?;
            match channels.list[channel].sample_type {
                SampleType::F32 => line.read_samples_into_slice(row)?,
                SampleType::F16 => fill(row, line.read_samples::<f16>().flatten().map(f32::from)),
                SampleType::U32 => fill(row, line.read_samples::<u32>().flatten().map(|value| value as f32)),
            }
        }
        Ok(())
    };
    exr::block::read(input, false)
        .and_then(|file| file.filter_chunks(true, |_, _, chunk| chunk.layer == 0 && chunk.level == FULL_SIZE))
        .and_then(|chunks| chunks.decompress_sequential(true, copy_chunk))
        .map_err(unreadable)?;
    Ok(samples)
}

fn fill(row: &mut [f32], values: impl Iterator<Item = f32>) {
    row.iter_mut().zip(values).for_each(|(sample, value)| *sample = value);
}

/// Writes one layer of 32-bit floats, with ZIP compression.
pub(super) fn write(file: impl Write + Seek, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    // These are the file's channels in alphabetical order, each with the index of the field's channel that it takes.
    let channels: &[(&str, usize)] = match raster.content.channels() {
        1 if raster.is_rgb => &[("B", 0), ("G", 0), ("R", 0)],
        1 => &[("Y", 0)],
        3 => &[("B", 2), ("G", 1), ("R", 0)],
        _ => &[("A", ALPHA_CHANNEL), ("B", 2), ("G", 1), ("R", 0)],
    };
    let [width, height] = raster.size.map(|side| side as usize);
    let descriptions = channels.iter().map(|&(name, _)| ChannelDescription::named(name, SampleType::F32)).collect();
    let mut header = exr::meta::header::Header::new("terrain".into(), (width, height), descriptions).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;

    // The exr crate's callback can return only that crate's errors, so ours are passed out through this variable.
    let mut rows_outcome = Ok(());
    let file_outcome = exr::block::write(file, vec![header].into(), true, |metadata, chunks| {
        let (mut data, mut row_count) = (Vec::new(), 0);
        rows_outcome = raster.for_each_row(bands, |row| {
            for &(_, channel) in channels {
                data.extend((0..width).flat_map(|x| stored_value(raster.content, row, channel, x).to_ne_bytes()));
            }
            row_count += 1;
            if row_count % ROWS_PER_CHUNK == 0 || row_count == height {
                let number = (row_count - 1) / ROWS_PER_CHUNK;
                let top = number * ROWS_PER_CHUNK;
                let (pixel_position, pixel_size) = (Vec2(0, top), Vec2(width, row_count - top));
                let index = BlockIndex { layer: 0, pixel_position, pixel_size, level: FULL_SIZE };
                let chunk = UncompressedBlock { index, data: std::mem::take(&mut data) };
                chunks.write_chunk(number, chunk.compress_to_chunk(&metadata.headers)?)?;
            }
            Ok(())
        });
        Ok(())
    });
    rows_outcome.and(file_outcome.map_err(Failure::from))
}

/// Returns what the file holds for one sample. By EXR's convention, a colour is linear and multiplied by its alpha.
/// Heights, weights and normals are data, and are stored as they are.
fn stored_value(content: Content, row: &[&[f32]], channel: usize, x: usize) -> f32 {
    if content == Content::Paint && channel != ALPHA_CHANNEL {
        super::srgb::to_linear(row[channel][x]) * row[ALPHA_CHANNEL][x]
    } else {
        row[channel][x]
    }
}
