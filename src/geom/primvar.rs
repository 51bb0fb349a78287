//! Data that varies over a surface.

use super::read::{Field, Floats};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::stage::{Attribute, Prim, ResolvedValue};
use crate::types::{Element, TimeCode};

/// What each value of a [`Primvar`] belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum PrimvarInterpolation {
    /// The whole prim.
    Constant,
    /// A face.
    Uniform,
    /// A point, blended linearly.
    Varying,
    /// A point, blended as the surface is.
    Vertex,
    /// A corner of a face.
    FaceVarying,
}

impl PrimvarInterpolation {
    const ALL: [Self; 5] =
        [Self::Constant, Self::Uniform, Self::Varying, Self::Vertex, Self::FaceVarying];

    /// The word in a file.
    pub const fn as_str(self) -> &'static str {
        ["constant", "uniform", "varying", "vertex", "faceVarying"][self as usize]
    }
}

/// An attribute whose values belong to the faces, points or corners of a prim, at one time.
///
/// ```
/// use usda_stream::geom::{Primvar, PrimvarInterpolation};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let top = stage.prim(&"/World/Table/Top".parse()?).unwrap();
/// let st = Primvar::find(top, "st", 0.0)?.unwrap();
/// assert_eq!(st.interpolation(), PrimvarInterpolation::FaceVarying);
/// assert_eq!(st.values().count()?, 4);
/// assert_eq!(st.flatten::<[f32; 2]>()?.len(), 24);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Primvar<'a> {
    pub(super) values: Field<'a>,
    pub(super) indices: Option<Field<'a>>,
    interpolation: PrimvarInterpolation,
}

impl<'a> Primvar<'a> {
    /// `primvars:NAME` of `prim`, or else a constant one that it inherits from an ancestor.
    ///
    /// # Errors
    ///
    /// If the value cannot be resolved, or the interpolation is not one of the five.
    pub fn find(prim: Prim<'a>, name: &str, time: impl Into<TimeCode>) -> Result<Option<Self>> {
        Holder { prim, time: time.into(), boundary: None }.primvar(name)
    }

    fn new(
        values: Field<'a>,
        indices: Option<Field<'a>>,
        usual: PrimvarInterpolation,
    ) -> Result<Self> {
        let word = values.attribute.metadata("interpolation")?;
        let word = word.as_ref().and_then(|word| word.as_str()).unwrap_or(usual.as_str());
        let known = PrimvarInterpolation::ALL.into_iter().find(|known| known.as_str() == word);
        let interpolation = known
            .ok_or_else(|| values.error(format!("{} is not an interpolation", quote(word))))?;
        Ok(Self { values, indices, interpolation })
    }

