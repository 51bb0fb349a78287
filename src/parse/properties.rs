//! Attributes, relationships and time samples.

use super::event::{Event, Property, SourceSpan, TimeSample};
use super::{Parser, State, Values};
use crate::decode::real;
use crate::error::{Error, ErrorKind, Result, quote};
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{
    Form, ListPosition, Meaning, PathUse, SpecKind, ValueType, Variability, classify, is_reserved,
    meaning,
};

const STATEMENT: &str = "a property, a prim, a variant set or `}`";

impl<'src> Parser<'src> {
    /// Reads a statement about a property, which began at `start` with `word`.
    pub(super) fn property(
        &mut self,
        start: usize,
        word: &'src str,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        let mut property = self.declaration(start, word)?;
        self.property = Some(property.name);
        if property.type_text == "rel" {
            return self.relationship(property, values);
        }
        if property.position != ListPosition::Explicit || self.cursor.goes_on_with(b'.')? {
            return self.attribute_part(property, values);
        }
        if self.cursor.goes_on_with(b'=')? {
            let form = property.value_type.map_or(Form::UnknownAttribute, Form::Attribute);
            self.assign(&mut property, form, values)?;
        }
        self.metadata_or_end(SpecKind::Attribute)?;
        self.emit(Event::Attribute(property))
    }

    /// Reads `[POSITION] [custom] [VARIABILITY] TYPE NAME`, whose first word is `word`.
    #[inline(always)]
    fn declaration(&mut self, start: usize, mut word: &'src str) -> Result<Property<'src>> {
        let position = ListPosition::from_keyword(word);
        if position != ListPosition::Explicit {
            word = self.next_word()?;
        }
        let is_custom = word == "custom";
        if is_custom {
            word = self.next_word()?;
        }
        let stated = match word {
            "uniform" | "config" => Some(Variability::Uniform),
            "varying" => Some(Variability::Varying),
            _ => None,
        };
        if stated.is_some() {
            word = self.next_word()?;
        }
        let type_start = self.cursor.at - word.len();
        let (value_type, variability) = match (word, stated) {
            ("rel", None | Some(Variability::Varying)) => {
                (None, stated.unwrap_or(Variability::Uniform))
            }
            (_, Some(Variability::Varying)) => {
                return Err(self.cursor.expected_at(type_start, "`rel` after `varying`"));
            }
            _ => {
                word = self.cursor.scoped(word);
                let ty = ValueType::from_parts(word, self.cursor.array_brackets()?);
                if ty.is_none() {
                    self.unknown_type(type_start, word)?;
                }
                (ty, stated.unwrap_or(Variability::Varying))
            }
        };
        let type_text = self.cursor.text_from(type_start);
        if let Err(error) = self.cursor.word_gap("the name of the property") {
            return Err(self.untyped(type_start).unwrap_or(error));
        }
        let name = self.cursor.namespaced_word();
        if name.is_empty() {
            return Err(self.nameless(type_start, word));
        }
        Ok(Property {
            source_span: SourceSpan::new(start, &self.cursor),
            name,
            type_text,
            value_type,
            is_custom,
            variability,
            position,
            form: None,
            value_start: self.cursor.at,
        })
    }

    fn next_word(&mut self) -> Result<&'src str> {
        self.cursor.word_gap("the type of the property")?;
        Ok(self.cursor.word_inlined())
    }

    /// Sees that `word`, at `start`, can be the name of a type that is not registered.
    fn unknown_type(&self, start: usize, word: &str) -> Result<()> {
        if !word.is_empty() && { self.cursor }.goes_on_with(b'=')? {
            return Err(self.nameless(start, word));
        }
        if word.is_empty() || is_reserved(word) {
            return Err(self.cursor.expected_at(start, STATEMENT));
        }
        Ok(())
    }

    /// No name follows the `word` at `start`.
    #[cold]
    fn nameless(&self, start: usize, word: &str) -> Error {
        let span = start..start + word.len();
        let assigns = { self.cursor }.goes_on_with(b'=').unwrap_or(false);
        if matches!(meaning(word, SpecKind::Prim), Meaning::Registered(..)) && assigns {
            let message = format!("`{word}` is metadata, which belongs in the parentheses");
            let help = format!("put it before the braces: def \"Name\" ({word} = ...) {{ ... }}");
            return self.cursor.error(ErrorKind::Syntax, span, message).with_help(help);
        }
        if let Some(error) = self.untyped(start) {
            return error;
        }
        let error = self.cursor.expected("the name of the property");
        if self.cursor.sees_string() {
            return error.with_help(
                "a prim starts with `def`, `over` or `class`; the name of a property has no quotes",
            );
        }
        error
    }

