//! Long arrays, many siblings and deep nesting.

use usda_stream::edit::LayerEditor;
use usda_stream::{ErrorKind, Layer, LayerFormat, Path, Specifier};

use crate::layer_support::*;

const FORMATS: [LayerFormat; 2] = [LayerFormat::Text, LayerFormat::Crate];

fn on_a_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(256 << 10).spawn(test).unwrap().join().unwrap();
}

#[test]
fn long_arrays_come_from_slices_and_from_vecs_which_are_not_copied() {
    let points = Vec::from_iter((0..50_000).map(|at| [at as f32, 0.1, -1.0 / (1 + at) as f32]));
    let counts = Vec::from_iter(0..50_000);
    let mut editor = edit("def 'A' {\n point3f[] points\n int[] counts\n}");
    editor.set_time_sample(&p("/A.points"), 1.0, &points[..]).unwrap();
    let given = counts.clone();
    let address = given.as_ptr();
    editor.set_value(&p("/A.counts"), given).unwrap();

    fn default(layer: &Layer) -> usda_stream::LazyValue<'_> {
        layer.spec(&p("/A.counts")).unwrap().field("default").unwrap()
    }
    assert_eq!(default(editor.layer()).as_slice::<i32>().unwrap().as_ptr(), address);
    for layer in FORMATS.map(|format| reread(&editor, format)) {
        let sample = layer.spec(&p("/A.points")).unwrap().time_samples().unwrap().at(1.0).unwrap();
        let (mut read_points, mut read_counts) = (Vec::<[f32; 3]>::new(), Vec::<i32>::new());
        sample.decode_into(&mut read_points).unwrap();
        default(&layer).decode_into(&mut read_counts).unwrap();
        assert!(read_points == points && read_counts == counts);
    }
}

#[test]
fn many_siblings_and_samples_are_found_after_removals_and_undo() {
    let (mut editor, count) = (edit("def 'A' { int x; }"), 2000);
    let child = |at: i32| p(&format!("/A/C{at}"));
    for at in (0..count).rev() {
        editor.add_prim(&child(at), Specifier::Def, None).unwrap();
        editor.set_time_sample(&p("/A.x"), at.into(), at).unwrap();
    }
    for at in (0..count).step_by(2) {
        editor.remove(&child(at)).unwrap();
        editor.remove_time_sample(&p("/A.x"), at.into()).unwrap();
    }
    let assert_has = |layer: &Layer, wanted: &dyn Fn(i32) -> bool| {
        let samples = layer.spec(&p("/A.x")).unwrap().time_samples().unwrap();
        for at in 0..count {
            let value = samples.at(at.into()).map(|it| it.decode::<i32>().unwrap());
            assert_eq!(
                (layer.spec(&child(at)).is_some(), value),
                (wanted(at), wanted(at).then_some(at))
            );
        }
    };
    assert_has(editor.layer(), &|at| at % 2 == 1);
    assert_has(&reread(&editor, LayerFormat::Text), &|at| at % 2 == 1);
    assert!((0..count).all(|_| editor.undo()));
    assert_has(editor.layer(), &|_| true);
}

#[test]
fn the_deepest_prims_need_no_stack_and_no_change_makes_them_deeper() {
    on_a_small_stack(|| {
        let deepest = |top: &str| p(&format!("/{top}{}", "/D".repeat(4095)));
        let mut editor = LayerEditor::empty("deep");
        editor.ensure(&deepest("A")).unwrap();
        editor.add_property(&deepest("A"), "r").unwrap();
        editor.copy(&p("/A"), &p("/B")).unwrap();
        editor.copy_from(editor.snapshot().spec(&p("/B")).unwrap(), &p("/C")).unwrap();
        editor.rename(&p("/C"), "E").unwrap();
        editor.retarget(&p("/C"), &p("/E")).unwrap();
        let changes = editor.changes().len();
        let refusals = [
            editor.ensure(&deepest("A").child("D").unwrap()),
            editor.move_to(&p("/A"), &p("/B/A")),
            editor.copy(&p("/A"), &p("/B/A")),
        ];
        assert!(refusals.into_iter().all(|it| it.unwrap_err().kind() == ErrorKind::Limit));
        assert_eq!(editor.changes().len(), changes);

        editor.remove(&p("/A")).unwrap();
        editor.remove(&p("/B")).unwrap();
        for format in FORMATS {
            let mut again = LayerEditor::new(reread(&editor, format));
            again.set_field(&deepest("E"), "kind", "group").unwrap();
            assert!(reread(&again, format).spec(&deepest("E")).unwrap().field("kind").is_some());
        }
        while editor.undo() {}
        assert_eq!(editor.layer().specs().map(|it| it.path()).collect::<Vec<_>>(), [Path::root()]);
    });
}

#[test]
fn a_deep_dictionary_needs_no_stack_and_one_that_could_not_be_read_is_refused() {
    on_a_small_stack(|| {
        let (mut editor, key) = (edit("def 'A' {}"), "d:".repeat(500) + "x");
        editor.set_field_entry(&p("/A"), "customData", &key, 1).unwrap();
        assert!(field(&reread(&editor, LayerFormat::Text), "/A", "customData").is_some());
        editor.clear_field_entry(&p("/A"), "customData", &key).unwrap();
        assert_refused(&mut editor, ErrorKind::Limit, "", |it| {
            it.set_field_entry(&p("/A"), "customData", &"d:".repeat(20_000), 1)
        });
        assert_says(&editor, "def 'A' {}");
    });
}
