//! The rules between statements: a prim is declared once, and a property keeps its type.

use std::borrow::Cow;

use super::name_table::NameTable;
use super::recent::{RecentProperties, RecentProperty};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::parse::event::{Event, Property};
use crate::parse::span_in;
use crate::source::{Landmarks, Source};
use crate::types::{SpecKind, ValueType, Variability, hash_text};

/// The names declared in the open scopes.
///
/// Specs are numbered from 0, the layer, in the order in which they are first declared.
pub(crate) struct Declarations {
    names: NameTable<FirstDeclaration>,
    /// Properties that are not in `names` yet.
    recent: RecentProperties,
    /// Whether the innermost scope is a prim that has all its properties so far in `recent`.
    is_fresh: bool,
    /// In a stream, the places of the oldest names, whose text may be gone.
    landmarks: Landmarks,
    scopes: Vec<Scope>,
    specs: usize,
}

struct Scope {
    spec: usize,
    /// How many names there were before its own.
    names: usize,
}

/// What the first declaration of a name said.
struct FirstDeclaration {
    spec: usize,
    /// Its offset in the whole input.
    start: usize,
    /// The type of a property as written.
    type_name: Cow<'static, str>,
    variability: Variability,
}

impl FirstDeclaration {
    fn of_scope(spec: usize, start: usize) -> Self {
        Self { spec, start, type_name: "".into(), variability: Variability::Uniform }
    }
}

/// The spec that a statement declares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Declared {
    pub(crate) spec: usize,
    pub(crate) parent: usize,
}

impl Declarations {
    pub(crate) fn new() -> Self {
        Self {
            names: NameTable::new(),
            recent: RecentProperties::default(),
            is_fresh: false,
            landmarks: Landmarks::default(),
            scopes: Vec::new(),
            specs: 1,
        }
    }

    /// The spec of the innermost scope.
    #[inline]
    pub(crate) fn scope(&self) -> usize {
        self.scopes.last().map_or(0, |scope| scope.spec)
    }

    /// Takes note of `event`. After an error, later events are still judged rightly.
    #[inline]
    pub(crate) fn accept(&mut self, event: &Event<'_>) -> Result<Option<Declared>> {
        match event {
            Event::PrimStart(prim) => self.open(SpecKind::Prim, &prim.name(), event).map(Some),
            Event::VariantSetStart(set) => {
                self.open(SpecKind::VariantSet, &set.name(), event).map(Some)
            }
            Event::VariantStart(one) => self.open(SpecKind::Variant, &one.name(), event).map(Some),
            Event::PrimEnd(_) | Event::VariantSetEnd(_) | Event::VariantEnd(_) => {
                self.recent.clear();
                self.is_fresh = false;
                // A variant can be opened again, so its names last as long as those of its prim.
                if let (Some(scope), Event::PrimEnd(_)) = (self.scopes.pop(), event) {
                    self.names.truncate(scope.names);
                    self.landmarks.truncate(scope.names);
                }
                Ok(None)
            }
            Event::Attribute(property)
            | Event::Connections(property)
            | Event::Spline(property)
            | Event::TimeSamplesStart(property)
            | Event::Relationship(property) => self.property(property, event).map(Some),
            _ => Ok(None),
        }
    }

    /// Declares a variant set of the innermost scope that only its metadata has named so far.
    #[cfg(feature = "layer")]
    pub(crate) fn variant_set(&mut self, name: &str) -> Declared {
        let (parent, new) = (self.scope(), FirstDeclaration::of_scope(self.specs, 0));
        let first = self.names.find_or_add(self.namespace(SpecKind::VariantSet), name, new);
        let spec = first.map_or(self.specs, |first| first.spec);
        self.specs += usize::from(spec == self.specs);
        Declared { spec, parent }
    }

    /// Notes the place of each name, before its text slides out of the `window` of a stream.
    pub(crate) fn keep_places(&mut self, window: &Source) {
        self.move_recent_to_table(window);
        for first in self.names.values_after(self.landmarks.len()) {
            self.landmarks.add(window, window.relative(first.start));
        }
    }

    /// Forgets every name and scope. The next spec gets the number `specs`.
    #[cfg(feature = "parallel")]
    pub(crate) fn restart(&mut self, specs: usize) {
        self.names.truncate(0);
        self.scopes.clear();
        self.recent.clear();
        self.specs = specs;
    }

    /// Leaves out `count` numbers, for specs that have been declared elsewhere.
    #[cfg(all(feature = "parallel", feature = "layer"))]
    pub(crate) fn skip_specs(&mut self, count: usize) {
        self.specs += count;
    }

