//! An owned value as text on one line.

use std::borrow::Cow;
use std::fmt::Write;

use super::numeric::Numeric;
use super::quoting;
use super::version::Needs;
use crate::error::{Error, ErrorKind, Result, quote};
use crate::types::{
    Dictionary, Form, LayerOffset, ListOp, ListPosition, Path, Reference, STRING, Scalar, Value,
    ValueType, Words, is_identifier, is_reserved,
};

/// Builds the text of one value. It refuses a value of the wrong kind; the finer rules are left to
/// the reader, which sees the text before anything is written.
#[derive(Default)]
pub(super) struct Speller {
    pub(super) text: String,
    pub(super) needs: Needs,
}

/// The keywords that `value` is written under: one for each list of a list operation.
pub(super) fn positions(value: &Value) -> Vec<ListPosition> {
    fn of<T>(edits: &ListOp<T>) -> Vec<ListPosition> {
        let mut positions = Vec::new();
        edits.lists().for_each(|(position, _)| positions.push(position));
        positions
    }
    match value {
        Value::TokenListOp(edits) => of(edits),
        Value::IntListOp(edits) => of(edits),
        Value::PathListOp(edits) => of(edits),
        Value::ReferenceListOp(edits) => of(edits),
        Value::UnknownListOp(edits) => of(edits),
        _ => vec![ListPosition::Explicit],
    }
}

/// `value` as a field of `form` has it in text, and the version that this needs. Of a list
/// operation, that is its lists one after another.
#[cfg(feature = "usdc")]
pub(crate) fn spell_value(value: &Value, form: Form) -> Result<(String, Needs)> {
    let mut speller = Speller::default();
    positions(value).into_iter().try_for_each(|at| speller.value(value, form, at))?;
    Ok((speller.text, speller.needs))
}

/// The text of one statement: `value`, or its list at `position`.
#[cfg(feature = "edit")]
pub(crate) fn spell_statement(value: &Value, form: Form, position: ListPosition) -> Result<String> {
    let mut speller = Speller::default();
    speller.value(value, form, position).map(|()| speller.text)
}

/// Appends the `TYPE KEY = ` of an entry of a dictionary. Returns the type, unless it is `dictionary`.
pub(crate) fn spell_entry_head(key: &str, value: &Value, text: &mut String) -> Option<ValueType> {
    // A path keeps no declared type, and reads back under any.
    let ty = if let Value::Path(_) = value { STRING.value_type() } else { value.value_type() };
    text.extend([ty.map_or("dictionary", ValueType::name), " "]);
    // Readers differ in their version of Unicode, and quotes always work.
    if key.is_ascii() && is_identifier(key) {
        text.push_str(key);
    } else {
        quoting::string(key, text);
    }
    text.push_str(" = ");
    ty
}

