//! Reading a TIFF, one strip or tile at a time.

use glam::{DAffine2, DVec2};
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::Tag;

use super::zstd::ZstdChunks;
use crate::field::Window;
use crate::formats::failure::Failure;
use crate::formats::georeference::{FOOT_M, GeoKeys, Georeference, RASTER_KEY};
use crate::formats::input::InputStream;
use crate::formats::reader::{Header, SampleReader, Units, check_size};

const MOST_CHUNK_BYTES: usize = 1 << 30;
const GDAL_METADATA: Tag = Tag::Unknown(42_112);
const PIXEL_IS_POINT: u16 = 2;

type File = Decoder<Box<dyn InputStream>>;

#[derive(Clone, Copy)]
struct Band {
    first_chunk: u32,
    /// Within each chunk.
    first_sample: usize,
}

struct Chunks {
    file: File,
    zstd: Option<ZstdChunks>,
    size: [u32; 2],
    /// Of a strip or a tile.
    chunk: [u32; 2],
    band: Band,
    /// Where it is 0, there is no data.
    alpha: Option<Band>,
    /// From one sample of a band to its next.
    stride: usize,
    byte_counts: Vec<u64>,
    nodata: Option<f64>,
    scale: f64,
    offset: f64,
    /// Whether columns run west, and rows north.
    flips: [bool; 2],
}

pub(in crate::formats) fn open(input: Box<dyn InputStream>, band: u32) -> Result<(Header, SampleReader), Failure> {
    let mut limits = Limits::default();
    (limits.decoding_buffer_size, limits.intermediate_buffer_size) = (MOST_CHUNK_BYTES, MOST_CHUNK_BYTES);
    let mut file = Decoder::new(input).map_err(unreadable)?.with_limits(limits.clone());
    let size: [u32; 2] = file.dimensions()?.into();
    check_size(size)?;
    let color = file.colortype().map_err(unreadable)?;
    let (bands, bits) = (usize::from(color.num_samples()), color.bit_depth());
    if ![8, 16, 32, 64].contains(&bits) || matches!(color, tiff::ColorType::YCbCr(_)) && band > 1 {
        return Err(format!("a TIFF of {color:?} cannot be read; save it as grey, with 8, 16, 32 or 64 bits").into());
    }

    let mut header = Header::new(size, Units::Length(1.0));
    let band = header.pick_band(band, bands)?;
    let mut place = georeference(&mut file);
    let flips = place.as_mut().map_or([false; 2], |place| make_upright(place, size));
    let mut tag = |tag: Tag| file.find_tag_unsigned_vec::<u64>(tag).ok().flatten();
    let is_planar = tag(Tag::PlanarConfiguration).is_some_and(|value| value == [2]);
    let is_unsigned = tag(Tag::SampleFormat).is_none_or(|formats| formats.first() == Some(&1));
    let has_alpha = tag(Tag::ExtraSamples).is_some_and(|kinds| matches!(kinds.last(), Some(1 | 2))) && band + 1 < bands;
    let byte_counts = tag(Tag::TileByteCounts).or_else(|| tag(Tag::StripByteCounts)).unwrap_or_default();
    let metadata = file.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    let item = |role: &str| {
        Some(
            metadata
                .split_once(&format!("sample=\"{band}\" role=\"{role}\">"))?
                .1
                .split('<')
                .next()?
                .trim()
                .to_lowercase(),
        )
    };
    let [scale, offset] = ["scale", "offset"].map(|role| item(role).and_then(|text| text.parse::<f64>().ok()));

    let named_unit_m = item("unittype")
        .map(|unit| if ["ft", "foot", "feet"].iter().any(|name| unit.contains(name)) { FOOT_M } else { 1.0 });
    match place.as_ref().and_then(|place| place.keys.height_unit_m()).or(named_unit_m) {
        Some(unit_m) => header.units = Units::Length(unit_m),
        None if place.is_none() && scale.is_none() && is_unsigned && bits <= 16 => {
            header.units = Units::Levels(((1_u32 << bits) - 1) as f32)
        }
        None if place.as_ref().is_some_and(|place| place.keys.has_feet_across()) => {
            header.remarks.push("its cells are in feet, but it names no unit for heights, which were taken as metres; set \"unit\" if they are feet".into());
        }
        None => {}
    }
    header.remarks.extend(
        place
            .as_ref()
            .filter(|place| place.is_rotated())
            .map(|_| "it is rotated on the map; its top edge was taken as north".to_owned()),
    );
    header.place = place;

    let chunk: [u32; 2] = file.chunk_dimensions().into();
    let chunks_a_band = size[0].div_ceil(chunk[0].max(1)).checked_mul(size[1].div_ceil(chunk[1].max(1)));
    let chunks_a_band = chunks_a_band
        .filter(|count| count.checked_mul(bands as u32).is_some() && !chunk.contains(&0))
        .ok_or("not a readable TIFF: its strips or tiles do not fit its size")?;
    let nodata = file
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim_matches([' ', '\0']).replace(',', ".").parse().ok());
    let find = |band: usize| {
        if is_planar {
            Band { first_chunk: chunks_a_band * band as u32, first_sample: 0 }
        } else {
            Band { first_chunk: 0, first_sample: band }
        }
    };
    let (band, alpha, stride) = (find(band), has_alpha.then(|| find(bands - 1)), if is_planar { 1 } else { bands });
    if has_mask(&mut file)? {
        header
            .remarks
            .push("its mask was not read, so what that hides counts as ground; give it a nodata value".into());
    }
    let (scale, offset) = (scale.unwrap_or(1.0), offset.unwrap_or(0.0));
    let zstd = ZstdChunks::detect(&mut file, limits).map_err(unreadable)?;
    let mut chunks = Chunks { file, zstd, size, chunk, band, alpha, stride, byte_counts, nodata, scale, offset, flips };
    Ok((header, SampleReader::ByWindow(Box::new(move |window, samples| chunks.read(window, samples)))))
}

