//! The value of an attribute at one time, which is read only on request.

use std::borrow::Cow;

use super::finisher::{Finisher, NextSample};
use super::stored::Stored;
use super::{Interpolation, Prim, interpolate};
use crate::asset::LoadedLayer;
use crate::decode::{self, ArrayReader};
use crate::layer::{ComputedValue, LazyReader};
use crate::types::Storage;
use crate::{
    AlignedVec, ArrayEdit, Element, Error, ErrorKind, LayerOffset, LazyValue, Location, Result,
    Scalar, Value, ValueType,
};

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
    /// A value clip, or the manifest of its set.
    Clips,
}

/// The value of an attribute at one time. It stays in the file until it is decoded.
///
/// Its methods are those of [`LazyValue`]. As they decode, they interpolate, and move time codes
/// into the time of the stage. Interpolating an array takes no second array of memory. A value from
/// a clip keeps that file open.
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
    pub(super) prim: Prim<'a>,
    source: ValueSource,
    pub(super) value: Stored<'a>,
    /// The sample after `value`, and its weight.
    pub(super) next: Option<(Stored<'a>, f64)>,
    /// What counts in the place of `value` and `next`: the result of a spline, or of `value` and
    /// weaker opinions together.
    pub(super) computed: Option<ComputedValue<'a>>,
}

impl<'a> ResolvedValue<'a> {
    pub(super) fn new(prim: Prim<'a>, source: ValueSource, value: Stored<'a>) -> Self {
        Self { prim, source, value, next: None, computed: None }
    }

    /// The same source and place, with `value` in the place of what is stored. Nothing more is
    /// done to it, so its times and paths have to be those of the stage.
    pub(super) fn with_computed(self, value: Value) -> Self {
        Self { computed: Some(self.value.replaced_by(value)), next: None, ..self }
    }

    /// Whether it moves toward the next sample, and does not hold until then.
    pub(super) fn blends(&self) -> bool {
        self.prim.stage().interpolation() == Interpolation::Linear
            && self.value_type().is_some_and(interpolate::applies_to)
    }

    /// The value on the way to the `next` sample, which has `weight`.
    pub(super) fn toward(self, next: Self, weight: f64) -> Result<Self> {
        if self.blends() { self.blended(next, weight) } else { Ok(self) }
    }

    /// The same for real numbers, even on a stage that holds its samples. Two stored values stay
    /// unread.
    pub(super) fn blended(self, next: Self, weight: f64) -> Result<Self> {
        // In a crate file and among clips, each sample has a type of its own.
        let types = self.value_type().zip(next.value_type());
        let Some((ty, _)) = types.filter(|&(own, other)| own.is_stored_like(other)) else {
            return Ok(self);
        };
        if [&self, &next].iter().all(|it| it.next.is_none() && it.computed.is_none()) {
            return Ok(Self { next: Some((next.value, weight)), ..self });
        }
        let (mut lower, upper) = (self.to_value()?, next.to_value()?);
        if let (Value::Numbers(lower), Value::Numbers(upper)) = (&mut lower, &upper)
            && lower.len() == upper.len()
        {
            match (&mut lower.storage, &upper.storage) {
                (Storage::Float(a), Storage::Float(b)) => interpolate::blend(ty, a, b, weight),
                (Storage::Double(a), Storage::Double(b)) => interpolate::blend(ty, a, b, weight),
                _ => {}
            }
        }
        Ok(self.with_computed(lower))
    }

    /// Whether it is an edit that has not been applied.
    pub(super) fn is_array_edit(&self) -> bool {
        self.computed.is_none() && self.lazy().is_array_edit()
    }

    /// That edit, with its elements as they are on the stage.
    pub(super) fn to_edit(&self, anchors: bool) -> Result<ArrayEdit> {
        let (Value::ArrayEdit(text), Some(ty)) = (self.lazy().to_value()?, self.value_type())
        else {
            let message = "only an array of a known type can have an `edit`";
            return Err(Error::new(ErrorKind::Value, message).at(self.location()));
        };
        let mut edit = ArrayEdit::parse(&text, ty).map_err(|error| error.at(self.location()))?;
        edit.literals_mut().try_for_each(|element| self.value.localize(element, self.prim))?;
        if let Some(layer) = self.layer().filter(|_| anchors) {
            edit.literals_mut().for_each(|element| self.prim.stage().anchor(element, layer));
        }
        Ok(edit)
    }

    /// The layer or the clip that it is written in, unless it is a fallback.
    pub(crate) fn layer(&self) -> Option<&LoadedLayer> {
        self.value.origin().map(|origin| origin.layer)
    }

