//! From the pixels of a picture to heights.

use super::failure::Failure;
use super::reader::{Header, Packing, ReadOptions, Units};
use crate::compute::zeroed;

/// Interleaved channels of one byte, or of two with the higher first.
pub(super) struct Pixels<'a> {
    pub bytes: &'a [u8],
    pub channels: usize,
    pub is_wide: bool,
}

impl Pixels<'_> {
    pub fn heights(&self, options: ReadOptions, header: &mut Header) -> Result<Vec<f32>, Failure> {
        let depth = 1 + usize::from(self.is_wide);
        let pixels = self.bytes.chunks_exact(self.channels * depth);
        let has_color =
            self.channels >= 3 && pixels.clone().any(|pixel| pixel[0] != pixel[depth] || pixel[0] != pixel[2 * depth]);
        let may_be_packed = self.channels >= 3 && !self.is_wide;
        let guess = || if may_be_packed && options.band == 1 { guess_packing(pixels.clone()) } else { Packing::Grey };
        let packing = options.packing.unwrap_or_else(guess);
        let mut samples: Vec<f32> = zeroed(pixels.len())?;
        if packing == Packing::Grey {
            // Channels that are all alike leave nothing to choose.
            let first = depth
                * if options.band == 1 && !has_color { 0 } else { header.pick_band(options.band, self.channels)? };
            let level = |pixel: &[u8]| {
                pixel[first..first + depth].iter().fold(0.0, |level, &byte| 256.0 * level + f32::from(byte))
            };
            samples.iter_mut().zip(pixels).for_each(|(sample, pixel)| *sample = level(pixel));
            header.units = Units::Levels(if self.is_wide { 65_535.0 } else { 255.0 });
            return Ok(samples);
        }
        if !may_be_packed {
            return Err("Terrarium and Mapbox heights need an 8-bit colour picture".into());
        }
        if options.packing.is_none() {
            header
                .remarks
                .push(format!("its colours were read as {packing:?} heights; set \"encoding\" if they are not"));
        }
        let (step_m, lowest_m) =
            if packing == Packing::Terrarium { (1.0 / 256.0, -32_768.0) } else { (0.1, -10_000.0) };
        for (sample, pixel) in samples.iter_mut().zip(pixels) {
            *sample = (f64::from(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]])) * step_m + lowest_m) as f32;
        }
        header.units = Units::Length(1.0);
        Ok(samples)
    }
}

/// Heights on Earth keep the red of each packing within a narrow span, and a packed picture's blue is no copy of it.
fn guess_packing<'a>(pixels: impl Iterator<Item = &'a [u8]> + Clone) -> Packing {
    let red_within = |low, high| pixels.clone().all(|pixel| (low..=high).contains(&pixel[0]));
    match pixels.clone().any(|pixel| pixel[0].abs_diff(pixel[1]).max(pixel[0].abs_diff(pixel[2])) > 16) {
        true if red_within(0, 2) => Packing::Mapbox,
        true if red_within(84, 163) => Packing::Terrarium,
        _ => Packing::Grey,
    }
}
