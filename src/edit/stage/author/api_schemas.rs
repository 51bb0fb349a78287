//! Applies and removes API schemas.

use super::ListEnd;
use crate::edit::StageEditor;
use crate::error::quote;
use crate::schema::{Schema, SchemaKind};
use crate::{Error, ErrorKind, ListOp, ListPosition, Path, Result, Token};

const FIELD: &str = "apiSchemas";

impl StageEditor {
    /// Applies an API schema such as `ShapingAPI`, or one instance of a multiple-apply schema such
    /// as `CollectionAPI:lights`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] unless [`Schemas::can_apply`](crate::schema::Schemas::can_apply)
    /// allows it. To list any name regardless, set `apiSchemas` as metadata.
    pub fn apply_api(&mut self, prim: &Path, api: &str) -> Result<()> {
        let definition = self.definition(prim)?;
        let (schema, instance) = self.applicable(prim, api)?;
        if let Some(name) = instance.filter(|name| !schema.allows_instance_name(name)) {
            return Err(invalid(
                prim,
                format!("{} cannot name an instance of `{}`", quote(name), schema.name()),
            ));
        }
        if !self.options.schemas.can_apply(api, &definition) {
            let types =
                Vec::from_iter(schema.can_only_apply_to(instance).iter().map(Token::as_str));
            return Err(invalid(prim, format!("`{api}` applies only to `{}`", types.join("`, `"))));
        }
        self.group(|editor| {
            let (spec, name) = (editor.prim_spec(prim)?, Token::new(api));
            let list = editor.own_list::<Token>(&spec, FIELD)?;
            let adding = [ListPosition::Explicit, ListPosition::Prepend, ListPosition::Append];
            if adding.iter().any(|&position| list.items(position).contains(&name)) {
                return Ok(());
            }
            editor.insert_item((&spec, FIELD), list, name, ListEnd::BackOfPrepend)
        })
    }

    /// Deletes an API schema, from those of weaker layers too. One that is built into the prim's
    /// type stays.
    pub fn remove_api(&mut self, prim: &Path, api: &str) -> Result<()> {
        self.applicable(prim, api)?;
        self.group(|editor| {
            let spec = editor.prim_spec(prim)?;
            let edits = ListOp::new().with(ListPosition::Delete, [Token::new(api)]);
            editor.target_layer().edit_list(&spec, FIELD, edits)
        })
    }

    /// The schema that `api` names, and the name of the instance if it needs one.
    fn applicable<'a>(&self, prim: &Path, api: &'a str) -> Result<(&Schema, Option<&'a str>)> {
        let (name, instance) =
            api.split_once(':').map_or((api, None), |(name, it)| (name, Some(it)));
        let schema = self.options.schemas.get(name);
        let problem = match (schema.map(|it| (it, it.kind())), instance) {
            (Some((schema, SchemaKind::SingleApplyApi)), None) => return Ok((schema, None)),
            (Some((_, SchemaKind::SingleApplyApi)), _) => "is applied once, with no instance name",
            (Some((_, SchemaKind::MultipleApplyApi)), None | Some("")) => {
                "needs the name of an instance, after a colon"
            }
            (Some((schema, SchemaKind::MultipleApplyApi)), _) => return Ok((schema, instance)),
            (Some(_), _) => "is not a schema that can be applied",
            (None, _) => "is not a known schema",
        };
        Err(invalid(prim, format!("{} {problem}", quote(name))))
    }
}

fn invalid(prim: &Path, message: String) -> Error {
    Error::new(ErrorKind::Invalid, message).with_subject(prim)
}
