//! Puts the channels of textures where a format wants them.
//!
//! USD takes any channel of any image through a scale and a bias. glTF and MTL have a fixed place
//! for each input, and only a factor. An image that already fits is passed on byte for byte.

use std::io::Cursor;
use std::ops::{Range, RangeInclusive};

use glam::UVec2;
use image::imageops::{self, FilterType};
use image::{ColorType, DynamicImage, GrayImage, ImageFormat};

use super::images::{Image, area};
use super::{EncodedImage, Images, Map};
use crate::error::{Error, ErrorKind, Result};
use crate::export::scene::color::{linear_to_srgb, srgb_to_linear};
use crate::geom::{ColorSpace, TextureChannel};

const ALPHA: usize = 3;

/// Where one channel of an image comes from.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Channel {
    image: usize,
    component: usize,
    color_space: ColorSpace,
    /// The bits of the scale and of the bias.
    scale_and_bias: [u32; 2],
}

/// An image to be made. A channel that has no source may hold anything, but alpha is then opaque.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(crate) struct Recipe {
    channels: [Option<Channel>; 4],
    /// Whether red, green and blue are a colour, and so encoded as sRGB.
    is_color: bool,
}

/// The same for recipes that give the same file.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ImageKey {
    Unchanged(usize, ImageFormat),
    Packed(Recipe),
}

impl ImageKey {
    pub(crate) fn encode(self, images: &Images<'_>) -> Result<EncodedImage> {
        match self {
            Self::Unchanged(number, format) => {
                let image = &images.all[number];
                Ok(EncodedImage { bytes: images.bytes(image, &image.tiles[0].1)?, format })
            }
            Self::Packed(recipe) => {
                let mut bytes = Cursor::new(Vec::new());
                recipe.pack(images)?.write_to(&mut bytes, ImageFormat::Png).map_err(|cause| {
                    Error::new(ErrorKind::Format, format!("cannot encode a texture: {cause}"))
                })?;
                Ok(EncodedImage { bytes: bytes.into_inner().into(), format: ImageFormat::Png })
            }
        }
    }
}

/// A [`Recipe`], and what the file has to multiply each of its channels by.
#[derive(Clone, Copy)]
pub(crate) struct Packed {
    pub(crate) recipe: Recipe,
    pub(crate) factors: [f32; 4],
}

impl Packed {
    pub(crate) fn color() -> Self {
        Self { recipe: Recipe { is_color: true, ..Recipe::default() }, ..Self::data() }
    }

    pub(crate) fn data() -> Self {
        Self { recipe: Recipe::default(), factors: [1.0; 4] }
    }

    /// Puts an input into `channels`: its map if there is one, or else `value` as the factor.
    ///
    /// As much of a map's scale as `factors` allows becomes the factor, which spares the image.
    pub(crate) fn with(
        mut self,
        channels: Range<usize>,
        map: Option<&Map>,
        value: [f32; 3],
        factors: RangeInclusive<f32>,
    ) -> Self {
        let allowed = |it: f32| it.max(*factors.start()).min(*factors.end());
        for (index, channel) in channels.enumerate() {
            let Some(map) = map else {
                self.factors[channel] = allowed(value[index]);
                continue;
            };
            let (scale, bias) = scale_and_bias(map, index);
            let peak = bias.max(scale + bias);
            let factor = allowed(if bias == 0.0 { peak } else { peak.max(1.0) });
            let rest = if factor > 0.0 { [scale / factor, bias / factor] } else { [1.0, 0.0] };
            self.factors[channel] = factor;
            self.recipe.channels[channel] = Some(Channel::new(map, index, rest));
        }
        self
    }

