//! Reads an input ahead on another thread.
//!
//! A few buffers go round: full ones from the thread to the reader, and empty ones back. So the
//! thread waits when the reader falls behind, and ends when the reader is gone.

use std::io::{self, Read};
use std::ops::Range;
use std::sync::mpsc::{self, Receiver, SendError, Sender};
use std::thread;

use super::Input;
use crate::stream::read_uninterrupted;

const BUFFERS: usize = 4;
const BUFFER_BYTES: usize = 256 << 10;

/// A buffer, and what the read into it gave.
type Filled = (Vec<u8>, io::Result<usize>);

/// An input with the same bytes and errors as `input`.
pub(super) fn spawn(input: Input) -> Input {
    let (send_input, receive_input) = mpsc::channel();
    let ((send_empty, empty), (send_filled, filled)) = (mpsc::channel(), mpsc::channel());
    // The input goes over afterwards, so that it is still here if the thread does not start.
    drop(
        thread::Builder::new()
            .name("unpack".to_owned())
            .spawn(move || receive_input.recv().map(|input| fill(input, &empty, &send_filled))),
    );
    if let Err(SendError(input)) = send_input.send(input) {
        return input;
    }
    Box::new(Reader { filled, send_empty, buffer: Vec::new(), unread: 0..0, has_ended: false })
}

fn fill(mut input: Input, empty: &Receiver<Vec<u8>>, filled: &Sender<Filled>) {
    let fresh = (0..BUFFERS).map(|_| vec![0; BUFFER_BYTES]);
    for mut buffer in fresh.chain(empty) {
        let outcome = read_uninterrupted(&mut input, &mut buffer);
        if !matches!(outcome, Ok(1..)) {
            // Whoever sees the end may replace the file, which on Windows has to be closed.
            drop(input);
            return drop(filled.send((buffer, outcome)));
        }
        if filled.send((buffer, outcome)).is_err() {
            return;
        }
    }
}

struct Reader {
    filled: Receiver<Filled>,
    send_empty: Sender<Vec<u8>>,
    buffer: Vec<u8>,
    unread: Range<usize>,
    has_ended: bool,
}

impl Read for Reader {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty() && !self.has_ended {
            let stopped = |_| io::Error::other("the thread that reads ahead has stopped");
            let (buffer, outcome) = self.filled.recv().map_err(stopped)?;
            (self.buffer, self.unread) = (buffer, 0..outcome?);
            self.has_ended = self.unread.is_empty();
        }
        let count = (&self.buffer[self.unread.clone()]).read(out)?;
        self.unread.start += count;
        if self.unread.is_empty() && count > 0 {
            self.unread = 0..0;
            // A thread that has reached the end takes no more.
            drop(self.send_empty.send(std::mem::take(&mut self.buffer)));
        }
        Ok(count)
    }
}
