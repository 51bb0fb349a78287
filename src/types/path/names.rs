//! Which characters each kind of name may hold.

/// For each byte, whether it is an ASCII letter, a digit or `_`.
static IS_ASCII_WORD: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0_u8);
    while byte.is_ascii() {
        table[byte as usize] = byte.is_ascii_alphanumeric() || byte == b'_';
        byte += 1;
    }
    table
};

/// The length in bytes of the run at the start of `text` that continues an identifier or is one
/// of the ASCII characters in `extra`.
#[inline]
fn run_length(text: &str, extra: &[u8]) -> usize {
    let plain = |byte: u8| IS_ASCII_WORD[usize::from(byte)] || extra.contains(&byte);
    let Some(end) = text.bytes().position(|byte| !plain(byte)) else {
        return text.len();
    };
    if text.as_bytes()[end].is_ascii() {
        return end;
    }
    end + unicode_run_length(&text[end..], extra)
}

/// The same by the full rules of Unicode, which few names need.
#[cold]
fn unicode_run_length(text: &str, extra: &[u8]) -> usize {
    let continues =
        |c: char| unicode_ident::is_xid_continue(c) || (c.is_ascii() && extra.contains(&(c as u8)));
    text.find(|c| !continues(c)).unwrap_or(text.len())
}

#[inline]
fn starts_identifier(text: &str) -> bool {
    text.starts_with(|c| c == '_' || unicode_ident::is_xid_start(c))
}

/// The length of the identifier that `text` starts with, or zero.
#[inline]
pub(crate) fn identifier_length(text: &str) -> usize {
    if starts_identifier(text) { run_length(text, b"") } else { 0 }
}

/// The length of the identifiers joined by colons that `text` starts with, or zero.
#[inline]
pub(super) fn namespaced_length(text: &str) -> usize {
    let mut end = identifier_length(text);
    while end > 0
        && let Some(more @ 1..) = text[end..].strip_prefix(':').map(identifier_length)
    {
        end += 1 + more;
    }
    end
}

/// The length of the variant set name that `text` starts with, or zero.
pub(super) fn variant_set_length(text: &str) -> usize {
    if starts_identifier(text) { run_length(text, b"-") } else { 0 }
}

/// The length of the variant name that `text` starts with, or zero.
pub(super) fn variant_length(text: &str) -> usize {
    let dot = usize::from(text.starts_with('.'));
    dot + run_length(&text[dot..], b"-|")
}

/// Whether `text` can name a prim: a Unicode identifier, which may start with `_`.
#[inline]
pub(crate) fn is_identifier(text: &str) -> bool {
    !text.is_empty() && identifier_length(text) == text.len()
}

/// Whether `text` can name a property: identifiers joined by colons.
#[inline]
pub(crate) fn is_namespaced_identifier(text: &str) -> bool {
    !text.is_empty() && namespaced_length(text) == text.len()
}

/// Whether `text` can name a variant set in a path: an identifier that may hold `-`.
pub(crate) fn is_variant_set_name(text: &str) -> bool {
    !text.is_empty() && variant_set_length(text) == text.len()
}

/// Whether `text` can name a variant: letters, digits, `_`, `-` and `|`, after an optional dot.
pub(crate) fn is_variant_name(text: &str) -> bool {
    !text.is_empty() && variant_length(text) == text.len()
}