impl Speller {
    /// Spells `value`, or its list at `position` if it is a list operation.
    pub(super) fn value(&mut self, value: &Value, form: Form, at: ListPosition) -> Result<()> {
        use Form::{Attribute, Sample, Unknown, UnknownAttribute};

        match (form, value) {
            (Attribute(_) | Sample(_) | UnknownAttribute | Unknown, Value::Block) => {
                self.word("None")
            }
            (_, Value::Block) if form.is_list_op() => self.word("None"),
            (Attribute(_) | UnknownAttribute, Value::AnimationBlock) => self.word("AnimationBlock"),
            (Attribute(_) | Sample(_) | UnknownAttribute, Value::Path(path)) => {
                self.path(path.as_ref())
            }
            (Attribute(_) | Sample(_) | UnknownAttribute, Value::ArrayEdit(text))
                if text.starts_with("edit") =>
            {
                self.needs.raise(2, "an array edit");
                self.word(text)
            }
            (UnknownAttribute | Unknown, Value::Unknown(text)) => self.word(text),
            (Form::Dictionary | Unknown, Value::Dictionary(entries)) => self.dictionary(entries),
            (Unknown, Value::UnknownListOp(edits)) => {
                self.edits(edits.items(at), false, |this, item| this.word(item))
            }
            (Form::VariantSets, Value::TokenListOp(edits)) => {
                self.list("[]", edits.items(at), |this, name| this.text(name, Scalar::Token))
            }
            (Form::List(ty), Value::TokenListOp(edits)) if !ty.scalar().is_numeric() => {
                self.edits(edits.items(at), false, |this, name| this.text(name, Scalar::Token))
            }
            (Form::List(ty), Value::IntListOp(edits)) if ty.scalar().is_numeric() => {
                self.edits(edits.items(at), false, |this, &id| {
                    this.text.push_str(itoa::Buffer::new().format(id));
                    Ok(())
                })
            }
            (Form::Paths(_), Value::PathListOp(edits)) => {
                self.edits(edits.items(at), true, |this, path| this.path(Some(path)))
            }
            (Form::References | Form::Payloads, Value::ReferenceListOp(edits)) => {
                self.edits(edits.items(at), true, Self::reference)
            }
            (Form::SubLayers, Value::SubLayers(layers)) => {
                self.list("[]", layers, |this, (asset, offset)| {
                    this.text(asset.as_str(), Scalar::Asset)?;
                    this.arc_details(*offset, &Dictionary::new())
                })
            }
            (Form::Relocates, Value::Relocates(moves)) => {
                self.list("{}", moves, |this, (from, to)| {
                    this.path(Some(from))?;
                    this.word(": ")?;
                    this.path(to.as_ref())
                })
            }
            (Form::Selections, Value::Dictionary(entries)) => {
                let names = strings(entries)?.into_iter();
                self.dictionary(&names.collect())
            }
            (Form::Substitutions, Value::Dictionary(entries)) => {
                self.list("{}", strings(entries)?, |this, (from, to)| {
                    this.text(from, Scalar::String)?;
                    this.word(": ")?;
                    this.text(to, Scalar::String)
                })
            }
            (Form::Word(Words::Specifier), Value::Specifier(word)) => self.word(word.as_str()),
            (Form::Word(_), _) if value.as_str().is_some_and(is_word) => {
                self.word(value.as_str().unwrap_or_default())
            }
            (Form::Spline(ty), Value::Spline(spline)) => self.spline(spline, ty),
            (Form::Order | Form::VariantSets, _) => self.typed(value, NAMES),
            (Form::SubLayers, _) => self.typed(value, ASSETS),
            (Attribute(ty) | Sample(ty) | Form::Typed(ty) | Form::List(ty), _) => {
                self.typed(value, ty)
            }
            (UnknownAttribute | Unknown, _) => match value.value_type() {
                Some(ty) => self.typed(value, ty),
                None => Err(misfit(value, form)),
            },
            _ => Err(misfit(value, form)),
        }
    }

    fn typed(&mut self, value: &Value, ty: ValueType) -> Result<()> {
        let scalar = ty.scalar();
        match value {
            Value::Numbers(numbers) => {
                let numeric = Numeric::lent(numbers);
                self.word(&numeric.to_text(numeric.arrange(Some(ty))?)?)
            }
            _ if scalar.is_numeric() || scalar == Scalar::Opaque => {
                Err(misfit(value, Form::Typed(ty)))
            }
            Value::Strings(all) | Value::PathExpressions(all) if ty.is_array() => {
                self.list("[]", all, |this, text| this.text(text, scalar))
            }
            Value::Tokens(all) if ty.is_array() => {
                self.list("[]", all, |this, token| this.text(token, scalar))
            }
            Value::Assets(all) if ty.is_array() => {
                self.list("[]", all, |this, asset| this.text(asset.as_str(), scalar))
            }
            _ => match value.as_str() {
                Some(text) if !ty.is_array() => self.text(text, scalar),
                _ => Err(misfit(value, Form::Typed(ty))),
            },
        }
    }

    pub(super) fn dictionary(&mut self, dictionary: &Dictionary) -> Result<()> {
        self.text.push('{');
        let mut open = vec![dictionary.iter()];
        while let Some(entries) = open.last_mut() {
            let Some((key, value)) = entries.next() else {
                open.pop();
                self.text.push_str(" }");
                continue;
            };
            self.text.push_str(if self.text.ends_with('{') { " " } else { "; " });
            let ty = spell_entry_head(key, value, &mut self.text);
            match (value, ty) {
                (Value::Dictionary(nested), _) => {
                    self.text.push('{');
                    open.push(nested.iter());
                }
                (Value::Path(path), _) => self.path(path.as_ref())?,
                (_, Some(ty)) => {
                    self.needs.raise_for(ty);
                    self.typed(value, ty)?;
                }
                (_, None) => {
                    let (kind, key) = (describe(value), quote(key));
                    let message = format!("a dictionary cannot hold {kind}, as under {key}");
                    return Err(Error::new(ErrorKind::Type, message));
                }
            }
        }
        Ok(())
    }

    fn reference(&mut self, reference: &Reference) -> Result<()> {
        let is_internal = reference.asset().is_empty();
        if !is_internal {
            self.text(reference.asset(), Scalar::Asset)?;
        }
        if is_internal || reference.path().is_some() {
            self.path(reference.path())?;
        }
        self.arc_details(reference.offset(), reference.custom_data())
    }

