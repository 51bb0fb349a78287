//! The client's side: a resolver that asks the database.

use std::io::{Read, Write};
use std::net::{SocketAddr, TcpStream};
use std::path::Path;
use std::time::Duration;

use usda_stream::asset::Resolver;
use usda_stream::{Bytes, Error, ErrorKind, Result};

const PATIENCE: Duration = Duration::from_secs(5);

/// Resolves `studio://show/chair?product=model&version=latest` to the file that was published.
#[derive(Debug)]
pub(crate) struct StudioResolver {
    pub(crate) server: SocketAddr,
}

impl StudioResolver {
    fn get(&self, target: &str) -> std::io::Result<String> {
        let mut stream = TcpStream::connect_timeout(&self.server, PATIENCE)?;
        stream.set_read_timeout(Some(PATIENCE))?;
        stream.write_all(format!("GET /{target} HTTP/1.0\r\n\r\n").as_bytes())?;
        let mut response = String::new();
        stream.read_to_string(&mut response)?;
        Ok(response)
    }
}

impl Resolver for StudioResolver {
    fn resolve(&self, identifier: &str) -> Result<String> {
        let missing =
            || Error::new(ErrorKind::Unresolved, format!("the database has no {identifier}"));
        // Layers choose the identifier, so it must not be able to add to the request.
        let (_, target) = identifier
            .split_once("://")
            .filter(|_| identifier.bytes().all(|byte| byte.is_ascii_graphic()))
            .ok_or_else(missing)?;
        let response = self.get(target).map_err(|cause| Error::io("the asset database", cause))?;
        match (response.split(' ').nth(1), response.split_once("\r\n\r\n")) {
            (Some("200"), Some((_, file))) => Ok(file.to_owned()),
            (Some("404"), _) => Err(missing()),
            _ => Err(Error::new(ErrorKind::Io, "the asset database gave no valid answer")),
        }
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
}
