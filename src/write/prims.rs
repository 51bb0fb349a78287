//! Prims, variants and metadata.

use std::io::Write;

use super::lines::{Head, Spacing};
use super::prepared::{Prepared, Slot};
use super::rules::check_frame_rate;
use super::scope::{Block, Waiting};
use super::writable::Data;
use super::{Writable, Writer};
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::Result;
use crate::types::{Form, ListPosition, SpecKind, Specifier};

impl<W: Write> Writer<W> {
    /// Starts a prim in the layer, a prim or a variant. Its metadata comes next, then its
    /// contents, then [`end`](Self::end).
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Invalid`] for an illegal name or type, or a name that a sibling has;
    /// [`ErrorKind::Limit`] beyond the default [`Limits`](crate::Limits);
    /// [`ErrorKind::Usage`] where no prim can stand.
    pub fn start_prim(
        &mut self,
        specifier: Specifier,
        type_name: Option<&str>,
        name: &str,
    ) -> Result<()> {
        self.scopes.admit_prim(type_name, name)?;
        self.prim(specifier, type_name, name, Spacing::Line)
    }

    /// Starts a variant set in a prim or a variant. Its variants come next, then
    /// [`end`](Self::end). A stage sees it only if the metadata `variantSets` names it.
    ///
    /// # Errors
    ///
    /// As [`start_prim`](Self::start_prim).
    pub fn start_variant_set(&mut self, name: &str) -> Result<()> {
        self.scopes.admit_variant_set(name)?;
        self.variant_set(name, Spacing::Line)
    }

    /// Starts a variant in a variant set. It takes what a prim does, and the metadata `specifier`
    /// and `typeName`.
    ///
    /// # Errors
    ///
    /// As [`start_prim`](Self::start_prim).
    pub fn start_variant(&mut self, name: &str) -> Result<()> {
        self.scopes.admit_variant(name)?;
        self.variant(name, Spacing::Line)
    }

    /// Gives metadata to the layer, or to the prim, variant or property written last.
    ///
    /// `name` is the keyword in the text (`inherits`) or OpenUSD's name for the field
    /// (`inheritPaths`, `comment`). A [`ListOp`](crate::ListOp) says where its items go:
    ///
    /// ```
    /// use usda_stream::{ListOp, ListPosition, Reference, Specifier, Writer};
    ///
    /// let mut writer = Writer::new(Vec::new());
    /// writer.start_prim(Specifier::Def, None, "Chair")?;
    /// let chair = Reference::new("chair.usda");
    /// writer.metadata("references", ListOp::new().with(ListPosition::Prepend, [chair]))?;
    /// writer.end()?;
    ///
    /// let text = String::from_utf8(writer.finish()?).unwrap();
    /// assert!(text.contains("prepend references = @chair.usda@"));
    /// # Ok::<(), usda_stream::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] once the owner has contents, [`ErrorKind::Invalid`] for a name that is
    /// not metadata there, and as [`attribute`](Self::attribute) for the value.
    pub fn metadata(&mut self, name: &str, value: impl Writable) -> Result<()> {
        self.metadata_data(name, &Data::new(value)?)
    }

    fn metadata_data(&mut self, name: &str, data: &Data<'_>) -> Result<()> {
        let owner = self.scopes.require_metadata_owner()?;
        let key = self.scopes.metadata_key(owner, name)?;
        let statements = self.slot(key.form).prepare(data).and_then(|statements| {
            check_frame_rate(owner, key.field, || statements.first()?.1.number())
                .map(|()| statements)
        });
        let statements = statements
            .map_err(|it| self.scopes.blame_metadata((owner, self.property_name()), name, it))?;
        statements
            .iter()
            .try_for_each(|(at, value)| self.entry(*at, key.keyword, value, Spacing::Line))
    }

