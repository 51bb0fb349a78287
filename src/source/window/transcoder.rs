//! Makes of a stream, piece by piece, the text that [`transcode`] makes of a whole file.
//!
//! Bytes pass two stages: one decodes them, and one converts line ends. Each holds back what it
//! cannot judge yet, which is at first the start of the stream and later a few bytes at most. So the
//! text never depends on where the pieces were cut.

use crate::error::{Error, Excerpt, Span};
use crate::source::transcode::{self, UTF8_MARK};
use crate::source::wide::WideEncoding;
use crate::source::{ReadOptions, foreign};

/// If there is a decoder for a legacy encoding, this many bytes from the first that is not ASCII
/// decide between it and UTF-8.
const LEGACY_SAMPLE: usize = 64 << 10;

/// The most that both stages hold in order to judge it.
pub(super) const SAMPLES: usize = LEGACY_SAMPLE + transcode::LONGEST_HEADER;

pub(super) struct Transcoder {
    name: String,
    options: ReadOptions,
    encoding: Encoding,
    line_ends: LineEnds,
    /// What the first stage holds.
    bytes: Vec<u8>,
    /// What the second stage holds.
    text: String,
    /// How much text has left the second stage.
    released: usize,
    is_marked: bool,
    irregularity: Option<(Span, &'static str)>,
}

#[derive(Clone, Copy)]
enum Encoding {
    Unknown,
    /// ASCII so far, and so either UTF-8 or the legacy encoding.
    Ascii,
    Utf8,
    Wide(WideEncoding),
    Legacy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum LineEnds {
    Unknown,
    LineFeeds,
    Returns,
}

/// Why the text ends early.
pub(super) struct Failure {
    pub(super) error: Error,
    /// The first bytes that follow the text, for the excerpt.
    pub(super) rest: Vec<u8>,
}

impl Failure {
    pub(super) fn before(error: Error, rest: &[u8]) -> Self {
        Self { error, rest: rest[..rest.len().min(Excerpt::CONTEXT)].to_vec() }
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::before(error, &[])
    }
}

impl Transcoder {
    pub(super) fn new(name: &str, options: &ReadOptions) -> Self {
        Self {
            name: name.to_owned(),
            options: options.clone(),
            encoding: Encoding::Unknown,
            line_ends: LineEnds::Unknown,
            bytes: Vec::new(),
            text: String::new(),
            released: 0,
            is_marked: false,
            irregularity: None,
        }
    }

    pub(super) fn held(&self) -> usize {
        self.bytes.len() + self.text.len()
    }

    pub(super) fn irregularity(&self) -> Option<(Span, &'static str)> {
        self.irregularity.clone()
    }

    pub(super) fn note(&mut self, span: Span, what: &'static str) {
        self.irregularity.get_or_insert((span, what));
    }

    /// Takes the start of `bytes` that is text as it stands, which in a clean stream is all of it.
    pub(super) fn pass_through<'a>(&mut self, bytes: &'a [u8]) -> &'a [u8] {
        let len = match self.encoding {
            _ if self.line_ends != LineEnds::LineFeeds || self.held() > 0 => 0,
            Encoding::Utf8 => utf8_len(bytes),
            Encoding::Ascii => ascii_len(bytes),
            _ => 0,
        };
        self.count(len);
        &bytes[..len]
    }

    /// Takes any other `bytes`, and appends to `out` what can be made of them so far.
    pub(super) fn convert(
        &mut self,
        bytes: &[u8],
        is_last: bool,
        out: &mut String,
    ) -> Result<(), Failure> {
        if bytes.is_empty() && !is_last {
            return Ok(());
        }
        self.bytes.try_reserve(bytes.len()).map_err(|it| Error::from(std::io::Error::from(it)))?;
        self.bytes.extend_from_slice(bytes);
        let outcome = self.decode(bytes.len(), is_last);
        if outcome.is_ok() && self.line_ends == LineEnds::Unknown && !self.is_layer(is_last)? {
            return Ok(());
        }
        self.convert_line_ends(is_last || outcome.is_err(), out);
        outcome
    }

