//! Wavefront OBJ, with one object for each placement.

mod mtl;

use std::io::{self, Write};

use glam::Vec2;

use self::mtl::Library;
use super::color::Srgb;
use super::materials::{Look, Materials};
use super::part::{Part, placed};
use super::{FormatWriter, Readers, SideFiles};
use crate::error::Result;
use crate::export::sink::Buffered;
use crate::geom::{Node, Placement};

pub(super) struct Obj<'o, 's> {
    out: &'o mut Buffered<'s>,
    doubles: bool,
    /// There if vertices have colours.
    srgb: Option<Srgb>,
    /// There if objects have materials.
    library: Option<Library<'o>>,
    position_count: u64,
    texcoord_count: u64,
    normal_count: u64,
    /// The number of the `v` line of each vertex of the current part.
    lines: Vec<u64>,
}

impl<'o, 's> Obj<'o, 's> {
    pub(super) fn new(
        out: &'o mut Buffered<'s>,
        doubles: bool,
        colors: bool,
        files: Option<SideFiles<'o>>,
    ) -> Result<Self> {
        let library = files.map(|it| Library::new(it.name, it.add));
        if let Some(library) = &library {
            writeln!(out, "mtllib {}", library.file_name())?;
        }
        Ok(Self {
            out,
            doubles,
            srgb: colors.then(Srgb::new),
            library,
            position_count: 0,
            texcoord_count: 0,
            normal_count: 0,
            lines: Vec::new(),
        })
    }