    /// A normal map with -1 to 1 as 0 to 1. The first factor is the scale for x and y.
    pub(crate) fn normals(map: &Map) -> Self {
        let mut ranges = [0, 1, 2].map(|axis| scale_and_bias(map, axis));
        // Many writers leave out the scale and the bias that an ordinary normal map needs.
        if ranges == [(1.0, 0.0); 3] {
            ranges = [(2.0, -1.0); 3];
        }
        let [x, y, z] = ranges.map(|(scale, bias)| bias.abs().max((scale + bias).abs()));
        let [across, along] = [x.max(y), z].map(|it| if it.is_normal() { it } else { 1.0 });
        let mut packed = Self::data();
        for (axis, ((scale, bias), reach)) in
            ranges.into_iter().zip([across, across, along]).enumerate()
        {
            let encoding = [scale / reach / 2.0, bias / reach / 2.0 + 0.5];
            packed.recipe.channels[axis] = Some(Channel::new(map, axis, encoding));
        }
        packed.factors[0] = (across / along).min(f32::MAX);
        packed
    }
}

/// The component of a texel that goes into component `index` of an input.
fn component(map: &Map, index: usize) -> usize {
    match map.texture.channel() {
        TextureChannel::Rgb => index,
        single => single as usize,
    }
}

fn scale_and_bias(map: &Map, index: usize) -> (f32, f32) {
    (map.texture.scale()[component(map, index)], map.texture.bias()[component(map, index)])
}

impl Channel {
    fn new(map: &Map, index: usize, scale_and_bias: [f32; 2]) -> Self {
        Self {
            image: map.image,
            component: component(map, index),
            color_space: map.texture.color_space(),
            scale_and_bias: scale_and_bias.map(f32::to_bits),
        }
    }

    /// An image that does not say how it is encoded counts as sRGB where it is used as a colour.
    fn is_srgb(&self, image: &Image, is_color: bool) -> bool {
        let is_float = matches!(image.color_type, ColorType::Rgb32F | ColorType::Rgba32F);
        self.component != ALPHA
            && match self.color_space {
                ColorSpace::Auto => is_color && !is_float,
                stated => stated == ColorSpace::Srgb,
            }
    }
}

impl Recipe {
    /// Each channel that has a source, with its number.
    fn sources(&self) -> impl Iterator<Item = (usize, &Channel)> {
        self.channels.iter().enumerate().filter_map(|(at, it)| Some((at, it.as_ref()?)))
    }

    fn is_color(&self, channel: usize) -> bool {
        self.is_color && channel != ALPHA
    }

    pub(crate) fn key(&self, images: &Images<'_>, shows_alpha: bool) -> ImageKey {
        self.unchanged(images, shows_alpha).unwrap_or(ImageKey::Packed(*self))
    }

    /// The image whose file is already what this describes. `shows_alpha` says whether a reader
    /// would take the alpha that the file happens to have.
    fn unchanged(&self, images: &Images<'_>, shows_alpha: bool) -> Option<ImageKey> {
        /// Less than half a step of a byte.
        const CLOSE: f32 = 1.0 / 512.0;
        let number = self.sources().next()?.1.image;
        let image = &images.all[number];
        let is_unchanged = |(at, it): (usize, &Channel)| {
            let [scale, bias] = it.scale_and_bias.map(f32::from_bits);
            let is_grey = !image.color_type.has_color() && at != ALPHA && it.component != ALPHA;
            it.image == number
                && (it.component == at || is_grey)
                && it.is_srgb(image, self.is_color(at)) == self.is_color(at)
                && (scale - 1.0).abs() + bias.abs() < CLOSE
        };
        let has_stray_alpha = image.color_type.has_alpha() && self.channels[ALPHA].is_none();
        let unchanged = ImageKey::Unchanged(number, image.portable_format?);
        let fits = image.grid() == UVec2::ONE && !(shows_alpha && has_stray_alpha);
        (fits && self.sources().all(is_unchanged)).then_some(unchanged)
    }

