//! Attributes as the numbers that geometry needs, in whichever precision they were authored.

use std::borrow::Cow;

use crate::error::{Error, ErrorKind, Result, quote};
use crate::stage::{Attribute, Prim, ResolvedValue, ValueSource};
use crate::types::{Element, Layout, Scalar, TimeCode, Token, Value, fits};

/// An attribute with its value at one time.
#[derive(Clone, Debug)]
pub(super) struct Field<'a> {
    pub(super) attribute: Attribute<'a>,
    pub(super) value: ResolvedValue<'a>,
}

impl<'a> Field<'a> {
    pub(super) fn new(attribute: Attribute<'a>, time: TimeCode) -> Result<Option<Self>> {
        Ok(attribute.value(time)?.map(|value| Self { attribute, value }))
    }

    pub(super) fn of(prim: Prim<'a>, name: &str, time: TimeCode) -> Result<Option<Self>> {
        prim.attribute(name).map_or(Ok(None), |attribute| Self::new(attribute, time))
    }

    /// An error that points at the value.
    pub(super) fn error(&self, message: impl Into<String>) -> Error {
        Error::new(ErrorKind::Geometry, message)
            .at(self.value.location())
            .with_subject(self.attribute.path())
    }

    pub(super) fn mistyped(&self, expected: &str) -> Error {
        let found = self.value.value_type().map_or("unknown", |ty| ty.name());
        self.error(format!("expected {expected}, found a value of type `{found}`"))
    }

    /// An error unless `index` is one of `count` of `things`.
    pub(super) fn check_index(
        &self,
        at: usize,
        index: i32,
        count: usize,
        things: &str,
    ) -> Result<usize> {
        usize::try_from(index).ok().filter(|&index| index < count).ok_or_else(|| {
            let message = format!("index {index} is out of range: there are {count} {things}");
            self.error(message).with_index(at)
        })
    }

    /// An error unless each of `indices` is one of `count` of `things`.
    pub(super) fn check_indices(&self, indices: &[i32], count: usize, things: &str) -> Result<()> {
        // A maximum has no early exit, so it compiles to vector instructions.
        let largest = indices.iter().fold(0, |largest, &index| largest.max(index as u32));
        if largest as usize >= count.min(1 << 31) {
            for (at, &index) in indices.iter().enumerate() {
                self.check_index(at, index, count, things)?;
            }
        }
        Ok(())
    }

    fn is_array(&self) -> bool {
        self.value.value_type().is_some_and(|ty| ty.is_array())
    }

    /// Whether the elements are `f64`; an error unless they are `width` real numbers.
    pub(super) fn is_double(&self, width: usize) -> Result<bool> {
        match self.value.value_type() {
            Some(ty) if ty.scalar().is_real() && ty.width() == width => {
                Ok(!matches!(ty.scalar(), Scalar::Half | Scalar::Float))
            }
            _ if width == 1 => Err(self.mistyped("floating-point numbers")),
            _ => Err(self.mistyped(&format!("groups of {width} floating-point numbers"))),
        }
    }

    /// The number of elements: 1 unless the value is an array.
    pub(super) fn count(&self) -> Result<usize> {
        if self.is_array() { self.value.count() } else { Ok(1) }
    }

    /// Appends the elements. A value that is not an array counts as one.
    pub(super) fn append<T: Element>(&self, out: &mut Vec<T>) -> Result<()> {
        if !self.value.value_type().is_some_and(fits::<T>) {
            return Err(self.mistyped(&format!("`{}`", std::any::type_name::<T>())));
        }
        self.value.decode_into(out).map(drop)
    }

    pub(super) fn to_vec<T: Element>(&self) -> Result<Vec<T>> {
        let mut elements = Vec::new();
        self.append(&mut elements).map(|()| elements)
    }

    /// Appends an array of any precision.
    pub(super) fn append_floats<T: Floats>(&self, out: &mut Vec<T>) -> Result<()> {
        if !self.is_double(T::WIDTH)? {
            return self.append(out);
        }
        out.extend(self.to_vec::<T::Doubles>()?.into_iter().map(T::narrow));
        Ok(())
    }

    pub(super) fn to_floats<T: Floats>(&self) -> Result<Vec<T>> {
        let mut elements = Vec::new();
        self.append_floats(&mut elements).map(|()| elements)
    }

