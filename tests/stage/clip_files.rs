//! When clips open and close.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use usda_stream::asset::{Loader, Resolver};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{Bytes, ErrorKind, Result};

use crate::{attribute, number};

/// Makes up `/f.N.usda`, whose `x` is N at time N, and counts how many it gives out.
#[derive(Clone, Default)]
struct Frames {
    root: String,
    opened: Arc<AtomicUsize>,
}

const FRAME_BYTES: usize = 32 << 10;
const DAMAGED: &str = "20000";

impl Resolver for Frames {
    fn resolve(&self, identifier: &str) -> Result<String> {
        Ok(identifier.to_owned())
    }

    fn open(&self, resolved: &str) -> Result<Bytes> {
        let x = match resolved.split('.').collect::<Vec<_>>()[..] {
            ["/root", _] => return Ok(self.root.clone().into()),
            ["/manifest", _] => return Ok("#usda 1.0\nover 'C' { double x; }".into()),
            [_, DAMAGED, _] => "= = =".to_owned(),
            [_, frame, _] => format!(".timeSamples = {{{frame}: {frame}}}"),
            _ => unreachable!(),
        };
        self.opened.fetch_add(1, Relaxed);
        Ok(format!("#usda 1.0\nover 'C' {{ double x{x}; }}\n# {}", "-".repeat(FRAME_BYTES)).into())
    }
}

impl Frames {
    fn stage(options: StageOptions, [first, last]: [u32; 2], has_manifest: bool) -> (Stage, Self) {
        let manifest = if has_manifest { "asset manifestAssetPath = @/manifest.usda@" } else { "" };
        let root = format!(
            "#usda 1.0\ndef 'A' (clips = {{dictionary default = {{
                string templateAssetPath = '/f.#.usda'; string primPath = '/C'; double templateStride = 1
                double templateStartTime = {first}; double templateEndTime = {last}\n{manifest}
            }}}}) {{ double x; double other; }}"
        );
        let frames = Self { root, ..Self::default() };
        (options.loader(Loader::new().resolver(frames.clone())).open("/root.usda").unwrap(), frames)
    }

    fn opened(&self) -> usize {
        self.opened.load(Relaxed)
    }
}

/// The memory of this process in bytes, where the system tells.
fn resident() -> Option<usize> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:"))?;
    Some(line.trim().strip_suffix(" kB")?.parse::<usize>().ok()? << 10)
}

#[test]
fn a_clip_opens_only_when_a_time_needs_it() {
    let (stage, frames) = Frames::stage(StageOptions::new(), [0, 999], true);
    assert_eq!((number(&stage, "/A.other", 5.0), frames.opened()), (None, 0));
    assert_eq!((number(&stage, "/A.x", 500.0), frames.opened()), (Some(500.0), 1));
    assert_eq!((number(&stage, "/A.x", 500.5), frames.opened()), (Some(500.5), 2));
    let times = attribute(&stage, "/A.x").query().sample_times_in(700.5..702.5).unwrap();
    assert_eq!((times, frames.opened()), (vec![701.0, 702.0], 5));
}

#[test]
fn ten_thousand_frames_play_in_flat_memory() {
    let (stage, frames) = Frames::stage(StageOptions::new(), [0, 9999], true);
    let (x, before) = (attribute(&stage, "/A.x").query(), resident());
    for frame in 0..9999 {
        let time = f64::from(frame) + 0.5;
        assert_eq!(x.get(time).unwrap(), Some(time));
    }
    assert_eq!(frames.opened(), 10_000);
    // The margin is for the other tests of this process.
    assert!(resident() <= before.map(|before| before + 10_000 * FRAME_BYTES / 4));
}

#[test]
fn the_clip_that_has_gone_unused_for_longest_closes_but_its_values_stay() {
    let (stage, frames) = Frames::stage(StageOptions::new().open_clip_limit(2), [0, 9], true);
    let kept = attribute(&stage, "/A.x").value(7.0).unwrap().unwrap();
    let opened = [1.0, 2.0, 1.0, 3.0, 1.0, 2.0].map(|time| {
        assert_eq!(number(&stage, "/A.x", time), Some(time));
        frames.opened()
    });
    assert_eq!(opened, [2, 3, 3, 4, 4, 5]);
    assert_eq!((kept.decode::<f64>().unwrap(), frames.opened()), (7.0, 5));
}

#[test]
fn a_generated_manifest_reads_each_clip_once_and_only_as_far_as_it_must() {
    let (stage, frames) = Frames::stage(StageOptions::new(), [0, 199], false);
    assert_eq!((number(&stage, "/A.x", 0.0), frames.opened()), (Some(0.0), 1));
    assert_eq!((number(&stage, "/A.other", 0.0), frames.opened()), (None, 200));
    assert_eq!(attribute(&stage, "/A.x").query().sample_count().unwrap(), 200);
    assert_eq!(frames.opened(), 200);
}

#[test]
fn a_damaged_clip_is_an_error_at_the_times_that_need_it() {
    let (stage, _) = Frames::stage(StageOptions::new(), [19_999, 20_001], true);
    assert_eq!(number(&stage, "/A.x", 20_001.0), Some(20_001.0));
    let error = attribute(&stage, "/A.x").value(19_999.5).unwrap_err();
    assert_eq!(
        (error.kind(), error.location().unwrap().file()),
        (ErrorKind::Value, "/f.20000.usda")
    );
}
