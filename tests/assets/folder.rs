//! A temporary folder of assets.

use std::fs;

use tempfile::TempDir;
use usda_stream::Result;
use usda_stream::asset::{Dependencies, FileResolver, Loader};

pub(crate) const EMPTY: &str = "#usda 1.0\n";

/// A layer with an attribute for each of `paths`, the first of them on line 3.
pub(crate) fn using(paths: &[&str]) -> String {
    let line = |(index, path)| format!("    asset a{index} = @{path}@\n");
    format!(
        "#usda 1.0\ndef \"A\" {{\n{}}}\n",
        paths.iter().enumerate().map(line).collect::<String>()
    )
}

pub(crate) struct Folder(TempDir);

impl Folder {
    /// A folder with an empty layer under each of `names`.
    pub(crate) fn with(names: &[&str]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        names.iter().for_each(|name| drop(folder.write(name, EMPTY)));
        folder
    }

    pub(crate) fn path(&self, name: &str) -> String {
        format!("{}/{name}", self.0.path().display().to_string().replace('\\', "/"))
    }

    /// `text` without this folder's own path.
    pub(crate) fn shorten(&self, text: &str) -> String {
        text.replace(&self.path(""), "")
    }

    pub(crate) fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        let path = self.path(name);
        fs::create_dir_all(std::path::Path::new(&path).parent().unwrap()).unwrap();
        fs::write(&path, contents).unwrap();
        path
    }

    /// Writes a mapping file with these `customLayerData` entries.
    pub(crate) fn write_mapping(&self, entries: &str) -> String {
        self.write("config/map.usda", format!("#usda 1.0\n(customLayerData = {{\n{entries}\n}})\n"))
    }

    /// Where `asset_path` leads when the layer `shot/shot.usda` writes it.
    pub(crate) fn resolve(&self, resolver: &FileResolver, asset_path: &str) -> Result<String> {
        let loader = Loader::new().resolver(resolver.clone());
        let shot = loader.open(self.write("shot/shot.usda", EMPTY))?;
        Ok(self.shorten(&loader.resolve(asset_path, &shot)?))
    }

    pub(crate) fn dependencies(&self, loader: &Loader, root: &str) -> Dependencies {
        loader.dependencies(&loader.open(self.path(root)).unwrap())
    }

    /// The layers, the assets and the unresolved paths, each as one line.
    pub(crate) fn lists(&self, found: &Dependencies) -> [String; 3] {
        [found.layers(), found.assets(), found.unresolved()].map(|it| self.shorten(&it.join(" ")))
    }
}
