//! A layer of text with new asset paths. Only the values that change are spelled again.

use super::links::NewPaths;
use super::relink::Field;
use crate::error::Span;
use crate::write::{Data, spell_value};
use crate::{Bytes, Event, Parser, Result, Source};

/// The layer in pieces, most of them slices of `source`. Its header is one that OpenUSD reads.
pub(super) fn relink(source: &Source, new: &NewPaths) -> Result<Vec<Bytes>> {
    let (mut pieces, mut copied) = (Vec::new(), 0);
    let mut replace = |span: Span, text: String| {
        pieces.extend([source.bytes().slice(copied..span.start), text.into()]);
        copied = span.end;
    };
    for event in Parser::new(source) {
        let event = event?;
        if let Event::Header(header) = event {
            if !has_plain_header(source) {
                replace(0..event.range().end, format!("#usda {}", header.version()));
            }
            if new.is_empty() {
                break;
            }
        }
        let Some(literal) = event.value() else { continue };
        let field = match event {
            Event::Metadata(it) => Field { owner: it.owner(), name: it.name(), form: literal.form },
            _ => Field::of_attribute(literal.form),
        };
        // The inventory has reported a value that cannot be decoded.
        let relinked = field.relink(&Data::Literal(literal), &mut |path| new.get(path).cloned());
        if let Ok(Some(value)) = relinked {
            let spelled =
                spell_value(&value, field.form).map_err(|it| it.at(literal.location()))?;
            replace(literal.range(), spelled.0);
        }
    }
    pieces.push(source.bytes().slice(copied..source.text().len()));
    Ok(pieces)
}

/// False after a byte-order mark or a blank line, and for `#sdf`.
pub(super) fn has_plain_header(source: &Source) -> bool {
    source.text().starts_with("#usda ")
}
