//! Gaussian splats in the layout of the paper that introduced them, which every viewer reads.
//!
//! It holds what the training works on: the logit of the opacity, the logarithm of each scale, and
//! the harmonics above degree 0 as all reds, then all greens, then all blues.

use std::io::Write;
use std::path::Path;

use glam::{DMat3, DMat4, DQuat, Vec3};

use super::vertex_output::{VertexOutput, header};
use crate::error::{Error, ErrorKind, Result};
use crate::export::scene::finite::Losses;
use crate::export::scene::harmonics::{self, HarmonicRotation};
use crate::export::scene::omissions::Omission;
use crate::export::scene::{FormatWriter, Readers, trs};
use crate::export::sink::Buffered;
use crate::geom::{Geometry, Node, Placement, SplatChunk, Transform, nearest_rotation};

pub(crate) struct SplatPly<'o, 's> {
    out: &'o mut Buffered<'s>,
    layout: Layout,
    vertices: VertexOutput,
    count: u64,
}

#[derive(Clone, Copy)]
struct Layout {
    doubles: bool,
    /// How many coefficients a splat has of each colour.
    coefficients: usize,
}

impl Layout {
    fn header(self, count: u64) -> String {
        let numbered = |name, count| (0..count).map(move |at| format!("{name}_{at}"));
        let names: Vec<_> = (["nx", "ny", "nz"].map(String::from).into_iter())
            .chain(numbered("f_dc", 3))
            .chain(numbered("f_rest", 3 * (self.coefficients - 1)))
            .chain(["opacity".to_owned()])
            .chain(numbered("scale", 3))
            .chain(numbered("rot", 4))
            .collect();
        let position =
            ["x", "y", "z"].map(|it| (if self.doubles { "double" } else { "float" }, it));
        header(
            position.into_iter().chain(names.iter().map(|it| ("float", it.as_str()))),
            count,
            None,
        )
    }

    /// Appends the splats whose centres are finite to `out`, and says how many they are.
    fn encode(self, chunk: &SplatChunk, placing: &Placing, out: &mut Vec<u8>) -> usize {
        let per_splat = chunk.harmonics().len() / chunk.positions().len();
        let mut harmonics = [[0.0; 3]; harmonics::COUNT];
        let (mut numbers, mut count) = (Vec::new(), 0);
        for (at, &position) in chunk.positions().iter().enumerate() {
            if !Vec3::from(position).is_finite() {
                continue;
            }
            match placing.transform.point(position) {
                it if self.doubles => out.extend(it.map(f64::to_le_bytes).as_flattened()),
                it => out.extend(it.map(|x| (x as f32).to_le_bytes()).as_flattened()),
            }
            let own = &chunk.harmonics()[at * per_splat..][..per_splat.min(self.coefficients)];
            match &placing.harmonics {
                Some(rotation) => rotation.apply(own, &mut harmonics),
                None => harmonics[..own.len()].copy_from_slice(own),
            }
            let (scales, orientation) =
                placing.ellipsoid(chunk.scales()[at], chunk.orientations()[at]);
            numbers.clear();
            numbers.extend([[0.0; 3], harmonics[0]].as_flattened());
            for color in 0..3 {
                numbers.extend(harmonics[1..self.coefficients].iter().map(|it| it[color]));
            }
            numbers.push(logit(chunk.opacities()[at]));
            numbers.extend(scales.map(|it| it.abs().max(f32::MIN_POSITIVE).ln()));
            numbers.extend(orientation);
            out.extend(numbers.iter().flat_map(|it| it.to_le_bytes()));
            count += 1;
        }
        count
    }
}

/// Kept finite at 0 and 1.
fn logit(opacity: f32) -> f32 {
    let opacity = opacity.clamp(f32::EPSILON, 1.0 - f32::EPSILON);
    (opacity / (1.0 - opacity)).ln()
}

/// What a transform does to splats.
struct Placing {
    transform: Transform,
    linear: DMat3,
    /// The rotation and the scale, unless it stretches some directions more than others.
    similarity: Option<(DQuat, f64)>,
    /// `None` if nothing turns.
    harmonics: Option<HarmonicRotation>,
}

