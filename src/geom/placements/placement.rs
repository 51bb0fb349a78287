//! One appearance of one piece of geometry.

use crate::geom::primvar::Holder;
use crate::geom::{Mesh, Points, Transform};
use crate::stage::Prim;
use crate::types::Path;

/// Something that is drawn.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Geometry<'a> {
    /// A mesh.
    Mesh(Mesh<'a>),
    /// A point cloud.
    Points(Points<'a>),
    /// Any other `Gprim`: curves, an implicit shape such as a `Sphere`, a volume.
    Other(Prim<'a>),
}

/// A piece of [`Geometry`] at one place in the world, as [`Placements`](super::Placements) yields
/// it.
#[derive(Clone, Debug)]
pub struct Placement<'a> {
    pub(super) holder: Holder<'a>,
    pub(super) id: usize,
    pub(super) is_instanced: bool,
    pub(super) context: Context<'a>,
}

impl<'a> Placement<'a> {
    /// What is drawn. All instances give the same prim, that of the first.
    pub fn geometry(&self) -> Geometry<'a> {
        match self.holder.prim {
            prim if prim.is_a("Mesh") => Geometry::Mesh(Mesh(self.holder)),
            prim if prim.is_a("Points") => Geometry::Points(Points(self.holder)),
            prim => Geometry::Other(prim),
        }
    }

    /// The prim of the [`geometry`](Self::geometry).
    pub fn prim(&self) -> Prim<'a> {
        self.holder.prim
    }

    /// A number that is the same for the placements of one traversal that share their geometry.
    /// The numbers start at 0 and are close together, so they can index a `Vec`.
    pub fn geometry_id(&self) -> usize {
        self.id
    }

    /// Whether the geometry lies in a prototype. Only then can it come again.
    pub fn is_instanced(&self) -> bool {
        self.is_instanced
    }

    /// The transform from the geometry's own space to world space.
    pub fn transform(&self) -> &Transform {
        &self.context.transform
    }

    /// The display colour that this instance gives to geometry without one of its own.
    pub fn color(&self) -> Option<[f32; 3]> {
        self.context.color
    }

    /// The path of the geometry under this native instance, which is where to look for its
    /// material. The instances of a `PointInstancer` all have the path in their prototype.
    pub fn path(&self) -> Path {
        self.context.rename(self.prim().path())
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
