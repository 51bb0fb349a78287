//! Where lines, blank lines, parentheses and braces go.

use std::io::Write;

use super::output::Output;
use crate::error::{Error, ErrorKind, Result};
use crate::types::SpecKind;

/// How the text of the last statement stands, while metadata may still follow it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    /// It has no parentheses yet.
    Bare(SpecKind),
    /// Its parentheses are open.
    Open(SpecKind),
    /// The grammar gives it none, so its property has to be declared again first.
    Undeclared(SpecKind),
}

impl Head {
    pub(super) fn owner(self) -> SpecKind {
        let (Self::Bare(owner) | Self::Open(owner) | Self::Undeclared(owner)) = self;
        owner
    }
}

/// What stood before a statement or a comment in its source.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Spacing {
    /// A line break, or nothing worth keeping.
    #[default]
    Line,
    BlankLine,
    /// Something else on the same line, which only a comment stays with.
    Trailing,
}

/// What the last line holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Last {
    Nothing,
    Opening,
    Statement,
    Comment,
    /// The end of something that a blank line sets apart.
    Section,
}

pub(super) struct Lines<W> {
    pub(super) out: Output<W>,
    pub(super) head: Option<Head>,
    /// The text that declares the last property.
    pub(super) declaration: String,
    /// The minor version in the header.
    pub(super) version: u8,
    last: Last,
    /// Whether a comment runs to the end of the last line.
    is_sealed: bool,
}

impl<W: Write> Lines<W> {
    pub(super) fn new(sink: W) -> Self {
        Self {
            out: Output::new(sink),
            head: Some(Head::Bare(SpecKind::Layer)),
            declaration: String::new(),
            version: 0,
            last: Last::Nothing,
            is_sealed: true,
        }
    }

    pub(super) fn raise_version(&mut self, minor: u8) -> Result<()> {
        if minor > self.version && self.last != Last::Nothing {
            let message = format!("the header has been written, and says 1.{}", self.version);
            return Err(Error::new(ErrorKind::Usage, message));
        }
        self.version = self.version.max(minor);
        Ok(())
    }

    fn header(&mut self) -> Result<()> {
        if self.last == Last::Nothing {
            self.last = Last::Statement;
            self.out.put(format!("#usda 1.{}", self.version))?;
        }
        Ok(())
    }

    /// Starts the line of a statement in a body. A section is set apart by blank lines.
    pub(super) fn statement(&mut self, spacing: Spacing, is_section: bool) -> Result<()> {
        self.close_head()?;
        self.start_line(spacing, is_section)
    }

    /// Starts the line of an entry in the metadata of the head.
    pub(super) fn entry(&mut self, spacing: Spacing) -> Result<()> {
        self.open_head()?;
        self.start_line(spacing, false)
    }

    fn start_line(&mut self, spacing: Spacing, is_section: bool) -> Result<()> {
        self.set_apart(spacing, is_section)?;
        self.line("", Last::Statement)
    }

    /// Writes the blank line that has to come before the next statement, if any.
    fn set_apart(&mut self, spacing: Spacing, is_section: bool) -> Result<()> {
        self.header()?;
        let is_set_apart = match self.last {
            Last::Nothing | Last::Opening => false,
            Last::Statement => is_section || spacing == Spacing::BlankLine,
            Last::Comment => spacing == Spacing::BlankLine,
            Last::Section => true,
        };
        if is_set_apart { self.out.put(self.out.line_break()) } else { Ok(()) }
    }

    /// Starts as if a body had just been opened, with `depth` of them open in all.
    #[cfg(feature = "layer")]
    pub(super) fn start_inside(&mut self, depth: usize, version: u8) {
        (self.head, self.last) = (None, Last::Opening);
        (self.out.depth, self.version) = (depth, version);
    }

    /// Adds whole statements that were written after [`start_inside`](Self::start_inside).
    #[cfg(feature = "layer")]
    pub(super) fn insert(&mut self, text: &[u8], are_sections: bool) -> Result<()> {
        self.close_head()?;
        self.set_apart(Spacing::Line, are_sections)?;
        self.last = if are_sections { Last::Section } else { Last::Statement };
        self.is_sealed = false;
        self.out.put(text)
    }

    #[inline]
    fn line(&mut self, text: &str, last: Last) -> Result<()> {
        (self.last, self.is_sealed) = (last, false);
        self.out.line(text)
    }

    /// Writes a comment, markers included, and leaves the head as it is.
    pub(super) fn comment(&mut self, text: &str, spacing: Spacing) -> Result<()> {
        if spacing == Spacing::Trailing && !self.is_sealed {
            self.out.put(" ")?;
        } else {
            self.start_line(spacing, false)?;
            self.last = Last::Comment;
        }
        self.is_sealed = !text.starts_with("/*");
        self.out.comment(text)
    }

    pub(super) fn comments(&mut self, comments: &[(String, Spacing)]) -> Result<()> {
        comments.iter().try_for_each(|(text, spacing)| self.comment(text, *spacing))
    }

    /// Writes an opening bracket, and indents what follows.
    pub(super) fn open(&mut self, bracket: &str, has_own_line: bool) -> Result<()> {
        if has_own_line || self.is_sealed {
            self.line(bracket, Last::Opening)?;
        } else {
            self.last = Last::Opening;
            self.out.put(" ")?;
            self.out.put(bracket)?;
        }
        self.out.depth += 1;
        Ok(())
    }

    pub(super) fn open_head(&mut self) -> Result<()> {
        self.header()?;
        let Some(head @ (Head::Bare(owner) | Head::Undeclared(owner))) = self.head else {
            return Ok(());
        };
        if head == Head::Undeclared(owner) {
            self.start_line(Spacing::Line, false)?;
            self.out.put(&self.declaration)?;
        }
        self.head = Some(Head::Open(owner));
        self.open("(", owner == SpecKind::Layer)
    }

    /// Ends the metadata of the head, and opens its body if it has one.
    pub(super) fn close_head(&mut self) -> Result<()> {
        let Some(head) = self.head.take() else { return Ok(()) };
        if let Head::Open(owner) = head {
            self.close(")", owner == SpecKind::Layer)?;
        }
        match head.owner() {
            SpecKind::Prim => self.open("{", true),
            SpecKind::Variant => self.open("{", false),
            _ => Ok(()),
        }
    }

    pub(super) fn close_block(&mut self, is_section: bool) -> Result<()> {
        self.close_head()?;
        self.close("}", is_section)
    }

    fn close(&mut self, bracket: &str, is_section: bool) -> Result<()> {
        self.out.depth = self.out.depth.saturating_sub(1);
        self.line(bracket, if is_section { Last::Section } else { Last::Statement })
    }

    pub(super) fn finish(mut self) -> Result<W> {
        self.header()?;
        self.close_head()?;
        self.out.finish()
    }
}
