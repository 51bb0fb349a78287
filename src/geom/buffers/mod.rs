//! Indexed triangles for a GPU.

mod normals;
mod source;
mod split;
mod spread;

use std::ops::Range;

use glam::DVec3;

pub(crate) use self::source::MaterialPrimvars;
use self::source::{MeshSource, Surface};
use self::split::Vertices;
use self::spread::Spread;
use super::deformation::Deformation;
use super::triangulate::Triangulator;
use super::{Channels, Mesh, Placement, Shape, Topology, Transform};
use crate::error::{Error, ErrorKind, Result};
use crate::stage::Prim;

const FACES_PER_CHECKPOINT: usize = 1 << 14;

/// Vertex and index buffers, into which any number of meshes can be put.
///
/// Triangles run counter-clockwise as seen from outside, whatever the mesh's `orientation` and
/// however it is mirrored. The first vertices of a mesh are its points, in order. A point is copied
/// only where the faces around it disagree on a normal, a texture coordinate or a colour.
///
/// Each channel has a value for every vertex, or none at all if no mesh has it.
///
/// ```
/// use usda_stream::geom::{Mesh, MeshBuffers};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let top = Mesh::new(stage.prim(&"/World/Table/Top".parse()?).unwrap(), 0.0).unwrap();
/// let mut buffers = MeshBuffers::new();
/// buffers.append(&top)?;
/// assert_eq!(buffers.positions().len(), 24);
/// let index_bytes: &[u8] = bytemuck::cast_slice(buffers.triangles());
/// assert_eq!(index_bytes.len(), 12 * 3 * 4);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct MeshBuffers {
    channels: Channels,
    segments: Option<u32>,
    positions: Vec<[f32; 3]>,
    double_positions: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    texcoords: Vec<[f32; 2]>,
    more_texcoords: Vec<Vec<[f32; 2]>>,
    colors: Vec<[f32; 3]>,
    triangles: Vec<[u32; 3]>,
    source_points: Vec<u32>,
    source_faces: Vec<u32>,
    warnings: Vec<Error>,
    /// The faces of the last mesh, kept for their memory.
    topology: Topology,
}

impl MeshBuffers {
    /// The colour of a mesh that has none, among others that have.
    pub const DEFAULT_COLOR: [f32; 3] = [0.5; 3];

    /// Empty buffers for every channel.
    pub fn new() -> Self {
        Self::default()
    }

    /// Empty buffers for positions, triangles and `channels`.
    pub fn with_channels(channels: Channels) -> Self {
        Self { channels, ..Self::default() }
    }

    /// How many straight pieces stand for a circle in a shape: [`Shape::DEFAULT_SEGMENTS`] unless
    /// this says otherwise. It is rounded up to a multiple of 4, and down to [`Shape::MAX_SEGMENTS`].
    #[must_use]
    pub fn segments(self, segments: u32) -> Self {
        Self { segments: Some(segments), ..self }
    }

    /// Appends a mesh as it is authored, in its own space, and returns the numbers of its triangles.
    ///
    /// # Errors
    ///
    /// As [`Mesh::points_into`] and [`Mesh::topology`]; [`ErrorKind::Limit`] if the vertices pass
    /// what a `u32` can number. The buffers are then as they were. A flaw in a primvar is one of the
    /// [`warnings`](Self::warnings) instead.
    pub fn append(&mut self, mesh: &Mesh<'_>) -> Result<Range<usize>> {
        let source =
            MeshSource { mesh: *mesh, deformation: &Deformation::default(), primvars: None };
        self.append_with(Some(mesh.prim()), &Transform::IDENTITY, |this| {
            this.read_mesh(&source, None)
        })
    }

    /// Appends a shape in its own space, and returns the numbers of its triangles. They make a closed
    /// surface, but for a plane, and have normals and texture coordinates.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Limit`] if the vertices pass what a `u32` can number.
    pub fn append_shape(&mut self, shape: &Shape) -> Result<Range<usize>> {
        let read =
            |this: &mut Self| Ok(this.read_shape(shape, &Deformation::default(), None, None));
        self.append_with(None, &Transform::IDENTITY, read)
    }