    /// Appends to `out` the text that waits for what follows, when nothing will.
    pub(super) fn release(&mut self, out: &mut String) {
        self.convert_line_ends(true, out);
    }

    /// The first stage. The last `fresh` of its bytes are new.
    fn decode(&mut self, fresh: usize, is_last: bool) -> Result<(), Failure> {
        let mut has_changed = true;
        while has_changed {
            has_changed = match self.encoding {
                Encoding::Unknown => self.detect(is_last)?,
                Encoding::Ascii => self.decode_ascii(is_last),
                Encoding::Utf8 => self.decode_utf8(is_last).map(|()| false)?,
                Encoding::Wide(wide) => self.decode_wide(wide, is_last).map(|()| false)?,
                Encoding::Legacy => self.decode_legacy(fresh, is_last).map(|()| false)?,
            };
        }
        Ok(())
    }

    /// Returns whether the start of the stream has told its encoding.
    fn detect(&mut self, is_last: bool) -> Result<bool, Error> {
        let has_head = is_last || self.bytes.len() >= foreign::HEAD;
        // The marks of UTF-16 and UTF-32 start alike.
        if let Some(wide) = WideEncoding::detect(&self.bytes)
            && (is_last || self.bytes.len() >= 4)
        {
            self.bytes = wide.without_mark(&self.bytes).to_vec();
            self.encoding = Encoding::Wide(wide);
            self.note(0..0, wide.name);
        } else if has_head || foreign::has_header(&self.bytes) {
            let head = &self.bytes[..self.bytes.len().min(foreign::HEAD)];
            let binary = || foreign::recognise_binary(&self.name, head);
            let is_text = std::str::from_utf8(head).is_ok();
            foreign::recognise(&self.name, head)
                .or_else(|| binary().filter(|_| !is_text))
                .map_or(Ok(()), Err)?;
            self.is_marked = head.starts_with(UTF8_MARK);
            let may_be_legacy = self.options.legacy_encoding.is_some() && !self.is_marked;
            self.encoding = if may_be_legacy { Encoding::Ascii } else { Encoding::Utf8 };
        }
        Ok(!matches!(self.encoding, Encoding::Unknown))
    }

    /// Returns whether it has chosen between UTF-8 and the legacy encoding.
    fn decode_ascii(&mut self, is_last: bool) -> bool {
        self.take_utf8(ascii_len(&self.bytes));
        if self.bytes.is_empty() || !(is_last || self.bytes.len() > LEGACY_SAMPLE) {
            return false;
        }
        let sample = &self.bytes[..self.bytes.len().min(LEGACY_SAMPLE)];
        let is_cut = sample.len() < self.bytes.len();
        if std::str::from_utf8(sample).is_err_and(|it| it.error_len().is_some() || !is_cut) {
            let first = self.released + self.text.len();
            self.note(first..first, transcode::LEGACY_ENCODING);
            self.encoding = Encoding::Legacy;
        } else {
            self.encoding = Encoding::Utf8;
        }
        true
    }

    fn decode_utf8(&mut self, is_last: bool) -> Result<(), Failure> {
        self.take_utf8(utf8_len(&self.bytes));
        if self.bytes.is_empty() || !self.has_excerpt(is_last) {
            return Ok(());
        }
        let mut error = transcode::not_utf8(&self.bytes, self.is_marked);
        if self.options.legacy_encoding.is_some() && !self.is_marked && error.help().is_some() {
            error = error.with_help(
                "earlier text of this stream was valid UTF-8, and has been read as that; \
                 convert the stream to UTF-8 first, or read it as a file",
            );
        }
        Err(Failure::before(error, &self.bytes))
    }

    /// Whether enough follows a bad first byte to show it.
    fn has_excerpt(&self, is_last: bool) -> bool {
        is_last || self.bytes.len() >= Excerpt::CONTEXT || self.bytes.contains(&b'\n')
    }

    /// Moves `len` bytes that are UTF-8 to the second stage.
    fn take_utf8(&mut self, len: usize) {
        self.text += simdutf8::basic::from_utf8(&self.bytes[..len]).unwrap_or_default();
        self.bytes.drain(..len);
    }

