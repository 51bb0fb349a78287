//! A composed attribute.

use super::property::{Member, property_methods};
use super::resolve::Resolution;
use super::{AttributeQuery, ResolveTarget, ResolvedValue};
use crate::{Element, Path, Result, Spec, TimeCode, Token, ValueType};

/// A property with a typed value, which may change over time.
///
/// Each call looks for the winning opinion anew. To ask often, or about time samples, take a
/// [`query`](Self::query).
///
/// ```
/// use usda_stream::stage::Stage;
/// use usda_stream::{Source, TimeCode};
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def Sphere "Ball" {
///         double radius.timeSamples = {0: 2, 10: 4}
///     }
///     "#,
/// ))?;
/// let radius = stage.attribute(&"/Ball.radius".parse()?).unwrap();
/// assert_eq!(radius.get(5.0)?, Some(3.0));
/// // No layer has a default, so that of the schema counts.
/// assert_eq!(radius.get(TimeCode::DEFAULT)?, Some(1.0));
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Attribute<'a>(pub(super) Member<'a>);

impl<'a> Attribute<'a> {
    property_methods!();

    fn member(self) -> Member<'a> {
        self.0
    }

    pub(super) fn declaration(self) -> Option<Spec<'a>> {
        let defined = self.definition().map(|definition| definition.spec());
        defined.or_else(|| self.opinions().next().map(|opinion| opinion.spec()))
    }

    /// Whether it has a spec, or lies where clips can give it a value with none.
    pub(crate) fn may_be_authored(self) -> bool {
        self.is_authored() || self.prim().may_have_clips()
    }

    /// The name of its type, as its schema or else its strongest spec writes it.
    pub fn type_name(self) -> &'a str {
        self.declaration().and_then(|spec| spec.type_name()).map_or("", Token::as_str)
    }

    /// Its type, if that is a known one. A layer may give it a value of another:
    /// see [`ResolvedValue::value_type`].
    pub fn value_type(self) -> Option<ValueType> {
        self.declaration()?.value_type()
    }

    /// The paths that it is connected to, as they are on the stage.
    ///
    /// # Errors
    ///
    /// If a list of connections is not valid.
    pub fn connections(self) -> Result<Vec<Path>> {
        Ok(self.prim().composed_paths(self.name(), "connectionPaths")?.unwrap_or_default())
    }

    /// Its value at `time`, not yet decoded. `None` if it has none, or if that is blocked.
    ///
    /// # Errors
    ///
    /// If a clip that is needed cannot be read, or a value that has to be computed is not valid or
    /// too large.
    pub fn value(self, time: impl Into<TimeCode>) -> Result<Option<ResolvedValue<'a>>> {
        let time = time.into();
        Resolution::new(self, ResolveTarget::ALL, time.value().is_some()).value(time)
    }

    /// Its number, tuple or matrix at `time`.
    ///
    /// # Errors
    ///
    /// As [`value`](Self::value) and [`ResolvedValue::decode`].
    pub fn get<T: Element>(self, time: impl Into<TimeCode>) -> Result<Option<T>> {
        self.value(time)?.map(|value| value.decode()).transpose()
    }

    /// Finds the winning opinion once, for many questions.
    pub fn query(self) -> AttributeQuery<'a> {
        self.query_within(ResolveTarget::ALL)
    }

    /// A [`query`](Self::query) that sees only some of the opinions.
    pub fn query_within(self, target: ResolveTarget) -> AttributeQuery<'a> {
        AttributeQuery::new(self, target)
    }
}
