//! A layer whose file is yet to be written.

use std::path::Path;

use super::{Asset, LayerEditor, SaveFormat};
use crate::asset::{Loader, encode_file_path};
use crate::{LayerFormat, Result};

impl LayerEditor {
    /// An editor of an empty layer, which is named by its resolved path. It counts as modified, and
    /// [`save`](Self::save) replaces whatever is at `asset_path`.
    pub(crate) fn create(loader: &Loader, asset_path: &Path) -> Result<Self> {
        let home = loader.new_home(&encode_file_path(asset_path))?;
        let format = SaveFormat::choose(home.path(), &home.extension(), None, LayerFormat::Text)?;
        let mut editor = Self::empty(home.path());
        editor.storage.asset = Ok(Asset { home, format });
        editor.storage.add_loader(Some(loader));
        editor.note_unsaved();
        Ok(editor)
    }
}
