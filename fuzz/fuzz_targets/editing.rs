//! Random edits of any valid text are saved as the editor has them, and undone to the same bytes.

#![no_main]

#[path = "../../tests/splicing/random_edits.rs"]
mod random_edits;
#[path = "../../tests/splicing/round_trip.rs"]
mod round_trip;

use usda_stream::edit::LayerEditor;
use usda_stream::{Layer, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let source = Source::from(text);
    if usda_stream::check(&source).is_ok() {
        let mut editor = LayerEditor::new(Layer::new(source).expect("it passes the check"));
        let rng = &mut fastrand::Rng::with_seed(text.len() as u64);
        round_trip::check_random_edits(&mut editor, 30, rng).unwrap_or_else(|it| panic!("{it}"));
    }
});
