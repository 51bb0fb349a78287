//! Finds the materials of each placement, in the one form that glTF and MTL are written from.

mod framing;
mod images;
mod material;
mod packing;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

pub(super) use self::images::{EncodedImage, Images};
pub(super) use self::material::{Input, Map, Material, SharedMappings};
pub(super) use self::packing::{ImageKey, Packed, Recipe};
use super::omissions::Warnings;
use super::{SceneReport, contents};
use crate::error::{Error, ErrorKind, Result};
use crate::geom::{
    Bindings, Geometry, MaterialPrimvars, Placement, PreviewSurface, Primvar, PrimvarInterpolation,
    has_authored_value,
};
use crate::stage::{Predicate, Prim, Stage};
use crate::types::Token;

/// Each set costs memory for every vertex, whichever faces use it.
const MOST_TEXCOORD_SETS: usize = 16;

/// How one placement looks.
#[derive(Debug, Default)]
pub(super) struct Look {
    pub(super) layout: Rc<Layout>,
    /// The numbers of the materials: that of the prim, and then one for each subset of the layout.
    pub(super) materials: Vec<usize>,
}

/// What a [`Look`] asks of the geometry.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Layout {
    /// `None` if display colours are all there is.
    pub(super) primvars: Option<MaterialPrimvars>,
    /// The names of the `GeomSubset`s that are drawn apart.
    pub(super) subsets: Vec<Token>,
}

impl Layout {
    /// Which of the geometry's sets of texture coordinates is the one called `name`.
    pub(super) fn texcoord_set(&self, name: &Option<Token>) -> usize {
        let mut names = self.primvars.iter().flat_map(|it| &it.texcoords);
        names.position(|it| it == name).unwrap_or(0)
    }
}

/// The bits of the value that each primvar of a material has on some prim.
type Constants = Vec<Option<[u32; 3]>>;

pub(super) struct Materials<'a> {
    time: f64,
    shared_mappings: SharedMappings,
    pub(super) images: Images<'a>,
    /// The first is the one of plain display colours.
    all: Vec<Material>,
    has_any: bool,
    /// The look of everything, if the stage has nothing to tell placements apart.
    uniform: Option<Rc<Look>>,
    bindings: Bindings<'a>,
    /// The [`constant_value`] of each primvar with several values, which instances would read again.
    array_values: HashMap<(Prim<'a>, Token), Option<[u32; 3]>>,
    by_prim: HashMap<Prim<'a>, usize>,
    by_constants: HashMap<(usize, Constants), usize>,
    /// Those of the prototypes of `PointInstancer`s, which are the only ones to come again.
    looks: HashMap<Prim<'a>, Rc<Look>>,
    omitted_shaders: usize,
    with_varying_inputs: HashSet<Prim<'a>>,
    pub(super) warnings: Warnings,
}

impl<'a> Materials<'a> {
    const PLAIN: usize = 0;

