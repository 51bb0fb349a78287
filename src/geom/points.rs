//! Point clouds, read a chunk at a time.

use std::fmt;

use super::deformation::{Deformation, DeformedPoints};
use super::primvar::{Holder, optional};
use super::read::{FieldReader, Floats, fill};
use super::{Channels, Primvar, PrimvarInterpolation};
use crate::error::{Error, Result};
use crate::stage::Prim;
use crate::types::{Element, TimeCode};

/// Chunks double from the first size to the last, so that a small cloud costs little.
const CHUNK_SIZES: [usize; 2] = [256, 65_536];

/// A `Points` prim at one time. It holds no numbers, and reading it takes a few megabytes whatever
/// its size.
///
/// ```
/// use usda_stream::geom::{Channels, Points};
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::open("examples/scene.usda")?;
/// let cloud = Points::new(stage.prim(&"/World/Fireflies".parse()?).unwrap(), 0.0).unwrap();
/// let mut reader = cloud.reader(Channels::ALL)?;
/// while let Some(chunk) = reader.next_chunk()? {
///     for (position, width) in chunk.positions().iter().zip(chunk.widths()) {
///         println!("{position:?} is {width} wide");
///     }
/// }
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Points<'a>(pub(super) Holder<'a>);

impl<'a> Points<'a> {
    /// `prim` at `time`, if it is a point cloud.
    pub fn new(prim: Prim<'a>, time: impl Into<TimeCode>) -> Option<Self> {
        prim.is_a("Points").then_some(Self(Holder { prim, time: time.into(), boundary: None }))
    }

    /// The prim.
    pub fn prim(&self) -> Prim<'a> {
        self.0.prim
    }

    /// The time.
    pub fn time(&self) -> TimeCode {
        self.0.time
    }

    /// The number of points, found without converting them.
    ///
    /// # Errors
    ///
    /// If `points` cannot be read.
    pub fn count(&self) -> Result<usize> {
        self.0.field("points")?.map_or(Ok(0), |points| points.count())
    }

    /// As [`Mesh::primvar`](super::Mesh::primvar).
    ///
    /// # Errors
    ///
    /// As [`Primvar::find`].
    pub fn primvar(&self, name: &str) -> Result<Option<Primvar<'a>>> {
        self.0.primvar(name)
    }

    /// Starts to read the positions, and in step with them those of `channels` that the cloud has.
    ///
    /// # Errors
    ///
    /// If `points` is not an array of triples of floating-point numbers.
    pub fn reader(&self, channels: Channels) -> Result<PointReader<'a>> {
        self.open(channels, &Deformation::default())
    }

    pub(super) fn open(
        &self,
        channels: Channels,
        deformation: &Deformation<'a>,
    ) -> Result<PointReader<'a>> {
        let mut opener = Opener { points: self, count: None, warnings: Vec::new() };
        let (holder, points) = (&self.0, self.0.field("points")?);
        let deformed = points.as_ref().map(|it| deformation.open(holder, it, &mut opener.warnings));
        let has_normals = channels.normals && deformation.keeps_normals();
        let (positions, double_positions) = match points {
            Some(points) if points.is_double(3)? => (None, Some(points.reader()?)),
            points => (points.map(|points| points.reader()).transpose()?, None),
        };
        Ok(PointReader {
            positions,
            double_positions,
            deformed: deformed.transpose()?.flatten(),
            normals: opener.open(has_normals, |it| it.primvar(holder.built_in("normals")?)),
            colors: opener.open(channels.colors, |it| it.primvar(holder.colors()?)),
            widths: opener.open(channels.widths, |it| it.primvar(holder.built_in("widths")?)),
            ids: opener.open(channels.ids, Opener::ids),
            warnings: opener.warnings,
            chunk: PointChunk::default(),
        })
    }
}

/// Checks the arrays that go with the positions, and starts to read them.
struct Opener<'p, 'a> {
    points: &'p Points<'a>,
    /// Counting takes a pass over the positions, so it waits until there is something to compare.
    count: Option<usize>,
    warnings: Vec<Error>,
}

impl<'a> Opener<'_, 'a> {
    fn open<T>(
        &mut self,
        is_wanted: bool,
        open: impl FnOnce(&mut Self) -> Result<Option<T>>,
    ) -> Option<T> {
        let reader = if is_wanted { open(self) } else { Ok(None) };
        optional(reader, &mut self.warnings)
    }

    fn count(&mut self) -> Result<usize> {
        let count = self.count.map_or_else(|| self.points.count(), Ok)?;
        Ok(*self.count.insert(count))
    }

    fn primvar<T: Floats>(
        &mut self,
        primvar: Option<Primvar<'a>>,
    ) -> Result<Option<FieldReader<'a, T>>> {
        use PrimvarInterpolation::{Constant, Uniform};
        let Some(primvar) = primvar else { return Ok(None) };
        if primvar.indices.is_some()
            && let Some(error) = primvar.grouping_error("a point would have several")
        {
            return Err(error);
        }
        let count = primvar.indices.as_ref().unwrap_or(&primvar.values).count()?;
        let is_single = count <= 1 || matches!(primvar.interpolation(), Constant | Uniform);
        let expected = if is_single { 1 } else { self.count()? };
        let Some(spread) = primvar.spread(count, expected, &mut self.warnings)? else {
            return Ok(None);
        };
        let Some(field) = primvar.indices else {
            let values = primvar.values.float_reader()?;
            return if spread == Constant { repeat_first(values) } else { Ok(Some(values)) };
        };
        let (values, mut reader) = (primvar.values.to_floats::<T>()?, field.reader::<i32>()?);
        let (mut indices, mut done) = (Vec::new(), 0);
        let picked: FieldReader<'a, T> = Box::new(move |out| {
            indices.resize(out.len(), 0);
            let count = reader(&mut indices)?;
            for (out, &index) in out.iter_mut().zip(&indices[..count]) {
                *out = values[field.check_index(done, index, values.len(), "values")?];
                done += 1;
            }
            Ok(count)
        });
        if spread == Constant { repeat_first(picked) } else { Ok(Some(picked)) }
    }

    fn ids(&mut self) -> Result<Option<FieldReader<'a, i64>>> {
        let Some(ids) = self.points.0.field("ids")? else { return Ok(None) };
        match (ids.count()?, self.count()?) {
            (0, _) => Ok(None),
            (count, points) if count == points => ids.reader().map(Some),
            (count, points) => Err(ids.error(format!("there are {count} ids for {points} points"))),
        }
    }
}

