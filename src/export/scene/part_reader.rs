//! Reads the geometry of placements as parts.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::color::srgb_to_linear;
use super::finite::{Finite, Losses};
use super::harmonics::CONSTANT_HARMONIC;
use super::materials::Layout;
use super::omissions::Warnings;
use super::part::Part;
use crate::error::{Error, ErrorKind, Result};
use crate::geom::{Channels, Geometry, Mesh, MeshBuffers, Placement};

/// Any number of prims can be shapes of different sizes, so only some are kept for the next.
const MOST_KEPT_SHAPES: usize = 64;

/// The triangles of one piece of geometry. It has none if it has failed.
#[derive(Default)]
struct Triangles {
    buffers: MeshBuffers,
    groups: Vec<u32>,
    /// What they were read for, once they have been.
    layout: Option<Rc<Layout>>,
}

pub(super) struct PartReader {
    channels: Channels,
    segments: u32,
    /// For geometry that is not kept.
    scratch: Triangles,
    /// Instanced meshes, and shapes, by their ids.
    meshes: HashMap<usize, Triangles>,
    shapes: HashMap<usize, Triangles>,
    /// Instanced clouds and curves, which are read anew each time and warned of once.
    seen: HashSet<usize>,
    finite: Finite,
    is_caching: bool,
    pub(super) has_geometry: bool,
    pub(super) warnings: Warnings,
}

impl PartReader {
    /// For a format that asks for each piece of geometry once.
    pub(super) fn new(channels: Channels, segments: u32) -> Self {
        Self {
            channels,
            segments,
            scratch: Triangles::default(),
            meshes: HashMap::new(),
            shapes: HashMap::new(),
            seen: HashSet::new(),
            finite: Finite::default(),
            is_caching: false,
            has_geometry: false,
            warnings: Warnings::default(),
        }
    }

    /// For a format that asks again for each instance.
    pub(super) fn caching(self) -> Self {
        Self { is_caching: true, ..self }
    }

    /// For a format that can hold no infinite number.
    pub(super) fn without_infinity(mut self) -> Self {
        self.finite.forbids_infinity = true;
        self
    }

    /// Gives `take` the parts of the placement's geometry, none of them empty, and without `nan`.
    /// Splats come as a cloud of their centres.
    pub(super) fn read(
        &mut self,
        placement: &Placement<'_>,
        layout: &Rc<Layout>,
        mut take: impl FnMut(Part<'_>) -> Result<()>,
    ) -> Result<()> {
        let (channels, mut losses) = (self.channels, Losses::default());
        let mut give = |part: Part<'_>| {
            let Some(part) = self.finite.mend(part, &mut losses) else { return Ok(()) };
            self.has_geometry = true;
            take(part)
        };
        let warnings = match placement.geometry() {
            Geometry::Points(_) => read_cloud(placement, channels, &mut give)?,
            Geometry::Splats(_) => read_centres(placement, &mut give)?,
            Geometry::Curves(_) => read_curves(placement, channels, self.segments, &mut give)?,
            Geometry::Other(_) => return Ok(()),
            _ => return self.read_triangles(placement, layout, take),
        };
        self.warn_once(placement, &warnings, &losses);
        Ok(())
    }

    /// Tells of the flaws of geometry that is read anew for each placement.
    pub(super) fn warn_once(
        &mut self,
        placement: &Placement<'_>,
        warnings: &[Error],
        losses: &Losses,
    ) {
        if !placement.is_instanced() || self.seen.insert(placement.geometry_id()) {
            self.warnings.add(warnings);
            self.warnings.add(&warnings_of(losses, placement));
        }
    }

