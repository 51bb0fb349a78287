//! Where opinions go, and how the stage's paths and times are written there.

use std::fmt;
use std::sync::Arc;

use super::layers::{Layers, Slot};
use super::{StageEditor, usage};
use crate::asset::LoadedLayer;
use crate::compose::{PathMap, ProbeNode};
use crate::edit::LayerEditor;
use crate::error::quote;
use crate::stage::ArcKind;
use crate::{LayerBuilder, LayerOffset, Path, Reference, Result};

/// A layer for a [`StageEditor`] to write to, with the way from the stage's paths and times to its
/// own. It keeps those of the moment when it was made.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::edit::StageEditor;
/// use usda_stream::stage::Stage;
///
/// let mut editor = StageEditor::new(&Stage::new(Source::from("#usda 1.0\ndef 'Tree' {}\n"))?);
/// let (tree, leaves) = ("/Tree".parse()?, "/Tree/Leaves".parse()?);
/// editor.add_variant(&tree, "season", "summer")?;
/// editor.select_variant(&tree, "season", "summer")?;
///
/// let summer = editor.variant_target(&tree, "season", "summer")?;
/// assert_eq!(summer.map_path(&leaves).unwrap().to_string(), "/Tree{season=summer}Leaves");
/// editor.with_edit_target(summer, |editor| editor.define_prim(&leaves, Some("Mesh")))?;
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone)]
pub struct EditTarget {
    /// Tells the editor that it is for from any other.
    owner: Arc<()>,
    pub(super) slot: Slot,
    arcs: PathMap,
    /// The path of the variant in the layer, and the same without its selections.
    variant: Option<(Path, Path)>,
    offset: LayerOffset,
}

impl EditTarget {
    pub(super) fn local(owner: Arc<()>, slot: Slot, offset: LayerOffset) -> Self {
        Self { owner, slot, arcs: PathMap::default(), variant: None, offset }
    }

    /// The path of the spec for a path of the stage. Across a reference to another file, there is
    /// none for a path outside the prim that has the reference.
    pub fn map_path(&self, path: &Path) -> Option<Path> {
        let path = self.arcs.to_node(path)?.map_targets(|inner| self.arcs.to_node(inner))?;
        match &self.variant {
            Some((variant, prim)) if path.starts_with(prim) => path.rebase(prim.depth(), variant),
            _ => Some(path),
        }
    }

    /// From the times of its layer to those of the stage.
    pub fn offset(&self) -> LayerOffset {
        self.offset
    }
}

impl fmt::Debug for EditTarget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("EditTarget");
        fields.field("variant", &self.variant.as_ref().map(|it| &it.0));
        fields.field("offset", &self.offset).finish_non_exhaustive()
    }
}

impl StageEditor {
    /// Where opinions go.
    pub fn edit_target(&self) -> &EditTarget {
        &self.target
    }

    /// Sends later opinions to `target`, which this editor has to have made.
    pub fn set_edit_target(&mut self, target: EditTarget) -> Result<()> {
        if !Arc::ptr_eq(&target.owner, &self.target.owner) {
            return Err(usage("this edit target is one of another editor"));
        }
        self.target = target;
        Ok(())
    }

    /// Makes a [`group`](Self::group) whose opinions go to `target`.
    pub fn with_edit_target<T>(
        &mut self,
        target: EditTarget,
        edit: impl FnOnce(&mut Self) -> Result<T>,
    ) -> Result<T> {
        let former = self.target.clone();
        self.set_edit_target(target)?;
        let outcome = self.group(edit);
        self.target = former;
        outcome
    }

    /// The target for the root layer.
    pub fn root_target(&mut self) -> Result<EditTarget> {
        self.local_target(Layers::ROOT)
    }

    /// The target for the session layer, which is never saved. A stage that has none gets one.
    pub fn session_target(&mut self) -> Result<EditTarget> {
        let slot = match self.layers.session {
            Some(slot) => slot,
            None => {
                let loader = &self.options.settings.loader;
                let layer = loader.adopt_layer(LayerBuilder::new("<session>").finish()?);
                self.lookup.forget();
                self.layers.open(loader, &layer)
            }
        };
        self.layers.session = Some(slot);
        self.local_target(slot)
    }

    /// The target for a layer of [`Stage::layer_stack`](crate::stage::Stage::layer_stack). `layer`
    /// is its identifier, or an asset path that leads to it from the root layer.
    pub fn layer_target(&mut self, layer: &str) -> Result<EditTarget> {
        let probe = self.probe(&Path::root())?;
        let found = self.target_in(probe.root(), layer);
        found.ok_or_else(|| usage(format!("@{layer}@ is not in the root layer stack")))
    }

