//! Numbers the pieces of geometry, so that equal ones get the same number.

use super::placement::{Form, Piece};
use super::walk::View;
use crate::error::{Error, Result};
use crate::geom::deformation::Deformation;
use crate::geom::primvar::{Holder, optional};
use crate::geom::shape::ShapeKey;
use crate::geom::skel::BindingKey;
use crate::stage::Prim;
use crate::types::FastMap;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Key<'a> {
    Shape(ShapeKey),
    /// A prim of a prototype that is met once for each instance.
    Proxy(Prim<'a>, Option<Box<BindingKey<'a>>>),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Pieces<'a> {
    ids: FastMap<Key<'a>, usize>,
    count: usize,
}

impl<'a> Pieces<'a> {
    /// The piece that a prim is, and for a shape its display colour.
    pub(super) fn identify(
        &mut self,
        holder: &Holder<'a>,
        deformation: Deformation<'a>,
        view: &View,
        warnings: &mut Vec<Error>,
    ) -> (Piece<'a>, Option<[f32; 3]>) {
        let form = optional(Form::of(holder, view.takes_shapes).map(Some), warnings);
        let (form, mut color) = (form.unwrap_or(Form::Other), None);
        let key = match form {
            Form::Shape(shape) => {
                color = optional(shape_color(holder, warnings), warnings);
                Some(Key::Shape(shape.key()))
            }
            // Otherwise each prim of a prototype is met once, or with another scope.
            _ if !view.is_posed && view.filters.is_empty() => None,
            // What is inherited from above the instance is part of the geometry.
            _ if !holder.boundary.is_some_and(Prim::is_instance) => None,
            _ => {
                let binding = deformation.binding.as_ref().map(|it| Box::new(it.key()));
                holder.prim.prim_in_prototype().map(|prim| Key::Proxy(prim, binding))
            }
        };
        let key = key.filter(|_| deformation.deformers.is_empty());
        let is_shared = key.is_some() || holder.boundary.is_some();
        let id = key.map_or(self.count, |key| *self.ids.entry(key).or_insert(self.count));
        self.count = self.count.max(id + 1);
        (Piece { id, is_shared, form, deformation }, color)
    }
}

/// A shape has no faces or points of its own, for several colours to belong to.
fn shape_color(holder: &Holder<'_>, warnings: &mut Vec<Error>) -> Result<Option<[f32; 3]>> {
    let Some(primvar) = holder.colors()? else { return Ok(None) };
    let colors: Vec<[f32; 3]> = primvar.to_floats()?;
    if colors.iter().any(|color| *color != colors[0]) {
        let warning = primvar.values.error("an implicit shape has one display colour");
        warnings.push(warning.with_help("the first is used"));
    }
    Ok(colors.first().copied())
}
