//! Every kernel and every number of threads against the plain decoder.

#[cfg(target_os = "linux")]
mod guard_pages;
mod random;

use super::differential::assert_same_as_plain;
use super::kernel::Kernel;
use crate::scan::Cursor;
use crate::source::Source;
use crate::types::{ComponentSlice, ValueType};
use random::{EDGES, Generator, MALFORMED};

const TYPES: &str = "float3 float float2 quatf double double3 half half4 matrix2d matrix3d \
    matrix4d int int2 int3 uint int64 uint64 uchar bool";

fn array_of(element: &str) -> ValueType {
    ValueType::from_parts(element, true).unwrap()
}

/// How many arrays a property is tried on. A long run can ask for more.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("USDA_TEST_ROUNDS").map_or(1, |rounds| rounds.parse().unwrap())
}

fn type_for(seed: u64) -> ValueType {
    array_of(TYPES.split_whitespace().cycle().nth(seed as usize % 19).unwrap())
}

/// Compares the decoders, with enough text on both sides for the vector kernel to reach it all.
/// What follows looks like more elements, which a kernel must not take.
fn agree(array: &str, ty: ValueType) -> bool {
    let text = format!("{}{array}{}", "1,\n".repeat(16), ", 1, (1, 2, 3)".repeat(8));
    assert_same_as_plain(Cursor::new(&Source::from(text), 48), ty)
}

#[test]
fn well_formed_arrays_give_the_same_bits() {
    for seed in cases(380) {
        let (ty, mut generator) = (type_for(seed), Generator::new(seed, type_for(seed)));
        let most = if seed % 10 == 0 { 3000 } else { 300 };
        let length = generator.rng.usize(..=most / ty.width());
        assert!(agree(&generator.array(length), ty), "seed {seed}");
    }
}

#[test]
fn damaged_arrays_give_the_same_first_error() {
    let mut refused = 0;
    for seed in cases(570) {
        let (ty, mut generator) = (type_for(seed), Generator::new(seed, type_for(seed)));
        let mut array = generator.array(if seed % 4 == 0 { 500 } else { 50 } / ty.width());
        for _ in 0..generator.rng.usize(1..3) {
            let at = array.floor_char_boundary(generator.rng.usize(1..array.len()));
            let end = array.ceil_char_boundary(at + generator.rng.usize(..3));
            let bytes = ",,,(())[]  \n\r\t-.eE+0#/\"";
            let byte = generator.rng.usize(..bytes.len());
            array.replace_range(at..end, &bytes[byte..byte + generator.rng.usize(..2)]);
        }
        refused += u64::from(!agree(&array, ty));
    }
    assert!(refused > cases(570).end / 2, "only {refused} were refused");
}

#[test]
fn edge_cases_and_malformed_numbers_agree_in_every_lane() {
    let tokens = EDGES.split_whitespace().chain(MALFORMED.iter().copied());
    for (index, token) in tokens.enumerate() {
        for name in ["float", "double", "half", "int", "uint", "int64", "uint64", "uchar", "bool"] {
            let (before, after) = ("1, ".repeat(index % 4), ", 2".repeat(index % 5));
            agree(&format!("[{before}{token}{after}]"), array_of(name));
        }
        agree(&format!("[(1, 2), ({token}, {token}), (3, 4)]"), array_of("double2"));
    }
}

#[test]
fn malformed_numbers_are_refused_among_long_numbers_too() {
    let long = "0.12345678901234567, ".repeat(5);
    for malformed in MALFORMED.iter().filter(|malformed| **malformed != "1]") {
        assert!(
            !agree(&format!("[{long}{malformed}, {long}]"), array_of("double")),
            "{malformed:?}"
        );
    }
}

/// A kernel may take a long number's point from the first pass, and look for a letter only near its end.
#[test]
fn a_long_number_agrees_wherever_its_point_and_its_letter_are() {
    let others = "0.12345678901234567, ".repeat(3);
    for (digits, point) in (14..26).flat_map(|digits| (0..=digits).map(move |at| (digits, at))) {
        let (whole, decimals) = "9876543210987654321098765"[..digits].split_at(point);
        let spellings = [("", ""), ("-", ""), ("", "e-5"), ("-", "e00000002")]
            .map(|(sign, exponent)| format!("{others}{sign}{whole}.{decimals}{exponent}, "));
        assert!(agree(&format!("[{}{others}]", spellings.concat()), array_of("double")));
    }
}

#[test]
fn edge_cases_and_malformed_numbers_agree_among_exponents() {
    let tokens = EDGES.split_whitespace().chain(MALFORMED.iter().copied());
    for (index, token) in tokens.enumerate() {
        let others = "-1.2345678e+02, ".repeat(12 + index % 4);
        for name in ["float", "double", "int"] {
            agree(&format!("[{others}{token}, {others}]"), array_of(name));
        }
    }
}

