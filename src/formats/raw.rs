//! Samples with no header, north row first: `.r32` is little-endian f32 metres, `.r16` and `.raw` little-endian u16
//! levels, and SRTM's `.hgt` big-endian i16 metres.

use std::io::{Cursor, Read, Seek, SeekFrom, Write};

use glam::DVec2;

use super::failure::Failure;
use super::format::Format;
use super::georeference::{GeoKeys, Georeference};
use super::input::InputStream;
use super::raster::{Bands, Raster};
use super::reader::{Header, SampleReader, Units};
use crate::field::Window;

const MOST_ZIPPED_BYTES: u64 = 256 << 20;

/// Without a `width` it must be square.
fn size(bytes: u64, sample_bytes: u64, width: Option<u32>) -> Result<[u32; 2], Failure> {
    if bytes == 0 || !bytes.is_multiple_of(sample_bytes) {
        return Err(format!("{bytes} bytes are not a whole number of {}-bit samples", 8 * sample_bytes).into());
    }
    let count = bytes / sample_bytes;
    let columns = width.map_or(count.isqrt(), u64::from);
    if width.map_or(columns * columns == count, |_| count.is_multiple_of(columns)) {
        return Ok([columns, count / columns].map(|side| side.min(u32::MAX.into()) as u32));
    }
    let divisors = (2..=count.isqrt()).rev().filter(|rows| count.is_multiple_of(*rows));
    let fits: Vec<String> = divisors.take(3).map(|rows| format!("{} × {rows}", count / rows)).collect();
    let shape = width.map_or("a square".to_owned(), |width| format!("rows of {width}"));
    let advice = match fits.as_slice() {
        [] => "the file may be cut short".to_owned(),
        fits => format!("set the import's \"width\" (sizes that fit, either way round: {})", fits.join(", ")),
    };
    let floats = if sample_bytes == 2 && 4 * (bytes / 4).isqrt().pow(2) == bytes {
        ". If they are a square of floats, name it .r32"
    } else {
        ""
    };
    Err(format!("{bytes} bytes are {count} samples, which do not make {shape}; {advice}{floats}").into())
}

fn reader<const N: usize>(mut input: Box<dyn InputStream>, width: u32, value: fn([u8; N]) -> f32) -> SampleReader {
    SampleReader::ByWindow(Box::new(move |window: Window, samples| {
        let mut bytes = vec![[0; N]; window.width as usize];
        for (row, y) in samples.chunks_mut(bytes.len()).zip(window.y as u64..) {
            input.seek(SeekFrom::Start((y * u64::from(width) + window.x as u64) * N as u64))?;
            input.read_exact(bytes.as_flattened_mut())?;
            row.iter_mut().zip(&bytes).for_each(|(sample, &bytes)| *sample = value(bytes));
        }
        Ok(())
    }))
}

pub(super) fn open(
    input: Box<dyn InputStream>,
    bytes: u64,
    format: Format,
    width: Option<u32>,
) -> Result<(Header, SampleReader), Failure> {
    let size = size(bytes, if format == Format::R32 { 4 } else { 2 }, width)?;
    if format == Format::R32 {
        return Ok((Header::new(size, Units::Length(1.0)), reader(input, size[0], f32::from_le_bytes)));
    }
    let mut header = Header::new(size, Units::Levels(65_535.0));
    header
        .remarks
        .push(format!("it was read as {} × {} little-endian 16-bit samples, north row first", size[0], size[1]));
    Ok((header, reader(input, size[0], |bytes| u16::from_le_bytes(bytes).into())))
}

/// The longitude and latitude in a name such as N44W072.hgt.
fn south_west_corner(name: &str) -> Option<DVec2> {
    let corner = |code: &[u8]| {
        let degrees = |part: &[u8], [plus, minus]: [u8; 2]| {
            let number: f64 = str::from_utf8(&part[1..]).ok()?.parse::<u8>().ok()?.into();
            [(plus, number), (minus, -number)]
                .into_iter()
                .find_map(|(letter, signed)| (part[0] == letter).then_some(signed))
        };
        Some(DVec2::new(degrees(&code[3..], *b"EW")?, degrees(&code[..3], *b"NS")?))
    };
    name.to_uppercase().as_bytes().windows(7).find_map(corner)
}

pub(super) fn open_hgt(input: Box<dyn InputStream>, bytes: u64, name: &str) -> Result<(Header, SampleReader), Failure> {
    let Some(side) = [1201, 3601].into_iter().find(|&side| 2 * u64::from(side * side) == bytes) else {
        return Err(format!(
            "{bytes} bytes are neither the 1201² nor the 3601² samples of an SRTM tile; it may be cut short"
        )
        .into());
    };
    let mut header = Header::new([side; 2], Units::Length(1.0));
    let corner = south_west_corner(name).unwrap_or_else(|| {
        header
            .remarks
            .push("its name gives no corner, as N44W072.hgt does, so it was taken to lie on the equator".into());
        DVec2::ZERO
    });
    header.place =
        Some(Georeference::upright(corner + DVec2::Y, DVec2::splat(1.0 / f64::from(side - 1)), GeoKeys::degrees()));
    let height =
        |bytes| Some(i16::from_be_bytes(bytes)).filter(|&height| height != i16::MIN).map_or(f32::NAN, f32::from);
    Ok((header, reader(input, side, height)))
}

pub(super) fn open_zipped_hgt(input: Box<dyn InputStream>) -> Result<(Header, SampleReader), Failure> {
    let mut archive = zip::ZipArchive::new(input).map_err(|error| format!("not a readable zip: {error}"))?;
    let mut tiles = Vec::new();
    for index in 0..archive.len() {
        let name = String::from_utf8_lossy(archive.by_index_raw(index)?.name_raw()).to_lowercase();
        tiles.extend((name.ends_with(".hgt") && !name.starts_with("__macosx")).then_some((index, name)));
    }
    let [(index, name)] = tiles.as_slice() else {
        return Err(format!("a zip must hold one .hgt file, and this has {}; unpack it", tiles.len()).into());
    };
    let mut bytes = Vec::new();
    let len = archive
        .by_index(*index)?
        .take(MOST_ZIPPED_BYTES)
        .read_to_end(&mut bytes)
        .map_err(|error| format!("the zip is damaged: {error}"))?;
    open_hgt(Box::new(Cursor::new(bytes)), len as u64, name)
}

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
