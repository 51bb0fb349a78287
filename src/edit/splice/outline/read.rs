//! Reads an outline from the parser's events, and finds the brackets that have none.

use super::super::block::{Block, Items};
use super::super::lines::Lines;
use super::{Container, Field, Outline, Parentheses, PropertyStatement, Samples, Statement};
use crate::error::Span;
use crate::event::Property;
use crate::layer::SpecId;
use crate::parse::span_in;
use crate::types::{FastMap, FastSet};
use crate::{Event, ListPosition, Parser, Result, Spec, SpecKind};

/// A container whose end has not come yet.
struct Open<'a> {
    container: Container<'a>,
    members: FastMap<(SpecKind, &'a str), Spec<'a>>,
    has_change: bool,
}

impl<'a> Outline<'a> {
    /// Reads a prim or the layer. That skips its children faster if they have been read before.
    pub(in super::super) fn read(&mut self, lines: Lines<'a>, owner: Spec<'a>) -> Result<()> {
        let parser = match (owner.kind(), owner.text_start()) {
            (SpecKind::Prim, Some(start)) => Parser::inside(lines.source, SpecKind::Prim, start),
            _ => Parser::new(lines.source),
        };
        let mut reader = Reader { lines, parser, outline: self, seen: FastSet::default() };
        let head = reader.next()?.expect("the index has this spec from this text");
        let mut open = reader.open(owner, head)?;
        while let Some(event) = reader.next()? {
            match event {
                Event::PrimEnd(_) => {
                    open.container.body.inside.end = event.range().start;
                    reader.outline.braces.insert(head.range().start, event.range().start);
                    break;
                }
                Event::VariantSetStart(_) => reader.variant_set(&mut open, event)?,
                _ => reader.statement(&mut open, event)?,
            }
        }
        self.containers.push(open.container);
        Ok(())
    }
}

struct Reader<'a, 'b> {
    lines: Lines<'a>,
    parser: Parser<'a>,
    outline: &'b mut Outline<'a>,
    /// The variant sets and the variants so far.
    seen: FastSet<SpecId>,
}

