//! What a [`Parser`](crate::Parser) gives: one event for each statement.
//!
//! ```text
//! #usda 1.0                          Header
//! def Sphere "Ball" (                PrimStart
//!     kind = "component"             Metadata
//! )
//! {
//!     double radius = 2 (            Attribute
//!         doc = "In metres"          Metadata
//!     )
//!     double radius.timeSamples = {  TimeSamplesStart
//!         1: 2.5,                    TimeSample
//!     }                              TimeSamplesEnd
//!     variantSet "look" = {          VariantSetStart
//!         "red" {                    VariantStart
//!             rel paint = </Red>     Relationship
//!         }                          VariantEnd
//!     }                              VariantSetEnd
//! }                                  PrimEnd
//! ```
//!
//! Events borrow from the source, not from the parser, so they can be kept and sent to other
//! threads. Those of a [`StreamParser`](crate::StreamParser) last until it is asked for the next.

use std::borrow::Cow;
use std::fmt;

pub use crate::decode::ArrayPart;
use crate::decode::{Literal, unescape};
use crate::error::{Error, Location, Span};
use crate::scan::{Cursor, Quoted};
use crate::source::Source;
use crate::types::{Form, ListPosition, SpecKind, Specifier, ValueType, Variability};

/// One statement of a layer, or the start or the end of one that holds others.
///
/// The [`event`](crate::event) module shows which text gives which event.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'src> {
    /// `#usda 1.0`.
    Header(Header<'src>),
    /// A comment between statements, if [`Parser::comments`](crate::Parser::comments) asks.
    Comment(Comment<'src>),
    /// `def`, `over` or `class`, up to the name.
    PrimStart(Prim<'src>),
    /// The `}` of a prim.
    PrimEnd(End<'src>),
    /// `variantSet "name" = {`.
    VariantSetStart(Name<'src>),
    /// The `}` of a variant set.
    VariantSetEnd(End<'src>),
    /// The name of a variant.
    VariantStart(Name<'src>),
    /// The `}` of a variant.
    VariantEnd(End<'src>),
    /// One entry in the parentheses after the header, a prim, a variant or a property.
    Metadata(Metadata<'src>),
    /// `reorder rootPrims`, `reorder nameChildren` or `reorder properties`.
    Reorder(Metadata<'src>),
    /// An attribute, with its default if it has one.
    Attribute(Property<'src>),
    /// `attribute.connect`; the value is the paths.
    Connections(Property<'src>),
    /// `attribute.spline`; the value is the curve.
    Spline(Property<'src>),
    /// `attribute.timeSamples = {`.
    TimeSamplesStart(Property<'src>),
    /// One time and its value.
    TimeSample(TimeSample<'src>),
    /// The `}` after time samples.
    TimeSamplesEnd(Property<'src>),
    /// A relationship, with its targets if it has any.
    Relationship(Property<'src>),
    /// Only in a stream: more elements of the attribute or the time sample before it, whose value
    /// [is in parts](Literal::is_in_parts).
    ArrayPart(ArrayPart<'src>),
}

impl<'src> Event<'src> {
    /// The bytes of the statement in its source, without what later events give.
    pub fn span(&self) -> Span {
        let SourceSpan { source, start, end } = self.source_span();
        source.absolute(start)..source.absolute(end)
    }

    /// The same bytes in the text at hand, which for a stream is not all of it.
    #[inline]
    pub(crate) fn range(&self) -> Span {
        let source_span = self.source_span();
        source_span.start..source_span.end
    }

    pub(crate) fn location(&self) -> Location {
        self.source().location(self.range())
    }

    /// Places an error in writing this event here, unless it has a place or is about the output.
    #[cold]
    pub(crate) fn place(&self, error: Error) -> Error {
        let has_place = error.location().is_some() || error.io_error().is_some();
        if has_place { error } else { error.at(self.location()) }
    }

    /// The name of the variant in camel case, such as `primStart`, as `usda events` spells it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Header(_) => "header",
            Self::Comment(_) => "comment",
            Self::PrimStart(_) => "primStart",
            Self::PrimEnd(_) => "primEnd",
            Self::VariantSetStart(_) => "variantSetStart",
            Self::VariantSetEnd(_) => "variantSetEnd",
            Self::VariantStart(_) => "variantStart",
            Self::VariantEnd(_) => "variantEnd",
            Self::Metadata(_) => "metadata",
            Self::Attribute(_) => "attribute",
            Self::Connections(_) => "connections",
            Self::Spline(_) => "spline",
            Self::Relationship(_) => "relationship",
            Self::TimeSamplesStart(_) => "timeSamplesStart",
            Self::TimeSample(_) => "timeSample",
            Self::TimeSamplesEnd(_) => "timeSamplesEnd",
            Self::Reorder(_) => "reorder",
            Self::ArrayPart(_) => "arrayPart",
        }
    }

    /// The name of the property that this event is part of: its declaration, its time samples,
    /// the parts of its arrays, its metadata and the comments among them.
    pub fn property(&self) -> Option<&'src str> {
        match self {
            Self::Metadata(Metadata { property, .. }) | Self::Comment(Comment { property, .. }) => {
                *property
            }
            Self::TimeSample(sample) => Some(sample.name()),
            Self::ArrayPart(part) => Some(part.name()),
            _ => self.declaration().map(Property::name),
        }
    }

    /// The value, for the events that can have one.
    pub fn value(&self) -> Option<Literal<'src>> {
        match self {
            Self::Metadata(field) | Self::Reorder(field) => Some(field.value()),
            Self::TimeSample(sample) => Some(sample.value()),
            _ => self.declaration()?.value(),
        }
    }

    fn declaration(&self) -> Option<&Property<'src>> {
        match self {
            Self::Attribute(property)
            | Self::Connections(property)
            | Self::Spline(property)
            | Self::TimeSamplesStart(property)
            | Self::TimeSamplesEnd(property)
            | Self::Relationship(property) => Some(property),
            _ => None,
        }
    }

    pub(crate) fn source(&self) -> &'src Source {
        self.source_span().source
    }

    #[inline]
    fn source_span(&self) -> SourceSpan<'src> {
        match *self {
            Self::Header(Header { source_span, .. })
            | Self::Comment(Comment { source_span, .. })
            | Self::PrimStart(Prim { source_span, .. })
            | Self::VariantSetStart(Name { source_span, .. })
            | Self::VariantStart(Name { source_span, .. })
            | Self::PrimEnd(End { source_span })
            | Self::VariantSetEnd(End { source_span })
            | Self::VariantEnd(End { source_span })
            | Self::Metadata(Metadata { source_span, .. })
            | Self::Reorder(Metadata { source_span, .. })
            | Self::TimeSample(TimeSample { source_span, .. })
            | Self::Attribute(Property { source_span, .. })
            | Self::Connections(Property { source_span, .. })
            | Self::Spline(Property { source_span, .. })
            | Self::TimeSamplesStart(Property { source_span, .. })
            | Self::TimeSamplesEnd(Property { source_span, .. })
            | Self::Relationship(Property { source_span, .. }) => source_span,
            Self::ArrayPart(ArrayPart { literal: Literal { source, start, end, .. }, .. }) => {
                SourceSpan { source, start, end }
            }
        }
    }
}

/// The text of an event.
#[derive(Clone, Copy)]
pub(crate) struct SourceSpan<'src> {
    pub(crate) source: &'src Source,
    pub(crate) start: usize,
    pub(crate) end: usize,
}

impl<'src> SourceSpan<'src> {
    /// From `start` to the cursor.
    #[inline]
    pub(super) fn new(start: usize, cursor: &Cursor<'src>) -> Self {
        Self { source: cursor.source, start, end: cursor.at }
    }

    /// A value ends its statement, so only its start is stored.
    #[inline]
    fn tail(
        self,
        start: usize,
        form: Form,
        position: ListPosition,
        owner: &'src str,
    ) -> Literal<'src> {
        Literal { source: self.source, start, end: self.end, form, position, owner }
    }
}

impl fmt::Debug for SourceSpan<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (self.start..self.end).fmt(f)
    }
}

/// The first line of a layer.
#[derive(Clone, Copy, Debug)]
pub struct Header<'src> {
    pub(super) source_span: SourceSpan<'src>,
    /// `None` after `#sdf`.
    pub(super) version: Option<&'src str>,
}

impl<'src> Header<'src> {
    /// The version, as written. The old `#sdf` header counts as `1.0`.
    pub fn version(&self) -> &'src str {
        self.version.unwrap_or("1.0")
    }
}

/// A comment between statements.
#[derive(Clone, Copy, Debug)]
pub struct Comment<'src> {
    pub(super) source_span: SourceSpan<'src>,
    pub(super) property: Option<&'src str>,
    pub(super) among: CommentPosition,
}

/// What a comment stands among.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CommentPosition {
    /// After the header or the name of a prim or a variant, before any `(` or `{`.
    BeforeMetadata,
    InMetadata,
    Body,
}

impl<'src> Comment<'src> {
    /// The text, with its `#`, `//` or `/*` and `*/`.
    pub fn text(&self) -> &'src str {
        &self.source_span.source.text()[self.source_span.start..self.source_span.end]
    }

    /// Whether something comes before it on its line.
    pub fn is_trailing(&self) -> bool {
        let before = &self.source_span.source.text()[..self.source_span.start];
        !before.trim_end_matches([' ', '\t']).ends_with('\n')
    }

    pub(crate) fn position(&self) -> CommentPosition {
        self.among
    }
}

/// The start of a prim.
#[derive(Clone, Copy, Debug)]
pub struct Prim<'src> {
    pub(super) source_span: SourceSpan<'src>,
    pub(super) specifier: Specifier,
    pub(crate) type_name: &'src str,
    pub(crate) name: Quoted<'src>,
}

