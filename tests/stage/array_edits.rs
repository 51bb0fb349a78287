//! Array edits, by themselves and over weaker opinions.

use usda_stream::stage::{Interpolation, Stage, StageOptions, ValueSource};
use usda_stream::{
    ArrayEdit, EditElement, EditInstruction, ErrorKind, Numbers, TimeCode, Value, ValueType,
};

use crate::{DEFAULT, attribute, layered, open, open_files, open_with, value};

fn ty(name: &str) -> ValueType {
    ValueType::from_name(name).unwrap()
}

fn apply(instructions: &str, array: &[i32]) -> usda_stream::Result<Vec<i32>> {
    let edit = ArrayEdit::parse(&format!("edit [{instructions}]"), ty("int[]"))?;
    Ok(edit.apply(&Numbers::new(ty("int[]"), array)?.into())?.as_slice().unwrap().to_vec())
}

/// `/A.x`, a `float[]` with a default or samples in each layer, strongest first.
fn stacked(opinions: &[&str]) -> Stage {
    open(&stack_of(opinions))
}

fn stack_of(opinions: &[&str]) -> String {
    let prims = opinions.iter().enumerate().map(|(at, value)| {
        let field = if value.starts_with('{') { ".timeSamples" } else { "" };
        format!("class 'L{at}' {{\nfloat[] x{field} = {value}\n}}\n")
    });
    let references: Vec<_> = (0..opinions.len()).map(|at| format!("</L{at}>")).collect();
    format!("def 'A' (references = [{}]) {{}}\n{}", references.join(", "), String::from_iter(prims))
}

fn floats(stage: &Stage, time: impl Into<TimeCode>) -> Option<Vec<f32>> {
    value(stage, "/A.x", time).map(|value| value.as_slice().unwrap().to_vec())
}

#[test]
fn the_text_parses_to_instructions() {
    use {EditElement::*, EditInstruction::*};
    let text = "edit [prepend 'a'; append [-1]\n write [0] to [2]; resize 4 fill 'b'; maxsize 3]";
    let expected = [
        Insert(Literal("a".into()), 0),
        Append(Index(-1)),
        Write(Index(0), 2),
        Resize(4, Some("b".into())),
        MaxSize(3),
    ];
    assert_eq!(ArrayEdit::parse(text, ty("string[]")).unwrap().instructions(), expected);
    for (text, name) in [
        ("[]", "int[]"),
        ("edit [] x", "int[]"),
        ("edit []", "int"),
        ("edit [append 'a']", "int[]"),
    ] {
        assert!(ArrayEdit::parse(text, ty(name)).is_err(), "{text}");
    }
}

#[test]
fn each_instruction_ignores_an_index_that_is_out_of_range() {
    for (instructions, expected) in [
        ("write 9 to [-1]; write [0] to [1]", &[1, 1, 9][..]),
        ("insert 9 at [-1]; insert 8 at [4]", &[1, 2, 9, 3, 8]),
        ("append [0]; prepend [2]", &[3, 1, 2, 3, 1]),
        ("insert 9 at [-9223372036854775808]", &[1, 2, 3, 9]),
        ("erase [-3]", &[2, 3]),
        ("minsize 2; minsize 4; resize 5 fill 7", &[1, 2, 3, 0, 7]),
        ("maxsize 9; resize 2", &[1, 2]),
        (
            "write 9 to [3]; write [5] to [0]; insert 9 at [4]; insert 9 at [-4]; erase [3]",
            &[1, 2, 3],
        ),
    ] {
        assert_eq!(apply(instructions, &[1, 2, 3]).unwrap(), expected, "{instructions}");
    }
}

#[test]
fn a_long_edit_does_what_a_vector_would() {
    let mut random = fastrand::Rng::with_seed(1);
    let original = Vec::from_iter(0..500);
    let (mut text, mut expected) = (String::new(), original.clone());
    for literal in 1000..6000 {
        let (at, from) = (random.usize(..expected.len()), random.usize(..expected.len()));
        text += &match random.u8(..100) {
            0 => {
                expected.resize(at + 300, literal);
                format!("resize {} fill {literal}\n", at + 300)
            }
            1..30 => {
                expected.remove(at);
                format!("erase [{at}]\n")
            }
            30..65 => {
                expected.insert(at, literal);
                format!("insert {literal} at [{at}]\n")
            }
            _ => {
                expected[at] = expected[from];
                format!("write [{from}] to [{at}]\n")
            }
        };
    }
    assert_eq!(apply(&text, &original).unwrap(), expected);
}

#[test]
fn only_the_result_has_to_fit_in_memory() {
    let huge = "resize 9223372036854775807 fill 7; prepend 0; append [-1]";
    assert_eq!(apply(&format!("{huge}; maxsize 3"), &[1]).unwrap(), [0, 1, 7]);
    assert_eq!(apply(huge, &[1]).unwrap_err().kind(), ErrorKind::Limit);

    let long = "x".repeat(1000);
    for statement in [
        "int[] x = edit [resize 99999999999]".into(),
        format!("string[] x = edit [resize 999999 fill '{long}']"),
    ] {
        let error = attribute(&layered(&statement, ""), "/A.x").value(0.0).map(drop).unwrap_err();
        assert_eq!((error.kind(), error.subject()), (ErrorKind::Limit, Some("/A.x")));
        assert_eq!(error.location().unwrap().line(), 3);
    }
}

