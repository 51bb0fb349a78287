//! Turns the paths and times in a value from those of the stage into those of the edit target.

use std::cell::RefCell;

use crate::edit::StageEditor;
use crate::edit::stage::composed::check_outside_prototypes;
use crate::edit::stage::usage;
use crate::stage::{path_expression, retime};
use crate::types::{Form, Storage};
use crate::write::{Data, LATEST_MINOR, Needs, Slot};
use crate::{Path, Reference, Result, Scalar, Value, ValueType, Writable};

impl StageEditor {
    /// Whether a value of the type may be written otherwise than it is given.
    pub(super) fn needs_mapping(&self, ty: ValueType) -> bool {
        let has_times =
            matches!(ty.scalar(), Scalar::TimeCode | Scalar::Duration) || ty.takes_spline();
        ty.scalar() == Scalar::PathExpression || (has_times && !self.target.offset().is_identity())
    }

    /// What to write for a value or a spline of the attribute at `path`, whose type is `ty`.
    pub(super) fn map_attribute_value(
        &self,
        path: &Path,
        ty: ValueType,
        value: impl Writable,
    ) -> Result<Value> {
        let data = Data::new(value)?;
        let form = if data.is_spline() && ty.takes_spline() {
            Form::Spline(ty)
        } else {
            Form::Attribute(ty)
        };
        let slot = Slot { form, anchor: path, version: LATEST_MINOR };
        let mapped = slot.coerce(data, &mut Needs::default()).and_then(|mut values| {
            match values.pop().map_or(Value::Block, |(_, value)| value) {
                Value::Spline(spline) => spline
                    .retimed(self.target.offset().inverse(), ty.scalar(), false)
                    .map(Value::from),
                value => self.map_value(value),
            }
        });
        mapped.map_err(|error| error.with_subject(path))
    }

    /// Maps time codes and path expressions, in dictionaries too.
    pub(super) fn map_value(&self, mut value: Value) -> Result<Value> {
        let mut pending = vec![&mut value];
        while let Some(value) = pending.pop() {
            match value {
                Value::Numbers(numbers) => {
                    if let Storage::Double(times) = &mut numbers.storage {
                        retime(numbers.ty, times, self.target.offset().inverse());
                    }
                }
                Value::PathExpression(text) => self.map_expression(text)?,
                Value::PathExpressions(all) => {
                    all.iter_mut().try_for_each(|it| self.map_expression(it))?
                }
                Value::Dictionary(entries) => pending.extend(entries.entries_mut().values_mut()),
                _ => {}
            }
        }
        Ok(value)
    }

    fn map_expression(&self, text: &mut String) -> Result<()> {
        let (is_moved, failure) = (RefCell::new(false), RefCell::new(None));
        let mapped = path_expression::map(text, |path| {
            // `/` stands for a pattern that can match anywhere.
            let mapped = if path.is_root() { Ok(Path::root()) } else { self.plain_spec_path(path) };
            *is_moved.borrow_mut() |= mapped.as_ref().is_ok_and(|it| it != path);
            mapped.map_err(|error| failure.replace(Some(error))).ok()
        });
        if let Some(error) = failure.into_inner() {
            return Err(error);
        }
        if is_moved.into_inner() {
            *text = mapped?;
        }
        Ok(())
    }

    /// A target or a connection of the property at `owner`.
    pub(super) fn map_target(&self, owner: &Path, target: &Path) -> Result<Path> {
        let absolute = absolute(owner, target)?;
        check_outside_prototypes(&absolute)?;
        self.plain_spec_path(&absolute)
    }

    /// The path of an inherit or a specializes. That of a root prim means the same in any layer.
    pub(super) fn map_class(&self, owner: &Path, class: &Path) -> Result<Path> {
        let absolute = absolute(owner, class)?;
        check_outside_prototypes(&absolute)?;
        if absolute.depth() <= 1 { Ok(absolute) } else { self.plain_spec_path(&absolute) }
    }

    /// Only an internal arc names a prim of the stage. Its offset is between two layers, and stays.
    pub(super) fn map_reference(&self, owner: &Path, arc: &Reference) -> Result<Reference> {
        match arc.path().filter(|_| arc.asset().is_empty()) {
            Some(path) => Ok(arc.clone().with_path(self.map_class(owner, path)?)),
            None => Ok(arc.clone()),
        }
    }

    fn plain_spec_path(&self, path: &Path) -> Result<Path> {
        self.spec_path(path).map(|path| path.without_variant_selections())
    }
}

fn absolute(owner: &Path, path: &Path) -> Result<Path> {
    let absolute = path.to_absolute(&owner.prim_path());
    absolute.ok_or_else(|| usage(format!("<{path}> leads nowhere from <{owner}>")))
}
