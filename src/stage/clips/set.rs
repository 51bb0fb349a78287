//! One clip set, checked and ready to be asked.

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::cache::lock;
use super::definition::{Anchor, Definition, SpecKey};
use super::sequence::Sequence;
use super::template::{Explicit, Template, invalid};
use super::time_map::TimeMap;
use crate::asset::LoadedLayer;
use crate::error::quote;
use crate::once::get_or_keep_first;
use crate::stage::{Prim, Stage};
use crate::types::FastMap;
use crate::{Dictionary, Error, ErrorKind, LayerOffset, Location, Path, Result, Value};

/// How many frames the templates of a stage may name in vain, in all.
const MOST_MISSING_FRAMES: usize = 4_000_000;

/// The sets of a stage. The agents of a crowd, which refer to one asset, share its sets.
#[derive(Default)]
pub(in crate::stage) struct ClipSets {
    by_definition: Mutex<FastMap<DefinitionKey, Result<Option<Arc<ClipSet>>>>>,
    missing_frames: AtomicUsize,
}

type DefinitionKey = (String, Vec<SpecKey>, LayerOffset);

/// One entry of `active`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Clip {
    pub(super) start: f64,
    /// An index into the set's [`Sequence`].
    pub(super) file: usize,
}

/// Its times are those of its [timing layer](Anchor::timing).
#[derive(Debug)]
pub(super) struct ClipSet {
    pub(super) location: Location,
    /// The prim of the clips that stands for the one that has the set.
    pub(super) prim_path: Path,
    pub(super) files: Arc<Sequence>,
    /// Never empty, and in the order of time.
    pub(super) clips: Vec<Clip>,
    pub(super) times: TimeMap,
    pub(super) interpolates_missing: bool,
    /// `None` if it is generated.
    pub(super) manifest: Option<Manifest>,
}

/// A manifest that is read when it is first needed.
#[derive(Debug)]
pub(super) struct Manifest {
    pub(super) anchor: Arc<LoadedLayer>,
    pub(super) asset: String,
    layer: OnceLock<Result<Option<Arc<LoadedLayer>>>>,
}

impl ClipSet {
    /// `None`, and a warning, if the definition is not valid.
    pub(super) fn shared(prim: Prim<'_>, definition: &Definition<'_>) -> Result<Option<Arc<Self>>> {
        let sets = &prim.stage().memo.clip_sets.by_definition;
        let key = (definition.name.clone(), definition.sources.clone(), definition.times_offset());
        if let Some(known) = lock(sets).get(&key) {
            return known.clone();
        }
        let set = Self::new(prim, definition).map(|set| set.map(Arc::new));
        lock(sets).entry(key).or_insert(set).clone()
    }

    fn new(prim: Prim<'_>, definition: &Definition<'_>) -> Result<Option<Self>> {
        let explain = |error: Error, what: &str| {
            let message =
                format!("the clip set {} {what}: {}", quote(&definition.name), error.message());
            Error::new(error.kind(), message)
                .at(definition.anchor.location.clone())
                .with_subject(prim.path())
        };
        match Self::checked(prim.stage(), definition) {
            Err(error) if error.kind() == ErrorKind::Limit => Err(explain(error, "is too large")),
            Err(error) => {
                prim.stage().warn_of_clips(explain(error, "is left out"));
                Ok(None)
            }
            set => set,
        }
    }

    fn checked(stage: &Stage, definition: &Definition<'_>) -> Result<Option<Self>> {
        let Definition { anchor, keys, .. } = definition;
        let Explicit { assets, mut active, mut times } = explicit(stage, anchor, keys)?;
        // Empty lists are the way to block weaker clips.
        if active.is_empty() {
            return Ok(None);
        }
        let prim_path = prim_path(keys)?;
        times.iter_mut().for_each(|[time, _]| *time = definition.times_offset().apply(*time));
        sort_by_time(&mut active, "active", 1)?;
        sort_by_time(&mut times, "times", 2)?;
        if assets.iter().any(String::is_empty) {
            return Err(invalid("`assetPaths` has an empty path"));
        }
        // A file that is never active does not count for a generated manifest.
        let (mut used, mut places) = (Vec::new(), FastMap::default());
        let clips = active.iter().map(|&[start, index]| {
            let asset = assets.get(index as usize).filter(|_| index >= 0.0).ok_or_else(|| {
                invalid(format!("`active` names clip {index}, and there are {}", assets.len()))
            })?;
            let file = *places.entry(asset).or_insert_with(|| {
                used.push(asset.as_str().into());
                used.len() - 1
            });
            Ok(Clip { start, file })
        });
        let clips = clips.collect::<Result<_>>()?;
        let manifest = match keys.get("manifestAssetPath") {
            Some(Value::Asset(asset)) => Some(Manifest {
                anchor: Arc::clone(anchor.layer),
                asset: asset.as_str().to_owned(),
                layer: OnceLock::new(),
            }),
            _ => None,
        };
        Ok(Some(Self {
            location: anchor.location.clone(),
            prim_path,
            files: Sequence::shared(stage, anchor.layer, &anchor.location, used.into()),
            clips,
            times: TimeMap::new(&times),
            interpolates_missing: keys.get("interpolateMissingClipValues").and_then(Value::get)
                == Some(true),
            manifest,
        }))
    }

