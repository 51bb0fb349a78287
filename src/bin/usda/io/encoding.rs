//! The code pages of `--encoding`.

use encoding_rs::{DecoderResult, Encoding};

/// Takes the names of the WHATWG standard, and the spellings that Python and Windows add.
pub(super) fn find(name: &str) -> Result<&'static Encoding, String> {
    let name = name.to_ascii_lowercase();
    let label = match name.as_str() {
        "cp932" | "932" => "shift_jis",
        "cp936" | "936" => "gbk",
        "cp949" | "949" => "euc-kr",
        "cp950" | "950" => "big5",
        "macroman" | "mac-roman" | "mac_roman" => "macintosh",
        "utf-8-sig" | "utf16" => "utf-8",
        other => other,
    };
    let dashed = label.replace('_', "-");
    let spellings = [label, &dashed, &dashed.replace('-', ""), &format!("windows-{label}")];
    match spellings.iter().find_map(|it| Encoding::for_label_no_replacement(it.as_bytes())) {
        // Its bytes are all ASCII, so such a file would be taken for UTF-8 and misread.
        Some(encoding) if encoding == encoding_rs::ISO_2022_JP => {
            Err("convert ISO-2022-JP to UTF-8 first, for example with `iconv`".to_owned())
        }
        // UTF-16 is recognised by content.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => Err("expected a name such as windows-1252, latin2, shift_jis or gbk".to_owned()),
    }
}

/// The bytes, unless `encoding` lacks a character of `text`.
pub(super) fn encode(encoding: &'static Encoding, text: &str) -> Option<Vec<u8>> {
    let (bytes, _, has_replacements) = encoding.encode(text);
    (!has_replacements).then(|| bytes.into_owned())
}

/// The text, or the offset of the first byte that means nothing in `encoding`.
pub(super) fn decode(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, usize> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    let mut at = 0;
    loop {
        let rest = &bytes[at..];
        text.reserve_exact(rest.len() + rest.len() / 8 + 16);
        let (outcome, read) = decoder.decode_to_string_without_replacement(rest, &mut text, true);
        at += read;
        match outcome {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(bad, after) => return Err(at - usize::from(bad + after)),
        }
    }
}