    /// The target for a variant of `prim`, in the layer of the present target. If that is a
    /// variant of `prim` or of an ancestor, the new one is nested in it.
    ///
    /// Its specs are made with the first opinion. The stage shows them only while it is selected.
    pub fn variant_target(&mut self, prim: &Path, set: &str, variant: &str) -> Result<EditTarget> {
        self.prim(prim)?;
        let owner = self.spec_path(prim)?;
        let Some(path) = owner.variant(set, variant).filter(|_| !variant.is_empty()) else {
            let (set, variant) = (quote(set), quote(variant));
            return Err(usage(format!("<{prim}> cannot have a variant {variant} in a set {set}")));
        };
        let variant = Some((path, owner.without_variant_selections()));
        Ok(EditTarget { variant, ..self.target.clone() })
    }

    /// The target for the far side of a reference or a loaded payload of `prim`, which may be one
    /// of an ancestor or lie behind other arcs. Of several that fit `arc`, it takes the strongest
    /// that has opinions on `prim`, or else the strongest.
    ///
    /// The asset of `arc` is written as in the arc, or as for [`layer_target`](Self::layer_target).
    /// It may also be a sublayer of the asset, and is empty for an internal arc. The prim path of
    /// `arc` counts if it has one, and its offset does not.
    pub fn arc_target(&mut self, prim: &Path, arc: &Reference) -> Result<EditTarget> {
        self.check_outside_instances(prim)?;
        self.prim(prim)?;
        let probe = self.probe(prim)?;
        let mut nodes = Vec::from_iter(probe.nodes());
        nodes.sort_by_key(|node| node.specs().next().is_none());
        for node in nodes {
            let fits = matches!(node.kind(), ArcKind::Reference | ArcKind::Payload)
                && arc.path().is_none_or(|path| path == node.arc_path())
                && (node.is_internal() || !arc.asset().is_empty());
            let layer = match (arc.asset(), node.authoring_layer()) {
                ("", Some(layer)) => layer.identifier(),
                (asset, _) => asset,
            };
            if fits && let Some(target) = self.target_in(node, layer) {
                return Ok(target);
            }
        }
        let path = arc.path().map(|path| format!("<{path}>")).unwrap_or_default();
        let arc = format!("@{}@{path}", arc.asset());
        Err(usage(format!("no reference or loaded payload leads from <{prim}> to {arc}")))
    }

    /// The layer of the edit target, with the changes so far.
    pub fn layer(&self) -> &LayerEditor {
        &self.layers[self.target.slot].editor
    }

    /// The layers that have been an edit target or have taken part in a move, and the root layer
    /// and the session layer. Each lists its [`changes`](LayerEditor::changes).
    pub fn layers(&self) -> impl Iterator<Item = &LayerEditor> {
        self.layers.slots().map(|slot| &self.layers[slot].editor)
    }

    /// Changes the layer of the edit target directly, as one group: its sublayers, for example.
    /// Paths and times are the layer's own.
    ///
    /// # Panics
    ///
    /// If `edit` puts another editor in the place of the one that it is lent.
    pub fn edit_layer<T>(&mut self, edit: impl FnOnce(&mut LayerEditor) -> Result<T>) -> Result<T> {
        self.group(|editor| {
            let layer = editor.layer_mut(editor.target.slot);
            let outcome = layer.group(edit);
            assert!(layer.is_in_group(), "the editor of a stage's layer has been replaced");
            outcome
        })
    }

    /// The path in the layer of the edit target for a path of the stage.
    pub(super) fn spec_path(&self, path: &Path) -> Result<Path> {
        self.target.map_path(path).ok_or_else(|| {
            let layer = self.layer().layer().name();
            let error = usage(format!("<{path}> has no place in the edit target, {layer}"));
            error.with_help("the far side of an arc has only what the arc brings in")
        })
    }

    fn local_target(&mut self, slot: Slot) -> Result<EditTarget> {
        let probe = self.probe(&Path::root())?;
        let own = probe.root().layers().find(|(layer, _)| self.layers.find(layer) == Some(slot));
        let offset = own.map(|(_, offset)| offset).unwrap_or_default();
        Ok(EditTarget::local(self.target.owner.clone(), slot, offset))
    }

    /// The target for the layer of `node` that is called `name`, if it has one.
    fn target_in(&mut self, node: ProbeNode<'_>, name: &str) -> Option<EditTarget> {
        let (loader, root) = (&self.options.settings.loader, &self.layers[Layers::ROOT].origin);
        let anchors = node.authoring_layer().into_iter().chain([root]);
        let resolved = Vec::from_iter(anchors.filter_map(|anchor| {
            loader.resolve_in(name, crate::asset::Search { layer: anchor, root }).ok()
        }));
        let is_named = |layer: &LoadedLayer| {
            layer.identifier() == name
                || layer.resolved_path().is_some_and(|path| resolved.iter().any(|it| it == path))
        };
        let (layer, offset) = node.layers().find(|(layer, _)| is_named(layer))?;
        let (owner, slot) = (self.target.owner.clone(), self.open_layer(layer));
        Some(EditTarget { owner, slot, arcs: node.map(), variant: None, offset })
    }
}
