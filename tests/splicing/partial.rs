//! An editor that has indexed only some prims.

use fastrand::Rng;
use usda_stream::edit::LayerEditor;
use usda_stream::{ErrorKind, Layer, LayerFormat, Path, Result, Source, SpecKind, Specifier};

use crate::{path, random_text};

const TEXT: &str =
    "#usda 1.0\ndef 'W' {\n def 'A' {\n  def 'In' { rel r = <../../B>; }\n }\n def 'B' {}\n}\n";

fn partial(paths: &[&str], subtrees: &[&str]) -> LayerEditor {
    let [paths, subtrees] =
        [paths, subtrees].map(|all| Vec::from_iter(all.iter().map(|it| path(it))));
    LayerEditor::partial(&Source::from(TEXT), &paths, &subtrees).unwrap()
}

#[test]
fn it_refuses_whatever_depends_on_a_prim_that_it_skipped() {
    let mut editor = partial(&["/W/A", "/C"], &[]);
    assert_eq!(editor.layer().specs().count(), 3);
    let outcomes = [
        editor.remove(&path("/W/B")),
        editor.ensure(&path("/W/B/C")),
        editor.add_prim(&path("/W/B"), Specifier::Def, None),
        editor.rename(&path("/W/A"), "B").map(drop),
        editor.move_to(&path("/W/A"), &path("/C")),
        editor.copy(&path("/W/A"), &path("/C")),
        editor.reorder(&path("/W"), SpecKind::Prim, &["A"]),
        editor.retarget(&path("/W/B"), &path("/C")),
        editor.write(LayerFormat::Crate, std::io::Cursor::new(Vec::new())),
    ];
    for error in outcomes.map(Result::unwrap_err) {
        assert_eq!(error.kind(), ErrorKind::Usage);
        assert!(error.message().starts_with("only some of the prims"), "{error}");
    }
    assert_eq!(editor.to_text().unwrap(), TEXT);
}

#[test]
fn a_subtree_can_move() {
    let mut editor = partial(&["/C"], &["/W/A"]);
    editor.move_to(&path("/W/A"), &path("/C")).unwrap();
    let expected =
        "#usda 1.0\ndef 'W' {\n def 'B' {}\n}\n\ndef 'C' {\n def 'In' { rel r = </W/B>; }\n}\n";
    assert_eq!(editor.to_text().unwrap(), expected);
}

#[test]
fn it_saves_what_an_editor_of_the_whole_layer_does() {
    type Edit = fn(&mut LayerEditor, &Path) -> Result<()>;
    let edits: [Edit; 4] = [
        |editor, at| editor.remove(at),
        |editor, at| editor.apply_metadata(at, "doc = 'new'"),
        |editor, at| editor.add_property(at, ("int", "z")).map(drop),
        |editor, at| at.child("Z").map_or(Ok(()), |child| editor.ensure(&child)),
    ];
    let meaning = |editor: &LayerEditor| {
        let text = editor.to_text().unwrap();
        String::from_iter(text.lines().filter(|line| !line.trim().is_empty()).map(str::trim))
    };
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let source = Source::from(random_text::layer(rng));
        let Ok(layer) = Layer::new(source.clone()) else { continue };
        let at = rng.choice(Vec::from_iter(layer.specs())).unwrap().path();
        let mut editors = [
            LayerEditor::new(layer),
            LayerEditor::partial(&source, &[at.clone(), path("/Z")], &[]).unwrap(),
        ];
        let edit = rng.choice(edits).unwrap();
        let outcomes =
            editors.each_mut().map(|editor| (edit(editor, &at).is_ok(), meaning(editor)));
        assert_eq!(outcomes[0], outcomes[1], "seed {seed}");
    }
}