/// Eight numbers that are far longer than those before them no longer fit a kernel's window.
#[test]
fn a_long_stretch_in_an_evenly_spaced_array_agrees() {
    for (digits, count) in (8..40).flat_map(|digits| [1, 5, 9].map(|count| (digits, count))) {
        for (name, long) in [
            ("double", format!("-0.{}, ", "7".repeat(digits))),
            ("int64", format!("{:0digits$}, ", 1234567)),
        ] {
            let (before, after) = ("1, ".repeat(120 + digits), "2, ".repeat(40));
            assert!(agree(&format!("[{before}{}{after}]", long.repeat(count)), array_of(name)));
        }
    }
}

/// Kernels convert several numbers together, in a way that the widest of them decides.
#[test]
fn any_mix_of_spellings_and_lengths_agrees() {
    let edges = Vec::from_iter(
        EDGES.split_whitespace().filter(|it| it.ends_with(|last: char| last.is_ascii_digit())),
    );
    for seed in cases(60) {
        let ty = array_of(["float", "double", "half"][seed as usize % 3]);
        let mut generator = Generator::new(seed, ty);
        let numbers = Vec::from_iter((0..900).map(|_| match generator.rng.u8(..20) {
            style @ ..12 => generator.real(style),
            12 => edges[generator.rng.usize(..edges.len())].to_owned(),
            13 if seed % 2 == 0 => format!("0.{}", "3".repeat(generator.rng.usize(20..300))),
            _ => format!("{:e}", generator.rng.f32() * 10_f32.powi(generator.rng.i32(-20..20))),
        }));
        assert!(agree(&format!("[{}]", numbers.join(", ")), ty), "seed {seed}");
    }
}

#[test]
fn line_breaks_agree_at_every_offset_of_a_chunk() {
    for gap in ["\n,", ",\n", "\r\n,", ",\r\n", ",\r", "\r,", " \n   ,", "\t,\t", "\n]", ",\r\r\n"]
    {
        for offset in 0..70 {
            let padding = " ".repeat(offset);
            agree(&format!("[1, {padding}2{gap}3, 4]"), array_of("int"));
            agree(&format!("[(1, 2)\n{padding}{gap}(3, 4)]"), array_of("float2"));
        }
    }
}

#[test]
fn a_kernel_leaves_the_buffer_after_the_array_alone() {
    for (length, kernel) in
        [3, 50, 1001].into_iter().flat_map(|it| Kernel::available().map(move |kernel| (it, kernel)))
    {
        let text = format!("{}1.5]{}", "1.5, ".repeat(length - 1), ", 2.5".repeat(100));
        let out = &mut [7.0_f32; 1200];
        let run =
            kernel.decode(text.as_bytes(), 0, array_of("float"), &mut ComponentSlice::new(out));
        assert!(run.elements == length && out[length..].iter().all(|&it| it == 7.0), "{kernel:?}");
    }
}

/// Far enough into an evenly spaced array, the kernel goes by the commas alone.
#[test]
fn damage_to_an_evenly_spaced_array_is_noticed() {
    let arrays = [
        ("float3", "(1.5, -22, 0.125), "),
        ("int2", "( 1 ,22 ) ,\r\n  "),
        ("double", "-0.12345678901234567e-5, "),
        ("double", "-1.250e+02, "),
        ("matrix4d", "( (1,0,0,0), (0,1,0,0), (0,0,1,0), (5,6,7,1) ), "),
        ("float2", "(1e-5,\t-0) ,\n"),
        ("half", "7,"),
        ("int", "1234567, "),
        ("uint64", "12,"),
    ];
    for (name, element) in arrays {
        let (ty, patches) =
            (array_of(name), ["", " ", "\n", "\r", ",", "(", ")", "]", "1", ".", "-", "e", "#"]);
        let (before, after) = (element.repeat(170 / ty.width()), element.repeat(60 / ty.width()));
        for (at, patch) in (0..element.len()).flat_map(|at| patches.map(|patch| (at, patch))) {
            let (head, tail) = element.split_at(at);
            let tail = if (at + patch.len()) % 2 == 0 { tail } else { &tail[1..] };
            agree(&format!("[{before}{head}{patch}{tail}{after}]"), ty);
        }
    }
}