fn repeat_first<'a, T: Element>(
    mut reader: FieldReader<'a, T>,
) -> Result<Option<FieldReader<'a, T>>> {
    let mut first = [T::ZERO];
    reader(&mut first)?;
    Ok(Some(Box::new(move |out| {
        out.fill(first[0]);
        Ok(out.len())
    })))
}

/// Reads a cloud of [`Points`] from first to last.
pub struct PointReader<'a> {
    /// One of these two at most, by the precision that is authored.
    positions: Option<FieldReader<'a, [f32; 3]>>,
    double_positions: Option<FieldReader<'a, [f64; 3]>>,
    /// Gives the positions in their place, if something moves them.
    deformed: Option<DeformedPoints<'a>>,
    normals: Option<FieldReader<'a, [f32; 3]>>,
    colors: Option<FieldReader<'a, [f32; 3]>>,
    widths: Option<FieldReader<'a, f32>>,
    ids: Option<FieldReader<'a, i64>>,
    warnings: Vec<Error>,
    chunk: PointChunk,
}

impl PointReader<'_> {
    /// The next points, or `None` after the last.
    ///
    /// # Errors
    ///
    /// If a number cannot be read or the index of a primvar is out of range. No chunk follows.
    pub fn next_chunk(&mut self) -> Result<Option<&PointChunk>> {
        let count = self.fill_chunk().inspect_err(|_| {
            (self.positions, self.double_positions, self.deformed) = (None, None, None)
        })?;
        Ok((count > 0).then_some(&self.chunk))
    }

    fn fill_chunk(&mut self) -> Result<usize> {
        let chunk = &mut self.chunk;
        let size = (2 * chunk.positions.len()).clamp(CHUNK_SIZES[0], CHUNK_SIZES[1]);
        let count = if let Some(deformed) = &mut self.deformed {
            let points = deformed.read(size)?;
            chunk.positions = points.iter().copied().map(Floats::narrow).collect();
            chunk.double_positions = if self.positions.is_none() { points } else { Vec::new() };
            chunk.positions.len()
        } else if self.double_positions.is_some() {
            let count = fill(&mut self.double_positions, &mut chunk.double_positions, size)?;
            chunk.positions.clear();
            chunk.positions.extend(chunk.double_positions.iter().copied().map(<[f32; 3]>::narrow));
            count
        } else {
            fill(&mut self.positions, &mut chunk.positions, size)?
        };
        if count > 0 {
            fill(&mut self.normals, &mut chunk.normals, count)?;
            fill(&mut self.colors, &mut chunk.colors, count)?;
            fill(&mut self.widths, &mut chunk.widths, count)?;
            fill(&mut self.ids, &mut chunk.ids, count)?;
        }
        if let Some(deformed) = &self.deformed {
            deformed.turn_normals(count, &mut chunk.normals);
        }
        Ok(count)
    }

    /// Why channels that the cloud has are not read: their type or their length does not fit.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }
}

impl fmt::Debug for PointReader<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("PointReader").field("warnings", &self.warnings).finish_non_exhaustive()
    }
}

/// Consecutive points of a cloud, in its own space. Each channel has a value for every point or,
/// in every chunk of that cloud, none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct PointChunk {
    positions: Vec<[f32; 3]>,
    double_positions: Vec<[f64; 3]>,
    normals: Vec<[f32; 3]>,
    colors: Vec<[f32; 3]>,
    widths: Vec<f32>,
    ids: Vec<i64>,
}

impl PointChunk {
    /// Where the points are. Never empty.
    pub fn positions(&self) -> &[[f32; 3]] {
        &self.positions
    }

    /// The same with all their digits, if they are authored as doubles.
    pub fn double_positions(&self) -> &[[f64; 3]] {
        &self.double_positions
    }

    /// Their normals, as authored.
    pub fn normals(&self) -> &[[f32; 3]] {
        &self.normals
    }

    /// Their display colours, in linear RGB.
    pub fn colors(&self) -> &[[f32; 3]] {
        &self.colors
    }

    /// Their diameters.
    pub fn widths(&self) -> &[f32] {
        &self.widths
    }

    /// The numbers that identify them from one time to the next.
    pub fn ids(&self) -> &[i64] {
        &self.ids
    }
}
