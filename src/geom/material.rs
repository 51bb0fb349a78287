//! Which material is bound to a prim.

use super::collection;
use crate::error::Result;
use crate::stage::{Prim, Property, Relationship};
use crate::types::Path;

/// The path of the material that is bound to `prim`: directly, through an ancestor or through a
/// collection, with `bindMaterialAs` honoured.
///
/// A `purpose` such as `"preview"` or `"full"` prefers the bindings made for it. Whether there is a
/// material at the path is not checked.
///
/// ```
/// use usda_stream::geom::bound_material;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let top = stage.prim(&"/World/Table/Top".parse()?).unwrap();
/// assert_eq!(bound_material(top, None)?.unwrap().to_string(), "/World/Varnish");
/// # Ok::<(), usda_stream::Error>(())
/// ```
///
/// # Errors
///
/// [`ErrorKind::Unsupported`](crate::ErrorKind::Unsupported) if the answer depends on a collection
/// that is defined by a `membershipExpression`.
pub fn bound_material(prim: Prim<'_>, purpose: Option<&str>) -> Result<Option<Path>> {
    match purpose.map(|purpose| bound_for(prim, Some(purpose))).transpose()? {
        Some(Some(material)) => Ok(Some(material)),
        _ => bound_for(prim, None),
    }
}

fn bound_for(prim: Prim<'_>, purpose: Option<&str>) -> Result<Option<Path>> {
    let suffix = purpose.map(|purpose| format!(":{purpose}")).unwrap_or_default();
    let direct = format!("material:binding{suffix}");
    let namespace = format!("material:binding:collection{suffix}");
    let mut winner = None;
    for binder in std::iter::successors(Some(prim), |prim| prim.parent()) {
        let by_collection = binder.properties_in(&namespace).into_iter().filter_map(|property| {
            let Property::Relationship(binding) = property else { return None };
            // With one more part, the name is that of a binding for some purpose.
            let name = binding.name().strip_prefix(&namespace)?.strip_prefix(':')?;
            (!name.contains(':')).then_some((binding, true))
        });
        let directly = binder.relationship(&direct).map(|binding| (binding, false));
        for (binding, is_by_collection) in by_collection.chain(directly) {
            if (winner.is_none() || overrides_descendants(&binding)?)
                && let Some(material) = material_for(prim, &binding, is_by_collection)?
            {
                winner = Some(material);
                break;
            }
        }
    }
    Ok(winner)
}

fn overrides_descendants(binding: &Relationship<'_>) -> Result<bool> {
    let strength = binding.metadata("bindMaterialAs")?;
    Ok(strength.is_some_and(|word| word.as_str() == Some("strongerThanDescendants")))
}

/// The material of a binding that is well formed and applies to `prim`.
fn material_for(
    prim: Prim<'_>,
    binding: &Relationship<'_>,
    is_by_collection: bool,
) -> Result<Option<Path>> {
    let targets =
        if is_by_collection { binding.targets()? } else { binding.forwarded_targets()? };
    Ok(match &targets[..] {
        [material] if !is_by_collection && material.is_prim() => Some(material.clone()),
        [members, material] | [material, members]
            if is_by_collection && members.is_property() && material.is_prim() =>
        {
            collection::contains(members, prim)?.then(|| material.clone())
        }
        _ => None,
    })
}
