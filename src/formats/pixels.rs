//! Turns the decoded pixels of a PNG or JPEG into samples.

use std::ops::RangeInclusive;
use std::slice::ChunksExact;

use super::failure::Failure;
use super::reader::{Header, Packing, ReadOptions, Units};
use crate::compute::zeroed;

/// These are the values that red can have in a Mapbox tile, and in a Terrarium tile, for heights on Earth.
const MAPBOX_REDS: RangeInclusive<u8> = 0..=2;
const TERRARIUM_REDS: RangeInclusive<u8> = 84..=163;
/// A pixel whose green and blue are within this of its red counts as grey.
const GREY_TOLERANCE: u8 = 16;

/// A decoded picture, with its channels interleaved.
pub(super) struct Pixels<'a> {
    pub bytes: &'a [u8],
    pub channels: usize,
    /// This is 1 or 2. Of two bytes, the more significant comes first.
    pub bytes_per_channel: usize,
}

impl Pixels<'_> {
    /// Returns a sample for each pixel, and puts their unit and any remarks in `header`.
    pub fn to_samples(&self, options: ReadOptions, header: &mut Header) -> Result<Vec<f32>, Failure> {
        let guess = || if self.can_be_packed() && options.band == 1 { self.guess_packing() } else { Packing::Grey };
        let packing = options.packing.unwrap_or_else(guess);
        let (step_m, lowest_m) = match packing {
            Packing::Grey => return self.grey_levels(options.band, header),
            Packing::Terrarium => (1.0 / 256.0, -32_768.0),
            Packing::Mapbox => (0.1, -10_000.0),
        };
        if !self.can_be_packed() {
            return Err("Terrarium and Mapbox heights need an 8-bit colour picture".into());
        }
        if options.packing.is_none() {
            let remark = format!("its colours were read as {packing:?} heights; set \"encoding\" if they are not");
            header.remarks.push(remark);
        }
        header.units = Units::Length(1.0);
        self.map(|pixel| (f64::from(u32::from_be_bytes([0, pixel[0], pixel[1], pixel[2]])) * step_m + lowest_m) as f32)
    }

    /// Returns the values of one channel. As in GIS programs, `band` numbers the channels from 1.
    fn grey_levels(&self, band: u32, header: &mut Header) -> Result<Vec<f32>, Failure> {
        let bytes = self.bytes_per_channel;
        let channels_differ =
            self.channels >= 3 && self.iter().any(|pixel| pixel[0] != pixel[bytes] || pixel[0] != pixel[2 * bytes]);
        // If the channels are all alike, there is no need for a remark on which was read.
        let channel = if band == 1 && !channels_differ { 0 } else { header.pick_band(band, self.channels)? };
        header.units = Units::Levels(if bytes == 2 { 65_535.0 } else { 255.0 });
        self.map(|pixel| pixel[channel * bytes..][..bytes].iter().fold(0.0, |sum, &byte| 256.0 * sum + f32::from(byte)))
    }

    fn can_be_packed(&self) -> bool {
        self.channels >= 3 && self.bytes_per_channel == 1
    }

    /// Recognises packed heights: the picture is not grey, and all its reds lie in the packing's narrow range.
    fn guess_packing(&self) -> Packing {
        let is_colored = |pixel: &[u8]| pixel[0].abs_diff(pixel[1]).max(pixel[0].abs_diff(pixel[2])) > GREY_TOLERANCE;
        let has_reds_in = |reds: RangeInclusive<u8>| self.iter().all(|pixel| reds.contains(&pixel[0]));
        match self.iter().any(is_colored) {
            true if has_reds_in(MAPBOX_REDS) => Packing::Mapbox,
            true if has_reds_in(TERRARIUM_REDS) => Packing::Terrarium,
            _ => Packing::Grey,
        }
    }

    fn iter(&self) -> ChunksExact<'_, u8> {
        self.bytes.chunks_exact(self.channels * self.bytes_per_channel)
    }

    fn map(&self, sample_of: impl Fn(&[u8]) -> f32) -> Result<Vec<f32>, Failure> {
        let mut samples: Vec<f32> = zeroed(self.iter().len())?;
        samples.iter_mut().zip(self.iter()).for_each(|(sample, pixel)| *sample = sample_of(pixel));
        Ok(samples)
    }
}
