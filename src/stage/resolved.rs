//! The value of an attribute at one time, which is read only on request.

use std::borrow::Cow;

use super::localize::localize;
use super::{Opinion, Prim, interpolate};
use crate::decode::{self, ArrayReader};
use crate::layer::{ComputedValue, LazyReader};
use crate::types::{Layout, Storage};
use crate::write::{Data, Numeric, Opaque, Sealed, Writable};
use crate::{
    AlignedVec, Element, LayerOffset, LazyValue, Location, Result, Scalar, Value, ValueType,
};

/// How many components of the later sample are decoded at a time: a multiple of every element's
/// width that stays in the cache.
const BLEND_CHUNK: usize = 144 * 64;

/// What kind of statement a value comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ValueSource {
    /// A schema.
    Fallback,
    /// The default value in a layer.
    Default,
    /// The time samples in a layer.
    TimeSamples,
    /// The spline in a layer.
    Spline,
}

/// The value of an attribute at one time. It stays in the file until it is decoded.
///
/// Its methods are those of [`LazyValue`]. As they decode, they interpolate, and move time codes
/// into the time of the stage. Interpolating an array takes no second array of memory.
///
/// ```
/// use usda_stream::stage::Stage;
/// use usda_stream::Source;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def Points "Dust" {
///         float[] widths.timeSamples = {0: [1, 2, 3], 10: [3, 4, 5]}
///     }
///     "#,
/// ))?;
/// let widths = stage.attribute(&"/Dust.widths".parse()?).unwrap().value(5.0)?.unwrap();
/// let mut total = 0.0;
/// widths.decode_chunks(&mut [0.0f32; 2], |chunk| {
///     total += chunk.iter().sum::<f32>();
///     Ok(())
/// })?;
/// assert_eq!(total, 9.0);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ResolvedValue<'a> {
    prim: Prim<'a>,
    /// `None` for a fallback.
    opinion: Option<Opinion<'a>>,
    source: ValueSource,
    value: LazyValue<'a>,
    /// The sample after `value`, and its weight.
    next: Option<(LazyValue<'a>, f64)>,
    /// What counts in the place of `value` and `next`: the result of a spline, or of `value` and
    /// weaker opinions together.
    computed: Option<ComputedValue<'a>>,
}

impl<'a> ResolvedValue<'a> {
    pub(super) fn new(
        prim: Prim<'a>,
        opinion: Option<Opinion<'a>>,
        source: ValueSource,
        value: LazyValue<'a>,
        next: Option<(LazyValue<'a>, f64)>,
    ) -> Self {
        Self { prim, opinion, source, value, next, computed: None }
    }

    /// The same source and place, with `value` in the place of what is stored. Nothing more is
    /// done to it, so its times and paths have to be those of the stage.
    pub(super) fn with_computed(self, value: Value) -> Self {
        Self { computed: Some(ComputedValue::new(self.value, value)), next: None, ..self }
    }

    /// What kind of statement it comes from.
    pub fn source(&self) -> ValueSource {
        self.source
    }

    /// Where it is written. Between two samples, that is the earlier one.
    pub fn location(&self) -> Location {
        self.value.location()
    }

    /// The type that the winning opinion declares, if that is a known one. It is what the value
    /// decodes as, even where a schema or a stronger spec gives the attribute another.
    pub fn value_type(&self) -> Option<ValueType> {
        self.computed.as_ref().map_or_else(|| self.value.value_type(), ComputedValue::value_type)
    }

    /// Decodes a value of any type. Asset paths come with where they lead.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::to_value`].
    pub fn to_value(&self) -> Result<Value> {
        if let Some(computed) = &self.computed {
            return Ok(computed.value().clone());
        }
        let mut value = self.value.to_value()?;
        if let Value::Numbers(numbers) = &mut value {
            match &mut numbers.storage {
                Storage::Float(all) => self.finish(all)?,
                Storage::Double(all) => self.finish(all)?,
                _ => {}
            }
        } else if let Some(opinion) = self.opinion {
            localize(&mut value, self.prim, opinion).map_err(|error| error.at(self.location()))?;
        }
        Ok(value)
    }

    /// Decodes one string, token or path expression, or an asset path as it was written.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::to_str`].
    pub fn to_str(&self) -> Result<Cow<'a, str>> {
        self.computed.as_ref().map_or_else(|| self.value.to_str(), ComputedValue::to_str)
    }

