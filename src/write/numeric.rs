//! Numbers, tuples, matrices and arrays of them as text.

use std::ops::Range;
use std::rc::Rc;

use super::digits;
use crate::error::{Error, ErrorKind, Result};
use crate::types::{Component, Element, Numbers, Scalar, Shape, Storage, ValueType, fits};

/// How many elements are turned to text at a time.
const BATCH: usize = 2048;

/// Some numbers of the caller's, whatever their Rust type.
#[derive(Clone)]
pub(super) struct Numeric<'a> {
    components: usize,
    /// Copies some of the components.
    read: Rc<dyn Fn(Range<usize>) -> Storage + 'a>,
    fits: fn(ValueType) -> bool,
    /// The arrangement when no type is declared.
    natural: Arrangement,
    /// Whether the declared type may group the components otherwise.
    is_flexible: bool,
    name: &'static str,
}

/// How components are grouped and spelled.
#[derive(Clone, Copy)]
pub(super) struct Arrangement {
    width: usize,
    /// The components in each row of a matrix, or in the whole of any other element.
    row_width: usize,
    is_half: bool,
    is_array: bool,
}

impl From<ValueType> for Arrangement {
    fn from(ty: ValueType) -> Self {
        Self {
            width: ty.width(),
            row_width: match ty.shape() {
                Shape::Matrix(rows) => rows.into(),
                shape => shape.width(),
            },
            is_half: ty.scalar() == Scalar::Half,
            is_array: ty.is_array(),
        }
    }
}

impl<'a> Numeric<'a> {
    pub(super) fn slice<T: Element>(elements: impl AsRef<[T]> + 'a) -> Self {
        Self { is_flexible: true, ..Self::new(elements, true) }
    }

    pub(super) fn single<T: Element>(element: T) -> Self {
        Self::new([element], false)
    }

    fn new<T: Element>(elements: impl AsRef<[T]> + 'a, is_array: bool) -> Self {
        Self {
            components: elements.as_ref().len() * T::WIDTH,
            read: Rc::new(move |range| {
                Component::store(T::flatten(elements.as_ref())[range].to_vec())
            }),
            // Tuples may also be the rows of matrices.
            fits: |ty| {
                [fits::<T>, fits::<[T; 2]>, fits::<[T; 3]>, fits::<[T; 4]>].iter().any(|it| it(ty))
            },
            natural: Arrangement {
                width: T::WIDTH,
                row_width: T::WIDTH / T::ROWS.max(1),
                is_half: <T::Component>::SCALAR == Scalar::Half,
                is_array,
            },
            is_flexible: false,
            name: std::any::type_name::<T>(),
        }
    }

    pub(super) fn owned(numbers: &'a Numbers) -> Self {
        let flat = match &numbers.storage {
            Storage::Bool(all) => Self::slice(all),
            Storage::UChar(all) => Self::slice(all),
            Storage::Int(all) => Self::slice(all),
            Storage::UInt(all) => Self::slice(all),
            Storage::Int64(all) => Self::slice(all),
            Storage::UInt64(all) => Self::slice(all),
            Storage::Float(all) => Self::slice(all),
            Storage::Double(all) => Self::slice(all),
        };
        let ty = numbers.value_type();
        Self { natural: ty.into(), is_flexible: false, name: ty.element().name(), ..flat }
    }

    /// How these numbers make a value of type `ty`, or of a type that is not registered.
    pub(super) fn arrange(&self, ty: Option<ValueType>) -> Result<Arrangement> {
        let Some(ty) = ty else { return Ok(self.natural) };
        let is_whole = match (self.is_flexible, ty.is_array()) {
            (true, true) => self.components.is_multiple_of(ty.width()),
            (true, false) => self.components == ty.width(),
            (false, _) => {
                (self.natural.width, self.natural.is_array) == (ty.width(), ty.is_array())
            }
        };
        if is_whole && (self.fits)(ty) {
            return Ok(ty.into());
        }
        let given = match (self.natural.is_array, self.components / self.natural.width) {
            (true, count) => format!("a list of {count} `{}`", self.name),
            (false, _) => format!("one `{}`", self.name),
        };
        Err(Error::new(ErrorKind::Type, format!("{given} does not make a `{ty}`")))
    }

    /// Gives `put` the elements with commas between them, a batch at a time.
    pub(super) fn spell(
        &self,
        arrangement: Arrangement,
        put: &mut dyn FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let mut text = String::new();
        let step = BATCH * arrangement.width;
        for start in (0..self.components).step_by(step) {
            text.clear();
            let text = &mut text;
            match (self.read)(start..self.components.min(start + step)) {
                Storage::Bool(all) => arrangement.spell(&all, text, |value, text| {
                    text.push_str(if value { "true" } else { "false" });
                }),
                Storage::UChar(all) => arrangement.spell(&all, text, digits::integer),
                Storage::Int(all) => arrangement.spell(&all, text, digits::integer),
                Storage::UInt(all) => arrangement.spell(&all, text, digits::integer),
                Storage::Int64(all) => arrangement.spell(&all, text, digits::integer),
                Storage::UInt64(all) => arrangement.spell(&all, text, digits::integer),
                Storage::Float(all) if arrangement.is_half => {
                    arrangement.spell(&all, text, digits::half);
                }
                Storage::Float(all) => arrangement.spell(&all, text, digits::float),
                Storage::Double(all) => arrangement.spell(&all, text, digits::double),
            }
            put(&text[if start == 0 { ", ".len() } else { 0 }..])?;
        }
        Ok(())
    }

    /// The same, in brackets if this is an array.
    pub(super) fn spell_whole(
        &self,
        arrangement: Arrangement,
        put: &mut dyn FnMut(&str) -> Result<()>,
    ) -> Result<()> {
        let [open, close] = if arrangement.is_array { ["[", "]"] } else { ["", ""] };
        put(open)?;
        self.spell(arrangement, put)?;
        put(close)
    }
}

impl Arrangement {
    /// Writes a comma before each element.
    fn spell<C: Copy>(self, components: &[C], text: &mut String, number: impl Fn(C, &mut String)) {
        let [open, close] = match self.width {
            1 => [", ", ""],
            width if width == self.row_width => [", (", ")"],
            _ => [", ((", "))"],
        };
        for element in components.chunks_exact(self.width) {
            text.push_str(open);
            for (index, &component) in element.iter().enumerate() {
                if index > 0 {
                    text.push_str(if index.is_multiple_of(self.row_width) { "), (" } else { ", " });
                }
                number(component, text);
            }
            text.push_str(close);
        }
    }
}
