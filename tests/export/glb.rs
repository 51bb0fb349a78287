//! Reads a `.glb` back.

use glam::{DMat4, DQuat, DVec3};
use image::RgbaImage;
use serde_json::Value;
use usda_stream::export::{SceneExporter, SceneFormat, SceneReport};
use usda_stream::stage::Stage;

pub(crate) struct Glb {
    pub(crate) json: Value,
    binary: Vec<u8>,
    pub(crate) report: SceneReport,
}

pub(crate) fn exporter() -> SceneExporter {
    SceneExporter::new(SceneFormat::Glb).as_shown()
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap_or_else(|| panic!("{value} is no index")) as usize
}

impl Glb {
    pub(crate) fn of(stage: &Stage) -> Self {
        Self::with(&exporter(), stage)
    }

    pub(crate) fn with(exporter: &SceneExporter, stage: &Stage) -> Self {
        let mut bytes = Vec::new();
        let report = exporter.write(stage.root(), &mut bytes).unwrap();
        let length = u32::from_le_bytes(bytes[12..16].try_into().unwrap()) as usize;
        let json = serde_json::from_slice(&bytes[20..20 + length]).unwrap();
        Self { json, binary: bytes.split_off(28 + length), report }
    }

    pub(crate) fn count(&self, list: &str) -> usize {
        self.json[list].as_array().map_or(0, Vec::len)
    }

    pub(crate) fn item(&self, list: &str, number: &Value) -> &Value {
        &self.json[list][index(number)]
    }

    fn view(&self, owner: &Value) -> &[u8] {
        let view = self.item("bufferViews", &owner["bufferView"]);
        &self.binary[index(&view["byteOffset"])..][..index(&view["byteLength"])]
    }

    pub(crate) fn numbers<T: bytemuck::Pod>(&self, accessor: &Value) -> Vec<T> {
        bytemuck::pod_collect_to_vec(self.view(self.item("accessors", accessor)))
    }

    /// The file of the image that a material's reference to a texture leads to.
    pub(crate) fn image_file(&self, reference: &Value) -> &[u8] {
        self.view(self.item("images", &self.item("textures", &reference["index"])["source"]))
    }

    pub(crate) fn image(&self, reference: &Value) -> RgbaImage {
        image::load_from_memory(self.image_file(reference)).unwrap().into_rgba8()
    }

    /// Each node under the root in the order of the tree, with the path of names that leads to it
    /// and its transform to the root.
    pub(crate) fn nodes(&self) -> Vec<(String, DMat4, &Value)> {
        let root = self.item("nodes", &self.json["scenes"][0]["nodes"][0]);
        let mut nodes = Vec::new();
        self.list(root, "", DMat4::IDENTITY, &mut nodes);
        nodes
    }

    fn list<'a>(
        &'a self,
        parent: &Value,
        path: &str,
        above: DMat4,
        out: &mut Vec<(String, DMat4, &'a Value)>,
    ) {
        for child in parent["children"].as_array().into_iter().flatten() {
            let node = self.item("nodes", child);
            let vector = |name: &str, usual| {
                serde_json::from_value(node[name].clone()).map_or(usual, DVec3::from_array)
            };
            let rotation = serde_json::from_value(node["rotation"].clone())
                .map_or(DQuat::IDENTITY, DQuat::from_array);
            let own = DMat4::from_scale_rotation_translation(
                vector("scale", DVec3::ONE),
                rotation,
                vector("translation", DVec3::ZERO),
            );
            let path =
                node["name"].as_str().map_or(path.to_owned(), |name| format!("{path}/{name}"));
            out.push((path.clone(), above * own, node));
            self.list(node, &path, above * own, out);
        }
    }
}