    /// Gives each string, token or asset path to `take`, as [`to_str`](Self::to_str) would, and
    /// returns how many there were.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode_strs`].
    pub fn decode_strs(&self, mut take: impl FnMut(Cow<'a, str>) -> Result<()>) -> Result<usize> {
        if let Some(computed) = &self.computed {
            return computed.decode_strs(take);
        }
        if self.value_type().is_none_or(|ty| ty.scalar() != Scalar::PathExpression) {
            return self.value.decode_strs(take);
        }
        // Their paths have to be mapped across arcs.
        match self.to_value()? {
            Value::PathExpressions(all) => {
                let count = all.len();
                all.into_iter().try_for_each(|one| take(one.into())).map(|()| count)
            }
            _ => take(self.to_str()?).map(|()| 1),
        }
    }

    /// Decodes one number, tuple or matrix.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode`].
    pub fn decode<T: Element>(&self) -> Result<T> {
        if let Some(computed) = &self.computed {
            return computed.decode();
        }
        let mut one = [self.value.decode()?];
        self.finish(&mut one).map(|()| one[0])
    }

    /// The numbers with no copy, as [`LazyValue::as_slice`] gives them. A value that has to be
    /// computed, interpolated or moved in time has none to lend.
    pub fn as_slice<T: Element>(&self) -> Option<&'a [T]> {
        let ty = self.value_type()?;
        self.value.as_slice().filter(|_| self.is_as_stored(ty))
    }

    /// Appends the numbers to `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode_into`].
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        if let Some(computed) = &self.computed {
            return computed.decode_into(out);
        }
        let before = out.len();
        let count = self.value.decode_into(out)?;
        self.finish(&mut out[before..]).inspect_err(|_| out.truncate(before)).map(|()| count)
    }

    /// The same as [`decode_into`](Self::decode_into), for a buffer that starts on a 64-byte line.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode_into`].
    pub fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        if let Some(computed) = &self.computed {
            return computed.decode_into_aligned(out);
        }
        let before = out.len();
        let count = self.value.decode_into_aligned(out)?;
        self.finish(&mut out[before..]).inspect_err(|_| out.truncate(before)).map(|()| count)
    }

    /// Writes the numbers to the start of `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode_into_slice`].
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        if let Some(computed) = &self.computed {
            return computed.decode_into_slice(out);
        }
        let count = self.value.decode_into_slice(out)?;
        self.finish(&mut out[..count]).map(|()| count)
    }

    /// Gives the numbers to `take` a chunk at a time, through `buffer`, and returns how many `T`
    /// they made.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::decode_chunks`].
    pub fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        mut take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        if let Some(computed) = &self.computed {
            return computed.decode_chunks(buffer, take);
        }
        let Some(mut finisher) = self.finisher(|| self.count())? else {
            return self.value.decode_chunks(buffer, take);
        };
        let mut finished = Vec::new();
        self.value.decode_chunks(buffer, |chunk| {
            chunk.clone_into(&mut finished);
            finisher.apply(&mut finished)?;
            take(&finished)
        })
    }

    /// The number of elements, with none converted: 1 unless the type is an array.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::count`].
    pub fn count(&self) -> Result<usize> {
        self.computed.as_ref().map_or_else(|| self.value.count(), ComputedValue::count)
    }

    /// Decodes the numbers on demand, as the caller reads them.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::reader`].
    pub fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>> {
        if let Some(computed) = &self.computed {
            return computed.reader();
        }
        let mut reader = LazyReader::new(self.value)?;
        let mut finisher = self.finisher(|| self.count())?;
        Ok(ArrayReader::new(reader.ty, move |out| {
            let count = reader.read(out)?;
            finisher.as_mut().map_or(Ok(()), |it| it.apply(&mut out[..count])).map(|()| count)
        }))
    }

    fn is_as_stored(&self, ty: ValueType) -> bool {
        self.computed.is_none() && self.next.is_none() && self.time_offset(ty).is_none()
    }

    /// Turns all the numbers of `value` into those on the stage.
    fn finish<T: Element>(&self, all: &mut [T]) -> Result<()> {
        let count = all.len() * T::WIDTH / self.value_type().map_or(1, ValueType::width);
        self.finisher(|| Ok(count))?.map_or(Ok(()), |mut finisher| finisher.apply(all))
    }

    /// The offset that moves the numbers into the time of the stage, if they are times.
    fn time_offset(&self, ty: ValueType) -> Option<LayerOffset> {
        let is_time = matches!(ty.scalar(), Scalar::TimeCode | Scalar::Duration);
        self.opinion.filter(|_| is_time).map(|it| it.offset()).filter(|it| !it.is_identity())
    }

    /// What is left to do to the numbers of `value`, if anything. It has `count` elements.
    fn finisher<T: Element>(
        &self,
        count: impl FnOnce() -> Result<usize>,
    ) -> Result<Option<Finisher<'a, T>>> {
        let Some(ty) = self.value_type() else {
            return Ok(None);
        };
        let offset = self.time_offset(ty);
        let next = match self.next {
            Some((next, weight)) if next.count()? == count()? => {
                Some((LazyReader::new(next)?, weight))
            }
            _ => None,
        };
        Ok((offset.is_some() || next.is_some()).then(|| Finisher {
            ty,
            offset,
            next,
            scratch: Vec::new(),
        }))
    }
}

