//! What a caller may author, and where. Both writers and the builder of layers ask here, so
//! they accept the same scenes and refuse the rest in the same words.

use super::Declaration;
use super::scope::{Block, Scopes};
use super::spell::is_plain_word;
use crate::error::{Error, ErrorKind, Result, quote};
use crate::parse::event::Event;
use crate::types::{
    Form, Meaning, STRING, SpecKind, ValueType, is_identifier, is_variant_name,
    is_variant_set_name, keyword_of, meaning,
};

/// One entry of metadata, before it has a value.
#[derive(Clone, Copy)]
pub(crate) struct MetadataKey<'a> {
    /// OpenUSD's name for the field.
    pub(crate) field: &'a str,
    /// What stands before `=` in text. A comment is a bare string, and has none.
    pub(crate) keyword: Option<&'a str>,
    pub(crate) form: Form,
}

impl Scopes {
    /// Takes the name of a prim of the caller's.
    pub(crate) fn admit_prim(&mut self, type_name: Option<&str>, name: &str) -> Result<()> {
        if let Some(illegal) = type_name.filter(|name| !is_prim_type(name)) {
            return Err(self.illegal(illegal, "the type of a prim"));
        }
        if !is_identifier(name) {
            let help = "a name has letters, digits and `_`, and does not start with a digit";
            return Err(self.illegal(name, "a prim").with_help(help));
        }
        self.admit_own(&Block::Prim, name)
    }

    pub(crate) fn admit_variant_set(&mut self, name: &str) -> Result<()> {
        if !is_variant_set_name(name) {
            return Err(self.illegal(name, "a variant set"));
        }
        self.admit_own(&Block::VariantSet { waiting: None }, name)
    }

    pub(crate) fn admit_variant(&mut self, name: &str) -> Result<()> {
        if !is_variant_name(name) {
            return Err(self.illegal(name, "a variant"));
        }
        self.admit_own(&Block::Variant, name)
    }

    fn admit_own(&mut self, block: &Block, name: &str) -> Result<()> {
        self.check_depth(block).map_err(|error| self.blame(error))?;
        self.admit(block, name, false)
    }

    /// Takes the name of a child, unless it cannot stand here or is here already.
    pub(crate) fn admit(&mut self, block: &Block, name: &str, may_repeat: bool) -> Result<()> {
        let fits = match (block, self.block()) {
            (Block::Variant, outer) => matches!(outer, Block::VariantSet { .. }),
            (Block::Prim, Block::Layer) => true,
            (_, outer) => outer.is_body(),
        };
        if !fits {
            return Err(self.misplaced(block.description()));
        }
        if self.claim(block, name) || may_repeat {
            return Ok(());
        }
        let message = format!("there is {} named {} already", block.description(), quote(name));
        Err(self.blame(Error::new(ErrorKind::Invalid, message)))
    }

    /// Checks a declaration of the caller's, which has to be of the kind that the call is for.
    pub(crate) fn check_declaration(
        &self,
        declaration: &Declaration<'_>,
        is_relationship: bool,
    ) -> Result<()> {
        declaration.validate().map_err(|error| self.blame(error))?;
        let message = match (declaration.is_relationship(), is_relationship) {
            (true, false) => "an attribute needs a value type",
            (false, true) => "a relationship has no value type",
            _ => return Ok(()),
        };
        Err(self.blame_property(declaration.name, Error::new(ErrorKind::Usage, message)))
    }

    /// Takes the name of a property, unless it cannot stand here or is something else already.
    pub(crate) fn admit_property(
        &mut self,
        declaration: &Declaration<'_>,
        is_copied: bool,
    ) -> Result<()> {
        self.check_place_of_property()?;
        self.declare(declaration, is_copied).map_err(|error| self.blame(error))?;
        self.start_property(declaration, is_copied);
        Ok(())
    }

    pub(crate) fn check_place_of_property(&self) -> Result<()> {
        if self.block().is_body() { Ok(()) } else { Err(self.misplaced("a property")) }
    }

    /// The type of the property `name`, whose elements are to come in pieces.
    pub(crate) fn numeric_array(&self, name: &str, ty: Option<ValueType>) -> Result<ValueType> {
        ty.filter(|ty| ty.is_array() && ty.scalar().is_numeric()).ok_or_else(|| {
            let message = "only an array of numbers can be written in pieces";
            self.blame_property(name, Error::new(ErrorKind::Type, message))
        })
    }

