//! One appearance of one piece of geometry.

use std::sync::Arc;

use super::lineage::Lineage;
use crate::error::Result;
use crate::geom::deformation::Deformation;
use crate::geom::primvar::Holder;
use crate::geom::{
    Channels, Mesh, PointReader, Points, Polylines, Shape, SplatReader, Splats, Transform,
};
use crate::stage::Prim;
use crate::types::Path;

/// Something that is drawn, as it is authored.
///
/// Without [`Placements::shapes`](super::Placements::shapes), all but meshes and points are `Other`.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Geometry<'a> {
    /// A mesh.
    Mesh(Mesh<'a>),
    /// A point cloud.
    Points(Points<'a>),
    /// Any other `Gprim`, such as a volume or a NURBS patch.
    Other(Prim<'a>),
    /// An implicit shape, such as a `Sphere`.
    Shape(Shape),
    /// A `TetMesh`, whose surface [`MeshBuffers`](crate::geom::MeshBuffers) takes from the placement.
    TetMesh(Prim<'a>),
    /// `BasisCurves`, for [`Placement::polylines`].
    Curves(Prim<'a>),
    /// Gaussian splats.
    Splats(Splats<'a>),
}

/// A piece of [`Geometry`] at one place in the world, as [`Placements`](super::Placements) yields
/// it.
///
/// What is read through the placement is posed and deformed as it is drawn: triangles with
/// [`MeshBuffers`](crate::geom::MeshBuffers), and the rest with
/// [`point_reader`](Self::point_reader), [`polylines`](Self::polylines) and
/// [`splat_reader`](Self::splat_reader).
#[derive(Clone, Debug)]
pub struct Placement<'a> {
    pub(in crate::geom) holder: Holder<'a>,
    pub(super) piece: Piece<'a>,
    pub(super) context: Context<'a>,
    pub(super) lineage: Option<Arc<Lineage<'a>>>,
}

/// What the placements of one piece of geometry have in common.
#[derive(Clone, Debug)]
pub(super) struct Piece<'a> {
    pub(super) id: usize,
    pub(super) is_shared: bool,
    pub(super) form: Form,
    pub(super) deformation: Deformation<'a>,
}

/// Which [`Geometry`] a prim is.
#[derive(Clone, Copy, Debug)]
pub(super) enum Form {
    Mesh,
    Points,
    Other,
    Shape(Shape),
    TetMesh,
    Curves,
    Splats,
}

impl Form {
    pub(super) fn of(holder: &Holder<'_>, takes_shapes: bool) -> Result<Self> {
        Ok(match holder.prim {
            prim if prim.is_a("Mesh") => Self::Mesh,
            prim if prim.is_a("Points") => Self::Points,
            _ if !takes_shapes => Self::Other,
            prim if prim.is_a("TetMesh") => Self::TetMesh,
            prim if prim.is_a("BasisCurves") => Self::Curves,
            prim if prim.is_a(Splats::SCHEMA) => Self::Splats,
            prim => Shape::new(prim, holder.time)?.map_or(Self::Other, Self::Shape),
        })
    }
}

impl<'a> Placement<'a> {
    /// What is drawn. All instances give the same prim, that of the first.
    pub fn geometry(&self) -> Geometry<'a> {
        match self.piece.form {
            Form::Mesh => Geometry::Mesh(Mesh(self.holder)),
            Form::Points => Geometry::Points(Points(self.holder)),
            Form::Other => Geometry::Other(self.prim()),
            Form::Shape(shape) => Geometry::Shape(shape),
            Form::TetMesh => Geometry::TetMesh(self.prim()),
            Form::Curves => Geometry::Curves(self.prim()),
            Form::Splats => Geometry::Splats(Splats(self.holder)),
        }
    }

    /// Starts to read a point cloud as it is drawn, in its own space. `None` for other geometry.
    ///
    /// # Errors
    ///
    /// As [`Points::reader`].
    pub fn point_reader(&self, channels: Channels) -> Result<Option<PointReader<'a>>> {
        let Geometry::Points(points) = self.geometry() else { return Ok(None) };
        points.open(channels, self.deformation()).map(Some)
    }

    /// The same for splats.
    ///
    /// # Errors
    ///
    /// As [`Splats::reader`].
    pub fn splat_reader(&self) -> Result<Option<SplatReader<'a>>> {
        let Geometry::Splats(splats) = self.geometry() else { return Ok(None) };
        splats.open(self.deformation()).map(Some)
    }

    /// Curves as they are drawn, in their own space. `None` for other geometry.
    ///
    /// A cubic segment becomes a quarter of `segments` lines, as if it were a quarter of a circle in
    /// [`MeshBuffers::segments`](crate::geom::MeshBuffers::segments).
    ///
    /// # Errors
    ///
    /// If the points cannot be read, or the counts are negative or call for more points.
    pub fn polylines(&self, channels: Channels, segments: u32) -> Result<Option<Polylines>> {
        let Geometry::Curves(_) = self.geometry() else { return Ok(None) };
        Polylines::read(&self.holder, self.deformation(), channels, segments).map(Some)
    }

    pub(in crate::geom) fn deformation(&self) -> &Deformation<'a> {
        &self.piece.deformation
    }

    /// The prim of the [`geometry`](Self::geometry).
    pub fn prim(&self) -> Prim<'a> {
        self.holder.prim
    }

    /// A number that is the same for the placements of one traversal that share their geometry.
    /// The numbers start at 0 and are close together, so they can index a `Vec`.
    pub fn geometry_id(&self) -> usize {
        self.piece.id
    }

    /// Whether the geometry lies in a prototype, or is a shape, which shares its id with all equal
    /// ones. Only then can it come again.
    pub fn is_instanced(&self) -> bool {
        self.piece.is_shared
    }

    /// The transform from the geometry's own space to world space.
    pub fn transform(&self) -> &Transform {
        &self.context.transform
    }

    /// The display colour that this instance gives to geometry without one of its own. For a
    /// shape it is also the shape's own.
    pub fn color(&self) -> Option<[f32; 3]> {
        self.context.color
    }

    /// The path of the geometry under this native instance, which is where to look for its
    /// material. The instances of a `PointInstancer` all have the path in their prototype.
    pub fn path(&self) -> Path {
        self.context.rename(self.prim().path())
    }

    /// The prim at [`path`](Self::path).
    pub(crate) fn prim_in_place(&self) -> Prim<'a> {
        let renamed =
            self.context.renaming.as_ref().and_then(|_| self.prim().stage().prim(&self.path()));
        renamed.unwrap_or(self.prim())
    }

    /// The innermost instance of a `PointInstancer` that this is part of.
    pub fn point_instance(&self) -> Option<PointInstance<'a>> {
        self.context.point_instance
    }
}

/// One instance of a `PointInstancer`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PointInstance<'a> {
    pub(super) instancer: Prim<'a>,
    pub(super) index: usize,
}

impl<'a> PointInstance<'a> {
    /// The `PointInstancer`.
    pub fn instancer(&self) -> Prim<'a> {
        self.instancer
    }

    /// The place of the instance in the instancer's arrays, such as `ids` and its primvars.
    pub fn index(&self) -> usize {
        self.index
    }
}

/// What an instance hands down to its contents.
#[derive(Clone, Debug, Default)]
pub(super) struct Context<'a> {
    pub(super) transform: Transform,
    pub(super) color: Option<[f32; 3]>,
    /// The native instance whose prims stand for the prototype, and the one that is meant.
    pub(super) renaming: Option<(Path, Path)>,
    pub(super) point_instance: Option<PointInstance<'a>>,
}

impl Context<'_> {
    pub(super) fn rename(&self, path: Path) -> Path {
        self.renaming.as_ref().and_then(|(from, to)| path.replace_prefix(from, to)).unwrap_or(path)
    }
}