impl<'a> Reader<'a, '_> {
    fn next(&mut self) -> Result<Option<Event<'a>>> {
        self.parser.next().transpose()
    }

    /// Reads from `head` to the start of the body.
    fn open(&mut self, spec: Spec<'a>, head: Event<'a>) -> Result<Open<'a>> {
        let metadata = self.parentheses(head.range(), spec.kind())?;
        let end = metadata.block.as_ref().map_or(head.range().end, |it| it.inside.end + 1);
        let mut cursor = self.lines.cursor(end);
        let kind = if spec.kind() == SpecKind::Layer { Items::Roots } else { Items::Statements };
        if matches!(spec.kind(), SpecKind::Prim | SpecKind::Variant) {
            cursor.lines()?;
            cursor.expect(b'{')?;
        }
        let body = Block { kind, inside: cursor.at..self.lines.text.len(), items: Vec::new() };
        let by_name = |it: Spec<'a>| ((it.family_kind(), it.unedited().name().as_str()), it);
        let is_changed_here = |it: Spec<'_>| it.kind() != SpecKind::Prim && it.unedited().differs();
        let mut members = spec.members();
        Ok(Open {
            container: Container { spec, head, metadata, body, statements: Vec::new() },
            members: spec.unedited().members().map(by_name).collect(),
            has_change: spec.unedited().differs() || members.any(is_changed_here),
        })
    }

    fn parentheses(&mut self, head: Span, owner: SpecKind) -> Result<Parentheses<'a>> {
        let mut cursor = self.lines.cursor(head.end);
        let mut metadata = Parentheses { head, block: None, fields: Vec::new() };
        if owner.is_property() {
            cursor.spaces()?
        } else {
            cursor.lines()?
        }
        if !cursor.eat(b'(') {
            return Ok(metadata);
        }
        let (start, mut items) = (cursor.at, Vec::new());
        while cursor.lines().map(|()| !cursor.sees(b')'))?
            && let Some(event @ Event::Metadata(field)) = self.next()?
        {
            items.push(event.range());
            metadata.fields.push(Field { name: field.name(), value: field.value() });
            cursor.at = self.parser.cursor.at;
        }
        metadata.block = Some(Block { kind: Items::Entries, inside: start..cursor.at, items });
        Ok(metadata)
    }

    /// Reads the variant set that starts with `head`, and those in it.
    fn variant_set(&mut self, owner: &mut Open<'a>, head: Event<'a>) -> Result<()> {
        let (mut stack, mut event) = (Vec::<Open<'a>>::new(), head);
        loop {
            match event {
                Event::VariantSetStart(name) | Event::VariantStart(name) => {
                    let parent = stack.last().unwrap_or(owner);
                    let is_set = matches!(event, Event::VariantSetStart(_));
                    let kind = if is_set { SpecKind::VariantSet } else { SpecKind::Variant };
                    let spec = parent.member(kind, &name.name()).expect("the index has every set");
                    if !self.seen.insert(spec.id()) {
                        self.outline
                            .repeated
                            .push(stack.first().map_or(spec, |it| it.container.spec));
                    }
                    stack.push(self.open(spec, event)?);
                }
                Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                    let Some(Open { mut container, has_change, .. }) = stack.pop() else { break };
                    container.body.inside.end = event.range().start;
                    let span = container.head.range().start..event.range().end;
                    self.note(stack.last_mut().unwrap_or(owner), container.spec, span);
                    self.outline.containers.extend(has_change.then_some(container));
                }
                _ => self.statement(stack.last_mut().unwrap_or(owner), event)?,
            }
            if stack.is_empty() {
                break;
            }
            let Some(next) = self.next()? else { break };
            event = next;
        }
        Ok(())
    }

    /// Reads the rest of a prim, a property or a `reorder`.
    fn statement(&mut self, open: &mut Open<'a>, event: Event<'a>) -> Result<()> {
        let start = event.range().start;
        match event {
            Event::PrimStart(prim) => {
                let known = self.outline.braces.get(&start).copied();
                match known.or_else(|| open.container.spec.layer().closing_brace(start)) {
                    Some(brace) => {
                        self.parser.jump_to_brace(brace);
                        self.next()?;
                    }
                    None => self.parser.skip_prim()?,
                }
                let span = start..self.parser.cursor.at;
                match open.member(SpecKind::Prim, &prim.name()) {
                    Some(spec) => self.note(open, spec, span),
                    None => open.push(span, Statement::Skipped),
                }
            }
            Event::Reorder(field) => {
                let field = Field { name: field.name(), value: field.value() };
                open.push(event.range(), Statement::Order(Box::new(field)));
            }
            Event::Attribute(property)
            | Event::Relationship(property)
            | Event::Connections(property)
            | Event::Spline(property)
            | Event::TimeSamplesStart(property) => {
                let spec = open.member(SpecKind::Attribute, property.name());
                let spec = spec.expect("the index has every property of its prims");
                let statement = self.property(spec, event, property)?;
                self.note(open, spec, statement.span.clone());
                self.outline
                    .properties
                    .extend(spec.unedited().differs().then_some((spec, statement)));
            }
            _ => {}
        }
        Ok(())
    }

    fn property(
        &mut self,
        spec: Spec<'a>,
        event: Event<'a>,
        property: Property<'a>,
    ) -> Result<PropertyStatement<'a>> {
        let mut span = event.range();
        let is_declaration = matches!(event, Event::Attribute(_) | Event::Relationship(_));
        let is_plain = is_declaration && property.position() == ListPosition::Explicit;
        let mut samples = None;
        if let Event::TimeSamplesStart(_) = event {
            let read = self.samples(span.end, spec.unedited().has_other_samples())?;
            span.end = samples.insert(read).block.inside.end + 1;
        }
        let metadata = self.parentheses(span.clone(), spec.kind())?;
        span.end = metadata.block.as_ref().map_or(span.end, |it| it.inside.end + 1);
        let name = span_in(self.lines.text, property.name());
        Ok(PropertyStatement { span, property, name, is_plain, metadata, samples })
    }

    fn samples(&mut self, start: usize, are_wanted: bool) -> Result<Samples<'a>> {
        let block = Block { kind: Items::Elements, inside: start..start, items: Vec::new() };
        let mut samples = Samples { block, values: Vec::new() };
        while let Some(event) = self.next()? {
            let Event::TimeSample(sample) = event else {
                samples.block.inside.end = event.range().start;
                break;
            };
            if are_wanted {
                samples.block.items.push(event.range());
                samples.values.push((sample.time(), sample.value()));
            }
        }
        Ok(samples)
    }

    fn note(&mut self, parent: &mut Open<'a>, member: Spec<'a>, span: Span) {
        self.outline.members.push((member, span.clone(), parent.container.spec.kind()));
        parent.push(span, Statement::Member(member));
    }
}

impl<'a> Open<'a> {
    fn member(&self, family: SpecKind, name: &str) -> Option<Spec<'a>> {
        let members: &FastMap<(SpecKind, &str), Spec<'a>> = &self.members;
        members.get(&(family, name)).copied()
    }

    fn push(&mut self, span: Span, statement: Statement<'a>) {
        self.container.body.items.push(span);
        self.container.statements.push(statement);
    }
}
