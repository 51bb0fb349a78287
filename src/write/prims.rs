//! Prims, variants and metadata.

use std::io::Write;

use super::lines::{Head, Spacing};
use super::output::Output;
use super::prepared::{Prepared, Slot, Statements};
use super::scope::{Block, Waiting};
use super::spell::is_plain_word;
use super::writable::Data;
use super::{Writable, Writer};
use crate::error::{Error, ErrorKind, Result, quote};
use crate::types::{
    Form, ListPosition, Meaning, STRING, SpecKind, Specifier, is_identifier, is_variant_name,
    is_variant_set_name, keyword_of, meaning,
};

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
        if let Some(illegal) = type_name.filter(|name| !name.split('.').all(is_plain_word)) {
            return Err(self.illegal(illegal, "the type of a prim"));
        }
        if !is_identifier(name) {
            let help = "a name has letters, digits and `_`, and does not start with a digit";
            return Err(self.illegal(name, "a prim").with_help(help));
        }
        self.admit_own(&Block::Prim, name)?;
        self.prim(specifier, type_name, name, Spacing::Line)
    }

    /// Starts a variant set in a prim or a variant. Its variants come next, then
    /// [`end`](Self::end). A stage sees it only if the metadata `variantSets` names it.
    ///
    /// # Errors
    ///
    /// As [`start_prim`](Self::start_prim).
    pub fn start_variant_set(&mut self, name: &str) -> Result<()> {
        if !is_variant_set_name(name) {
            return Err(self.illegal(name, "a variant set"));
        }
        self.admit_own(&Block::VariantSet { waiting: None }, name)?;
        self.variant_set(name, Spacing::Line)
    }

    /// Starts a variant in a variant set. It takes what a prim does, and the metadata `specifier`
    /// and `typeName`.
    ///
    /// # Errors
    ///
    /// As [`start_prim`](Self::start_prim).
    pub fn start_variant(&mut self, name: &str) -> Result<()> {
        if !is_variant_name(name) {
            return Err(self.illegal(name, "a variant"));
        }
        self.admit_own(&Block::Variant, name)?;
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
        let owner = self.metadata_owner()?;
        let keyword = match meaning(keyword_of(name), owner) {
            Meaning::Registered(..) => keyword_of(name),
            _ => name,
        };
        let (keyword, form) = match meaning(keyword, owner) {
            _ if name == "comment" => (None, STRING),
            Meaning::Registered(_, form) => (Some(keyword), form),
            Meaning::Unregistered if is_plain_word(name) => (Some(keyword), Form::Unknown),
            _ => return Err(self.illegal(name, "metadata here")),
        };
        let data = Data::new(value);
        let statements = self.slot(form).prepare(&data).and_then(|statements| {
            let is_rate = (owner, name) == (SpecKind::Layer, "framesPerSecond");
            if is_rate { check_rate(&statements).map(|()| statements) } else { Ok(statements) }
        });
        let statements = statements.map_err(|error| error.with_subject(self.field(owner, name)))?;
        statements
            .iter()
            .try_for_each(|(position, value)| self.entry(*position, keyword, value, Spacing::Line))
    }

    /// Says in which order children or properties come. `name` is `primOrder` or `propertyOrder`,
    /// or the keyword in the text: `rootPrims`, `nameChildren` or `properties`.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Usage`] if what is open has no such order, and as
    /// [`attribute`](Self::attribute) for the names.
    pub fn reorder(&mut self, name: &str, names: impl Writable) -> Result<()> {
        let keyword = self.order_keyword(name)?;
        let data = Data::new(names);
        let statements =
            self.slot(Form::Order).prepare(&data).map_err(|error| self.blame(error))?;
        statements.iter().try_for_each(|(_, names)| self.order(keyword, names, Spacing::Line))
    }

    pub(super) fn slot(&self, form: Form) -> Slot<'_> {
        Slot { form, anchor: self.scopes.path(), version: self.lines.version }
    }

    /// Names a field of the head for an error.
    fn field(&self, owner: SpecKind, name: &str) -> String {
        match owner {
            SpecKind::Attribute | SpecKind::Relationship => {
                format!("`{name}` of {}.{}", self.scopes.path(), self.property_name())
            }
            _ => format!("`{name}` of {}", self.scopes.path()),
        }
    }

    fn illegal(&self, name: &str, what: &str) -> Error {
        self.blame(Error::new(ErrorKind::Invalid, format!("{} cannot name {what}", quote(name))))
    }

    /// Makes room for a child of the caller's own.
    fn admit_own(&mut self, block: &Block, name: &str) -> Result<()> {
        self.scopes.check_depth(block).map_err(|error| self.blame(error))?;
        self.admit(block, name, false)
    }

    /// Makes room for a child, unless it cannot stand here or is here already.
    pub(super) fn admit(&mut self, block: &Block, name: &str, may_repeat: bool) -> Result<()> {
        let fits = match (block, self.scopes.block()) {
            (Block::Variant, outer) => matches!(outer, Block::VariantSet { .. }),
            (Block::Prim, Block::Layer) => true,
            (_, outer) => outer.is_body(),
        };
        if !fits {
            return Err(self.misplaced(block.description()));
        }
        if self.scopes.claim(block, name) || may_repeat {
            return Ok(());
        }
        let message = format!("there is {} named {} already", block.description(), quote(name));
        Err(self.blame(Error::new(ErrorKind::Invalid, message)))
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

    pub(super) fn metadata_owner(&self) -> Result<SpecKind> {
        self.lines.head.map(Head::owner).ok_or_else(|| {
            self.misuse("metadata must come right after its layer, prim, variant or property")
        })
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

    pub(super) fn order_keyword(&self, name: &str) -> Result<&'static str> {
        match (name, self.scopes.block()) {
            ("primOrder" | "rootPrims", Block::Layer) => Ok("rootPrims"),
            ("primOrder" | "nameChildren", block) if block.is_body() => Ok("nameChildren"),
            ("propertyOrder" | "properties", block) if block.is_body() => Ok("properties"),
            _ => Err(self.misplaced(&format!("the order {}", quote(name)))),
        }
    }

    pub(super) fn order(
        &mut self,
        keyword: &str,
        names: &Prepared<'_>,
        spacing: Spacing,
    ) -> Result<()> {
        self.lines.statement(spacing, false)?;
        self.lines.out.put_all(&["reorder ", keyword, " = "])?;
        names.write(&mut self.lines.out)
    }

    /// Writes a comment, markers included, between the statements of whatever is open.
    pub(super) fn body_comment(&mut self, text: &str, spacing: Spacing) -> Result<()> {
        match self.scopes.block_mut() {
            Block::Array { .. } => return Err(self.misplaced("a comment")),
            Block::VariantSet { waiting: Some(waiting) } => {
                waiting.comments.push((text.into(), spacing));
                return Ok(());
            }
            // A layer has no body to open, so its metadata may still follow.
            _ if self.lines.head == Some(Head::Bare(SpecKind::Layer)) => {}
            _ => self.lines.close_head()?,
        }
        self.lines.comment(text, spacing)
    }
}

/// A frame rate is the one field whose number has a rule.
fn check_rate(statements: &Statements<'_>) -> Result<()> {
    let mut out = Output::new(Vec::new());
    statements.iter().try_for_each(|(_, value)| value.write(&mut out))?;
    if fast_float2::parse(out.finish()?.trim_ascii_end()).is_ok_and(|rate: f64| rate > 0.0) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Invalid, "`framesPerSecond` must be above 0"))
}
