//! The first line: `#usda 1.0`.

use super::event::{Header, SourceSpan};
use crate::error::{ErrorKind, Result, quote};
use crate::scan::Cursor;

const NEWEST_MINOR: u8 = 4;

pub(super) fn read<'src>(cursor: &mut Cursor<'src>) -> Result<Header<'src>> {
    if cursor.text.starts_with('\u{feff}') {
        cursor.at = '\u{feff}'.len_utf8();
    }
    let first = cursor.at;
    cursor.blanks();
    let start = cursor.at;
    if start > first {
        cursor.tolerate(first, "space before the header");
    }
    cursor.rest_of_line();
    let line = cursor.text_from(start);
    let source_span = SourceSpan::new(start, cursor);
    if line.starts_with("#sdf ") {
        cursor.tolerate(start, "the old `#sdf` header");
        return Ok(Header { source_span, version: None });
    }
    let refuse = |message: String, help: &str| {
        Err(cursor.error(ErrorKind::Format, cursor.span_from(start), message).with_help(help))
    };
    let Some(after) = line.strip_prefix("#usda ") else {
        let found = if line.is_empty() { "an empty file".into() } else { quote(line) };
        let message = format!("expected the header `#usda 1.0`, found {found}");
        return refuse(message, "a USDA file has that as its first line");
    };
    let version = after.split_ascii_whitespace().next().unwrap_or_default();
    let is_number = |part: &str| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit());
    let mut parts = version.split('.').map(|part| part.parse::<u8>().ok());
    match [parts.next(), parts.next(), parts.next(), parts.next()] {
        _ if !version.split('.').all(is_number) => {}
        [Some(Some(1)), Some(Some(NEWEST_MINOR)), None | Some(Some(0)), None] => {
            return Ok(Header { source_span, version: Some(version) });
        }
        [Some(Some(1)), Some(Some(..NEWEST_MINOR)), patch, None] => {
            if patch == Some(None) {
                cursor.tolerate(start, "a version whose third number is above 255");
            }
            return Ok(Header { source_span, version: Some(version) });
        }
        _ => {}
    }
    let message = format!("{} is not a version of USDA that this reader knows", quote(version));
    refuse(message, &format!("the versions are 1.0 to 1.{NEWEST_MINOR}"))
}
