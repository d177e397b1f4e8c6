//! Reads a JPEG, as 8-bit grey levels or for its colours.

use std::io::{Cursor, Read};

use image::ImageDecoder;
use image::codecs::jpeg::JpegDecoder;

use super::failure::Failure;
use super::input::InputStream;
use super::pixels::Pixels;
use super::reader::{Header, Packing, ReadOptions, SampleReader, Units, check_claimed_size};
use crate::compute::zeroed;

const MAX_FILE_BYTES: u64 = 1 << 30;
/// JPEG's compression does no better than this.
const MAX_SAMPLES_PER_BYTE: u64 = 1024;
const START_OF_SCAN_MARKER: [u8; 2] = [0xff, 0xda];
const END_OF_IMAGE_MARKER: [u8; 2] = [0xff, 0xd9];

/// Returns whether the last scan lacks the end marker. The decoder would fill in the missing part with grey.
fn is_cut_short(bytes: &[u8]) -> bool {
    let last_position = |marker: [u8; 2]| bytes.windows(2).rposition(|pair| pair == marker);
    last_position(END_OF_IMAGE_MARKER) < last_position(START_OF_SCAN_MARKER)
}

fn unreadable(error: image::ImageError) -> String {
    format!("it is not a readable JPEG: {error}")
}

/// Returns the file's bytes and the picture's size, if the file is whole and can hold such a picture.
fn read_checked(mut input: Box<dyn InputStream>, file_bytes: u64) -> Result<(Vec<u8>, [u32; 2]), Failure> {
    if file_bytes > MAX_FILE_BYTES {
        return Err("a JPEG may have at most 1 GiB; convert it to GeoTIFF".into());
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes)?;
    let size = JpegDecoder::new(Cursor::new(&bytes)).map_err(unreadable)?.dimensions().into();
    check_claimed_size(size, file_bytes, MAX_SAMPLES_PER_BYTE)?;
    if is_cut_short(&bytes) {
        return Err("the JPEG is cut short".into());
    }
    Ok((bytes, size))
}

pub(super) fn color_decoder(input: Box<dyn InputStream>, file_bytes: u64) -> Result<impl ImageDecoder, Failure> {
    Ok(JpegDecoder::new(Cursor::new(read_checked(input, file_bytes)?.0)).map_err(unreadable)?)
}

/// Reads the header, and returns it with a reader of the samples.
pub(super) fn open(
    input: Box<dyn InputStream>,
    file_bytes: u64,
    options: ReadOptions,
) -> Result<(Header, SampleReader), Failure> {
    let (bytes, size) = read_checked(input, file_bytes)?;
    let read = move |header: &mut Header| {
        let decoder = JpegDecoder::new(Cursor::new(&bytes)).map_err(unreadable)?;
        let channels = decoder.color_type().channel_count().into();
        let mut decoded = zeroed(decoder.total_bytes() as usize)?;
        decoder.read_image(&mut decoded).map_err(unreadable)?;
        // Lossy compression ruins heights that are packed into colours, so a JPEG is never taken to hold them.
        let options = ReadOptions { packing: Some(Packing::Grey), ..options };
        Pixels { bytes: &decoded, channels, bytes_per_channel: 1 }.to_samples(options, header)
    };
    Ok((Header::new(size, Units::Levels(255.0)), SampleReader::Whole(Box::new(read))))
}
