//! Meshes, point clouds, transforms and instancing: what a stage draws, as numbers.
//!
//! This puts every triangle of a scene, in world space, into buffers that a GPU can take:
//!
//! ```
//! use usda_stream::geom::{MeshBuffers, Placements};
//! use usda_stream::stage::Stage;
//!
//! let stage = Stage::open("examples/scene.usda")?;
//! let mut buffers = MeshBuffers::new();
//! for placement in Placements::new(stage.root(), 0.0) {
//!     buffers.append_placement(&placement?)?;
//! }
//! assert_eq!(buffers.triangles().len(), 151);
//! assert_eq!(buffers.normals().len(), buffers.positions().len());
//! # Ok::<(), usda_stream::Error>(())
//! ```
//!
//! | To get | Use |
//! | --- | --- |
//! | Everything that is drawn, with its transform | [`Placements`] |
//! | Triangles | [`MeshBuffers`] |
//! | A mesh as authored | [`Mesh`], [`Primvar`] |
//! | A point cloud of any size | [`Points`], [`Splats`] |
//! | Spheres, cubes and capsules | [`Shape`], [`Placements::shapes`] |
//! | Curves | [`Polylines`] |
//! | Skinned and moving geometry | [`Placements::posed`] |
//! | A scene with prims hidden, moved or deformed | [`Filter`], [`MatchUnits`] |
//! | The transform of one prim | [`TransformCache`] |
//! | The box around a subtree | [`Placements::bounds`] |
//! | The material of a prim | [`bound_material`], [`PreviewSurface`] |

mod bounds;
mod buffers;
mod channels;
mod collection;
mod curves;
mod deformation;
mod filter;
mod material;
mod mesh;
mod motion;
mod placements;
mod points;
mod primvar;
mod read;
mod shape;
mod skel;
mod splats;
mod tet_mesh;
mod topology;
mod transform;
mod transform_cache;
mod triangulate;
mod xform_ops;

pub use bounds::Bounds;
pub use buffers::MeshBuffers;
pub use channels::Channels;
pub use curves::Polylines;
pub use filter::{Filter, FilteredPrim, MatchUnits};
pub use material::{
    ColorSpace, PreviewSurface, SurfaceInput, Texture, TextureChannel, TextureWrap, bound_material,
};
pub use mesh::{Mesh, Subset};
pub use placements::{Geometry, Placement, Placements, PointInstance, Purpose};
pub use points::{PointChunk, PointReader, Points};
pub use primvar::{Primvar, PrimvarInterpolation};
pub use shape::{Axis, Shape};
pub use splats::{SplatChunk, SplatReader, Splats};
pub use topology::Topology;
pub use transform::Transform;
pub use transform_cache::TransformCache;
#[cfg(feature = "export")]
pub(crate) use {
    buffers::MaterialPrimvars, filter::FilterChain, material::Bindings, placements::Node,
    read::has_authored_value, transform::nearest_rotation,
};
