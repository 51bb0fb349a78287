//! The statements of a body, and the scopes that they open and close.

use super::event::{End, Event, Name, Prim, SourceSpan};
use super::{Parser, State, Values};
use crate::decode::unescape;
use crate::error::{Error, Result};
use crate::scan::Quoted;
use crate::types::{
    Meaning, SpecKind, Specifier, ValueType, is_identifier, is_variant_name, meaning,
};

impl<'src> Parser<'src> {
    pub(super) fn statement(&mut self, values: &mut dyn Values<'src>) -> Result<()> {
        let (start, scope) = (self.cursor.at, self.scopes.kind());
        match (self.cursor.peek(), scope) {
            (None, SpecKind::Layer) => {
                self.cursor.source.passed(self.cursor.span_from(self.reported));
                self.state = State::Done;
                return Ok(());
            }
            (None, _) => return Err(self.cursor.never_closed(self.scopes.brace().unwrap_or(0))),
            (Some(b'}'), SpecKind::Prim | SpecKind::VariantSet | SpecKind::Variant) => {
                return self.end_scope();
            }
            (_, SpecKind::VariantSet) => return self.variant(),
            _ => {}
        }
        let word = self.cursor.word_inlined();
        if let Some(specifier) = Specifier::from_keyword(word) {
            return self.prim(start, specifier);
        }
        if word == "reorder"
            && let Some((keyword, name)) = self.reordered()?
        {
            return self.reorder(start, keyword, name, values);
        }
        match (word, scope) {
            (_, SpecKind::Layer) => Err(self.outside_any_prim(start, word)),
            ("variantSet", _) => self.variant_set(start),
            _ => self.property(start, word, values),
        }
    }

    #[cold]
    fn outside_any_prim(&self, start: usize, word: &str) -> Error {
        let error = self.cursor.expected_at(start, "`def`, `over` or `class`");
        if matches!(meaning(word, SpecKind::Layer), Meaning::Registered(..)) {
            error.with_help("the metadata of a layer belongs in parentheses, after the header")
        } else if ValueType::from_name(word).is_some()
            || matches!(word, "rel" | "uniform" | "custom")
        {
            error.with_help("a property belongs in the braces of a prim")
        } else if word.is_empty() && self.cursor.sees(b'}') {
            error.with_help("no prim is open here: there is one `}` too many")
        } else {
            error
        }
    }

    fn prim(&mut self, start: usize, specifier: Specifier) -> Result<()> {
        const NAME: &str = "the name of the prim, in quotes";
        let limit = self.cursor.source.limits().prim_depth;
        if self.scopes.prim_depth() >= limit {
            self.cursor.at = start;
            return Err(self.cursor.too_deep("prims", "prim", limit));
        }
        self.cursor.word_gap(NAME)?;
        let type_name = self.prim_type()?;
        if !type_name.is_empty() {
            self.cursor.word_gap(NAME)?;
        }
        let name_start = self.cursor.at;
        let name = self.cursor.string(NAME)?;
        if !is_identifier(&unescape(name)) {
            return Err(self.cursor.bad_prim_name(name_start, &unescape(name)));
        }
        self.scopes.push(SpecKind::Prim, name, self.cursor.text);
        self.state = State::Head;
        let source_span = SourceSpan::new(start, &self.cursor);
        self.emit(Event::PrimStart(Prim { source_span, specifier, type_name, name }))
    }