    /// The manifest that is given, unless that is missing.
    pub(super) fn manifest(&self, stage: &Stage) -> Result<Option<&Arc<LoadedLayer>>> {
        let Some(Manifest { anchor, asset, layer }) = &self.manifest else { return Ok(None) };
        let load = || match stage.load(asset, anchor) {
            Err(error) if error.kind() == ErrorKind::Unresolved || asset.is_empty() => {
                stage.warn_of_clips(error.at(self.location.clone()));
                Ok(None)
            }
            Err(error) if error.location().is_none() => Err(error.at(self.location.clone())),
            layer => layer.map(Some),
        };
        get_or_keep_first(layer, load).as_ref().map(Option::as_ref).map_err(Error::clone)
    }

    /// The index of the clip that is active at `time`.
    pub(super) fn active(&self, time: f64) -> usize {
        self.clips.partition_point(|clip| clip.start <= time).saturating_sub(1)
    }

    /// When a clip is active. The first also is at all earlier times, and the last at all later.
    pub(super) fn range(&self, clip: usize) -> Range<f64> {
        let start = if clip == 0 { f64::NEG_INFINITY } else { self.clips[clip].start };
        start..self.clips.get(clip + 1).map_or(f64::INFINITY, |next| next.start)
    }
}

/// The files and times, as they are written or else from a template. A key of the wrong type counts
/// as missing.
fn explicit(stage: &Stage, anchor: &Anchor<'_>, keys: &Dictionary) -> Result<Explicit> {
    let lacks = |key: &str, ty: &str| invalid(format!("it has no `{ty} {key}`"));
    let typed = |key: &str, ty: &str| {
        keys.get(key).filter(|it| it.value_type().is_some_and(|it| it.name() == ty))
    };
    if let Some(Value::Assets(assets)) = keys.get("assetPaths") {
        let pairs = |key| {
            keys.get(key).filter(|it| it.get::<[f64; 2]>().is_none())?.as_slice().map(<[_]>::to_vec)
        };
        return Ok(Explicit {
            assets: assets.iter().map(|asset| asset.as_str().to_owned()).collect(),
            active: pairs("active").ok_or_else(|| lacks("active", "double2[]"))?,
            times: pairs("times").unwrap_or_default(),
        });
    }
    let path = typed("templateAssetPath", "string").and_then(Value::as_str);
    let number =
        |key| typed(key, "double").and_then(Value::get).ok_or_else(|| lacks(key, "double"));
    let template = Template {
        path: path.ok_or_else(|| lacks("assetPaths", "asset[]"))?,
        start: number("templateStartTime")?,
        end: number("templateEndTime")?,
        stride: number("templateStride")?,
        active_offset: number("templateActiveOffset").ok(),
    };
    template.expand(|asset| {
        let exists = stage.loader().has_layer(asset, stage.search(anchor.layer));
        let missing = &stage.memo.clip_sets.missing_frames;
        if !exists && missing.fetch_add(1, Ordering::Relaxed) >= MOST_MISSING_FRAMES {
            let message =
                format!("the stage's templates name over {MOST_MISSING_FRAMES} missing files");
            return Err(Error::new(ErrorKind::Limit, message));
        }
        Ok(exists)
    })
}

fn prim_path(keys: &Dictionary) -> Result<Path> {
    let Some(Value::String(text)) = keys.get("primPath") else {
        return Err(invalid("it has no `string primPath`"));
    };
    let path = text.parse().ok().filter(|path: &Path| path.is_absolute() && path.is_prim());
    path.ok_or_else(|| invalid(format!("{} is not the absolute path of a prim", quote(text))))
}

/// Sorts pairs by their stage time, which at most `most_alike` of them may share.
fn sort_by_time(pairs: &mut [[f64; 2]], key: &str, most_alike: usize) -> Result<()> {
    if pairs.as_flattened().iter().any(|number| number.is_nan()) {
        return Err(invalid(format!("`{key}` has a `nan`")));
    }
    // Adding zero makes a negative zero positive, so that the two keep their order.
    pairs.sort_by(|left, right| (left[0] + 0.0).total_cmp(&(right[0] + 0.0)));
    match pairs.windows(most_alike + 1).find(|run| run[0][0] == run[most_alike][0]) {
        Some(run) => Err(invalid(format!("`{key}` has too many entries for time {}", run[0][0]))),
        None => Ok(()),
    }
}
