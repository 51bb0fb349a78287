//! Attributes, their samples, and relationships.

use std::io::Write;

use super::lines::{Head, Spacing};
use super::numeric::Numeric;
use super::prepared::Prepared;
use super::scope::Block;
use super::writable::Data;
use super::{Declaration, Writable, Writer};
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::Result;
use crate::types::{Element, Form, ListOp, ListPosition, Path, PathUse, Scalar};

/// One statement about a property: `prepend float a.connect = </B.b>`.
#[derive(Clone, Copy, Default)]
pub(super) struct Statement<'a> {
    pub(super) position: ListPosition,
    pub(super) suffix: &'a str,
    pub(super) value: Option<&'a Prepared<'a>>,
    pub(super) spacing: Spacing,
    /// Whether it comes from an event.
    pub(super) is_copied: bool,
}

impl Statement<'_> {
    /// The statement that sets a field of `form`.
    pub(super) fn setting(form: Form) -> Self {
        let suffix = match form {
            Form::Spline(_) => ".spline",
            Form::Paths(PathUse::Connection) => ".connect",
            _ => "",
        };
        Self { suffix, ..Self::default() }
    }

    pub(super) fn copied(spacing: Spacing) -> Self {
        Self { spacing, is_copied: true, ..Self::default() }
    }
}

