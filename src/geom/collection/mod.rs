//! Whether a collection holds a prim.
//!
//! A collection lists paths in `includes` and `excludes`, or describes them in a
//! `membershipExpression`. Never both: its `mode` says which counts.

mod expression;
mod glob;
mod instance;
mod pattern;
mod predicate;
mod rules;

use self::expression::Expression;
use self::instance::Collection;
use self::rules::Rules;
use crate::error::{Error, Result};
use crate::stage::{Prim, Stage};
use crate::types::{FastMap, Path};

/// The collections that have been asked.
#[derive(Default)]
pub(super) struct Collections(FastMap<Path, Result<Membership>>);

enum Membership {
    Rules(Rules),
    Expression(Expression),
}

impl Collections {
    /// Whether the collection at `collection`, such as `/World.collection:metal`, holds `prim`.
    pub(super) fn contains(&mut self, collection: &Path, prim: Prim<'_>) -> Result<bool> {
        let known = self.0.entry(collection.clone());
        let membership = known.or_insert_with(|| Membership::read(prim.stage(), collection));
        Ok(match membership.as_ref().map_err(Error::clone)? {
            Membership::Rules(rules) => rules.contains(&prim.path()),
            Membership::Expression(expression) => expression.contains(prim),
        })
    }
}

impl Membership {
    fn read(stage: &Stage, path: &Path) -> Result<Self> {
        let Some(collection) = Collection::at(stage, path).filter(Collection::is_applied) else {
            return Ok(Self::Rules(Rules::default()));
        };
        let mode = collection.token("mode")?;
        if mode != "expression" {
            let rules = Rules::read(collection.clone())?;
            if mode == "relationship" || !rules.is_empty() {
                return Ok(Self::Rules(rules));
            }
        }
        Expression::read(collection).map(Self::Expression)
    }
}
