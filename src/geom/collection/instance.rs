//! One instance of `CollectionAPI`, and its properties.

use std::borrow::Cow;

use crate::error::Result;
use crate::geom::read::Field;
use crate::stage::{Prim, Stage};
use crate::types::{Path, TimeCode};

/// The last parts of the names of a collection's properties.
const PROPERTIES: [&str; 6] =
    ["includes", "excludes", "includeRoot", "expansionRule", "membershipExpression", "mode"];

/// A collection by its prim and its name. The prim need not have it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Collection<'a> {
    pub(super) prim: Prim<'a>,
    pub(super) name: String,
}

impl<'a> Collection<'a> {
    /// The name of the collection that a path such as `/World.collection:metal` stands for.
    pub(super) fn name_in(path: &Path) -> Option<&str> {
        let name = path.name().strip_prefix("collection:").filter(|_| path.is_property())?;
        name.rsplit(':').next().is_some_and(|last| !PROPERTIES.contains(&last)).then_some(name)
    }

    pub(super) fn at(stage: &'a Stage, path: &Path) -> Option<Self> {
        Some(Self { name: Self::name_in(path)?.to_owned(), prim: stage.prim(&path.prim_path())? })
    }

    /// Whether its prim lists it in `apiSchemas`, or has it built in.
    pub(super) fn is_applied(&self) -> bool {
        self.prim.has_api(&format!("CollectionAPI:{}", self.name))
    }

    /// The full name of one of its properties.
    pub(super) fn property(&self, part: &str) -> String {
        format!("collection:{}:{part}", self.name)
    }

    /// The value of one of its tokens, or an empty one.
    pub(super) fn token(&self, part: &str) -> Result<Cow<'a, str>> {
        let field = Field::of(self.prim, &self.property(part), TimeCode::DEFAULT)?;
        field.map_or(Ok("".into()), |field| field.value.to_str())
    }

    pub(super) fn targets(&self, part: &str) -> Result<Vec<Path>> {
        self.prim.relationship(&self.property(part)).map_or(Ok(Vec::new()), |it| it.targets())
    }
}