impl<'src> Prim<'src> {
    /// `def`, `over` or `class`.
    pub fn specifier(&self) -> Specifier {
        self.specifier
    }

    /// The type, such as `Mesh`, if there is one.
    pub fn type_name(&self) -> Option<Cow<'src, str>> {
        (!self.type_name.is_empty()).then(|| without_gaps(self.type_name))
    }

    /// The name.
    pub fn name(&self) -> Cow<'src, str> {
        unescape(self.name)
    }
}

/// The name of a type without the spaces and comments that may stand among its parts.
#[inline]
fn without_gaps(name: &str) -> Cow<'_, str> {
    if name.bytes().all(|byte| byte > b'/') { name.into() } else { joined(name) }
}

#[cold]
fn joined(name: &str) -> Cow<'_, str> {
    let (mut joined, mut rest, mut is_in_comment) = (String::new(), name, false);
    while let Some(next) = rest.chars().next() {
        if let Some(after) = rest.strip_prefix(if is_in_comment { "*/" } else { "/*" }) {
            (rest, is_in_comment) = (after, !is_in_comment);
            continue;
        }
        if !is_in_comment && !matches!(next, ' ' | '\t') {
            joined.push(next);
        }
        rest = &rest[next.len_utf8()..];
    }
    joined.into()
}