/// GDAL puts it right after the first image.
fn has_mask(file: &mut File) -> Result<bool, Failure> {
    const MASK: u32 = 4;
    if !file.more_images() {
        return Ok(false);
    }
    let is_mask = file.next_image().is_ok() && file.get_tag_u32(Tag::NewSubfileType).is_ok_and(|kind| kind & MASK != 0);
    file.seek_to_image(0).map_err(unreadable)?;
    Ok(is_mask)
}

fn unreadable(error: tiff::TiffError) -> Failure {
    match error {
        tiff::TiffError::LimitsExceeded => {
            "a strip, tile or tag of this TIFF claims more than 1 GiB; save it in tiles".into()
        }
        error => format!("not a readable TIFF: {error}").into(),
    }
}

fn georeference(file: &mut File) -> Option<Georeference> {
    let directory = file.get_tag_u16_vec(Tag::GeoKeyDirectoryTag).unwrap_or_default();
    let text = file.get_tag_ascii_string(Tag::GeoAsciiParamsTag).unwrap_or_default();
    let mut numbers = |tag: Tag| file.get_tag_f64_vec(tag).unwrap_or_default();
    let entries = directory.as_chunks().0.iter().skip(1).copied().collect();
    let keys = GeoKeys { entries, doubles: numbers(Tag::GeoDoubleParamsTag), text };
    let to_map = match (
        &numbers(Tag::ModelTransformationTag)[..],
        &numbers(Tag::ModelPixelScaleTag)[..],
        &numbers(Tag::ModelTiepointTag)[..],
    ) {
        (&[a, b, _, x, c, d, _, y, ..], ..) => DAffine2::from_cols_array(&[a, c, b, d, x, y]),
        (_, &[dx, dy, ..], &[column, row, _, x, y, ..]) => {
            DAffine2::from_cols_array(&[dx, 0.0, 0.0, -dy, x - column * dx, y + row * dy])
        }
        (_, &[dx, dy, ..], _) => DAffine2::from_scale(DVec2::new(dx, -dy)),
        _ => return None,
    };
    let to_centre =
        DAffine2::from_translation(DVec2::splat(if keys.get(RASTER_KEY) == Some(PIXEL_IS_POINT) { 0.0 } else { 0.5 }));
    (to_map.is_finite() && to_map.matrix2.determinant() != 0.0)
        .then(|| Georeference { to_map: to_map * to_centre, keys })
}

