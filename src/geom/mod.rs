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
//! | A point cloud of any size | [`Points`] |
//! | The transform of one prim | [`TransformCache`] |
//! | The box around a subtree | [`Placements::bounds`] |
//! | The material of a prim | [`bound_material`] |

mod bounds;
mod buffers;
mod channels;
mod collection;
mod material;
mod mesh;
mod placements;
mod points;
mod primvar;
mod read;
mod topology;
mod transform;
mod transform_cache;
mod triangulate;
mod xform_ops;

pub use bounds::Bounds;
pub use buffers::MeshBuffers;
pub use channels::Channels;
pub use material::bound_material;
pub use mesh::{Mesh, Subset};
pub use placements::{Geometry, Placement, Placements, PointInstance, Purpose};
pub use points::{PointChunk, PointReader, Points};
pub use primvar::{Primvar, PrimvarInterpolation};
pub use topology::Topology;
pub use transform::Transform;
pub use transform_cache::TransformCache;