    /// OBJ numbers positions apart from the other channels, so the surface stays joined at a seam.
    fn write_positions(
        &mut self,
        part: Part<'_>,
        placement: &Placement<'_>,
        look: &Look,
    ) -> io::Result<()> {
        // Readers multiply the colour of a material by those of the vertices.
        let is_white = look.layout.primvars.is_some() && part.colors.is_empty();
        self.lines.clear();
        for vertex in 0..part.positions.len() {
            let point = part.source_points.get(vertex).map_or(vertex, |&point| point as usize);
            if point != vertex && part.colors.get(point) == part.colors.get(vertex) {
                self.lines.push(self.lines[point]);
                continue;
            }
            self.position_count += 1;
            self.lines.push(self.position_count);
            self.out.write_all(b"v")?;
            match part.position(vertex, placement.transform()) {
                position if self.doubles => write_numbers(self.out, position)?,
                position => write_numbers(self.out, position.map(|x| x as f32))?,
            }
            if let Some(srgb) = &self.srgb {
                // Three decimals are enough to tell the 256 levels apart.
                let levels =
                    srgb.bytes(if is_white { [1.0; 3] } else { part.color(vertex, placement) });
                write_numbers(
                    self.out,
                    levels.map(|level| (f32::from(level) / 0.255).round() / 1e3),
                )?;
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    /// Makes the material `number` that of what follows.
    fn use_material(
        &mut self,
        part: Part<'_>,
        placement: &Placement<'_>,
        number: usize,
        materials: &Materials<'_>,
    ) -> io::Result<()> {
        let Some(library) = &mut self.library else { return Ok(()) };
        let material = materials.get(number);
        let color = match part.colors.first().filter(|_| material.color_primvar().is_some()) {
            Some(first) if part.colors.iter().all(|it| it == first) => *first,
            Some(_) => [1.0; 3],
            None => material.color(placement.color()),
        };
        writeln!(self.out, "usemtl {}", library.name(number, material, color))
    }

    fn write_mesh(
        &mut self,
        part: Part<'_>,
        placement: &Placement<'_>,
        look: &Look,
        materials: &Materials<'_>,
    ) -> io::Result<()> {
        // OBJ has one set of coordinates and no transform of it, so each textured group gets its own.
        let groups = part.grouped_triangles();
        let mapping = |group: usize| {
            let map = materials.get(look.materials[group]).maps().next()?;
            let set = look.layout.texcoord_set(&map.set());
            Some((part.texcoord_sets().nth(set)?, map.transform))
        };
        let shared_start = self.texcoord_count;
        if groups.iter().any(|&(group, _)| mapping(group).is_none()) {
            write_lines(self.out, b"vt", part.texcoords.iter().copied())?;
            self.texcoord_count += part.texcoords.len() as u64;
        }
        write_lines(
            self.out,
            b"vn",
            part.normals.iter().copied().map(placement.transform().normal_map()),
        )?;
        for (group, triangles) in groups {
            self.use_material(part, placement, look.materials[group], materials)?;
            let Some((set, transform)) = mapping(group) else {
                self.write_faces(part, placed(&triangles, placement), |it| {
                    shared_start + u64::from(it)
                })?;
                continue;
            };
            let mut used = triangles.as_flattened().to_vec();
            used.sort_unstable();
            used.dedup();
            let moved = used.iter().map(|&it| transform.transform_point2(set[it as usize].into()));
            write_lines(self.out, b"vt", moved.clone().map(|it| it.to_array()))?;
            if let Some(library) = &mut self.library
                && moved.clone().any(|it| (it - Vec2::splat(0.5)).abs().max_element() > 0.501)
            {
                library.reaching_out.insert(look.materials[group]);
            }
            let start = self.texcoord_count;
            let line = |vertex| start + used.partition_point(|&it| it < vertex) as u64;
            self.write_faces(part, placed(&triangles, placement), line)?;
            self.texcoord_count += used.len() as u64;
        }
        self.normal_count += part.normals.len() as u64;
        Ok(())
    }

    /// `texcoord` gives the number of the `vt` line of a vertex, from 0.
    fn write_faces(
        &mut self,
        part: Part<'_>,
        triangles: impl Iterator<Item = [u32; 3]>,
        texcoord: impl Fn(u32) -> u64,
    ) -> io::Result<()> {
        let (has_texcoords, has_normals) = (!part.texcoords.is_empty(), !part.normals.is_empty());
        for triangle in triangles {
            self.out.write_all(b"f")?;
            for vertex in triangle {
                write_index(self.out, b" ", self.lines[vertex as usize])?;
                if has_texcoords {
                    write_index(self.out, b"/", texcoord(vertex) + 1)?;
                }
                if has_normals {
                    let slashes: &[u8] = if has_texcoords { b"/" } else { b"//" };
                    write_index(self.out, slashes, self.normal_count + u64::from(vertex) + 1)?;
                }
            }
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_curves(&mut self, part: Part<'_>) -> io::Result<()> {
        for curve in part.lines.chunk_by(|line, next| line[1] == next[0]) {
            write_index(self.out, b"l ", self.lines[curve[0][0] as usize])?;
            curve
                .iter()
                .try_for_each(|line| write_index(self.out, b" ", self.lines[line[1] as usize]))?;
            self.out.write_all(b"\n")?;
        }
        Ok(())
    }

    fn write_cloud(&mut self) -> io::Result<()> {
        self.lines.iter().try_for_each(|&line| {
            write_index(self.out, b"p ", line)?;
            self.out.write_all(b"\n")
        })
    }
}

impl<'a> FormatWriter<'a> for Obj<'_, '_> {
    fn add(
        &mut self,
        placement: &Placement<'a>,
        _: &[Node<'a>],
        readers: &mut Readers<'a>,
    ) -> Result<()> {
        let Readers { parts, materials } = readers;
        let (look, mut is_named) = (materials.look(placement), false);
        parts.read(placement, &look.layout, |part| {
            if !std::mem::replace(&mut is_named, true) {
                writeln!(self.out, "o {}", super::name_of(placement))?;
            }
            self.write_positions(part, placement, &look)?;
            if !part.triangles.is_empty() {
                return Ok(self.write_mesh(part, placement, &look, materials)?);
            }
            self.use_material(part, placement, look.materials[0], materials)?;
            Ok(if part.is_cloud() { self.write_cloud() } else { self.write_curves(part) }?)
        })
    }

    fn finish(self: Box<Self>, readers: &mut Readers<'a>) -> Result<()> {
        self.out.flush()?;
        self.library.map_or(Ok(()), |library| library.finish(&readers.materials))
    }
}

fn write_lines<const N: usize>(
    out: &mut Buffered<'_>,
    keyword: &[u8],
    mut values: impl Iterator<Item = [f32; N]>,
) -> io::Result<()> {
    values.try_for_each(|value| {
        out.write_all(keyword)?;
        write_numbers(out, value)?;
        out.write_all(b"\n")
    })
}

fn write_numbers(
    out: &mut Buffered<'_>,
    numbers: impl IntoIterator<Item: zmij::Float>,
) -> io::Result<()> {
    let mut digits = zmij::Buffer::new();
    numbers.into_iter().try_for_each(|number| {
        let text = digits.format(number);
        out.write_all(b" ")?;
        out.write_all(text.strip_suffix(".0").unwrap_or(text).as_bytes())
    })
}

fn write_index(out: &mut Buffered<'_>, prefix: &[u8], index: u64) -> io::Result<()> {
    out.write_all(prefix)?;
    out.write_all(itoa::Buffer::new().format(index).as_bytes())
}