    /// The error for a statement that has the name of a property at `start`, where its type
    /// belongs: `radius = 1`, `inputs:gloss = 1`, `size.timeSamples = {`.
    #[cold]
    fn untyped(&self, start: usize) -> Option<Error> {
        let mut ahead = Cursor { at: start, ..self.cursor };
        let name = ahead.namespaced_word();
        let is_type = name == "rel" || ValueType::from_name(name).is_some();
        let span = ahead.span_from(start);
        let has_suffix = ahead.eat(b'.') && !ahead.word().is_empty();
        let assigns = ahead.expect_padded(b'=').is_ok();
        if name.is_empty() || is_type || !(assigns || name.as_bytes().contains(&b':')) {
            return None;
        }
        let help = match assigns && !has_suffix && ahead.sees(b'<') {
            true => "a relationship starts with `rel`: `rel material:binding = </Looks/Paint>`",
            false => "an attribute starts with its type: `float radius = 1`",
        };
        let message = format!("{} has no type", quote(name));
        Some(self.cursor.error(ErrorKind::Syntax, span, message).with_help(help))
    }

    /// Reads `= VALUE`.
    #[inline(always)]
    fn assign(
        &mut self,
        property: &mut Property<'src>,
        form: Form,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        self.cursor.expect_padded(b'=')?;
        property.value_start = self.value(form, property.position, values)?;
        (property.form, property.source_span.end) = (Some(form), self.cursor.at);
        Ok(())
    }

    #[inline(always)]
    fn metadata_or_end(&mut self, owner: SpecKind) -> Result<()> {
        if !self.cursor.sees(b'\n') && self.cursor.goes_on_with(b'(')? {
            self.open_metadata(owner);
            return Ok(());
        }
        self.end_statement()
    }

    fn relationship(
        &mut self,
        mut property: Property<'src>,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        let mut is_plain = property.position == ListPosition::Explicit;
        if self.cursor.goes_on_with(b'=')? {
            self.assign(&mut property, Form::Paths(PathUse::Target), values)?;
        } else if is_plain && self.cursor.goes_on_with(b'.')? {
            self.cursor.expect_padded(b'.')?;
            if !self.cursor.eat_word("default") {
                return Err(self.cursor.expected("`default`"));
            }
            let mut ahead = self.cursor;
            ahead.expect_padded(b'=')?;
            ahead.path()?;
            self.assign(&mut property, Form::UnknownAttribute, values)?;
            is_plain = false;
        } else if is_plain && self.cursor.goes_on_with(b'[')? {
            self.cursor.expect_padded(b'[')?;
            let (start, path) = (self.cursor.at, self.cursor.path()?);
            if !path.is_empty() && classify(path).is_none() {
                return Err(self.cursor.invalid(start, format!("{} is not a path", quote(path))));
            }
            self.cursor.spaces()?;
            self.cursor.expect(b']')?;
            property.source_span.end = self.cursor.at;
            is_plain = false;
        }
        if is_plain {
            self.metadata_or_end(SpecKind::Relationship)?
        } else {
            self.end_statement()?
        }
        self.emit(Event::Relationship(property))
    }

