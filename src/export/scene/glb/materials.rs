//! Metallic-roughness materials, with their textures and embedded images.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;
use std::path::Path;

use glam::{Affine2, Vec2};
use serde_json::{Value, json};

use super::buffer::{GlbBuffer, JsonList};
use super::remember;
use crate::error::Result;
use crate::export::scene::materials::{
    ImageKey, Images, Input, Map, Material, Materials, Packed, Recipe,
};
use crate::geom::TextureWrap;

/// A material as one primitive uses it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct MaterialUse {
    pub(super) number: usize,
    /// The bits of the colour where there is no map. It multiplies those of the vertices.
    pub(super) color: [u32; 3],
    pub(super) is_double_sided: bool,
    /// Points and lines have no texture coordinates.
    pub(super) has_maps: bool,
}

pub(super) struct GlbMaterials {
    pub(super) materials: JsonList,
    pub(super) textures: JsonList,
    pub(super) samplers: JsonList,
    pub(super) images: JsonList,
    pub(super) extensions: BTreeSet<&'static str>,
    material_numbers: HashMap<MaterialUse, usize>,
    texture_numbers: HashMap<(usize, usize), usize>,
    sampler_numbers: HashMap<[u32; 2], usize>,
    image_numbers: HashMap<ImageKey, usize>,
}

impl GlbMaterials {
    pub(super) fn new(scratch: Option<&Path>) -> Self {
        let list = || JsonList::new(scratch);
        Self {
            materials: list(),
            textures: list(),
            samplers: list(),
            images: list(),
            extensions: BTreeSet::new(),
            material_numbers: HashMap::new(),
            texture_numbers: HashMap::new(),
            sampler_numbers: HashMap::new(),
            image_numbers: HashMap::new(),
        }
    }

    /// The number of the glTF material, which is written the first time.
    pub(super) fn number(
        &mut self,
        usage: MaterialUse,
        source: &Materials<'_>,
        buffer: &mut GlbBuffer,
    ) -> Result<usize> {
        if let Some(&number) = self.material_numbers.get(&usage) {
            return Ok(number);
        }
        let material = source.get(usage.number);
        let json =
            Converter { lists: self, buffer, images: &source.images, material, usage }.convert()?;
        let number = self.materials.push(&json)?;
        Ok(*self.material_numbers.entry(usage).or_insert(number))
    }
}

/// Makes the JSON of one material.
struct Converter<'c, 'a> {
    lists: &'c mut GlbMaterials,
    buffer: &'c mut GlbBuffer,
    images: &'c Images<'a>,
    material: &'c Material,
    usage: MaterialUse,
}

