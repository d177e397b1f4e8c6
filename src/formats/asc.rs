//! Reads and writes ESRI's ASCII grid, which is a header of keywords and values followed by the samples as text.

use std::collections::HashMap;
use std::io::{Read, Write};
use std::iter::Peekable;

use glam::DVec2;

use super::failure::Failure;
use super::georeference::Georeference;
use super::input::InputStream;
use super::raster::{Bands, Raster};
use super::reader::{Header, SampleReader, Units, check_claimed_size};
use super::text;
use crate::compute::zeroed;

const MAX_FILE_BYTES: u64 = 4 << 30;
/// Opening a file decodes only this much of it, to find the header.
const MAX_HEADER_BYTES: usize = 1 << 20;
const KEYWORDS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];
/// The format's mark for no data, if the header names none.
const DEFAULT_NODATA: f32 = -9999.0;
/// Old DOS programs end a text file with this character.
const DOS_END_OF_FILE: char = '\u{1a}';

/// A run of characters between white space.
#[derive(Clone, Copy)]
struct Word<'a> {
    text: &'a str,
    /// The number of its line, from 1.
    line: usize,
}

impl Word<'_> {
    /// Parses a number with a decimal point or a decimal comma.
    fn number(self) -> Result<f64, Failure> {
        let parsed = self.text.parse().or_else(|_| self.text.replacen(',', ".", 1).replace('−', "-").parse());
        let cause = "is not a number; values must be separated by spaces";
        parsed.map_err(|_| format!("line {}: \"{}\" {cause}", self.line, self.excerpt()).into())
    }

    /// Returns whether the word starts with a letter and is no number, as `nan` and `inf` are.
    fn looks_like_a_keyword(&self) -> bool {
        self.text.starts_with(char::is_alphabetic) && self.number().is_err()
    }

    /// Returns as much of the word as suits an error message.
    fn excerpt(self) -> String {
        self.text.chars().take(24).collect()
    }
}

/// Returns the words of `text` that lie outside comments.
fn words(text: &str) -> impl Iterator<Item = Word<'_>> {
    let lines = text.split(if text.contains('\n') { '\n' } else { '\r' }).zip(1..);
    lines.flat_map(|(whole_line, line)| {
        let content = whole_line.split(['#', DOS_END_OF_FILE]).next().and_then(|rest| rest.split("//").next());
        content.unwrap_or_default().split_whitespace().map(move |text| Word { text, line })
    })
}

/// The values in a file's header, by keyword.
struct HeaderValues(HashMap<&'static str, f64>);

impl HeaderValues {
    /// Takes the header's words from the front of `words`.
    fn parse<'a>(words: &mut Peekable<impl Iterator<Item = Word<'a>>>) -> Result<Self, Failure> {
        let mut values = HashMap::new();
        while let Some(word) = words.next_if(Word::looks_like_a_keyword) {
            let line = word.line;
            let Some(keyword) = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word.text)) else {
                return Err(
                    format!("line {line}: {}", crate::error::unknown("keyword", &word.excerpt(), KEYWORDS)).into()
                );
            };
            let value = words.next().ok_or_else(|| format!("line {line}: {keyword} has no value"))?.number()?;
            if values.insert(keyword, value).is_some() {
                return Err(format!("line {line}: {keyword} is given twice").into());
            }
        }
        Ok(Self(values))
    }

    fn get(&self, keyword: &str) -> Option<f64> {
        self.0.get(keyword).copied()
    }

    /// Returns the number of columns or rows.
    fn count(&self, keyword: &str) -> Result<u32, Failure> {
        let count = self.get(keyword).ok_or_else(|| format!("it is not an ESRI grid, because it has no {keyword}"))?;
        if count.fract() == 0.0 && count >= 1.0 {
            return Ok(count as u32);
        }
        Err(format!("{keyword} must be a whole number from 1 up, not {count}").into())
    }

    /// Returns the distance between columns and between rows, in the file's own unit.
    fn cell_size(&self) -> Result<DVec2, Failure> {
        let size = self.get("cellsize").map(DVec2::splat).or(self.get("dx").zip(self.get("dy")).map(DVec2::from));
        let size = size.filter(|size| size.is_finite() && size.min_element() > 0.0);
        Ok(size.ok_or("it needs a cellsize, or a dx and a dy, above zero")?)
    }

    /// Returns the `x` or `y` of the south-west sample. The header gives either that, or the outer corner of its cell.
    fn south_west(&self, axis: &str, cell_size: f64) -> f64 {
        let corner = self.get(&format!("{axis}llcorner")).unwrap_or(0.0);
        self.get(&format!("{axis}llcenter")).unwrap_or(corner + 0.5 * cell_size)
    }
}

