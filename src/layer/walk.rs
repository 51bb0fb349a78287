//! The one walk that gives the specs of a layer to a writer.

use std::io::Write;
use std::ops::Range;

use super::index::Listing;
use super::{Backing, Layer, LazyValue, Spec, TimeSamples, threaded_walk};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::types::{Form, PathUse, SpecKind, Specifier, TOKEN, Token, Words};
use crate::write::{self, Data, Declaration, Place, SpecSink, Writer};

impl<W: Write> Writer<W> {
    /// Writes a whole layer: its version, its metadata and every spec. It comes before any prim
    /// of your own.
    ///
    /// Values that are text are checked and copied, with no array held in memory. A layer keeps no
    /// comments between statements: to keep those, write its [`event`](Self::event)s.
    ///
    /// ```
    /// use usda_stream::{Layer, Source, Writer};
    ///
    /// let layer = Layer::new(Source::from("#usda 1.0\ndef 'A' { int x = 1; int x = 2; }\n"))?;
    /// let mut writer = Writer::new(Vec::new());
    /// writer.layer(&layer)?;
    /// assert_eq!(writer.finish()?, b"#usda 1.0\n\ndef \"A\"\n{\n    int x = 2\n}\n");
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`spec`](Self::spec), and as [`header`](Self::header) for the layer's version.
    pub fn layer(&mut self, layer: &Layer) -> Result<()> {
        self.require_version(layer.minor_version()?)?;
        self.forget_shared_values();
        if self.takes_fragments() { threaded_walk::write(layer, self) } else { layer.walk(self) }
    }

    /// Writes a spec with all that is in it, into whatever is open. The header gets the version of
    /// its layer, unless it has gone out already.
    ///
    /// Paths in values are not moved with it: they lead where they did in its layer.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`](crate::ErrorKind::Usage) if it cannot stand here,
    /// [`ErrorKind::Invalid`](crate::ErrorKind::Invalid) if its name is taken, and as
    /// [`LazyValue::to_value`](crate::LazyValue::to_value) for a bad array. What came before the
    /// error has been written.
    pub fn spec(&mut self, spec: Spec<'_>) -> Result<()> {
        self.prefer_version(spec.layer.minor_version()?);
        self.forget_shared_values();
        whole(spec, self)
    }
}

impl Layer {
    /// Gives every spec to `sink`.
    pub(crate) fn walk(&self, sink: &mut dyn SpecSink) -> Result<()> {
        whole(self.root(), sink)
    }

    /// The number after `1.` in the version of text that holds this layer.
    pub(crate) fn minor_version(&self) -> Result<u8> {
        let edited = self.index.edits.as_ref().map_or(0, |edits| edits.minor_version);
        Ok(self.unedited_minor_version()?.max(edited))
    }

    pub(crate) fn unedited_minor_version(&self) -> Result<u8> {
        match &self.backing {
            Backing::Memory { minor_version, .. } => Ok(*minor_version),
            #[cfg(feature = "usdc")]
            Backing::Crate(backing) => backing.minor_version(self),
            Backing::Text { source, .. } => match Parser::new(source).next().transpose()? {
                Some(Event::Header(header)) => write::minor(header.version()),
                _ => Ok(0),
            },
        }
    }
}

impl<'a> Spec<'a> {
    /// Gives it and the specs in it to `sink`.
    #[cfg(feature = "edit")]
    pub(crate) fn walk(self, sink: &mut dyn SpecSink) -> Result<()> {
        whole(self, sink)
    }

    /// Gives `sink` all of it that comes before the specs in it.
    #[cfg(feature = "edit")]
    pub(crate) fn walk_head(self, sink: &mut dyn SpecSink) -> Result<()> {
        start(self, sink)
    }

    /// The declaration of a property, as text has it.
    #[cfg(feature = "edit")]
    pub(crate) fn declaration(self) -> Result<Declaration<'a>> {
        declaration(self, true)
    }

    /// The values of its fields, and then its time samples.
    pub(super) fn values(self) -> impl Iterator<Item = LazyValue<'a>> {
        let samples = self.time_samples().into_iter().flat_map(|samples| samples.iter());
        self.fields().map(|(_, field)| field).chain(samples.map(|(_, sample)| sample))
    }
}

/// Gives `top` and the specs in it to `sink`, in the order of the layer.
pub(super) fn whole(top: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    let (layer, index) = (top.layer, &top.layer.index);
    start(top, sink)?;
    let mut open = vec![(top, index.children(top.id).iter())];
    while let Some((spec, children)) = open.last_mut() {
        if let Some(&child) = children.find(|&&id| index[id].listing != Listing::Unlisted) {
            start(layer.by_id(child), sink)?;
            if !index[child].kind.is_property() {
                open.push((layer.by_id(child), index.children(child).iter()));
            }
            continue;
        }
        end(*spec, sink)?;
        open.pop();
    }
    Ok(())
}

/// All of a spec but the specs in it.
pub(super) fn start(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    #[cfg(feature = "usdc")]
    if let Backing::Crate(backing) = &spec.layer.backing {
        backing.reached(spec);
    }
    let outcome = if spec.kind().is_property() { property(spec, sink) } else { head(spec, sink) };
    outcome.map_err(|error| locate(error, spec))
}

/// What follows the specs in `spec`.
pub(super) fn end(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    match spec.kind() {
        SpecKind::Prim | SpecKind::VariantSet | SpecKind::Variant => sink.end(),
        _ => Ok(()),
    }
}

/// With [`samples`] and [`end_samples`], this is [`start`] for an attribute that has time samples.
pub(super) fn start_samples(attribute: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    declaration(attribute, sink.is_text())
        .and_then(|declaration| before_samples(attribute, &declaration, sink))
        .map_err(|error| locate(error, attribute))
}