    /// Each kind of child has names of its own.
    #[inline]
    fn namespace(&self, kind: SpecKind) -> u64 {
        (self.scope() as u64) << 3 | kind as u64
    }

    fn open(&mut self, kind: SpecKind, name: &str, event: &Event<'_>) -> Result<Declared> {
        self.move_recent_to_table(event.source());
        self.is_fresh = kind == SpecKind::Prim;
        let (parent, spec, start) = (self.scope(), self.specs, event.span().start);
        let new = FirstDeclaration::of_scope(spec, start);
        let first = self.names.find_or_add(self.namespace(kind), name, new);
        let first = first.map(|first| (first.spec, first.start));
        let spec = first.filter(|_| kind != SpecKind::Prim).map_or(spec, |(first, _)| first);
        self.specs += usize::from(spec == self.specs);
        self.scopes.push(Scope { spec, names: self.names.len() });
        match first {
            Some((_, first)) if kind == SpecKind::Prim => {
                let message = format!("the prim {} is declared twice", quote(name));
                Err(conflict(event, first, &self.landmarks, message))
            }
            _ => Ok(Declared { spec, parent }),
        }
    }

    #[inline]
    fn property(&mut self, property: &Property<'_>, event: &Event<'_>) -> Result<Declared> {
        let (source, ty) = (property.source_span.source, property.usual_type());
        if self.is_fresh && (ty.is_some() || matches!(event, Event::Relationship(_))) {
            let name = span_in(source.text(), property.name());
            let recent = RecentProperty {
                hash: hash_text(property.name()),
                name: source.absolute(name.start)..source.absolute(name.end),
                start: source.absolute(property.source_span.start),
                spec: self.specs,
                ty,
                variability: property.variability(),
            };
            if self.recent.add(recent) {
                self.specs += 1;
                return Ok(Declared { spec: self.specs - 1, parent: self.scope() });
            }
        }
        self.property_by_table(property, event)
    }

    /// `source` has to hold their names still.
    fn move_recent_to_table(&mut self, source: &Source) {
        self.is_fresh = false;
        if self.recent.is_empty() {
            return;
        }
        let namespace = self.namespace(SpecKind::Attribute);
        for RecentProperty { name, start, spec, ty, variability, .. } in self.recent.take_all() {
            let name = &source.text()[source.relative(name.start)..source.relative(name.end)];
            let type_name = ty.map_or("rel", ValueType::name).into();
            self.names.find_or_add(
                namespace,
                name,
                FirstDeclaration { spec, start, type_name, variability },
            );
        }
    }

    #[inline(never)]
    fn property_by_table(
        &mut self,
        property: &Property<'_>,
        event: &Event<'_>,
    ) -> Result<Declared> {
        self.move_recent_to_table(event.source());
        let (parent, spec, variability) = (self.scope(), self.specs, property.variability());
        let type_name = type_name_of(property);
        let start = property.source_span.source.absolute(property.source_span.start);
        let new = FirstDeclaration { spec, start, type_name, variability };
        let namespace = self.namespace(SpecKind::Attribute);
        let Some(first) = self.names.find_or_add(namespace, property.name(), new) else {
            self.specs += 1;
            return Ok(Declared { spec, parent });
        };
        let changed = |was: &str, is: &str| {
            let (name, was, is) = (quote(property.name()), quote(was), quote(is));
            let message = format!("{name} is declared again, as {is} after {was}");
            conflict(event, first.start, &self.landmarks, message)
        };
        if matches!(event, Event::Relationship(_)) {
            first.variability = variability;
        } else if first.type_name != property.type_name() {
            return Err(changed(&first.type_name, &property.type_name()));
        } else if first.variability != variability {
            return Err(changed(first.variability.as_str(), variability.as_str()));
        }
        Ok(Declared { spec: first.spec, parent })
    }
}

/// The type of `property` as written, with no allocation for the usual names.
#[inline]
fn type_name_of(property: &Property<'_>) -> Cow<'static, str> {
    match property.usual_type() {
        Some(ty) => ty.name().into(),
        None if property.type_text == "rel" => "rel".into(),
        None => property.type_name().into_owned().into(),
    }
}

#[cold]
fn conflict(event: &Event<'_>, first: usize, landmarks: &Landmarks, message: String) -> Error {
    let source = event.source();
    let in_text = || source.location(source.relative(first)..source.relative(first) + 1);
    let first = landmarks.find(source, first).unwrap_or_else(in_text);
    let error = Error::new(ErrorKind::Invalid, message).at(event.location());
    error.with_related(first, "it is first declared here")
}