#[test]
fn indices_agree_whatever_their_length_and_whatever_is_among_them() {
    let others: Vec<_> = EDGES.split_whitespace().chain(MALFORMED.iter().copied()).collect();
    for seed in cases(2 * others.len() as u64) {
        let (mut rng, seed) = (fastrand::Rng::with_seed(seed), seed as usize);
        let most = rng.u32(7..=9);
        let mut index = || (rng.u32(..) % 10_u32.pow(rng.u32(1..=most))).to_string();
        let mut numbers: Vec<String> = (0..300).map(|_| index()).collect();
        numbers[rng.usize(150..200)] = others[seed / 2 % others.len()].to_owned();
        let name = ["int", "uint", "int64", "uint64"][rng.usize(..4)];
        agree(&format!("[{}]", numbers.join([",", ", "][seed % 2])), array_of(name));
    }
    for byte in ('\0'..'\x7f').filter(|&byte| byte != ' ') {
        agree(&format!("[{}1,{byte}2{}]", "10, ".repeat(160), ", 3".repeat(40)), array_of("int"));
    }
}

#[test]
fn an_evenly_spaced_array_may_end_at_any_element() {
    for length in 140..200 {
        assert!(agree(&format!("[{}1]", "1, ".repeat(length)), array_of("int")));
    }
}

#[test]
fn every_byte_of_an_element_can_fall_on_a_chunk_boundary() {
    let elements = [
        "(-1.5, 2e-3,3)",
        "( 1 , -0.12345678901234567 ,\r\n3 )",
        "(1, 2, 3,)",
        "(1, 2 3)",
        "(1, 2\n, 3)",
        "(1,\r2, 3)",
        "(1, 2)",
        "(1, 2, 3, 4)",
        "((1, 2, 3))",
        "(1, 2, 3)]",
    ];
    for (element, shift) in elements.iter().flat_map(|each| (0..70).map(move |by| (each, by))) {
        let gap = " ".repeat(shift);
        agree(&format!("[(7, 8,{gap}9), (7, 8, 9), {element}, (7, 8, 9)]"), array_of("float3"));
    }
}

#[test]
fn a_rule_carries_across_whole_chunks_of_space() {
    let gap = " ".repeat(150);
    assert!(agree(&format!("[(1{gap},{gap}2{gap}){gap},{gap}({gap}3, 4)]"), array_of("int2")));
    assert!(!agree(&format!("[1, 2{gap}3, 4]"), array_of("int")));
    assert!(!agree(&format!("[1, 2,{gap}, 4]"), array_of("int")));
}

#[test]
fn an_array_may_be_cut_off_anywhere() {
    let array = "[(1.5, -2, 3e4), /* ] */ (0.12345678901234567, 5, 6),\r\n".repeat(4);
    let array = format!("[{}", array.replace('[', ""));
    for end in 1..array.len() {
        let source = Source::from(&array[..end]);
        assert!(!assert_same_as_plain(Cursor::new(&source, 0), array_of("float3")));
    }
}

#[test]
fn lists_inside_an_array_are_flattened() {
    assert!(agree("[[1, 2, 3,], [4, 5, 6]]", array_of("int")));
    assert!(!agree("[[1, 2, 3], [4, 5]]", array_of("int")));
    assert!(!agree("[1, 2, [3, 4], 5]", array_of("int")));
}

#[cfg(feature = "half")]
#[test]
fn halves_agree_as_sixteen_bits() {
    for seed in cases(30) {
        let ty = array_of("half3");
        let source = Source::from(Generator::new(seed, ty).array(60));
        assert!(super::differential::assert_same_as_plain_as::<half::f16>(
            Cursor::new(&source, 0),
            ty
        ));
    }
}

/// The comparisons above would pass just as well if the kernels took nothing.
#[test]
fn kernels_take_all_of_an_ordinary_array() {
    let cases = [
        ("double", "-12.5"),
        ("double", "1.25e-10"),
        ("double2", "(nan, -0)"),
        ("double3", "(450311.0257728583,1e300,\r\n\t7)"),
        ("quatd", "( 1 , 2 , 3 , 4 )"),
        ("matrix2d", "( (1, 0), (0, 1) )"),
        ("matrix3d", "((1, 0, 0), (0, 1, 0), (0, 0, 1))"),
        ("matrix4d", "((1,0,0,0),(0,1,0,0),(0,0,1,0),(0,0,0,1))"),
    ];
    for (name, element) in cases {
        let array = vec![element; 500].join(", ");
        let text = format!("{array}]{}", "\n".repeat(100));
        for kernel in Kernel::available() {
            let ty = array_of(name);
            let out = &mut vec![0.0_f64; 600 * ty.width()];
            let run = kernel.decode(text.as_bytes(), 0, ty, &mut ComponentSlice::new(out));
            assert_eq!((run.elements, run.end), (500, array.len()), "{kernel:?}: {element}");
        }
    }
}

#[cfg(target_arch = "aarch64")]
#[test]
fn arm_has_a_vector_kernel() {
    assert!(matches!(Kernel::best(), Kernel::Vector(_)));
}