    /// What `name`, a keyword or the name of a field, stands for in the metadata of an `owner`.
    pub(crate) fn metadata_key<'a>(
        &self,
        owner: SpecKind,
        name: &'a str,
    ) -> Result<MetadataKey<'a>> {
        let keyword = match meaning(keyword_of(name), owner) {
            Meaning::Registered(..) => keyword_of(name),
            _ => name,
        };
        let (field, keyword, form) = match meaning(keyword, owner) {
            _ if name == "comment" => (name, None, STRING),
            Meaning::Registered(field, form) => (field, Some(keyword), form),
            Meaning::Unregistered if is_plain_word(name) => (name, Some(name), Form::Unknown),
            _ => return Err(self.illegal(name, "metadata here")),
        };
        Ok(MetadataKey { field, keyword, form })
    }

    /// The field and the keyword of the order that `name`, which is either, stands for here.
    pub(crate) fn order_key(&self, name: &str) -> Result<(&'static str, &'static str)> {
        match (name, self.block()) {
            ("primOrder" | "rootPrims", Block::Layer) => Ok(("primOrder", "rootPrims")),
            ("primOrder" | "nameChildren", block) if block.is_body() => {
                Ok(("primOrder", "nameChildren"))
            }
            ("propertyOrder" | "properties", block) if block.is_body() => {
                Ok(("propertyOrder", "properties"))
            }
            _ => Err(self.misplaced(&format!("the order {}", quote(name)))),
        }
    }

    /// The form of the time samples that are open.
    pub(crate) fn sample_form(&self) -> Result<Form> {
        match self.block() {
            Block::Samples { form } => Ok(*form),
            _ => Err(self.misplaced("a time sample")),
        }
    }

    /// The same, for a sample of the caller's at `time`.
    pub(crate) fn check_sample(&self, property: &str, time: f64) -> Result<Form> {
        let form = self.sample_form()?;
        if time.is_nan() {
            let error = Error::new(ErrorKind::Value, "the time of a sample cannot be NaN");
            return Err(self.blame_property(property, error));
        }
        Ok(form)
    }

    /// Sees that there is something to end.
    pub(crate) fn check_end(&self) -> Result<()> {
        match self.block() {
            Block::Layer => Err(self.misuse("there is nothing to end")),
            Block::Parts => Err(self.misplaced("an end")),
            _ => Ok(()),
        }
    }

    /// Sees that `event` is the end of what is open.
    #[inline]
    pub(crate) fn check_ended_by(&self, event: &Event<'_>) -> Result<()> {
        match (event, self.block()) {
            (Event::PrimEnd(_), Block::Prim)
            | (Event::VariantSetEnd(_), Block::VariantSet { .. })
            | (Event::VariantEnd(_), Block::Variant)
            | (Event::TimeSamplesEnd(_), Block::Samples { .. }) => Ok(()),
            (_, block) => Err(self.misuse(format!("this does not end {}", block.description()))),
        }
    }

    /// Keeps an event of a `property` that a filter has left out from going to the `last` one.
    pub(crate) fn check_not_left_out<'a>(
        &self,
        property: Option<&str>,
        last: impl FnOnce() -> &'a str,
    ) -> Result<()> {
        match property {
            Some(name) if self.is_property_copied() && name != last() => {
                Err(self.misuse(format!("this belongs to {}, which was left out", quote(name))))
            }
            _ => Ok(()),
        }
    }

    /// Sees that everything has been ended.
    pub(crate) fn check_finish(&self) -> Result<()> {
        match self.block() {
            Block::Layer => Ok(()),
            block => Err(self.misuse(format!("{} is still open", block.description()))),
        }
    }

    pub(crate) fn misuse(&self, message: impl Into<String>) -> Error {
        self.blame(Error::new(ErrorKind::Usage, message))
    }

    pub(crate) fn misplaced(&self, what: &str) -> Error {
        self.misuse(format!("{what} cannot stand in {}", self.block().description()))
    }

    /// The kind of spec that metadata goes to, unless none may come here.
    pub(crate) fn require_metadata_owner(&self) -> Result<SpecKind> {
        self.metadata_owner().ok_or_else(|| self.stray_metadata())
    }

    /// Sees that metadata may come here, and goes to an `owner`.
    pub(crate) fn check_metadata_owner(&self, owner: SpecKind) -> Result<()> {
        if self.metadata_owner() == Some(owner) { Ok(()) } else { Err(self.stray_metadata()) }
    }

    fn stray_metadata(&self) -> Error {
        self.misuse("metadata must come right after its layer, prim, variant or property")
    }

    pub(crate) fn illegal(&self, name: &str, what: &str) -> Error {
        self.blame(Error::new(ErrorKind::Invalid, format!("{} cannot name {what}", quote(name))))
    }

    /// Names the prim that is open.
    pub(crate) fn blame(&self, error: Error) -> Error {
        if self.path().is_root() { error } else { error.with_subject(self.path()) }
    }

    pub(crate) fn blame_property(&self, name: &str, error: Error) -> Error {
        error.with_subject(format_args!("{}.{name}", self.path()))
    }

    /// Names the metadata `name` of an `owner`, which if it is a property is called `property`.
    pub(crate) fn blame_metadata(
        &self,
        (owner, property): (SpecKind, &str),
        name: &str,
        error: Error,
    ) -> Error {
        let [dot, property] = if owner.is_property() { [".", property] } else { ["", ""] };
        error.with_subject(format_args!("`{name}` of {}{dot}{property}", self.path()))
    }
}

/// Whether `name` can stand between the specifier of a prim and its name.
pub(crate) fn is_prim_type(name: &str) -> bool {
    name.split('.').all(is_plain_word)
}

/// Checks the one field whose number has a rule. `number` is asked only for that field.
pub(crate) fn check_frame_rate(
    owner: SpecKind,
    field: &str,
    number: impl FnOnce() -> Option<f64>,
) -> Result<()> {
    let is_rate = (owner, field) == (SpecKind::Layer, "framesPerSecond");
    if !is_rate || number().is_some_and(|rate| rate > 0.0) {
        return Ok(());
    }
    Err(Error::new(ErrorKind::Invalid, "`framesPerSecond` must be above 0"))
}
