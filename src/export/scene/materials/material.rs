//! A `UsdPreviewSurface` with what no file can hold taken out.

use std::ops::Index;

use glam::Affine2;

use super::{Images, unsupported};
use crate::error::quote;
use crate::export::scene::omissions::Warnings;
use crate::geom::{MeshBuffers, PreviewSurface, SurfaceInput, Texture};
use crate::stage::Prim;
use crate::types::Token;

const DISPLAY_COLOR: &str = "displayColor";

/// The inputs that a file can give a texture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Input {
    Diffuse,
    Opacity,
    Emissive,
    Roughness,
    Metallic,
    Occlusion,
    Normal,
    Clearcoat,
    ClearcoatRoughness,
    Specular,
}

impl Input {
    const ALL: [Self; 10] = [
        Self::Diffuse,
        Self::Opacity,
        Self::Emissive,
        Self::Roughness,
        Self::Metallic,
        Self::Occlusion,
        Self::Normal,
        Self::Clearcoat,
        Self::ClearcoatRoughness,
        Self::Specular,
    ];
}

/// Which textures of a material a format lays over the geometry in one way.
#[derive(Clone, Copy)]
pub(crate) enum SharedMappings {
    /// glTF has one image for colour and opacity, and one for roughness and metalness.
    Pairs,
    /// OBJ has one set of texture coordinates.
    All,
}

/// The value of an input, three times if it is one number. A map or a primvar overrides it.
#[derive(Clone, Default)]
pub(crate) struct Slot {
    pub(crate) value: [f32; 3],
    pub(crate) map: Option<Map>,
    primvar: Option<Token>,
}

/// A texture whose image can be read.
#[derive(Clone)]
pub(crate) struct Map {
    pub(crate) texture: Texture,
    /// Its number among the [`Images`].
    pub(super) image: usize,
    /// That of the texture, and then the one into the image, which may hold several UDIM tiles.
    pub(crate) transform: Affine2,
}

impl Map {
    fn is_sheared(&self) -> bool {
        let (x_axis, y_axis) = (self.transform.matrix2.x_axis, self.transform.matrix2.y_axis);
        x_axis.normalize_or_zero().dot(y_axis.normalize_or_zero()).abs() > 1e-4
    }

    /// The primvar with the coordinates, or `None` for the usual ones.
    pub(crate) fn set(&self) -> Option<Token> {
        self.texture.primvar().filter(|&name| name != "st").cloned()
    }
}

#[derive(Clone)]
pub(crate) struct Material {
    /// `None` for plain display colours.
    pub(crate) name: Option<Token>,
    slots: [Slot; Input::ALL.len()],
    pub(crate) opacity_threshold: f32,
    pub(crate) ior: f32,
    pub(crate) is_specular: bool,
}

impl Index<Input> for Material {
    type Output = Slot;

    fn index(&self, input: Input) -> &Slot {
        &self.slots[input as usize]
    }
}

impl Material {
    /// The material of geometry that has none.
    pub(super) fn plain(reads_opacity: bool) -> Self {
        let mut slots = <[Slot; Input::ALL.len()]>::default();
        slots[Input::Diffuse as usize] = display_color();
        slots[Input::Roughness as usize].value = [1.0; 3];
        let primvar = reads_opacity.then(|| Token::new("displayOpacity"));
        slots[Input::Opacity as usize] = Slot { value: [1.0; 3], map: None, primvar };
        Self { name: None, slots, opacity_threshold: 0.0, ior: 1.5, is_specular: false }
    }

    /// Also says whether every node is understood. The `warnings` tell of the others, and of textures
    /// that are left out.
    pub(super) fn new(
        prim: Prim<'_>,
        surface: &PreviewSurface,
        shared_mappings: SharedMappings,
        images: &mut Images<'_>,
        warnings: &mut Warnings,
    ) -> (Self, bool) {
        let is_specular = surface.use_specular_workflow().value();
        let mut reader = SlotReader { images, warnings, unknown_node: None };
        let thrice = |number| [number; 3];
        let slots = Input::ALL.map(|input| match input {
            Input::Diffuse => {
                reader.read(surface.diffuse_color(), |it| it).unwrap_or_else(|_| display_color())
            }
            Input::Metallic if is_specular => Slot::default(),
            Input::Specular if !is_specular => Slot::default(),
            Input::Opacity => reader.read_or_value(surface.opacity(), thrice),
            Input::Emissive => reader.read_or_value(surface.emissive_color(), |it| it),
            Input::Roughness => reader.read_or_value(surface.roughness(), thrice),
            Input::Metallic => reader.read_or_value(surface.metallic(), thrice),
            Input::Occlusion => reader.read_or_value(surface.occlusion(), thrice),
            Input::Normal => reader.read_or_value(surface.normal(), |it| it),
            Input::Clearcoat => reader.read_or_value(surface.clearcoat(), thrice),
            Input::ClearcoatRoughness => {
                reader.read_or_value(surface.clearcoat_roughness(), thrice)
            }
            Input::Specular => reader.read_or_value(surface.specular_color(), |it| it),
        });
        let unknown_node = reader.unknown_node;
        if let Some(id) = &unknown_node {
            let warning =
                unsupported(format!("the node {} is not evaluated", quote(id)), prim.path());
            warnings.add(&[warning.with_help("the display colour or a default stands in for it")]);
        }
        let mut material = Self {
            name: Some(prim.name().clone()),
            slots,
            opacity_threshold: surface.opacity_threshold().value(),
            ior: surface.ior().value(),
            is_specular,
        };
        let pairs = [&[Input::Diffuse, Input::Opacity][..], &[Input::Roughness, Input::Metallic]];
        let groups = match shared_mappings {
            SharedMappings::Pairs => &pairs[..],
            SharedMappings::All => &[&Input::ALL[..]],
        };
        groups.iter().for_each(|group| material.keep_one_mapping(group, images, warnings));
        if let SharedMappings::Pairs = shared_mappings
            && let Some(map) = material.maps().find(|map| map.is_sheared())
        {
            let message = "the shear in the transform of the texture is left out: glTF has none";
            warnings.add(&[unsupported(message.to_owned(), map.texture.shader())]);
        }
        (material, unknown_node.is_none())
    }

