//! A mesh or a chunk of a cloud, from the buffers that it was read into to its Python class.

use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::geom::{Placement, Transform};

pub(super) struct Drawn {
    /// Its name in `usda_stream._geometry`.
    pub(super) class: &'static str,
    pub(super) path: String,
    pub(super) instance: Option<usize>,
    pub(super) geometry_id: usize,
    pub(super) transform: Transform,
    pub(super) color: Option<[f32; 3]>,
    pub(super) positions: Positions,
    pub(super) channels: Vec<(&'static str, Channel)>,
}

pub(super) enum Positions {
    Floats(Vec<[f32; 3]>),
    Doubles(Vec<[f64; 3]>),
}

/// An array beside the positions. An empty one is `None` in Python.
pub(super) enum Channel {
    Floats(Vec<f32>),
    Pairs(Vec<[f32; 2]>),
    Triples(Vec<[f32; 3]>),
    Triangles(Vec<[u32; 3]>),
    Ids(Vec<i64>),
}

impl Drawn {
    /// One with no channels yet. There are `doubles` if its points are authored as such.
    pub(super) fn new(
        class: &'static str,
        placement: &Placement<'_>,
        floats: &[[f32; 3]],
        doubles: &[[f64; 3]],
    ) -> Self {
        Self {
            class,
            path: placement.path().to_string(),
            instance: placement.point_instance().map(|it| it.index()),
            geometry_id: placement.geometry_id(),
            transform: *placement.transform(),
            color: placement.color(),
            positions: match doubles {
                [] => Positions::Floats(floats.to_vec()),
                _ => Positions::Doubles(doubles.to_vec()),
            },
            channels: Vec::new(),
        }
    }

    pub(super) fn into_python(self, py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
        let fields = PyDict::new(py);
        fields.set_item("path", self.path)?;
        fields.set_item("instance", self.instance)?;
        fields.set_item("geometry_id", self.geometry_id)?;
        fields.set_item("transform", matrix(py, &self.transform)?)?;
        fields.set_item("color", self.color.map(<(f32, f32, f32)>::from))?;
        match self.positions {
            Positions::Floats(all) => fields.set_item("positions", rows(py, all)?)?,
            Positions::Doubles(all) => fields.set_item("positions", rows(py, all)?)?,
        }
        for (name, channel) in self.channels {
            let array = match channel {
                Channel::Floats(all) => PyArray1::from_vec(py, all).into_any(),
                Channel::Pairs(all) => rows(py, all)?.into_any(),
                Channel::Triples(all) => rows(py, all)?.into_any(),
                Channel::Triangles(all) => rows(py, all)?.into_any(),
                Channel::Ids(all) => PyArray1::from_vec(py, all).into_any(),
            };
            fields.set_item(name, (array.len()? > 0).then_some(array))?;
        }
        py.import("usda_stream._geometry")?.call_method(self.class, (), Some(&fields))
    }
}

impl Positions {
    pub(super) fn transform(&mut self, by: &Transform) {
        match self {
            Self::Floats(all) => {
                all.iter_mut().for_each(|it| *it = by.point(*it).map(|x| x as f32))
            }
            Self::Doubles(all) => all.iter_mut().for_each(|it| *it = by.double_point(*it)),
        }
    }
}

pub(super) fn rows<T: numpy::Element, const WIDTH: usize>(
    py: Python<'_>,
    rows: Vec<[T; WIDTH]>,
) -> PyResult<Bound<'_, PyArray2<T>>> {
    let shape = [rows.len(), WIDTH];
    PyArray1::from_vec(py, rows.into_flattened()).reshape(shape)
}

pub(super) fn matrix<'py>(
    py: Python<'py>,
    transform: &Transform,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    rows(py, transform.rows().to_vec())
}
