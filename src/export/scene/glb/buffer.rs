//! The binary chunk of a .glb, and the JSON lists that are made along with it.

use std::io::{self, Write};
use std::path::Path;

use glam::Vec3;
use serde_json::{Value, json};

use crate::error::Result;
use crate::export::scene::color::clamp_unit;
use crate::export::scene::part::Part;
use crate::export::scene::spool::Spool;
use crate::geom::Transform;

const FLOAT: u32 = 5126;
const UNSIGNED_INT: u32 = 5125;
const ARRAY_BUFFER: u32 = 34962;
const ELEMENT_ARRAY_BUFFER: u32 = 34963;
const POINTS: u32 = 0;
const LINES: u32 = 1;
pub(super) const TRIANGLES: u32 = 4;

/// The items of one JSON array, as text: there can be millions.
pub(super) struct JsonList {
    pub(super) text: Spool,
    count: usize,
}

impl JsonList {
    pub(super) fn new(scratch: Option<&Path>) -> Self {
        Self { text: Spool::new(scratch), count: 0 }
    }

    pub(super) fn count(&self) -> usize {
        self.count
    }

    /// Returns the index of the item.
    pub(super) fn push(&mut self, item: &Value) -> io::Result<usize> {
        if self.count > 0 {
            self.text.write_all(b",")?;
        }
        serde_json::to_writer(&mut self.text, item)?;
        self.count += 1;
        Ok(self.count - 1)
    }
}

/// The vertices of one primitive that have been written so far.
pub(super) struct WrittenVertices {
    start: u64,
    count: usize,
    min: Vec3,
    max: Vec3,
    has_normals: bool,
    has_colors: bool,
}

/// The numbers of the accessors of a piece of geometry that is in the buffer.
pub(super) struct Accessors {
    pub(super) mode: u32,
    pub(super) position: usize,
    pub(super) normal: Option<usize>,
    pub(super) texcoords: Vec<usize>,
    pub(super) color: Option<usize>,
    /// One for each primitive: which material of the look it has, and its indices.
    pub(super) groups: Vec<(usize, Option<usize>)>,
}

pub(super) struct GlbBuffer {
    pub(super) bytes: Spool,
    pub(super) views: JsonList,
    pub(super) accessors: JsonList,
}

impl GlbBuffer {
    pub(super) fn new(scratch: Option<&Path>) -> Self {
        Self {
            bytes: Spool::new(scratch),
            views: JsonList::new(scratch),
            accessors: JsonList::new(scratch),
        }
    }

    /// Writes a mesh or curves, one channel after another.
    pub(super) fn add_indexed(&mut self, part: Part<'_>) -> Result<Accessors> {
        let mut vertices = self.begin(part);
        part.positions.iter().for_each(|&position| vertices.include(position));
        let positions = self.add_channel(part.positions.iter().copied())?;
        let position = self.accessors.push(&vertices.bound(positions))?;
        let normal = self.add_attribute(part.normals.iter().copied())?;
        let mut texcoords = Vec::new();
        for set in part.texcoord_sets() {
            // glTF has the origin of a texture at its top left.
            texcoords.extend(self.add_attribute(set.iter().map(|&[u, v]| [u, 1.0 - v]))?);
        }
        let color = self.add_attribute(part.colors.iter().map(|it| it.map(clamp_unit)))?;
        let (mode, mut groups) =
            (if part.lines.is_empty() { TRIANGLES } else { LINES }, Vec::new());
        for (group, triangles) in part.grouped_triangles() {
            let indices =
                if mode == LINES { part.lines.as_flattened() } else { triangles.as_flattened() };
            groups.push((group, Some(self.add_indices(indices)?)));
        }
        Ok(Accessors { mode, position, normal, texcoords, color, groups })
    }

    /// Returns the view.
    pub(super) fn add_image(&mut self, bytes: &[u8]) -> Result<usize> {
        let view = json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": bytes.len()});
        self.bytes.write_all(bytes)?;
        self.bytes.write_all(&[0; 3][..bytes.len().wrapping_neg() % 4])?;
        Ok(self.views.push(&view)?)
    }

