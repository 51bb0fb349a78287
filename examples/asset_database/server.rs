//! A stand-in for a studio's database: a small HTTP server on the loopback address.

use std::fs;
use std::io::{self, BufRead, BufReader, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// Answers `GET /SHOW/ASSET?product=PRODUCT&version=VERSION` with the path of the file
/// `SHOW/ASSET/PRODUCT/VERSION.usda` in its library. The last version by name is `latest`.
#[derive(Debug)]
pub(crate) struct Server {
    pub(crate) address: SocketAddr,
    stopping: Arc<AtomicBool>,
    thread: JoinHandle<usize>,
}

impl Server {
    pub(crate) fn start(library: &Path) -> io::Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?;
        let address = listener.local_addr()?;
        let stopping = Arc::new(AtomicBool::new(false));
        let (library, stop) = (library.to_owned(), Arc::clone(&stopping));
        let thread = thread::spawn(move || {
            let clients = listener.incoming().take_while(|_| !stop.load(Ordering::SeqCst));
            clients.flatten().filter(|client| answer(client, &library).is_ok()).count()
        });
        Ok(Self { address, stopping, thread })
    }

    /// Stops the server, and says how many requests it answered.
    pub(crate) fn stop(self) -> io::Result<usize> {
        self.stopping.store(true, Ordering::SeqCst);
        // The thread sees the flag only when a client wakes it.
        TcpStream::connect(self.address)?;
        self.thread.join().map_err(|_| io::Error::other("the server panicked"))
    }
}

fn answer(mut client: &TcpStream, library: &Path) -> io::Result<()> {
    let lines = BufReader::new(client).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let target = request.first().and_then(|line| line.split(' ').nth(1));
    match target.and_then(|target| find(library, target)) {
        Some(file) => write!(client, "HTTP/1.0 200 OK\r\n\r\n{}", file.display()),
        None => write!(client, "HTTP/1.0 404 Not Found\r\n\r\n"),
    }
}

fn find(library: &Path, target: &str) -> Option<PathBuf> {
    let (path, query) = target.strip_prefix('/')?.split_once('?')?;
    let (show, asset) = path.split_once('/')?;
    let field = |name| query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
    let (product, version) = (field("product")?, field("version")?);
    if ![show, asset, product].iter().all(|name| name.chars().all(char::is_alphanumeric)) {
        return None;
    }
    let published = fs::read_dir(library.join(show).join(asset).join(product)).ok()?;
    let files = published.flatten().map(|entry| entry.path());
    files.filter(|file| version == "latest" || file.file_stem() == Some(version.as_ref())).max()
}
