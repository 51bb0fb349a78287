//! The one walk that gives the specs of a layer to a writer.

use std::io::Write;

use super::index::Listing;
use super::{Backing, Layer, Spec};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::types::{Form, PathUse, SpecKind, Specifier, TOKEN, Token, Words};
use crate::write::{self, Data, Declaration, SpecSink, Writer};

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
        layer.walk(self)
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
        walk(spec, self)
    }
}

impl Layer {
    /// Gives every spec to `sink`.
    pub(crate) fn walk(&self, sink: &mut dyn SpecSink) -> Result<()> {
        walk(self.root(), sink)
    }

    /// The number after `1.` in the version of text that holds this layer.
    pub(crate) fn minor_version(&self) -> Result<u8> {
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

/// Gives `top` and the specs in it to `sink`, in the order of the layer.
fn walk(top: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    let (layer, index) = (top.layer, &top.layer.index);
    let start = |spec: Spec<'_>, sink: &mut dyn SpecSink| {
        start(spec, sink).map_err(|error| match (error.kind(), error.location()) {
            (ErrorKind::Io | ErrorKind::Usage, _) | (_, Some(_)) => error,
            _ => error.at(spec.location()),
        })
    };
    start(top, sink)?;
    let mut open = vec![(top, index.children(top.id).iter())];
    while let Some((spec, children)) = open.last_mut() {
        if let Some(&child) = children.find(|&&id| index[id].listing != Listing::Unlisted) {
            start(layer.by_id(child), sink)?;
            open.push((layer.by_id(child), index.children(child).iter()));
            continue;
        }
        if matches!(spec.kind(), SpecKind::Prim | SpecKind::VariantSet | SpecKind::Variant) {
            sink.end()?;
        }
        open.pop();
    }
    Ok(())
}

/// All of a spec but the specs in it.
fn start(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    let (kind, name, type_name) = (spec.kind(), spec.name(), spec.type_name());
    match kind {
        SpecKind::Layer => {}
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
        SpecKind::Attribute | SpecKind::Relationship => return property(spec, sink),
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

/// The default or the targets, the metadata, the time samples, and the spline and connections.
fn property(spec: Spec<'_>, sink: &mut dyn SpecSink) -> Result<()> {
    let is_text = sink.is_text();
    let declaration = declaration(spec, is_text)?;
    let is_main = |form: Form| form.is_of_attribute() || form == Form::Paths(PathUse::Target);
    let is_extra = |form: Form| matches!(form, Form::Spline(_) | Form::Paths(PathUse::Connection));
    let is_metadata = |form: Form| !is_main(form) && !is_extra(form);
    let values = |sink: &mut dyn SpecSink, is_wanted: &dyn Fn(Form) -> bool| {
        let mut wanted = spec.fields().filter(|(_, field)| is_wanted(field.form()));
        wanted.try_for_each(|(_, field)| {
            field.for_each_part(is_text, &mut |part| {
                sink.property_field(&declaration, field.form(), part)
            })
        })
    };

    let has = |is_wanted: &dyn Fn(Form) -> bool| spec.fields().any(|it| is_wanted(it.1.form()));
    let samples = spec.time_samples();
    if has(&is_main) {
        values(sink, &is_main)?;
    } else if has(&is_metadata) || (samples.is_none() && !has(&is_extra)) {
        sink.declare(&declaration)?;
    }
    fields(spec, sink, is_metadata)?;
    if let Some(samples) = samples {
        sink.start_time_samples(&declaration)?;
        for (time, value) in samples.iter() {
            value.for_each_part(is_text, &mut |part| sink.time_sample(time, part))?;
        }
        sink.end()?;
    }
    values(sink, &is_extra)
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
        field.for_each_part(sink.is_text(), &mut |part| {
            sink.field(spec.kind(), name, field.form(), part)
        })
    })
}