    #[inline]
    fn lazy(&self) -> LazyValue<'_> {
        self.value.lazy()
    }

    /// What kind of statement it comes from.
    pub fn source(&self) -> ValueSource {
        self.source
    }

    /// Where it is written. Between two samples, that is the earlier one.
    pub fn location(&self) -> Location {
        self.lazy().location()
    }

    /// The type that the winning opinion declares, if that is a known one. It is what the value
    /// decodes as, even where a schema or a stronger spec gives the attribute another.
    pub fn value_type(&self) -> Option<ValueType> {
        self.computed.as_ref().map_or_else(|| self.lazy().value_type(), ComputedValue::value_type)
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
        let mut value = self.lazy().to_value()?;
        if let Value::Numbers(numbers) = &mut value {
            match &mut numbers.storage {
                Storage::Float(all) => self.finish(all)?,
                Storage::Double(all) => self.finish(all)?,
                _ => {}
            }
        } else {
            self.value.localize(&mut value, self.prim)?;
        }
        Ok(value)
    }

    /// Decodes one string, token or path expression, or an asset path as it was written.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::to_str`].
    pub fn to_str(&self) -> Result<Cow<'a, str>> {
        match (&self.computed, self.value.borrowed()) {
            (Some(computed), _) => computed.to_str(),
            (None, Some(value)) => value.to_str(),
            (None, None) => self.lazy().to_str().map(|text| text.into_owned().into()),
        }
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
            return match self.value.borrowed() {
                Some(value) => value.decode_strs(take),
                None => self.lazy().decode_strs(|text| take(text.into_owned().into())),
            };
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
        let mut one = [self.lazy().decode()?];
        self.finish(&mut one).map(|()| one[0])
    }

    /// The numbers with no copy, as [`LazyValue::as_slice`] gives them. A value that has to be
    /// computed, interpolated or moved in time has none to lend, and nor has one from a clip.
    pub fn as_slice<T: Element>(&self) -> Option<&'a [T]> {
        let ty = self.value_type()?;
        self.value.borrowed()?.as_slice().filter(|_| self.is_as_stored(ty))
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
        let count = self.lazy().decode_into(out)?;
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
        let count = self.lazy().decode_into_aligned(out)?;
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
        let count = self.lazy().decode_into_slice(out)?;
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
            return self.lazy().decode_chunks(buffer, take);
        };
        let mut finished = Vec::new();
        self.lazy().decode_chunks(buffer, |chunk| {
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
        self.computed.as_ref().map_or_else(|| self.lazy().count(), ComputedValue::count)
    }

    /// Decodes the numbers on demand, as the caller reads them. Those of a clip are decoded now.
    ///
    /// # Errors
    ///
    /// As [`LazyValue::reader`].
    pub fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>> {
        if let Some(computed) = &self.computed {
            return computed.reader();
        }
        let Some(value) = self.value.borrowed() else {
            // The reader may outlive this value, and cannot borrow from a clip that it holds.
            LazyReader::<T>::new(self.lazy())?;
            return self.value.replaced_by(self.to_value()?).reader();
        };
        let mut reader = LazyReader::new(value)?;
        let next = self.next.as_ref().and_then(|(next, _)| next.borrowed());
        let mut finisher = self.finisher_with(next, || self.count())?;
        Ok(ArrayReader::new(reader.ty, move |out| {
            let count = reader.read(out)?;
            finisher.as_mut().map_or(Ok(()), |it| it.apply(&mut out[..count])).map(|()| count)
        }))
    }

    pub(super) fn is_as_stored(&self, ty: ValueType) -> bool {
        self.computed.is_none() && self.next.is_none() && time_offset(&self.value, ty).is_none()
    }

    /// Turns all the numbers of `value` into those on the stage.
    fn finish<T: Element>(&self, all: &mut [T]) -> Result<()> {
        let count = all.len() * T::WIDTH / self.value_type().map_or(1, ValueType::width);
        self.finisher(|| Ok(count))?.map_or(Ok(()), |mut finisher| finisher.apply(all))
    }

    /// What is left to do to the numbers of `value`, if anything. It has `count` elements.
    fn finisher<T: Element>(
        &self,
        count: impl FnOnce() -> Result<usize>,
    ) -> Result<Option<Finisher<'_, T>>> {
        self.finisher_with(self.next.as_ref().map(|(next, _)| next.lazy()), count)
    }

    /// The same, with the next sample borrowed for as long as the caller needs it.
    fn finisher_with<'n, T: Element>(
        &self,
        next: Option<LazyValue<'n>>,
        count: impl FnOnce() -> Result<usize>,
    ) -> Result<Option<Finisher<'n, T>>> {
        let Some(ty) = self.value_type() else {
            return Ok(None);
        };
        let next = match (next, &self.next) {
            (Some(next), Some((stored, weight))) if next.count()? == count()? => {
                let (reader, offset) = (LazyReader::new(next)?, time_offset(stored, ty));
                Some(NextSample { reader, offset, weight: *weight })
            }
            _ => None,
        };
        Ok(Finisher::new(ty, time_offset(&self.value, ty), next))
    }
}

/// The offset that moves the numbers of a value into the time of the stage, if they are times.
pub(super) fn time_offset(value: &Stored<'_>, ty: ValueType) -> Option<LayerOffset> {
    let is_time = matches!(ty.scalar(), Scalar::TimeCode | Scalar::Duration);
    is_time.then(|| value.offset()).filter(|offset| !offset.is_identity())
}

decode::implement_decode!(ResolvedValue<'_>);