    /// Leaves out the maps of `inputs` that do not lie over the geometry as the first does.
    fn keep_one_mapping(
        &mut self,
        inputs: &[Input],
        images: &mut Images<'_>,
        warnings: &mut Warnings,
    ) {
        let mapping = |map: &Map| (map.set(), map.transform);
        let first = inputs.iter().find_map(|&input| self[input].map.as_ref()).map(mapping);
        for &input in inputs {
            if let Some(map) =
                self.slots[input as usize].map.take_if(|it| Some(mapping(it)) != first)
            {
                let message = "the texture is left out: in this format it would need the \
                               coordinates and the transform of another";
                warnings.add(&[unsupported(message.to_owned(), map.texture.shader())]);
                images.omitted += 1;
            }
        }
    }

    pub(crate) fn maps(&self) -> impl Iterator<Item = &Map> {
        self.slots.iter().filter_map(|slot| slot.map.as_ref())
    }

    /// The sets of texture coordinates that it reads, each once.
    pub(crate) fn texcoord_sets(&self) -> Vec<Option<Token>> {
        let mut sets = Vec::new();
        for set in self.maps().map(Map::set) {
            sets.extend((!sets.contains(&set)).then_some(set));
        }
        sets
    }

    /// The primvar that gives the colour of each vertex, if one does.
    pub(crate) fn color_primvar(&self) -> Option<&Token> {
        self[Input::Diffuse].primvar.as_ref()
    }

    /// The colour where there is no map and the vertices have none, given that of the placement.
    pub(crate) fn color(&self, display_color: Option<[f32; 3]>) -> [f32; 3] {
        let takes_it = self.color_primvar().is_some_and(|name| name == DISPLAY_COLOR);
        display_color.filter(|_| takes_it).unwrap_or(self[Input::Diffuse].value)
    }

    /// The inputs that read a primvar, but for display colours, which the geometry brings along.
    pub(super) fn primvars(&self) -> impl Iterator<Item = (Input, Token)> {
        let all =
            Input::ALL.into_iter().filter_map(|input| Some((input, self[input].primvar.clone()?)));
        all.filter(|(input, name)| *input != Input::Diffuse || name != DISPLAY_COLOR)
    }

    /// This material with values in the place of some of its [`primvars`](Self::primvars).
    pub(super) fn with_constants(&self, values: impl Iterator<Item = Option<[f32; 3]>>) -> Self {
        let mut material = self.clone();
        for ((input, _), value) in self.primvars().zip(values) {
            if let Some(value) = value {
                material.slots[input as usize] = Slot { value, ..Slot::default() };
            }
        }
        material
    }
}

fn display_color() -> Slot {
    Slot { value: MeshBuffers::DEFAULT_COLOR, map: None, primvar: Some(Token::new(DISPLAY_COLOR)) }
}

struct SlotReader<'r, 'a> {
    images: &'r mut Images<'a>,
    warnings: &'r mut Warnings,
    unknown_node: Option<Token>,
}

impl SlotReader<'_, '_> {
    /// An error has the value alone, since what should override it cannot be had.
    fn read<T: Copy>(
        &mut self,
        input: &SurfaceInput<T>,
        widen: fn(T) -> [f32; 3],
    ) -> Result<Slot, [f32; 3]> {
        let value = widen(input.value());
        if let Some(id) = input.unknown_node() {
            self.unknown_node.get_or_insert_with(|| id.clone());
            return Err(value);
        }
        let mut map = None;
        if let Some(texture) = input.texture() {
            let (image, tiles) = self.images.find(texture, self.warnings).ok_or(value)?;
            let own = Affine2::from_cols_array_2d(&texture.transform());
            let transform = Affine2::from_scale(tiles.as_vec2().recip()) * own;
            let transform = if transform.is_finite() { transform } else { Affine2::IDENTITY };
            map = Some(Map { texture: texture.clone(), image, transform });
        }
        Ok(Slot { value, map, primvar: input.primvar().cloned() })
    }

    fn read_or_value<T: Copy>(
        &mut self,
        input: &SurfaceInput<T>,
        widen: fn(T) -> [f32; 3],
    ) -> Slot {
        self.read(input, widen).unwrap_or_else(|value| Slot { value, ..Slot::default() })
    }
}
