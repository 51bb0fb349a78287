//! Whatever the writer accepts reads back.

use crate::scenes;

#[test]
fn arbitrary_scenes_read_back_bit_for_bit_and_cat_changes_nothing() {
    let mut all = String::new();
    for seed in 0..500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let entropy: Vec<u8> = (0..4096).map(|_| random.u8(..)).collect();
        all += scenes::write_then_read(&entropy).text();
    }
    let features =
        ["variantSet \"", ".spline", ".timeSamples", "subLayers", "\\@@@", "edit [", "\\x00"];
    for feature in features {
        assert!(all.contains(feature), "no scene has {feature}");
    }
}

#[cfg(feature = "usdc")]
#[test]
fn arbitrary_scenes_keep_their_specs_and_bits_from_text_to_crate_to_text() {
    let mut versions = std::collections::BTreeSet::new();
    for seed in 0..500 {
        let mut random = fastrand::Rng::with_seed(seed);
        let entropy: Vec<u8> = (0..4096).map(|_| random.u8(..)).collect();
        versions.insert(scenes::conversion::convert_and_back(&entropy)[9]);
    }
    assert!(versions.is_superset(&[8, 9, 10, 11, 12, 15, 16].into()), "{versions:?}");
}
