//! Gaussian splats, read a chunk at a time.

use std::fmt;

use super::deformation::{Deformation, DeformedPoints};
use super::primvar::{Holder, optional};
use super::read::{Field, FieldReader, Floats, fill};
use crate::error::{Error, Result};
use crate::stage::Prim;
use crate::types::TimeCode;

/// A chunk has at most this many splats, and fewer if they would have more coefficients than that.
const CHUNK_SPLATS: usize = 16_384;
const CHUNK_COEFFICIENTS: usize = 16 * CHUNK_SPLATS;

const COEFFICIENTS: &str = "radiance:sphericalHarmonicsCoefficients";

/// A `ParticleField3DGaussianSplat` prim at one time. It holds no numbers, and reading it takes a
/// few megabytes whatever its size.
///
/// Each array may be authored in floats, or in halves under its name with an `h`. Floats win.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::geom::Splats;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def ParticleField3DGaussianSplat "Capture" {
///         point3h[] positionsh = [(0, 1, 2), (3, 4, 5)]
///         float[] opacities = [1, 0.25]
///     }
///     "#,
/// ))?;
/// let mut reader = Splats::new(stage.root().child("Capture").unwrap(), 0.0).unwrap().reader()?;
/// while let Some(chunk) = reader.next_chunk()? {
///     assert_eq!((chunk.positions()[1], chunk.opacities()[1]), ([3.0, 4.0, 5.0], 0.25));
/// }
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Splats<'a>(pub(super) Holder<'a>);

impl<'a> Splats<'a> {
    pub(crate) const SCHEMA: &'static str = "ParticleField3DGaussianSplat";

    /// `prim` at `time`, if it is a field of Gaussian splats.
    pub fn new(prim: Prim<'a>, time: impl Into<TimeCode>) -> Option<Self> {
        prim.is_a(Self::SCHEMA).then_some(Self(Holder { prim, time: time.into(), boundary: None }))
    }

    /// The prim.
    pub fn prim(&self) -> Prim<'a> {
        self.0.prim
    }

    /// The number of splats, found without converting them.
    ///
    /// # Errors
    ///
    /// If the positions cannot be read.
    pub fn count(&self) -> Result<usize> {
        Ok(self.array("positions")?.map_or(0, |(_, count)| count))
    }

    /// Starts to read the splats.
    ///
    /// # Errors
    ///
    /// If the positions are not an array of triples of floating-point numbers.
    pub fn reader(&self) -> Result<SplatReader<'a>> {
        self.open(&Deformation::default())
    }

    pub(super) fn open(&self, deformation: &Deformation<'a>) -> Result<SplatReader<'a>> {
        let mut warnings = Vec::new();
        let (positions, count) = self.array("positions")?.unzip();
        let count = count.unwrap_or(0);
        let deformed = positions.as_ref().map(|it| deformation.open(&self.0, it, &mut warnings));
        let harmonics = self.degree().and_then(|degree| {
            let values = count.saturating_mul(coefficient_count(degree));
            Ok(self.channel(COEFFICIENTS, values)?.map(|reader| (reader, degree)))
        });
        let (harmonics, degree) = optional(harmonics, &mut warnings).unzip();
        Ok(SplatReader {
            deformed: deformed.transpose()?.flatten(),
            positions: positions.map(|it| it.float_reader()).transpose()?,
            orientations: optional(self.channel("orientations", count), &mut warnings),
            scales: optional(self.channel("scales", count), &mut warnings),
            opacities: optional(self.channel("opacities", count), &mut warnings),
            harmonics,
            degree,
            remaining: count,
            warnings,
            chunk: SplatChunk::default(),
        })
    }

    /// The array of floats or else that of halves, with its length, unless both are empty.
    pub(super) fn array(&self, name: &str) -> Result<Option<(Field<'a>, usize)>> {
        for name in [name, &format!("{name}h")] {
            if let Some(field) = self.0.field(name)?
                && let count @ 1.. = field.count()?
            {
                return Ok(Some((field, count)));
            }
        }
        Ok(None)
    }

    /// As the schema says, an array may be too long but not too short.
    fn channel<T: Floats>(&self, name: &str, needed: usize) -> Result<Option<FieldReader<'a, T>>> {
        match self.array(name)? {
            Some((field, count)) if count < needed => {
                Err(field.error(format!("there are {count} values, and the splats need {needed}")))
            }
            array => array.map(|(field, _)| field.float_reader()).transpose(),
        }
    }

    fn degree(&self) -> Result<usize> {
        let Some(field) = self.0.field("radiance:sphericalHarmonicsDegree")? else { return Ok(3) };
        let degree = field.value.decode::<i32>()?;
        degree.try_into().map_err(|_| field.error(format!("a degree cannot be {degree}")))
    }
}

