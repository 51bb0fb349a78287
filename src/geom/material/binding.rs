//! Which material is bound to a prim.

use crate::error::Result;
use crate::geom::collection::Collections;
use crate::stage::{Prim, Property, Relationship};
use crate::types::Path;

const BY_COLLECTION: &str = "material:binding:collection";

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
/// If the answer depends on a `membershipExpression` that OpenUSD cannot evaluate either, such as
/// one with an unknown predicate: [`ErrorKind::Invalid`](crate::ErrorKind::Invalid).
/// [`ErrorKind::Limit`](crate::ErrorKind::Limit) if cycles of references between such expressions
/// unfold to more than 10,000 steps.
pub fn bound_material(prim: Prim<'_>, purpose: Option<&str>) -> Result<Option<Path>> {
    Bindings::default().material(prim, purpose)
}

/// Finds the materials of many prims. Asked in the order of a traversal, it reads the bindings of
/// each ancestor once, and each collection once.
#[derive(Default)]
pub(crate) struct Bindings<'a> {
    /// The last prim and its ancestors from the top down, each with its bindings by collection.
    lineage: Vec<(Prim<'a>, Vec<Relationship<'a>>)>,
    collections: Collections,
}

impl<'a> Bindings<'a> {
    /// As [`bound_material`].
    pub(crate) fn material(
        &mut self,
        prim: Prim<'a>,
        purpose: Option<&str>,
    ) -> Result<Option<Path>> {
        self.move_to(prim);
        match purpose.map(|purpose| self.bound_for(prim, Some(purpose))).transpose()? {
            Some(Some(material)) => Ok(Some(material)),
            _ => self.bound_for(prim, None),
        }
    }

    fn move_to(&mut self, prim: Prim<'a>) {
        let mut prims = Vec::from_iter(prim.lineage());
        prims.reverse();
        let kept =
            self.lineage.iter().zip(&prims).take_while(|(known, prim)| known.0 == **prim).count();
        self.lineage.truncate(kept);
        self.lineage.extend(prims[kept..].iter().map(|&binder| {
            let properties = binder.properties_in(BY_COLLECTION).into_iter();
            (binder, properties.filter_map(Property::as_relationship).collect())
        }));
    }

    fn bound_for(&mut self, prim: Prim<'a>, purpose: Option<&str>) -> Result<Option<Path>> {
        let suffix = purpose.map(|purpose| format!(":{purpose}")).unwrap_or_default();
        let direct = format!("material:binding{suffix}");
        let mut winner = None;
        for (binder, by_collection) in self.lineage.iter().rev() {
            let by_collection = by_collection.iter().filter_map(|&binding| {
                // With one more part, the name is that of a binding for some purpose.
                let name = binding.name()[BY_COLLECTION.len()..]
                    .strip_prefix(&suffix)?
                    .strip_prefix(':')?;
                (!name.contains(':')).then_some((binding, true))
            });
            let directly = binder.relationship(&direct).map(|binding| (binding, false));
            for (binding, is_by_collection) in by_collection.chain(directly) {
                if (winner.is_none() || overrides_descendants(&binding)?)
                    && let Some(material) =
                        material_for(prim, &binding, is_by_collection, &mut self.collections)?
                {
                    winner = Some(material);
                    break;
                }
            }
        }
        Ok(winner)
    }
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
    collections: &mut Collections,
) -> Result<Option<Path>> {
    let targets =
        if is_by_collection { binding.targets()? } else { binding.forwarded_targets()? };
    Ok(match &targets[..] {
        [material] if !is_by_collection && material.is_prim() => Some(material.clone()),
        [members, material] | [material, members]
            if is_by_collection && members.is_property() && material.is_prim() =>
        {
            collections.contains(members, prim)?.then(|| material.clone())
        }
        _ => None,
    })
}
