//! Binary PLY with triangles and points. The faces wait until all vertices are written.

mod splats;
mod vertex_output;

use std::io::{self, Write};
use std::path::Path;

pub(super) use self::splats::SplatPly;
use self::vertex_output::VertexOutput;
use super::color::Srgb;
use super::omissions::Omission;
use super::part::{Part, placed};
use super::spool::Spool;
use super::{FormatWriter, Readers};
use crate::error::{Error, ErrorKind, Result};
use crate::export::sink::Buffered;
use crate::geom::{Geometry, Node, Placement};

/// What each vertex holds.
#[derive(Clone, Copy)]
pub(super) struct VertexLayout {
    pub(super) doubles: bool,
    pub(super) normals: bool,
    pub(super) colors: bool,
}

pub(super) struct Ply<'o, 's> {
    out: &'o mut Buffered<'s>,
    layout: VertexLayout,
    srgb: Srgb,
    vertices: VertexOutput,
    faces: Spool,
    vertex_count: u64,
    face_count: u64,
}

impl<'o, 's> Ply<'o, 's> {
    pub(super) fn new(
        out: &'o mut Buffered<'s>,
        scratch: Option<&Path>,
        layout: VertexLayout,
    ) -> Result<Self> {
        let vertices = VertexOutput::new(out, scratch, &header(layout, 0, 0))?;
        let (srgb, faces) = (Srgb::new(), Spool::new(scratch));
        Ok(Self { out, layout, srgb, vertices, faces, vertex_count: 0, face_count: 0 })
    }

    fn write_faces(&mut self, part: Part<'_>, placement: &Placement<'_>) -> Result<()> {
        if !part.triangles.is_empty()
            && self.vertex_count + part.positions.len() as u64 > u32::MAX.into()
        {
            let message = "the faces of a .ply can number at most 4,294,967,295 vertices";
            return Err(Error::new(ErrorKind::Limit, message).with_help("export a smaller subtree"));
        }
        let mut record = [3; 13];
        for triangle in placed(part.triangles, placement) {
            let indices = triangle.map(|vertex| (self.vertex_count as u32 + vertex).to_le_bytes());
            record[1..].copy_from_slice(indices.as_flattened());
            self.faces.write_all(&record)?;
        }
        self.face_count += part.triangles.len() as u64;
        Ok(())
    }
}

impl<'a> FormatWriter<'a> for Ply<'_, '_> {
    fn omission(&self, geometry: &Geometry<'_>) -> Option<Omission> {
        match geometry {
            Geometry::Curves(_) => Some(Omission::Whole),
            other => Omission::usual(other),
        }
    }

    fn add(
        &mut self,
        placement: &Placement<'a>,
        _: &[Node<'a>],
        readers: &mut Readers<'a>,
    ) -> Result<()> {
        let look = readers.materials.look(placement);
        readers.parts.read(placement, &look.layout, |part| {
            self.write_faces(part, placement)?;
            self.vertex_count += part.positions.len() as u64;
            Ok(match &mut self.vertices {
                VertexOutput::Spooled(spool) => {
                    write_vertices(spool, self.layout, &self.srgb, part, placement)
                }
                VertexOutput::Direct { .. } => {
                    write_vertices(self.out, self.layout, &self.srgb, part, placement)
                }
            }?)
        })
    }

    fn finish(self: Box<Self>, _: &mut Readers<'a>) -> Result<()> {
        self.vertices.finish(self.out, &header(self.layout, self.vertex_count, self.face_count))?;
        Ok(self.faces.drain_into(self.out)?)
    }
}

fn header(layout: VertexLayout, vertex_count: u64, face_count: u64) -> String {
    let groups = [
        (true, if layout.doubles { "double" } else { "float" }, ["x", "y", "z"]),
        (layout.normals, "float", ["nx", "ny", "nz"]),
        (layout.colors, "uchar", ["red", "green", "blue"]),
    ];
    let present = groups.into_iter().filter(|group| group.0);
    let properties = present.flat_map(|(_, ty, names)| names.map(|name| (ty, name)));
    vertex_output::header(properties, vertex_count, Some(face_count))
}

fn write_vertices(
    out: &mut impl Write,
    layout: VertexLayout,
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
