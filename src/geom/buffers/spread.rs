//! The values of one channel, laid over a mesh.

use crate::error::{Error, Result};
use crate::geom::PrimvarInterpolation::{self, Constant, FaceVarying, Uniform, Varying, Vertex};
use crate::geom::primvar::optional;
use crate::geom::{Primvar, Topology};

/// A place on a mesh, by every number that a primvar can go by.
#[derive(Clone, Copy, Default)]
pub(super) struct VertexOrigin {
    pub(super) point: u32,
    pub(super) face: u32,
    pub(super) corner: u32,
}

/// The channels of one mesh.
#[derive(Default)]
pub(super) struct MeshChannels {
    pub(super) normals: Option<Spread<3>>,
    pub(super) texcoords: Option<Spread<2>>,
    pub(super) more_texcoords: Vec<Spread<2>>,
    pub(super) colors: Option<Spread<3>>,
}

/// Values of `N` numbers, as many as their interpolation calls for.
#[derive(Clone)]
pub(super) struct Spread<const N: usize> {
    pub(super) values: Vec<[f32; N]>,
    pub(super) interpolation: PrimvarInterpolation,
}

impl<const N: usize> Spread<N> {
    pub(super) fn constant(value: [f32; N]) -> Self {
        Self { values: vec![value], interpolation: Constant }
    }

    /// The values of a primvar, as `decode` gives them, if it is there and fits the mesh.
    pub(super) fn read<'a>(
        primvar: Result<Option<Primvar<'a>>>,
        decode: fn(&Primvar<'a>) -> Result<Vec<[f32; N]>>,
        topology: &Topology,
        points: usize,
        warnings: &mut Vec<Error>,
    ) -> Option<Self> {
        let spread = primvar.and_then(|primvar| {
            let Some(primvar) = primvar else { return Ok(None) };
            let expected = match primvar.interpolation() {
                Constant => 1,
                Uniform => topology.face_counts().len(),
                Varying | Vertex => points,
                FaceVarying => topology.face_indices().len(),
            };
            let values = decode(&primvar)?;
            let interpolation = primvar.spread(values.len(), expected, warnings)?;
            Ok(interpolation.map(|interpolation| Self { values, interpolation }))
        });
        optional(spread, warnings)
    }

    /// Whether the faces around a point can differ in it.
    pub(super) fn can_split(&self) -> bool {
        matches!(self.interpolation, Uniform | FaceVarying)
    }

    #[inline]
    pub(super) fn at(&self, origin: VertexOrigin) -> [f32; N] {
        let index = match self.interpolation {
            Constant => 0,
            Uniform => origin.face,
            Varying | Vertex => origin.point,
            FaceVarying => origin.corner,
        };
        self.values[index as usize]
    }

    pub(super) fn map(mut self, change: impl Fn([f32; N]) -> [f32; N]) -> Self {
        self.values.iter_mut().for_each(|value| *value = change(*value));
        self
    }
}