    fn decode_wide(&mut self, wide: WideEncoding, is_last: bool) -> Result<(), Error> {
        self.bytes = wide.decode(&self.bytes, &mut self.text)?.to_vec();
        if is_last && !self.bytes.is_empty() { Err(transcode::cut_short()) } else { Ok(()) }
    }

    fn decode_legacy(&mut self, fresh: usize, is_last: bool) -> Result<(), Failure> {
        let Some(decode) = &self.options.legacy_encoding else { return Ok(()) };
        // No code page has a byte below `0` inside a character, so the decoder can stop after one.
        let searched = self.bytes.len().saturating_sub(fresh + LEGACY_SAMPLE);
        let end = match self.bytes[searched..].iter().rposition(|&byte| byte < b'0') {
            _ if is_last => self.bytes.len(),
            Some(at) => searched + at + 1,
            None => return Ok(()),
        };
        match decode(&self.bytes[..end]) {
            Ok(text) => self.text += &text,
            Err(offset) => {
                let (good, rest) = self.bytes.split_at(offset.min(end));
                self.text += &decode(good).unwrap_or_default();
                return Err(Failure::before(transcode::not_legacy(rest), rest));
            }
        }
        self.bytes.drain(..end);
        Ok(())
    }

    /// Whether the decoded text is known not to be of another format. The bytes told that, unless
    /// they were wide.
    fn is_layer(&self, is_last: bool) -> Result<bool, Error> {
        let text = self.text.as_bytes();
        match self.encoding {
            Encoding::Wide(_) if is_last || text.len() >= foreign::HEAD => {
                foreign::recognise(&self.name, text).map_or(Ok(true), Err)
            }
            Encoding::Wide(_) => Ok(foreign::has_header(text)),
            _ => Ok(true),
        }
    }

    /// The second stage.
    fn convert_line_ends(&mut self, is_last: bool, out: &mut String) {
        if self.line_ends == LineEnds::Unknown {
            self.detect_line_ends(is_last);
        }
        let before = out.len();
        let end = match self.line_ends {
            LineEnds::Unknown => return,
            LineEnds::LineFeeds => {
                out.push_str(&self.text);
                self.text.len()
            }
            LineEnds::Returns => {
                // What a carriage return becomes depends on the two bytes after it.
                let returns = self.text.bytes().rev().take(2).take_while(|&byte| byte == b'\r');
                let end = self.text.len() - if is_last { 0 } else { returns.count() };
                transcode::returns_to_line_feeds(&self.text[..end], out);
                end
            }
        };
        self.text.drain(..end);
        self.count(out.len() - before);
    }

    fn detect_line_ends(&mut self, is_last: bool) {
        let text = self.text.as_bytes();
        let lone_return = match transcode::first_line_end(text) {
            Some(at) if is_last || text[at..] != *b"\r" => {
                transcode::is_lone_return(text, at).then_some(at)
            }
            None if is_last || text.len() >= transcode::LONGEST_HEADER => None,
            _ => return,
        };
        if transcode::is_named_as_binary(&self.name) {
            self.note(0..0, transcode::NAMED_AS_BINARY);
        }
        if self.text.as_bytes().starts_with(UTF8_MARK) {
            self.note(0..UTF8_MARK.len(), transcode::BYTE_ORDER_MARK);
        }
        lone_return.inspect(|&at| self.note(at..at, transcode::LONE_RETURNS));
        self.line_ends = lone_return.map_or(LineEnds::LineFeeds, |_| LineEnds::Returns);
    }

    /// Notes that `len` more bytes of text are out.
    fn count(&mut self, len: usize) {
        self.options.streamed(&self.name, self.released..self.released + len);
        self.released += len;
    }
}

/// The length of the whole characters that `bytes` start with.
fn utf8_len(bytes: &[u8]) -> usize {
    simdutf8::compat::from_utf8(bytes).map_or_else(|error| error.valid_up_to(), str::len)
}

fn ascii_len(bytes: &[u8]) -> usize {
    if bytes.is_ascii() {
        return bytes.len();
    }
    bytes.iter().take_while(|byte| byte.is_ascii()).count()
}
