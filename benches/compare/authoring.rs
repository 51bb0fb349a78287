//! Builds the layer that `authoring.py` builds with OpenUSD, and saves it.

use std::ffi::OsStr;

use usda_stream::edit::LayerEditor;
use usda_stream::{Path, Result, Specifier};

const PRIMS: u32 = 100_000;

pub(crate) fn author(file: &OsStr) -> Result<()> {
    let (mut editor, world) = (LayerEditor::empty("authored"), "/World".parse::<Path>()?);
    editor.add_prim(&world, Specifier::Def, Some("Xform"))?;
    for index in 0..PRIMS {
        let prim = world.child(&format!("Ball_{index}")).expect("that is an identifier");
        editor.add_prim(&prim, Specifier::Def, Some("Sphere"))?;
        let name = editor.add_property(&prim, ("string", "label"))?;
        editor.set_value(&name, format!("ball {index}"))?;
        let radius = editor.add_property(&prim, ("double", "radius"))?;
        editor.set_value(&radius, f64::from(index) / 8.0)?;
        let translation = editor.add_property(&prim, ("double3", "xformOp:translate"))?;
        editor.set_value(&translation, [f64::from(index), 0.5, -2.0])?;
    }
    editor.save_as(file)?;
    // OpenUSD is not timed while it frees its layer either.
    std::mem::forget(editor);
    Ok(())
}
