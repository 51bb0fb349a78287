//! Looks at the start of an input that cannot seek.

use std::io::{self, Read};

use super::Input;

pub(super) struct Peekable {
    ahead: Vec<u8>,
    /// What ended the look ahead early: the end of the input, or an error. The read that follows
    /// those bytes returns it.
    end: Option<io::Result<usize>>,
    input: Input,
}

impl Peekable {
    pub(super) fn new(input: Input) -> Self {
        Self { ahead: Vec::new(), end: None, input }
    }

    /// An input whose first read fails.
    pub(super) fn failed(cause: io::Error) -> Self {
        Self { end: Some(Err(cause)), ..Self::new(Box::new(io::empty())) }
    }

    pub(super) fn peek(&mut self, len: usize) -> &[u8] {
        if let (missing @ 1.., None) = (len.saturating_sub(self.ahead.len()), &self.end) {
            self.end = match (&mut self.input).take(missing as u64).read_to_end(&mut self.ahead) {
                Ok(count) if count == missing => None,
                outcome => Some(outcome.map(|_| 0)),
            };
        }
        &self.ahead[..len.min(self.ahead.len())]
    }
}

impl Read for Peekable {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.ahead.is_empty() && !out.is_empty() {
            return self.end.take().unwrap_or_else(|| self.input.read(out));
        }
        let count = (&self.ahead[..]).read(out)?;
        self.ahead.drain(..count);
        Ok(count)
    }
}
