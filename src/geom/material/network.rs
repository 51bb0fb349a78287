//! Works out what a network of shader nodes gives to one input.
//!
//! It knows the nodes of the `UsdPreviewSurface` specification, the MaterialX nodes that do the
//! same jobs, and those that only pass a value on, pick from it, scale it or shift it.

use glam::{Affine2, Mat2, Vec2, Vec4, Vec4Swizzles};

use super::connections::{Producer, producer, shader_id};
use super::texture::{ColorSpace, Texture, TextureChannel, TextureWrap};
use crate::error::Result;
use crate::geom::read::Field;
use crate::stage::{Attribute, Prim};
use crate::types::{AssetPath, Scalar, TimeCode, Token, Value};

/// How many nodes one input may depend on. That ends a circle, and bounds the recursion.
const MOST_NODES: usize = 64;

/// What flows along a connection. A single number fills all four components.
pub(super) enum Signal {
    Constant(Vec4),
    /// `name` is `None` for the usual texture coordinates. Only those have a `transform`.
    Primvar {
        name: Option<Token>,
        fallback: Option<Vec4>,
        transform: Affine2,
    },
    Texture(Box<Texture>),
    /// The `info:id` of a node that is not understood.
    Unknown(Token),
}

pub(super) struct Network {
    time: TimeCode,
    visited: usize,
}

impl Network {
    pub(super) fn new(time: TimeCode) -> Self {
        Self { time, visited: 0 }
    }

    /// What reaches `inputs:NAME` of `node`, if anything does.
    pub(super) fn input(&mut self, node: Prim<'_>, name: &str) -> Result<Option<Signal>> {
        match producer(node, &format!("inputs:{name}"))? {
            Some(Producer::Value(attribute)) => Ok(self.numbers(attribute)?.map(Signal::Constant)),
            Some(Producer::Shader(shader, output)) => {
                let id = shader_id(shader)?;
                self.visited += 1;
                let is_allowed = self.visited <= MOST_NODES;
                let signal = if is_allowed { self.output(shader, &id, &output)? } else { None };
                Ok(Some(signal.unwrap_or(Signal::Unknown(id))))
            }
            None => Ok(None),
        }
    }

    /// `None` for a node that is not understood.
    fn output(&mut self, node: Prim<'_>, id: &str, output: &str) -> Result<Option<Signal>> {
        // The id of a node is its kind, and then the types that it works on.
        let id = id.strip_prefix("ND_").unwrap_or(id);
        let (kind, types) = id.split_once('_').unwrap_or((id, ""));
        let primvar =
            |name, fallback| Signal::Primvar { name, fallback, transform: Affine2::IDENTITY };
        Ok(match kind {
            "UsdUVTexture" => self.uv_texture(node)?.map(|texture| texture.pick(output)),
            "image" | "tiledimage" | "RealityKitTexture2D" => self
                .image(node, kind, types)?
                .map(|it| it.pick(if types == "float" { "r" } else { "" })),
            "UsdPrimvarReader" => {
                Some(primvar(self.word(node, "varname")?, self.constant(node, "fallback")?))
            }
            "geompropvalue" => {
                Some(primvar(self.word(node, "geomprop")?, self.constant(node, "default")?))
            }
            "geomcolor" => Some(primvar(Some(Token::new("displayColor")), None)),
            "texcoord" => {
                let set = self.constant(node, "index")?.map(|it| it.x).filter(|&set| set != 0.0);
                Some(primvar(set.map(|set| Token::new(&format!("st{set}"))), None))
            }
            "UsdTransform2d" => {
                let scale = self.pair(node, "scale", 1.0)?;
                let angle = self.pair(node, "rotation", 0.0)?.x.to_radians();
                let shift = self.pair(node, "translation", 0.0)?;
                self.coordinates(node, "in")?
                    .then(Affine2::from_scale_angle_translation(scale, angle, shift))
            }
            "place2d" => self.coordinates(node, "texcoord")?.then(self.placement(node)?),
            "constant" => Some(Signal::Constant(self.constant(node, "value")?.unwrap_or_default())),
            "dot" | "convert" => self.input(node, "in")?,
            "separate2" | "separate3" | "separate4" => {
                self.input(node, "in")?.map(|it| it.pick(output.trim_start_matches("out")))
            }
            "extract" => {
                let index = self.pair(node, "index", 0.0)?.x as usize;
                let channel = ["r", "g", "b", "a"].get(index);
                self.input(node, "in")?.zip(channel).map(|(it, channel)| it.pick(channel))
            }
            "swizzle" => {
                let channels = self.word(node, "channels")?.unwrap_or_else(|| Token::new(""));
                let is_plain = channels.len() == 1 || matches!(channels.as_str(), "rgb" | "xyz");
                self.input(node, "in")?.filter(|_| is_plain).map(|it| it.pick(&channels))
            }
            "normalmap" | "normal" if kind == "normalmap" || types == "map_decode" => {
                let strength = self.pair(node, "scale", 1.0)?.extend(1.0).extend(1.0);
                let encoded = self.input(node, "in")?;
                encoded.and_then(|it| it.scale_and_bias(2.0 * strength, -strength))
            }
            "multiply" | "add" => self.arithmetic(node, kind == "multiply")?,
            _ => None,
        })
    }

