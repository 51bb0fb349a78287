//! What saving promises, on other people's files.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use fastrand::Rng;
use usda_stream::asset::Loader;
use usda_stream::edit::{LayerEditor, Need};
use usda_stream::{Error, LayerFormat, Scalar, Shape, Source, Spec, SpecKind, ValueType};

use crate::random_edits;
use crate::round_trip::{check_random_edits, check_saved};

fn files_in(folder: &Path) -> Vec<PathBuf> {
    let mut paths = Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.sort();
    paths.into_iter().flat_map(|it| if it.is_dir() { files_in(&it) } else { vec![it] }).collect()
}

fn saved_bytes(editor: &LayerEditor) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    editor.write_file(editor.save_format().unwrap(), &mut bytes).unwrap();
    bytes.into_inner()
}

/// Gives some attribute another number, or another piece of text. False if there is none.
fn set_scalar(editor: &mut LayerEditor, rng: &mut Rng) -> bool {
    let is_scalar = |spec: &Spec<'_>| {
        let is_single = |ty: ValueType| {
            !ty.is_array() && ty.shape() == Shape::Single && ty.scalar() != Scalar::Opaque
        };
        let value = spec.field("default").filter(|_| spec.value_type().is_some_and(is_single));
        // Text of several lines is not one line to change.
        value.is_some_and(|value| !value.to_str().is_ok_and(|text| text.contains('\n')))
    };
    let scalars = Vec::from_iter(editor.layer().specs().filter(is_scalar));
    let Some(path) = rng.choice(scalars).map(Spec::path) else { return false };
    let old = editor.layer().spec(&path).unwrap().field("default").unwrap().to_value().ok();
    let new = ["17", "0", "'/Edited'", "@edited@"].map(|text| editor.parse_value(&path, text));
    let new = new.into_iter().flatten().find(|new| Some(new) != old.as_ref());
    editor.set_value(&path, new.unwrap_or_else(|| panic!("nothing fits <{path}>"))).unwrap();
    true
}

/// Whether renaming some prim, with all that names it, gives the same text from a partial index.
fn renames_alike(editor: &mut LayerEditor, file: &Path, rng: &mut Rng) -> bool {
    let prims = editor.layer().specs().filter(|it| it.kind() == SpecKind::Prim).map(Spec::path);
    let prims = Vec::from_iter(prims.filter(|it| !it.has_variant_selection()));
    let Some(from) = rng.choice(prims) else { return true };
    let to = from.parent().unwrap().child("Renamed").unwrap();
    let needs = [Need::Move(from.clone(), to.clone()), Need::Retarget(from.clone())];
    let mut partial = LayerEditor::load_partial(&Loader::new(), file, &needs).unwrap();
    let [whole, partial] = [&mut *editor, &mut partial].map(|editor| {
        editor.move_to(&from, &to).and_then(|()| editor.retarget(&from, &to)).ok()?;
        editor.to_text().ok()
    });
    while editor.undo() {}
    whole == partial
}

/// Whether saving fails just where `check` does. A copy has to decode an array that may be malformed.
fn stops_at_own_fault(editor: &LayerEditor, file: &Path) -> bool {
    let place = |error: Error| error.location().map(|it| (it.line(), it.column()));
    let own = usda_stream::check(&Source::read(file).unwrap()).err().and_then(place);
    own.is_some() && own == editor.to_text().err().and_then(place)
}

fn changed_lines(before: &[u8], after: &[u8]) -> Option<usize> {
    let [before, after] =
        [before, after].map(|text| Vec::from_iter(text.split(|byte| b"\r\n".contains(byte))));
    let changed = before.iter().zip(&after).filter(|(before, after)| before != after);
    (before.len() == after.len()).then(|| changed.count())
}

fn check_folders(folders: impl Iterator<Item = PathBuf>) {
    let (mut files, mut scalars, mut unreadable, mut problems) = (0, 0, 0, Vec::new());
    let is_layer = |path: &PathBuf| {
        path.extension().is_some_and(|it| it == "usda" || it == "usd" || it == "sdf")
    };
    for (seed, path) in (0..).zip(folders.flat_map(|it| files_in(&it)).filter(is_layer)) {
        let Ok(mut editor) = LayerEditor::open(&path) else {
            unreadable += 1;
            continue;
        };
        if editor.format() != LayerFormat::Text || editor.save_format().is_none() {
            continue;
        }
        let (bytes, rng) = (fs::read(&path).unwrap(), &mut Rng::with_seed(seed));
        let mut report =
            |problem: &str| problems.push(format!("{}: {problem:.2000}", path.display()));
        files += 1;
        if saved_bytes(&editor) != bytes {
            report("saving with no change gives other bytes");
        }
        if set_scalar(&mut editor, rng) {
            scalars += 1;
            if changed_lines(&bytes, &saved_bytes(&editor)) != Some(1) {
                report(&format!("{:?} does not change one line", editor.changes()));
            }
            check_saved(&editor).unwrap_or_else(|problem| report(&problem));
            editor.undo();
        }
        if let Err(problem) = check_random_edits(&mut editor, 60, rng)
            && !stops_at_own_fault(&editor, &path)
        {
            report(&problem);
        }
        (0..20).for_each(|_| drop(random_edits::edit(&mut editor, rng)));
        while editor.undo() {}
        if !renames_alike(&mut editor, &path, rng) {
            report("a partial editor renames a prim otherwise");
        }
        if saved_bytes(&editor) != bytes {
            report("changes that were undone leave other bytes");
        }
    }
    println!(
        "{files} text files, {scalars} with a scalar; {unreadable} files are not valid layers"
    );
    assert!(problems.is_empty(), "{} problems:\n{}", problems.len(), problems.join("\n"));
    assert!(scalars > 0);
}

#[test]
fn the_text_files_of_the_project_keep_their_bytes() {
    check_folders(["examples", "tests/reference/scenes"].into_iter().map(PathBuf::from));
}

/// `USDA_CORPUS_FOLDERS` names the folders, as `PATH` does.
#[test]
#[ignore = "needs files that are not part of the project"]
fn the_text_files_of_the_corpus_keep_their_bytes() {
    let folders = std::env::var_os("USDA_CORPUS_FOLDERS").expect("no folders are named");
    check_folders(std::env::split_paths(&folders));
}
