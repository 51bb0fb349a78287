//! The order of a save: check, write every new file, check again, and only then commit.

use std::collections::HashSet;

use super::{Asset, LayerEditor};
use crate::asset::{AssetWriter, Loader, SaveLocation};
use crate::{Error, ErrorKind, Result};

/// One layer on its way to an asset.
pub(super) struct Save {
    pub(super) target: Asset,
    /// What must not have changed: the asset that was read, if that is the one to be replaced.
    pub(super) expected: Option<SaveLocation>,
    /// Another loader than the editor's that knows the target.
    pub(super) loader: Option<Loader>,
}

impl Save {
    fn check_times(&self) -> Result<()> {
        self.expected.as_ref().map_or(Ok(()), SaveLocation::check_times)
    }

    fn check_contents(&self) -> Result<()> {
        self.expected.as_ref().map_or(Ok(()), SaveLocation::check_contents)
    }

    fn write(&self, editor: &LayerEditor) -> Result<(Box<dyn AssetWriter + '_>, Vec<Error>)> {
        let mut writer = self.target.location.open_for_writing()?;
        let written = editor.write_file(self.target.format, &mut writer);
        // A change under a map explains any other failure.
        let mut warnings = written.map_err(|error| self.check_times().err().unwrap_or(error))?;
        writer.flush()?;
        warnings.extend_from_slice(writer.warnings());
        Ok((writer, warnings))
    }

    fn commit(&self, writer: Box<dyn AssetWriter + '_>, editor: &mut LayerEditor) -> Result<()> {
        // The commits before this one have taken time.
        self.check_times()?;
        let before = self.target.location.modified();
        writer.commit()?;
        let location = self.target.location.written();
        for loader in editor.storage.loaders.iter().chain(&self.loader) {
            loader.forget(location.path(), before);
        }
        editor.storage.add_loader(self.loader.as_ref());
        editor.storage.asset = Ok(Asset { location, format: self.target.format });
        editor.note_saved();
        Ok(())
    }
}

/// Saves each editor as its partner says, and counts in `saved` how many of the first are done.
pub(super) fn run(
    editors: &mut [&mut LayerEditor],
    saves: &[Save],
    saved: &mut usize,
) -> Result<()> {
    let mut files = HashSet::new();
    for save in saves {
        let location = &save.target.location;
        location.check_writable()?;
        save.check_times()?;
        if !files.insert(location.canonical_path()) {
            let message = format!("two of the editors would both be saved to {}", location.path());
            return Err(Error::new(ErrorKind::Usage, message));
        }
    }
    let written = saves.iter().zip(&*editors).map(|(save, editor)| save.write(editor));
    let written = written.collect::<Result<Vec<_>>>()?;
    saves.iter().try_for_each(Save::check_contents)?;
    for ((save, editor), (writer, warnings)) in saves.iter().zip(editors).zip(written) {
        save.commit(writer, editor)?;
        editor.storage.warnings = warnings;
        *saved += 1;
    }
    Ok(())
}

/// Adds to `error` which of the layers called `names` were saved: the first `saved`.
pub(super) fn list_saved(error: Error, names: &[String], saved: usize) -> Error {
    let list = |names: &[String]| if names.is_empty() { "none".into() } else { names.join(", ") };
    let (saved, unsaved) = names.split_at(saved);
    error.reworded(|cause| format!("{cause}; saved: {}; not saved: {}", list(saved), list(unsaved)))
}
