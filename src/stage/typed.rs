//! The schemas of a prim.

use super::{Prim, Stage};
use crate::once::get_or_keep_first;
use crate::schema::{PrimDefinition, Schemas};
use crate::{Dictionary, Token, Value};

impl Stage {
    /// The schemas that it was opened with.
    pub fn schemas(&self) -> &Schemas {
        &self.options().schemas
    }

    /// The type that stands in for an unknown one, going by the root layer's `fallbackPrimTypes`.
    fn fallback_type(&self, unknown: &str) -> Option<&Token> {
        let types = get_or_keep_first(&self.memo.fallback_types, || {
            match self.root().metadata("fallbackPrimTypes") {
                Ok(Some(Value::Dictionary(types))) => types,
                _ => Dictionary::new(),
            }
        });
        match types.get(unknown)? {
            Value::Tokens(names) => names.iter().find(|name| self.schemas().is_concrete(name)),
            _ => None,
        }
    }
}

impl<'a> Prim<'a> {
    /// What it has from its type and its API schemas. A type that is not known gives nothing,
    /// unless the root layer's `fallbackPrimTypes` names a known one in its place.
    pub fn definition(self) -> &'a PrimDefinition {
        let stage = self.stage();
        stage.memo.definitions.get(self, || {
            let known = self.type_name().and_then(|name| {
                if stage.schemas().is_concrete(name) {
                    Some(name)
                } else {
                    stage.fallback_type(name)
                }
            });
            stage
                .schemas()
                .definition(known.map_or("", Token::as_str), &self.authored_api_schemas())
        })
    }

    /// Whether its type is `schema` or derives from it, as `Mesh` does from `Gprim`.
    pub fn is_a(self, schema: &str) -> bool {
        self.definition().is_a(schema)
    }

    /// Whether it has a known API. `CollectionAPI:lights` asks for one instance of a
    /// multiple-apply API, and `CollectionAPI` for any.
    pub fn has_api(self, api: &str) -> bool {
        self.definition().has_api(api)
    }

    /// Its known API schemas, strongest first, with those that its type and they build in.
    pub fn api_schemas(self) -> &'a [Token] {
        self.definition().api_schemas()
    }

    /// What the `apiSchemas` of its layers add up to, whether the schemas are known or not.
    pub fn authored_api_schemas(self) -> Vec<Token> {
        let mut names = Vec::new();
        for field in self.opinions().rev().filter_map(|opinion| opinion.spec().field("apiSchemas"))
        {
            if let Ok(Value::TokenListOp(edits)) = field.to_value() {
                edits.apply(&mut names);
            }
        }
        names
    }
}
