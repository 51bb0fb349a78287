//! Whether a collection holds a prim.

use crate::error::{Error, ErrorKind, Result};
use crate::geom::read::{Field, authored_token};
use crate::stage::Prim;
use crate::types::{FastMap, FastSet, Path, TimeCode};

/// What a collection says of one path.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Exclude,
    Include,
    IncludeSubtree,
}

/// The rules of the collections that have been asked.
#[derive(Default)]
pub(super) struct Collections(FastMap<Path, Result<FastMap<Path, Rule>>>);

impl Collections {
    /// Whether the collection at `collection`, such as `/World.collection:metal`, holds `prim`.
    pub(super) fn contains(&mut self, collection: &Path, prim: Prim<'_>) -> Result<bool> {
        let rules = self.0.entry(collection.clone()).or_insert_with(|| rules(collection, prim));
        let (rules, path) = (rules.as_ref().map_err(Error::clone)?, prim.path());
        let nearest = path.ancestors().find_map(|ancestor| {
            rules.get(ancestor).filter(|&&rule| rule != Rule::Include || *ancestor == path)
        });
        Ok(nearest.is_some_and(|&rule| rule != Rule::Exclude))
    }
}

/// The rules of a collection and, where it is silent, of the collections that it includes.
fn rules(collection: &Path, prim: Prim<'_>) -> Result<FastMap<Path, Rule>> {
    let (mut rules, mut seen) = (FastMap::default(), FastSet::default());
    let mut pending = vec![collection.clone()];
    while let Some(collection) = pending.pop() {
        let Some(owner) = prim.stage().prim(&collection.prim_path()) else { continue };
        if !seen.insert(collection.clone()) {
            continue;
        }
        let name = |part| format!("{}:{part}", collection.name());
        let word = |part| authored_token(owner, &name(part), TimeCode::DEFAULT);
        let targets =
            |part| owner.relationship(&name(part)).map_or(Ok(Vec::new()), |r| r.targets());
        let (mut includes, excludes) = (targets("includes")?, targets("excludes")?);
        if let Some(root) = Field::of(owner, &name("includeRoot"), TimeCode::DEFAULT)?
            && root.value.decode()?
        {
            includes.push(Path::root());
        }
        if includes.is_empty() && word("membershipExpression")?.is_some_and(|text| !text.is_empty())
        {
            let message = "a collection's `membershipExpression` is not evaluated";
            return Err(Error::new(ErrorKind::Unsupported, message).with_subject(&collection));
        }
        let is_explicit = word("expansionRule")?.is_some_and(|rule| rule == "explicitOnly");
        let rule = if is_explicit { Rule::Include } else { Rule::IncludeSubtree };
        for path in excludes {
            rules.entry(path).or_insert(Rule::Exclude);
        }
        for path in includes {
            if path.is_property() && path.name().starts_with("collection:") {
                pending.push(path);
            } else {
                rules.entry(path).or_insert(rule);
            }
        }
    }
    Ok(rules)
}
