//! Binary glTF: each piece of geometry once, and a node for each placement.

mod buffer;
mod camera;
mod materials;
mod nodes;

use std::collections::HashMap;
use std::f64::consts::FRAC_PI_2;
use std::hash::Hash;
use std::io::Write;
use std::path::Path;
use std::rc::Rc;

use glam::{DQuat, DVec3};
use serde_json::{Value, json};

use self::buffer::{Accessors, GlbBuffer, JsonList, TRIANGLES};
use self::materials::{GlbMaterials, MaterialUse};
use self::nodes::{Content, NodeTree};
use super::materials::{Layout, Look, Materials};
use super::{FormatWriter, Readers, SceneReport};
use crate::error::{Error, ErrorKind, Result};
use crate::export::sink::Buffered;
use crate::geom::{Geometry, Node, Placement};
use crate::stage::Stage;

/// A piece of geometry that is in the buffer.
struct Written {
    accessors: Accessors,
    /// Its glTF mesh for each choice of materials, in which instances can differ.
    meshes: HashMap<Vec<MaterialUse>, usize>,
}

pub(super) struct Glb<'o, 's, 'a> {
    out: &'o mut Buffered<'s>,
    time: f64,
    metres: f64,
    /// The node above all others, which turns the stage's units and up axis into glTF's.
    root: Value,
    buffer: GlbBuffer,
    tree: NodeTree<'a>,
    meshes: JsonList,
    cameras: JsonList,
    materials: GlbMaterials,
    /// Instanced geometry by its id and layout; `None` if there is nothing in it.
    instanced: HashMap<(usize, Rc<Layout>), Option<Written>>,
    /// Cameras by their ids; `None` for one that is left out.
    camera_numbers: HashMap<usize, Option<usize>>,
}

impl<'o, 's, 'a> Glb<'o, 's, 'a> {
    pub(super) fn new(
        out: &'o mut Buffered<'s>,
        scratch: Option<&Path>,
        stage: &Stage,
        time: f64,
        report: &mut SceneReport,
    ) -> Result<Self> {
        const CENTIMETRE: f64 = 0.01;
        let metres = stage.root().metadata("metersPerUnit")?.and_then(|it| it.get());
        let metres = metres.unwrap_or(CENTIMETRE);
        if !(metres > 0.0 && metres.is_finite()) {
            let message = format!("metersPerUnit is {metres}, which is not a length");
            return Err(Error::new(ErrorKind::Geometry, message));
        }
        let upright = if is_z_up(stage, report)? {
            DQuat::from_rotation_x(-FRAC_PI_2)
        } else {
            DQuat::IDENTITY
        };
        Ok(Self {
            out,
            time,
            metres,
            root: nodes::node("/".to_owned(), DVec3::ZERO, upright, DVec3::splat(metres)),
            buffer: GlbBuffer::new(scratch),
            tree: NodeTree::new(scratch),
            meshes: JsonList::new(scratch),
            cameras: JsonList::new(scratch),
            materials: GlbMaterials::new(scratch),
            instanced: HashMap::new(),
            camera_numbers: HashMap::new(),
        })
    }

    fn content(
        &mut self,
        placement: &Placement<'a>,
        readers: &mut Readers<'a>,
    ) -> Result<Option<Content>> {
        if let Geometry::Other(prim) = placement.geometry() {
            let id = placement.geometry_id();
            if !self.camera_numbers.contains_key(&id) {
                let warn = |it: Error| {
                    readers.parts.warnings.add(&[it.with_help("the camera is left out")])
                };
                let camera = camera::camera(prim, self.time, self.metres).map_err(warn).ok();
                self.camera_numbers
                    .insert(id, camera.map(|it| self.cameras.push(&it)).transpose()?);
            }
            return Ok(self.camera_numbers[&id].map(|number| ("camera", number)));
        }
        let look = readers.materials.look(placement);
        let key = (placement.geometry_id(), Rc::clone(&look.layout));
        let known = self.instanced.remove(&key);
        let mut written = known.map_or_else(|| self.write_geometry(placement, &look, readers), Ok);
        let mesh = match &mut written {
            Ok(Some(written)) => self.mesh(written, placement, &look, &readers.materials).map(Some),
            Ok(None) => Ok(None),
            Err(error) => Err(error.clone()),
        };
        if placement.is_instanced() {
            self.instanced.insert(key, written.unwrap_or_default());
        }
        Ok(mesh?.map(|number| ("mesh", number)))
    }

