//! Which data to read besides positions.

/// What to read besides positions. What is not asked for is never decoded, and splits no vertex.
///
/// ```
/// use usda_stream::geom::{Channels, MeshBuffers};
///
/// let for_physics = MeshBuffers::with_channels(Channels::NONE);
/// let for_lighting = MeshBuffers::with_channels(Channels::ALL.texcoords(false));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Channels {
    pub(super) normals: bool,
    pub(super) computed_normals: bool,
    pub(super) texcoords: bool,
    pub(super) colors: bool,
    pub(super) widths: bool,
    pub(super) ids: bool,
}

impl Channels {
    /// Positions alone.
    pub const NONE: Self = Self::every(false);

    /// Everything below. This is the default.
    pub const ALL: Self = Self::every(true);

    const fn every(on: bool) -> Self {
        Self { normals: on, computed_normals: on, texcoords: on, colors: on, widths: on, ids: on }
    }

    /// `primvars:normals`, or else `normals`.
    #[must_use]
    pub const fn normals(self, normals: bool) -> Self {
        Self { normals, ..self }
    }

    /// Whether a mesh that lacks the normals asked for gets them from its faces: smooth ones for a
    /// subdivision surface, flat ones if `subdivisionScheme` is `none` or `bilinear`.
    #[must_use]
    pub const fn computed_normals(self, computed_normals: bool) -> Self {
        Self { computed_normals, ..self }
    }

    /// The texture coordinates of a mesh: see [`Mesh::texcoords`](super::Mesh::texcoords).
    #[must_use]
    pub const fn texcoords(self, texcoords: bool) -> Self {
        Self { texcoords, ..self }
    }

    /// `primvars:displayColor`.
    #[must_use]
    pub const fn colors(self, colors: bool) -> Self {
        Self { colors, ..self }
    }

    /// The diameters of the points of a cloud: `primvars:widths`, or else `widths`.
    #[must_use]
    pub const fn widths(self, widths: bool) -> Self {
        Self { widths, ..self }
    }

    /// The `ids` of the points of a cloud.
    #[must_use]
    pub const fn ids(self, ids: bool) -> Self {
        Self { ids, ..self }
    }
}

impl Default for Channels {
    fn default() -> Self {
        Self::ALL
    }
}
