//! A stand-in for a bucket: answers one request on the loopback address with a made-up scan.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener};
use std::thread;

use usda_stream::{Result, Specifier, Writer};

/// Starts to listen, and returns where.
pub(crate) fn start(points: usize) -> io::Result<SocketAddr> {
    let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
    let address = listener.local_addr()?;
    thread::spawn(move || {
        answer(&listener, points).inspect_err(|error| eprintln!("server: {error}"))
    });
    Ok(address)
}

/// The scan is a spiral, which is written as it is made.
fn answer(listener: &TcpListener, points: usize) -> Result<()> {
    let (mut client, _) = listener.accept()?;
    BufReader::new(&client).lines().map_while(Result::ok).find(String::is_empty);
    client.write_all(b"HTTP/1.0 200 OK\r\nContent-Type: model/vnd.usda\r\n\r\n")?;

    let mut writer = Writer::new(client);
    writer.start_prim(Specifier::Def, Some("Points"), "Scan")?;
    writer.start_array(("point3f[]", "points"))?;
    for step in 0..points {
        let turn = step as f32 / 1000.0;
        writer.elements(&[[turn * turn.cos(), turn * turn.sin(), turn / 10.0]])?;
    }
    writer.end()?;
    writer.end()?;
    writer.finish().map(drop)
}
