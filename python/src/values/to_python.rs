//! A decoded value as a Python object.

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyTuple};
use usda_stream::asset::decode_file_path;
use usda_stream::{
    AssetPath, Dictionary, LayerOffset, ListOp, Numbers, Path, Reference, Scalar, Value,
};

use super::arrays::{self, with_number};
use super::class;
use super::spline::PySpline;
use crate::errors::usage;

type Object<'py> = PyResult<Bound<'py, PyAny>>;

pub(crate) fn to_python<'py>(py: Python<'py>, value: &Value) -> Object<'py> {
    let text = |text: &str| text.into_bound_py_any(py);
    let path = |path: &Path| text(&path.to_string());
    match value {
        Value::Block => class(py, "Block")?.getattr("VALUE"),
        Value::AnimationBlock => class(py, "Block")?.getattr("ANIMATION"),
        Value::Numbers(it) => numbers(py, it),
        Value::String(it) | Value::PathExpression(it) => text(it),
        Value::Strings(all) | Value::PathExpressions(all) => list(py, all, |it| text(it)),
        Value::Token(it) => text(it),
        Value::Tokens(all) => list(py, all, |it| text(it)),
        Value::Asset(it) => asset_path(py, it),
        Value::Assets(all) => list(py, all, |it| asset_path(py, it)),
        Value::Path(it) => it.as_ref().map_or_else(|| text(""), path),
        Value::Dictionary(entries) => dictionary(py, entries).map(Bound::into_any),
        Value::Specifier(it) => text(it.as_str()),
        Value::TokenListOp(edits) => list_op(py, edits, |it| text(it)),
        Value::IntListOp(edits) => list_op(py, edits, |it| it.into_bound_py_any(py)),
        Value::PathListOp(edits) => list_op(py, edits, path),
        Value::ReferenceListOp(edits) => list_op(py, edits, |it| reference(py, it)),
        Value::UnknownListOp(edits) => list_op(py, edits, |it| class(py, "Verbatim")?.call1((it,))),
        Value::SubLayers(all) => list(py, all, |(asset, by)| {
            (asset_path(py, asset)?, offset(py, *by)?).into_bound_py_any(py)
        }),
        Value::Relocates(all) => list(py, all, |(from, to)| {
            (path(from)?, to.as_ref().map(Path::to_string)).into_bound_py_any(py)
        }),
        Value::Spline(it) => PySpline((**it).clone()).into_bound_py_any(py),
        Value::ArrayEdit(it) | Value::Unknown(it) => class(py, "Verbatim")?.call1((it,)),
        other => Err(usage(format!("{other:?} has no form in Python")).into()),
    }
}

/// Dictionaries nest as deep as a file likes, so this does not recurse.
pub(crate) fn dictionary<'py>(
    py: Python<'py>,
    entries: &Dictionary,
) -> PyResult<Bound<'py, PyDict>> {
    let outermost = PyDict::new(py);
    let mut unfilled = vec![(outermost.clone(), entries)];
    while let Some((dict, entries)) = unfilled.pop() {
        for (key, value) in entries.iter() {
            let Value::Dictionary(entries) = value else {
                dict.set_item(key, to_python(py, value)?)?;
                continue;
            };
            let inner = PyDict::new(py);
            dict.set_item(key, &inner)?;
            unfilled.push((inner, entries));
        }
    }
    Ok(outermost)
}

/// One number is Python's own. Anything more is an array.
fn numbers<'py>(py: Python<'py>, numbers: &Numbers) -> Object<'py> {
    let ty = numbers.value_type();
    if !ty.is_array() && ty.width() == 1 {
        return single(py, numbers);
    }
    if let (Scalar::Half, Some(floats)) = (ty.scalar(), numbers.as_slice::<f32>()) {
        return arrays::from_vec(py, floats.iter().copied().map(half::f16::from_f32).collect(), ty);
    }
    with_number!(ty, T => arrays::from_vec(py, numbers.as_slice::<T>().unwrap_or_default().to_vec(), ty))
}

fn single<'py>(py: Python<'py>, number: &Numbers) -> Object<'py> {
    macro_rules! first_of {
        ($($rust:ty),*) => {$(
            if let Some(&[number]) = number.as_slice::<$rust>() {
                return number.into_bound_py_any(py);
            }
        )*};
    }
    first_of!(f32, f64, i32, bool, u8, u32, i64, u64);
    Err(usage(format!("a `{}` has no form in Python", number.value_type())).into())
}

fn list<'py, T>(py: Python<'py>, items: &[T], convert: impl Fn(&T) -> Object<'py>) -> Object<'py> {
    PyList::new(py, items.iter().map(convert).collect::<PyResult<Vec<_>>>()?).map(Bound::into_any)
}

fn list_op<'py, T>(
    py: Python<'py>,
    edits: &ListOp<T>,
    convert: impl Fn(&T) -> Object<'py>,
) -> Object<'py> {
    let lists = PyDict::new(py);
    if edits.is_explicit() {
        lists.set_item("explicit", PyTuple::empty(py))?;
    }
    for (position, items) in edits.lists() {
        lists.set_item(position.keyword().unwrap_or("explicit"), list(py, items, &convert)?)?;
    }
    class(py, "ListOp")?.call((), Some(&lists))
}

fn asset_path<'py>(py: Python<'py>, asset: &AssetPath) -> Object<'py> {
    let resolved = asset.resolved().map(|it| decode_file_path(it).into_owned().into_os_string());
    class(py, "AssetPath")?.call1((asset.as_str(), resolved))
}

pub(crate) fn offset(py: Python<'_>, offset: LayerOffset) -> Object<'_> {
    class(py, "LayerOffset")?.call1((offset.offset(), offset.scale()))
}

fn reference<'py>(py: Python<'py>, it: &Reference) -> Object<'py> {
    let (path, data) = (it.path().map(Path::to_string), dictionary(py, it.custom_data())?);
    class(py, "Reference")?.call1((it.asset(), path, offset(py, it.offset())?, data))
}
