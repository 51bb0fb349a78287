//! What a stage draws: meshes, point clouds and their bounds.

use numpy::PyArray2;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use self_cell::self_cell;
use usda_stream::geom::{
    Channels, MatchUnits, MeshBuffers, Placement, Placements, PointReader, Purpose, Shape,
};
use usda_stream::{Error, ErrorKind};

use super::drawn::{Channel, Drawn, rows};
use super::{PyPrim, PyStage};
use crate::arguments::{Keywords, ScenePath, choose};
use crate::errors::{self, Result, usage};
use crate::iterator::{Stepper, Steps};
use crate::work::{self, Threads};

/// The options that decide what is drawn. Their defaults are those of `usda export`.
pub(super) struct Drawing {
    pub(super) root: PyPrim,
    pub(super) time: f64,
    pub(super) purposes: Vec<Purpose>,
    pub(super) has_shapes: bool,
    pub(super) is_posed: bool,
    pub(super) matches_units: bool,
    pub(super) instance_limit: u64,
}

impl Drawing {
    pub(super) fn new(stage: &PyStage, time: Option<f64>, keywords: &Keywords<'_>) -> Result<Self> {
        let choices = [
            ("default", Purpose::Default),
            ("render", Purpose::Render),
            ("proxy", Purpose::Proxy),
            ("guide", Purpose::Guide),
        ];
        let words = keywords
            .take::<Vec<String>>("purposes")?
            .unwrap_or_else(|| vec!["default".into(), "render".into()]);
        Ok(Self {
            root: stage.subtree(keywords.take::<ScenePath>("prim")?)?,
            time: time.unwrap_or_else(|| stage.stage().start_time_code()),
            purposes: words
                .iter()
                .map(|word| choose("purposes", word, &choices))
                .collect::<Result<_>>()?,
            has_shapes: keywords.take("shapes")?.unwrap_or(true),
            is_posed: keywords.take("posed")?.unwrap_or(true),
            matches_units: keywords.take("match_units")?.unwrap_or(false),
            instance_limit: keywords.take("max_instances")?.unwrap_or(Placements::DEFAULT_LIMIT),
        })
    }

    fn placements(&self) -> Placements<'_> {
        let placements = Placements::new(self.root.prim(), self.time)
            .purposes(self.purposes.iter().copied())
            .shapes(self.has_shapes)
            .posed(self.is_posed)
            .skip_faulty_instancers(true)
            .limit(self.instance_limit);
        if self.matches_units { placements.filtered(MatchUnits::new()) } else { placements }
    }
}

pub(super) fn segments(keywords: &Keywords<'_>) -> Result<u32> {
    let segments = keywords.take("segments")?.unwrap_or(Shape::DEFAULT_SEGMENTS);
    match (4..=Shape::MAX_SEGMENTS).contains(&segments) {
        true => Ok(segments),
        false => Err(usage(format!("`segments` has to be from 4 to {}", Shape::MAX_SEGMENTS))),
    }
}

#[pymethods]
impl PyStage {
    /// Iterates over the meshes and shapes that are drawn at `time`, as triangles in world space.
    ///
    /// Each instance is a mesh of its own. With `world=False` they stay in their own space.
    #[pyo3(signature = (time=None, **options))]
    fn meshes(&self, time: Option<f64>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Stepper> {
        Keywords::read(options, |keywords| {
            let wants = |name| keywords.take(name).map(|it| it.unwrap_or(true));
            let channels = Channels::ALL.normals(wants("normals")?).texcoords(wants("texcoords")?);
            let buffers = MeshBuffers::with_channels(channels.colors(wants("colors")?));
            let reader = Reader::Meshes(Box::new(buffers.segments(segments(keywords)?)));
            Ok(Stepper::new("meshes", Walk::of(self, time, keywords, reader)?))
        })
    }

    /// Iterates over the point clouds that are drawn at `time`, in world space and in flat memory.
    ///
    /// A cloud comes in chunks of up to 65,536 points. With `world=False` they stay in their own space.
    #[pyo3(signature = (time=None, **options))]
    fn points(&self, time: Option<f64>, options: Option<&Bound<'_, PyDict>>) -> PyResult<Stepper> {
        Keywords::read(options, |keywords| {
            let wants = |name| keywords.take(name).map(|it| it.unwrap_or(true));
            let channels = Channels::ALL.normals(wants("normals")?).colors(wants("colors")?);
            let reader = Reader::Points(channels.widths(wants("widths")?).ids(wants("ids")?));
            Ok(Stepper::new("points", Walk::of(self, time, keywords, reader)?))
        })
    }

    /// The lowest and the highest corner of the box around what is drawn at `time`, if anything is.
    #[pyo3(signature = (time=None, **options))]
    fn bounds<'py>(
        &self,
        py: Python<'py>,
        time: Option<f64>,
        options: Option<&Bound<'_, PyDict>>,
    ) -> PyResult<Option<Bound<'py, PyArray2<f64>>>> {
        let drawing = Keywords::read(options, |keywords| Drawing::new(self, time, keywords))?;
        let bounds = work::run(py, self.access.threads, || Ok(drawing.placements().bounds()?))?;
        bounds.map(|it| rows(py, vec![it.min(), it.max()])).transpose()
    }
}

