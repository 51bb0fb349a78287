//! Events apart from their text.
//!
//! A [`StreamParser`](crate::StreamParser) owns the text that its events borrow, so it cannot keep
//! one as it is. It keeps where each string of the event lies, and puts the strings back to lend it.

use std::sync::LazyLock;

use super::event::{
    Comment, End, Event, Header, Metadata, Name, Prim, Property, SourceSpan, TimeSample,
};
use super::scopes::span_in;
use crate::error::Span;
use crate::scan::Quoted;
use crate::source::{Slide, Source};

/// What a detached event borrows from instead.
static NO_TEXT: LazyLock<Source> = LazyLock::new(|| Source::from(""));

pub(super) struct DetachedEvent {
    /// The event with every string empty.
    shell: Event<'static>,
    /// Those strings, in the order of [`rebind`]. No event has more.
    strings: [Span; 2],
}

impl DetachedEvent {
    /// `None` for the part of an array, which no parser makes.
    #[inline]
    pub(super) fn new(event: &Event<'_>, text: &str) -> Option<Self> {
        let mut strings = [0..0, 0..0];
        let shell = rebind(event, &NO_TEXT, |index, string| {
            strings[index] = span_in(text, string);
            ""
        })?;
        Some(Self { shell, strings })
    }

    #[inline]
    pub(super) fn attach<'src>(&self, source: &'src Source) -> Option<Event<'src>> {
        let text = source.text();
        rebind(&self.shell, source, |index, _| &text[self.strings[index].clone()])
    }

    /// Keeps its strings through a slide of the window. Its span is lost.
    pub(super) fn keep(&mut self, slide: &mut Slide<'_>) {
        self.strings.iter_mut().for_each(|string| slide.keep_text(string));
    }
}

/// The same event in another `source`. `move_string` gets each of its strings, with its number.
#[inline(always)]
fn rebind<'to>(
    event: &Event<'_>,
    source: &'to Source,
    mut move_string: impl FnMut(usize, &str) -> &'to str,
) -> Option<Event<'to>> {
    let range = event.range();
    let source_span = SourceSpan { source, start: range.start, end: range.end };
    let string = &mut move_string;
    Some(match event {
        Event::Header(it) => {
            Event::Header(Header { source_span, version: it.version.map(|it| string(0, it)) })
        }
        Event::Comment(it) => {
            let property = it.property.map(|it| string(0, it));
            Event::Comment(Comment { source_span, property, among: it.among })
        }
        Event::PrimStart(it) => Event::PrimStart(Prim {
            source_span,
            specifier: it.specifier,
            name: quoted(it.name, string),
            type_name: string(1, it.type_name),
        }),
        Event::VariantSetStart(it) => {
            Event::VariantSetStart(Name { source_span, name: quoted(it.name, string) })
        }
        Event::VariantStart(it) => {
            Event::VariantStart(Name { source_span, name: quoted(it.name, string) })
        }
        Event::PrimEnd(_) => Event::PrimEnd(End { source_span }),
        Event::VariantSetEnd(_) => Event::VariantSetEnd(End { source_span }),
        Event::VariantEnd(_) => Event::VariantEnd(End { source_span }),
        Event::Metadata(it) => Event::Metadata(metadata(it, source_span, string)),
        Event::Reorder(it) => Event::Reorder(metadata(it, source_span, string)),
        Event::Attribute(it) => Event::Attribute(property(it, source_span, string)),
        Event::Connections(it) => Event::Connections(property(it, source_span, string)),
        Event::Spline(it) => Event::Spline(property(it, source_span, string)),
        Event::TimeSamplesStart(it) => Event::TimeSamplesStart(property(it, source_span, string)),
        Event::TimeSamplesEnd(it) => Event::TimeSamplesEnd(property(it, source_span, string)),
        Event::Relationship(it) => Event::Relationship(property(it, source_span, string)),
        &Event::TimeSample(TimeSample { name, time, form, value_start, .. }) => {
            let name = string(0, name);
            Event::TimeSample(TimeSample { source_span, name, time, form, value_start })
        }
        Event::ArrayPart(_) => return None,
    })
}

#[inline]
fn quoted<'to>(name: Quoted<'_>, string: &mut impl FnMut(usize, &str) -> &'to str) -> Quoted<'to> {
    Quoted { raw: string(0, name.raw), has_escapes: name.has_escapes }
}

#[inline]
fn metadata<'to>(
    field: &Metadata<'_>,
    source_span: SourceSpan<'to>,
    string: &mut impl FnMut(usize, &str) -> &'to str,
) -> Metadata<'to> {
    let &Metadata { owner, registered, position, form, value_start, .. } = field;
    let (keyword, property) = (string(0, field.keyword), field.property.map(|it| string(1, it)));
    Metadata { source_span, owner, property, keyword, registered, position, form, value_start }
}

#[inline]
fn property<'to>(
    statement: &Property<'_>,
    source_span: SourceSpan<'to>,
    string: &mut impl FnMut(usize, &str) -> &'to str,
) -> Property<'to> {
    let &Property { value_type, is_custom, variability, position, form, value_start, .. } =
        statement;
    let (name, type_text) = (string(0, statement.name), string(1, statement.type_text));
    Property {
        source_span,
        name,
        type_text,
        value_type,
        is_custom,
        variability,
        position,
        form,
        value_start,
    }
}
