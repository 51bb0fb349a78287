//! The members of a collection by its `includes` and `excludes`.

use super::instance::Collection;
use crate::error::Result;
use crate::geom::read::Field;
use crate::types::{FastMap, FastSet, Path, TimeCode};

/// What a collection says of one path.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    Exclude,
    Include,
    IncludeSubtree,
}

/// The rules of a collection and of the collections that it includes.
#[derive(Default)]
pub(super) struct Rules(FastMap<Path, Rule>);

enum Entry<'a> {
    Rule(Path, Rule),
    Collection(Collection<'a>),
}

impl Rules {
    /// Of two rules for one path the later counts, and `excludes` come after `includes`. So the
    /// entries are taken from the end, and the first rule stays.
    pub(super) fn read(collection: Collection<'_>) -> Result<Self> {
        let (mut rules, mut seen) = (FastMap::default(), FastSet::default());
        let mut pending = vec![Entry::Collection(collection)];
        while let Some(entry) = pending.pop() {
            match entry {
                Entry::Rule(path, rule) => _ = rules.entry(path).or_insert(rule),
                Entry::Collection(next) if seen.insert(next.clone()) => list(&next, &mut pending)?,
                Entry::Collection(_) => {}
            }
        }
        Ok(Self(rules))
    }

    pub(super) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn contains(&self, path: &Path) -> bool {
        let nearest = path.ancestors().find_map(|ancestor| {
            self.0.get(ancestor).filter(|&&rule| rule != Rule::Include || ancestor == path)
        });
        nearest.is_some_and(|&rule| rule != Rule::Exclude)
    }
}

/// Appends what one collection says itself, weakest first.
fn list<'a>(collection: &Collection<'a>, entries: &mut Vec<Entry<'a>>) -> Result<()> {
    let is_explicit = collection.token("expansionRule")? == "explicitOnly";
    let rule = if is_explicit { Rule::Include } else { Rule::IncludeSubtree };
    for path in collection.targets("includes")? {
        match Collection::name_in(&path) {
            Some(_) => entries
                .extend(Collection::at(collection.prim.stage(), &path).map(Entry::Collection)),
            None => entries.push(Entry::Rule(path, rule)),
        }
    }
    if !is_explicit
        && let Some(root) =
            Field::of(collection.prim, &collection.property("includeRoot"), TimeCode::DEFAULT)?
        && root.value.decode()?
    {
        entries.push(Entry::Rule(Path::root(), rule));
    }
    let excludes = collection.targets("excludes")?;
    entries.extend(excludes.into_iter().map(|path| Entry::Rule(path, Rule::Exclude)));
    Ok(())
}
