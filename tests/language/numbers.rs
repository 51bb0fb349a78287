//! Numbers, tuples, matrices and arrays of them.

use usda_stream::{Element, ErrorKind, Value};

use crate::support::{accepts, body, refuses, tolerates, value, with_literal};

#[track_caller]
fn one<T: Element>(ty: &str, text: &str) -> T {
    value(body, &format!("{ty} a = {text}")).get().unwrap()
}

#[track_caller]
fn all<T: Element>(ty: &str, text: &str) -> Vec<T> {
    value(body, &format!("{ty}[] a = {text}")).as_slice().unwrap().to_vec()
}

#[test]
fn a_decimal_is_rounded_to_double_and_then_to_float() {
    let just_above_halfway = "1.00000005960464477539062500000001";
    assert_eq!(one::<f32>("float", just_above_halfway), 1.0);
    assert_ne!(just_above_halfway.parse::<f32>(), Ok(1.0));
}

#[test]
fn an_integer_is_rounded_to_float_once() {
    assert_eq!(one::<f32>("float", "9007199791611905"), 9_007_200_328_482_816.0);
    assert_eq!(one::<f32>("float", "9007199791611905.0"), 9_007_199_254_740_992.0);
    assert_eq!(one::<f32>("float", "100000000000000000000"), 1e20);
}

#[test]
fn a_half_goes_through_double_and_float() {
    assert_eq!(all::<f32>("half", "[1.00048828125001, 2049, 65520]"), [1.0, 2048.0, f32::INFINITY]);
}

#[test]
fn every_spelling_of_a_real_is_read() {
    let text = r#"[.5, 5., -.5e1, 1E3, 1e+3, 007, 1e39, 1e400, 1e-50, -inf, "inf"]"#;
    let inf = f32::INFINITY;
    assert_eq!(
        all::<f32>("float", text),
        [0.5, 5.0, -5.0, 1e3, 1e3, 7.0, inf, inf, 0.0, -inf, inf]
    );
    assert!(one::<f64>("double", "nan").is_nan());
    assert!(one::<f64>("double", "-0").is_sign_negative());
    assert!(one::<f64>("double", "-00").is_sign_positive());
}

#[test]
fn a_real_is_cut_to_an_integer() {
    assert_eq!(all::<i32>("int", "[1.5, -1.5, 1e3, 2147483647.9]"), [1, -1, 1000, i32::MAX]);
    assert_eq!(one::<u32>("uint", "-0.5"), 0);
}

#[test]
fn integers_reach_the_ends_of_their_range() {
    assert_eq!(one::<i64>("int64", "-9223372036854775808"), i64::MIN);
    assert_eq!(one::<u64>("uint64", "18446744073709551615"), u64::MAX);
    assert_eq!(one::<u8>("uchar", "255"), u8::MAX);
    let too_far = [
        "int a = 2147483648",
        "uint a = -1",
        "uchar a = 256",
        "int64 a = -9223372036854775809",
        "uint64 a = 18446744073709551616",
        "int a = inf",
        "int a = nan",
    ];
    refuses(body, &too_far.map(|text| (text, "out of range")));
}