    /// Says in which order children or properties come. `name` is `primOrder` or `propertyOrder`,
    /// or the keyword in the text: `rootPrims`, `nameChildren` or `properties`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if what is open has no such order, and as
    /// [`attribute`](Self::attribute) for the names.
    pub fn reorder(&mut self, name: &str, names: impl Writable) -> Result<()> {
        let (_, keyword) = self.scopes.order_key(name)?;
        let data = Data::new(names)?;
        let statements =
            self.slot(Form::Order).prepare(&data).map_err(|error| self.scopes.blame(error))?;
        statements.iter().try_for_each(|(_, names)| self.order(keyword, names, Spacing::Line))
    }

    pub(super) fn slot(&self, form: Form) -> Slot<'_> {
        Slot { form, anchor: self.scopes.path(), version: self.lines.version }
    }

    pub(super) fn prim(
        &mut self,
        specifier: Specifier,
        type_name: Option<&str>,
        name: &str,
        spacing: Spacing,
    ) -> Result<()> {
        self.lines.statement(spacing, true)?;
        let [space, type_name] = type_name.map_or(["", ""], |type_name| [" ", type_name]);
        self.lines.out.put_all(&[specifier.as_str(), space, type_name, " \"", name, "\""])?;
        self.lines.head = Some(Head::Bare(SpecKind::Prim));
        self.scopes.enter(Block::Prim, name);
        Ok(())
    }

    pub(super) fn variant_set(&mut self, name: &str, spacing: Spacing) -> Result<()> {
        let block = Block::VariantSet { waiting: Some(Waiting { spacing, comments: Vec::new() }) };
        self.lines.close_head()?;
        self.scopes.enter(block, name);
        Ok(())
    }

    pub(super) fn variant(&mut self, name: &str, spacing: Spacing) -> Result<()> {
        if let Block::VariantSet { waiting } = self.scopes.block_mut()
            && let Some(Waiting { spacing, comments }) = waiting.take()
        {
            self.variant_set_line(spacing)?;
            self.lines.open("{", false)?;
            self.lines.comments(&comments)?;
        }
        self.lines.statement(spacing, false)?;
        self.lines.out.put_all(&["\"", name, "\""])?;
        self.lines.head = Some(Head::Bare(SpecKind::Variant));
        self.scopes.enter(Block::Variant, name);
        Ok(())
    }

    pub(super) fn variant_set_line(&mut self, spacing: Spacing) -> Result<()> {
        self.lines.statement(spacing, true)?;
        self.lines.out.put_all(&["variantSet \"", self.scopes.path().name(), "\" ="])
    }

    /// Writes one entry of metadata. A bare string has no keyword.
    pub(super) fn entry(
        &mut self,
        position: ListPosition,
        keyword: Option<&str>,
        value: &Prepared<'_>,
        spacing: Spacing,
    ) -> Result<()> {
        self.lines.entry(spacing)?;
        self.position(position)?;
        if let Some(keyword) = keyword {
            self.lines.out.put_all(&[keyword, " = "])?;
        }
        value.write(&mut self.lines.out)
    }

    pub(super) fn position(&mut self, position: ListPosition) -> Result<()> {
        position.keyword().map_or(Ok(()), |keyword| self.lines.out.put_all(&[keyword, " "]))
    }

    pub(super) fn order(
        &mut self,
        keyword: &str,
        names: &Prepared<'_>,
        spacing: Spacing,
    ) -> Result<()> {
        self.scopes.end_metadata();
        self.lines.statement(spacing, false)?;
        self.lines.out.put_all(&["reorder ", keyword, " = "])?;
        names.write(&mut self.lines.out)
    }

    /// Writes a comment, markers included, between the statements of whatever is open.
    pub(super) fn body_comment(&mut self, text: &str, spacing: Spacing) -> Result<()> {
        match self.scopes.block_mut() {
            Block::Array { .. } | Block::Parts => return Err(self.scopes.misplaced("a comment")),
            Block::VariantSet { waiting: Some(waiting) } => {
                waiting.comments.push((text.into(), spacing));
                return Ok(());
            }
            // A layer has no body to open, so its metadata may still follow.
            _ if self.lines.head == Some(Head::Bare(SpecKind::Layer)) => {}
            _ => {
                self.scopes.end_metadata();
                self.lines.close_head()?;
            }
        }
        self.lines.comment(text, spacing)
    }
}