    /// The attribute, which is an ancestor's if the primvar is inherited.
    pub fn attribute(&self) -> &Attribute<'a> {
        &self.values.attribute
    }

    /// What each value, or each index if there are indices, belongs to.
    pub fn interpolation(&self) -> PrimvarInterpolation {
        self.interpolation
    }

    /// How many elements of the array make one value: usually 1.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Geometry`] if `elementSize` is not positive.
    pub fn element_size(&self) -> Result<usize> {
        let size = self.attribute().metadata("elementSize")?.and_then(|size| size.get::<i32>());
        match size.unwrap_or(1) {
            size @ 1.. => Ok(size as usize),
            size => Err(self.values.error(format!("elementSize is {size}; it must be positive"))),
        }
    }

    /// The values as authored.
    pub fn values(&self) -> &ResolvedValue<'a> {
        &self.values.value
    }

    /// The `int[]` that picks from the values, if the primvar is indexed.
    pub fn indices(&self) -> Option<&ResolvedValue<'a>> {
        self.indices.as_ref().map(|indices| &indices.value)
    }

    /// The values with the indices applied.
    ///
    /// # Errors
    ///
    /// If `T` does not fit the values, or an index is out of range.
    pub fn flatten<T: Element>(&self) -> Result<Vec<T>> {
        let mut values = Vec::new();
        self.values().decode_into(&mut values)?;
        self.pick(values, self.values().value_type().map_or(1, |ty| ty.width() / T::WIDTH))
    }

    /// As `flatten`, from any precision.
    pub(super) fn to_floats<T: Floats>(&self) -> Result<Vec<T>> {
        self.pick(self.values.to_floats()?, 1)
    }

    /// As `to_floats`, for texture coordinates. Of three components, the last is dropped.
    pub(super) fn to_texcoords(&self) -> Result<Vec<[f32; 2]>> {
        if self.values().value_type().is_none_or(|ty| ty.width() != 3) {
            return self.to_floats();
        }
        Ok(self.to_floats()?.into_iter().map(|[u, v, _]: [f32; 3]| [u, v]).collect())
    }

    /// The error for values that do not fit, if `elementSize` makes one of several elements. Some
    /// writers put the length of the array there, or the width of a tuple.
    pub(super) fn grouping_error(&self, consequence: &str) -> Option<Error> {
        let size = self.element_size().ok().filter(|&size| size > 1)?;
        let message = format!(
            "`elementSize` is {size}, which makes one value of each {size} elements, so {consequence}"
        );
        Some(self.values.error(message))
    }

    /// Applies the indices to `values`, of which `width` make one element.
    fn pick<T: Copy>(&self, values: Vec<T>, width: usize) -> Result<Vec<T>> {
        let Some(field) = &self.indices else { return Ok(values) };
        let (indices, size) = (field.to_vec::<i32>()?, self.element_size()?.saturating_mul(width));
        field.check_indices(&indices, values.len() / size, "values").map_err(|error| {
            let cause = self.grouping_error("the indices go past the last");
            cause.unwrap_or(error)
        })?;
        let mut picked = Vec::new();
        if picked.try_reserve_exact(indices.len().saturating_mul(size)).is_err() {
            let message = "the indices and elementSize call for more values than memory holds";
            return Err(Error::new(ErrorKind::Limit, message).with_subject(self.attribute().path()));
        }
        for index in indices {
            picked.extend_from_slice(&values[index as usize * size..][..size]);
        }
        Ok(picked)
    }

    /// How to spread `count` values where the interpolation calls for `expected`. `None` if there
    /// are no values.
    pub(super) fn spread(
        &self,
        count: usize,
        expected: usize,
        warnings: &mut Vec<Error>,
    ) -> Result<Option<PrimvarInterpolation>> {
        let mismatch = || {
            let (field, word) = (self.indices.as_ref(), self.interpolation.as_str());
            let message = format!("{word} interpolation calls for {expected} here, not {count}");
            let message = format!("wrong number of values: {message}");
            let cause = self.grouping_error("they do not fit the geometry");
            cause.unwrap_or_else(|| field.unwrap_or(&self.values).error(message))
        };
        match (count, self.interpolation) {
            (0, _) => Ok(None),
            (1, _) => Ok(Some(PrimvarInterpolation::Constant)),
            (_, PrimvarInterpolation::Constant) => {
                warnings.push(
                    mismatch().with_help("the first is used; set `interpolation` to use all"),
                );
                Ok(Some(PrimvarInterpolation::Constant))
            }
            _ if count == expected => Ok(Some(self.interpolation)),
            _ => Err(mismatch()),
        }
    }
}

/// Turns a flaw in data that geometry can do without into a warning.
pub(super) fn optional<T>(data: Result<Option<T>>, warnings: &mut Vec<Error>) -> Option<T> {
    data.unwrap_or_else(|error| {
        warnings.push(if error.help().is_some() {
            error
        } else {
            error.with_help("it is left out")
        });
        None
    })
}

/// A prim at one time, as the holder of primvars.
#[derive(Clone, Copy, Debug)]
pub(super) struct Holder<'a> {
    pub(super) prim: Prim<'a>,
    pub(super) time: TimeCode,
    /// The ancestor at which inheritance ends, because what lies above differs among instances.
    pub(super) boundary: Option<Prim<'a>>,
}

impl<'a> Holder<'a> {
    pub(super) fn field(&self, name: &str) -> Result<Option<Field<'a>>> {
        Field::of(self.prim, name, self.time)
    }

    pub(super) fn primvar(&self, name: &str) -> Result<Option<Primvar<'a>>> {
        let name = format!("primvars:{name}");
        let lineage = std::iter::successors(Some(self.prim), |prim| prim.parent());
        for prim in lineage.take_while(|&prim| Some(prim) != self.boundary && !prim.is_root()) {
            if let Some(values) = Field::of(prim, &name, self.time)? {
                let indices = Field::of(prim, &format!("{name}:indices"), self.time)?;
                let primvar = Primvar::new(values, indices, PrimvarInterpolation::Constant)?;
                let is_constant = primvar.interpolation == PrimvarInterpolation::Constant;
                return Ok((prim == self.prim || is_constant).then_some(primvar));
            }
        }
        Ok(None)
    }

    /// `normals` or `widths`, which a primvar of the same name overrides.
    pub(super) fn built_in(&self, name: &str) -> Result<Option<Primvar<'a>>> {
        if let Some(primvar) = self.primvar(name)? {
            return Ok(Some(primvar));
        }
        let plain = |values| Primvar::new(values, None, PrimvarInterpolation::Vertex);
        self.field(name)?.map(plain).transpose()
    }

    pub(super) fn colors(&self) -> Result<Option<Primvar<'a>>> {
        self.primvar("displayColor")
    }

    /// The display colour that descendants inherit.
    pub(super) fn inherited_color(&self) -> Result<Option<[f32; 3]>> {
        match self.colors()? {
            Some(colors) if colors.interpolation == PrimvarInterpolation::Constant => {
                Ok(colors.to_floats()?.first().copied())
            }
            _ => Ok(None),
        }
    }
}