pub(super) fn samples(
    samples: TimeSamples<'_>,
    range: Range<usize>,
    sink: &mut dyn SpecSink,
) -> Result<()> {
    range
        .filter_map(|at| Some((samples.times[at], samples.get(at)?)))
        .try_for_each(|(time, value)| value.give(Place::Sample(time), sink))
        .map_err(|error| locate(error, samples.spec))
}

pub(super) fn end_samples(attribute: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    sink.end()
        .and_then(|()| declaration(attribute, sink.is_text()))
        .and_then(|declaration| property_fields(attribute, &declaration, sink, is_extra))
        .map_err(|error| locate(error, attribute))
}

/// Places an error at `spec`, unless it has a place or is not about the layer.
#[cold]
fn locate(error: Error, spec: Spec<'_>) -> Error {
    match (error.kind(), error.location()) {
        (ErrorKind::Io | ErrorKind::Usage, _) | (_, Some(_)) => error,
        _ => error.at(spec.location()),
    }
}

/// The start, the metadata and the orders of what is not a property.
fn head(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    spec.check_complete()?;
    let (kind, name, type_name) = (spec.kind(), spec.name(), spec.type_name());
    match kind {
        SpecKind::Layer | SpecKind::Attribute | SpecKind::Relationship => {}
        SpecKind::Prim => {
            let specifier = spec.specifier().unwrap_or(Specifier::Over);
            sink.start_prim(specifier, type_name.map(Token::as_str), name)?;
        }
        SpecKind::VariantSet => sink.start_variant_set(name)?,
        SpecKind::Variant => {
            sink.start_variant(name)?;
            // Unlike a prim, a variant has these as metadata. OpenUSD refuses a specifier there,
            // and so leaves that of a crate file out of its text.
            if let Some(specifier) =
                spec.specifier().filter(|_| !spec.layer.is_crate() || !sink.is_text())
            {
                sink.field(
                    kind,
                    "specifier",
                    Form::Word(Words::Specifier),
                    Data::owned(specifier),
                )?;
            }
            if let Some(type_name) = type_name {
                sink.field(kind, "typeName", TOKEN, Data::owned(type_name.clone()))?;
            }
        }
    }
    fields(spec, sink, |form| form != Form::Order)?;
    fields(spec, sink, |form| form == Form::Order)
}

fn declaration(spec: Spec<'_>, is_text: bool) -> Result<Declaration<'_>> {
    let no_type = if spec.kind() == SpecKind::Attribute && !is_text { "" } else { "rel" };
    let declaration =
        Declaration::new(spec.type_name().map_or(no_type, Token::as_str), spec.name());
    // In a crate file, an attribute can have any text as its type, or none.
    if declaration.kind() != spec.kind() {
        return Err(Error::new(ErrorKind::Invalid, "text cannot hold an attribute with no type"));
    }
    if is_text && spec.kind() == SpecKind::Attribute && spec.value_type().is_none() {
        declaration.validate()?;
    }
    Ok(declaration.with_custom(spec.is_custom()).with_variability(spec.variability()))
}

/// Whether a field of a property is its default or its targets.
fn is_main(form: Form) -> bool {
    form.is_of_attribute() || form == Form::Paths(PathUse::Target)
}

/// Whether it is its spline or its connections.
fn is_extra(form: Form) -> bool {
    matches!(form, Form::Spline(_) | Form::Paths(PathUse::Connection))
}

fn is_metadata(form: Form) -> bool {
    !is_main(form) && !is_extra(form)
}

/// The default or the targets, the metadata, the time samples, and the spline and connections.
fn property(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    let declaration = declaration(spec, sink.is_text())?;
    before_samples(spec, &declaration, sink)?;
    if let Some(all) = spec.time_samples() {
        samples(all, 0..all.len(), sink)?;
        sink.end()?;
    }
    property_fields(spec, &declaration, sink, is_extra)
}

/// All of a property up to its first time sample.
fn before_samples(
    spec: Spec<'_>,
    declaration: &Declaration<'_>,
    sink: &mut dyn SpecSink,
) -> Result<()> {
    let has = |is_wanted: fn(Form) -> bool| spec.fields().any(|it| is_wanted(it.1.form()));
    let has_samples = spec.time_samples().is_some();
    if has(is_main) {
        property_fields(spec, declaration, sink, is_main)?;
    } else if has(is_metadata) || !(has_samples || has(is_extra)) {
        sink.declare(declaration)?;
    }
    fields(spec, sink, is_metadata)?;
    if has_samples { sink.start_time_samples(declaration) } else { Ok(()) }
}

fn property_fields(
    spec: Spec<'_>,
    declaration: &Declaration<'_>,
    sink: &mut dyn SpecSink,
    is_wanted: impl Fn(Form) -> bool,
) -> Result<()> {
    let mut wanted = spec.fields().filter(|(_, field)| is_wanted(field.form()));
    wanted.try_for_each(|(_, field)| field.give(Place::Property(declaration, field.form()), sink))
}

fn fields(spec: Spec<'_>, sink: &mut dyn SpecSink, is_wanted: impl Fn(Form) -> bool) -> Result<()> {
    let mut wanted = spec.fields().filter(|(_, field)| is_wanted(field.form()));
    wanted.try_for_each(|(name, field)| {
        #[cfg(feature = "usdc")]
        if !sink.is_text()
            && let Some((form, value)) = field.plugin_value()?
        {
            return sink.field(spec.kind(), name, form, value);
        }
        field.give(Place::Field(spec.kind(), name, field.form()), sink)
    })
}