/// The start of a variant set or of a variant.
#[derive(Clone, Copy, Debug)]
pub struct Name<'src> {
    pub(super) source_span: SourceSpan<'src>,
    pub(crate) name: Quoted<'src>,
}

impl<'src> Name<'src> {
    /// The name.
    pub fn name(&self) -> Cow<'src, str> {
        unescape(self.name)
    }
}

/// The end of a prim, a variant set or a variant.
#[derive(Clone, Copy, Debug)]
pub struct End<'src> {
    pub(super) source_span: SourceSpan<'src>,
}

/// One field of metadata, or one edit of a list in metadata.
#[derive(Clone, Copy, Debug)]
pub struct Metadata<'src> {
    pub(super) source_span: SourceSpan<'src>,
    pub(super) owner: SpecKind,
    pub(super) property: Option<&'src str>,
    pub(super) keyword: &'src str,
    /// OpenUSD's name for the field, if it is registered.
    pub(super) registered: Option<&'static str>,
    pub(super) position: ListPosition,
    pub(super) form: Form,
    pub(super) value_start: usize,
}

impl<'src> Metadata<'src> {
    /// What the field belongs to.
    pub fn owner(&self) -> SpecKind {
        self.owner
    }

    /// The word before `=`. A bare string, which is a `comment`, has none.
    pub fn keyword(&self) -> Option<&'src str> {
        Some(self.keyword).filter(|keyword| !keyword.is_empty())
    }

    /// OpenUSD's name for the field: `documentation` for `doc`, `inheritPaths` for `inherits`.
    pub fn name(&self) -> &'src str {
        self.registered.unwrap_or(self.keyword)
    }

    /// Whether OpenUSD knows the field in this place, and so its type.
    pub fn is_registered(&self) -> bool {
        self.form != Form::Unknown
    }

    /// How the value edits a list.
    pub fn position(&self) -> ListPosition {
        self.position
    }

    /// The value.
    pub fn value(&self) -> Literal<'src> {
        self.source_span.tail(self.value_start, self.form, self.position, self.name())
    }
}

