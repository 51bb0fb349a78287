//! Metadata in parentheses, and the `reorder` statements, which set fields too.

use super::event::{Event, Metadata, SourceSpan};
use super::{Parser, State, Values};
use crate::error::{Result, quote};
use crate::types::{
    Form, ListPosition, Meaning, STRING, SpecKind, ValueType, is_reserved, meaning,
};

impl<'src> Parser<'src> {
    /// Steps over the `(` of the metadata of `owner`.
    pub(super) fn open_metadata(&mut self, owner: SpecKind) {
        self.state = State::Metadata { owner, open: self.cursor.at };
        self.cursor.at += 1;
    }

    /// Reads one entry, or the `)`.
    pub(super) fn metadata(
        &mut self,
        owner: SpecKind,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        let start = self.cursor.at;
        if self.cursor.eat(b')') {
            match self.property {
                Some(_) => self.end_statement()?,
                None => self.state = State::Brace,
            }
            return Ok(());
        }
        let (position, keyword, registered, form) = if self.cursor.sees_string() {
            (ListPosition::Explicit, "", Some("comment"), STRING)
        } else {
            self.field(owner)?
        };
        let value_start = self.value(form, position, values)?;
        let (source_span, property) = (SourceSpan::new(start, &self.cursor), self.property);
        let field = Metadata {
            source_span,
            owner,
            property,
            keyword,
            registered,
            position,
            form,
            value_start,
        };
        if owner == SpecKind::Layer && field.name() == "framesPerSecond" {
            let is_positive = field.value().decode::<f64>().is_ok_and(|rate| rate > 0.0);
            if !is_positive {
                return Err(self.cursor.invalid(value_start, "`framesPerSecond` must be above 0"));
            }
        }
        self.cursor.end_entry(b')')?;
        self.emit(Event::Metadata(field))
    }

    /// Reads `[POSITION] KEYWORD =`. Returns those, and the registered name and the form of the
    /// field.
    fn field(
        &mut self,
        owner: SpecKind,
    ) -> Result<(ListPosition, &'src str, Option<&'static str>, Form)> {
        const WHAT: &str = "the name of a metadata field";
        let mut start = self.cursor.at;
        let mut keyword = self.cursor.word_inlined();
        let position = ListPosition::from_keyword(keyword);
        if position != ListPosition::Explicit {
            self.cursor.word_gap(WHAT)?;
            start = self.cursor.at;
            keyword = self.cursor.word();
        }
        keyword = self.cursor.scoped(keyword);
        let (name, form) = match meaning(keyword, owner) {
            _ if keyword.is_empty() || self.cursor.peek().is_none() => {
                return Err(self.cursor.expected_at(start, &format!("{WHAT}, or `)`")));
            }
            Meaning::Registered(name, form) => (Some(name), form),
            Meaning::Unregistered => (None, Form::Unknown),
            Meaning::Forbidden => {
                let message = format!("{} cannot be metadata in this place", quote(keyword));
                return Err(self.cursor.invalid(start, message));
            }
        };
        let edits = position != ListPosition::Explicit && !form.is_list_op();
        if edits && is_reserved(keyword) {
            return Err(self.cursor.invalid(start, format!("`{keyword}` is not a list to edit")));
        }
        if let Err(error) = self.cursor.expect_padded(b'=') {
            let is_type = ValueType::from_name(keyword).is_some();
            let help = "a property belongs in the braces of its prim";
            return Err(if is_type { error.with_help(help) } else { error });
        }
        if matches!(keyword, "doc" | "kind") && !self.cursor.sees_string() {
            return Err(self.cursor.expected("text in quotes"));
        }
        if edits || (position != ListPosition::Explicit && matches!(form, Form::List(_))) {
            self.expect_items()?;
        }
        Ok((position, keyword, name, form))
    }

    /// Sees that `None` or a list with something in it comes next.
    fn expect_items(&self) -> Result<()> {
        let mut ahead = self.cursor;
        if ahead.eat_word("None") {
            return Ok(());
        }
        if !ahead.eat(b'[') {
            return Err(ahead.expected("`None` or a list in square brackets"));
        }
        ahead.lines()?;
        if ahead.sees(b']') { Err(ahead.expected("an item to edit the list with")) } else { Ok(()) }
    }

    /// After `reorder`: steps over what is reordered, and returns it with the name of its field,
    /// unless the statement is about a property.
    pub(super) fn reordered(&mut self) -> Result<Option<(&'src str, &'static str)>> {
        let mut ahead = self.cursor;
        ahead.word_gap("what to reorder")?;
        let keyword = ahead.word();
        let name = match (keyword, self.scopes.kind() == SpecKind::Layer) {
            ("rootPrims", true) | ("nameChildren", false) => "primOrder",
            ("properties", false) => "propertyOrder",
            ("rootPrims", false) | ("nameChildren" | "properties", true) => {
                let place =
                    if keyword == "rootPrims" { "outside any prim" } else { "inside a prim" };
                let message = format!("`reorder {keyword}` belongs {place}");
                return Err(ahead.invalid(ahead.at - keyword.len(), message));
            }
            _ => return Ok(None),
        };
        self.cursor = ahead;
        Ok(Some((keyword, name)))
    }

    /// Reads the rest of a `reorder` statement.
    pub(super) fn reorder(
        &mut self,
        start: usize,
        keyword: &'src str,
        name: &'static str,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        let owner = self.scopes.kind();
        self.cursor.expect_padded(b'=')?;
        let (registered, form, position) = (Some(name), Form::Order, ListPosition::Explicit);
        let value_start = self.value(form, position, values)?;
        let (source_span, property) = (SourceSpan::new(start, &self.cursor), None);
        self.end_statement()?;
        let field = Metadata {
            source_span,
            owner,
            property,
            keyword,
            registered,
            position,
            form,
            value_start,
        };
        self.emit(Event::Reorder(field))
    }
}