    /// Appends the mesh, shape or `TetMesh` of a placement in world space, posed and deformed as it
    /// is drawn, and returns the numbers of its triangles. Other geometry adds none.
    ///
    /// # Errors
    ///
    /// As [`append`](Self::append).
    pub fn append_placement(&mut self, placement: &Placement<'_>) -> Result<Range<usize>> {
        let read = |this: &mut Self| this.read_placement(placement, None, placement.color());
        self.append_with(Some(placement.prim()), placement.transform(), read)
    }

    /// The same in the geometry's own space and without [`Placement::color`]: what all placements
    /// with its [`geometry_id`](Placement::geometry_id) share.
    ///
    /// # Errors
    ///
    /// As [`append`](Self::append).
    pub fn append_geometry(&mut self, placement: &Placement<'_>) -> Result<Range<usize>> {
        self.append_for_material(placement, None)
    }

    /// Empties the buffers and keeps their memory.
    pub fn clear(&mut self) {
        self.positions.clear();
        self.double_positions.clear();
        self.normals.clear();
        self.texcoords.clear();
        self.more_texcoords.clear();
        self.colors.clear();
        self.triangles.clear();
        self.source_points.clear();
        self.source_faces.clear();
        self.warnings.clear();
    }

    /// Where each vertex is.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// The same with all their digits, if any mesh has its points authored as doubles.
    pub fn double_positions(&self) -> &[[f64; 3]] {
        &self.double_positions
    }

    /// The normal of each vertex, at unit length. It is zero for a mesh that has none, which takes
    /// turning [`Channels::computed_normals`] off.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// The texture coordinates of each vertex, with the origin at the bottom left.
    pub fn texcoords(&self) -> &[[f32; 2]] {
        &self.texcoords
    }

    /// The display colour of each vertex, in linear RGB.
    pub fn colors(&self) -> &[[f32; 3]] {
        &self.colors
    }

    /// The vertices of each triangle.
    pub fn triangles(&self) -> &[[u32; 3]] {
        &self.triangles
    }

    /// For each vertex, the point of its mesh that it stands for: the key to vertex primvars.
    pub fn source_points(&self) -> &[u32] {
        &self.source_points
    }

    /// For each triangle, the face of its mesh that it was cut from: the key to
    /// [`Subset::faces`](super::Subset::faces) and to uniform primvars.
    pub fn source_faces(&self) -> &[u32] {
        &self.source_faces
    }

    /// What was left out and why: a primvar of the wrong type or length, faces without points, points
    /// without faces, or faces of one or two corners.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Runs `read`, which appends the points of some geometry to the positions and sets the topology.
    /// Whatever can fail comes before the first change to anything else.
    fn append_with(
        &mut self,
        prim: Option<Prim<'_>>,
        transform: &Transform,
        read: impl FnOnce(&mut Self) -> Result<Surface>,
    ) -> Result<Range<usize>> {
        let (first_vertex, first_triangle) = (self.positions.len(), self.triangles.len());
        let outcome = read(self).and_then(|surface| {
            let named = |error| prim.map(Prim::path).into_iter().fold(error, Error::with_subject);
            self.fill(prim, first_vertex, surface, transform).map_err(named)
        });
        if self.triangles.len() == first_triangle {
            self.positions.truncate(first_vertex);
        }
        outcome.map(|()| first_triangle..self.triangles.len())
    }

    /// As [`append_geometry`](Self::append_geometry), with the primvars that a material reads.
    pub(crate) fn append_for_material(
        &mut self,
        placement: &Placement<'_>,
        primvars: Option<&MaterialPrimvars>,
    ) -> Result<Range<usize>> {
        self.append_with(Some(placement.prim()), &Transform::IDENTITY, |this| {
            this.read_placement(placement, primvars, None)
        })
    }

    /// Empties the buffers, for other options.
    pub(crate) fn reset(&mut self, channels: Channels, segments: u32) {
        self.clear();
        (self.channels, self.segments) = (channels, Some(segments));
    }

    /// The second and later sets of texture coordinates of `append_for_material`.
    pub(crate) fn more_texcoords(&self) -> &[Vec<[f32; 2]>] {
        &self.more_texcoords
    }