    fn arc_details(&mut self, offset: LayerOffset, custom_data: &Dictionary) -> Result<()> {
        let start = self.text.len();
        let separator = |text: &str| if text.len() == start { " (" } else { "; " };
        let numbers = [("offset", offset.offset(), 0f64), ("scale", offset.scale(), 1.0)];
        for (keyword, number, usual) in numbers {
            if number.to_bits() != usual.to_bits() {
                self.text.extend([separator(&self.text), keyword, " = "]);
                Scalar::Double.spell(number, &mut self.text);
            }
        }
        if !custom_data.is_empty() {
            self.text.extend([separator(&self.text), "customData = "]);
            self.dictionary(custom_data)?;
        }
        self.word(if self.text.len() == start { "" } else { ")" })
    }

    /// One list of a list operation.
    fn edits<T>(
        &mut self,
        items: &[T],
        may_stand_alone: bool,
        spell: impl Fn(&mut Self, &T) -> Result<()>,
    ) -> Result<()> {
        match items {
            [] => self.word("None"),
            [item] if may_stand_alone => spell(self, item),
            _ => self.list("[]", items, spell),
        }
    }

    fn list<T>(
        &mut self,
        brackets: &str,
        items: impl IntoIterator<Item = T>,
        spell: impl Fn(&mut Self, T) -> Result<()>,
    ) -> Result<()> {
        let (open, close) = brackets.split_at(1);
        self.word(open)?;
        for (index, item) in items.into_iter().enumerate() {
            self.word(if index == 0 { "" } else { ", " })?;
            spell(self, item)?;
        }
        self.word(close)
    }

    fn text(&mut self, content: &str, scalar: Scalar) -> Result<()> {
        match scalar {
            Scalar::Asset => quoting::asset(content, &mut self.text)?,
            Scalar::Token => quoting::token(content, &mut self.text)?,
            _ => quoting::string(content, &mut self.text),
        }
        Ok(())
    }

    fn path(&mut self, path: Option<&Path>) -> Result<()> {
        self.text.push('<');
        if let Some(path) = path {
            let _ = write!(self.text, "{path}");
        }
        self.word(">")
    }

    fn word(&mut self, word: &str) -> Result<()> {
        self.text.push_str(word);
        Ok(())
    }
}

const NAMES: ValueType = ValueType::known("token").array();
const ASSETS: ValueType = ValueType::known("asset").array();

/// Whether `text` can name a type or a field: an identifier, with `::` between scopes as in C++.
pub(super) fn is_plain_word(text: &str) -> bool {
    text.split("::").all(|part| is_identifier(part) && !is_reserved(part))
}

fn is_word(text: &str) -> bool {
    text.is_empty() || is_plain_word(text)
}

/// The entries of a dictionary that may hold only text.
fn strings(dictionary: &Dictionary) -> Result<Vec<(&str, &str)>> {
    let mut entries = Vec::new();
    for (key, value) in dictionary.iter() {
        entries.push((key, value.as_str().ok_or_else(|| misfit(value, STRING))?));
    }
    Ok(entries)
}

fn misfit(value: &Value, form: Form) -> Error {
    unexpected(&describe(value), form)
}

/// The error for `given` where a value of `form` belongs.
pub(super) fn unexpected(given: &str, form: Form) -> Error {
    let expected: Cow<'_, str> = match form {
        Form::Attribute(ty) | Form::Sample(ty) | Form::Typed(ty) => format!("a `{ty}`").into(),
        Form::List(ty) if ty.scalar().is_numeric() => "a `ListOp<i64>`".into(),
        Form::UnknownAttribute | Form::Unknown => "a plain value".into(),
        Form::Dictionary | Form::Selections | Form::Substitutions => "a dictionary".into(),
        Form::Word(_) => "a bare word".into(),
        Form::Order | Form::VariantSets | Form::List(_) => "a list of names".into(),
        Form::Paths(_) => "a `ListOp<Path>`".into(),
        Form::References | Form::Payloads => "a `ListOp<Reference>`".into(),
        Form::SubLayers => "`Value::SubLayers`".into(),
        Form::Relocates => "`Value::Relocates`".into(),
        Form::Spline(_) => "a spline".into(),
    };
    Error::new(ErrorKind::Type, format!("expected {expected}, and was given {given}"))
}

fn describe(value: &Value) -> String {
    let kind = match value {
        Value::Block | Value::AnimationBlock => "a block",
        Value::Path(_) => "a path",
        Value::Dictionary(_) => "a dictionary",
        Value::Specifier(_) => "a specifier",
        Value::SubLayers(_) => "sublayers",
        Value::Relocates(_) => "relocates",
        Value::Spline(_) => "a spline",
        Value::ArrayEdit(_) => "an array edit",
        Value::Unknown(_) => "text of an unknown type",
        _ => match value.value_type() {
            Some(ty) => return format!("a `{ty}`"),
            None => "a list operation",
        },
    };
    kind.into()
}
