//! JPEG, read as 8-bit grey.

use std::io::{Cursor, Read};

use image::ImageDecoder;
use image::codecs::jpeg::JpegDecoder;

use super::failure::Failure;
use super::input::Input;
use super::pixels::Pixels;
use super::reader::{Header, Packing, ReadOptions, Reader, Units, check_plausible};

const MOST_BYTES: u64 = 1 << 30;

pub(super) fn open(mut input: Box<dyn Input>, len: u64, options: ReadOptions) -> Result<(Header, Reader), Failure> {
    if len > MOST_BYTES {
        return Err("a JPEG may have at most 1 GiB".into());
    }
    let (mut bytes, unreadable) = (Vec::new(), |error| format!("not a readable JPEG: {error}"));
    input.read_to_end(&mut bytes)?;
    let size = JpegDecoder::new(Cursor::new(&bytes)).map_err(unreadable)?.dimensions().into();
    check_plausible(size, len, 1024)?;
    // The decoder would paint the missing part grey. The last scan must be followed by the mark of the end.
    let last = |mark: u8| bytes.windows(2).rposition(|pair| pair == [0xff, mark]);
    if last(0xd9) < last(0xda) {
        return Err("the JPEG is cut short".into());
    }
    let read = move |header: &mut Header| {
        let decoder = JpegDecoder::new(Cursor::new(&bytes)).map_err(unreadable)?;
        let (channels, mut pixels) =
            (decoder.color_type().channel_count().into(), crate::compute::zeroed(decoder.total_bytes() as usize)?);
        decoder.read_image(&mut pixels).map_err(unreadable)?;
        Pixels { bytes: &pixels, channels, is_wide: false }
            .heights(ReadOptions { packing: Some(Packing::Grey), ..options }, header)
    };
    Ok((Header::new(size, Units::Levels(255.0)), Reader::Whole(Box::new(read))))
}
