//! The faces of a mesh.

use super::primvar::Holder;
use super::read::{authored_token, unknown_token};
use crate::error::{Error, Result};
use crate::types::TimeCode;

/// The faces of a [`Mesh`](super::Mesh), checked: the counts add up and each index names a point.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Topology {
    counts: Vec<i32>,
    indices: Vec<i32>,
    holes: Vec<u32>,
    is_left_handed: bool,
}

/// A face that is drawn.
pub(super) struct Face<'a> {
    pub(super) number: usize,
    /// Where its corners start among those of the mesh.
    pub(super) first_corner: usize,
    pub(super) points: &'a [u32],
}

impl Topology {
    /// Faces that are known to be sound.
    pub(super) fn new(counts: Vec<i32>, indices: Vec<i32>, is_left_handed: bool) -> Self {
        Self { counts, indices, holes: Vec::new(), is_left_handed }
    }

    /// How many corners each face has.
    pub fn face_counts(&self) -> &[u32] {
        bytemuck::cast_slice(&self.counts)
    }

    /// The point at each corner, face after face.
    pub fn face_indices(&self) -> &[u32] {
        bytemuck::cast_slice(&self.indices)
    }

    /// The faces that are not drawn, in ascending order.
    pub fn holes(&self) -> &[u32] {
        &self.holes
    }

    /// Whether faces run clockwise as seen from outside.
    pub fn is_left_handed(&self) -> bool {
        self.is_left_handed
    }

    /// Reads the faces of a mesh with `points` points, into the memory that is there.
    ///
    /// A mesh that lacks one of its three arrays altogether has no faces: layers often supply them
    /// separately. Whatever that drops is among the `warnings`.
    pub(super) fn read(
        &mut self,
        mesh: &Holder<'_>,
        points: usize,
        warnings: &mut Vec<Error>,
    ) -> Result<()> {
        self.counts.clear();
        self.indices.clear();
        self.holes.clear();
        let orientation = authored_token(mesh.prim, "orientation", TimeCode::DEFAULT)?;
        self.is_left_handed = orientation.as_deref() == Some("leftHanded");
        if !matches!(orientation.as_deref(), None | Some("leftHanded" | "rightHanded")) {
            let help = "it counts as `rightHanded`, as in OpenUSD; the other value is `leftHanded`";
            warnings.extend(unknown_token(mesh.prim, "orientation", TimeCode::DEFAULT, help));
        }

        let read = |name, out: &mut Vec<i32>| -> Result<_> {
            let field = mesh.field(name)?;
            field.as_ref().map(|field| field.append(out)).transpose()?;
            Ok(field.filter(|_| !out.is_empty()))
        };
        let counts = read("faceVertexCounts", &mut self.counts)?;
        let indices = read("faceVertexIndices", &mut self.indices)?;
        let (counts, indices) = match (counts, indices) {
            (Some(counts), Some(indices)) if points > 0 => (counts, indices),
            (counts, indices) => {
                let missing = match (&counts, &indices) {
                    (None, _) => "faceVertexCounts",
                    (_, None) => "faceVertexIndices",
                    _ => "points",
                };
                self.counts.clear();
                self.indices.clear();
                let (what, field) = match counts.or(indices) {
                    None if points > 0 => ("points", mesh.field("points")?),
                    field => ("faces", field),
                };
                let message =
                    format!("the {what} are left out: the mesh has no `{missing}` at this time");
                warnings.extend(field.map(|field| field.error(message)));
                return Ok(());
            }
        };

        if let Some(at) = self.counts.iter().position(|&count| count < 0) {
            let message = format!("a face cannot have {} corners", self.counts[at]);
            return Err(counts.error(message).with_index(at));
        }
        let corners: u64 = self.counts.iter().map(|&count| count as u64).sum();
        let found = self.indices.len();
        if corners != found as u64 {
            return Err(indices.error(format!(
                "`faceVertexCounts` adds up to {corners} corners, but there are {found} indices"
            )));
        }
        if u32::try_from(found.max(self.counts.len())).is_err() {
            return Err(indices.error("a mesh can have at most 4,294,967,295 faces and corners"));
        }
        indices.check_indices(&self.indices, points, "points")?;
        if let thin @ 1.. = self.counts.iter().filter(|count| matches!(count, 1 | 2)).count() {
            warnings
                .push(counts.error(format!("faces of one or two corners are left out: {thin}")));
        }

        if let Some(holes) = mesh.field("holeIndices")? {
            // As in OpenUSD, an index that names no face hides none.
            let holes = holes.to_vec::<i32>()?.into_iter().filter_map(|hole| hole.try_into().ok());
            self.holes.extend(holes.filter(|&hole: &u32| (hole as usize) < self.counts.len()));
            self.holes.sort_unstable();
            self.holes.dedup();
        }
        Ok(())
    }

    /// The faces that are not holes and have at least three corners.
    pub(super) fn drawn_faces(&self) -> impl Iterator<Item = Face<'_>> {
        let (mut holes, mut next_corner) = (self.holes.iter().peekable(), 0);
        self.face_counts().iter().enumerate().filter_map(move |(number, &count)| {
            let first_corner = next_corner;
            next_corner += count as usize;
            let points = &self.face_indices()[first_corner..next_corner];
            let is_hole = holes.next_if(|&&hole| hole as usize == number).is_some();
            (count >= 3 && !is_hole).then_some(Face { number, first_corner, points })
        })
    }
}
