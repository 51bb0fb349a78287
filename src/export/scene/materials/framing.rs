//! What the framing of an image file tells that its decoder does not.

use std::io::Cursor;

use exr::block::chunk::{Chunk, CompressedBlock};
use exr::compression::Compression;
use exr::meta::header::Header;
use exr::meta::{BlockDescription, MetaData};
use image::ImageFormat;

/// The format of a file that every viewer reads as it is: a whole PNG, or a JPEG in grey or RGB.
pub(super) fn portable_format(bytes: &[u8]) -> Option<ImageFormat> {
    let format = image::guess_format(bytes).ok()?;
    let is_portable = match format {
        ImageFormat::Png => png_ends(bytes),
        // One in CMYK decodes as RGB, so only its frame header tells.
        ImageFormat::Jpeg => {
            matches!(Jpeg::walk(bytes), Some(Jpeg { components: Some(1 | 3), .. }))
        }
        _ => false,
    };
    is_portable.then_some(format)
}

/// Whether this is the start of a JPEG file only. The decoder would make up the rest in grey.
pub(super) fn is_cut_jpeg(bytes: &[u8]) -> bool {
    const END_OF_IMAGE: &[u8] = &[0xff, 0xd9];
    Jpeg::walk(bytes).is_some_and(|it| memchr::memmem::find(it.scans, END_OF_IMAGE).is_none())
}

/// How many bytes the decoder of an EXR file may ask for at once. That follows from the pixels that
/// are stored, which can be far more than those that are shown.
pub(super) fn stored_exr_bytes(bytes: &[u8]) -> Option<u64> {
    /// Four floats, which the decoder keeps for each pixel of a line.
    const LEAST_BYTES_A_PIXEL: usize = 16;
    let headers = MetaData::read_from_buffered(bytes, false).ok()?.headers;
    let sizes = headers.iter().map(|header| {
        let size = match header.blocks {
            BlockDescription::Tiles(tiles) => header.layer_size.max(tiles.tile_size),
            BlockDescription::ScanLines => header.layer_size,
        };
        let pixel = header.channels.bytes_per_pixel.max(LEAST_BYTES_A_PIXEL);
        [size.0, size.1, pixel].into_iter().fold(1, |all: u64, it| all.saturating_mul(it as u64))
    });
    sizes.max()
}

/// Whether a chunk of an EXR file with DWA compression announces more than `most` bytes or values.
/// The decoder would allocate them unseen.
pub(super) fn has_oversized_dwa_chunk(bytes: &[u8], most: u64) -> bool {
    let Ok(reader) = exr::block::read(Cursor::new(bytes), false) else { return false };
    let headers = reader.headers().to_vec();
    let is_dwa =
        |it: &Header| matches!(it.compression, Compression::DWAA(_) | Compression::DWAB(_));
    let largest_counter = |Chunk { layer_index, compressed_block }| {
        let header = headers.get(layer_index)?;
        let tile = header.get_block_data_indices(&compressed_block).ok()?;
        let pixels = header.get_absolute_block_pixel_coordinates(tile).ok()?.size.area();
        let data = match compressed_block {
            CompressedBlock::ScanLine(block) => block.compressed_pixels_le,
            CompressedBlock::Tile(block) => block.compressed_pixels_le,
            _ => return None,
        };
        // A version and nine counters come first, unless the pixels are stored as they are.
        let counters = data.as_chunks().0.iter().skip(1).take(9).map(|&it| u64::from_le_bytes(it));
        counters.max().filter(|_| data.len() != pixels * header.channels.bytes_per_pixel)
    };
    let chunks = reader.filter_chunks(false, |_, _, block| is_dwa(&headers[block.layer]));
    chunks.into_iter().flatten().flatten().filter_map(largest_counter).any(|it| it > most)
}

/// Whether the chunks of a PNG lead to the one that ends it. The decoder stops at the last pixel.
fn png_ends(bytes: &[u8]) -> bool {
    /// A length, a type and a checksum.
    const FRAME: usize = 12;
    let mut chunks = bytes.get(8..);
    while let Some(all @ &[a, b, c, d, ref rest @ ..]) = chunks {
        chunks = all.get(FRAME.saturating_add(u32::from_be_bytes([a, b, c, d]) as usize)..);
        if rest.starts_with(b"IEND") {
            return chunks.is_some();
        }
    }
    false
}

struct Jpeg<'a> {
    /// `None` unless the frame is baseline, extended or progressive.
    components: Option<u8>,
    /// From the first scan to the end of the file.
    scans: &'a [u8],
}

impl<'a> Jpeg<'a> {
    /// `None` if the segments do not lead to a scan.
    fn walk(bytes: &'a [u8]) -> Option<Self> {
        let (mut segments, mut components) = (bytes.strip_prefix(&[0xff, 0xd8])?, None);
        loop {
            let [0xff, marker, high, low, ..] = *segments else { return None };
            let length = usize::from(u16::from_be_bytes([high, low]));
            let (segment, rest) = segments.split_at_checked(2 + length)?;
            match marker {
                0xc0..=0xc2 => components = segment.get(9).copied(),
                0xda => return Some(Self { components, scans: rest }),
                // Those that have no length do not belong before the first scan.
                ..0xc0 | 0xd0..=0xd9 | 0xff => return None,
                _ => {}
            }
            segments = rest;
        }
    }
}
