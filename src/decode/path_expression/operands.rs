//! Finds the operands of an expression without parsing it.
//!
//! All text here is already spelled as OpenUSD spells it, so operands can be found by their ends.

use std::borrow::Cow;

/// `text` with what `operand` gives in the place of each operand.
pub(crate) fn replace<'t>(
    text: &'t str,
    mut operand: impl FnMut(&'t str) -> Cow<'t, str>,
) -> String {
    pieces(text)
        .map(|(piece, is_operand)| if is_operand { operand(piece) } else { piece.into() })
        .collect()
}

/// The operands, marked `true`, and the text between them.
pub(crate) fn pieces(mut text: &str) -> impl Iterator<Item = (&str, bool)> {
    std::iter::from_fn(move || {
        let between =
            text.len() - text.trim_start_matches([' ', '(', ')', '~', '+', '&', '-']).len();
        let (piece, rest) = text.split_at(if between > 0 { between } else { operand_length(text) });
        text = rest;
        (!piece.is_empty()).then_some((piece, between == 0))
    })
}

/// An operand ends at a space or a parenthesis that is not inside a predicate.
pub(super) fn operand_length(text: &str) -> usize {
    let (mut in_predicate, mut quote, mut escaped) = (false, None, false);
    let end = text.bytes().position(|byte| {
        match (quote, byte) {
            (Some(_), _) if escaped => escaped = false,
            (Some(_), b'\\') => escaped = true,
            (Some(open), _) => quote = (byte != open).then_some(open),
            (None, b'"' | b'\'') => quote = Some(byte),
            (None, b'{' | b'}') => in_predicate = byte == b'{',
            (None, b' ' | b')') => return !in_predicate,
            _ => {}
        }
        false
    });
    end.unwrap_or(text.len())
}