    /// Makes the pixels, at the size of the largest source. UDIM tiles go side by side, and shrink
    /// until they are within the limit together.
    fn pack(&self, images: &Images<'_>) -> Result<DynamicImage> {
        let mut numbers = Vec::from_iter(self.sources().map(|(_, it)| it.image));
        numbers.sort_unstable();
        numbers.dedup();
        let sources = || numbers.iter().map(|&number| &images.all[number]);
        let grid = sources().fold(UVec2::ONE, |grid, image| grid.max(image.grid()));
        let mut tile = sources().map(|it| it.size).max_by_key(|&it| area(it)).unwrap_or(UVec2::ONE);
        while area(tile).saturating_mul(area(grid)) > images.pixel_limit.min(u32::MAX.into())
            && tile != UVec2::ONE
        {
            tile = (tile + 1) / 2;
        }
        let size = tile * grid;
        let mut packed = match self.channels[ALPHA] {
            Some(_) => DynamicImage::new_rgba8(size.x, size.y),
            None => DynamicImage::new_rgb8(size.x, size.y),
        };
        let width = usize::from(packed.color().channel_count());
        let bytes: &mut [u8] = match &mut packed {
            DynamicImage::ImageRgba8(pixels) => pixels,
            DynamicImage::ImageRgb8(pixels) => pixels,
            _ => &mut [],
        };
        bytes.fill(u8::MAX);
        for (&number, image) in numbers.iter().zip(sources()) {
            for (place, path) in &image.tiles {
                let pixels = images.decode(&images.bytes(image, path)?, path)?;
                let corner = UVec2::new(place.x, grid.y - 1 - place.y) * tile;
                for (at, channel) in self.sources().filter(|(_, it)| it.image == number) {
                    let mut plane = self.plane(&pixels, at, channel, image);
                    if plane.dimensions() != tile.into() {
                        plane = imageops::resize(&plane, tile.x, tile.y, FilterType::Triangle);
                    }
                    for (x, y, level) in plane.enumerate_pixels() {
                        let pixel =
                            (corner.y + y) as usize * size.x as usize + (corner.x + x) as usize;
                        bytes[pixel * width + at] = level[0];
                    }
                }
            }
        }
        Ok(packed)
    }

    /// The levels of the channel number `at`, from `pixels` of `image`.
    fn plane(
        &self,
        pixels: &DynamicImage,
        at: usize,
        channel: &Channel,
        image: &Image,
    ) -> GrayImage {
        let [scale, bias] = channel.scale_and_bias.map(f32::from_bits);
        let (is_srgb, is_color) = (channel.is_srgb(image, self.is_color(at)), self.is_color(at));
        let level = |stored: f32| {
            let value = if is_srgb { srgb_to_linear(stored) } else { stored } * scale + bias;
            (255.0 * if is_color { linear_to_srgb(value) } else { value }).round() as u8
        };
        let table =
            |most: u16| Vec::from_iter((0..=most).map(|it| level(f32::from(it) / f32::from(most))));

        let color_type = pixels.color();
        let width = usize::from(color_type.channel_count());
        let first = match channel.component {
            ALPHA => color_type.has_alpha().then_some(width - 1),
            component => Some(if color_type.has_color() { component } else { 0 }),
        };
        let mut plane = GrayImage::from_pixel(pixels.width(), pixels.height(), [level(1.0)].into());
        let Some(first) = first else { return plane };
        fn convert<T: Copy>(out: &mut [u8], samples: &[T], step: usize, level: impl Fn(T) -> u8) {
            out.iter_mut()
                .zip(samples.iter().step_by(step))
                .for_each(|(out, &it)| *out = level(it));
        }
        if let Some(flat) = pixels.as_flat_samples_u8() {
            let table = table(u8::MAX.into());
            convert(&mut plane, &flat.samples[first..], width, |it| table[usize::from(it)]);
        } else if let Some(flat) = pixels.as_flat_samples_u16() {
            let table = table(u16::MAX);
            convert(&mut plane, &flat.samples[first..], width, |it| table[usize::from(it)]);
        } else if let Some(flat) = pixels.as_flat_samples_f32() {
            convert(&mut plane, &flat.samples[first..], width, level);
        }
        plane
    }
}
