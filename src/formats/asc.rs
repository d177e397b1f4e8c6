//! ESRI's ASCII grid.

use std::collections::HashMap;
use std::io::{Read, Write};

use glam::DVec2;

use super::failure::Failure;
use super::georeference::Georeference;
use super::input::Input;
use super::raster::{Bands, Raster};
use super::reader::{Header, Reader, Units, check_plausible};
use super::text;

const MOST_BYTES: u64 = 4 << 30;
const KEYWORDS: [&str; 10] =
    ["ncols", "nrows", "xllcorner", "yllcorner", "xllcenter", "yllcenter", "cellsize", "dx", "dy", "nodata_value"];

/// The words outside comments, each with the number of its line.
fn words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let lines = text.split(if text.contains('\n') { '\n' } else { '\r' }).zip(1..);
    lines.flat_map(|(line, number)| {
        let line = line.split(['#', '\u{1a}']).next().and_then(|line| line.split("//").next()).unwrap_or_default();
        line.split_whitespace().map(move |word| (number, word))
    })
}

/// With a decimal point or a decimal comma.
fn number((line, word): (usize, &str)) -> Result<f64, Failure> {
    let parsed = word.parse().or_else(|_| word.replacen(',', ".", 1).replace('−', "-").parse());
    parsed.map_err(|_| {
        format!("line {line}: \"{}\" is not a number; values are parted by spaces", shortened(word)).into()
    })
}

fn read_header<'a>(
    words: &mut std::iter::Peekable<impl Iterator<Item = (usize, &'a str)>>,
) -> Result<HashMap<&'static str, f64>, Failure> {
    let mut values = HashMap::new();
    while let Some((line, word)) =
        words.next_if(|&word| word.1.starts_with(char::is_alphabetic) && number(word).is_err())
    {
        let keyword = KEYWORDS.into_iter().find(|keyword| keyword.eq_ignore_ascii_case(word));
        let keyword = keyword
            .ok_or_else(|| format!("line {line}: {}", crate::error::unknown("keyword", &shortened(word), KEYWORDS)))?;
        let value = number(words.next().ok_or_else(|| format!("line {line}: {keyword} has no value"))?)?;
        if values.insert(keyword, value).is_some() {
            return Err(format!("line {line}: {keyword} is given twice").into());
        }
    }
    Ok(values)
}

fn shortened(word: &str) -> String {
    word.chars().take(24).collect()
}

pub(super) fn open(mut input: Box<dyn Input>, len: u64) -> Result<(Header, Reader), Failure> {
    if len > MOST_BYTES {
        return Err("an .asc file may have at most 4 GiB; convert it to GeoTIFF".into());
    }
    let mut bytes = crate::compute::zeroed(len as usize)?;
    input.read_exact(&mut bytes)?;
    let values = read_header(&mut words(&text::decode(&bytes[..bytes.len().min(1 << 20)]).0).peekable())?;
    let get = |keyword: &str| values.get(keyword).copied();
    let count = |keyword: &str| {
        let count = get(keyword).ok_or_else(|| format!("not an ESRI grid: it has no {keyword}"))?;
        if count.fract() == 0.0 && count >= 1.0 {
            Ok(count as u32)
        } else {
            Err(format!("{keyword} must be a whole number from 1 up, not {count}"))
        }
    };
    let size = [count("ncols")?, count("nrows")?];
    check_plausible(size, len, 1)?;
    let step = get("cellsize").map(DVec2::splat).or(get("dx").zip(get("dy")).map(DVec2::from));
    let step = step
        .filter(|step| step.is_finite() && step.min_element() > 0.0)
        .ok_or("it needs a cellsize, or a dx and a dy, above zero")?;
    let centre = |axis: &str, step: f64| {
        get(&format!("{axis}llcenter")).unwrap_or(get(&format!("{axis}llcorner")).unwrap_or(0.0) + 0.5 * step)
    };
    let first = DVec2::new(centre("x", step.x), centre("y", step.y) + f64::from(size[1] - 1) * step.y);

    let mut header = Header::new(size, Units::Length(1.0));
    let (place, remark) = Georeference::in_likely_units(first, step);
    (header.place, header.remarks) = (Some(place), remark.into_iter().collect());
    let nodata = get("nodata_value");
    let read = move |header: &mut Header| {
        let (text, ..) = text::decode(&bytes);
        let mut words = words(&text).peekable();
        read_header(&mut words)?;
        let (mut samples, mut found) = (crate::compute::zeroed(size[0] as usize * size[1] as usize)?, 0);
        for (sample, word) in samples.iter_mut().zip(&mut words) {
            let value = number(word)?;
            (*sample, found) = (
                if nodata.is_some_and(|nodata| nodata as f32 == value as f32) { f32::NAN } else { value as f32 },
                found + 1,
            );
        }
        let found = found + words.count();
        if found != samples.len() {
            return Err(format!("it has {found} values, where {} × {} are needed", size[0], size[1]).into());
        }
        // The format's own default.
        if nodata.is_none() && samples.contains(&-9999.0) {
            header.remarks.push("it names no nodata_value, so -9999 was taken for one".into());
            samples.iter_mut().filter(|sample| **sample == -9999.0).for_each(|sample| *sample = f32::NAN);
        }
        Ok(samples)
    };
    Ok((header, Reader::Whole(Box::new(read))))
}

pub(super) fn write(file: &mut dyn Write, raster: &Raster, bands: Bands<'_>) -> Result<(), Failure> {
    let ([width, height], to_map) = (raster.size, raster.place.to_map);
    if raster.place.is_turned() {
        return Err("an .asc file cannot hold the import's rotation; write a GeoTIFF".into());
    }
    let (south_west, [dx, dy]) =
        (to_map.transform_point2(DVec2::new(0.0, f64::from(height - 1))), [to_map.x_axis.x, -to_map.y_axis.y]);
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
