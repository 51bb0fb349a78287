//! The difference in what stands before a body: the header, the name, the type and the metadata.

use super::fields::MetadataEdit;
use super::outline::Container;
use super::splices::{Piece, Splices};
use crate::event::Prim;
use crate::parse::span_in;
use crate::types::{Form, TOKEN};
use crate::{Event, Parser, Result, Spec, SpecKind, Value};

pub(super) fn update<'a>(container: &Container<'a>, splices: &mut Splices<'a>) -> Result<()> {
    let (spec, head) = (container.spec, container.head.range());
    let (was, now) = (spec.unedited().declared(), spec.declared());
    let mut metadata = MetadataEdit::new(spec, [&container.metadata].into_iter());
    // A prim can also have these two as metadata, which would win. A variant has only that way.
    if was.specifier != now.specifier {
        metadata.update("specifier", splices)?;
    }
    if was.type_name != now.type_name {
        metadata.update("typeName", splices)?;
        if let Some(name) = spec.type_name().filter(|_| spec.kind() == SpecKind::Variant) {
            let name = Piece::Entry(spec, Box::new(Value::Token(name.clone())), TOKEN);
            metadata.append(vec![Piece::text("typeName = "), name]);
        }
    }
    for name in spec.unedited().changed_fields() {
        if !is_order(spec, name) {
            metadata.update(name, splices)?;
        }
    }
    if let Some(mut parentheses) = metadata.finish(splices) {
        if spec.kind() == SpecKind::Layer {
            parentheses.insert(0, Piece::Break);
        }
        splices.insert(head.end, head.start, parentheses);
    }

    let name = match container.head {
        Event::PrimStart(prim) => {
            redeclare(spec, prim, head.start, splices);
            prim.name.raw
        }
        Event::VariantSetStart(name) | Event::VariantStart(name) => name.name.raw,
        _ => return Ok(()),
    };
    if spec.name() != spec.unedited().name() {
        let new = vec![Piece::text(spec.name().as_str())];
        splices.replace(span_in(splices.lines.text, name), head.start, new);
    }
    Ok(())
}

/// Whether the field `name` of a container is a `reorder` statement in its body.
pub(super) fn is_order(spec: Spec<'_>, name: &str) -> bool {
    let form = spec.field(name).map(|field| field.form());
    form.map_or(matches!(name, "primOrder" | "propertyOrder"), |form| form == Form::Order)
}

fn redeclare<'a>(spec: Spec<'a>, prim: Prim<'a>, start: usize, splices: &mut Splices<'a>) {
    let (was, now) = (spec.unedited().declared(), spec.declared());
    let keyword = start..start + prim.specifier().as_str().len();
    if let Some(specifier) = now.specifier.filter(|_| was.specifier != now.specifier) {
        splices.replace(keyword.clone(), start, vec![Piece::text(specifier.as_str())]);
    }
    let written = span_in(splices.lines.text, prim.type_name);
    match (prim.type_name, now.type_name) {
        (_, new) if new == was.type_name => {}
        ("", "") => {}
        ("", new) => splices.insert(keyword.end, start, vec![Piece::text(format!(" {new}"))]),
        (_, "") => splices.cut(keyword.end..written.end, start),
        (_, new) => splices.replace(written, start, vec![Piece::text(new)]),
    }
}

/// Raises the version in the header, if a new value needs that.
pub(super) fn update_version<'a>(root: Spec<'a>, splices: &mut Splices<'a>) -> Result<()> {
    let (layer, lines) = (root.layer(), splices.lines);
    let minor = layer.minor_version()?;
    if minor > layer.unedited_minor_version()?
        && let Some(event @ Event::Header(header)) = Parser::new(lines.source).next().transpose()?
    {
        // After `#sdf`, the version is not that of the text, and the rest of the line goes.
        let end = Some(span_in(lines.text, header.version()).end).filter(|&end| end > 0);
        let span = event.range().start + 1..end.unwrap_or(event.range().end);
        splices.replace(span, 0, vec![Piece::text(format!("usda 1.{minor}"))]);
    }
    Ok(())
}
