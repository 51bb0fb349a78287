//! Numbers on demand, a buffer at a time.

use super::decoder::Decoder;
use super::sink::NumberSink;
use super::{COMMON_WIDTH, decode_to, element};
use crate::decode::Literal;
use crate::error::{Error, Result};
use crate::types::{Element, Layout, ValueType};

/// How many components threads decode ahead of a caller whose buffer is too small to share among
/// them: 144 × 4,096 = 589,824. The first factor makes it whole elements of any type. The second
/// makes it some 6 MB of text, enough for many pieces, while as `f32` the buffer is only 2.4 MB.
const READ_AHEAD: usize = COMMON_WIDTH * 4096;

/// A value of fewer bytes than this is not worth the allocation of that buffer.
const SHORTEST_FOR_READ_AHEAD: usize = 8 << 20;

/// Decodes one value a buffer at a time.
pub(crate) struct TextReader<'src, T: Element> {
    literal: Literal<'src>,
    ty: ValueType,
    state: State<'src>,
    /// Components decoded ahead, of which the caller has had the first `given`.
    ahead: Vec<T::Component>,
    given: usize,
}

enum State<'src> {
    /// The value is no array, and has not been read.
    Single,
    Array(Decoder<'src>),
    /// The error to return once the caller has had the components before it.
    Failed(Error),
    Done,
}

impl<'src, T: Element> TextReader<'src, T> {
    pub(in crate::decode) fn new(literal: Literal<'src>, ty: ValueType) -> Result<Self> {
        let state = if ty.is_array() {
            Decoder::open(&mut literal.cursor(), ty)?.map_or(State::Done, State::Array)
        } else {
            State::Single
        };
        Ok(Self { literal, ty, state, ahead: Vec::new(), given: 0 })
    }

    /// Fills `out` with whole elements unless the value ends first, and returns how many `T`.
    pub(crate) fn read(&mut self, out: &mut [T]) -> Result<usize> {
        let out = T::flatten_mut(out);
        let (room, mut filled) = (out.len() - out.len() % self.ty.width(), 0);
        while filled < room {
            let (out, ahead) = (&mut out[filled..room], &self.ahead[self.given..]);
            if !ahead.is_empty() {
                let count = ahead.len().min(out.len());
                out[..count].copy_from_slice(&ahead[..count]);
                (self.given, filled) = (self.given + count, filled + count);
                continue;
            }
            match &self.state {
                State::Done => break,
                State::Failed(error) => return Err(error.clone()),
                State::Single => filled += self.read_single(out)?,
                State::Array(_) if out.len() < READ_AHEAD && self.gains_by_threads() => {
                    self.read_ahead()
                }
                State::Array(_) => filled += self.read_elements(out),
            }
        }
        Ok(filled / T::WIDTH)
    }

    fn gains_by_threads(&self) -> bool {
        self.literal.range().len() >= SHORTEST_FOR_READ_AHEAD && self.literal.source.threads() > 1
    }

    fn read_single(&mut self, out: &mut [T::Component]) -> Result<usize> {
        let out = &mut out[..self.ty.width()];
        self.literal.read(|cursor| element(cursor, self.ty, out))?;
        self.state = State::Done;
        Ok(out.len())
    }

    fn read_ahead(&mut self) {
        let mut ahead = std::mem::take(&mut self.ahead);
        ahead.resize(READ_AHEAD, <T::Component>::ZERO);
        let count = self.read_elements(&mut ahead);
        ahead.truncate(count);
        (self.ahead, self.given) = (ahead, 0);
    }

    /// Returns how many components are good. An error waits until the caller has had those.
    fn read_elements(&mut self, out: &mut [T::Component]) -> usize {
        let State::Array(decoder) = &mut self.state else { return 0 };
        let before = decoder.index();
        let outcome = decode_to(decoder, NumberSink::slice(out));
        let count = (decoder.index() - before) * self.ty.width();
        match outcome {
            Err(error) => self.state = State::Failed(self.literal.own(error)),
            Ok(()) if decoder.is_done() => self.state = State::Done,
            Ok(()) => {}
        }
        count
    }
}