    /// Reads identifiers joined by dots, if there are any.
    fn prim_type(&mut self) -> Result<&'src str> {
        let start = self.cursor.at;
        if self.cursor.sees_string() {
            return Ok("");
        }
        loop {
            let part = self.cursor.at;
            if self.cursor.identifier().is_empty() {
                return Err(self
                    .cursor
                    .expected_at(part, "the type of the prim, or its name in quotes"));
            }
            if !self.cursor.goes_on_with(b'.')? {
                return Ok(self.cursor.text_from(start));
            }
            self.cursor.expect_padded(b'.')?;
        }
    }

    fn variant_name(&mut self, what: &str) -> Result<Quoted<'src>> {
        let start = self.cursor.at;
        let quoted = self.cursor.string(what)?;
        let name = unescape(quoted);
        if name.is_empty() || is_variant_name(&name) {
            Ok(quoted)
        } else {
            Err(self.cursor.bad_variant_name(start, &name))
        }
    }

    fn variant_set(&mut self, start: usize) -> Result<()> {
        const NAME: &str = "the name of the variant set, in quotes";
        self.cursor.word_gap(NAME)?;
        let name = self.variant_name(NAME)?;
        self.cursor.expect_padded(b'=')?;
        self.cursor.lines()?;
        let brace = self.cursor.at;
        self.cursor.expect(b'{')?;
        self.scopes.push(SpecKind::VariantSet, name, self.cursor.text);
        self.scopes.set_brace(brace);
        let mut ahead = self.cursor;
        ahead.lines()?;
        if ahead.sees(b'}') && ahead.at > self.cursor.at {
            return Err(ahead.expected("a variant").with_help("write an empty set as `{}`"));
        }
        self.emit(Event::VariantSetStart(Name {
            source_span: SourceSpan::new(start, &self.cursor),
            name,
        }))
    }

    fn variant(&mut self) -> Result<()> {
        let (start, limit) = (self.cursor.at, self.cursor.source.limits().variant_depth);
        if self.scopes.variant_depth() >= limit {
            return Err(self.cursor.too_deep("variants", "variant", limit));
        }
        let name = self.variant_name("the name of a variant in quotes, or `}`")?;
        self.scopes.push(SpecKind::Variant, name, self.cursor.text);
        self.state = State::Head;
        self.emit(Event::VariantStart(Name {
            source_span: SourceSpan::new(start, &self.cursor),
            name,
        }))
    }

    /// Reads the `{` of a prim or a variant. A layer has none.
    pub(super) fn open_body(&mut self) -> Result<()> {
        if self.scopes.kind() != SpecKind::Layer {
            self.cursor.expect(b'{')?;
            self.scopes.set_brace(self.cursor.at - 1);
        }
        self.state = State::Body;
        Ok(())
    }

    /// Reads the `}` of the innermost scope, which stays on the stack until the next event.
    pub(crate) fn end_scope(&mut self) -> Result<()> {
        self.cursor.at += 1;
        let end = End { source_span: SourceSpan::new(self.cursor.at - 1, &self.cursor) };
        self.state = State::Leaving;
        if self.scopes.kind() == SpecKind::Variant {
            return self.emit(Event::VariantEnd(end));
        }
        let mut ahead = self.cursor;
        ahead.spaces()?;
        if !ahead.at_line_end() {
            return Err(ahead.expected("a line break after `}`"));
        }
        let is_prim = self.scopes.kind() == SpecKind::Prim;
        self.emit(if is_prim { Event::PrimEnd(end) } else { Event::VariantSetEnd(end) })
    }

    /// After a property or a `reorder`: steps over its `;`, or sees that a line break ends it.
    #[inline]
    pub(super) fn end_statement(&mut self) -> Result<()> {
        self.state = State::Body;
        if self.cursor.sees(b'\n') { Ok(()) } else { self.end_statement_before_line_feed() }
    }

    #[inline(never)]
    fn end_statement_before_line_feed(&mut self) -> Result<()> {
        let mut ahead = self.cursor;
        ahead.spaces()?;
        if ahead.eat(b';') {
            self.cursor = ahead;
        } else if !ahead.at_line_end() {
            let error = ahead.expected("a line break or `;` to end the statement");
            let follows_name =
                self.property.is_some_and(|name| ahead.text[..ahead.at].ends_with(name));
            return Err(match ahead.peek() {
                Some(b'[') if follows_name => error.with_help("`[]` goes on the type: `float[] a`"),
                _ if follows_name => error.with_help(
                    "a name has letters, digits and `_`, with `:` between its namespaces; \
                     a value comes after `=`",
                ),
                _ => error,
            });
        }
        Ok(())
    }
}