decode::implement_decode!(ResolvedValue<'_>);

impl Writable for &ResolvedValue<'_> {}

impl Sealed for &ResolvedValue<'_> {
    fn into_data<'a>(self) -> Result<Opaque<'a>>
    where
        Self: 'a,
    {
        self.clone().into_data()
    }
}

impl Writable for ResolvedValue<'_> {}

impl Sealed for ResolvedValue<'_> {
    fn into_data<'a>(self) -> Result<Opaque<'a>>
    where
        Self: 'a,
    {
        let is_stored_array =
            |ty: &ValueType| self.computed.is_none() && ty.is_array() && ty.scalar().is_numeric();
        let Some(ty) = self.value_type().filter(is_stored_array) else {
            return self.to_value().map(|value| Opaque(Data::owned(value)));
        };
        if self.is_as_stored(ty) {
            return self.value.into_data();
        }
        // Only real numbers are blended or moved in time.
        let numeric = match ty.scalar() {
            Scalar::Half | Scalar::Float => Numeric::decoded::<f32>(ty, self),
            _ => Numeric::decoded::<f64>(ty, self),
        };
        numeric.map(|numeric| Opaque(Data::Numeric(numeric)))
    }
}

/// Blends the next sample into consecutive chunks of a value, and applies a layer offset to them.
struct Finisher<'a, T: Element> {
    ty: ValueType,
    offset: Option<LayerOffset>,
    next: Option<(LazyReader<'a, T>, f64)>,
    scratch: Vec<T>,
}

impl<T: Element> Finisher<'_, T> {
    fn apply(&mut self, items: &mut [T]) -> Result<()> {
        let retime = |items: &mut [T]| {
            self.offset
                .inspect(|&offset| interpolate::retime(self.ty, T::flatten_mut(items), offset));
        };
        retime(items);
        if let Some((next, weight)) = &mut self.next {
            for chunk in items.chunks_mut(BLEND_CHUNK / T::WIDTH) {
                self.scratch.resize(chunk.len(), <T as Layout>::ZERO);
                next.read(&mut self.scratch)?;
                retime(&mut self.scratch);
                interpolate::blend(
                    self.ty,
                    T::flatten_mut(chunk),
                    T::flatten(&self.scratch),
                    *weight,
                );
            }
        }
        Ok(())
    }
}
