//! Values and metadata that a user has spelled as in USDA.

use super::LayerEditor;
use super::fields::Field;
use crate::decode::{self, Arrays, ValueContext};
use crate::error::quote;
use crate::scan::Cursor;
use crate::types::{Form, STRING};
use crate::{ListPosition, Path, Result, Source, Value};

impl LayerEditor {
    /// Reads `text` as it would be read after the `=` of `property`: a default or a time sample, a
    /// spline in braces, or targets. Errors have their place in `text`.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    ///
    /// let (mut editor, ball) = (LayerEditor::empty("toys"), "/Ball".parse()?);
    /// editor.ensure(&ball)?;
    /// let color = editor.add_property(&ball, ("color3f", "color"))?;
    /// editor.set_value(&color, editor.parse_value(&color, "(1, 0, 0)")?)?;
    /// assert!(editor.parse_value(&color, "(1, 0)").is_err());
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn parse_value(&self, property: &Path, text: &str) -> Result<Value> {
        let source = source_of(text.trim_ascii());
        let spec = self.spec(property)?;
        let is_spline = source.text().starts_with('{') && spec.value_type().is_some();
        let field = Field::main(spec, property, is_spline)?;
        let mut cursor = Cursor::new(&source, 0);
        let value = read(&mut cursor, property, field.form, ListPosition::Explicit);
        let value = value.and_then(|value| match cursor.lines().map(|()| cursor.peek())? {
            None => Ok(value),
            Some(_) => Err(cursor.expected("the end of the value")),
        });
        value.map_err(|error| error.with_subject(property))
    }

    /// Applies metadata as it would stand in the parentheses of the spec at `path`: one entry or
    /// more. Any name that [`set_field`](Self::set_field) takes may stand before the `=`.
    ///
    /// `prepend` and its kin add to a list, as [`edit_list`](Self::edit_list) does, and `variants`
    /// keeps the selections that it does not name. Anything else replaces its field.
    ///
    /// ```
    /// use usda_stream::edit::LayerEditor;
    ///
    /// let (mut editor, tree) = (LayerEditor::empty("wood"), "/Tree".parse()?);
    /// editor.ensure(&tree)?;
    /// editor.apply_metadata(&tree, "kind = 'component'; prepend references = @oak.usda@")?;
    /// assert_eq!(editor.changes().len(), 3);
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    pub fn apply_metadata(&mut self, path: &Path, text: &str) -> Result<()> {
        let source = source_of(text);
        let mut cursor = Cursor::new(&source, 0);
        self.spec(path)?;
        self.group(|editor| {
            cursor.lines()?;
            loop {
                let start = cursor.at;
                editor.apply_entry(path, &mut cursor).map_err(|error| match error.location() {
                    Some(_) => error,
                    None => error.at(source.location(start..cursor.at)),
                })?;
                cursor.spaces()?;
                if !cursor.eat(b';') && !cursor.at_line_end() {
                    return Err(cursor.expected("a line break or `;`"));
                }
                cursor.lines()?;
                if cursor.peek().is_none() {
                    return Ok(());
                }
            }
        })
    }

    fn apply_entry(&mut self, path: &Path, cursor: &mut Cursor<'_>) -> Result<()> {
        if cursor.sees_string() {
            let comment = read(cursor, path, STRING, ListPosition::Explicit)?;
            return self.set_field(path, "comment", comment);
        }
        let start = cursor.at;
        let (mut position, keyword) = keyword(cursor)?;
        if keyword == "typeName" && !path.is_property() && !path.is_root() {
            let name = read(cursor, path, STRING, position)?;
            return self.set_type_name(path, name.as_str().filter(|name| !name.is_empty()));
        }
        let Field { name, form } = Field::of(self.spec(path)?, path, keyword)?;
        if (form, position) == (Form::Order, ListPosition::Reorder) {
            position = ListPosition::Explicit;
        }
        if position != ListPosition::Explicit && !form.is_list_op() && form != Form::Unknown {
            return Err(cursor.invalid(start, format!("{} is not a list to edit", quote(keyword))));
        }
        match read(cursor, path, form, position)? {
            edits if position != ListPosition::Explicit => self.edit_any_list(path, name, edits),
            Value::Dictionary(selections) if form == Form::Selections => {
                selections.iter().try_for_each(|(set, variant)| {
                    self.set_field_entry(path, name, set, variant.clone())
                })
            }
            value => self.set_field(path, name, value),
        }
    }
}

fn source_of(text: &str) -> Source {
    Source::of_fragment("<value>", text.into()).expect("a `str` is UTF-8")
}

/// Reads `[POSITION] KEYWORD =`.
fn keyword<'a>(cursor: &mut Cursor<'a>) -> Result<(ListPosition, &'a str)> {
    const WHAT: &str = "the name of a metadata field";
    let mut word = cursor.word();
    let position = ListPosition::from_keyword(word);
    if position != ListPosition::Explicit {
        cursor.word_gap(WHAT)?;
        word = cursor.word();
    }
    if word.is_empty() {
        return Err(cursor.expected(WHAT));
    }
    let word = cursor.scoped(word);
    cursor.expect_padded(b'=').map(|()| (position, word))
}

fn read(cursor: &mut Cursor<'_>, path: &Path, form: Form, position: ListPosition) -> Result<Value> {
    // A path that a user spells starts from the prim as a stage shows it.
    let anchor = || path.prim_path().without_variant_selections();
    decode::read(
        cursor,
        ValueContext { form, position, arrays: Arrays::Convert, anchor: Some(&anchor) },
    )
}
