//! Builds two assets and a dining room that refers to them, and prints the room's layer.
//!
//! `cargo run --example build_set -- [FOLDER]`
//!
//! Without a folder, the files are temporary.

use std::path::{Path as FilePath, PathBuf};

use usda_stream::edit::{ListEnd, StageEditor};
use usda_stream::{Path, Reference, Result};

fn main() -> Result<()> {
    let temporary = tempfile::tempdir()?;
    let folder = std::env::args_os().nth(1).map_or(temporary.path().into(), PathBuf::from);
    std::fs::create_dir_all(&folder)?;
    build_asset(&folder.join("table.usda"), "Table", "Cylinder")?;
    build_asset(&folder.join("chair.usda"), "Chair", "Cube")?;

    let file = folder.join("room.usda");
    let (mut set, room) = (StageEditor::create(&file)?, "/Room".parse()?);
    set.define_prim(&room, Some("Xform"))?;
    set.set_kind(&room, "assembly")?;
    set.set_metadata(&Path::root(), "defaultPrim", "Room")?;
    place(&mut set, &"/Room/Table".parse()?, "./table.usda", [0.0; 3])?;
    for (number, [x, z]) in [[3.0, 0.0], [0.0, 3.0], [-3.0, 0.0]].into_iter().enumerate() {
        let chair = format!("/Room/Chair{number}").parse()?;
        place(&mut set, &chair, "./chair.usda", [x, 0.0, z])?;
        set.set_instanceable(&chair, true)?;
    }
    set.select_variant(&"/Room/Table".parse()?, "finish", "walnut")?;
    // The type of `radius` comes from the schema of the cylinder in the asset.
    set.set_value(&"/Room/Table/Body.radius".parse()?, 2.0)?;
    set.add_target(&"/Room.head".parse()?, &"/Room/Chair0".parse()?, ListEnd::default())?;
    set.snapshot()?;

    // The relationship follows the prim, and the next snapshot says so.
    set.rename(&"/Room/Chair0".parse()?, "Armchair")?;
    let snapshot = set.snapshot()?;
    snapshot.structure_changes().iter().for_each(|path| println!("# in structure: {path}"));
    snapshot.value_changes().iter().for_each(|path| println!("# in value: {path}"));
    if let Some(problem) = snapshot.stage().problems().first() {
        return Err(problem.clone());
    }

    set.save()?;
    print!("{}", std::fs::read_to_string(file)?);
    Ok(())
}

/// Writes a component with one shape, which comes in two finishes.
fn build_asset(file: &FilePath, name: &str, shape: &str) -> Result<()> {
    let (mut asset, top) = (StageEditor::create(file)?, format!("/{name}").parse()?);
    asset.define_prim(&top, Some("Xform"))?;
    asset.set_kind(&top, "component")?;
    asset.set_metadata(&Path::root(), "defaultPrim", name)?;
    asset.define_prim(&format!("{top}/Body").parse()?, Some(shape))?;

    let color = format!("{top}/Body.primvars:displayColor").parse()?;
    for (finish, rgb) in [("walnut", [0.3f32, 0.2, 0.1]), ("oak", [0.8, 0.6, 0.4])] {
        asset.add_variant(&top, "finish", finish)?;
        asset.select_variant(&top, "finish", finish)?;
        let variant = asset.variant_target(&top, "finish", finish)?;
        asset.with_edit_target(variant, |asset| asset.set_value(&color, vec![rgb]))?;
    }
    asset.save()
}

/// Puts an asset on the set, as one step to undo.
fn place(set: &mut StageEditor, prim: &Path, asset: &str, position: [f64; 3]) -> Result<()> {
    set.group(|set| {
        set.define_prim(prim, None)?;
        set.add_reference(prim, &Reference::new(asset), ListEnd::default())?;
        let translate = set.create_property(prim, ("double3", "xformOp:translate"))?;
        set.set_value(&translate, position)?;
        set.set_value(&format!("{prim}.xformOpOrder").parse()?, ["xformOp:translate"])
    })
}
