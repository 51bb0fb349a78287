//! Users' text inside messages: short, and unable to drive a terminal.

use std::fmt::{self, Write};

/// In the text of a file's path, this character plus a byte stands for that byte where it is not
/// UTF-8. Such characters are for private use.
pub(crate) const CARRIED_BYTES: u32 = 0x10_ff00;

/// The byte that `c` stands for in the text of a file's path, if any.
pub(crate) fn carried_byte(c: char) -> Option<u8> {
    let byte = u8::try_from(u32::from(c).checked_sub(CARRIED_BYTES)?).ok();
    byte.filter(|byte| !byte.is_ascii())
}

/// Shows text with its control and direction-changing characters escaped.
pub(crate) struct Printable<'a>(pub(crate) &'a str);

impl fmt::Display for Printable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|c| {
            let is_invisible =
                matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{feff}');
            if let Some(byte) = carried_byte(c) {
                write!(f, "\\x{byte:02X}")
            } else if c.is_control() || is_invisible {
                write!(f, "{}", c.escape_default())
            } else {
                f.write_char(c)
            }
        })
    }
}

/// The start of `text` in backquotes.
pub(crate) fn quote(text: &str) -> String {
    const MOST_CHARS: usize = 40;
    match text.char_indices().nth(MOST_CHARS) {
        Some((cut, _)) => format!("`{}...`", Printable(&text[..cut])),
        None => format!("`{}`", Printable(text)),
    }
}

/// Keeps both ends of a long path, which is where a reader recognises it.
pub(super) fn shorten(text: String) -> String {
    const KEPT_BYTES: usize = 100;
    if text.len() <= 2 * KEPT_BYTES {
        return text;
    }
    let boundary = |from| (from..).find(|&at| text.is_char_boundary(at)).unwrap_or(from);
    let (head, tail) = (boundary(KEPT_BYTES), boundary(text.len() - KEPT_BYTES));
    format!("{}...{}", &text[..head], &text[tail..])
}