#[test]
fn a_bool_is_any_number_or_a_few_words() {
    assert_eq!(all::<bool>("bool", r#"[2, 0.5, "yes", True]"#), [true; 4]);
    assert_eq!(all::<bool>("bool", r#"[0, "no", FALSE, "0"]"#), [false; 4]);
    refuses(body, &[("bool a = on", "`true`, `false`")]);
}

#[test]
fn other_languages_spellings_are_refused_with_ours() {
    refuses(
        body,
        &[
            ("float a = NaN", "spells this `nan`"),
            ("float a = -nan", "spells this `nan`"),
            ("float a = -nan(ind)", "spells this `nan`"),
            ("float a = -Infinity", "spells this `-inf`"),
            ("float[] a = [0, -1.#INF00]", "spells this `-inf`"),
            ("float a = 1.#QNAN", "spells this `nan`"),
            ("float a = 1.0f", "spells this `1.0`"),
            ("float a = +1", "spells this `1`"),
            ("int a = 0x10", "spells this `16`"),
            ("float a = \"1.5\"", "without quotes"),
            ("float a = 1e", "expected a `float`"),
            ("float a = .", "expected a `float`"),
            ("float a = 1,5", "decimal comma"),
        ],
    );
}

#[test]
fn tuples_quaternions_and_matrices_keep_the_order_of_the_text() {
    assert_eq!(one::<[f32; 4]>("quatf", "(1, 2, 3, 4,)"), [1.0, 2.0, 3.0, 4.0]);
    assert_eq!(one::<[[f64; 2]; 2]>("matrix2d", "(\n(1, 2),\n(3, 4)\n)"), [[1.0, 2.0], [3.0, 4.0]]);
}

#[test]
fn old_type_names_and_times_are_known() {
    assert_eq!(one::<[f32; 3]>("PointFloat", "(1, 2, 3)"), [1.0, 2.0, 3.0]);
    assert_eq!(all::<[i32; 2]>("Vec2i", "[(1, 2)]"), [[1, 2]]);
    assert_eq!(one::<f64>("timecode", "24") + one::<f64>("duration", "1"), 25.0);
}

#[test]
fn a_value_has_the_shape_of_its_type() {
    refuses(
        body,
        &[
            ("float3 a = (1, 2)", "two values for three"),
            ("float3 a = (1,5, 2,5, 3,5)", "six values for three"),
            ("float3 a = (1,5, 2,5, 3,5)", "decimal comma"),
            ("float3 a = 1", "3 numbers in parentheses"),
            ("matrix2d a = (1, 2, 3, 4)", "2 rows of 2"),
            ("int a = (1)", "expected an `int`"),
            ("int a = [1]", "ends in `[]`"),
            ("int[] a = 1", "square brackets"),
            ("int2[] a = [1, 2]", "element 0"),
            ("opaque a = 1", "has no value"),
        ],
    );
    tolerates(body, &["float3 a.timeSamples = {1: 2}"]);
}

#[test]
fn arrays_take_comments_line_breaks_and_a_last_comma() {
    assert_eq!(all::<i32>("int", "[ # ]\n1 /* ] */, // ]\r\n2,/**//**/3,\n]"), [1, 2, 3]);
    assert_eq!(all::<i32>("int", "[ /**/ ]"), [0; 0]);
    refuses(
        body,
        &[
            ("int[] a = [,]", "found `,`"),
            ("int[] a = [1 2]", "expected `,` or `]`"),
            ("int[] a = [1\n, 2]", "cannot start a line"),
            ("int[] a = [\n]", "on one line"),
            ("int[] a =\n[1]", "the end of the line"),
        ],
    );
}

#[test]
fn rectangular_lists_of_lists_are_flattened() {
    assert_eq!(all::<i32>("int", "[[[1, 2]], [[3, 4],],]"), [1, 2, 3, 4]);
    refuses(
        body,
        &[
            ("int[] a = [[1], [2, 3]]", "one length"),
            ("int[] a = [[1], 2]", "expected `[`"),
            ("int[] a = [1, [2]]", "element 1"),
            ("int[] a = [[]]", "an element"),
        ],
    );
}

#[test]
fn blocks_and_edits_stand_in_for_values() {
    assert_eq!(value(body, "opaque a = None"), Value::Block);
    assert_eq!(value(body, "group a = None"), Value::Block);
    assert_eq!(value(body, "float a = AnimationBlock"), Value::AnimationBlock);
    let edit = "edit [append 1; write 3 to [0]\ninsert [1] at [-1]; erase [2]; resize 5 fill 2]";
    assert_eq!(value(body, &format!("int[] a = {edit}")), Value::ArrayEdit(edit.into()));
    accepts(body, &["int2[] a.timeSamples = {1: edit [prepend (1, 2); minsize 1; maxsize 4]}"]);
    refuses(
        body,
        &[
            ("int a = edit []", "only an array"),
            ("int[] a = edit [append x]", "expected an `int`"),
            ("int[] a = edit [erase [1.5]]", "whole number"),
            ("int[] a = edit [resize -1]", "negative"),
            ("int[] a = edit [write 1 at [0]]", "`to`"),
            ("int[] a = edit [sort]", "`append`"),
            ("int a.timeSamples = {1: AnimationBlock}", "a value or `None`"),
        ],
    );
}

#[test]
fn a_rust_type_that_does_not_fit_is_an_error() {
    with_literal(&body("float3[] a = [(1, 2, 3)]"), |literal| {
        let errors = [
            literal.decode_into(&mut Vec::<f64>::new()).unwrap_err(),
            literal.decode_into(&mut Vec::<[f32; 2]>::new()).unwrap_err(),
            literal.decode_into_slice(&mut [0f32; 2]).unwrap_err(),
            literal.decode::<[f32; 3]>().unwrap_err(),
            literal.to_str().unwrap_err(),
        ];
        assert!(errors.iter().all(|error| error.kind() == ErrorKind::Type), "{errors:?}");
    });
    with_literal(&body("float[] a = None"), |literal| {
        assert!(literal.is_block());
        assert_eq!(
            literal.decode_into(&mut Vec::<f32>::new()).unwrap_err().kind(),
            ErrorKind::Type
        );
    });
}

#[test]
fn a_bad_element_leaves_the_vector_as_it_was() {
    with_literal(&body("int[] a = [1, 2, x]"), |literal| {
        let mut numbers = vec![7];
        let error = literal.decode_into(&mut numbers).unwrap_err();
        assert_eq!((error.index(), error.subject(), numbers), (Some(2), Some("a"), vec![7]));
        assert_eq!(literal.count().unwrap(), 3);
    });
}
