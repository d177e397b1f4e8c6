//! Decodes the strips and tiles (together, chunks) of a ZSTD-compressed TIFF in pure Rust.
//!
//! The tiff crate's own support for ZSTD needs a C compiler for the target. So we decompress each chunk with ruzstd,
//! and wrap the bytes in an uncompressed TIFF in memory. The tiff crate then undoes the predictor and the byte order
//! exactly as it does for every other compression.

use std::io::{self, BufRead, Cursor, Read, Seek, SeekFrom};

use ruzstd::decoding::StreamingDecoder;
use tiff::decoder::{Decoder, DecodingResult, Limits};
use tiff::tags::{ByteOrder, CompressionMethod, PlanarConfiguration, Tag};
use tiff::{TiffError, TiffFormatError, TiffResult};

/// These tags say how to interpret a chunk's bytes, so the wrapper repeats them.
const SAMPLE_TAGS: [Tag; 8] = [
    Tag::BitsPerSample,
    Tag::PhotometricInterpretation,
    Tag::SamplesPerPixel,
    Tag::PlanarConfiguration,
    Tag::Predictor,
    Tag::ExtraSamples,
    Tag::SampleFormat,
    Tag::ChromaSubsampling,
];
/// The length of a classic TIFF's header. The wrapper's chunk comes right after it.
const HEADER_BYTES: u32 = 8;
/// The length of one tag's entry in a directory.
const ENTRY_BYTES: usize = 12;

/// What is needed to find and decode any chunk of one image.
pub(super) struct ZstdChunks {
    offsets: Vec<u64>,
    byte_counts: Vec<u64>,
    sample_tags: Vec<(Tag, Values)>,
    /// The number of bands if each has its own chunks, and otherwise 1.
    band_groups: usize,
    /// The bytes that one pixel takes in a chunk.
    pixel_bytes: u64,
    limits: Limits,
}

/// The values of one tag, in one of TIFF's two common integer types.
#[derive(Clone)]
enum Values {
    Shorts(Vec<u16>),
    Longs(Vec<u32>),
}

impl ZstdChunks {
    /// Reads the tags of the decoder's current image. Returns `None` if it is not compressed with ZSTD.
    pub fn detect(file: &mut Decoder<impl Read + Seek>, limits: Limits) -> TiffResult<Option<Self>> {
        if file.find_tag_unsigned(Tag::Compression)? != Some(CompressionMethod::ZSTD.to_u16()) {
            return Ok(None);
        }
        let mut sample_tags = Vec::new();
        for tag in SAMPLE_TAGS {
            if let Some(values) = file.find_tag_unsigned_vec(tag)? {
                sample_tags.push((tag, Values::Shorts(values)));
            }
        }
        let bands: u16 = file.find_tag_unsigned(Tag::SamplesPerPixel)?.unwrap_or(1);
        let is_planar = file.find_tag_unsigned(Tag::PlanarConfiguration)? == Some(PlanarConfiguration::Planar.to_u16());
        let band_groups = if is_planar { bands } else { 1 };
        Ok(Some(Self {
            offsets: file.get_tag_u64_vec(Tag::TileOffsets).or_else(|_| file.get_tag_u64_vec(Tag::StripOffsets))?,
            byte_counts: file
                .get_tag_u64_vec(Tag::TileByteCounts)
                .or_else(|_| file.get_tag_u64_vec(Tag::StripByteCounts))?,
            sample_tags,
            band_groups: band_groups.into(),
            pixel_bytes: u64::from(bands / band_groups) * u64::from(file.colortype()?.bit_depth() / 8),
            limits,
        }))
    }

