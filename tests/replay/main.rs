//! Replays the edits that `tools/edits.py` has drawn, and writes the layers that it compares.

mod history;
mod layers;
mod stages;
mod values;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};

use serde_json::{Value as Json, json};

#[derive(Default)]
struct Outcome {
    /// For each edit so far, why it was refused.
    refusals: Vec<Option<String>>,
    /// Those of the snapshots of a stage.
    outlines: Vec<Vec<String>>,
}

/// Replays the sequence in `folder`. Whatever goes wrong is noted there, so that the others run.
fn replay(folder: &Path) {
    let lines = fs::read_to_string(folder.join("edits.jsonl")).unwrap();
    let edits = Vec::from_iter(lines.lines().map(|it| serde_json::from_str::<Json>(it).unwrap()));
    let is_stage = ["root.usda", "root.usdc"].iter().any(|root| folder.join(root).exists());
    let replay = if is_stage { stages::replay } else { layers::replay };
    let mut outcome = Outcome::default();
    let failure = match catch_unwind(AssertUnwindSafe(|| replay(folder, &edits, &mut outcome))) {
        Ok(result) => result.err().map(|error| error.to_string()),
        Err(panic) => Some(format!("a panic: {:?}", panic.downcast_ref::<String>())),
    };
    let Outcome { refusals, outlines } = outcome;
    let outcome = json!({ "refusals": refusals, "outlines": outlines, "failure": failure });
    fs::write(folder.join("outcome.json"), outcome.to_string()).unwrap();
}

#[test]
#[ignore = "tools/edits.py runs it, and judges the results"]
fn drawn_edits_are_replayed() {
    let folder = PathBuf::from(std::env::var_os("USDA_REPLAY").expect("USDA_REPLAY is not set"));
    let cases = fs::read_to_string(folder.join("cases.txt")).unwrap();
    cases.lines().for_each(|name| replay(&folder.join(name)));
}
