//! Strings and asset paths between their delimiters.

use std::fmt::Write;

use crate::error::{Error, ErrorKind, Result, quote};

pub(crate) fn string(content: &str, text: &mut String) {
    let delimiter = if content.contains('\n') { "\"\"\"" } else { "\"" };
    text.push_str(delimiter);
    for c in content.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            '\n' => text.push(c),
            '\r' => text.push_str("\\r"),
            '\t' => text.push_str("\\t"),
            // An escape stands for a byte, and takes a second digit whenever there is one.
            _ if c.is_control() => c.encode_utf8(&mut [0; 4]).bytes().for_each(|byte| {
                let _ = write!(text, "\\x{byte:02x}");
            }),
            _ => text.push(c),
        }
    }
    text.push_str(delimiter);
}

pub(super) fn token(content: &str, text: &mut String) -> Result<()> {
    if content.contains('\0') {
        let message = format!("the token {} holds a NUL, where readers cut it", quote(content));
        return Err(Error::new(ErrorKind::Value, message));
    }
    string(content, text);
    Ok(())
}

pub(super) fn asset(content: &str, text: &mut String) -> Result<()> {
    let refuse = |reason| {
        Err(Error::new(ErrorKind::Value, format!("the asset path {} {reason}", quote(content))))
    };
    if content.contains(char::is_control) {
        return refuse("holds a control character");
    }
    if !content.contains('@') {
        text.extend(["@", content, "@"]);
        return Ok(());
    }
    // `\@@@` is the only escape, and nothing can escape its backslash.
    let stem = content.trim_end_matches('@');
    if stem.ends_with('\\') && content.len() - stem.len() < 3 {
        return refuse("cannot be written: its last backslash would escape the closing `@@@`");
    }
    text.extend(["@@@", &content.replace("@@@", "\\@@@"), "@@@"]);
    Ok(())
}
