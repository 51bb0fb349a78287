//! A Python object as a value for an editor, which checks it further.

use numpy::{PyArrayDyn, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString, PyTuple};
use usda_stream::{
    AssetPath, Dictionary, Error, ErrorKind, LayerOffset, ListOp, ListPosition, Numbers, Path,
    Reference, Token, Value, ValueType,
};

use super::arrays::{self, with_number};
use super::class;
use super::spline::PySpline;
use crate::arguments::ScenePath;
use crate::errors::{Result, misfit};

/// How deep dictionaries may nest. It also ends one that contains itself.
const MOST_LEVELS: usize = 64;

const POSITIONS: [ListPosition; 6] = {
    use ListPosition::{Add, Append, Delete, Explicit, Prepend, Reorder};
    [Explicit, Delete, Add, Prepend, Append, Reorder]
};

/// `object` as a value of the `declared` type, or with none as the type that it is nearest to.
pub(crate) fn from_python(object: &Bound<'_, PyAny>, declared: Option<ValueType>) -> Result<Value> {
    convert(object, declared, 0)
}

fn convert(object: &Bound<'_, PyAny>, declared: Option<ValueType>, level: usize) -> Result<Value> {
    let is_a = |name| object.is_instance(&class(object.py(), name)?);
    Ok(if is_a("Block")? {
        let hides_all = object.is(&class(object.py(), "Block")?.getattr("VALUE")?);
        if hides_all { Value::Block } else { Value::AnimationBlock }
    } else if let Ok(spline) = object.cast::<PySpline>() {
        spline.get().0.clone().into()
    } else if is_a("Verbatim")? {
        let text: String = object.getattr("text")?.extract()?;
        if declared.is_some() { Value::ArrayEdit(text) } else { Value::Unknown(text) }
    } else if let Some(ty) = declared.filter(|ty| ty.scalar().is_numeric()) {
        numbers(object, ty)?.into()
    } else if object.is_instance_of::<PyString>() {
        object.extract::<String>()?.into()
    } else if is_a("AssetPath")? {
        asset_path(object)?.into()
    } else if declared.is_none() && is_a("ListOp")? {
        list_op(object, level)?
    } else if let Ok(entries) = object.cast::<PyDict>() {
        dictionary(entries, level)?.into()
    } else if let Some(texts) = texts(object, declared)? {
        texts
    } else {
        let name: String = class(object.py(), "nearest_type")?.call1((object,))?.extract()?;
        let ty = ValueType::from_name(&name)
            .ok_or_else(|| misfit(format!("USD has no type `{name}`")))?;
        numbers(object, ty)?.into()
    })
}

fn numbers(object: &Bound<'_, PyAny>, ty: ValueType) -> Result<Numbers> {
    let py = object.py();
    with_number!(ty, T => {
        let form = (ty.name(), numpy::dtype::<T>(py), arrays::element_shape(ty), ty.is_array());
        let array = class(py, "as_numbers")?.call1((object, form.0, form.1, form.2, form.3))?;
        let array = array.cast_into::<PyArrayDyn<T>>().map_err(PyErr::from)?;
        Ok(Numbers::from_vec(ty, array.to_vec().map_err(PyErr::from)?)?)
    })
}

/// A list of strings, of asset paths, of sublayers or of relocates. `None` for anything else.
fn texts(object: &Bound<'_, PyAny>, declared: Option<ValueType>) -> Result<Option<Value>> {
    if declared.is_none()
        && !object.is_instance_of::<PyList>()
        && !object.is_instance_of::<PyTuple>()
    {
        return Ok(None);
    }
    let Ok(items) = object.extract::<Vec<Bound<'_, PyAny>>>() else { return Ok(None) };
    let asset_class = class(object.py(), "AssetPath")?;
    Ok(if let Ok(strings) = object.extract::<Vec<String>>() {
        Some(strings.into())
    } else if items.iter().any(|it| it.is_exact_instance(&asset_class)) {
        Some(items.iter().map(asset_path).collect::<PyResult<Vec<_>>>()?.into())
    } else if let Ok(moves) = object.extract::<Vec<(ScenePath, Option<ScenePath>)>>() {
        Some(Value::Relocates(
            moves.into_iter().map(|(from, to)| (from.0, to.map(|it| it.0))).collect(),
        ))
    } else if let Ok(layers) = object.extract::<Vec<(Bound<'_, PyAny>, Offset)>>() {
        let layers = layers.iter().map(|(asset, offset)| Ok((asset_path(asset)?, offset.0)));
        Some(Value::SubLayers(layers.collect::<PyResult<_>>()?))
    } else {
        None
    })
}

