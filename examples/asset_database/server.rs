//! A stand-in for a studio's database: a small HTTP server on the loopback address.

use std::fs;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread::{self, JoinHandle};

/// Answers requests for `/SHOW/ASSET?product=PRODUCT&version=VERSION`, which is the file
/// `SHOW/ASSET/PRODUCT/VERSION.usda` in its library. The last version by name is `latest`.
///
/// | Method | Does |
/// | --- | --- |
/// | `GET` | Gives the path of the file |
/// | `POST` | Gives the name of the next version |
/// | `PUT` | Publishes a version, unless there is one of that name |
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

const NOT_FOUND: &str = "404 Not Found";

fn answer(mut client: &TcpStream, library: &Path) -> io::Result<()> {
    let mut reader = BufReader::new(client);
    let lines = reader.by_ref().lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let length = head.iter().find_map(|line| line.strip_prefix("Content-Length: ")?.parse().ok());
    let mut body = Vec::new();
    let received = reader.take(length.unwrap_or(0)).read_to_end(&mut body)? as u64;
    let mut words = head.first().into_iter().flat_map(|line| line.split(' '));
    let answer = match (words.next(), words.next().and_then(|it| Request::new(library, it))) {
        (Some("GET"), Some(request)) => request.find().ok_or(NOT_FOUND),
        (Some("POST"), Some(request)) => Ok(request.next_version()),
        (Some("PUT"), Some(request)) if Some(received) == length => request.publish(&body),
        _ => Err(NOT_FOUND),
    };
    match answer {
        Ok(text) => write!(client, "HTTP/1.0 200 OK\r\n\r\n{text}"),
        Err(status) => write!(client, "HTTP/1.0 {status}\r\n\r\n"),
    }
}

struct Request<'a> {
    /// That of the product.
    folder: PathBuf,
    version: &'a str,
}

impl<'a> Request<'a> {
    fn new(library: &Path, target: &'a str) -> Option<Self> {
        let (path, query) = target.strip_prefix('/')?.split_once('?')?;
        let (show, asset) = path.split_once('/')?;
        let field =
            |name| query.split('&').find_map(|pair| pair.strip_prefix(name)?.strip_prefix('='));
        let (product, version) = (field("product")?, field("version")?);
        let is_name = |name: &&str| !name.is_empty() && name.chars().all(char::is_alphanumeric);
        let folder = library.join(show).join(asset).join(product);
        [show, asset, product, version].iter().all(is_name).then_some(Self { folder, version })
    }

    fn published(&self) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(&self.folder).into_iter().flatten().flatten().map(|entry| entry.path())
    }

    fn find(&self) -> Option<String> {
        let is_meant = |file: &PathBuf| {
            self.version == "latest" || file.file_stem() == Some(self.version.as_ref())
        };
        Some(self.published().filter(is_meant).max()?.display().to_string())
    }

    fn next_version(&self) -> String {
        let number = |file: PathBuf| file.file_stem()?.to_str()?.strip_prefix('v')?.parse().ok();
        let last: u32 = self.published().filter_map(number).max().unwrap_or(0);
        format!("v{:03}", last.saturating_add(1))
    }

    fn publish(&self, contents: &[u8]) -> Result<String, &'static str> {
        let store = || {
            fs::create_dir_all(&self.folder)?;
            let mut file = tempfile::NamedTempFile::new_in(&self.folder)?;
            file.write_all(contents)?;
            let name = self.folder.join(self.version).with_extension("usda");
            file.persist_noclobber(name).map_err(|failure| failure.error)
        };
        match store() {
            Ok(_) => Ok(String::new()),
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => Err("409 Conflict"),
            Err(_) => Err("500 Internal Server Error"),
        }
    }
}
