//! An editor that has indexed only some prims.

use fastrand::Rng;
use usda_stream::edit::{LayerEditor, Need};
use usda_stream::{ErrorKind, Layer, LayerFormat, Path, Result, Source, SpecKind, Specifier};

use crate::{partial_editor_of, path, random_edits, random_text};

const TEXT: &str =
    "#usda 1.0\ndef 'W' {\n def 'A' {\n  def 'In' { rel r = <../../B>; }\n }\n def 'B' {}\n}\n";

fn partial(needs: &[Need]) -> LayerEditor {
    partial_editor_of(TEXT, needs)
}

/// The text without its layout, since a new prim follows the spacing of those that are indexed.
fn meaning(editor: &LayerEditor) -> String {
    let text = editor.to_text().unwrap();
    String::from_iter(text.lines().filter(|line| !line.trim().is_empty()).map(str::trim))
}

#[test]
fn it_refuses_whatever_depends_on_a_prim_that_it_skipped() {
    let mut editor = partial(&[Need::Spec(path("/W/A")), Need::Spec(path("/C"))]);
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
    let mut editor = partial(&[Need::Spec(path("/C")), Need::Subtree(path("/W/A"))]);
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
    for seed in 0..500 {
        let rng = &mut Rng::with_seed(seed);
        let source = Source::from(random_text::layer(rng));
        let Ok(layer) = Layer::new(source.clone()) else { continue };
        let at = rng.choice(Vec::from_iter(layer.specs())).unwrap().path();
        let mut editors = [
            LayerEditor::new(layer),
            partial_editor_of(source.text(), &[Need::Spec(at.clone()), Need::Spec(path("/Z"))]),
        ];
        let edit = rng.choice(edits).unwrap();
        let outcomes =
            editors.each_mut().map(|editor| (edit(editor, &at).is_ok(), meaning(editor)));
        assert_eq!(outcomes[0], outcomes[1], "seed {seed}");
    }
}

#[test]
fn a_move_and_a_retargeting_index_only_the_prims_with_paths_to_change() {
    let text = "#usda 1.0
def 'W' {
 def 'Plain' { rel r = </Else>; }
 def 'Relative' { rel r = <../Plain>; }
 def 'Expression' { pathExpression e = '/W//'; }
 def 'Outer' {
  def 'Absolute' { rel r = </W/Plain>; }
  def 'Bare' {}
 }
}
";
    let (old, new) = (path("/W"), path("/X"));
    let open = |needs: &[Need]| partial_editor_of(text, needs);
    let prims = |editor: &LayerEditor| {
        let prims = editor.layer().specs().filter(|it| it.kind() == SpecKind::Prim);
        Vec::from_iter(prims.map(|it| it.name().to_string())).join(" ")
    };
    let needs = [Need::Move(old.clone(), new.clone()), Need::Retarget(old.clone())];

    let mut editor = open(&needs[..1]);
    assert_eq!(prims(&editor), "W Relative Expression");
    editor.move_to(&old, &new).unwrap();
    let moved = text.replace("'W'", "'X'").replace("../Plain", "/W/Plain");
    assert_eq!(editor.to_text().unwrap(), moved);
    assert!(editor.retarget(&old, &new).is_err() && editor.copy(&new, &old).is_err());

    let mut editor = open(&needs);
    assert_eq!(prims(&editor), "W Relative Expression Outer Absolute");
    editor.move_to(&old, &new).and_then(|()| editor.retarget(&old, &new)).unwrap();
    let retargeted = text.replace("'/W//'", "\"/X//\"").replace('W', "X");
    assert_eq!(editor.to_text().unwrap(), retargeted);
    assert!(editor.retarget(&path("/Else"), &new).is_err());
}

#[test]
fn any_chain_of_moves_copies_and_retargetings_saves_as_from_the_whole_layer() {
    type Edit = fn(&mut LayerEditor, &Path, &Path) -> Result<()>;
    let mut taken = [0; 3];
    for seed in 0..2000 {
        let rng = &mut Rng::with_seed(seed);
        let source = Source::from(random_text::layer(rng));
        let Ok(mut whole) = Layer::new(source.clone()).map(LayerEditor::new) else { continue };
        let (mut needs, mut edits) = (Vec::new(), Vec::new());
        for _ in 0..8 {
            let Some((from, to)) = random_edits::any_move(&whole, rng) else { continue };
            let kind = rng.usize(..3);
            let (edit, own): (Edit, _) = match kind {
                0 => (LayerEditor::move_to, vec![Need::Move(from.clone(), to.clone())]),
                1 => (LayerEditor::copy, vec![Need::Subtree(from.clone()), Need::Spec(to.clone())]),
                _ => (LayerEditor::retarget, vec![Need::Retarget(from.clone())]),
            };
            if edit(&mut whole, &from, &to).is_ok() {
                taken[kind] += 1;
                needs.extend(own);
                edits.push((edit, from, to));
            }
        }
        let mut partial = partial_editor_of(source.text(), &needs);
        for (edit, from, to) in edits {
            edit(&mut partial, &from, &to).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        }
        assert_eq!(meaning(&partial), meaning(&whole), "seed {seed}: {needs:?}");
    }
    assert!(taken.iter().all(|&count| count > 200), "{taken:?}");
}
