//! A value of a layer that has not been read yet.

use std::borrow::Cow;
use std::fmt;

use super::Spec;
use super::index::Statement;
use crate::decode::{self, ArrayReader, Arrays, Literal, Reading};
use crate::error::{Error, Location, Result, Span};
use crate::types::{
    AlignedVec, Element, Form, ListOp, ListPosition, Path, SpecKind, Value, ValueType,
};

/// A field or a time sample of a [`Spec`], which stays in the file until it is decoded.
///
/// Its methods are those of [`Literal`], without the ones that show the text.
#[derive(Clone, Copy)]
pub struct LazyValue<'a> {
    spec: Spec<'a>,
    /// The last statement, which wins unless the field is a list to edit or to merge.
    last: Literal<'a>,
    earlier: &'a [Statement],
}

impl<'a> LazyValue<'a> {
    /// `statements` is not empty.
    #[inline]
    pub(super) fn of_field(spec: Spec<'a>, statements: &'a [Statement]) -> Self {
        let (earlier, last) = statements.split_at(statements.len() - 1);
        Self { spec, last: literal(spec, &last[0]), earlier }
    }

    #[inline]
    pub(super) fn of_sample(spec: Spec<'a>, span: &Span) -> Self {
        let last = Literal {
            source: &spec.layer.source,
            start: span.start,
            end: span.end,
            form: spec.value_type().map_or(Form::UnknownAttribute, Form::Sample),
            position: ListPosition::Explicit,
            owner: "",
        };
        Self { spec, last, earlier: &[] }
    }

    /// Where the value is.
    pub fn location(&self) -> Location {
        self.last.location()
    }

    /// The declared type, if it is one that attributes can have.
    pub fn value_type(&self) -> Option<ValueType> {
        self.last.value_type()
    }

    /// Whether this is anything but metadata that OpenUSD does not know in its place.
    pub fn is_registered(&self) -> bool {
        self.last.form != Form::Unknown
    }

    /// Whether this is `None` in the place of an attribute's value.
    pub fn is_block(&self) -> bool {
        self.last.is_block()
    }

    /// Whether this is `AnimationBlock`.
    pub fn is_animation_block(&self) -> bool {
        self.last.is_animation_block()
    }

    /// Whether this is an edit of a weaker array, not an array.
    pub fn is_array_edit(&self) -> bool {
        self.last.is_array_edit()
    }

