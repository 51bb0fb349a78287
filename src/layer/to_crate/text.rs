//! A whole file of text. One batch of its events is written while a second thread parses the next.

use std::io::{Seek, Write};

use super::CrateWriter;
use super::events::comment_in;
use crate::check::{Declarations, check};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::Parser;
use crate::parse::event::Event;
use crate::source::Source;
use crate::threads;

/// A batch ends after this much text.
const BATCH_BYTES: usize = 256 << 10;

/// Parses, and applies the rules between statements.
struct Reader<'src> {
    parser: Parser<'src>,
    declarations: Declarations,
    batch: Vec<Event<'src>>,
    /// What came after the batch, if that is the last.
    end: Option<Result<()>>,
    lost_comment: Option<Error>,
}

impl<W: Write + Seek> CrateWriter<W> {
    /// Checks and writes all of `source`, in one pass. Its comments get a [warning](Self::warnings).
    /// Threads help if its [`ReadOptions`](crate::ReadOptions) allow them.
    ///
    /// ```
    /// use std::io::Cursor;
    /// use usda_stream::{CrateWriter, Source};
    ///
    /// let mut writer = CrateWriter::new(Cursor::new(Vec::new()));
    /// writer.source(&Source::read("examples/scene.usda")?)?;
    /// assert!(writer.finish()?.into_inner().starts_with(b"PXR-USDC"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`check`], and as [`event`](Self::event). [`finish`](Self::finish) then gives the same.
    pub fn source(&mut self, source: &Source) -> Result<()> {
        // The parser has only skipped the values, so a check may find an earlier or a clearer cause.
        let outcome = self.write_batches(source).map_err(|error| match error.kind() {
            ErrorKind::Io | ErrorKind::Unsupported => error,
            _ => check(source).err().unwrap_or(error),
        });
        outcome.inspect_err(|error| self.failure = Some(error.clone()))
    }

    fn write_batches(&mut self, source: &Source) -> Result<()> {
        let mut reader = Reader {
            parser: Parser::new(source).comments(true),
            declarations: Declarations::new(),
            batch: Vec::new(),
            end: None,
            lost_comment: self.lost_comment.take(),
        };
        let mut batch = Vec::new();
        reader.read_batch();
        while reader.end.is_none() {
            std::mem::swap(&mut batch, &mut reader.batch);
            let (write, next) = (|| self.write_batch(&batch), std::iter::once(&mut reader));
            threads::for_each_beside(write, source.threads(), next, Reader::read_batch)?;
        }
        self.lost_comment = reader.lost_comment;
        self.write_batch(&reader.batch).and(reader.end.unwrap_or(Ok(())))
    }

    fn write_batch(&mut self, batch: &[Event<'_>]) -> Result<()> {
        batch.iter().try_for_each(|event| self.write_event(event))
    }
}

#[cfg(feature = "edit")]
impl Source {
    /// The warning for the first comment, which a crate file of this text would lack.
    pub(crate) fn lost_comment(&self) -> Option<Error> {
        Parser::new(self).comments(true).map_while(Result::ok).find_map(|event| comment_in(&event))
    }
}

impl Reader<'_> {
    fn read_batch(&mut self) {
        let enough = self.parser.cursor.at + BATCH_BYTES;
        self.batch.clear();
        while self.end.is_none() && self.parser.cursor.at < enough {
            self.end = self.read_event().map(|is_there| (!is_there).then_some(())).transpose();
        }
    }

    /// Returns whether there was one.
    #[inline]
    fn read_event(&mut self) -> Result<bool> {
        let Some(event) = self.parser.next().transpose()? else { return Ok(false) };
        self.declarations.accept(&event).map_err(|error| self.parser.blame(error))?;
        if self.lost_comment.is_none() {
            self.lost_comment = comment_in(&event);
        }
        self.batch.push(event);
        Ok(true)
    }
}