    fn add_indices(&mut self, indices: &[u32]) -> Result<usize> {
        let start = self.bytes.len();
        indices.iter().try_for_each(|index| self.bytes.write_all(&index.to_le_bytes()))?;
        let (view, count) =
            (self.views.push(&self.view(start, ELEMENT_ARRAY_BUFFER))?, indices.len());
        let accessor = json!({"bufferView": view, "componentType": UNSIGNED_INT, "count": count, "type": "SCALAR"});
        Ok(self.accessors.push(&accessor)?)
    }

    /// Returns the number of the accessor, if there are values.
    fn add_attribute<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> Result<Option<usize>> {
        if values.len() == 0 {
            return Ok(None);
        }
        let accessor = self.add_channel(values)?;
        Ok(Some(self.accessors.push(&accessor)?))
    }

    /// Returns the accessor.
    fn add_channel<const N: usize>(
        &mut self,
        values: impl ExactSizeIterator<Item = [f32; N]>,
    ) -> Result<Value> {
        let (start, count) = (self.bytes.len(), values.len());
        values.into_iter().try_for_each(|value| self.write(value))?;
        Ok(accessor(self.views.push(&self.view(start, ARRAY_BUFFER))?, N, count))
    }

    /// Starts a primitive with the channels of `part`.
    pub(super) fn begin(&self, part: Part<'_>) -> WrittenVertices {
        WrittenVertices {
            start: self.bytes.len(),
            count: 0,
            min: Vec3::INFINITY,
            max: Vec3::NEG_INFINITY,
            has_normals: !part.normals.is_empty(),
            has_colors: !part.colors.is_empty(),
        }
    }

    /// Writes a chunk of a cloud. Its channels arrive together, so they are interleaved.
    pub(super) fn add_points(&mut self, cloud: &mut WrittenVertices, part: Part<'_>) -> Result<()> {
        for (at, &position) in part.positions.iter().enumerate() {
            cloud.include(position);
            let normal = part.normals.get(at).map(|&normal| Transform::IDENTITY.normal(normal));
            let color = part.colors.get(at).map(|it| it.map(clamp_unit));
            [Some(position), normal, color]
                .into_iter()
                .flatten()
                .try_for_each(|it| self.write(it))?;
        }
        Ok(())
    }

    pub(super) fn end_points(&mut self, cloud: &WrittenVertices) -> Result<Accessors> {
        const WIDTH: usize = size_of::<[f32; 3]>();
        let (normals, colors) = (usize::from(cloud.has_normals), usize::from(cloud.has_colors));
        let mut view = self.view(cloud.start, ARRAY_BUFFER);
        view["byteStride"] = ((1 + normals + colors) * WIDTH).into();
        let view = self.views.push(&view)?;
        let mut channel = |at: usize| {
            let mut accessor = accessor(view, 3, cloud.count);
            accessor["byteOffset"] = (at * WIDTH).into();
            self.accessors.push(&if at == 0 { cloud.bound(accessor) } else { accessor })
        };
        Ok(Accessors {
            mode: POINTS,
            position: channel(0)?,
            normal: cloud.has_normals.then(|| channel(1)).transpose()?,
            texcoords: Vec::new(),
            color: cloud.has_colors.then(|| channel(1 + normals)).transpose()?,
            groups: vec![(0, None)],
        })
    }

    fn write<const N: usize>(&mut self, value: [f32; N]) -> io::Result<()> {
        self.bytes.write_all(value.map(f32::to_le_bytes).as_flattened())
    }

    /// A view of what has been written since `start`.
    fn view(&self, start: u64, target: u32) -> Value {
        json!({"buffer": 0, "byteOffset": start, "byteLength": self.bytes.len() - start, "target": target})
    }
}

impl WrittenVertices {
    fn include(&mut self, position: [f32; 3]) {
        (self.min, self.max) = (self.min.min(position.into()), self.max.max(position.into()));
        self.count += 1;
    }

    fn bound(&self, mut accessor: Value) -> Value {
        accessor["min"] = json!(self.min.to_array());
        accessor["max"] = json!(self.max.to_array());
        accessor
    }
}

fn accessor(view: usize, width: usize, count: usize) -> Value {
    json!({"bufferView": view, "componentType": FLOAT, "count": count, "type": format!("VEC{width}")})
}