fn asset_path(object: &Bound<'_, PyAny>) -> PyResult<AssetPath> {
    let text = object.extract::<String>().or_else(|_| object.getattr("path")?.extract())?;
    Ok(AssetPath::new(text))
}

fn dictionary(entries: &Bound<'_, PyDict>, level: usize) -> Result<Dictionary> {
    if level == MOST_LEVELS {
        return Err(Error::new(
            ErrorKind::Limit,
            format!("dictionaries nest deeper than {level} levels"),
        )
        .into());
    }
    let entry = |(key, value): (Bound<'_, PyAny>, Bound<'_, PyAny>)| {
        Ok((key.extract::<String>()?, convert(&value, None, level + 1)?))
    };
    entries.copy()?.iter().map(entry).collect()
}

/// The first item decides what they all are. A scene path starts with `/` or `.`, as no name does.
fn list_op(object: &Bound<'_, PyAny>, level: usize) -> Result<Value> {
    let mut lists = Vec::new();
    for position in POSITIONS {
        let items = object.getattr(position.keyword().unwrap_or("explicit"))?;
        let items = items.extract::<Option<Vec<Bound<'_, PyAny>>>>()?;
        lists.extend(
            items
                .filter(|it| position == ListPosition::Explicit || !it.is_empty())
                .map(|it| (position, it)),
        );
    }
    fn of<'py, T>(
        lists: &[(ListPosition, Vec<Bound<'py, PyAny>>)],
        item: impl Fn(&Bound<'py, PyAny>) -> Result<T>,
    ) -> Result<ListOp<T>> {
        lists.iter().try_fold(ListOp::new(), |edits, (position, items)| {
            Ok(edits.with(*position, items.iter().map(&item).collect::<Result<Vec<_>>>()?))
        })
    }
    let Some(first) = lists.iter().find_map(|(_, items)| items.first()) else {
        // In text an explicit list with no items is `None`, whatever its items would be.
        return Ok(if lists.is_empty() { ListOp::<Token>::new().into() } else { Value::Block });
    };
    Ok(match first.extract::<&str>() {
        Ok(text) if text.starts_with(['/', '.']) => {
            of::<Path>(&lists, |it| Ok(it.extract::<ScenePath>()?.0))?.into()
        }
        Ok(_) => of(&lists, |it| Ok(Token::new(it.extract()?)))?.into(),
        Err(_) if first.extract::<i64>().is_ok() => {
            of::<i64>(&lists, |it| Ok(it.extract()?))?.into()
        }
        Err(_) if first.is_instance(&class(object.py(), "Verbatim")?)? => {
            Value::UnknownListOp(Box::new(of(&lists, |it| Ok(it.getattr("text")?.extract()?))?))
        }
        Err(_) => of(&lists, |it| reference(it, level))?.into(),
    })
}

fn reference(object: &Bound<'_, PyAny>, level: usize) -> Result<Reference> {
    if let Ok(asset) = object.extract::<String>() {
        return Ok(Reference::new(asset));
    }
    if !object.is_instance(&class(object.py(), "Reference")?)? {
        return Err(misfit("expected a Reference or an asset path".into()));
    }
    let data = object.getattr("custom_data")?.cast_into().map_err(PyErr::from)?;
    let reference = Reference::new(object.getattr("asset")?.extract::<String>()?)
        .with_offset(object.getattr("offset")?.extract::<Offset>()?.0)
        .with_custom_data(dictionary(&data, level + 1)?);
    let path = object.getattr("path")?.extract::<Option<ScenePath>>()?;
    Ok(path.into_iter().fold(reference, |it, path| it.with_path(path.0)))
}

/// A `LayerOffset`.
pub(crate) struct Offset(pub(crate) LayerOffset);

impl FromPyObject<'_, '_> for Offset {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let number = |name| object.getattr(name)?.extract::<f64>();
        Ok(Self(LayerOffset::new(number("offset")?, number("scale")?)))
    }
}

/// A `Reference`, or just its asset path.
pub(crate) struct GivenReference(pub(crate) Reference);

impl FromPyObject<'_, '_> for GivenReference {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(Self(reference(&object, 0)?))
    }
}