    fn uv_texture(&mut self, node: Prim<'_>) -> Result<Option<Signal>> {
        let color_space = match self.word(node, "sourceColorSpace")?.as_deref() {
            Some("raw") => Some(ColorSpace::Raw),
            Some("sRGB") => Some(ColorSpace::Srgb),
            _ => None,
        };
        let Some(texture) = self.texture(node, "st", "fallback")? else { return Ok(None) };
        Ok(Some(Signal::Texture(Box::new(Texture {
            wrap: self.wrap(node, ["wrapS", "wrapT"], TextureWrap::UseMetadata)?,
            scale: self.constant(node, "scale")?.unwrap_or(Vec4::ONE),
            bias: self.constant(node, "bias")?.unwrap_or_default(),
            color_space: color_space.unwrap_or(texture.color_space),
            ..texture
        }))))
    }

    fn image(&mut self, node: Prim<'_>, kind: &str, types: &str) -> Result<Option<Signal>> {
        let Some(mut texture) = self.texture(node, "texcoord", "default")? else { return Ok(None) };
        let names = match kind {
            "RealityKitTexture2D" => ["u_wrap_mode", "v_wrap_mode"],
            _ => ["uaddressmode", "vaddressmode"],
        };
        texture.wrap = self.wrap(node, names, TextureWrap::Repeat)?;
        if kind == "tiledimage" {
            let tiling = Mat2::from_diagonal(self.pair(node, "uvtiling", 1.0)?);
            let shift = -self.pair(node, "uvoffset", 0.0)?;
            texture.transform = Affine2::from_mat2_translation(tiling, shift) * texture.transform;
        }
        // MaterialX converts only colours.
        if !types.starts_with("color") {
            texture.color_space = ColorSpace::Raw;
        }
        Ok(Some(Signal::Texture(Box::new(texture))))
    }

    /// What all nodes that read an image have in common. `None` if the coordinates are computed.
    fn texture(
        &mut self,
        node: Prim<'_>,
        coordinates: &str,
        fallback: &str,
    ) -> Result<Option<Texture>> {
        let Signal::Primvar { name, transform, .. } = self.coordinates(node, coordinates)? else {
            return Ok(None);
        };
        let file = self.field(node, "file")?;
        let asset = match file.as_ref().map(|it| it.value.to_value()).transpose()? {
            Some(Value::Asset(asset)) => asset,
            _ => AssetPath::new(""),
        };
        let space =
            file.as_ref().map(|it| it.attribute.metadata("colorSpace")).transpose()?.flatten();
        let space = space.as_ref().and_then(Value::as_str).unwrap_or("").to_ascii_lowercase();
        let says = |words: &[&str]| words.iter().any(|word| space.contains(word));
        Ok(Some(Texture {
            shader: node.path(),
            asset,
            file: file.map(|it| (it.attribute.path(), self.time)),
            channel: TextureChannel::Rgb,
            primvar: name,
            transform,
            wrap: [TextureWrap::Repeat; 2],
            scale: Vec4::ONE,
            bias: Vec4::ZERO,
            color_space: match () {
                () if says(&["raw", "lin", "data", "acescg"]) => ColorSpace::Raw,
                () if says(&["srgb"]) => ColorSpace::Srgb,
                () => ColorSpace::Auto,
            },
            fallback: self.constant(node, fallback)?,
        }))
    }