    fn write_geometry(
        &mut self,
        placement: &Placement<'_>,
        look: &Look,
        readers: &mut Readers<'_>,
    ) -> Result<Option<Written>> {
        let (mut accessors, mut cloud) = (None, None);
        readers.parts.read(placement, &look.layout, |part| {
            if part.is_cloud() {
                let cloud = cloud.get_or_insert_with(|| self.buffer.begin(part));
                self.buffer.add_points(cloud, part)?;
            } else {
                accessors = Some(self.buffer.add_indexed(part)?);
            }
            self.check_size()
        })?;
        if let Some(cloud) = cloud {
            accessors = Some(self.buffer.end_points(&cloud)?);
        }
        Ok(accessors.map(|accessors| Written { accessors, meshes: HashMap::new() }))
    }

    /// The glTF mesh that shows `written` as `placement` looks.
    fn mesh(
        &mut self,
        written: &mut Written,
        placement: &Placement<'_>,
        look: &Look,
        materials: &Materials<'_>,
    ) -> Result<usize> {
        let Written { accessors, meshes } = written;
        let has_maps = accessors.mode == TRIANGLES;
        let sides = placement.prim().attribute("doubleSided").filter(|_| has_maps);
        let is_double_sided = sides.map_or(Ok(None), |it| it.get(self.time))?.unwrap_or(false);
        let colors =
            |number| accessors.color.filter(|_| materials.get(number).color_primvar().is_some());
        let uses = Vec::from_iter(accessors.groups.iter().map(|&(group, _)| {
            let number = look.materials[group];
            let color =
                colors(number).map_or(materials.get(number).color(placement.color()), |_| [1.0; 3]);
            MaterialUse { number, color: color.map(f32::to_bits), is_double_sided, has_maps }
        }));
        if let Some(&mesh) = meshes.get(&uses) {
            return Ok(mesh);
        }
        let mut primitives = Vec::new();
        for (&usage, &(_, indices)) in uses.iter().zip(&accessors.groups) {
            // The sets of texture coordinates come in the order that this material has them.
            let sets = materials.get(usage.number).texcoord_sets();
            let sets = sets.iter().map(|set| look.layout.texcoord_set(set));
            let mut attributes = json!({"POSITION": accessors.position});
            let named = [
                ("NORMAL", accessors.normal),
                ("COLOR_0", colors(usage.number)),
                ("TEXCOORD_0", accessors.texcoords.first().copied()),
            ];
            for (name, accessor) in named {
                if let Some(accessor) = accessor {
                    attributes[name] = accessor.into();
                }
            }
            for (at, &accessor) in sets.filter_map(|set| accessors.texcoords.get(set)).enumerate() {
                attributes[format!("TEXCOORD_{at}")] = accessor.into();
            }
            let material = self.materials.number(usage, materials, &mut self.buffer)?;
            let mut primitive =
                json!({"attributes": attributes, "material": material, "mode": accessors.mode});
            indices.into_iter().for_each(|it| primitive["indices"] = it.into());
            primitives.push(primitive);
        }
        let mesh = json!({"name": placement.prim().name().as_str(), "primitives": primitives});
        Ok(*meshes.entry(uses).or_insert(self.meshes.push(&mesh)?))
    }

    /// Gives up as soon as the file is bound to be too large.
    fn check_size(&self) -> Result<()> {
        let Self { buffer, tree, meshes, materials, .. } = self;
        let lists = [
            &buffer.views,
            &buffer.accessors,
            &tree.nodes,
            &tree.children,
            meshes,
            &materials.materials,
        ];
        length(buffer.bytes.len() + lists.iter().map(|list| list.text.len()).sum::<u64>()).map(drop)
    }
}