    fn read_triangles(
        &mut self,
        placement: &Placement<'_>,
        layout: &Rc<Layout>,
        take: impl FnOnce(Part<'_>) -> Result<()>,
    ) -> Result<()> {
        let id = placement.geometry_id();
        let triangles = match placement.geometry() {
            _ if !(self.is_caching && placement.is_instanced()) => {
                self.scratch.layout = None;
                &mut self.scratch
            }
            Geometry::Shape(_) => {
                if self.shapes.len() >= MOST_KEPT_SHAPES && !self.shapes.contains_key(&id) {
                    self.shapes.clear();
                }
                self.shapes.entry(id).or_default()
            }
            _ => self.meshes.entry(id).or_default(),
        };
        let is_new = triangles.layout.as_ref() != Some(layout);
        if is_new {
            triangles.layout = Some(Rc::clone(layout));
            triangles.buffers.reset(self.channels, self.segments);
            triangles.buffers.append_for_material(placement, layout.primvars.as_ref())?;
            self.warnings.add(triangles.buffers.warnings());
            triangles.groups.clear();
            if let Geometry::Mesh(mesh) = placement.geometry()
                && let Err(error) = triangles.find_groups(&mesh, layout)
            {
                self.warnings.add(&[error.with_help("the subsets of the mesh are ignored")]);
            }
        }
        let Triangles { buffers, groups, .. } = triangles;
        if buffers.triangles().is_empty() {
            return Ok(());
        }
        let part = Part {
            positions: buffers.positions(),
            double_positions: buffers.double_positions(),
            normals: buffers.normals(),
            texcoords: buffers.texcoords(),
            more_texcoords: buffers.more_texcoords(),
            colors: buffers.colors(),
            source_points: buffers.source_points(),
            triangles: buffers.triangles(),
            groups,
            lines: &[],
        };
        let mut losses = Losses::default();
        let part = self.finite.mend(part, &mut losses);
        if is_new {
            self.warnings.add(&warnings_of(&losses, placement));
        }
        self.has_geometry |= part.is_some();
        part.map_or(Ok(()), take)
    }
}

impl Triangles {
    /// A face that is in several subsets belongs to the first.
    fn find_groups(&mut self, mesh: &Mesh<'_>, layout: &Layout) -> Result<()> {
        let faces = self.buffers.source_faces();
        let Some(&last) = faces.last().filter(|_| !layout.subsets.is_empty()) else {
            return Ok(());
        };
        let numbers: HashMap<_, u32> = layout.subsets.iter().zip(1..).collect();
        let mut of_face = vec![0; last as usize + 1];
        for subset in mesh.subsets()?.iter().rev() {
            if let Some(&number) = numbers.get(subset.prim().name()) {
                let drawn = subset.faces().iter().filter(|&&face| face <= last);
                drawn.for_each(|&face| of_face[face as usize] = number);
            }
        }
        self.groups.extend(faces.iter().map(|&face| of_face[face as usize]));
        Ok(())
    }
}

type Take<'t> = &'t mut dyn FnMut(Part<'_>) -> Result<()>;

/// Returns the warnings, as the next two do.
fn read_cloud(placement: &Placement<'_>, channels: Channels, take: Take<'_>) -> Result<Vec<Error>> {
    let Some(mut reader) = placement.point_reader(channels)? else { return Ok(Vec::new()) };
    while let Some(chunk) = reader.next_chunk()? {
        take(Part {
            positions: chunk.positions(),
            double_positions: chunk.double_positions(),
            normals: chunk.normals(),
            colors: chunk.colors(),
            ..Part::default()
        })?;
    }
    Ok(reader.warnings().to_vec())
}

fn read_centres(placement: &Placement<'_>, take: Take<'_>) -> Result<Vec<Error>> {
    let Some(mut reader) = placement.splat_reader()? else { return Ok(Vec::new()) };
    let per_splat = reader.degree().map_or(1, |degree| (degree + 1).pow(2));
    // Splats are trained on photographs, so their colours are sRGB.
    let light = |coefficient: f32| srgb_to_linear(0.5 + CONSTANT_HARMONIC as f32 * coefficient);
    while let Some(chunk) = reader.next_chunk()? {
        let colors =
            Vec::from_iter(chunk.harmonics().iter().step_by(per_splat).map(|it| it.map(light)));
        take(Part { positions: chunk.positions(), colors: &colors, ..Part::default() })?;
    }
    Ok(reader.warnings().to_vec())
}

fn read_curves(
    placement: &Placement<'_>,
    channels: Channels,
    segments: u32,
    take: Take<'_>,
) -> Result<Vec<Error>> {
    let Some(curves) = placement.polylines(channels, segments)? else { return Ok(Vec::new()) };
    let ends = curves.curves().iter().flat_map(|curve| curve.clone().skip(1));
    let lines = Vec::from_iter(ends.map(|end| [end - 1, end]));
    if !lines.is_empty() {
        take(Part {
            positions: curves.positions(),
            double_positions: curves.double_positions(),
            colors: curves.colors(),
            lines: &lines,
            ..Part::default()
        })?;
    }
    Ok(curves.warnings().to_vec())
}

fn warnings_of(losses: &Losses, placement: &Placement<'_>) -> Vec<Error> {
    let warning =
        |message| Error::new(ErrorKind::Geometry, message).with_subject(placement.prim().path());
    losses.messages().map(warning).collect()
}