    fn fill(
        &mut self,
        prim: Option<Prim<'_>>,
        base: usize,
        surface: Surface,
        transform: &Transform,
    ) -> Result<()> {
        let Surface { doubles, channels, skin } = surface;
        let Some(data) = channels else { return Ok(()) };
        let vertices = Vertices::new(&self.topology, self.positions.len() - base, &data);
        if u32::try_from(base + vertices.len()).is_err() {
            let message = "the buffers would hold more vertices than 32-bit indices can number";
            return Err(Error::new(ErrorKind::Limit, message));
        }
        self.cut_faces(prim, &vertices, base, transform.is_mirroring());

        self.source_points.extend(vertices.origins().map(|origin| origin.point));
        match doubles {
            Some(points) => self.place_doubles(base, &points, transform),
            None => self.place_floats(base, transform),
        }
        let turn = transform.normal_map();
        match skin {
            Some(skin) => {
                extend(&mut self.normals, base, &vertices, data.normals, [0.0; 3]);
                for (normal, &point) in self.normals.iter_mut().zip(&self.source_points).skip(base)
                {
                    *normal = turn(skin.normal(point as usize, *normal));
                }
            }
            None => {
                let normals = data.normals.map(|normals| normals.map(turn));
                extend(&mut self.normals, base, &vertices, normals, [0.0; 3]);
            }
        }
        extend(&mut self.texcoords, base, &vertices, data.texcoords, [0.0; 2]);
        extend(&mut self.colors, base, &vertices, data.colors, Self::DEFAULT_COLOR);
        self.more_texcoords.resize(data.more_texcoords.len(), Vec::new());
        for (channel, values) in self.more_texcoords.iter_mut().zip(data.more_texcoords) {
            extend(channel, base, &vertices, Some(values), [0.0; 2]);
        }
        Ok(())
    }

    /// Makes the positions from `base` on, which are a mesh's points, those of its vertices.
    fn place_floats(&mut self, base: usize, transform: &Transform) {
        for &point in &self.source_points[self.positions.len()..] {
            self.positions.push(self.positions[base + point as usize]);
        }
        if *transform != Transform::IDENTITY {
            let place = |point: &mut [f32; 3]| {
                *point = DVec3::from(transform.point(*point)).as_vec3().into()
            };
            self.positions[base..].iter_mut().for_each(place);
        }
        if !self.double_positions.is_empty() {
            self.widen_positions();
        }
    }

    /// The same from `points`, which are rounded only after they have been moved.
    fn place_doubles(&mut self, base: usize, points: &[[f64; 3]], transform: &Transform) {
        self.positions.truncate(base);
        self.widen_positions();
        let is_moved = *transform != Transform::IDENTITY;
        for point in self.source_points[base..].iter().map(|&point| points[point as usize]) {
            let position = if is_moved { transform.double_point(point) } else { point };
            self.double_positions.push(position);
            self.positions.push(DVec3::from(position).as_vec3().into());
        }
    }

    /// Gives every position that lacks one its double.
    fn widen_positions(&mut self) {
        let floats = &self.positions[self.double_positions.len()..];
        self.double_positions.extend(floats.iter().map(|position| position.map(f64::from)));
    }

    fn cut_faces(
        &mut self,
        prim: Option<Prim<'_>>,
        vertices: &Vertices,
        base: usize,
        is_mirrored: bool,
    ) {
        let Self { topology, triangles, source_faces, .. } = self;
        let corners = vertices.of_corners(topology);
        let (second, third) =
            if topology.is_left_handed() == is_mirrored { (1, 2) } else { (2, 1) };
        let most =
            topology.face_counts().iter().map(|&count| count.saturating_sub(2) as usize).sum();
        triangles.reserve(most);
        source_faces.reserve(most);
        let mut triangulator = Triangulator::default();
        for face in topology.drawn_faces() {
            if (face.number + 1).is_multiple_of(FACES_PER_CHECKPOINT) {
                prim.inspect(|prim| prim.stage().loader().pass_checkpoint());
            }
            for triangle in triangulator.cut(&self.positions[base..], face.points) {
                let vertex =
                    |at: usize| base as u32 + corners[face.first_corner + triangle[at] as usize];
                triangles.push([vertex(0), vertex(second), vertex(third)]);
                source_faces.push(face.number as u32);
            }
        }
    }
}

/// Adds a mesh to one channel, which stays empty until some mesh has values for it.
fn extend<const N: usize>(
    channel: &mut Vec<[f32; N]>,
    base: usize,
    vertices: &Vertices,
    values: Option<Spread<N>>,
    filler: [f32; N],
) {
    if let Some(values) = values {
        channel.resize(base, filler);
        channel.extend(vertices.origins().map(|origin| values.at(origin)));
    } else if !channel.is_empty() {
        channel.resize(base + vertices.len(), filler);
    }
}
