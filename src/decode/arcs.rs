//! References, payloads, sublayers and relocates.

use super::paths::{self, EMPTY_EDIT};
use super::typed::Arrays;
use super::{dictionary, plain, text};
use crate::error::{Result, quote};
use crate::scan::Cursor;
use crate::types::{AssetPath, Form, LayerOffset, ListPosition, Path, Reference};

/// Reads the value of `references` or `payload`.
pub(super) fn references(
    cursor: &mut Cursor<'_>,
    form: Form,
    position: ListPosition,
) -> Result<Vec<Reference>> {
    let start = cursor.at;
    let arcs = paths::items(cursor, |cursor| reference(cursor, form).map(Some))?;
    if arcs.is_empty() && position != ListPosition::Explicit {
        return Err(cursor.invalid(start, EMPTY_EDIT));
    }
    Ok(arcs)
}

fn reference(cursor: &mut Cursor<'_>, form: Form) -> Result<Reference> {
    let start = cursor.at;
    let mut arc = Reference::default();
    match cursor.peek() {
        Some(b'@') => {
            arc.asset = text::asset(cursor)?.into();
            if arc.asset.is_empty() {
                let error = cursor.invalid(start, "this asset path is empty");
                return Err(error.with_help("leave out `@@` to refer to a prim of the same layer"));
            }
        }
        Some(b'<') => {}
        _ => return Err(cursor.expected("`@asset@`, `</Prim>` or both")),
    }
    if cursor.goes_on_with(b'<')? {
        let start = cursor.at;
        arc.path = paths::optional(cursor)?;
        if arc.path.as_ref().is_some_and(|path| !is_plain_prim(path) || !path.is_absolute()) {
            let path = quote(cursor.text_from(start));
            let message = format!("{path} is not the absolute path of a prim, outside any variant");
            return Err(cursor.invalid(start, message));
        }
    }
    parameters(cursor, &mut arc, form == Form::References)?;
    Ok(arc)
}

fn is_plain_prim(path: &Path) -> bool {
    path.is_prim() && !path.is_root() && !path.has_variant_selection()
}

/// Reads `(offset = 1; scale = 2; customData = {})`, if it is there.
fn parameters(cursor: &mut Cursor<'_>, arc: &mut Reference, takes_data: bool) -> Result<()> {
    if !cursor.goes_on_with(b'(')? {
        return Ok(());
    }
    let open = cursor.at;
    cursor.at += 1;
    let mut entries = |cursor: &mut Cursor<'_>| loop {
        cursor.lines()?;
        if cursor.eat(b')') {
            return Ok(());
        }
        if cursor.eat_word("offset") {
            cursor.expect_padded(b'=')?;
            arc.offset = LayerOffset::new(plain::real(cursor, "an offset")?, arc.offset.scale());
        } else if cursor.eat_word("scale") {
            cursor.expect_padded(b'=')?;
            arc.offset = LayerOffset::new(arc.offset.offset(), plain::real(cursor, "a scale")?);
        } else if takes_data && cursor.eat_word("customData") {
            cursor.expect_padded(b'=')?;
            arc.custom_data = dictionary::read(cursor, Arrays::Convert)?;
        } else if takes_data {
            return Err(cursor.expected("`offset`, `scale`, `customData` or `)`"));
        } else {
            return Err(cursor.expected("`offset`, `scale` or `)`"));
        }
        cursor.end_entry(b')')?;
    };
    entries(cursor).map_err(|error| cursor.inside(open, error))
}

/// Reads the value of `subLayers`.
pub(super) fn sublayers(cursor: &mut Cursor<'_>) -> Result<Vec<(AssetPath, LayerOffset)>> {
    if !cursor.sees(b'[') {
        return Err(cursor.expected("a list of asset paths in square brackets"));
    }
    let mut layers = Vec::new();
    cursor.list(b']', |cursor| {
        let mut arc = Reference::new(text::asset(cursor)?);
        parameters(cursor, &mut arc, false)?;
        layers.push((AssetPath::new(arc.asset), arc.offset));
        Ok(())
    })?;
    Ok(layers)
}

/// Reads the value of `relocates`.
pub(super) fn relocates(cursor: &mut Cursor<'_>) -> Result<Vec<(Path, Option<Path>)>> {
    if !cursor.sees(b'{') {
        return Err(cursor.expected("`{</From>: </To>}`"));
    }
    let mut moves = Vec::new();
    cursor.list(b'}', |cursor| {
        let from = relocated(cursor, false)?;
        cursor.expect_padded(b':')?;
        let to = relocated(cursor, true)?;
        moves.extend(from.map(|from| (from, to)));
        Ok(())
    })?;
    Ok(moves)
}

/// One side of a move. OpenUSD takes a path that climbs above the root for `<>`.
fn relocated(cursor: &mut Cursor<'_>, may_be_empty: bool) -> Result<Option<Path>> {
    let start = cursor.at;
    match paths::optional(cursor)? {
        None if may_be_empty => Ok(None),
        Some(path) if is_plain_prim(&path) => Ok(path.to_absolute(&Path::root())),
        _ => {
            let path = quote(cursor.text_from(start));
            let message = format!("{path} is not the path of a prim, outside any variant");
            Err(cursor.invalid(start, message))
        }
    }
}