impl<W: Write> Writer<W> {
    /// Declares an attribute or a relationship, and gives it no value.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] for an illegal name or type, or a property that has been declared
    /// as something else; [`ErrorKind::Usage`] outside a prim or a variant.
    pub fn declare<'a>(&mut self, declaration: impl Into<Declaration<'a>>) -> Result<()> {
        let declaration = declaration.into();
        self.check(&declaration, declaration.is_relationship())?;
        self.property(&declaration, Statement::default())
    }

    /// Writes an attribute with its default value, or with a [`Spline`](crate::spline::Spline).
    ///
    /// # Errors
    ///
    /// As [`declare`](Self::declare); [`ErrorKind::Type`] if the value does not fit the type;
    /// [`ErrorKind::Usage`] if it needs a later [`header`](Self::header); and the reader's error
    /// for a value that would not read back, such as an asset path with a control character.
    pub fn attribute<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        value: impl Writable,
    ) -> Result<()> {
        let (declaration, data) = (declaration.into(), Data::new(value)?);
        self.check(&declaration, false)?;
        self.assign(&declaration, declaration.form_for(&data), &data)
    }

    /// Writes the connections of an attribute.
    ///
    /// # Errors
    ///
    /// As [`declare`](Self::declare), and [`ErrorKind::Invalid`] for a path that cannot be
    /// connected to or is in a list twice.
    pub fn connections<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        sources: ListOp<Path>,
    ) -> Result<()> {
        let declaration = declaration.into();
        self.check(&declaration, false)?;
        self.assign(&declaration, Form::Paths(PathUse::Connection), &Data::owned(sources))
    }

    /// Writes a relationship with its targets.
    ///
    /// # Errors
    ///
    /// As [`connections`](Self::connections).
    pub fn relationship<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
        targets: ListOp<Path>,
    ) -> Result<()> {
        let declaration = declaration.into();
        self.check(&declaration, true)?;
        self.assign(&declaration, Form::Paths(PathUse::Target), &Data::owned(targets))
    }

    /// Starts the time samples of an attribute, which replace any that it has. Each
    /// [`time_sample`](Self::time_sample) comes next, then [`end`](Self::end).
    ///
    /// # Errors
    ///
    /// As [`declare`](Self::declare).
    pub fn start_time_samples<'a>(
        &mut self,
        declaration: impl Into<Declaration<'a>>,
    ) -> Result<()> {
        let declaration = declaration.into();
        self.check(&declaration, false)?;
        self.samples(&declaration, Statement::default())
    }

    /// Writes one time sample. Of two at the same time, the last counts.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] outside time samples, [`ErrorKind::Value`] if `time` is NaN, and as
    /// [`attribute`](Self::attribute) for the value.
    pub fn time_sample(&mut self, time: f64, value: impl Writable) -> Result<()> {
        let form = self.scopes.check_sample(self.property_name(), time)?;
        let data = Data::new(value)?;
        let statements = self.slot(form).prepare(&data);
        let statements =
            statements.map_err(|error| self.scopes.blame_property(self.property_name(), error))?;
        statements.iter().try_for_each(|(_, value)| self.sample(time, value, Spacing::Line))
    }

    /// Starts an attribute whose array of numbers is too large to hold. Its
    /// [`elements`](Self::elements) come next, then [`end`](Self::end).
    ///
    /// ```
    /// use usda_stream::{Specifier, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new());
    /// writer.start_prim(Specifier::Def, None, "Scan")?;
    /// writer.start_array(("int[]", "ids"))?;
    /// for piece in [[1, 2], [3, 4]] {
    ///     writer.elements(&piece)?;
    /// }
    /// writer.end()?;
    /// writer.end()?;
    /// assert!(writer.finish()?.ends_with(b"ids = [1, 2, 3, 4]\n}\n"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`declare`](Self::declare), and [`ErrorKind::Type`] for any other type.
    pub fn start_array<'a>(&mut self, declaration: impl Into<Declaration<'a>>) -> Result<()> {
        let declaration = declaration.into();
        self.check(&declaration, false)?;
        let ty = self.scopes.numeric_array(declaration.name, declaration.value_type())?;
        self.property(&declaration, Statement { suffix: " = [", ..Statement::default() })?;
        self.lines.head = None;
        self.scopes.enter(Block::Array { ty, is_sample: false, is_empty: true }, "");
        Ok(())
    }

    /// Starts a time sample as [`start_array`](Self::start_array) starts a default value.
    ///
    /// # Errors
    ///
    /// As [`time_sample`](Self::time_sample), and [`ErrorKind::Type`] unless the attribute is an
    /// array of numbers.
    pub fn start_array_sample(&mut self, time: f64) -> Result<()> {
        let form = self.scopes.check_sample(self.property_name(), time)?;
        let ty = self.scopes.numeric_array(self.property_name(), form.value_type())?;
        self.sample_time(time, Spacing::Line)?;
        self.scopes.enter(Block::Array { ty, is_sample: true, is_empty: true }, "");
        self.lines.out.put("[")
    }

    /// Adds to the array that is open.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if none is, and [`ErrorKind::Type`] if `T` does not fit its type or
    /// `elements` ends inside a tuple.
    pub fn elements<T: Element>(&mut self, elements: &[T]) -> Result<()> {
        let &Block::Array { ty, .. } = self.scopes.block() else {
            return Err(self.scopes.misplaced("the elements of an array"));
        };
        let numeric = Numeric::slice(elements);
        let arrangement = numeric.arrange(Some(ty));
        let arrangement =
            arrangement.map_err(|it| self.scopes.blame_property(self.property_name(), it))?;
        if let Block::Array { is_empty, .. } = self.scopes.block_mut()
            && !elements.is_empty()
            && !std::mem::take(is_empty)
        {
            self.lines.out.put(", ")?;
        }
        numeric.write_elements(arrangement, &mut self.lines.out)
    }

    /// The name of the property written last.
    pub(super) fn property_name(&self) -> &str {
        self.lines.declaration.rsplit(' ').next().unwrap_or_default()
    }

    /// Checks a declaration of the caller's.
    fn check(&self, declaration: &Declaration<'_>, is_relationship: bool) -> Result<()> {
        self.scopes.check_declaration(declaration, is_relationship)?;
        let outcome = declaration.needs().met_by(self.lines.version);
        outcome.map_err(|error| self.scopes.blame_property(declaration.name, error))
    }

    fn assign(&mut self, declaration: &Declaration<'_>, form: Form, data: &Data<'_>) -> Result<()> {
        let statements = self.slot(form).prepare(data);
        let statements =
            statements.map_err(|error| self.scopes.blame_property(declaration.name, error))?;
        self.assign_prepared(declaration, Statement::setting(form), &statements)
    }

    /// Writes `statement` once for each list in a list operation, or else a bare declaration.
    pub(super) fn assign_prepared(
        &mut self,
        declaration: &Declaration<'_>,
        statement: Statement<'_>,
        values: &[(ListPosition, Prepared<'_>)],
    ) -> Result<()> {
        if values.is_empty() {
            return self.property(declaration, Statement { suffix: "", ..statement });
        }
        values.iter().try_for_each(|&(position, ref value)| {
            self.property(declaration, Statement { position, value: Some(value), ..statement })
        })
    }

    pub(super) fn property(
        &mut self,
        declaration: &Declaration<'_>,
        Statement { position, suffix, value, spacing, is_copied }: Statement<'_>,
    ) -> Result<()> {
        self.scopes.admit_property(declaration, is_copied)?;
        self.lines.statement(spacing, false)?;
        self.position(position)?;
        self.lines.declaration.clear();
        self.lines.declaration.extend(declaration.words().into_iter().filter(|it| !it.is_empty()));
        self.lines.out.put_all(&[&self.lines.declaration, suffix])?;

        let owner = declaration.kind();
        let takes_metadata = position == ListPosition::Explicit && suffix.is_empty();
        self.lines.head = Some(if takes_metadata { Head::Bare } else { Head::Undeclared }(owner));
        value.map_or(Ok(()), |value| {
            self.lines.out.put(" = ")?;
            value.write(&mut self.lines.out)
        })
    }

    pub(super) fn samples(
        &mut self,
        declaration: &Declaration<'_>,
        statement: Statement<'_>,
    ) -> Result<()> {
        self.property(declaration, Statement { suffix: ".timeSamples =", ..statement })?;
        self.lines.head = None;
        self.scopes.enter(Block::Samples { form: Form::of_sample(declaration.value_type()) }, "");
        self.lines.open("{", false)
    }

    pub(super) fn sample_time(&mut self, time: f64, spacing: Spacing) -> Result<()> {
        let mut text = String::new();
        Scalar::Double.spell(time, &mut text);
        self.lines.statement(spacing, false)?;
        self.lines.out.put_all(&[&text, ": "])
    }

    pub(super) fn sample(
        &mut self,
        time: f64,
        value: &Prepared<'_>,
        spacing: Spacing,
    ) -> Result<()> {
        self.sample_time(time, spacing)?;
        value.write(&mut self.lines.out)?;
        self.lines.out.put(",")
    }
}