/// One statement about an attribute or a relationship.
#[derive(Clone, Copy, Debug)]
pub struct Property<'src> {
    pub(crate) source_span: SourceSpan<'src>,
    pub(super) name: &'src str,
    /// As written, with any brackets and whatever stands between them.
    pub(crate) type_text: &'src str,
    pub(super) value_type: Option<ValueType>,
    pub(super) is_custom: bool,
    pub(super) variability: Variability,
    pub(super) position: ListPosition,
    /// The form of the value, if there is one.
    pub(super) form: Option<Form>,
    /// Where the value starts, or else where the name ends.
    pub(super) value_start: usize,
}

impl<'src> Property<'src> {
    /// The name, with its namespaces.
    pub fn name(&self) -> &'src str {
        self.name
    }

    /// The declared type as written, such as `point3f[]`; `rel` for a relationship.
    pub fn type_name(&self) -> Cow<'src, str> {
        without_gaps(self.type_text)
    }

    /// The declared type, if it is a known one.
    pub fn value_type(&self) -> Option<ValueType> {
        self.value_type
    }

    /// The declared type, if it is a known one and is written as [`ValueType::name`] has it.
    #[inline]
    pub(crate) fn usual_type(&self) -> Option<ValueType> {
        // A gap makes a known name longer, and its older spellings all start with a capital.
        let written = self.type_text.as_bytes();
        self.value_type
            .filter(|ty| written.len() == ty.name().len() && written[0].is_ascii_lowercase())
    }

    /// Whether the statement says `custom`.
    pub fn is_custom(&self) -> bool {
        self.is_custom
    }

    /// Whether the property may change over time.
    pub fn variability(&self) -> Variability {
        self.variability
    }

    /// How the value edits the list of targets or connections.
    pub fn position(&self) -> ListPosition {
        self.position
    }

    /// What stands after `=`. Time samples come as events of their own.
    pub fn value(&self) -> Option<Literal<'src>> {
        self.form
            .map(|form| self.source_span.tail(self.value_start, form, self.position, self.name))
    }

    /// The `.default` or `[</Path>]` that a relationship can have in old files.
    pub(crate) fn suffix(&self) -> Option<&'src str> {
        match self.form {
            _ if self.type_text != "rel" => None,
            Some(Form::Paths(_)) => None,
            Some(_) => Some(".default"),
            None => Some(
                self.source_span.source.text()[self.value_start..self.source_span.end].trim_start(),
            )
            .filter(|suffix| !suffix.is_empty()),
        }
    }
}

/// The value of an attribute at one time.
#[derive(Clone, Copy, Debug)]
pub struct TimeSample<'src> {
    pub(super) source_span: SourceSpan<'src>,
    pub(super) name: &'src str,
    pub(super) time: f64,
    pub(super) form: Form,
    pub(super) value_start: usize,
}

impl<'src> TimeSample<'src> {
    /// The name of the attribute.
    pub fn name(&self) -> &'src str {
        self.name
    }

    /// The time.
    pub fn time(&self) -> f64 {
        self.time
    }

    /// The value.
    pub fn value(&self) -> Literal<'src> {
        self.source_span.tail(self.value_start, self.form, ListPosition::Explicit, self.name)
    }
}