/// Reads the header, and returns it with a reader of the samples.
pub(super) fn open(mut input: Box<dyn InputStream>, file_bytes: u64) -> Result<(Header, SampleReader), Failure> {
    if file_bytes > MAX_FILE_BYTES {
        return Err("an .asc file may have at most 4 GiB; convert it to GeoTIFF".into());
    }
    let mut bytes = zeroed(file_bytes as usize)?;
    input.read_exact(&mut bytes)?;
    let start = text::decode(&bytes[..bytes.len().min(MAX_HEADER_BYTES)]).text;
    let values = HeaderValues::parse(&mut words(&start).peekable())?;
    let size = [values.count("ncols")?, values.count("nrows")?];
    check_claimed_size(size, file_bytes, 1)?;
    let cell = values.cell_size()?;
    let north_west =
        DVec2::new(values.south_west("x", cell.x), values.south_west("y", cell.y) + f64::from(size[1] - 1) * cell.y);

    let mut header = Header::new(size, Units::Length(1.0));
    let (place, remark) = Georeference::in_likely_units(north_west, cell);
    header.place = Some(place);
    header.remarks.extend(remark);
    let nodata = values.get("nodata_value");
    Ok((header, SampleReader::Whole(Box::new(move |header| read_samples(&bytes, nodata, header)))))
}

/// Parses the samples of the file whose contents are `bytes`.
fn read_samples(bytes: &[u8], nodata: Option<f64>, header: &mut Header) -> Result<Vec<f32>, Failure> {
    let text = text::decode(bytes).text;
    let mut words = words(&text).peekable();
    HeaderValues::parse(&mut words)?;
    let [width, height] = header.size;
    let mut samples: Vec<f32> = zeroed(width as usize * height as usize)?;
    let mut found = 0;
    for (sample, word) in samples.iter_mut().zip(&mut words) {
        *sample = word.number()? as f32;
        found += 1;
    }
    found += words.count();
    if found != samples.len() {
        return Err(format!("it has {found} values, where {width} × {height} are needed").into());
    }
    if nodata.is_none() && samples.contains(&DEFAULT_NODATA) {
        header.remarks.push(format!("it names no nodata_value, so {DEFAULT_NODATA} was taken to mean no data"));
    }
    let nodata = nodata.map_or(DEFAULT_NODATA, |value| value as f32);
    samples.iter_mut().filter(|sample| **sample == nodata).for_each(|sample| *sample = f32::NAN);
    Ok(samples)
}

/// Writes each sample with enough digits to read back exactly.
pub(super) fn write(file: &mut dyn Write, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    let ([width, height], to_map) = (raster.size, raster.place.to_map);
    if raster.place.is_rotated() {
        return Err("an .asc file cannot hold the import's rotation; write a GeoTIFF".into());
    }
    let south_west = to_map.transform_point2(DVec2::new(0.0, f64::from(height - 1)));
    let (dx, dy) = (to_map.x_axis.x, -to_map.y_axis.y);
    let cell = if (dx / dy - 1.0).abs() < 1e-9 { format!("cellsize {dx}") } else { format!("dx {dx}\ndy {dy}") };
    writeln!(
        file,
        "ncols {width}\nnrows {height}\nxllcenter {}\nyllcenter {}\n{cell}\nnodata_value -3.4e38",
        south_west.x, south_west.y
    )?;
    raster.for_each_row(bands, |row| {
        row[0].iter().try_for_each(|sample| write!(file, " {sample:?}"))?;
        Ok(writeln!(file)?)
    })
}
