//! A layer whose file is yet to be written.

use std::path::Path;

use super::{Asset, LayerEditor, SaveFormat};
use crate::asset::{Loader, encode_file_path};
use crate::{LayerFormat, Result};

impl LayerEditor {
    /// An editor of an empty layer, which is named by its resolved path. It counts as modified, and
    /// [`save`](Self::save) replaces whatever is at `asset_path`.
    pub(crate) fn create(loader: &Loader, asset_path: &Path) -> Result<Self> {
        let location = loader.new_save_location(&encode_file_path(asset_path))?;
        let format =
            SaveFormat::choose(location.path(), &location.extension(), None, LayerFormat::Text)?;
        let mut editor = Self::empty(location.path());
        editor.storage.asset = Ok(Asset { location, format });
        editor.storage.add_loader(Some(loader));
        editor.note_unsaved();
        Ok(editor)
    }
}
