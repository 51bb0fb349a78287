//! Blends the next sample into consecutive chunks of a value, and applies a layer offset to them.

use super::interpolate;
use crate::layer::LazyReader;
use crate::types::Layout;
use crate::{Element, LayerOffset, Result, ValueType};

/// How many components of the later sample are decoded at a time: a multiple of every element's
/// width that stays in the cache.
const BLEND_CHUNK: usize = 144 * 64;

pub(super) struct Finisher<'a, T: Element> {
    ty: ValueType,
    offset: Option<LayerOffset>,
    next: Option<NextSample<'a, T>>,
    scratch: Vec<T>,
}

pub(super) struct NextSample<'a, T: Element> {
    pub(super) reader: LazyReader<'a, T>,
    /// Among clips, each sample has an offset of its own.
    pub(super) offset: Option<LayerOffset>,
    pub(super) weight: f64,
}

impl<'a, T: Element> Finisher<'a, T> {
    /// `None` if there is nothing to do.
    pub(super) fn new(
        ty: ValueType,
        offset: Option<LayerOffset>,
        next: Option<NextSample<'a, T>>,
    ) -> Option<Self> {
        (offset.is_some() || next.is_some()).then(|| Self { ty, offset, next, scratch: Vec::new() })
    }

    pub(super) fn apply(&mut self, items: &mut [T]) -> Result<()> {
        let retime = |items: &mut [T], offset: Option<LayerOffset>| {
            offset.inspect(|&offset| interpolate::retime(self.ty, T::flatten_mut(items), offset));
        };
        retime(items, self.offset);
        if let Some(NextSample { reader, offset, weight }) = &mut self.next {
            for chunk in items.chunks_mut(BLEND_CHUNK / T::WIDTH) {
                self.scratch.resize(chunk.len(), <T as Layout>::ZERO);
                reader.read(&mut self.scratch)?;
                retime(&mut self.scratch, *offset);
                interpolate::blend(
                    self.ty,
                    T::flatten_mut(chunk),
                    T::flatten(&self.scratch),
                    *weight,
                );
            }
        }
        Ok(())
    }
}
