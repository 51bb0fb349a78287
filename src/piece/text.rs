//! Opens and decodes a piece.

use std::fmt;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::checksum::xxh64;
use super::{Piece, Unit};
use crate::decode::array::Run;
use crate::decode::{ArrayPart, Literal};
use crate::error::{Error, ErrorKind, Result};
use crate::parse::Parser;
use crate::parse::event::{Event, TimeSample};
use crate::source::{Bytes, Source};
use crate::types::{Form, ListPosition, ValueType};

impl Piece {
    /// Reads the bytes of this piece from the file at `path`, and no others. `ty` is the declared
    /// type of the attribute.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Io`] if the file cannot be read, and as [`open`](Self::open).
    pub fn read(&self, path: impl AsRef<Path>, ty: ValueType) -> Result<PieceText> {
        let name = path.as_ref().to_string_lossy();
        let bytes = self.read_range(path.as_ref()).map_err(|cause| Error::io(&name, cause))?;
        self.open(&name, ty, bytes)
    }

    fn read_range(&self, path: &Path) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (File::open(path)?, Vec::new());
        // The numbers are not trusted yet.
        let len = self.end.min(file.metadata()?.len()).saturating_sub(self.start);
        if len > 0 {
            bytes.try_reserve_exact(usize::try_from(len).unwrap_or(usize::MAX))?;
            file.seek(SeekFrom::Start(self.start))?;
            file.take(len).read_to_end(&mut bytes)?;
        }
        Ok(bytes)
    }

    /// Takes the `bytes` of its [`range`](Self::range), however they were fetched from the file
    /// called `name`. `ty` is the declared type of the attribute.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Format`] if the bytes, the type or the numbers are not those that were split.
    pub fn open(&self, name: &str, ty: ValueType, bytes: impl Into<Bytes>) -> Result<PieceText> {
        let (bytes, name) =
            (bytes.into(), format!("{name} (bytes {} to {})", self.start, self.end));
        let mismatch = || {
            let message = format!("{name} is not the piece of a `{ty}` that was split off");
            Error::new(ErrorKind::Format, message)
                .with_help("if the file has changed, split it again")
        };
        let hash = xxh64(&bytes, 0);
        let matches = |&unit: &Unit| self.checksum == self.checksum_of(hash, unit, ty);
        let unit =
            [Unit::Elements, Unit::Samples].into_iter().find(matches).ok_or_else(mismatch)?;
        // Anyone can work out a checksum, so the count that buffers are sized by is bounded too.
        let (len, width) =
            (bytes.len() as u64, if unit == Unit::Elements { ty.width() } else { 1 });
        let fits =
            self.end.checked_sub(self.start) == Some(len) && self.count <= len / width as u64;
        let last = self.first.checked_add(len).and_then(|last| usize::try_from(last).ok());
        let source = Source::of_fragment(&name, bytes).filter(|_| fits && last.is_some());
        let (source, first, count) =
            (source.ok_or_else(mismatch)?, self.first as usize, self.count as usize);
        let run = match unit {
            Unit::Elements => Run::whole(&source, ty, first, count),
            Unit::Samples => Err(misuse("time samples, and no elements")),
        };
        Ok(PieceText { source, ty, unit, first, count, run })
    }
}

/// The bytes of a [`Piece`], known to be those that were split.
///
/// It knows nothing of the text around it, so the spans, lines and columns of its errors count from
/// its own start, and the name of the file says which bytes it is. Elements keep their index in the
/// whole array.
pub struct PieceText {
    source: Source,
    ty: ValueType,
    unit: Unit,
    first: usize,
    count: usize,
    run: Result<Run>,
}

impl PieceText {
    /// The elements of a piece of an array.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] for a piece of time samples.
    pub fn elements(&self) -> Result<ArrayPart<'_>> {
        let is_last = self.run.as_ref().map_err(Error::clone)?.is_last();
        let literal =
            Literal::whole(&self.source, Form::Attribute(self.ty), ListPosition::Explicit);
        Ok(ArrayPart { literal, ty: self.ty, first: self.first, is_last, run: &self.run })
    }

    /// The time samples of a piece of those, in the order of the file. They have no name.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] for a piece of an array.
    pub fn samples(&self) -> Result<Vec<TimeSample<'_>>> {
        if self.unit != Unit::Samples {
            return Err(misuse("elements of an array, and no time samples"));
        }
        let mut parser = Parser::of_samples(&self.source, self.ty);
        let next = |_| match parser.next().transpose()? {
            Some(Event::TimeSample(sample)) => Ok(sample),
            _ => Err(parser.cursor.expected("a time sample")),
        };
        (0..self.count).map(next).collect()
    }
}

fn misuse(contents: &str) -> Error {
    Error::new(ErrorKind::Usage, format!("this piece has {contents}"))
}

impl fmt::Debug for PieceText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PieceText").field("name", &self.source.name()).finish_non_exhaustive()
    }
}