    /// Decodes a value of any type. All the edits of a list make one list operation, whose paths
    /// are absolute.
    ///
    /// # Errors
    ///
    /// For a bad element of an array, or a string that is not UTF-8.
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
        self.last.to_str().map_err(|error| self.blame(error))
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
        self.last.decode_strs(take).map_err(|error| self.blame(error))
    }

    /// Decodes one number, tuple or matrix.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode`].
    pub fn decode<T: Element>(&self) -> Result<T> {
        self.last.decode().map_err(|error| self.blame(error))
    }

    /// Appends the numbers to `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`].
    pub fn decode_into<T: Element>(&self, out: &mut Vec<T>) -> Result<usize> {
        self.last.decode_into(out).map_err(|error| self.blame(error))
    }

    /// The same as [`decode_into`](Self::decode_into), for a buffer that starts on a 64-byte line.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into`].
    pub fn decode_into_aligned<T: Element>(&self, out: &mut AlignedVec<T>) -> Result<usize> {
        self.last.decode_into_aligned(out).map_err(|error| self.blame(error))
    }

    /// Writes the numbers to the start of `out`, and returns how many `T` they made.
    ///
    /// # Errors
    ///
    /// As [`Literal::decode_into_slice`].
    pub fn decode_into_slice<T: Element>(&self, out: &mut [T]) -> Result<usize> {
        self.last.decode_into_slice(out).map_err(|error| self.blame(error))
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
        self.last.decode_chunks(buffer, take).map_err(|error| self.blame(error))
    }

    /// The number of elements, with none converted: 1 unless the type is an array.
    ///
    /// # Errors
    ///
    /// As [`Literal::count`].
    pub fn count(&self) -> Result<usize> {
        self.last.count().map_err(|error| self.blame(error))
    }

    /// Decodes the numbers on demand. Its errors need [`blame`](Self::blame) to name the property.
    pub(crate) fn reader<T: Element>(&self) -> Result<ArrayReader<'a, T>> {
        self.last.reader().map_err(|error| self.blame(error))
    }

    /// Where the asset path or the scene path `item` is in the value, or else where the value is.
    pub(crate) fn locate(&self, item: &str) -> Location {
        let find = |statement: Literal<'a>| {
            let text = statement.text();
            let is_whole = |&at: &usize| {
                text[..at].ends_with(['@', '<']) && text[at + item.len()..].starts_with(['@', '>'])
            };
            let at = memchr::memmem::find_iter(text.as_bytes(), item).find(is_whole)?;
            Some(
                statement
                    .source
                    .location(statement.start + at - 1..statement.start + at + item.len() + 1),
            )
        };
        let found = if item.is_empty() { None } else { self.statements().rev().find_map(find) };
        found.unwrap_or_else(|| self.location())
    }

    fn statements(&self) -> impl DoubleEndedIterator<Item = Literal<'a>> {
        self.earlier.iter().map(|statement| literal(self.spec, statement)).chain([self.last])
    }

    fn read(&self, arrays: Arrays) -> Result<Value> {
        let anchor = || self.anchor();
        let read = |statement: Literal<'a>| {
            let reading = Reading { arrays, anchor: Some(&anchor), ..statement.reading() };
            statement
                .read(|cursor| decode::read(cursor, reading))
                .map_err(|error| self.blame(error))
        };
        let form = self.last.form;
        if self.earlier.is_empty()
            || !(form.is_list_op() || matches!(form, Form::Selections | Form::Unknown))
        {
            return read(self.last);
        }
        let mut merged = Value::Block;
        for statement in self.statements() {
            merge(&mut merged, read(statement)?, statement);
        }
        Ok(merged)
    }

    /// The prim that relative paths start from.
    fn anchor(&self) -> Path {
        let mut around = std::iter::successors(Some(self.spec), |spec| spec.parent());
        around.find(|spec| spec.kind() == SpecKind::Prim).map_or(Path::root(), Spec::path)
    }

    /// Puts the whole path in an error that came from decoding this value.
    #[cold]
    pub(crate) fn blame(&self, error: Error) -> Error {
        if error.subject() == Some("") { error.with_subject(self.spec.path()) } else { error }
    }
}

#[inline]
fn literal<'a>(spec: Spec<'a>, statement: &Statement) -> Literal<'a> {
    let Statement { form, position, value: Span { start, end }, .. } = *statement;
    Literal { source: &spec.layer.source, start, end, form, position, owner: "" }
}

/// Applies a later `statement` about a field, which says `new`, to what the earlier ones said.
fn merge(merged: &mut Value, new: Value, statement: Literal<'_>) {
    fn edit<T: Clone>(list: &mut ListOp<T>, new: &ListOp<T>, position: ListPosition) {
        list.set(position, new.items(position).to_vec());
    }
    let position = statement.position;
    match (merged, new) {
        (Value::TokenListOp(list), Value::TokenListOp(new)) => edit(list, &new, position),
        (Value::IntListOp(list), Value::IntListOp(new)) => edit(list, &new, position),
        (Value::PathListOp(list), Value::PathListOp(new)) => edit(list, &new, position),
        (Value::ReferenceListOp(list), Value::ReferenceListOp(new)) => edit(list, &new, position),
        (Value::UnknownListOp(list), Value::UnknownListOp(new)) => edit(list, &new, position),
        (Value::Unknown(_) | Value::Dictionary(_) | Value::Path(_), Value::UnknownListOp(_)) => {}
        (Value::Dictionary(all), Value::Dictionary(new)) if statement.form == Form::Selections => {
            all.entries_mut().extend(new.iter().map(|(set, name)| (set.into(), name.clone())));
        }
        (merged, new) => *merged = new,
    }
}

impl fmt::Debug for LazyValue<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("LazyValue").field("spec", &self.spec).finish_non_exhaustive()
    }
}
