//! The one pass that proves a source to be UTF-8.

use super::{Contents, pages};

/// Validates window by window, so that mapped pages can go back. The error is the offset of the
/// first byte that is not part of a character.
pub(super) fn validate(contents: &Contents) -> Result<(), usize> {
    let bytes = &*contents.bytes;
    let mut start = 0;
    while start < bytes.len() {
        let end = boundary(bytes, start.saturating_add(pages::STEP));
        let window = &bytes[start..end];
        if simdutf8::basic::from_utf8(window).is_err() {
            let valid = simdutf8::compat::from_utf8(window).err().map_or(0, |it| it.valid_up_to());
            return Err(start + valid);
        }
        pages::passed(contents, start..end);
        start = end;
    }
    Ok(())
}

/// The first offset from `at` that cuts no character in two.
fn boundary(bytes: &[u8], at: usize) -> usize {
    let at = at.min(bytes.len());
    at + bytes[at..].iter().take(3).take_while(|&&byte| byte & 0xc0 == 0x80).count()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ReadOptions;

    #[test]
    fn agrees_with_the_standard_library_across_a_window_boundary() {
        let endings: [&[u8]; 4] =
            ["é€🫖".as_bytes(), b"\xf0\x9f\xab", b"\xf0\x9f\xab\x96\x80 ", b"\x80\x80\x80\x80\x80"];
        for ending in endings {
            for before in 0..10 {
                let bytes = [&vec![b' '; pages::STEP - before], ending].concat();
                let expected = std::str::from_utf8(&bytes).map(drop).map_err(|it| it.valid_up_to());
                let contents = Contents::new("a", bytes.into(), &ReadOptions::new());
                assert_eq!(validate(&contents), expected, "{ending:?}, {before} before");
            }
        }
    }
}