    /// Returns what [`Decoder::read_chunk`] would, if it knew ZSTD.
    pub fn read_chunk(&self, file: &mut Decoder<impl BufRead + Seek>, index: u32) -> TiffResult<DecodingResult> {
        let (Some(&offset), Some(&compressed_bytes)) =
            (self.offsets.get(index as usize), self.byte_counts.get(index as usize))
        else {
            return Err(TiffFormatError::InconsistentSizesEncountered.into());
        };
        // A tile on the east edge is stored at full width, although only part of it lies in the image.
        let (stored_width, _) = file.chunk_dimensions();
        let (width, height) = file.chunk_data_dimensions(index);
        let chunk_bytes = (u64::from(stored_width) * u64::from(height)).saturating_mul(self.pixel_bytes);
        if chunk_bytes > self.limits.decoding_buffer_size as u64 {
            return Err(TiffError::LimitsExceeded);
        }

        let mut wrapper = Wrapper::new(file.byte_order(), chunk_bytes as u32);
        file.inner().seek(SeekFrom::Start(offset))?;
        decompress(file.inner().take(compressed_bytes), chunk_bytes, &mut wrapper.bytes)?;
        let mut tags = self.sample_tags.clone();
        tags.extend([
            (Tag::ImageWidth, Values::Longs(vec![width])),
            (Tag::ImageLength, Values::Longs(vec![height])),
            (Tag::TileWidth, Values::Longs(vec![stored_width])),
            (Tag::TileLength, Values::Longs(vec![height])),
            // A planar image must list a tile for each band. Only the first is read.
            (Tag::TileOffsets, Values::Longs(vec![HEADER_BYTES; self.band_groups])),
            (Tag::TileByteCounts, Values::Longs(vec![chunk_bytes as u32; self.band_groups])),
        ]);
        wrapper.append_directory(tags);
        Decoder::new(Cursor::new(wrapper.bytes))?.with_limits(self.limits.clone()).read_chunk(0)
    }
}

/// Appends exactly `wanted_bytes` to `output`, from one or more ZSTD frames.
fn decompress(mut input: impl BufRead, mut wanted_bytes: u64, output: &mut Vec<u8>) -> io::Result<()> {
    while wanted_bytes > 0 {
        if input.fill_buf()?.is_empty() {
            return Err(io::Error::other("a strip or tile is cut short"));
        }
        let frame = StreamingDecoder::new(&mut input).map_err(io::Error::other)?;
        wanted_bytes -= frame.take(wanted_bytes).read_to_end(output)? as u64;
    }
    Ok(())
}

/// A classic TIFF under construction: a header, one chunk, and then a directory of tags. The tiff crate's encoder
/// cannot make it, because that writes only this machine's byte order.
struct Wrapper {
    bytes: Vec<u8>,
    order: ByteOrder,
}

impl Wrapper {
    /// Writes the header, which points past `chunk_bytes` to the directory.
    fn new(order: ByteOrder, chunk_bytes: u32) -> Self {
        let signature = if order == ByteOrder::BigEndian { b"MM\0*" } else { b"II*\0" };
        let mut wrapper = Self { bytes: signature.to_vec(), order };
        wrapper.bytes.extend(wrapper.long(HEADER_BYTES + chunk_bytes));
        wrapper
    }

    fn short(&self, value: u16) -> [u8; 2] {
        if self.order == ByteOrder::BigEndian { value.to_be_bytes() } else { value.to_le_bytes() }
    }

    fn long(&self, value: u32) -> [u8; 4] {
        if self.order == ByteOrder::BigEndian { value.to_be_bytes() } else { value.to_le_bytes() }
    }

    /// Appends a count, an entry for each tag, an end mark, and the values that do not fit in their entries.
    fn append_directory(&mut self, mut tags: Vec<(Tag, Values)>) {
        const SHORT_TYPE: u16 = 3;
        const LONG_TYPE: u16 = 4;
        const NO_NEXT_DIRECTORY: [u8; 4] = [0; 4];
        tags.sort_by_key(|(tag, _)| tag.to_u16());
        self.bytes.extend(self.short(tags.len() as u16));
        let overflow_offset = self.bytes.len() + tags.len() * ENTRY_BYTES + NO_NEXT_DIRECTORY.len();
        let mut overflow = Vec::new();
        for (tag, values) in tags {
            let (value_type, count, mut encoded): (_, _, Vec<u8>) = match values {
                Values::Shorts(all) => (SHORT_TYPE, all.len(), all.iter().flat_map(|&one| self.short(one)).collect()),
                Values::Longs(all) => (LONG_TYPE, all.len(), all.iter().flat_map(|&one| self.long(one)).collect()),
            };
            self.bytes.extend(self.short(tag.to_u16()));
            self.bytes.extend(self.short(value_type));
            self.bytes.extend(self.long(count as u32));
            if encoded.len() <= 4 {
                encoded.resize(4, 0);
                self.bytes.extend(encoded);
            } else {
                self.bytes.extend(self.long((overflow_offset + overflow.len()) as u32));
                overflow.extend(encoded);
            }
        }
        self.bytes.extend(NO_NEXT_DIRECTORY);
        self.bytes.extend(overflow);
    }
}
