//! A mesh as it is authored.

use super::primvar::Holder;
use super::read::{Field, authored_token};
use super::{Primvar, Topology};
use crate::error::Result;
use crate::stage::{Predicate, Prim};
use crate::types::{Role, TimeCode, Token, ValueType};

/// A `Mesh` prim at one time. It holds no numbers: each method reads what it returns.
///
/// For triangles, give it to [`MeshBuffers`](super::MeshBuffers). A subdivision surface is its
/// control mesh.
///
/// ```
/// use usda_stream::geom::Mesh;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let flag = Mesh::new(stage.prim(&"/World/Flag".parse()?).unwrap(), 12.0).unwrap();
/// let mut points = Vec::new();
/// assert_eq!(flag.points_into(&mut points)?, 10);
/// assert_eq!(flag.topology()?.face_counts(), [4, 4, 5]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Mesh<'a>(pub(super) Holder<'a>);

impl<'a> Mesh<'a> {
    /// `prim` at `time`, if it is a mesh.
    pub fn new(prim: Prim<'a>, time: impl Into<TimeCode>) -> Option<Self> {
        prim.is_a("Mesh").then_some(Self(Holder { prim, time: time.into(), boundary: None }))
    }

    /// The prim.
    pub fn prim(&self) -> Prim<'a> {
        self.0.prim
    }

    /// The time.
    pub fn time(&self) -> TimeCode {
        self.0.time
    }

    /// Appends the points, in the mesh's own space, and returns how many there are.
    ///
    /// # Errors
    ///
    /// If `points` cannot be read as triples of floating-point numbers.
    pub fn points_into(&self, out: &mut Vec<[f32; 3]>) -> Result<usize> {
        let start = out.len();
        self.0.field("points")?.map(|points| points.append_floats(out)).transpose()?;
        Ok(out.len() - start)
    }

    /// The faces. There are none if the points, the counts or the indices are missing.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Geometry`](crate::ErrorKind::Geometry), with the attribute and the element, if
    /// a count is negative, the counts do not add up or an index names no point.
    pub fn topology(&self) -> Result<Topology> {
        let mut topology = Topology::default();
        topology.read(&self.0, self.count("points")?, &mut Vec::new()).map(|()| topology)
    }

    fn count(&self, name: &str) -> Result<usize> {
        self.0.field(name)?.map_or(Ok(0), |field| field.count())
    }

    /// Whether the backs of the faces are drawn too.
    ///
    /// # Errors
    ///
    /// If `doubleSided` cannot be read as a `bool`.
    pub fn is_double_sided(&self) -> Result<bool> {
        self.0.field("doubleSided")?.map_or(Ok(false), |field| field.value.decode())
    }

    /// `primvars:NAME`, the mesh's own or inherited. A mesh from a [`Placement`](super::Placement)
    /// inherits only what all its instances have in common.
    ///
    /// # Errors
    ///
    /// As [`Primvar::find`].
    pub fn primvar(&self, name: &str) -> Result<Option<Primvar<'a>>> {
        self.0.primvar(name)
    }

    /// `primvars:normals`, or else `normals`.
    ///
    /// # Errors
    ///
    /// As [`Primvar::find`].
    pub fn normals(&self) -> Result<Option<Primvar<'a>>> {
        self.0.built_in("normals")
    }

    /// The first primvar of `st`, `st0`, `st_0`, `UVMap` and `uv`, or else of type `texCoord2`,
    /// among those that have two components.
    ///
    /// # Errors
    ///
    /// As [`Primvar::find`].
    pub fn texcoords(&self) -> Result<Option<Primvar<'a>>> {
        self.find_texcoords(|width| width == 2)
    }

    /// As `texcoords`, but failing those, one of three components, or one of any other type, of
    /// which the user has to be told.
    pub(super) fn any_texcoords(&self) -> Result<Option<Primvar<'a>>> {
        self.find_texcoords(|_| true)
    }

    fn find_texcoords(&self, takes_width: fn(usize) -> bool) -> Result<Option<Primvar<'a>>> {
        const USUAL: [&str; 5] = ["st", "st0", "st_0", "UVMap", "uv"];
        let mut candidates = Vec::new();
        for attribute in self.prim().authored_attributes() {
            let Some(name) = attribute.name().strip_prefix("primvars:") else { continue };
            let ty = attribute.value_type();
            let width = ty.map_or(0, ValueType::width);
            let is_typed = ty.is_some_and(|ty| ty.role() == Some(Role::TextureCoordinate));
            let rank = USUAL.iter().position(|&usual| usual == name);
            if let Some(rank) = rank.or(is_typed.then_some(USUAL.len()))
                && takes_width(width)
            {
                candidates.push(((width != 2, width != 3, rank), name.to_owned()));
            }
        }
        candidates.sort_by_key(|&(rank, _)| rank);
        candidates.iter().find_map(|(_, name)| self.primvar(name).transpose()).transpose()
    }

    /// The `GeomSubset` children that name faces.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Geometry`](crate::ErrorKind::Geometry) if an index names no face.
    pub fn subsets(&self) -> Result<Vec<Subset<'a>>> {
        let face_count = self.count("faceVertexCounts")?;
        let mut subsets = Vec::new();
        let predicate = Predicate::ALL.active(true).instance_proxies();
        for prim in self.prim().children_with(predicate).filter(|child| child.is_a("GeomSubset")) {
            let word = |name| authored_token(prim, name, TimeCode::DEFAULT);
            if word("elementType")?.is_some_and(|elements| elements != "face") {
                continue;
            }
            let mut faces = Vec::new();
            if let Some(indices) = Field::of(prim, "indices", self.time())? {
                indices.append(&mut faces)?;
                indices.check_indices(&faces, face_count, "faces")?;
            }
            let family = word("familyName")?.filter(|name| !name.is_empty());
            subsets.push(Subset { prim, family: family.map(|name| Token::new(&name)), faces });
        }
        Ok(subsets)
    }
}

/// Some of the faces of a [`Mesh`], most often to give them a material of their own.
#[derive(Clone, Debug)]
pub struct Subset<'a> {
    prim: Prim<'a>,
    family: Option<Token>,
    faces: Vec<i32>,
}

impl<'a> Subset<'a> {
    /// The `GeomSubset` prim, of which [`bound_material`](super::bound_material) finds the material.
    pub fn prim(&self) -> Prim<'a> {
        self.prim
    }

    /// The family: `materialBind` for subsets that bind materials.
    pub fn family(&self) -> Option<&Token> {
        self.family.as_ref()
    }

    /// The numbers of the faces.
    pub fn faces(&self) -> &[u32] {
        bytemuck::cast_slice(&self.faces)
    }
}
