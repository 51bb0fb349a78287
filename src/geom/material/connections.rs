//! Follows a connection through node graphs and interface inputs to what gives its value.

use crate::error::{Error, ErrorKind, Result};
use crate::geom::read::{authored_token, has_authored_value};
use crate::stage::{Attribute, Prim};
use crate::types::{TimeCode, Token};

/// More links than any graph of interface inputs has, unless they run in a circle.
const MOST_LINKS: usize = 256;

/// Where a chain of connections ends.
pub(super) enum Producer<'a> {
    /// An input with a value.
    Value(Attribute<'a>),
    /// A shader, and the name of its output.
    Shader(Prim<'a>, Token),
}

/// What produces the value of the input or output `name` of `prim`, if anything does.
///
/// A connection wins over a value. If it leads nowhere, the last value on the way counts.
pub(super) fn producer<'a>(prim: Prim<'a>, name: &str) -> Result<Option<Producer<'a>>> {
    let Some(mut attribute) = prim.attribute(name) else { return Ok(None) };
    let mut value = None;
    for _ in 0..MOST_LINKS {
        let name = attribute.name();
        if name.starts_with("inputs:") && has_authored_value(attribute.prim(), name) {
            value = Some(Producer::Value(attribute));
        }
        let connections = attribute.connections()?;
        let source = connections
            .first()
            .filter(|path| path.is_property())
            .and_then(|path| Some((prim.stage().prim(&path.prim_path())?, path.name())));
        let Some((node, name)) = source else { return Ok(value) };
        // Writers often leave out the declaration of a shader's output.
        if let Some(output) = name.strip_prefix("outputs:").filter(|_| node.is_a("Shader")) {
            return Ok(Some(Producer::Shader(node, Token::new(output))));
        }
        let Some(next) = node.attribute(name) else { return Ok(value) };
        attribute = next;
    }
    let error = Error::new(ErrorKind::Geometry, "its connections run in a circle");
    Err(error.with_subject(attribute.path()))
}

/// The `info:id` of a shader: empty if it has none.
pub(super) fn shader_id(shader: Prim<'_>) -> Result<Token> {
    Ok(Token::new(authored_token(shader, "info:id", TimeCode::DEFAULT)?.as_deref().unwrap_or("")))
}