impl<'a> FormatWriter<'a> for Glb<'_, '_, 'a> {
    fn add(
        &mut self,
        placement: &Placement<'a>,
        nodes: &[Node<'a>],
        readers: &mut Readers<'a>,
    ) -> Result<()> {
        let Some(content) = self.content(placement, readers)? else { return Ok(()) };
        match nodes {
            [] => self.tree.add_flat(super::name_of(placement), placement.transform(), content)?,
            _ => self.tree.add(nodes, content)?,
        }
        self.check_size()
    }

    fn finish(mut self: Box<Self>, _: &mut Readers<'a>) -> Result<()> {
        self.tree.close_to(0)?;
        let Self { out, root, buffer, tree, meshes, cameras, materials, .. } = *self;
        let generator = concat!("usda ", env!("CARGO_PKG_VERSION"));
        let mut head = json!({
            "asset": {"version": "2.0", "generator": generator},
            "buffers": [{"byteLength": buffer.bytes.len()}],
            "scene": 0,
            "scenes": [{"nodes": [tree.nodes.count()]}],
        });
        if !materials.extensions.is_empty() {
            head["extensionsUsed"] = Vec::from_iter(materials.extensions).into();
        }
        // The lists are spliced into the two objects, each in place of its closing brace.
        let open = |object: &Value| {
            let mut text = object.to_string();
            text.pop();
            text
        };
        let lists = [
            ("bufferViews", buffer.views),
            ("accessors", buffer.accessors),
            ("images", materials.images),
            ("samplers", materials.samplers),
            ("textures", materials.textures),
            ("materials", materials.materials),
            ("meshes", meshes),
            ("cameras", cameras),
            ("nodes", tree.nodes),
        ];
        let (mut before, mut pieces) = (open(&head), Vec::new());
        for (name, list) in lists.into_iter().filter(|(_, list)| list.count() > 0) {
            pieces.push((format!(r#"{before},"{name}":["#), list));
            before = "]".to_owned();
        }
        pieces.push((format!(r#",{},"children":["#, open(&root)), tree.children));
        let tail = "]}]}";
        let text_len: u64 =
            pieces.iter().map(|(text, list)| text.len() as u64 + list.text.len()).sum();
        let json_len = (text_len + tail.len() as u64).next_multiple_of(4);

        const HEADERS: u64 = 12 + 8 + 8;
        let total = length(HEADERS + json_len + buffer.bytes.len())?;
        out.write_all(
            [*b"glTF", 2u32.to_le_bytes(), total, length(json_len)?, *b"JSON"].as_flattened(),
        )?;
        for (text, list) in pieces {
            out.write_all(text.as_bytes())?;
            list.text.drain_into(out)?;
        }
        write!(out, "{tail:0$}", (json_len - text_len) as usize)?;
        out.write_all([length(buffer.bytes.len())?, *b"BIN\0"].as_flattened())?;
        Ok(buffer.bytes.drain_into(out)?)
    }
}

/// USD knows `Y` and `Z`. Another word is a warning, and a lower-case one is taken as it was meant.
fn is_z_up(stage: &Stage, report: &mut SceneReport) -> Result<bool> {
    let axis = stage.root().metadata("upAxis")?;
    let word = axis.as_ref().and_then(|axis| axis.as_str()).unwrap_or("Y");
    let meant = if word.trim().eq_ignore_ascii_case("Z") { "Z" } else { "Y" };
    if word != meant {
        let message = format!("upAxis is spelled {word:?}, and is taken as {meant} up");
        let warning = Error::new(ErrorKind::Value, message).with_help(r#"write "Y" or "Z""#);
        let mut layers = stage.session_layer().into_iter().chain([stage.root_layer()]);
        let location = layers.find_map(|layer| Some(layer.root().field("upAxis")?.location()));
        report.warn(location.into_iter().fold(warning, Error::at));
    }
    Ok(meant == "Z")
}

/// The index that `make` gave the first time that `key` came up.
fn remember<K: Eq + Hash>(
    known: &mut HashMap<K, usize>,
    key: K,
    make: impl FnOnce() -> Result<usize>,
) -> Result<usize> {
    let index = known.get(&key).copied().map_or_else(make, Ok)?;
    Ok(*known.entry(key).or_insert(index))
}

/// A length as the headers hold it.
fn length(bytes: u64) -> Result<[u8; 4]> {
    u32::try_from(bytes).map(u32::to_le_bytes).map_err(|_| {
        Error::new(ErrorKind::Limit, "a .glb file can hold 4 GB at most, and this scene needs more")
            .with_help("export to .ply, which has no such limit, or export a smaller subtree")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_length_past_32_bits_is_refused_in_words() {
        assert_eq!(length(u32::MAX.into()).unwrap(), [0xff; 4]);
        assert!(length(1 << 32).unwrap_err().message().contains("4 GB"));
    }
}