impl<'c> Converter<'c, '_> {
    fn convert(&mut self) -> Result<Value> {
        let mut json = json!({"doubleSided": self.usage.is_double_sided});
        self.material.name.iter().for_each(|name| json["name"] = name.as_str().into());
        self.base_color(&mut json)?;

        let packed = self.pack(Packed::data(), 1..2, Input::Roughness, 1.0);
        let packed = self.pack(packed, 2..3, Input::Metallic, 1.0);
        let surface = &mut json["pbrMetallicRoughness"];
        surface["roughnessFactor"] = number(packed.factors[1]);
        surface["metallicFactor"] = number(packed.factors[2]);
        self.add_texture(
            surface,
            "metallicRoughnessTexture",
            packed,
            &[Input::Roughness, Input::Metallic],
        )?;

        let packed = Packed::data().with(0..1, self.map(Input::Occlusion), [1.0; 3], 1.0..=1.0);
        self.add_texture(&mut json, "occlusionTexture", packed, &[Input::Occlusion])?;
        if let Some(packed) = self.map(Input::Normal).map(Packed::normals) {
            self.add_texture(&mut json, "normalTexture", packed, &[Input::Normal])?;
            json["normalTexture"]["scale"] = number(packed.factors[0]);
        }
        self.emission(&mut json)?;
        self.reflection(&mut json)?;
        Ok(json)
    }

    fn base_color(&mut self, json: &mut Value) -> Result<()> {
        let color = self.usage.color.map(f32::from_bits);
        let packed = Packed::color().with(0..3, self.map(Input::Diffuse), color, 0.0..=1.0);
        let packed = self.pack(packed, 3..4, Input::Opacity, 1.0);
        if self.material.opacity_threshold > 0.0 {
            json["alphaMode"] = "MASK".into();
            json["alphaCutoff"] = number(self.material.opacity_threshold.min(f32::MAX));
        } else if self.map(Input::Opacity).is_some() || packed.factors[3] < 1.0 {
            json["alphaMode"] = "BLEND".into();
        }
        let shows_alpha = json.get("alphaMode").is_some();
        let surface = &mut json["pbrMetallicRoughness"];
        surface["baseColorFactor"] = packed.factors.map(number).into();
        if let Some(map) = self.map(Input::Diffuse).or(self.map(Input::Opacity)) {
            surface["baseColorTexture"] = self.texture(packed.recipe, map, shows_alpha)?;
        }
        Ok(())
    }

    fn emission(&mut self, json: &mut Value) -> Result<()> {
        let packed = self.pack(Packed::color(), 0..3, Input::Emissive, f32::MAX);
        let [r, g, b, _] = packed.factors;
        let strength = r.max(g).max(b);
        if strength > 0.0 {
            json["emissiveFactor"] = [r, g, b].map(|it| number(it / strength.max(1.0))).into();
            self.add_texture(json, "emissiveTexture", packed, &[Input::Emissive])?;
        }
        if strength > 1.0 {
            self.extend(
                json,
                "KHR_materials_emissive_strength",
                json!({"emissiveStrength": number(strength)}),
            );
        }
        Ok(())
    }

    /// What the core of glTF lacks: the index of refraction, a specular colour and a clear coat.
    fn reflection(&mut self, json: &mut Value) -> Result<()> {
        /// How much a surface reflects head-on at the default index of refraction.
        const REFLECTANCE: f32 = 0.04;
        if self.material.is_specular {
            let packed = self.pack(Packed::color(), 0..3, Input::Specular, 1.0);
            let factors = [0, 1, 2].map(|at| number(packed.factors[at] / REFLECTANCE));
            let mut specular = json!({"specularColorFactor": factors});
            self.add_texture(&mut specular, "specularColorTexture", packed, &[Input::Specular])?;
            self.extend(json, "KHR_materials_specular", specular);
        } else if self.material.ior != 1.5 && (1.0..f32::MAX).contains(&self.material.ior) {
            self.extend(json, "KHR_materials_ior", json!({"ior": number(self.material.ior)}));
        }
        let strength = self.pack(Packed::data(), 0..1, Input::Clearcoat, 1.0);
        if strength.factors[0] > 0.0 {
            let roughness = self.pack(Packed::data(), 1..2, Input::ClearcoatRoughness, 1.0);
            let mut coat = json!({
                "clearcoatFactor": number(strength.factors[0]),
                "clearcoatRoughnessFactor": number(roughness.factors[1]),
            });
            self.add_texture(&mut coat, "clearcoatTexture", strength, &[Input::Clearcoat])?;
            self.add_texture(
                &mut coat,
                "clearcoatRoughnessTexture",
                roughness,
                &[Input::ClearcoatRoughness],
            )?;
            self.extend(json, "KHR_materials_clearcoat", coat);
        }
        Ok(())
    }

    fn map(&self, input: Input) -> Option<&'c Map> {
        self.material[input].map.as_ref().filter(|_| self.usage.has_maps)
    }

    fn pack(&self, packed: Packed, channels: Range<usize>, input: Input, most: f32) -> Packed {
        packed.with(channels, self.map(input), self.material[input].value, 0.0..=most)
    }

    fn extend(&mut self, json: &mut Value, extension: &'static str, value: Value) {
        json["extensions"][extension] = value;
        self.lists.extensions.insert(extension);
    }

    /// Sets `json[name]` if any of `inputs`, which are what has been packed, has a map.
    fn add_texture(
        &mut self,
        json: &mut Value,
        name: &str,
        packed: Packed,
        inputs: &[Input],
    ) -> Result<()> {
        if let Some(map) = inputs.iter().find_map(|&input| self.map(input)) {
            json[name] = self.texture(packed.recipe, map, false)?;
        }
        Ok(())
    }

    /// The reference to an image, which lies over the geometry as `map` does.
    fn texture(&mut self, recipe: Recipe, map: &Map, shows_alpha: bool) -> Result<Value> {
        let Self { lists, buffer, images, .. } = self;
        let key = recipe.key(images, shows_alpha);
        let source = remember(&mut lists.image_numbers, key, || {
            let image = key.encode(images)?;
            let view = buffer.add_image(&image.bytes)?;
            Ok(lists
                .images
                .push(&json!({"bufferView": view, "mimeType": image.format.to_mime_type()}))?)
        })?;
        let [s, t] = map.texture.wrap().map(wrap_mode);
        let sampler = remember(&mut lists.sampler_numbers, [s, t], || {
            Ok(lists.samplers.push(&json!({"wrapS": s, "wrapT": t}))?)
        })?;
        let index = remember(&mut lists.texture_numbers, (source, sampler), || {
            Ok(lists.textures.push(&json!({"source": source, "sampler": sampler}))?)
        })?;
        let mut json = json!({"index": index});
        if let Some(set @ 1..) =
            self.material.texcoord_sets().iter().position(|it| *it == map.set())
        {
            json["texCoord"] = set.into();
        }
        if map.transform != Affine2::IDENTITY {
            self.extend(&mut json, "KHR_texture_transform", texture_transform(map.transform));
        }
        Ok(json)
    }
}

/// glTF has no border, so the edge stands in for black.
fn wrap_mode(wrap: TextureWrap) -> u32 {
    const REPEAT: u32 = 10497;
    const CLAMP_TO_EDGE: u32 = 33071;
    const MIRRORED_REPEAT: u32 = 33648;
    match wrap {
        TextureWrap::Repeat | TextureWrap::UseMetadata => REPEAT,
        TextureWrap::Clamp | TextureWrap::Black => CLAMP_TO_EDGE,
        TextureWrap::Mirror => MIRRORED_REPEAT,
    }
}

/// glTF counts t from the top, which moves the offset. Its angle runs the other way there too, so
/// that stays as it is.
fn texture_transform(transform: Affine2) -> Value {
    let (s_axis, t_axis) = (transform.matrix2.x_axis, transform.matrix2.y_axis);
    let direction = s_axis.try_normalize().unwrap_or(-t_axis.normalize_or(Vec2::Y).perp());
    let top_left = transform.transform_point2(Vec2::Y);
    let finite = |it: f32| number(if it.is_finite() { it } else { 0.0 });
    json!({
        "offset": ([top_left.x, 1.0 - top_left.y].map(finite)),
        "rotation": finite(direction.to_angle()),
        "scale": ([s_axis.dot(direction), t_axis.dot(direction.perp())].map(finite)),
    })
}

/// A float with its shortest digits, and not those of the double that it widens to.
fn number(float: f32) -> Value {
    zmij::Buffer::new().format(float).parse::<f64>().unwrap_or_default().into()
}
