//! Files that are cut short, damaged, or made to do harm.

use arbitrary::Unstructured;
use usda_stream::ErrorKind;
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::stage::StageOptions;

use crate::exercise::exercise;
use crate::forge::{Forge, PRIM, PathRows, ROOT, compressed, integers, rep, words};
use crate::mutation::mutate;
use crate::samples::SAMPLES;
use crate::support::{assert_fails, field, file, open};

/// The file opens, and both decoding the default of `/A.a` and the check say `words`.
#[track_caller]
fn assert_bad_default(bytes: &[u8], words: &str) {
    assert_fails(field(&open(bytes), "/A.a", "default").to_value(), ErrorKind::Format, words);
    let problem = file(bytes).unwrap().problems(false).next().map_or(Ok(()), Err);
    let problem = assert_fails(problem, ErrorKind::Format, words);
    assert_eq!(problem.location().unwrap().spec(), Some("/A.a"));
}

#[test]
fn every_truncation_says_that_the_file_is_cut_short() {
    for sample in SAMPLES {
        for size in 1..sample.bytes.len() {
            assert_fails(file(&sample.bytes[..size]), ErrorKind::UnexpectedEnd, "cut short");
        }
    }
    assert_fails(file(&[]), ErrorKind::Format, "empty");
}

#[test]
fn random_damage_gives_an_error_or_a_layer_that_agrees_with_itself() {
    let mut random = fastrand::Rng::with_seed(1);
    for sample in SAMPLES {
        for _ in 0..150 {
            let choices = Vec::from_iter(std::iter::repeat_with(|| random.u8(..)).take(16));
            let mut bytes = sample.bytes.to_vec();
            mutate(&mut bytes, &mut Unstructured::new(&choices)).unwrap();
            exercise(&bytes);
        }
    }
}

#[test]
fn opening_reads_no_value() {
    assert_bad_default(&Forge::with_default("point3f", |_| rep::FLOAT3 | 1 << 40), "out of bounds");
    assert_bad_default(&Forge::with_default("int", |_| 200 << 48), "the type 200");
    assert_bad_default(
        &Forge::with_default("token", |_| rep::TOKEN | rep::INLINED | 99),
        "token 99",
    );
}

#[test]
fn a_count_is_checked_against_the_file_before_anything_is_allocated() {
    for count in [1 << 20, 1 << 40, 1 << 62, u64::MAX] {
        let with = |type_name, kind: u64, data: &[u8]| {
            Forge::with_default(type_name, |forge| kind | forge.data(&[&words(&[count]), data]))
        };
        assert_bad_default(&with("point3f[]", rep::FLOAT3 | rep::ARRAY, &[]), "should follow");
        assert_bad_default(&with("token[]", rep::TOKEN | rep::ARRAY, &[]), "should follow");
        assert_bad_default(&with("int", rep::DICTIONARY, &[]), "should follow");
        let packed = rep::INT | rep::ARRAY | rep::COMPRESSED;
        assert_bad_default(&with("int[]", packed, &compressed(&[0; 64])), "cannot hold");
    }
}

#[test]
fn an_index_past_a_table_of_reals_is_an_error() {
    let bytes = Forge::with_default("float[]", |forge| {
        let data =
            [&words(&[16])[..], b"t", &[1, 0, 0, 0], &[0; 4], &integers((0..16).map(|it| it / 15))];
        rep::FLOAT | rep::ARRAY | rep::COMPRESSED | forge.data(&data)
    });
    assert_bad_default(&bytes, "table entry 1");
}

#[test]
fn a_value_that_refers_to_itself_is_an_error() {
    for (kind, words_of_error) in
        [(rep::INDIRECT, "points to itself"), (rep::UNREGISTERED, "holds itself")]
    {
        let bytes = Forge::with_default("int", |forge| {
            kind | forge.data(&[&words(&[8, kind | forge.offset()])])
        });
        assert_bad_default(&bytes, words_of_error);
    }
    let bytes = Forge::with_default("int", |forge| {
        forge.dictionary(&[("again", rep::DICTIONARY | forge.offset())])
    });
    assert_bad_default(&bytes, "holds itself");
}

#[test]
fn paths_that_form_no_tree_are_an_error() {
    // The rows are those of `/`, `/A`, `/A/B` and `/C`.
    let tampers: [fn(&mut PathRows); 6] = [
        |rows| rows[2][0] = 1,
        |rows| rows[1][2] = 1,
        |rows| rows[1][2] = 1000,
        |rows| rows[3][2] = -1,
        |rows| rows[0][2] = 3,
        |rows| rows[1][2] = -2,
    ];
    for tamper in tampers {
        let mut forge = Forge::new();
        let first = forge.spec(ROOT, PRIM, "A", &[]);
        forge.spec(first, PRIM, "B", &[]);
        forge.spec(ROOT, PRIM, "C", &[]);
        assert_fails(file(&forge.finish_with(tamper)), ErrorKind::Format, "do not form a tree");
    }
}

#[test]
fn two_specs_or_two_fields_of_one_name_are_an_error() {
    let mut forge = Forge::new();
    let _ = ["A", "A"].map(|name| forge.spec(ROOT, PRIM, name, &[]));
    assert_fails(file(&forge.finish()), ErrorKind::Format, "one name");
    let mut forge = Forge::new();
    forge.spec(ROOT, PRIM, "A", &[("active", rep::BOOL | rep::INLINED); 2]);
    assert_fails(file(&forge.finish()), ErrorKind::Format, "a.usdc</A>: the crate file is damaged");
}

#[test]
fn samples_need_a_value_for_each_time() {
    let mut forge = Forge::new();
    let samples = forge.samples(&[1.0, 2.0], &[rep::INT | rep::INLINED]);
    forge.attribute("int", "timeSamples", samples);
    assert_fails(file(&forge.finish()), ErrorKind::Format, "a.usdc</A.a>");
}

#[test]
fn a_stage_does_not_pass_over_a_damaged_arc() {
    let outside = Forge::with_metadata("references", |_| rep::REFERENCE_LIST | 1 << 30);
    let not_utf_8 = Forge::with_metadata("references", |forge| {
        let asset = forge.token(b"m\xfcnchen.usda").to_le_bytes();
        rep::REFERENCE_LIST | forge.data(&[&[3], &words(&[1]), &asset, &[0; 28]])
    });
    for (bytes, words) in [(outside, "out of bounds"), (not_utf_8, "not UTF-8")] {
        let user = "#usda 1.0\ndef 'User' (references = @/a.usdc@</A>) {}\n";
        let files = MemoryResolver::new().with("/a.usdc", bytes).with("/user.usda", user);
        let options = StageOptions::new().loader(Loader::new().resolver(files));
        assert!(options.open("/a.usdc").unwrap_err().to_string().contains(words));
        assert!(options.open("/user.usda").unwrap().problems()[0].to_string().contains(words));
    }
}
