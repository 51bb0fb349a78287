//! Loads and unloads payloads.

use crate::compose::{Instances, PrimFlags, Reached};
use crate::edit::StageEditor;
use crate::edit::stage::composed::check_prim_path;
use crate::edit::stage::usage;
use crate::{Path, Result};

impl StageEditor {
    /// Loads the payloads of a prim, of its descendants and of its ancestors. This changes no
    /// layer, but is undone like any other change.
    pub fn load(&mut self, prim: &Path) -> Result<()> {
        check_prim_path(prim)?;
        // The prim may come with the payload of an ancestor, but some ancestor has to be there.
        let Reached { depth, flags, .. } = self.probe_with(prim, Instances::Enter)?.reached;
        if depth == 0 && !prim.is_root() {
            return Err(usage(format!("the stage has no prim at or above <{prim}>")));
        }
        if !flags.has(PrimFlags::ACTIVE) {
            return Err(usage(format!(
                "<{}> is not active, so nothing in it loads",
                prim.prefix(depth)
            )));
        }
        self.set_loaded(prim, true)
    }

    /// Unloads the payloads of a prim and of its descendants.
    pub fn unload(&mut self, prim: &Path) -> Result<()> {
        check_prim_path(prim)?;
        self.set_loaded(prim, false)
    }

    fn set_loaded(&mut self, prim: &Path, is_loaded: bool) -> Result<()> {
        self.group(|editor| {
            editor.apply_rules(editor.options.settings.loading(prim, is_loaded));
            Ok(())
        })
    }
}
