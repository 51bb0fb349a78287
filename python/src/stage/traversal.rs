//! Iterates over prims.

use pyo3::prelude::*;
use pyo3::types::PyDict;
use usda_stream::stage::{Predicate, Prim, Prims};

use super::PyPrim;
use crate::arguments::Keywords;
use crate::held::{Held, PrimRef, PrimsRef};
use crate::reading::Access;

type Demand = fn(Predicate, bool) -> Predicate;

/// Each keyword, with what is demanded if it is left out.
const DEMANDS: [(&str, Demand, Option<bool>); 7] = [
    ("active", Predicate::active, Some(true)),
    ("defined", Predicate::defined, Some(true)),
    ("loaded", Predicate::loaded, Some(true)),
    ("abstract", Predicate::abstract_, Some(false)),
    ("model", Predicate::model, None),
    ("group", Predicate::group, None),
    ("instance", Predicate::instance, None),
];

pub(super) fn predicate(options: Option<&Bound<'_, PyDict>>) -> PyResult<Predicate> {
    Keywords::read(options, |keywords| {
        let mut predicate = Predicate::ALL;
        for (name, demand, default) in DEMANDS {
            let is_given = options.map_or(Ok(false), |it| it.contains(name))?;
            let wanted = if is_given { keywords.take(name)? } else { default };
            predicate = wanted.into_iter().fold(predicate, demand);
        }
        let enters_instances = keywords.take("instance_proxies")?.unwrap_or(false);
        Ok(if enters_instances { predicate.instance_proxies() } else { predicate })
    })
}

/// An iterator of prims, depth first.
#[pyclass(name = "Prims", module = "usda_stream")]
pub(crate) struct PyPrims {
    prims: Held<PrimsRef<'static>>,
    access: Access,
}

impl PyPrims {
    pub(super) fn new(start: &PyPrim, walk: impl for<'a> FnOnce(Prim<'a>) -> Prims<'a>) -> Self {
        Self {
            prims: start.prim.map_project_cloned(|it, _| PrimsRef(walk(it.0), None)),
            access: start.access,
        }
    }
}

#[pymethods]
impl PyPrims {
    /// Leaves out all that is below the last prim.
    fn skip_children(&mut self) {
        self.prims.with_mut(|it| it.0.skip_children());
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__(&mut self) -> Option<PyPrim> {
        self.prims.with_mut(|it| it.1 = it.0.next());
        let prim = self.prims.try_map_project_cloned(|it, _| it.1.map(PrimRef).ok_or(()));
        Some(PyPrim { prim: prim.ok()?, access: self.access })
    }

    fn __repr__(&self) -> &'static str {
        "<iterator of prims>"
    }
}
