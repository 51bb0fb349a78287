//! A value of a layer that has not been read yet.

use std::borrow::Cow;
use std::fmt;

use super::binary::BinaryValue;
#[cfg(feature = "usdc")]
use super::from_crate::CrateValue;
use super::index::{Statement, Stored};
use super::merge::{accumulates, merge};
use super::names::NameId;
use super::owned::OwnedValue;
use super::{Backing, Spec};
use crate::decode::{self, Arrays, Literal, ValueContext};
use crate::error::{Error, Location, Result};
use crate::types::{AlignedVec, Element, Form, ListPosition, Path, SpecKind, Value, ValueType};

/// A field or a time sample of a [`Spec`], which stays in the file until it is decoded.
///
/// Its methods are those of [`Literal`], without the ones that show the text. They work alike
/// on text, on a crate file and where the layer holds the value itself.
#[derive(Clone, Copy)]
pub struct LazyValue<'a> {
    spec: Spec<'a>,
    /// The last statement, which wins unless the field is a list to edit or to merge.
    last: Statement,
    earlier: &'a [Statement],
}

/// The value of one statement, as what it is kept in can decode it.
pub(super) enum Held<'a> {
    Text(Literal<'a>),
    #[cfg(feature = "usdc")]
    Crate(CrateValue<'a>),
    Owned(OwnedValue<'a>),
}

/// Evaluates `$body` with `$held` bound to the last statement's value, wherever that is kept.
macro_rules! with_held {
    ($value:expr, $held:ident => $body:expr) => {
        match $value.held() {
            Held::Text($held) => $body,
            #[cfg(feature = "usdc")]
            Held::Crate($held) => $body,
            Held::Owned($held) => $body,
        }
    };
}

impl<'a> LazyValue<'a> {
    /// `statements` is not empty.
    #[inline]
    pub(super) fn of_field(spec: Spec<'a>, statements: &'a [Statement]) -> Self {
        let (earlier, last) = statements.split_at(statements.len() - 1);
        Self { spec, last: last[0], earlier }
    }

    #[inline]
    pub(super) fn of_sample(spec: Spec<'a>, value: Stored) -> Self {
        let form = match value {
            #[cfg(feature = "usdc")]
            Stored::Crate(rep) => {
                crate::usdc::attribute_form(Form::of_sample, spec.value_type(), rep)
            }
            _ => Form::of_sample(spec.value_type()),
        };
        let position = ListPosition::Explicit;
        Self { spec, last: Statement { field: NameId::EMPTY, form, position, value }, earlier: &[] }
    }

    #[cfg(feature = "stage")]
    pub(super) fn spec(&self) -> Spec<'a> {
        self.spec
    }

    #[inline]
    pub(crate) fn form(&self) -> Form {
        self.last.form
    }

    /// How its last statement edits a list.
    #[cfg(feature = "edit")]
    pub(crate) fn position(&self) -> ListPosition {
        self.last.position
    }

    /// The text of its last statement, if that is in the text of its layer.
    #[cfg(feature = "edit")]
    pub(crate) fn literal(&self) -> Option<Literal<'a>> {
        if let Held::Text(literal) = self.held() { Some(literal) } else { None }
    }

    /// The name of its field, which is empty for a time sample.
    pub(super) fn field_name(&self) -> &'a str {
        self.spec.layer.index.names.token(self.last.field)
    }

    #[inline]
    pub(super) fn held(&self) -> Held<'a> {
        let (spec, Statement { form, position, value, .. }) = (self.spec, self.last);
        match (value, &spec.layer.backing) {
            (Stored::Text { start, end }, Backing::Text { source, .. }) => {
                Held::Text(Literal { source, start, end: end.get(), form, position, owner: "" })
            }
            (Stored::Text { .. }, _) => {
                unreachable!("only the indexer of events stores spans, and it keeps their text")
            }
            #[cfg(feature = "usdc")]
            (Stored::Crate(rep), _) => {
                Held::Crate(CrateValue { spec, form, backing: spec.layer.crate_backing(), rep })
            }
            (Stored::Owned(row), _) => {
                Held::Owned(OwnedValue { spec, form, value: &spec.layer.index.owned[row] })
            }
        }
    }

    /// Each statement that counts, as a value by itself.
    pub(crate) fn statements(
        &self,
    ) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator + use<'a> {
        let Self { spec, last, earlier } = *self;
        let first = if accumulates(last.form) { 0 } else { earlier.len() };
        (first..earlier.len() + 1).map(move |at| Self {
            spec,
            last: *earlier.get(at).unwrap_or(&last),
            earlier: &[],
        })
    }

    /// Where the value is.
    pub fn location(&self) -> Location {
        with_held!(self, held => held.location())
    }

    /// The declared type, if it is one that attributes can have. A crate file can store a value
    /// of another type than its attribute's, and then this is the stored one.
    pub fn value_type(&self) -> Option<ValueType> {
        with_held!(self, held => held.value_type())
    }

    /// Whether this is anything but metadata that OpenUSD does not know in its place.
    pub fn is_registered(&self) -> bool {
        self.last.form != Form::Unknown
    }

    /// Whether this is `None` in the place of an attribute's value.
    pub fn is_block(&self) -> bool {
        with_held!(self, held => held.is_block())
    }

    /// Whether this is `AnimationBlock`.
    pub fn is_animation_block(&self) -> bool {
        with_held!(self, held => held.is_animation_block())
    }

    /// Whether this is an edit of a weaker array, not an array.
    pub fn is_array_edit(&self) -> bool {
        with_held!(self, held => held.is_array_edit())
    }

    /// Decodes a value of any type. All the edits of a list make one list operation, whose paths
    /// are absolute.
    ///
    /// # Errors
    ///
    /// For a bad element of an array, a string that is not UTF-8, or a value of a crate file that
    /// is damaged or expands past [`Limits::expansion`](crate::Limits::expansion).
    pub fn to_value(&self) -> Result<Value> {
        self.read(Arrays::Convert)
    }

    /// The same, with the numeric arrays of dictionaries left out.
    pub(crate) fn to_value_without_arrays(self) -> Result<Value> {
        self.read(Arrays::Skip)
    }

    /// Decodes one string, token or asset path.
    ///
    /// # Errors
    ///
    /// As [`Literal::to_str`].
    pub fn to_str(&self) -> Result<Cow<'a, str>> {
        with_held!(self, held => held.to_str()).map_err(|error| self.blame(error))
    }

    /// Gives each string, token or asset path of an array to `take`, and returns their number.
    ///
    /// ```
    /// use usda_stream::{Layer, Source};
    ///
    /// let layer = Layer::new(Source::from("#usda 1.0\ndef 'A' { token[] t = ['x', 'y']; }\n"))?;
    /// let tokens = layer.spec(&"/A.t".parse()?).and_then(|t| t.field("default")).unwrap();
    /// let mut joined = String::new();
    /// let count = tokens.decode_strs(|token| {
    ///     joined += &token;
    ///     Ok(())
    /// })?;
    /// assert_eq!((count, joined.as_str()), (2, "xy"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_strs`].
    pub fn decode_strs(&self, take: impl FnMut(Cow<'a, str>) -> Result<()>) -> Result<usize> {
        with_held!(self, held => held.decode_strs(take)).map_err(|error| self.blame(error))
    }

    /// Decodes one number, tuple or matrix.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode`].
    pub fn decode<T: Element>(&self) -> Result<T> {
        with_held!(self, held => held.decode()).map_err(|error| self.blame(error))
    }

    /// The numbers where they are, with no copy, if they lie there exactly as `T`.
    ///
    /// That holds for the values that a layer owns, and in a crate file for arrays that are
    /// aligned and not compressed. It never does for text, for a crate file's quaternions, which
    /// have their real part last, or for its halves as `f32`. With `None`, decode the value: that
    /// gives the numbers, or says what is wrong.
    ///
    /// ```
    /// use std::borrow::Cow;
    /// use usda_stream::{LazyValue, Result};
    ///
    /// fn points(value: LazyValue<'_>) -> Result<Cow<'_, [[f32; 3]]>> {
    ///     if let Some(in_place) = value.as_slice() {
    ///         return Ok(Cow::Borrowed(in_place));
    ///     }
    ///     let mut copy = Vec::new();
    ///     value.decode_into(&mut copy)?;
    ///     Ok(Cow::Owned(copy))
    /// }
    /// ```
    pub fn as_slice<T: Element>(&self) -> Option<&'a [T]> {
        match self.held() {
            Held::Text(_) => None,
            #[cfg(feature = "usdc")]
            Held::Crate(held) => held.as_slice(),
            Held::Owned(held) => held.as_slice(),
        }
    }

    /// Appends the numbers to `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`].
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        with_held!(self, held => held.decode_into(out)).map_err(|error| self.blame(error))
    }

    /// The same as [`decode_into`](Self::decode_into), for a buffer that starts on a 64-byte line.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`].
    pub fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        with_held!(self, held => held.decode_into_aligned(out)).map_err(|error| self.blame(error))
    }

    /// Writes the numbers to the start of `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into_slice`].
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        with_held!(self, held => held.decode_into_slice(out)).map_err(|error| self.blame(error))
    }

    /// Gives the numbers to `take` a chunk at a time, through `buffer`, and returns how many `T`
    /// they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_chunks`].
    pub fn decode_chunks<T: Element>(
        &self,
        buffer: &mut [T],
        take: impl FnMut(&[T]) -> Result<()>,
    ) -> Result<usize> {
        with_held!(self, held => held.decode_chunks(buffer, take))
            .map_err(|error| self.blame(error))
    }

    /// The number of elements, with none converted: 1 unless the type is an array.
    ///
    /// # Errors
    ///
    /// As [`Literal::count`].
    pub fn count(&self) -> Result<usize> {
        with_held!(self, held => held.count()).map_err(|error| self.blame(error))
    }

    /// Where the asset path or the scene path `item` is in the value, or else where the value is.
    pub(crate) fn locate(&self, item: &str) -> Location {
        let find = |statement: Self| {
            let Held::Text(statement) = statement.held() else { return None };
            let text = statement.text();
            let is_whole = |&at: &usize| {
                text[..at].ends_with(['@', '<']) && text[at + item.len()..].starts_with(['@', '>'])
            };
            let at = statement.start
                + memchr::memmem::find_iter(text.as_bytes(), item).find(is_whole)?;
            Some(statement.source.location(at - 1..at + item.len() + 1))
        };
        let found = if item.is_empty() { None } else { self.statements().rev().find_map(find) };
        found.unwrap_or_else(|| self.location())
    }

    fn read(&self, arrays: Arrays) -> Result<Value> {
        if self.earlier.is_empty() {
            return self.read_last(arrays);
        }
        let mut merged = Value::Block;
        for statement in self.statements() {
            let Statement { form, position, .. } = statement.last;
            merge(&mut merged, statement.read_last(arrays)?, form, position);
        }
        Ok(merged)
    }

    fn read_last(&self, arrays: Arrays) -> Result<Value> {
        match self.held() {
            Held::Text(text) => {
                let anchor = || self.anchor();
                let context = ValueContext { arrays, anchor: Some(&anchor), ..text.context() };
                text.read(|cursor| decode::read(cursor, context)).map_err(|error| self.blame(error))
            }
            #[cfg(feature = "usdc")]
            Held::Crate(held) => held.read(arrays),
            Held::Owned(owned) => Ok(owned.value.clone()),
        }
    }

    /// The prim that relative paths start from.
    fn anchor(&self) -> Path {
        let mut around = std::iter::successors(Some(self.spec), |spec| spec.parent());
        around.find(|spec| spec.kind() == SpecKind::Prim).map_or(Path::root(), Spec::path)
    }

    /// Puts the whole path in an error that came from decoding this value.
    #[cold]
    pub(super) fn blame(&self, error: Error) -> Error {
        if error.subject() == Some("") { error.with_subject(self.spec.path()) } else { error }
    }
}

decode::implement_decode!(LazyValue<'_>);

impl fmt::Debug for LazyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyValue").field("spec", &self.spec).finish_non_exhaustive()
    }
}
