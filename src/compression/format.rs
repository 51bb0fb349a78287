//! The formats, and their decoders.

use std::io::{self, BufReader, ErrorKind, Read};

use super::Input;
use super::peek::Peekable;

/// The compressed bytes that a decoder gets at a time.
const INPUT_BYTES: usize = 128 << 10;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Format {
    Gzip,
    Zstandard,
}

impl Format {
    /// How many bytes tell the format.
    pub(super) const SIGNATURE: usize = 4;

    pub(crate) fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            // The second is a skippable frame, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => {
                Some(Self::Zstandard)
            }
            _ => None,
        }
    }

    pub(super) fn description(self) -> &'static str {
        match self {
            Self::Gzip => "a gzip file",
            Self::Zstandard => "a Zstandard file",
        }
    }

    pub(super) fn decoder(self, input: Peekable) -> Peekable {
        let input = BufReader::with_capacity(INPUT_BYTES, input);
        let (name, decoder): (_, Input) = match self {
            Self::Gzip => ("gzip", Box::new(flate2::bufread::MultiGzDecoder::new(input))),
            Self::Zstandard => match zstd::Decoder::with_buffer(input) {
                Ok(decoder) => ("Zstandard", Box::new(decoder)),
                Err(cause) => return Peekable::failed(cause),
            },
        };
        Peekable::new(Box::new(Explained { name, decoder }))
    }
}

/// A decoder whose errors name its format.
struct Explained {
    name: &'static str,
    decoder: Input,
}

impl Read for Explained {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.decoder.read(out).map_err(|cause| {
            let message = match cause.kind() {
                ErrorKind::UnexpectedEof => format!("the {} data ends too early", self.name),
                _ => format!("cannot unpack the {} data: {cause}", self.name),
            };
            io::Error::new(cause.kind(), message)
        })
    }
}
