//! Scenes in memory, and packages as another zip reader and a stage see them.

use std::fs;
use std::io::{Cursor, Read};

use tempfile::TempDir;
use usda_stream::asset::{Loader, MemoryResolver};
use usda_stream::edit::{Package, Packager};
use usda_stream::stage::{Stage, StageOptions};
use usda_stream::{Result, Value};

/// A layer with `metadata`, whose default prim `/A` has `arcs` and `body`.
pub(crate) fn layer(metadata: &str, arcs: &str, body: &str) -> String {
    format!(
        "#usda 1.0\n(\ndefaultPrim = \"A\"\n{metadata}\n)\ndef \"A\" (\n{arcs}\n)\n{{\n{body}\n}}\n"
    )
}

/// A layer whose prim has the attributes `a0`, `a1` and so on, with these asset paths.
pub(crate) fn naming(paths: &[&str]) -> String {
    let attributes = paths.iter().enumerate().map(|(at, path)| format!("asset a{at} = @{path}@\n"));
    layer("", "", &String::from_iter(attributes))
}

/// Holds the `files`, and the `images`, each of which has its own path as its contents.
pub(crate) fn assets(files: &[(&str, &str)], images: &[&str]) -> MemoryResolver {
    let all = files.iter().copied().chain(images.iter().map(|path| (*path, *path)));
    all.fold(MemoryResolver::new(), |assets, (path, contents)| assets.with(path, contents))
}

/// The same on disk.
pub(crate) fn folder(files: &[(&str, &str)], images: &[&str]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (path, contents) in files.iter().copied().chain(images.iter().map(|path| (*path, *path))) {
        let path = folder.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }
    folder
}

pub(crate) fn packager(assets: MemoryResolver, root: &str) -> Packager<'static> {
    let loader = Loader::new().resolver(assets);
    Packager::new(&loader, loader.open(root).unwrap())
}

/// Packs the first of `files`.
pub(crate) fn pack(files: &[(&str, &str)], images: &[&str]) -> Packed {
    Packed::of(packager(assets(files, images), files[0].0))
}

pub(crate) fn bytes(package: &Package<'_>) -> Result<Vec<u8>> {
    let mut out = Cursor::new(Vec::new());
    package.write(&mut out).map(|()| out.into_inner())
}

pub(crate) struct Packed {
    pub(crate) bytes: Vec<u8>,
    pub(crate) names: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Packed {
    /// Also asserts that the members are aligned, and have their checksums.
    #[track_caller]
    pub(crate) fn of(packager: Packager<'_>) -> Self {
        let package = packager.plan().unwrap();
        let bytes = bytes(&package).unwrap();
        let mut archive = zip::ZipArchive::new(Cursor::new(&bytes)).unwrap();
        assert_eq!(archive.len(), package.members().len());
        for (at, name) in package.members().enumerate() {
            let mut member = archive.by_index(at).unwrap();
            assert_eq!(
                (member.name_raw(), member.data_start().unwrap() % 64),
                (name.as_bytes(), 0)
            );
            member.read_to_end(&mut Vec::new()).unwrap();
        }
        let names = package.members().map(str::to_owned).collect();
        let warnings = package.warnings().iter().map(|it| it.message().to_owned()).collect();
        Self { bytes, names, warnings }
    }

    pub(crate) fn member(&self, name: &str) -> Vec<u8> {
        let (mut archive, mut bytes) =
            (zip::ZipArchive::new(Cursor::new(&self.bytes)).unwrap(), Vec::new());
        archive.by_name(name).unwrap().read_to_end(&mut bytes).unwrap();
        bytes
    }

    pub(crate) fn text(&self, name: &str) -> String {
        String::from_utf8(self.member(name)).unwrap()
    }

    /// The stage of the package alone, which must be whole, and one that OpenUSD would open.
    #[track_caller]
    pub(crate) fn stage(&self) -> Stage {
        let loader =
            Loader::new().resolver(MemoryResolver::new().with("/p.usdz", self.bytes.clone()));
        assert!(loader.package_problems("/p.usdz", true).unwrap().is_empty());
        let root = loader.open("/p.usdz").unwrap();
        let found = loader.stage_dependencies(&root);
        assert_eq!(Vec::from_iter(found.errors().map(ToString::to_string)), [""; 0]);
        for layer in found.layers() {
            assert_eq!(loader.open_file(layer).unwrap().problems(true).count(), 0, "{layer}");
        }
        let stage = StageOptions::new().loader(loader).open_layer(root).unwrap();
        assert!(stage.problems().is_empty(), "{:?}", stage.problems());
        stage
    }

    #[track_caller]
    pub(crate) fn value(&self, attribute: &str, time: f64) -> Value {
        let stage = self.stage();
        let attribute = stage.attribute(&attribute.parse().unwrap()).unwrap();
        attribute.value(time).unwrap().unwrap().to_value().unwrap()
    }

    /// The contents of the files that an attribute leads to.
    #[track_caller]
    pub(crate) fn images(&self, attribute: &str) -> Vec<String> {
        let assets = match self.value(attribute, 0.0) {
            Value::Asset(asset) => vec![asset],
            Value::Assets(assets) => assets,
            other => panic!("{other:?}"),
        };
        let stage = self.stage();
        let read = |path| stage.loader().read(path, stage.root_layer()).unwrap().to_vec();
        assets.iter().map(|it| String::from_utf8(read(it.resolved().unwrap())).unwrap()).collect()
    }
}