    fn wrap(
        &self,
        node: Prim<'_>,
        names: [&str; 2],
        usual: TextureWrap,
    ) -> Result<[TextureWrap; 2]> {
        let wrap = |name| -> Result<_> {
            Ok(match self.word(node, name)?.as_deref() {
                Some("repeat" | "periodic") => TextureWrap::Repeat,
                Some("mirror" | "mirrored_repeat") => TextureWrap::Mirror,
                Some("clamp" | "clamp_to_edge") => TextureWrap::Clamp,
                Some("black" | "constant" | "clamp_to_zero" | "clamp_to_border") => {
                    TextureWrap::Black
                }
                _ => usual,
            })
        };
        Ok([wrap(names[0])?, wrap(names[1])?])
    }

    /// The transform of MaterialX's `place2d`, which moves the texture and not the coordinates.
    fn placement(&mut self, node: Prim<'_>) -> Result<Affine2> {
        let pivot = Affine2::from_translation(self.pair(node, "pivot", 0.0)?);
        let scale = Affine2::from_scale(self.pair(node, "scale", 1.0)?.recip());
        let turn = Affine2::from_angle(-self.pair(node, "rotate", 0.0)?.x.to_radians());
        let shift = Affine2::from_translation(-self.pair(node, "offset", 0.0)?);
        let is_shifted_first = self.pair(node, "operationorder", 0.0)?.x != 0.0;
        let steps = if is_shifted_first { scale * turn * shift } else { shift * turn * scale };
        Ok(pivot * steps * pivot.inverse())
    }

    /// A product or a sum in which one side is constant.
    fn arithmetic(&mut self, node: Prim<'_>, is_product: bool) -> Result<Option<Signal>> {
        let neutral = if is_product { Vec4::ONE } else { Vec4::ZERO };
        let first = self.input(node, "in1")?.unwrap_or(Signal::Constant(Vec4::ZERO));
        Ok(match (first, self.input(node, "in2")?.unwrap_or(Signal::Constant(neutral))) {
            (other, Signal::Constant(by)) | (Signal::Constant(by), other) => match is_product {
                true => other.scale_and_bias(by, Vec4::ZERO),
                false => other.scale_and_bias(Vec4::ONE, by),
            },
            _ => None,
        })
    }

    /// Texture coordinates. With no connection they are the usual ones.
    fn coordinates(&mut self, node: Prim<'_>, name: &str) -> Result<Signal> {
        let usual = Signal::Primvar { name: None, fallback: None, transform: Affine2::IDENTITY };
        Ok(self.input(node, name)?.filter(|it| !matches!(it, Signal::Constant(_))).unwrap_or(usual))
    }

    fn constant(&mut self, node: Prim<'_>, name: &str) -> Result<Option<Vec4>> {
        Ok(match self.input(node, name)? {
            Some(Signal::Constant(value)) => Some(value),
            _ => None,
        })
    }

    fn pair(&mut self, node: Prim<'_>, name: &str, usual: f32) -> Result<Vec2> {
        Ok(self.constant(node, name)?.map_or(Vec2::splat(usual), Vec4::xy))
    }

    /// An input that is a token or a string, unless it is empty.
    fn word(&self, node: Prim<'_>, name: &str) -> Result<Option<Token>> {
        let value = self.field(node, name)?.map(|it| it.value.to_value()).transpose()?;
        Ok(value.as_ref().and_then(Value::as_str).filter(|it| !it.is_empty()).map(Token::new))
    }

