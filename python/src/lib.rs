//! The native part of the Python package `usda_stream`. It converts arguments and results, and leaves
//! all else to the library.
//!
//! Doc comments on classes and methods are their docstrings. `tools/stubs.py` copies them to `_native.pyi`.

mod arguments;
mod attributes;
mod convert;
mod edit;
mod errors;
mod events;
mod files;
mod held;
mod input;
mod iterator;
mod layer;
mod mapping;
mod output;
mod pieces;
mod reading;
mod repr;
mod resolver;
mod stage;
mod values;
mod work;

/// The native part of `usda_stream`. Import its names from there.
#[pyo3::pymodule]
mod _native {
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        attributes::{read_array, read_chunks},
        convert::{check, convert},
        edit::{PyEditTarget, PyLayerEditor, PySnapshot, PyStageEditor},
        events::{PyEvent, events},
        layer::{PyLayer, PySpec},
        pieces::{decode_elements, decode_samples, layout, split_array, split_samples},
        stage::{PyAttribute, PyOpinion, PyPrim, PyPrims, PyProperty, PyRelationship, PyStage},
        values::spline::PySpline,
    };

    #[pymodule_init]
    fn init(module: &Bound<'_, PyModule>) -> PyResult<()> {
        crate::work::disable_global_pool();
        module.add("__version__", env!("CARGO_PKG_VERSION"))
    }
}
