//! Writes new statements and values between runs of text that are copied as they are.

use std::io::Write;

use super::Writer;
use super::output::LineStyle;
use super::prepared::Slot;
use super::scope::{Block, Scopes};
use super::specs::SpecSink;
use super::version::LATEST_MINOR;
use super::writable::Data;
use crate::error::{Result, Span};
use crate::source::Source;
use crate::types::{Form, Path};

/// What it writes starts where the output stands. The caller makes the line break before it, and
/// sees to the version in the header.
pub(crate) struct Inserter<W>(Writer<W>);

impl<W: Write> Inserter<W> {
    pub(crate) fn new(sink: W) -> Self {
        Self(Writer::new(sink))
    }

    pub(crate) fn put(&mut self, text: impl AsRef<[u8]>) -> Result<()> {
        self.0.lines.out.put(text)
    }

    pub(crate) fn copy(&mut self, source: &Source, span: Span) -> Result<()> {
        self.0.lines.out.copy(source, span)
    }

    /// Says how the line that is being written started, and what one more level adds to its `margin`.
    pub(crate) fn set_style(&mut self, line_break: &'static str, margin: &str, step: &str) {
        let style = self.0.lines.out.style.get_or_insert_with(LineStyle::default);
        style.line_break = line_break;
        margin.clone_into(&mut style.margin);
        step.clone_into(&mut style.step);
    }

    /// Writes the value of one statement about the spec at `path`.
    pub(crate) fn value(&mut self, value: &Data<'_>, form: Form, path: &Path) -> Result<()> {
        self.start(false);
        let slot = Slot { form, anchor: path, version: LATEST_MINOR };
        let statements = slot.prepare_streamed(value).map_err(|error| error.with_subject(path))?;
        statements.iter().try_for_each(|(_, value)| value.write(&mut self.0.lines.out))
    }

    /// Writes the statements that `walk` gives, in the body of the spec at `parent`. It may leave a
    /// prim or a variant open, whose `{` is then the last that is written.
    pub(crate) fn statements(
        &mut self,
        parent: Path,
        walk: impl FnOnce(&mut dyn SpecSink) -> Result<()>,
    ) -> Result<()> {
        let block = match parent.variant_selection() {
            Some((_, "")) => Block::VariantSet { waiting: None },
            _ => Block::Prim,
        };
        self.0.scopes = Scopes::inside(block, parent);
        self.start(true);
        walk(&mut self.0)?;
        self.0.lines.close_head()
    }

    fn start(&mut self, starts_line: bool) {
        self.0.lines.start_inside(0, LATEST_MINOR);
        self.0.lines.out.style.iter_mut().for_each(|style| style.is_started = starts_line);
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.0.lines.out.into_sink().map(drop)
    }
}