    /// Reads `.connect`, `.spline` or `.timeSamples`, and what follows.
    fn attribute_part(
        &mut self,
        mut property: Property<'src>,
        values: &mut dyn Values<'src>,
    ) -> Result<()> {
        let is_plain = property.position == ListPosition::Explicit;
        if !self.cursor.goes_on_with(b'.')? {
            let message = "only targets and connections are lists to edit";
            return Err(self.cursor.invalid(property.source_span.start, message));
        }
        self.cursor.expect_padded(b'.')?;
        let start = self.cursor.at;
        let (form, event): (_, fn(_) -> _) = match self.cursor.word() {
            "connect" => (Form::Paths(PathUse::Connection), Event::Connections),
            "spline" if is_plain => {
                let ty = property.value_type.filter(|ty| ty.takes_spline()).ok_or_else(|| {
                    let message =
                        format!("a {} cannot have a spline", quote(&property.type_name()));
                    self.cursor.invalid(start, message)
                })?;
                (Form::Spline(ty), Event::Spline)
            }
            "timeSamples" if is_plain => {
                self.cursor.expect_padded(b'=')?;
                let open = self.cursor.at;
                self.cursor.expect(b'{')?;
                property.source_span.end = self.cursor.at;
                self.samples = Some(property);
                self.state = State::Samples { open, has_values: false, may_continue: true };
                return self.emit(Event::TimeSamplesStart(property));
            }
            _ if is_plain => {
                return Err(self.cursor.expected_at(start, "`connect`, `timeSamples` or `spline`"));
            }
            _ => return Err(self.cursor.expected_at(start, "`connect`")),
        };
        self.assign(&mut property, form, values)?;
        self.end_statement()?;
        self.emit(event(property))
    }

    /// Reads `TIME: VALUE` and its comma, or the `}` after the last.
    pub(super) fn sample(&mut self, values: &mut dyn Values<'src>) -> Result<()> {
        let start = self.cursor.at;
        let (State::Samples { open, mut has_values, may_continue }, Some(property)) =
            (self.state, self.samples)
        else {
            return Err(self.cursor.expected(STATEMENT));
        };
        if self.cursor.eat(b'}') {
            let source_span = SourceSpan::new(start, &self.cursor);
            self.end_statement()?;
            return self.emit(Event::TimeSamplesEnd(Property { source_span, ..property }));
        }
        if !may_continue {
            return Err(self.cursor.bad_separator(open, b'}'));
        }
        let time = real(&mut self.cursor, "a time, or `}`")?;
        self.cursor.expect_padded(b':')?;
        if { self.cursor }.eat_word("AnimationBlock") {
            return Err(self.cursor.expected("a value or `None`"));
        }
        let form = property.value_type.map_or(Form::UnknownAttribute, Form::Sample);
        let value_start = self.value(form, ListPosition::Explicit, values)?;
        let text = self.cursor.text_from(value_start);
        let is_unknown = form == Form::UnknownAttribute && text != "None" && !text.starts_with('<');
        if is_unknown && std::mem::replace(&mut has_values, true) {
            self.cursor.tolerate(value_start, "a second time sample of an unknown type");
        }
        let source_span = SourceSpan::new(start, &self.cursor);
        self.end_sample(open, has_values)?;
        self.emit(Event::TimeSample(TimeSample {
            source_span,
            name: property.name,
            time,
            form,
            value_start,
        }))
    }

    /// Steps over the comma after a sample, without which it is the last.
    #[inline(always)]
    fn end_sample(&mut self, open: usize, has_values: bool) -> Result<()> {
        let may_continue = self.cursor.goes_on_with(b',')? && self.cursor.eat(b',');
        self.state = State::Samples { open, has_values, may_continue };
        Ok(())
    }

    /// Reads what follows the `]` of an attribute or a sample whose event ended at its `[`.
    pub(crate) fn end_long_array(&mut self) -> Result<()> {
        match self.state {
            State::Samples { open, has_values, .. } => self.end_sample(open, has_values),
            _ => self.metadata_or_end(SpecKind::Attribute),
        }
    }

    /// A parser of text that is nothing but time samples of `ty`.
    pub(crate) fn of_samples(source: &'src Source, ty: ValueType) -> Self {
        let parser = Self::new(source);
        let property = Property {
            source_span: SourceSpan::new(0, &parser.cursor),
            name: "",
            type_text: ty.name(),
            value_type: Some(ty),
            is_custom: false,
            variability: Variability::Varying,
            position: ListPosition::Explicit,
            form: None,
            value_start: 0,
        };
        let state = State::Samples { open: 0, has_values: false, may_continue: true };
        Self { state, samples: Some(property), ..parser }
    }

    /// The statement whose time samples come next, if any do.
    pub(crate) fn open_samples(&self) -> Option<Property<'src>> {
        self.samples.filter(|_| matches!(self.state, State::Samples { .. }))
    }
}