#[test]
fn an_edit_takes_any_role_but_no_other_type() {
    let edit = ArrayEdit::parse("edit [resize 1]", ty("point3f[]")).unwrap();
    let edited = edit.apply(&Numbers::new::<f32>(ty("float3[]"), &[]).unwrap().into()).unwrap();
    assert_eq!(edited.as_slice(), Some(&[[0.0f32; 3]][..]));
    assert_eq!(edit.apply(&Value::from([0.0f32; 3])).unwrap_err().kind(), ErrorKind::Type);
}

#[test]
fn edits_apply_from_the_weakest_up_to_the_first_array() {
    let stage = stacked(&["edit [append 3]", "edit [append 2]", "[1]", "edit [append 0]"]);
    assert_eq!(floats(&stage, DEFAULT).unwrap(), [1.0, 2.0, 3.0]);
    let resolved = attribute(&stage, "/A.x").value(5.0).unwrap().unwrap();
    assert_eq!((resolved.source(), resolved.count().unwrap()), (ValueSource::Default, 3));
}

#[test]
fn the_last_edit_applies_to_the_fallback_or_else_to_nothing() {
    let stage = layered("float3[] extent = edit [erase [0]]\nfloat[] x = edit [append 1]", "");
    assert_eq!(value(&stage, "/A.extent", DEFAULT).unwrap().as_slice(), Some(&[1.0f32; 3][..]));
    assert_eq!(floats(&stage, DEFAULT).unwrap(), [1.0]);
}

#[test]
fn a_weaker_block_wins_only_at_the_default_time() {
    let stage = stacked(&["edit [append 9]", "None", "[1]"]);
    assert_eq!((floats(&stage, DEFAULT), floats(&stage, 0.0)), (None, Some(vec![9.0])));
    let stage = stacked(&["edit [append 9]", "AnimationBlock", "{0: [1]}", "[2]"]);
    assert_eq!(floats(&stage, 0.0).unwrap(), [2.0, 9.0]);
}

#[test]
fn weaker_samples_show_while_an_edit_holds() {
    let stage = stacked(&[
        "{0: [1, 1], 10: edit [append 9], 20: [3, 3]}",
        "{-5: [0], 5: [10], 12: [20], 25: [50]}",
    ]);
    let query = attribute(&stage, "/A.x").query();
    assert_eq!(query.sample_times().unwrap(), [0.0, 10.0, 12.0, 20.0]);
    assert_eq!(query.sample_count().unwrap(), 4);
    let brackets = [3.0, 11.0, 22.0].map(|time| query.bracketing_times(time).unwrap().unwrap());
    assert_eq!(brackets, [(0.0, 10.0), (10.0, 12.0), (20.0, 20.0)]);
    // At time 10 the weaker sample of time 5 holds. It is not interpolated first.
    let values = [5.0, 10.0, 11.0, 16.0].map(|time| floats(&stage, time).unwrap());
    assert_eq!(values, [[5.5, 5.0], [10.0, 9.0], [15.0, 9.0], [11.5, 6.0]]);
}

#[test]
fn a_default_edit_follows_weaker_samples() {
    let stage = stacked(&["edit [append 9]", "{0: [1], 10: [2], 20: None}"]);
    let values = [-1.0, 5.0, 15.0, 20.0].map(|time| floats(&stage, time).unwrap());
    assert_eq!(values, [&[1.0, 9.0][..], &[1.5, 9.0], &[2.0, 9.0], &[9.0]]);
    for (opinions, varies) in [(["edit []", "{0: [1]}"], true), (["edit []", "[1]"], false)] {
        assert_eq!(attribute(&stacked(&opinions), "/A.x").query().might_vary().unwrap(), varies);
    }
}

#[test]
fn the_elements_of_an_edit_mean_what_they_do_in_its_layer() {
    let edits = "timecode[] t = edit [append 1; minsize 2]\nasset[] a = edit [append @./x.usda@]";
    let stage = open_files(&[
        (
            "/root.usda",
            &format!("(subLayers = [@./sub/x.usda@ (offset = 100)])\ndef 'A' {{\n{edits}\n}}"),
        ),
        ("/sub/x.usda", &format!("def 'A' {{\n{edits}\n}}")),
    ]);
    assert_eq!(value(&stage, "/A.t", DEFAULT).unwrap().as_slice(), Some(&[101.0, 0.0, 1.0][..]));
    let Some(Value::Assets(assets)) = value(&stage, "/A.a", DEFAULT) else { panic!() };
    assert_eq!(Vec::from_iter(assets.iter().map(|it| it.resolved())), [Some("/sub/x.usda"), None]);
}

#[test]
fn a_held_stage_takes_no_later_sample_from_below_an_edit() {
    let text = stack_of(&["{10: edit [append 9]}", "{2: None, 8: [5]}"]);
    assert_eq!(floats(&open(&text), 7.0).unwrap(), [5.0, 9.0]);
    let held = StageOptions::new().interpolation(Interpolation::Held);
    let stage = open_with(held, &[("/root.usda", &text)]);
    assert_eq!([7.0, 8.0].map(|time| floats(&stage, time).unwrap()), [&[9.0][..], &[5.0, 9.0]]);
}

#[test]
fn a_weaker_time_next_to_a_sample_goes_with_that_sample() {
    for (strong, weak) in [("edit []", "5.00000001"), ("[2]", "4.99999999")] {
        let stage =
            stacked(&[&format!("{{1: edit [], 5: {strong}}}"), &format!("{{{weak}: [3]}}")]);
        assert_eq!(attribute(&stage, "/A.x").query().sample_times().unwrap(), [1.0, 5.0]);
    }
}
