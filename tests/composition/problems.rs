//! Faults that are reported while the rest composes.

use usda_stream::ErrorKind;
use usda_stream::stage::StageOptions;

use crate::{hierarchy, open_faulty, opinions, try_open};

#[test]
fn a_broken_arc_is_reported_with_its_prim_and_line_and_the_others_compose() {
    for (arc, kind, reason) in [
        ("@./absent.usda@", ErrorKind::Unresolved, "absent.usda"),
        ("@./asset.usda@</Absent>", ErrorKind::Composition, "no such prim"),
        ("@./asset.usda@", ErrorKind::Composition, "defaultPrim"),
        ("@./broken.usda@", ErrorKind::Syntax, "expected"),
        ("</A>", ErrorKind::Composition, "cycle"),
    ] {
        let root = format!("def \"A\" (references = [\n{arc},\n@./asset.usda@</B>\n]) {{}}");
        let stage =
            open_faulty(&[("root", &root), ("asset", r#"def "B" {}"#), ("broken", "def {")]);
        assert_eq!(opinions(&stage, "/A"), "root/A asset/B");
        let [problem] = stage.problems() else { panic!("{arc}: {:?}", stage.problems()) };
        assert_eq!((problem.kind(), problem.subject()), (kind, Some("/A")), "{arc}");
        assert!(
            problem.message().contains("reference") && problem.message().contains(reason),
            "{problem}"
        );
        assert!(problem.location().unwrap().to_string().starts_with("/root.usda:3:"), "{problem}");
    }
}

#[test]
fn a_sublayer_that_does_not_parse_is_reported_with_both_places() {
    let stage = open_faulty(&[
        ("root", "(subLayers = [@./broken.usda@])\ndef \"A\" {}"),
        ("broken", "\n\ndef {"),
    ]);
    assert_eq!(hierarchy(&stage), "/A");
    let problem = &stage.problems()[0];
    assert!(problem.location().unwrap().to_string().starts_with("/root.usda:2:"));
    assert!(problem.related().unwrap().0.to_string().starts_with("/broken.usda:4:"));
}

#[test]
fn a_root_layer_that_does_not_parse_is_an_error() {
    let error = try_open(StageOptions::new(), &[("root", "def {")]).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Syntax);
}

#[test]
fn a_cycle_is_cut_where_it_closes() {
    for (header, arc) in [
        ("(subLayers = [@./NEXT.usda@])", ""),
        ("", "references = @./NEXT.usda@</A>"),
        ("", "payload = @./NEXT.usda@</A>"),
    ] {
        let text = format!("{header}\ndef \"A\" ({arc}) {{}}");
        let stage =
            open_faulty(&[("a", &text.replace("NEXT", "b")), ("b", &text.replace("NEXT", "a"))]);
        assert!(opinions(&stage, "/A").starts_with("a/A b/A"));
        assert!(stage.problems()[0].message().ends_with("it forms a cycle"));
    }
}

#[test]
fn an_arc_to_an_ancestor_is_a_cycle() {
    for arc in ["references", "inherits", "specializes"] {
        let stage =
            open_faulty(&[("root", &format!("def \"A\" {{\n def \"B\" ({arc} = </A>) {{}}\n}}"))]);
        assert_eq!(hierarchy(&stage), "/A /A/B");
        assert_eq!(stage.problems()[0].subject(), Some("/A/B"));
    }
}