impl Placing {
    fn new(transform: Transform, has_harmonics: bool) -> Self {
        let linear = DMat3::from_mat4(DMat4::from_cols_array_2d(&transform.rows()));
        let (rotation, scale) = (nearest_rotation(linear), linear.determinant().cbrt());
        let is_similar = linear.abs_diff_eq(rotation * scale, 1e-7 * scale.abs());
        // An ellipsoid is the same through its centre, but its colours are not.
        let turn = rotation * scale.signum();
        let turns = has_harmonics && !turn.abs_diff_eq(DMat3::IDENTITY, 1e-12);
        Self {
            transform,
            linear,
            similarity: is_similar.then(|| (DQuat::from_mat3(&rotation), scale.abs())),
            harmonics: turns.then(|| HarmonicRotation::new(turn)),
        }
    }

    /// The scales and the orientation of a splat in the world.
    fn ellipsoid(&self, scales: [f32; 3], orientation: [f32; 4]) -> ([f32; 3], [f32; 4]) {
        let [real, x, y, z] = orientation.map(f64::from);
        let (own, scales) = (DQuat::from_xyzw(x, y, z, real), Vec3::from(scales).as_dvec3());
        let (scales, DQuat { x, y, z, w }) = match self.similarity {
            Some((rotation, scale)) => (scales * scale, rotation * own),
            None => {
                let own = DQuat::from_vec4(glam::DVec4::from(own).normalize_or(glam::DVec4::W));
                let factors =
                    trs::factor(self.linear * DMat3::from_quat(own) * DMat3::from_diagonal(scales));
                (factors.scale, factors.rotation)
            }
        };
        (scales.as_vec3().into(), [w, x, y, z].map(|it| it as f32))
    }
}

impl<'o, 's> SplatPly<'o, 's> {
    /// `degree` is the highest that any of the splats has.
    pub(crate) fn new(
        out: &'o mut Buffered<'s>,
        scratch: Option<&Path>,
        doubles: bool,
        degree: usize,
    ) -> Result<Self> {
        let layout =
            Layout { doubles, coefficients: (degree.min(harmonics::MOST_DEGREE) + 1).pow(2) };
        let vertices = VertexOutput::new(out, scratch, &layout.header(0))?;
        Ok(Self { out, layout, vertices, count: 0 })
    }
}

impl<'a> FormatWriter<'a> for SplatPly<'_, '_> {
    fn omission(&self, geometry: &Geometry<'_>) -> Option<Omission> {
        (!matches!(geometry, Geometry::Splats(_))).then_some(Omission::Whole)
    }

    fn add(
        &mut self,
        placement: &Placement<'a>,
        _: &[Node<'a>],
        readers: &mut Readers<'a>,
    ) -> Result<()> {
        let Some(mut reader) = placement.splat_reader()? else { return Ok(()) };
        let placing = Placing::new(*placement.transform(), reader.degree() > Some(0));
        let (mut bytes, mut losses) = (Vec::new(), Losses::default());
        while let Some(chunk) = reader.next_chunk()? {
            bytes.clear();
            let count = self.layout.encode(chunk, &placing, &mut bytes);
            match &mut self.vertices {
                VertexOutput::Spooled(spool) => spool.write_all(&bytes),
                VertexOutput::Direct { .. } => self.out.write_all(&bytes),
            }?;
            self.count += count as u64;
            losses.points += chunk.positions().len() - count;
            readers.parts.has_geometry |= count > 0;
        }
        let mut warnings = reader.warnings().to_vec();
        if reader.degree() > Some(harmonics::MOST_DEGREE) {
            let message = "spherical harmonics above degree 3 are left out: viewers read no more";
            warnings.push(
                Error::new(ErrorKind::Unsupported, message).with_subject(placement.prim().path()),
            );
        }
        readers.parts.warn_once(placement, &warnings, &losses);
        Ok(())
    }

    fn finish(self: Box<Self>, _: &mut Readers<'a>) -> Result<()> {
        self.vertices.finish(self.out, &self.layout.header(self.count))
    }
}
