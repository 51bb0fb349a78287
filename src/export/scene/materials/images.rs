//! The image files that textures name: found once, decoded within a limit, and not kept.

use std::collections::HashMap;
use std::io::Cursor;

use glam::UVec2;
use image::{ColorType, DynamicImage, ImageDecoder, ImageError, ImageFormat, ImageReader, Limits};

use super::framing::{has_oversized_dwa_chunk, is_cut_jpeg, portable_format, stored_exr_bytes};
use crate::Bytes;
use crate::error::{Error, ErrorKind, Result};
use crate::export::scene::omissions::Warnings;
use crate::geom::Texture;
use crate::stage::Stage;

/// A row of UDIM tiles has ten, and the first is number 1001.
const TILES_IN_A_ROW: u32 = 10;
const FIRST_TILE: u32 = 1001;

/// An image as a file of a format that every viewer reads.
pub(crate) struct EncodedImage {
    pub(crate) bytes: Bytes,
    /// `Png` or `Jpeg`.
    pub(crate) format: ImageFormat,
}

/// One file, or a set of UDIM tiles, that has been decoded without a fault.
pub(super) struct Image {
    texture: Texture,
    /// The column and the row of each tile, counted from the bottom left, and its asset path.
    pub(super) tiles: Vec<(UVec2, String)>,
    /// The width and the height of the largest tile.
    pub(super) size: UVec2,
    /// Its format, if that is one that an [`EncodedImage`] can have.
    pub(super) portable_format: Option<ImageFormat>,
    pub(super) color_type: ColorType,
}

impl Image {
    /// How many columns and rows the tiles take.
    pub(super) fn grid(&self) -> UVec2 {
        self.tiles.iter().fold(UVec2::ONE, |grid, (place, _)| grid.max(place + 1))
    }
}

pub(crate) struct Images<'a> {
    stage: &'a Stage,
    pub(super) pixel_limit: u64,
    pub(super) all: Vec<Image>,
    /// By the resolved path, or else the authored one. `None` for what cannot be read.
    numbers: HashMap<String, Option<usize>>,
    /// How many textures are left out.
    pub(super) omitted: usize,
}

impl<'a> Images<'a> {
    pub(super) fn new(stage: &'a Stage, pixel_limit: u64) -> Self {
        Self { stage, pixel_limit, all: Vec::new(), numbers: HashMap::new(), omitted: 0 }
    }

    /// The number of a texture's image, and its columns and rows of tiles. An image that cannot be
    /// read is a warning, once.
    pub(super) fn find(
        &mut self,
        texture: &Texture,
        warnings: &mut Warnings,
    ) -> Option<(usize, UVec2)> {
        let name = texture.asset().resolved().unwrap_or(texture.asset().evaluated());
        if !self.numbers.contains_key(name) {
            let image = self.examine(texture).inspect_err(|cause| {
                let help =
                    cause.help().unwrap_or("the display colour or a default stands in for it");
                warnings.add(&[cause.clone().with_help(help).with_subject(texture.shader())]);
                self.omitted += 1;
            });
            self.numbers.insert(name.to_owned(), image.is_ok().then_some(self.all.len()));
            self.all.extend(image);
        }
        self.numbers[name].map(|number| (number, self.all[number].grid()))
    }

    /// Decodes all of it, so that no damaged file is passed on.
    fn examine(&self, texture: &Texture) -> Result<Image> {
        let mut image = Image {
            texture: texture.clone(),
            tiles: Vec::new(),
            size: UVec2::ZERO,
            portable_format: None,
            color_type: ColorType::L8,
        };
        for (tile, path) in texture.files(self.stage)? {
            let bytes = self.bytes(&image, &path)?;
            let pixels = self.decode(&bytes, &path)?;
            let size = UVec2::new(pixels.width(), pixels.height());
            if area(size) > area(image.size) {
                (image.size, image.color_type) = (size, pixels.color());
                image.portable_format = portable_format(&bytes);
            }
            let number = tile.map_or(0, |tile| tile - FIRST_TILE);
            image.tiles.push((UVec2::new(number % TILES_IN_A_ROW, number / TILES_IN_A_ROW), path));
        }
        Ok(image)
    }

    pub(super) fn bytes(&self, image: &Image, path: &str) -> Result<Bytes> {
        image.texture.read_file(self.stage, path)
    }

    pub(super) fn decode(&self, bytes: &[u8], path: &str) -> Result<DynamicImage> {
        /// Four floats.
        const MOST_BYTES_A_PIXEL: u64 = 16;
        let faulty = |cause: &str| {
            Error::new(ErrorKind::Format, format!("cannot read the texture @{path}@: {cause}"))
        };
        let unreadable = |cause: ImageError| faulty(cause.to_string().trim_end());
        let too_large = |amount: String, limit: u64| {
            let message = format!("the texture @{path}@ has {amount}, and the limit is {limit}");
            Error::new(ErrorKind::Limit, message)
                .with_help("it is left out: raise `SceneExporter::pixel_limit`")
        };
        let mut limits = Limits::default();
        let most_bytes = self.pixel_limit.saturating_mul(MOST_BYTES_A_PIXEL);
        let most_bytes = most_bytes.max(limits.max_alloc.unwrap_or(0));
        limits.max_alloc = Some(most_bytes);
        if is_cut_jpeg(bytes) {
            return Err(faulty("the file is cut short"));
        }
        if let Some(stored) = stored_exr_bytes(bytes).filter(|&it| it > most_bytes) {
            return Err(too_large(format!("{stored} bytes of pixels"), most_bytes));
        }
        if has_oversized_dwa_chunk(bytes, most_bytes) {
            return Err(faulty("the sizes in a chunk are damaged"));
        }
        // A TGA file has no signature.
        let format = image::guess_format(bytes).or_else(|_| ImageFormat::from_path(path));
        let format = format.map_err(unreadable)?;
        let mut reader = ImageReader::with_format(Cursor::new(bytes), format);
        reader.limits(limits);
        let decoder = reader.into_decoder().map_err(unreadable)?;
        let size = UVec2::from(decoder.dimensions());
        if !(1..=self.pixel_limit).contains(&area(size)) {
            return Err(too_large(format!("{} by {} pixels", size.x, size.y), self.pixel_limit));
        }
        DynamicImage::from_decoder(decoder).map_err(unreadable)
    }
}

pub(super) fn area(size: UVec2) -> u64 {
    size.as_u64vec2().element_product()
}