    /// Reads an array of any precision piece by piece.
    pub(super) fn float_reader<T: Floats>(&self) -> Result<FieldReader<'a, T>> {
        if !self.is_double(T::WIDTH)? {
            return self.reader();
        }
        let (mut reader, mut doubles) = (self.reader::<T::Doubles>()?, Vec::new());
        Ok(Box::new(move |out| {
            doubles.resize(out.len(), T::Doubles::ZERO);
            let count = reader(&mut doubles)?;
            out.iter_mut().zip(&doubles[..count]).for_each(|(out, &wide)| *out = T::narrow(wide));
            Ok(count)
        }))
    }

    /// Reads triples of any precision piece by piece, as doubles.
    pub(super) fn double_reader(&self) -> Result<FieldReader<'a, [f64; 3]>> {
        if self.is_double(3)? {
            return self.reader();
        }
        let (mut reader, mut floats) = (self.reader::<[f32; 3]>()?, Vec::new());
        Ok(Box::new(move |out| {
            floats.resize(out.len(), [0.0; 3]);
            let count = reader(&mut floats)?;
            out.iter_mut().zip(&floats[..count]).for_each(|(out, it)| *out = it.map(f64::from));
            Ok(count)
        }))
    }

    /// Triples of any precision, as doubles.
    pub(super) fn to_doubles(&self) -> Result<Vec<[f64; 3]>> {
        match self.is_double(3)? {
            true => self.to_vec(),
            false => Ok(self.to_vec::<[f32; 3]>()?.iter().map(|it| it.map(f64::from)).collect()),
        }
    }

    pub(super) fn to_tokens(&self) -> Result<Vec<Token>> {
        match self.value.to_value()? {
            Value::Tokens(tokens) => Ok(tokens),
            _ => Err(self.mistyped("a `token[]`")),
        }
    }

    pub(super) fn reader<T: Element>(&self) -> Result<FieldReader<'a, T>> {
        let mut reader = self.value.reader()?;
        Ok(Box::new(move |out| reader.read(out)))
    }

    /// One tuple or matrix of any precision.
    pub(super) fn doubles<const N: usize>(&self) -> Result<[f64; N]> {
        if self.is_array() {
            return Err(self.mistyped("a single value"));
        }
        let (mut doubles, mut floats) = ([0.0; N], [0.0f32; N]);
        match self.is_double(N)? {
            true => self.value.decode_into_slice(&mut doubles).map(|_| doubles),
            false => self.value.decode_into_slice(&mut floats).map(|_| floats.map(f64::from)),
        }
    }

    pub(super) fn double(&self) -> Result<f64> {
        self.doubles().map(|[number]| number)
    }
}

/// Fills a buffer with the next elements of an array, and says how many there were.
pub(super) type FieldReader<'a, T> = Box<dyn FnMut(&mut [T]) -> Result<usize> + Send + Sync + 'a>;

/// Replaces the contents of `out` with up to `size` elements, if there is a reader.
pub(super) fn fill<T: Element>(
    reader: &mut Option<FieldReader<'_, T>>,
    out: &mut Vec<T>,
    size: usize,
) -> Result<usize> {
    let Some(reader) = reader else { return Ok(0) };
    out.resize(size, T::ZERO);
    reader(out).inspect(|&count| out.truncate(count))
}

/// Whether a layer gives the attribute a value, be it one that cannot be evaluated.
pub(crate) fn has_authored_value(prim: Prim<'_>, name: &str) -> bool {
    prim.attribute(name)
        .is_some_and(|it| it.may_be_authored() && it.query().has_authored_value().unwrap_or(true))
}

/// The text of a token attribute, unless it is only the schema's fallback.
pub(super) fn authored_token<'a>(
    prim: Prim<'a>,
    name: &str,
    time: TimeCode,
) -> Result<Option<Cow<'a, str>>> {
    let field = Field::of(prim, name, time)?;
    let authored = field.filter(|field| field.value.source() != ValueSource::Fallback);
    authored.map(|field| field.value.to_str()).transpose()
}

/// The warning for a token attribute whose word means nothing. `help` says what follows from that.
#[cold]
pub(super) fn unknown_token(
    prim: Prim<'_>,
    name: &str,
    time: TimeCode,
    help: &str,
) -> Option<Error> {
    let field = Field::of(prim, name, time).ok()??;
    let message = format!("{} is not a value of `{name}`", quote(&field.value.to_str().ok()?));
    Some(field.error(message).with_help(help))
}

/// An `f32` or a tuple of them.
pub(super) trait Floats: Element {
    type Doubles: Element;

    fn narrow(doubles: Self::Doubles) -> Self;
}

impl Floats for f32 {
    type Doubles = f64;

    fn narrow(double: f64) -> Self {
        double as f32
    }
}

impl<const N: usize> Floats for [f32; N]
where
    Self: Element,
    [f64; N]: Element,
{
    type Doubles = [f64; N];

    fn narrow(doubles: [f64; N]) -> Self {
        doubles.map(f32::narrow)
    }
}
