//! The clip sets that apply to a prim, and where they stand among its opinions.
//!
//! A set applies to each node of the prim's index that is in its anchor's layer stack, at or below
//! its anchor's prim. There it is just weaker than the anchor's layer.

use std::sync::Arc;

use super::definition::{self, Anchor};
use super::set::ClipSet;
use crate::compose::ClipSite;
use crate::stage::Prim;
use crate::{Error, LayerOffset, Path, Result};

/// What a stage keeps for a prim at or below value clips.
#[derive(Debug, Default)]
pub(in crate::stage) struct PrimClips {
    /// Its own sets, and then those of its ancestors, the nearest first.
    sets: Vec<AnchoredSet>,
    /// Strongest first.
    placements: Vec<Placement>,
}

/// A set, and where its anchor is: the layer stack, the prim in that, and the index of the layer.
#[derive(Clone, Debug)]
struct AnchoredSet {
    clips: Arc<ClipSet>,
    stack: usize,
    owner: Path,
    layer_index: usize,
    /// The index of the layer in whose time the set runs.
    timing_layer: usize,
}

/// A set, as it applies to one prim.
#[derive(Debug)]
pub(in crate::stage) struct Placement {
    pub(super) set: Arc<ClipSet>,
    /// The prim's path in the clips.
    pub(super) path: Path,
    /// From the times of the set to those of the stage.
    pub(super) offset: LayerOffset,
    /// The index of the prim's node, and of the anchor's layer in that.
    site: (usize, usize),
    /// How many of the prim's opinions are stronger.
    pub(in crate::stage) stronger: usize,
    /// Whether the last of those is in the anchor's layer.
    pub(in crate::stage) shares_layer: bool,
}

impl Placement {
    pub(super) fn node<'a>(&self, prim: Prim<'a>) -> &'a ClipSite {
        &sites(prim)[self.site.0]
    }
}

fn sites(prim: Prim<'_>) -> &[ClipSite] {
    prim.stage().composition.clip_sites(prim.handle.prim)
}

/// The sets that apply to `prim`, strongest first.
pub(in crate::stage) fn placements(prim: Prim<'_>) -> Result<&[Placement], &Error> {
    if sites(prim).is_empty() {
        return Ok(&[]);
    }
    let memo = &prim.stage().memo.prim_clips;
    // As in OpenUSD, the prims of a prototype get no clips from the instance or from above it.
    let lineage =
        prim.shared().lineage().take_while(|&it| !it.is_prototype() && !sites(it).is_empty());
    let (mut unknown, mut above) = (Vec::new(), None);
    for prim in lineage {
        above = memo.known(prim);
        if above.is_some() {
            break;
        }
        unknown.push(prim);
    }
    for prim in unknown.into_iter().rev() {
        let inherited = above.map(Result::as_ref).transpose().map_err(Error::clone);
        above = Some(memo.get(prim, || PrimClips::new(prim, inherited?)));
    }
    above.map_or(Ok(&[]), |clips| clips.as_ref().map(|clips| &clips.placements[..]))
}

impl PrimClips {
    fn new(prim: Prim<'_>, parent: Option<&Self>) -> Result<Self> {
        let view = &prim.stage().composition;
        let chains = &view.chains;
        let mut sets = Vec::new();
        for definition in definition::compose(view, sites(prim))? {
            let Anchor { site, layer_index, .. } = definition.anchor;
            let (stack, owner) = (site.stack_id(chains), site.path.clone());
            let timing_layer = definition.anchor.timing.0;
            let anchored = |clips| AnchoredSet { clips, stack, owner, layer_index, timing_layer };
            sets.extend(ClipSet::shared(prim, &definition)?.map(anchored));
        }
        sets.extend(parent.into_iter().flat_map(|parent| &parent.sets).cloned());
        let mut placements = Vec::new();
        for (node, site) in sites(prim).iter().enumerate().filter(|(_, site)| site.has_clips) {
            let with_specs = view.site_layers(site).enumerate();
            let with_specs =
                with_specs.filter_map(|(at, (layer, _))| layer.spec(&site.path).map(|_| at));
            let with_specs: Vec<usize> = with_specs.collect();
            let offsets: Vec<_> = view.site_layers(site).map(|(_, offset)| offset).collect();
            for set in sets.iter().filter(|set| set.stack == site.stack_id(chains)) {
                let path = site
                    .path
                    .starts_with(&set.owner)
                    .then(|| site.path.replace_prefix(&set.owner, &set.clips.prim_path));
                placements.extend(path.flatten().map(|path| Placement {
                    set: Arc::clone(&set.clips),
                    path,
                    offset: offsets[set.timing_layer],
                    site: (node, set.layer_index),
                    stronger: site.stronger as usize
                        + with_specs.partition_point(|&at| at <= set.layer_index),
                    shares_layer: with_specs.binary_search(&set.layer_index).is_ok(),
                }));
            }
        }
        placements.sort_by_key(|placement| placement.site);
        Ok(Self { sets, placements })
    }
}
