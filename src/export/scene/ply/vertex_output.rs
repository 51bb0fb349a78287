//! The header of a PLY and the vertices, which it counts.
//!
//! A file gets the vertices as they come, and its header again at the end. A pipe cannot go back,
//! so there the vertices wait for the header.

use std::io::Write;
use std::path::Path;

use crate::error::Result;
use crate::export::scene::spool::Spool;
use crate::export::sink::{self, Buffered};

pub(super) enum VertexOutput {
    /// Straight to the output, after a header that starts at this position and is rewritten.
    Direct {
        header_start: u64,
    },
    Spooled(Spool),
}

impl VertexOutput {
    /// `header` has the length of the final one.
    pub(super) fn new(
        out: &mut Buffered<'_>,
        scratch: Option<&Path>,
        header: &str,
    ) -> Result<Self> {
        let Some(header_start) = sink::position(out)? else {
            return Ok(Self::Spooled(Spool::new(scratch)));
        };
        out.write_all(header.as_bytes())?;
        Ok(Self::Direct { header_start })
    }

    pub(super) fn finish(self, out: &mut Buffered<'_>, header: &str) -> Result<()> {
        Ok(match self {
            Self::Direct { header_start } => {
                sink::rewrite_header(out, header_start, header.as_bytes())
            }
            Self::Spooled(vertices) => {
                out.write_all(header.as_bytes()).and_then(|()| vertices.drain_into(out))
            }
        }?)
    }
}

/// A header with the type and the name of each property of a vertex, and faces if they are counted.
///
/// It may be written twice, so a comment pads it to the same length whatever the counts.
pub(super) fn header<'n>(
    properties: impl Iterator<Item = (&'n str, &'n str)>,
    vertex_count: u64,
    face_count: Option<u64>,
) -> String {
    const MOST_DIGITS: usize = 20;
    let (vertices, faces) = (vertex_count.to_string(), face_count.unwrap_or(0).to_string());
    let padding = 2 * MOST_DIGITS - vertices.len() - faces.len();
    let properties: String =
        properties.map(|(ty, name)| format!("property {ty} {name}\n")).collect();
    let faces = face_count
        .map(|_| format!("element face {faces}\nproperty list uchar uint vertex_indices\n"));
    format!(
        "ply\nformat binary_little_endian 1.0\ncomment usda export{:padding$}\n\
         element vertex {vertices}\n{properties}{}end_header\n",
        "",
        faces.unwrap_or_default()
    )
}