/// Makes columns run east and rows south, and returns which of them had to be reversed.
fn make_upright(place: &mut Georeference, size: [u32; 2]) -> [bool; 2] {
    let flips = [place.to_map.x_axis.x < 0.0, place.to_map.y_axis.y > 0.0];
    let reversed = DVec2::from(flips.map(f64::from));
    place.to_map = place.to_map
        * DAffine2::from_translation(reversed * (DVec2::from(size.map(f64::from)) - 1.0))
        * DAffine2::from_scale(1.0 - 2.0 * reversed);
    flips
}

impl Chunks {
    fn read(&mut self, asked: Window, samples: &mut [f32]) -> Result<(), Failure> {
        let x = if self.flips[0] { self.size[0] as i32 - asked.right() } else { asked.x };
        let y = if self.flips[1] { self.size[1] as i32 - asked.bottom() } else { asked.y };
        let (window, [width, height]) = (Window { x, y, ..asked }, self.chunk);
        for row in y as u32 / height..(window.bottom() as u32).div_ceil(height) {
            for column in x as u32 / width..(window.right() as u32).div_ceil(width) {
                let (left, top) = (column * width, row * height);
                let own = Window::new(
                    left as i32,
                    top as i32,
                    width.min(self.size[0] - left),
                    height.min(self.size[1] - top),
                );
                let (index, part) = (row * self.size[0].div_ceil(width) + column, own.overlap(window));
                let mut values = self.decode(self.band, index, own, (self.nodata, self.scale, self.offset))?;
                if let Some(alpha) = self.alpha {
                    let alphas = self.decode(alpha, index, own, (None, 1.0, 0.0))?;
                    values
                        .iter_mut()
                        .zip(alphas)
                        .filter(|(_, alpha)| *alpha == 0.0)
                        .for_each(|(value, _)| *value = f32::NAN);
                }
                for y in part.y..part.bottom() {
                    let line = values.get(own.index(part.x, y)..).and_then(|rest| rest.get(..part.width as usize));
                    samples[window.index(part.x, y)..][..part.width as usize]
                        .copy_from_slice(line.ok_or("a strip or tile of the TIFF is too short")?);
                }
            }
        }
        if self.flips[1] {
            samples.reverse();
        }
        if self.flips[0] != self.flips[1] {
            samples.chunks_mut(window.width as usize).for_each(<[f32]>::reverse);
        }
        Ok(())
    }

    fn decode(
        &mut self,
        band: Band,
        index: u32,
        own: Window,
        (nodata, scale, offset): (Option<f64>, f64, f64),
    ) -> Result<Vec<f32>, Failure> {
        let index = band.first_chunk + index;
        // GDAL leaves out chunks that hold nothing.
        if self.byte_counts.get(index as usize) == Some(&0) && own.area() <= MOST_CHUNK_BYTES / 16 {
            return Ok(vec![if nodata.is_some() { f32::NAN } else { offset as f32 }; own.area()]);
        }
        let decoded = match &self.zstd {
            Some(zstd) => zstd.read_chunk(&mut self.file, index),
            None => self.file.read_chunk(index),
        };
        let decoded = decoded.map_err(unreadable)?;
        // The mark for no data is text, and may have been rounded on its way there.
        let height = |value: f64| {
            if nodata.is_some_and(|nodata| nodata as f32 == value as f32) {
                f32::NAN
            } else {
                (value * scale + offset) as f32
            }
        };
        macro_rules! heights {
            ($values:ident, $value:ident => $number:expr) => {
                $values.iter().skip(band.first_sample).step_by(self.stride).map(|&$value| height($number)).collect()
            };
        }
        Ok(match decoded {
            DecodingResult::U8(all) => heights!(all, value => value.into()),
            DecodingResult::U16(all) => heights!(all, value => value.into()),
            DecodingResult::U32(all) => heights!(all, value => value.into()),
            DecodingResult::U64(all) => heights!(all, value => value as f64),
            DecodingResult::I8(all) => heights!(all, value => value.into()),
            // SRTM's void, which files made from it do not always declare.
            DecodingResult::I16(all) => heights!(all, value => if value == i16::MIN { f64::NAN } else { value.into() }),
            DecodingResult::I32(all) => heights!(all, value => value.into()),
            DecodingResult::I64(all) => heights!(all, value => value as f64),
            DecodingResult::F16(all) => heights!(all, value => value.into()),
            DecodingResult::F32(all) => heights!(all, value => value.into()),
            DecodingResult::F64(all) => heights!(all, value => value),
        })
    }
}
