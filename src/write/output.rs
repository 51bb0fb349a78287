//! Buffered, indented lines.

use std::io::Write;

use crate::error::{Error, ErrorKind, Result, Span};
use crate::source::Source;

/// The sink gets whole blocks of this size, but for the last. Linux then keeps a file in large
/// pieces of memory, and takes a quarter less time than for writes that start anywhere.
const BLOCK_BYTES: usize = 128 << 10;

/// How much of a source is read before its pages are given back.
const PIECE_BYTES: usize = 1 << 20;

/// Indentation stops growing here, or deep nesting would make the output quadratic in the input.
const DEEPEST_INDENT: usize = 64;

/// The text written so far. A line break is written only when the next line starts, so that a
/// comment or a `(` can still join the last one.
pub(super) struct Output<W> {
    sink: W,
    buffer: Vec<u8>,
    has_failed: bool,
    /// The indentation of the next line, in levels.
    pub(super) depth: usize,
    /// Whether threads may spell its numbers.
    pub(super) is_parallel: bool,
    /// `None` for line feeds and four spaces.
    pub(super) style: Option<LineStyle>,
}

/// How the lines start that are written into text of another's making.
#[derive(Default)]
pub(super) struct LineStyle {
    pub(super) line_break: &'static str,
    /// The indentation at depth 0, and what each level adds to it.
    pub(super) margin: String,
    pub(super) step: String,
    /// Whether the next line has been started already.
    pub(super) is_started: bool,
}

impl Output<Vec<u8>> {
    /// What `write` writes at the indentation `depth`.
    pub(super) fn capture(
        depth: usize,
        write: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<Vec<u8>> {
        let mut out = Self { depth, ..Self::new(Vec::new()) };
        write(&mut out)?;
        if out.sink.is_empty() { Ok(out.buffer) } else { out.into_sink() }
    }
}

impl<W: Write> Output<W> {
    pub(super) fn new(sink: W) -> Self {
        Self {
            sink,
            buffer: Vec::new(),
            has_failed: false,
            depth: 0,
            is_parallel: false,
            style: None,
        }
    }

    #[inline]
    pub(super) fn put(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        let text = text.as_ref();
        if self.buffer.len() + text.len() >= BLOCK_BYTES || self.has_failed {
            return self.drain(text);
        }
        self.buffer.extend_from_slice(text);
        Ok(())
    }

    /// Lets `append` add about a block at most, right to the buffer.
    #[inline]
    pub(super) fn put_with(&mut self, append: impl FnOnce(&mut Vec<u8>)) -> Result<()> {
        append(&mut self.buffer);
        self.put("")
    }

    pub(super) fn put_all(&mut self, texts: &[&str]) -> Result<()> {
        texts.iter().filter(|text| !text.is_empty()).try_for_each(|text| self.put(text))
    }

    /// Starts a line with `text`.
    #[inline]
    pub(super) fn line(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        const START: [u8; 1 + 4 * DEEPEST_INDENT] = {
            let mut start = [b' '; _];
            start[0] = b'\n';
            start
        };
        match self.style {
            None => self.put(&START[..=4 * self.depth.min(DEEPEST_INDENT)])?,
            Some(_) => self.start_styled_line(),
        }
        self.put(text)
    }

    #[inline(never)]
    fn start_styled_line(&mut self) {
        if let Some(style) = &mut self.style
            && !std::mem::take(&mut style.is_started)
        {
            let steps = std::iter::repeat_n(&*style.step, self.depth.min(DEEPEST_INDENT));
            for text in [style.line_break, &style.margin].into_iter().chain(steps) {
                self.buffer.extend_from_slice(text.as_bytes());
            }
        }
    }

    pub(super) fn line_break(&self) -> &'static str {
        self.style.as_ref().map_or("\n", |style| style.line_break)
    }

    /// Writes a comment, markers included, with the line ends of this output.
    pub(super) fn comment(&mut self, text: &str) -> Result<()> {
        text.split('\n').enumerate().try_for_each(|(index, line)| {
            self.put(if index == 0 { "" } else { self.line_break() })?;
            self.put(line.trim_ascii_end())
        })
    }

    /// Copies part of a source as it is.
    pub(super) fn copy(&mut self, source: &Source, span: Span) -> Result<()> {
        pieces(source, span, |piece| self.put(piece))
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.put("\n")?;
        self.into_sink()
    }

    /// Gives the sink back, with the last line not ended.
    pub(super) fn into_sink(mut self) -> Result<W> {
        self.drain(b"")?;
        self.sink.write_all(&self.buffer)?;
        self.sink.flush()?;
        Ok(self.sink)
    }

    /// Writes the whole blocks of the buffer and of `then`, and keeps the rest.
    #[inline(never)]
    fn drain(&mut self, then: &[u8]) -> Result<()> {
        // Nobody knows how much of a failed write arrived, so nothing can follow it.
        if self.has_failed {
            return Err(Error::new(ErrorKind::Io, "an earlier write failed"));
        }
        self.has_failed = true;
        let missing = self.buffer.len().wrapping_neg() % BLOCK_BYTES;
        let (filling, then) = then.split_at(missing.min(then.len()));
        self.buffer.extend_from_slice(filling);
        let whole = |text: &[u8]| text.len() - text.len() % BLOCK_BYTES;
        self.sink.write_all(&self.buffer[..whole(&self.buffer)])?;
        self.buffer.drain(..whole(&self.buffer));
        let (blocks, rest) = then.split_at(whole(then));
        blocks.chunks(BLOCK_BYTES).try_for_each(|block| self.sink.write_all(block))?;
        self.buffer.extend_from_slice(rest);
        self.has_failed = false;
        Ok(())
    }
}

/// Visits `span` piece by piece, and gives each piece's pages back afterwards.
pub(super) fn pieces(
    source: &Source,
    span: Span,
    mut visit: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    for start in span.clone().step_by(PIECE_BYTES) {
        let piece = start..span.end.min(start + PIECE_BYTES);
        if piece.len() >= BLOCK_BYTES {
            source.map_ahead(piece.clone());
        }
        visit(&source.text().as_bytes()[piece.clone()])?;
        source.passed(piece);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Keeps each write by itself.
    struct Writes(Vec<Vec<u8>>);

    impl Write for Writes {
        fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
            self.0.push(bytes.to_vec());
            Ok(bytes.len())
        }

        fn flush(&mut self) -> std::io::Result<()> {
            Ok(())
        }
    }

    #[test]
    fn text_of_any_length_goes_out_in_whole_blocks() {
        let mut random = fastrand::Rng::with_seed(3);
        let (mut out, mut expected) = (Output::new(Writes(Vec::new())), Vec::new());
        for byte in 0..=u8::MAX {
            let text = vec![byte; random.usize(..=6) * BLOCK_BYTES / 2 + random.usize(..3)];
            match random.bool() {
                true => out.put(&text).unwrap(),
                false => out.put_with(|buffer| buffer.extend_from_slice(&text)).unwrap(),
            }
            expected.extend_from_slice(&text);
        }
        let Writes(writes) = out.into_sink().unwrap();
        assert!(writes.concat() == expected);
        assert!(writes.iter().rev().skip(1).all(|it| it.len().is_multiple_of(BLOCK_BYTES)));
    }
}
