//! `.r32`: little-endian f32 metres, north row first, with no header.

use std::io::{self, Write};

use super::Raster;

/// Columns and rows of a file of `bytes`; without a `width` it must be square.
pub(crate) fn size(bytes: u64, width: Option<u32>) -> Result<[u32; 2], String> {
    if bytes == 0 || !bytes.is_multiple_of(4) {
        return Err(format!("{bytes} bytes are not a whole number of 32-bit samples, or are none"));
    }
    let count = bytes / 4;
    let columns = width.map_or(count.isqrt(), u64::from);
    if width.map_or(columns * columns == count, |_| count.is_multiple_of(columns)) {
        let rows = u32::try_from(count / columns).map_err(|_| format!("{bytes} bytes are too many"))?;
        return Ok([columns as u32, rows]);
    }
    let divisors = (2..=count.isqrt()).rev().filter(|rows| count.is_multiple_of(*rows));
    let fits: Vec<String> = divisors.take(3).map(|rows| format!("{} × {rows}", count / rows)).collect();
    let shape = width.map_or("a square".to_owned(), |width| format!("rows of {width}"));
    let advice = match fits.as_slice() {
        [] => "the file may be cut short".to_owned(),
        fits => format!("set the import's \"width\" (sizes that fit, either way round: {})", fits.join(", ")),
    };
    Err(format!("{bytes} bytes are {count} samples, which do not make {shape}; {advice}"))
}

pub(crate) fn decode(bytes: &[u8], width: Option<u32>) -> Result<Raster, String> {
    let [width, height] = size(bytes.len() as u64, width)?;
    let samples: Vec<f32> = bytes.as_chunks().0.iter().map(|&sample| f32::from_le_bytes(sample)).collect();
    if let Some(index) = samples.iter().position(|sample| !sample.is_finite()) {
        let (column, row) = (index % width as usize, index / width as usize);
        return Err(format!("the sample in column {column}, row {row} is {}, not a height", samples[index]));
    }
    Ok(Raster { width, height, samples, white: None })
}

pub(crate) fn encode(file: &mut dyn Write, samples: &[f32]) -> io::Result<()> {
    samples.chunks(1 << 16).try_for_each(|chunk| {
        file.write_all(chunk.iter().map(|sample| sample.to_le_bytes()).collect::<Vec<_>>().as_flattened())
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_are_little_endian() {
        let mut bytes = Vec::new();
        encode(&mut bytes, &[1.0, -2.5]).unwrap();
        assert_eq!(bytes, [0, 0, 0x80, 0x3f, 0, 0, 0x20, 0xc0]);
        assert_eq!(decode(&bytes, Some(2)).unwrap().samples, [1.0, -2.5]);
    }

    #[test]
    fn bad_files_say_what_is_wrong() {
        assert!(size(4 * 200, None).unwrap_err().contains("20 × 10"));
        assert!(size(4 * 200, Some(7)).unwrap_err().contains("rows of 7"));
        assert!(size(401, None).unwrap_err().contains("401 bytes"));
        let bytes = [0.0, 0.0, f32::NAN, 0.0].map(f32::to_le_bytes);
        assert!(decode(bytes.as_flattened(), None).unwrap_err().contains("column 0, row 1 is NaN"));
    }
}
