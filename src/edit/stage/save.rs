//! Starts a stage whose file is yet to be written, and saves the layers that have changed.

use std::path::Path;

use super::layers::{Layers, Slot};
use super::{StageEditor, usage};
use crate::Result;
use crate::asset::LoadedLayer;
use crate::edit::{LayerEditor, save_all};
use crate::stage::StageOptions;

impl StageEditor {
    /// An editor of an empty stage, whose root layer is going to be the file at `root`. Relative
    /// asset paths start from there. Nothing is written until [`save`](Self::save), which replaces
    /// any file of that name. A `.usd` is text.
    ///
    /// ```
    /// use usda_stream::edit::StageEditor;
    /// use usda_stream::stage::Stage;
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("set.usda");
    /// let mut editor = StageEditor::create(&path)?;
    /// editor.define_prim(&"/World".parse()?, Some("Xform"))?;
    /// editor.save()?;
    /// assert!(Stage::open(&path)?.root().child("World").is_some());
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If `root` cannot be the name of a layer's file.
    pub fn create(root: impl AsRef<Path>) -> Result<Self> {
        Self::create_with(root, &StageOptions::new())
    }

    /// [`create`](Self::create) with other options, such as a loader whose resolver can write.
    pub fn create_with(root: impl AsRef<Path>, options: &StageOptions) -> Result<Self> {
        let layer = LayerEditor::create(&options.settings.loader, root.as_ref())?;
        let root = LoadedLayer::unsaved(layer.snapshot(), layer.layer().name());
        let mut editor = Self::new(&options.open_layer(root)?);
        editor.layers[Layers::ROOT].editor = layer;
        Ok(editor)
    }

    /// Saves the layers that are [modified](LayerEditor::is_modified), referenced ones too, as
    /// [`save_all`] does. The session layer and its sublayers are left out. The changes can still be
    /// undone.
    ///
    /// # Errors
    ///
    /// As [`save_all`], and [`ErrorKind::Usage`](crate::ErrorKind::Usage) inside a group.
    pub fn save(&mut self) -> Result<()> {
        self.check_outside_groups()?;
        let session = self.session_stack()?;
        save_all(self.layers.editors_mut().filter(|it| !session.contains(&it.0)).map(|it| it.1))
    }

    /// Saves only the layer of the edit target, which may be the session layer, as
    /// [`LayerEditor::save_as`] does. This stage goes on knowing it by its old name.
    ///
    /// # Errors
    ///
    /// As [`LayerEditor::save_as`], and [`ErrorKind::Usage`](crate::ErrorKind::Usage) inside a
    /// group.
    pub fn save_layer_as(&mut self, path: impl AsRef<Path>) -> Result<()> {
        self.check_outside_groups()?;
        // An arc may lead to that file.
        self.lookup.forget();
        self.layers[self.target.slot].editor.save_through(&self.options.settings.loader, path, None)
    }

    fn check_outside_groups(&self) -> Result<()> {
        match self.is_in_group() {
            true => Err(usage("cannot save inside a group, which may yet be taken back")),
            false => Ok(()),
        }
    }

    /// The open layers that are in the root layer stack only by way of the session layer.
    fn session_stack(&mut self) -> Result<Vec<Slot>> {
        if self.layers.session.is_none() {
            return Ok(Vec::new());
        }
        let probe = self.probe(&crate::Path::root())?;
        let mut slots =
            Vec::from_iter(probe.root().layers().filter_map(|it| self.layers.find(it.0)));
        let own = slots.split_off(slots.iter().rposition(|&it| it == Layers::ROOT).unwrap_or(0));
        slots.retain(|slot| !own.contains(slot));
        Ok(slots)
    }
}