    /// The value of an input, which may come from an interface input or from a `constant` node.
    fn field<'a>(&self, node: Prim<'a>, name: &str) -> Result<Option<Field<'a>>> {
        let found = match producer(node, &format!("inputs:{name}"))? {
            Some(Producer::Shader(constant, _)) => producer(constant, "inputs:value")?,
            found => found,
        };
        let Some(Producer::Value(attribute)) = found else { return Ok(None) };
        Field::new(attribute, self.time)
    }

    /// A number or a tuple of any type. A missing alpha is 1.
    fn numbers(&self, attribute: Attribute<'_>) -> Result<Option<Vec4>> {
        let Some(field) = Field::new(attribute, self.time)? else { return Ok(None) };
        let Some(ty) = field.value.value_type().filter(|ty| !ty.is_array()) else {
            return Ok(None);
        };
        let [x, y, z, w] = match (ty.scalar(), ty.width()) {
            (Scalar::Bool, 1) => [f64::from(field.value.decode::<bool>()?); 4],
            (Scalar::Int, 1) => [f64::from(field.value.decode::<i32>()?); 4],
            (scalar, _) if !scalar.is_real() => return Ok(None),
            (_, 1) => [field.double()?; 4],
            (_, 2) => field.doubles().map(|[x, y]| [x, y, 0.0, 1.0])?,
            (_, 3) => field.doubles().map(|[x, y, z]| [x, y, z, 1.0])?,
            (_, 4) => field.doubles()?,
            _ => return Ok(None),
        };
        Ok(Some(Vec4::from([x, y, z, w].map(|it| it as f32))))
    }
}

impl Signal {
    /// One component, if `letter` names one.
    fn pick(self, letter: &str) -> Self {
        let (index, channel) = match letter {
            "r" | "x" => (0, TextureChannel::Red),
            "g" | "y" => (1, TextureChannel::Green),
            "b" | "z" => (2, TextureChannel::Blue),
            "a" | "w" => (3, TextureChannel::Alpha),
            _ => return self,
        };
        match self {
            Self::Constant(value) => Self::Constant(Vec4::splat(value[index])),
            Self::Texture(texture) if texture.channel == TextureChannel::Rgb => {
                let fallback = texture.fallback.map(|it| Vec4::splat(it[index]));
                Self::Texture(Box::new(Texture { channel, fallback, ..*texture }))
            }
            Self::Primvar { .. } => Self::Unknown(Token::new("ND_extract")),
            other => other,
        }
    }

    /// Texture coordinates after `outer`. `None` for anything else.
    fn then(self, outer: Affine2) -> Option<Self> {
        match self {
            Self::Primvar { name, fallback, transform } => {
                Some(Self::Primvar { name, fallback, transform: outer * transform })
            }
            _ => None,
        }
    }

    /// `None` if the result is no signal of these kinds.
    fn scale_and_bias(self, scale: Vec4, bias: Vec4) -> Option<Self> {
        let is_even = |it: Vec4| it.x == it.y && it.y == it.z;
        match self {
            Self::Constant(value) => Some(Self::Constant(value * scale + bias)),
            Self::Texture(mut texture) => {
                let (scale, bias) = match texture.channel {
                    TextureChannel::Rgb => (scale, bias),
                    _ if is_even(scale) && is_even(bias) => (scale.xxxx(), bias.xxxx()),
                    _ => return None,
                };
                (texture.scale, texture.bias) =
                    (texture.scale * scale, texture.bias * scale + bias);
                texture.fallback = texture.fallback.map(|it| it * scale + bias);
                Some(Self::Texture(texture))
            }
            Self::Primvar { .. } => {
                self.then(Affine2::from_scale_angle_translation(scale.xy(), 0.0, bias.xy()))
            }
            Self::Unknown(_) => Some(self),
        }
    }
}
