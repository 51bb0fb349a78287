//! Splines on a stage. `tests/language/splines.rs` has the rules of the curves themselves.

use usda_stream::stage::ValueSource;
use usda_stream::{ErrorKind, Value};

use crate::{DEFAULT, attribute, layered, number, open, value};

const RAMP: &str = "{0: 1; post linear, 10: 3}";

#[test]
fn samples_beat_a_spline_and_a_spline_beats_a_default() {
    let spline = &format!("double x.spline = {RAMP}")[..];
    for (strong, weak, at_five, at_default) in [
        ("", spline, Some(2.0), None),
        (&format!("{spline}\ndouble x = 7"), "", Some(2.0), Some(7.0)),
        (&format!("{spline}\ndouble x.timeSamples = {{0: 9}}"), "", Some(9.0), None),
        ("double x = 7", spline, Some(7.0), Some(7.0)),
        ("double x = AnimationBlock", spline, None, None),
    ] {
        let stage = layered(strong, weak);
        let found = (number(&stage, "/A.x", 5.0), number(&stage, "/A.x", DEFAULT));
        assert_eq!(found, (at_five, at_default), "{strong} over {weak}");
    }
}

#[test]
fn a_gap_in_a_spline_hides_weaker_opinions_and_the_fallback() {
    for spline in ["{0: 1; post none, 10: 3}", "{}"] {
        let stage = layered(&format!("double radius.spline = {spline}"), "double radius = 7");
        assert_eq!(number(&stage, "/A.radius", 5.0), None, "{spline}");
    }
}

#[test]
fn a_layer_offset_moves_the_curve_and_values_that_are_times() {
    for (ty, expected) in [("double", 2.0), ("timecode", 14.0), ("duration", 4.0)] {
        let stage = open(&format!(
            "class \"B\" {{\n{ty} x.spline = {RAMP}\n}}
            def \"A\" (references = </B> (offset = 10; scale = 2)) {{}}"
        ));
        assert_eq!(number(&stage, "/A.x", 20.0), Some(expected), "{ty}");
    }
}

#[test]
fn each_attribute_of_each_opinion_keeps_its_own_curve() {
    let stage = layered(
        "double x.spline = {0: 1}\ndouble y.spline = {0: 2}",
        "double z.spline = {0: 3}\ndouble x.spline = {0: 4}",
    );
    for _ in 0..2 {
        let found = ["/A.x", "/A.y", "/A.z", "/Weak.x"].map(|path| number(&stage, path, 0.0));
        assert_eq!(found, [1.0, 2.0, 3.0, 4.0].map(Some));
    }
}

#[test]
fn the_value_decodes_as_a_stored_one_of_its_type_does() {
    let stage = layered(&format!("float x.spline = {RAMP}"), "");
    assert_eq!(value(&stage, "/A.x", 0.5), Some(Value::from(1.1f32)));

    let found = attribute(&stage, "/A.x").value(5.0).unwrap().unwrap();
    assert_eq!((found.source(), found.count().unwrap()), (ValueSource::Spline, 1));
    assert_eq!(found.value_type().unwrap().name(), "float");
    assert_eq!(found.decode::<i32>().unwrap_err().kind(), ErrorKind::Type);
    assert_eq!(found.to_str().unwrap_err().kind(), ErrorKind::Type);

    let (mut appended, mut read) = (vec![0.0f32], [0.0f32; 2]);
    found.decode_into(&mut appended).unwrap();
    let mut reader = found.reader().unwrap();
    let counts = [(); 2].map(|()| reader.read(&mut read).unwrap());
    assert_eq!((appended, counts, read), (vec![0.0, 2.0], [1, 0], [2.0, 0.0]));
}
