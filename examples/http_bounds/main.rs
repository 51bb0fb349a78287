//! Finds the bounds of a scan while an HTTP server sends it, in constant memory.
//!
//! The parser does no input of its own. Under an async runtime only the `read` would differ, by an
//! `.await`.
//!
//! ```sh
//! cargo run --release --example http_bounds -- 10000000
//! ```

mod server;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpStream};

use usda_stream::{Event, Result, StreamParser};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let points = std::env::args().nth(1).map_or(Ok(200_000), |count| count.parse())?;
    let address = server::start(points)?;
    let mut body = get(address, "/scan.usda")?;

    let mut parser = StreamParser::new(&format!("http://{address}/scan.usda"));
    let (mut bounds, mut bytes, mut next_report) = (Bounds::new(), vec![0; 64 << 10], 1);
    while !parser.has_ended() {
        // A connection that closes early leaves a bracket open, which is an error with its place.
        match body.read(&mut bytes) {
            Ok(0) => parser.finish(),
            Ok(count) => parser.feed(&bytes[..count]),
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            Err(cause) => parser.fail(cause),
        }
        while let Some(event) = parser.next_event()? {
            bounds.add_event(event)?;
        }
        if bounds.count >= next_report || parser.has_ended() {
            let Bounds { count, low, high } = bounds;
            println!("after {} bytes, {count} points from {low:?} to {high:?}", parser.size());
            next_report = 4 * count;
        }
    }
    Ok(())
}

/// Sends a request, and reads up to the body of the response.
fn get(address: SocketAddr, path: &str) -> io::Result<impl Read + use<>> {
    let mut connection = BufReader::new(TcpStream::connect(address)?);
    write!(connection.get_mut(), "GET {path} HTTP/1.0\r\n\r\n")?;
    let head =
        (&mut connection).lines().take_while(|line| !line.as_ref().is_ok_and(String::is_empty));
    match head.collect::<io::Result<Vec<_>>>()?.first() {
        Some(status) if status.contains(" 200 ") => Ok(connection),
        status => Err(io::Error::other(format!("the server answers {status:?}"))),
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    count: usize,
    low: [f32; 3],
    high: [f32; 3],
}

impl Bounds {
    fn new() -> Self {
        Self { count: 0, low: [f32::INFINITY; 3], high: [f32::NEG_INFINITY; 3] }
    }

    /// A short array comes whole with its attribute, and a long one in parts after it.
    fn add_event(&mut self, event: Event<'_>) -> Result<()> {
        let buffer = &mut [[0.0f32; 3]; 1024];
        let take = |points: &[[f32; 3]]| {
            for point in points {
                self.low = [0, 1, 2].map(|axis| self.low[axis].min(point[axis]));
                self.high = [0, 1, 2].map(|axis| self.high[axis].max(point[axis]));
            }
            Ok(())
        };
        self.count += match (event, event.value()) {
            _ if event.property() != Some("points") => 0,
            (Event::Attribute(_), Some(all)) if !all.is_in_parts() => {
                all.decode_chunks(buffer, take)?
            }
            (Event::ArrayPart(part), _) => part.decode_chunks(buffer, take)?,
            _ => 0,
        };
        Ok(())
    }
}
