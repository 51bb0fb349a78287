//! Turns UTF-8 with line feeds back into the form that a file was saved in.

use std::hash::{DefaultHasher, Hasher};

use super::wide::WideEncoding;
use super::{Contents, Source};
use crate::error::{Error, ErrorKind};

/// One step from the bytes of a file to its text.
#[derive(Clone, Copy)]
pub(super) enum Conversion {
    Wide { encoding: WideEncoding, has_mark: bool },
    Legacy,
    LoneReturns,
    DoubledReturns,
}

/// How the text of a source was made.
#[derive(Default)]
pub(super) struct Conversions {
    /// The encoding comes before the line ends.
    steps: Vec<Conversion>,
    /// Of the bytes before the first step. It tells whether the steps can be undone exactly.
    hash: u64,
}

fn hash(bytes: &[u8]) -> u64 {
    let mut hasher = DefaultHasher::new();
    hasher.write(bytes);
    hasher.finish()
}

impl Contents {
    /// Notes a conversion that is about to be applied.
    pub(super) fn note(&mut self, conversion: Conversion) {
        if self.conversions.steps.is_empty() {
            self.conversions.hash = hash(&self.bytes);
        }
        self.conversions.steps.push(conversion);
    }
}

impl Source {
    /// Whether the file has another encoding or other line ends than the text.
    pub(crate) fn is_transcoded(&self) -> bool {
        !self.0.conversions.steps.is_empty()
    }

    /// `text` in the encoding and with the line ends of this source's file, and a warning if those
    /// cannot be kept. The bytes always read back as `text`.
    pub(crate) fn encode(&self, text: String) -> (Vec<u8>, Option<Error>) {
        let warning =
            |what: &str| Some(Error::new(ErrorKind::Encoding, format!("{}: {what}", self.name())));
        match self.undo_conversions(&text).and_then(|bytes| self.verify(bytes, &text)) {
            Err(reason) => (text.into(), warning(&format!("written as UTF-8, since {reason}"))),
            Ok(bytes) => (bytes, self.loss().and_then(warning)),
        }
    }

    fn undo_conversions(&self, text: &str) -> Result<Vec<u8>, String> {
        let steps = &self.0.conversions.steps;
        let text = match steps.last() {
            Some(Conversion::LoneReturns) => line_feeds_to_returns(text),
            Some(Conversion::DoubledReturns) => text.replace("\r\n", "\r\r\n"),
            _ => text.to_owned(),
        };
        match steps.first() {
            Some(&Conversion::Wide { encoding, has_mark }) => Ok(encoding.encode(&text, has_mark)),
            Some(Conversion::Legacy) => self.encode_legacy(&text),
            _ => Ok(text.into()),
        }
    }

    fn encode_legacy(&self, text: &str) -> Result<Vec<u8>, String> {
        let encode = self.0.options.legacy_encoder.as_ref();
        let encode = encode.ok_or("there is no `ReadOptions::legacy_encoder` for its encoding")?;
        encode(text).ok_or_else(|| {
            let is_missing = |c: &char| encode(c.encode_utf8(&mut [0; 4])).is_none();
            match text.chars().filter(|c| !c.is_ascii()).find(is_missing) {
                Some(c) => format!("its encoding has no `{c}` (U+{:04X})", u32::from(c)),
                None => "its encoding cannot hold the text".to_owned(),
            }
        })
    }

    /// Shift JIS has one code for `¥` and `\`, the bytes of a code page can happen to be UTF-8, and a
    /// carriage return before CRLF is taken for part of that.
    fn verify(&self, bytes: Vec<u8>, text: &str) -> Result<Vec<u8>, String> {
        match self.0.options.read_bytes(self.name(), &*bytes) {
            Ok(read) if read.text() == text => Ok(bytes),
            _ => Err("its own encoding and line ends would read back as other text".to_owned()),
        }
    }

    /// What reading has made uniform, so that lines change which were not edited.
    fn loss(&self) -> Option<&'static str> {
        let Conversions { steps, hash: stored } = &self.0.conversions;
        if self.undo_conversions(self.text()).is_ok_and(|bytes| hash(&bytes) == *stored) {
            return None;
        }
        Some(match steps[..] {
            [Conversion::Legacy] => "characters that have two codes are written with the usual one",
            [Conversion::Legacy, _] => {
                "mixed line ends, or two codes for a character, are not kept"
            }
            _ => "its line ends were mixed, and some now follow the first",
        })
    }
}

/// CRLF stays, as it did on the way in.
fn line_feeds_to_returns(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        match line.strip_suffix('\n').filter(|line| !line.ends_with('\r')) {
            Some(line) => out.extend([line, "\r"]),
            None => out.push_str(line),
        }
    }
    out
}