enum Reader {
    Meshes(Box<MeshBuffers>),
    Points(Channels),
}

struct Progress<'a> {
    placements: Placements<'a>,
    reader: Reader,
    /// The cloud whose chunks are being read.
    cloud: Option<(Placement<'a>, PointReader<'a>)>,
    is_in_world: bool,
    keeps_going: bool,
    /// Those that the user is yet to see.
    warnings: Vec<Error>,
}

self_cell!(
    struct Walk {
        owner: Drawing,
        #[not_covariant]
        dependent: Progress,
    }
);

impl Walk {
    fn of(
        stage: &PyStage,
        time: Option<f64>,
        keywords: &Keywords<'_>,
        reader: Reader,
    ) -> Result<Self> {
        let is_in_world = keywords.take("world")?.unwrap_or(true);
        let keeps_going = keywords.take("keep_going")?.unwrap_or(false);
        Ok(Self::new(Drawing::new(stage, time, keywords)?, |drawing| {
            let placements = drawing.placements();
            Progress {
                placements,
                reader,
                cloud: None,
                is_in_world,
                keeps_going,
                warnings: Vec::new(),
            }
        }))
    }
}

impl Steps for Walk {
    fn step<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.with_dependent_mut(|_, progress| {
            let drawn = work::run(py, Threads::ONE, || progress.next())?;
            errors::warn(py, &std::mem::take(&mut progress.warnings))?;
            drawn.map(|drawn| drawn.into_python(py)).transpose()
        })
    }
}

impl<'a> Progress<'a> {
    fn next(&mut self) -> Result<Option<Drawn>> {
        loop {
            let outcome = match self.cloud.is_some() {
                true => self.next_chunk(),
                false => match self.placements.next() {
                    Some(placement) => placement.and_then(|it| self.start(it)),
                    None => break,
                },
            };
            match outcome {
                Ok(None) => {}
                Err(error)
                    if self.keeps_going
                        && !matches!(error.kind(), ErrorKind::Io | ErrorKind::Limit) =>
                {
                    self.warnings.push(error);
                }
                other => return Ok(other?),
            }
        }
        self.warnings.extend_from_slice(self.placements.warnings());
        Ok(None)
    }

    fn next_chunk(&mut self) -> usda_stream::Result<Option<Drawn>> {
        let Some((placement, mut reader)) = self.cloud.take() else { return Ok(None) };
        let Some(chunk) = reader.next_chunk()? else {
            self.warnings.extend_from_slice(reader.warnings());
            return Ok(None);
        };
        let to_world = self.is_in_world.then_some(placement.transform());
        let mut drawn =
            Drawn::new("Points", &placement, chunk.positions(), chunk.double_positions());
        to_world.into_iter().for_each(|transform| drawn.positions.transform(transform));
        let normals = chunk.normals().iter().map(|&it| to_world.map_or(it, |to| to.normal(it)));
        drawn.channels = vec![
            ("normals", Channel::Triples(normals.collect())),
            ("colors", Channel::Triples(chunk.colors().to_vec())),
            ("widths", Channel::Floats(chunk.widths().to_vec())),
            ("ids", Channel::Ids(chunk.ids().to_vec())),
        ];
        self.cloud = Some((placement, reader));
        Ok(Some(drawn))
    }

    fn start(&mut self, placement: Placement<'a>) -> usda_stream::Result<Option<Drawn>> {
        let buffers = match &mut self.reader {
            Reader::Meshes(buffers) => buffers,
            Reader::Points(channels) => {
                self.cloud = placement.point_reader(*channels)?.map(|reader| (placement, reader));
                return Ok(None);
            }
        };
        buffers.clear();
        let append = if self.is_in_world {
            MeshBuffers::append_placement
        } else {
            MeshBuffers::append_geometry
        };
        let triangles = append(buffers, &placement)?;
        self.warnings.extend_from_slice(buffers.warnings());
        Ok((!triangles.is_empty()).then(|| Drawn {
            channels: vec![
                ("triangles", Channel::Triangles(buffers.triangles().to_vec())),
                ("normals", Channel::Triples(buffers.normals().to_vec())),
                ("texcoords", Channel::Pairs(buffers.texcoords().to_vec())),
                ("colors", Channel::Triples(buffers.colors().to_vec())),
            ],
            ..Drawn::new("Mesh", &placement, buffers.positions(), buffers.double_positions())
        }))
    }
}
