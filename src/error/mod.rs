//! What can go wrong, and where.

mod excerpt;
mod limits;
mod location;
mod quote;

use std::fmt;
use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

pub use excerpt::Excerpt;
pub use limits::Limits;
pub(crate) use limits::too_deep;
pub use location::{Location, Span};
pub(crate) use location::{Origin, Snapshot, first_line_and_column, line_and_column_after};
#[cfg(all(unix, feature = "stage"))]
pub(crate) use quote::CARRIED_BYTES;
#[cfg(any(all(unix, feature = "stage"), feature = "edit"))]
pub(crate) use quote::carried_byte;
pub(crate) use quote::{Printable, quote};

/// A result whose error is this crate's [`Error`].
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Reading or writing failed.
    Io,
    /// The input is not USDA, its header names a version that does not exist, or it is a damaged
    /// crate file or package.
    Format,
    /// The input is not valid in its character encoding.
    Encoding,
    /// The text breaks the grammar.
    Syntax,
    /// The input ends inside a string, a comment, a value or a prim, or a crate file is cut short.
    UnexpectedEnd,
    /// A value does not fit its declared type.
    Value,
    /// The caller asked for a Rust type or a buffer that does not fit the value.
    Type,
    /// The text is well formed but breaks a rule: an illegal name, a duplicate prim.
    Invalid,
    /// The input passes one of the [`Limits`].
    Limit,
    /// The input uses something that this crate does not evaluate.
    Unsupported,
    /// An asset path leads nowhere.
    Unresolved,
    /// An arc cannot be composed.
    Composition,
    /// Geometry contradicts itself.
    Geometry,
    /// Calls were made in an order or with arguments that make no sense.
    Usage,
    /// A file that is to be saved has changed since it was read.
    Conflict,
}

/// Any failure of this crate: a kind, a message and, where there is one, a place.
///
/// It shows as `FILE:LINE:COLUMN: message (in /Prim.property)`. The line and the column are
/// worked out only then, so an error that is caught and dropped costs little.
///
/// ```
/// use usda_stream::{ErrorKind, Source};
///
/// let source = Source::from("#usda 1.0\ndef \"Ball\" {\n    float radius = big\n}\n");
/// let error = usda_stream::check(&source).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Value);
/// assert_eq!(error.subject(), Some("/Ball.radius"));
/// assert_eq!(error.location().map(|at| at.line()), Some(3));
/// ```
#[derive(Clone)]
pub struct Error(Box<Details>);

#[derive(Clone)]
struct Details {
    kind: ErrorKind,
    message: String,
    help: Option<String>,
    subject: Option<String>,
    index: Option<usize>,
    location: Option<Location>,
    related: Option<(Location, &'static str)>,
    /// Nothing changes it, so no panic can leave it half changed. Whatever keeps warnings would
    /// otherwise be of no use across `catch_unwind`.
    cause: Option<Arc<AssertUnwindSafe<io::Error>>>,
}

impl Error {
    /// An error with no place yet. Resolvers and file formats report their failures with it.
    #[cold]
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self(Box::new(Details {
            kind,
            message: message.into(),
            help: None,
            subject: None,
            index: None,
            location: None,
            related: None,
            cause: None,
        }))
    }

    /// A failure to read or write the file called `name`.
    pub fn io(name: impl fmt::Display, cause: io::Error) -> Self {
        Self::caused(format!("{name}: {cause}"), cause)
    }

    fn caused(message: String, cause: io::Error) -> Self {
        let mut error = Self::new(ErrorKind::Io, message);
        error.0.cause = Some(Arc::new(AssertUnwindSafe(cause)));
        error
    }

    /// Sets the place.
    #[must_use]
    pub fn at(mut self, location: Location) -> Self {
        self.0.location = Some(location);
        self
    }

    /// Says how to mend the input.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// Names the prim or property concerned.
    #[must_use]
    pub fn with_subject(mut self, subject: impl fmt::Display) -> Self {
        self.0.subject = Some(quote::shorten(subject.to_string()));
        self
    }

    /// The same error, with a message that is made from its own.
    #[cfg(feature = "edit")]
    pub(crate) fn reworded(mut self, reword: impl FnOnce(&str) -> String) -> Self {
        self.0.message = reword(&self.0.message);
        self
    }

    pub(crate) fn with_index(mut self, index: usize) -> Self {
        self.0.index = Some(index);
        self
    }

    pub(crate) fn with_related(mut self, location: Location, label: &'static str) -> Self {
        self.0.related = Some((location, label));
        self
    }

    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What is wrong, without the place.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// How to mend the input.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The prim or property concerned, for people to read: a very long path is cut.
    pub fn subject(&self) -> Option<&str> {
        self.0.subject.as_deref()
    }

    /// Which element of an array is wrong, from 0.
    pub fn index(&self) -> Option<usize> {
        self.0.index
    }

    /// Where the input is wrong.
    pub fn location(&self) -> Option<&Location> {
        self.0.location.as_ref()
    }

    /// A second place that explains the first, and what stands there: the bracket that was never
    /// closed, or the first of two duplicates.
    pub fn related(&self) -> Option<(&Location, &str)> {
        self.0.related.as_ref().map(|(at, label)| (at, *label))
    }

    /// The failure of the operating system behind an [`ErrorKind::Io`].
    pub fn io_error(&self) -> Option<&io::Error> {
        self.0.cause.as_deref().map(|cause| &cause.0)
    }
}

/// The error of strict mode, where `what` is a noun phrase.
#[cold]
pub(crate) fn refused_by_openusd(what: &str) -> Error {
    Error::new(ErrorKind::Invalid, format!("OpenUSD refuses {what}"))
        .with_help("this reader accepts it, unless it is asked to be strict")
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = self.location() {
            write!(f, "{location}: ")?;
        }
        write!(f, "{}", Printable(self.message()))?;
        match (self.index(), self.subject().map(Printable)) {
            (Some(index), Some(subject)) => write!(f, " (element {index} of {subject})")?,
            (Some(index), None) => write!(f, " (element {index})")?,
            (None, Some(subject)) => write!(f, " (in {subject})")?,
            (None, None) => {}
        }
        if let Some((location, label)) = self.related() {
            write!(f, "; {location}: {label}")?;
        }
        match self.help() {
            Some(help) => write!(f, "; {}", Printable(help)),
            None => Ok(()),
        }
    }
}

// `main` and `unwrap` print errors with `Debug`, so it has to be readable too.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.kind())
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(cause: io::Error) -> Self {
        Self::caused(cause.to_string(), cause)
    }
}