    /// Unless `is_wanted`, everything has its display colour and nothing else.
    pub(super) fn new(
        stage: &'a Stage,
        time: f64,
        is_wanted: bool,
        shared_mappings: SharedMappings,
        pixel_limit: u64,
    ) -> Self {
        let has = |test: fn(Prim<'_>) -> bool| is_wanted && contents::any_prim(stage, test);
        let has_any = is_wanted && contents::has_materials(stage);
        let has_opacity = has(|prim| has_authored_value(prim, "primvars:displayOpacity"));
        let is_uniform = !(has_any || has_opacity || has(|prim| prim.is_a("GeomSubset")));
        let plain = || Rc::new(Look { materials: vec![Self::PLAIN], ..Look::default() });
        Self {
            time,
            shared_mappings,
            images: Images::new(stage, pixel_limit),
            all: vec![Material::plain(has_opacity)],
            has_any,
            uniform: is_uniform.then(plain),
            bindings: Bindings::default(),
            array_values: HashMap::new(),
            by_prim: HashMap::new(),
            by_constants: HashMap::new(),
            looks: HashMap::new(),
            omitted_shaders: 0,
            with_varying_inputs: HashSet::new(),
            warnings: Warnings::default(),
        }
    }

    pub(super) fn get(&self, number: usize) -> &Material {
        &self.all[number]
    }

    pub(super) fn look(&mut self, placement: &Placement<'a>) -> Rc<Look> {
        if let Some(look) = &self.uniform {
            return Rc::clone(look);
        }
        let prim = placement.prim_in_place();
        if let Some(look) = self.looks.get(&prim) {
            return Rc::clone(look);
        }
        let look = Rc::new(self.find_look(prim, matches!(placement.geometry(), Geometry::Mesh(_))));
        if placement.point_instance().is_some() {
            self.looks.insert(prim, Rc::clone(&look));
        }
        look
    }

    pub(super) fn add_to(&self, report: &mut SceneReport) {
        self.warnings.add_to(report);
        report.omitted_shaders = self.omitted_shaders;
        report.omitted_textures = self.images.omitted;
        if let count @ 1.. = self.with_varying_inputs.len() {
            report.omitted_features.push(("varying opacity and other material inputs", count));
        }
    }

    fn find_look(&mut self, prim: Prim<'a>, is_mesh: bool) -> Look {
        let (mut materials, mut subsets) = (vec![self.material(prim, prim)], Vec::new());
        let children = prim.children_with(Predicate::ALL.active(true).instance_proxies());
        for subset in children.filter(|child| is_mesh && child.is_a("GeomSubset")) {
            let material = self.material(subset, prim);
            let family = subset.attribute("familyName").and_then(|it| it.value(self.time).ok()?);
            let is_for_materials =
                family.is_some_and(|it| it.to_str().is_ok_and(|it| it == "materialBind"));
            if is_for_materials || material != materials[0] {
                materials.push(material);
                subsets.push(subset.name().clone());
            }
        }
        let used = || materials.iter().map(|&number| &self.all[number]);
        let primvars = used().any(|it| it.name.is_some()).then(|| {
            let mut texcoords = Vec::new();
            for set in used().flat_map(Material::texcoord_sets) {
                texcoords.extend((!texcoords.contains(&set)).then_some(set));
            }
            if texcoords.len() > MOST_TEXCOORD_SETS {
                let message = format!(
                    "its materials read more than {MOST_TEXCOORD_SETS} sets of texture coordinates"
                );
                let warning = unsupported(message, prim.path());
                self.warnings.add(&[warning.with_help("the first stands in for the rest")]);
                texcoords.truncate(MOST_TEXCOORD_SETS);
            }
            MaterialPrimvars { texcoords, color: used().find_map(|it| it.color_primvar().cloned()) }
        });
        Look { layout: Rc::new(Layout { primvars, subsets }), materials }
    }

    /// The material of `part`, which is `geometry` or one of its subsets.
    fn material(&mut self, part: Prim<'a>, geometry: Prim<'a>) -> usize {
        let bound = if self.has_any { self.bound_prim(part) } else { Ok(None) };
        let number = match bound {
            Ok(material) => material.map_or(Self::PLAIN, |it| self.read(it)),
            Err(error) => self.omit(error),
        };
        let names = Vec::from_iter(self.all[number].primvars());
        let constants: Constants = names.iter().map(|it| self.constant(geometry, it)).collect();
        if constants.iter().all(Option::is_none) {
            return number;
        }
        *self.by_constants.entry((number, constants)).or_insert_with_key(|(_, constants)| {
            let values = constants.iter().map(|it| it.map(|bits| bits.map(f32::from_bits)));
            self.all.push(self.all[number].with_constants(values));
            self.all.len() - 1
        })
    }

    /// The one value that a primvar has all over `geometry`. Only colours can vary in the file.
    fn constant(&mut self, geometry: Prim<'a>, (input, name): &(Input, Token)) -> Option<[u32; 3]> {
        let primvar = Primvar::find(geometry, name, self.time).ok()??;
        let count = primvar.values().count().ok().filter(|&count| count > 0)?;
        let read = || constant_value(&primvar).ok().flatten();
        let owner = primvar.attribute().prim().shared();
        let value = if count == 1 {
            read()
        } else {
            *self.array_values.entry((owner, name.clone())).or_insert_with(read)
        };
        if value.is_none() && *input != Input::Diffuse {
            self.with_varying_inputs.insert(geometry.shared());
        }
        value
    }

    /// The material for previews, or else that for final pictures.
    fn bound_prim(&mut self, prim: Prim<'a>) -> Result<Option<Prim<'a>>> {
        let path = match self.bindings.material(prim, Some("preview"))? {
            None => self.bindings.material(prim, Some("full"))?,
            path => path,
        };
        Ok(path.and_then(|path| prim.stage().prim(&path)).filter(|it| it.is_a("Material")))
    }

    fn read(&mut self, prim: Prim<'a>) -> usize {
        let key = prim.shared();
        if let Some(&number) = self.by_prim.get(&key) {
            return number;
        }
        let number = match PreviewSurface::new(prim, self.time) {
            Ok(None) => Self::PLAIN,
            Ok(Some(surface)) => {
                let Self { images, warnings, shared_mappings, .. } = self;
                let (material, is_whole) =
                    Material::new(prim, &surface, *shared_mappings, images, warnings);
                self.omitted_shaders += usize::from(!is_whole);
                self.all.push(material);
                self.all.len() - 1
            }
            Err(error) => self.omit(error),
        };
        *self.by_prim.entry(key).or_insert(number)
    }

    fn omit(&mut self, cause: Error) -> usize {
        self.warnings.add(&[cause.with_help("the display colour stands in for the material")]);
        self.omitted_shaders += 1;
        Self::PLAIN
    }
}

/// The bits of the one value that a primvar has everywhere, or `None` if it varies.
fn constant_value(primvar: &Primvar<'_>) -> Result<Option<[u32; 3]>> {
    let width = primvar.values().value_type().map_or(1, |ty| ty.width());
    let doubles = || primvar.flatten::<f64>().map(|all| all.iter().map(|&it| it as f32).collect());
    let numbers: Vec<f32> = primvar.flatten().or_else(|_| doubles())?;
    let first = numbers.get(..width).filter(|&first| {
        primvar.interpolation() == PrimvarInterpolation::Constant
            || numbers.chunks(width).all(|value| value == first)
    });
    Ok(first.map(|first| [0, 1, 2].map(|at| first[at.min(width - 1)].to_bits())))
}

fn unsupported(message: String, subject: impl std::fmt::Display) -> Error {
    Error::new(ErrorKind::Unsupported, message).with_subject(subject)
}
