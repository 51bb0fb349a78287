//! What moves the points of a prim away from where they are authored.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use super::motion::Motion;
use super::primvar::{Holder, optional};
use super::read::{Field, FieldReader};
use super::skel::{Binding, Skin};
use crate::error::{Error, Result};

/// A filter's function from the number and the position of a point to its new position.
#[derive(Clone)]
pub(super) struct Deformer(Arc<AssertUnwindSafe<Box<DeformerFn>>>);

type DeformerFn = dyn Fn(usize, [f64; 3]) -> [f64; 3] + Send + Sync;

impl Deformer {
    pub(super) fn new(deform: Box<DeformerFn>) -> Self {
        Self(Arc::new(AssertUnwindSafe(deform)))
    }
}

impl fmt::Debug for Deformer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Deformer")
    }
}

/// The steps from authored points to drawn ones. The default has none.
#[derive(Clone, Debug, Default)]
pub(super) struct Deformation<'a> {
    /// Whether velocities apply. As in OpenUSD, they do not where a skeleton does.
    pub(super) follows_velocities: bool,
    pub(super) binding: Option<Arc<Binding<'a>>>,
    pub(super) deformers: Vec<Deformer>,
}

impl<'a> Deformation<'a> {
    /// Starts to read `points`, an attribute of `holder`. `None` if nothing moves them. A skin or
    /// velocities that cannot be applied are among the `warnings`.
    pub(super) fn open(
        &self,
        holder: &Holder<'a>,
        points: &Field<'a>,
        warnings: &mut Vec<Error>,
    ) -> Result<Option<DeformedPoints<'a>>> {
        let skin = match &self.binding {
            Some(binding) => binding.skin(points.count()?, warnings),
            None => None,
        };
        let mut moving = None;
        if self.follows_velocities && skin.is_none() {
            let motion = Motion::linear(holder, points.attribute.name());
            moving = optional(motion.and_then(|it| it.map(|it| it.reader()).transpose()), warnings);
        }
        if skin.is_none() && moving.is_none() && self.deformers.is_empty() {
            return Ok(None);
        }
        Ok(Some(DeformedPoints {
            reader: moving.map_or_else(|| points.double_reader(), Ok)?,
            skin,
            deformers: self.deformers.clone(),
            done: 0,
        }))
    }

    /// Applies the filters' functions to all the points of something that has no others.
    pub(super) fn deform(&self, points: &mut [[f64; 3]]) {
        deform(&self.deformers, 0, points);
    }

    /// Whether normals can follow the points. A filter's function does not say how.
    pub(super) fn keeps_normals(&self) -> bool {
        self.deformers.is_empty()
    }
}

fn deform(deformers: &[Deformer], first: usize, points: &mut [[f64; 3]]) {
    for Deformer(deform) in deformers {
        (first..).zip(&mut *points).for_each(|(number, point)| *point = deform.0(number, *point));
    }
}

/// Reads the points of a prim, from first to last, as they are drawn.
pub(super) struct DeformedPoints<'a> {
    reader: FieldReader<'a, [f64; 3]>,
    skin: Option<Skin>,
    deformers: Vec<Deformer>,
    done: usize,
}

impl DeformedPoints<'_> {
    /// The next points: `most` of them, unless fewer are left.
    pub(super) fn read(&mut self, most: usize) -> Result<Vec<[f64; 3]>> {
        let mut points = vec![[0.0; 3]; most];
        let count = (self.reader)(&mut points)?;
        points.truncate(count);
        if let Some(skin) = &self.skin {
            skin.move_points(self.done, &mut points);
        }
        deform(&self.deformers, self.done, &mut points);
        self.done += count;
        Ok(points)
    }

    /// Has the skin turn the `normals` of the `count` points that were read last.
    pub(super) fn turn_normals(&self, count: usize, normals: &mut [[f32; 3]]) {
        let Some(skin) = &self.skin else { return };
        for (number, normal) in (self.done - count..self.done).zip(normals) {
            *normal = skin.normal(number, *normal);
        }
    }

    pub(super) fn into_skin(self) -> Option<Skin> {
        self.skin
    }
}
