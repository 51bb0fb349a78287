//! Binary PLY, whose header counts the vertices and the faces that follow it.
//!
//! A file gets the vertices as they come, and its header again at the end. A pipe cannot go back,
//! so there the vertices wait for the header, as the faces always wait for the vertices.

use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use usda_stream::geom::Placement;
use usda_stream::{Error, ErrorKind, Result};

use super::Writer;
use super::color::Srgb;
use super::parts::{Part, Parts};
use super::spool::Spool;
use crate::output::Output;

/// What each vertex holds.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub(super) doubles: bool,
    pub(super) normals: bool,
    pub(super) colors: bool,
}

pub(super) struct Ply<'o> {
    out: &'o mut Output,
    layout: Layout,
    srgb: Srgb,
    /// There if `out` cannot seek.
    vertices: Option<Spool>,
    faces: Spool,
    vertex_count: u64,
    face_count: u64,
}

impl<'o> Ply<'o> {
    pub(super) fn new(out: &'o mut Output, scratch: &Path, layout: Layout) -> Result<Self> {
        let vertices = (!out.get_ref().can_seek()).then(|| Spool::new(scratch));
        let (srgb, faces) = (Srgb::new(), Spool::new(scratch));
        let mut ply = Self { out, layout, srgb, vertices, faces, vertex_count: 0, face_count: 0 };
        if ply.vertices.is_none() {
            ply.write_header()?;
        }
        Ok(ply)
    }

    /// The header may be written twice, so a comment pads it to the same length whatever the counts.
    fn write_header(&mut self) -> Result<()> {
        const MOST_DIGITS: usize = 20;
        let (vertices, faces) = (self.vertex_count.to_string(), self.face_count.to_string());
        let padding = 2 * MOST_DIGITS - vertices.len() - faces.len();
        writeln!(self.out, "ply\nformat binary_little_endian 1.0")?;
        writeln!(self.out, "comment usda export{:padding$}\nelement vertex {vertices}", "")?;
        let Layout { doubles, normals, colors } = self.layout;
        let groups = [
            (true, if doubles { "double" } else { "float" }, ["x", "y", "z"]),
            (normals, "float", ["nx", "ny", "nz"]),
            (colors, "uchar", ["red", "green", "blue"]),
        ];
        for (_, ty, names) in groups.into_iter().filter(|group| group.0) {
            names.iter().try_for_each(|name| writeln!(self.out, "property {ty} {name}"))?;
        }
        writeln!(self.out, "element face {faces}\nproperty list uchar uint vertex_indices")?;
        Ok(writeln!(self.out, "end_header")?)
    }

    fn write_faces(&mut self, part: Part<'_>, placement: &Placement<'_>) -> Result<()> {
        if !part.triangles.is_empty()
            && self.vertex_count + part.positions.len() as u64 > u32::MAX.into()
        {
            let message = "the faces of a .ply can number at most 4,294,967,295 vertices";
            return Err(Error::new(ErrorKind::Limit, message).with_help("export less with --prim"));
        }
        let mut record = [3; 13];
        for triangle in part.placed_triangles(placement) {
            let indices = triangle.map(|vertex| (self.vertex_count as u32 + vertex).to_le_bytes());
            record[1..].copy_from_slice(indices.as_flattened());
            self.faces.write_all(&record)?;
        }
        self.face_count += part.triangles.len() as u64;
        Ok(())
    }
}

impl Writer for Ply<'_> {
    fn add(&mut self, placement: &Placement<'_>, parts: &mut Parts) -> Result<()> {
        parts.read(placement, |part| {
            self.write_faces(part, placement)?;
            self.vertex_count += part.positions.len() as u64;
            Ok(match &mut self.vertices {
                Some(spool) => write_vertices(spool, self.layout, &self.srgb, part, placement),
                None => write_vertices(self.out, self.layout, &self.srgb, part, placement),
            }?)
        })
    }

    fn finish(mut self) -> Result<()> {
        if let Some(vertices) = self.vertices.take() {
            self.write_header()?;
            vertices.drain_into(self.out)?;
        } else {
            self.out.rewind()?;
            self.write_header()?;
            self.out.seek(SeekFrom::End(0))?;
        }
        Ok(self.faces.drain_into(self.out)?)
    }
}

fn write_vertices(
    out: &mut impl Write,
    layout: Layout,
    srgb: &Srgb,
    part: Part<'_>,
    placement: &Placement<'_>,
) -> io::Result<()> {
    let transform = *placement.transform();
    for vertex in 0..part.positions.len() {
        let position = part.position(vertex, &transform);
        if layout.doubles {
            out.write_all(position.map(f64::to_le_bytes).as_flattened())?;
        } else {
            out.write_all(position.map(|x| (x as f32).to_le_bytes()).as_flattened())?;
        }
        if layout.normals {
            let normal = part.normals.get(vertex).map_or([0.0; 3], |&it| transform.normal(it));
            out.write_all(normal.map(f32::to_le_bytes).as_flattened())?;
        }
        if layout.colors {
            out.write_all(&srgb.bytes(part.color(vertex, placement)))?;
        }
    }
    Ok(())
}
