//! OpenEXR, as floats.

use std::io::{Seek, Write};

use exr::block::writer::ChunksWriter;
use exr::block::{BlockIndex, UncompressedBlock};
use exr::meta::attribute::{ChannelDescription, LineOrder, SampleType};
use exr::meta::{BlockDescription, MetaData};
use exr::prelude::{Compression, Vec2};

use super::failure::Failure;
use super::input::Input;
use super::raster::{Bands, Content, Raster};
use super::reader::{Header, Reader, Units, check_plausible};

/// The rows that one block of the ZIP compression holds.
const BLOCK_ROWS: usize = 16;

pub(super) fn open(mut input: Box<dyn Input>, bytes: u64, band: u32) -> Result<(Header, Reader), Failure> {
    let unreadable = |error| format!("not a readable EXR: {error}");
    let described = MetaData::read_from_buffered(&mut input, false).map_err(unreadable)?;
    let layer = described.headers.first().filter(|layer| !layer.deep).ok_or("the EXR has no flat layer")?;
    let size = [layer.layer_size.0, layer.layer_size.1].map(|side| side.min(u32::MAX as usize) as u32);
    check_plausible(size, bytes, 1 << 15)?;
    // The file lists its channels by the alphabet, and people count from red.
    let mut order: Vec<usize> = (0..layer.channels.list.len()).collect();
    order.sort_by_key(|&index| {
        ["Y", "R", "G", "B", "Z", "A"]
            .iter()
            .position(|name| layer.channels.list[index].name.eq(name))
            .unwrap_or(usize::MAX)
    });
    let mut header = Header::new(size, Units::Length(1.0));
    let channel = order[header.pick_band(band, order.len())?];
    let read = move |_: &mut Header| {
        use exr::block::reader::ChunksReader;
        input.rewind()?;
        let mut samples: Vec<f32> = crate::compute::zeroed(size[0] as usize * size[1] as usize)?;
        let chunks = exr::block::read(&mut input, false)
            .and_then(|file| file.filter_chunks(true, |_, _, block| block.layer == 0 && block.level == Vec2(0, 0)));
        let copy = |described: &MetaData, block: UncompressedBlock| {
            let channels = &described.headers[0].channels;
            for line in block.lines(channels).filter(|line| line.location.channel == channel && block.index.layer == 0)
            {
                let (Vec2(x, y), damaged) =
                    (line.location.position, || exr::error::Error::Invalid("a block lies outside the picture".into()));
                let row = samples
                    .get_mut(y * size[0] as usize + x..)
                    .and_then(|rest| rest.get_mut(..line.location.sample_count))
                    .ok_or_else(damaged)?;
                match channels.list[channel].sample_type {
                    SampleType::F32 => line.read_samples_into_slice(row)?,
                    SampleType::F16 => row
                        .iter_mut()
                        .zip(line.read_samples::<exr::prelude::f16>().flatten())
                        .for_each(|(sample, value)| *sample = value.into()),
                    SampleType::U32 => row
                        .iter_mut()
                        .zip(line.read_samples::<u32>().flatten())
                        .for_each(|(sample, value)| *sample = value as f32),
                }
            }
            Ok(())
        };
        chunks.and_then(|chunks| chunks.decompress_sequential(true, copy)).map_err(unreadable)?;
        Ok(samples)
    };
    Ok((header, Reader::Whole(Box::new(read))))
}

fn linear(srgb: f32) -> f32 {
    if srgb <= 0.04045 { srgb / 12.92 } else { libm::powf((srgb + 0.055) / 1.055, 2.4) }
}

pub(super) fn write(file: impl Write + Seek, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    // By the alphabet, each with the channel that it takes.
    let channels: &[(&str, usize)] = match raster.content.channels() {
        1 if raster.is_rgb => &[("B", 0), ("G", 0), ("R", 0)],
        1 => &[("Y", 0)],
        3 => &[("B", 2), ("G", 1), ("R", 0)],
        _ => &[("A", 3), ("B", 2), ("G", 1), ("R", 0)],
    };
    let [width, height] = raster.size.map(|side| side as usize);
    let described = channels.iter().map(|&(name, _)| ChannelDescription::named(name, SampleType::F32)).collect();
    let mut header = exr::meta::header::Header::new("terrain".into(), (width, height), described).with_encoding(
        Compression::ZIP16,
        BlockDescription::ScanLines,
        LineOrder::Increasing,
    );
    header.own_attributes.layer_name = None;
    let mut outcome = Ok(());
    let written = exr::block::write(file, vec![header].into(), true, |described, chunks| {
        let (mut data, mut rows) = (Vec::new(), 0);
        outcome = raster.for_each_row(bands, |row| {
            for &(name, channel) in channels {
                // EXR holds light, multiplied by its alpha.
                let value = |x: usize| {
                    if raster.content == Content::Paint && name != "A" {
                        linear(row[channel][x]) * row[3][x]
                    } else {
                        row[channel][x]
                    }
                };
                data.extend((0..width).flat_map(|x| value(x).to_ne_bytes()));
            }
            rows += 1;
            if rows % BLOCK_ROWS == 0 || rows == height {
                let top = (rows - 1) / BLOCK_ROWS * BLOCK_ROWS;
                let index = BlockIndex {
                    layer: 0,
                    pixel_position: Vec2(0, top),
                    pixel_size: Vec2(width, rows - top),
                    level: Vec2(0, 0),
                };
                chunks.write_chunk(
                    top / BLOCK_ROWS,
                    UncompressedBlock { index, data: std::mem::take(&mut data) }
                        .compress_to_chunk(&described.headers)?,
                )?;
            }
            Ok(())
        });
        Ok(())
    });
    outcome.and(written.map_err(Failure::from))
}
