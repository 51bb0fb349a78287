//! The client's side: a resolver that asks the database, and publishes to it.

use std::io::{self, Cursor, Read, Seek, SeekFrom, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::time::Duration;

use usda_stream::asset::{AssetWriter, Resolver};
use usda_stream::{Bytes, Error, ErrorKind, Result};

const PATIENCE: Duration = Duration::from_secs(5);

/// Resolves `studio://show/chair?product=model&version=latest` to the file that was published.
/// Saving to `version=next` publishes a new one.
#[derive(Debug)]
pub(crate) struct StudioResolver {
    pub(crate) server: SocketAddr,
}

impl StudioResolver {
    /// The body of the database's answer about `identifier`.
    fn ask(&self, method: &str, identifier: &str, body: &[u8]) -> Result<String> {
        let missing =
            || Error::new(ErrorKind::Unresolved, format!("the database has no {identifier}"));
        // Layers choose the identifier, so it must not be able to add to the request.
        let (_, target) = identifier
            .split_once("://")
            .filter(|_| identifier.bytes().all(|byte| byte.is_ascii_graphic()))
            .ok_or_else(missing)?;
        let response = self.send(method, target, body);
        let response = response.map_err(|cause| Error::io("the asset database", cause))?;
        match (response.split(' ').nth(1), response.split_once("\r\n\r\n")) {
            (Some("200"), Some((_, answer))) => Ok(answer.to_owned()),
            (Some("404"), _) => Err(missing()),
            (Some("409"), _) => {
                Err(Error::new(ErrorKind::Conflict, format!("{identifier} is published already")))
            }
            _ => Err(Error::new(ErrorKind::Io, "the asset database gave no valid answer")),
        }
    }

    fn send(&self, method: &str, target: &str, body: &[u8]) -> io::Result<String> {
        let mut stream = TcpStream::connect_timeout(&self.server, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        let head = format!("{method} /{target} HTTP/1.0\r\nContent-Length: {}\r\n\r\n", body.len());
        stream.write_all(&[head.as_bytes(), body].concat())?;
        let mut response = String::new();
        stream.read_to_string(&mut response)?;
        Ok(response)
    }
}

impl Resolver for StudioResolver {
    fn resolve(&self, identifier: &str) -> Result<String> {
        self.ask("GET", identifier, &[])
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        Bytes::read(resolved)
    }

    fn version(&self, resolved: &str) -> Option<String> {
        Some(Path::new(resolved).file_stem()?.to_str()?.to_owned())
    }

    fn is_context_dependent(&self, asset_path: &str) -> bool {
        asset_path.contains("version=latest")
    }

    fn new_identifier(&self, asset_path: &str, anchor: Option<&str>) -> Result<String> {
        let identifier = self.identifier(asset_path, anchor)?;
        if !identifier.contains("version=next") {
            return Ok(identifier);
        }
        let version = self.ask("POST", &identifier, &[])?;
        Ok(identifier.replace("version=next", &format!("version={version}")))
    }

    /// A resolved path is the file of a version that is published, and those never change.
    fn check_writable(&self, path: &str) -> Result<()> {
        if path.starts_with("studio://") && !path.contains("version=latest") {
            return Ok(());
        }
        let error = Error::new(ErrorKind::Unsupported, format!("{path} is published for good"));
        Err(error.with_help("save it to `version=next`"))
    }

    fn open_for_writing(&self, path: &str) -> Result<Box<dyn AssetWriter + '_>> {
        self.check_writable(path)?;
        let (identifier, contents) = (path.to_owned(), Cursor::default());
        Ok(Box::new(Upload { resolver: self, identifier, contents }))
    }
}

/// A new version, of which the database sees nothing until it is whole.
struct Upload<'a> {
    resolver: &'a StudioResolver,
    identifier: String,
    contents: Cursor<Vec<u8>>,
}

impl Write for Upload<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.contents.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Seek for Upload<'_> {
    fn seek(&mut self, position: SeekFrom) -> io::Result<u64> {
        self.contents.seek(position)
    }
}

impl AssetWriter for Upload<'_> {
    fn commit(self: Box<Self>) -> Result<()> {
        self.resolver.ask("PUT", &self.identifier, self.contents.get_ref()).map(drop)
    }
}