fn coefficient_count(degree: usize) -> usize {
    (degree + 1).saturating_mul(degree + 1)
}

/// Reads [`Splats`] from first to last.
pub struct SplatReader<'a> {
    positions: Option<FieldReader<'a, [f32; 3]>>,
    /// Takes the place of `positions`.
    deformed: Option<DeformedPoints<'a>>,
    orientations: Option<FieldReader<'a, [f32; 4]>>,
    scales: Option<FieldReader<'a, [f32; 3]>>,
    opacities: Option<FieldReader<'a, f32>>,
    harmonics: Option<FieldReader<'a, [f32; 3]>>,
    degree: Option<usize>,
    remaining: usize,
    warnings: Vec<Error>,
    chunk: SplatChunk,
}

impl SplatReader<'_> {
    /// The degree of the spherical harmonics, if there are any.
    pub fn degree(&self) -> Option<usize> {
        self.degree
    }

    /// The next splats, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If a number cannot be read. No chunk follows.
    pub fn next_chunk(&mut self) -> Result<Option<&SplatChunk>> {
        let per_splat = coefficient_count(self.degree.unwrap_or(0));
        let count = (CHUNK_COEFFICIENTS / per_splat).clamp(1, CHUNK_SPLATS).min(self.remaining);
        let remaining = std::mem::take(&mut self.remaining) - count;
        if count == 0 {
            return Ok(None);
        }
        let chunk = &mut self.chunk;
        match &mut self.deformed {
            Some(deformed) => {
                chunk.positions = deformed.read(count)?.into_iter().map(Floats::narrow).collect();
            }
            None => _ = fill(&mut self.positions, &mut chunk.positions, count)?,
        }
        fill(&mut self.orientations, &mut chunk.orientations, count)?;
        fill(&mut self.scales, &mut chunk.scales, count)?;
        fill(&mut self.opacities, &mut chunk.opacities, count)?;
        fill(&mut self.harmonics, &mut chunk.harmonics, count * per_splat)?;
        chunk.orientations.resize(count, [1.0, 0.0, 0.0, 0.0]);
        chunk.scales.resize(count, [1.0; 3]);
        chunk.opacities.resize(count, 1.0);
        self.remaining = remaining;
        Ok(Some(&self.chunk))
    }

    /// Why arrays that the prim has are not read: their type or their length does not fit.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

impl fmt::Debug for SplatReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SplatReader").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// Consecutive splats, in the space of their prim. Where the prim lacks an array, they are not
/// turned, of scale 1 and opaque.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SplatChunk {
    positions: Vec<[f32; 3]>,
    orientations: Vec<[f32; 4]>,
    scales: Vec<[f32; 3]>,
    opacities: Vec<f32>,
    harmonics: Vec<[f32; 3]>,
}

impl SplatChunk {
    /// Their centres. Never empty.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// Their rotations, as quaternions with the real part first.
    pub fn orientations(&self) -> &[[f32; 4]] {
        &self.orientations
    }

    /// Their standard deviations along their own axes.
    pub fn scales(&self) -> &[[f32; 3]] {
        &self.scales
    }

    /// Their opacities, from 0 to 1.
    pub fn opacities(&self) -> &[f32] {
        &self.opacities
    }

    /// The RGB coefficients of their spherical harmonics: (degree + 1)² for each splat in turn, or
    /// none if there is no [`degree`](SplatReader::degree).
    pub fn harmonics(&self) -> &[[f32; 3]] {
        &self.harmonics
    }
}
