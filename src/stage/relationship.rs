//! A composed relationship.

use super::property::{Member, property_methods};
use crate::types::FastSet;
use crate::{Path, Result};

/// A property that points at other prims and properties.
///
/// ```
/// use usda_stream::Source;
/// use usda_stream::stage::Stage;
///
/// let stage = Stage::new(Source::from(
///     r#"#usda 1.0
///     def "Lamp" {
///         rel bulb = </Lamp/Bulb>
///     }
///     def "Desk" (references = </Lamp>) {}
///     "#,
/// ))?;
/// let bulb = stage.relationship(&"/Desk.bulb".parse()?).unwrap();
/// assert_eq!(bulb.targets()?, ["/Desk/Bulb".parse()?]);
/// # Ok::<(), usda_stream::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Relationship<'a>(pub(super) Member<'a>);

impl<'a> Relationship<'a> {
    property_methods!();

    fn member(self) -> Member<'a> {
        self.0
    }

    /// The paths that it points at, as they are on the stage. They need not exist. A path that
    /// lies outside what an arc brings in is left out.
    ///
    /// # Errors
    ///
    /// If a list of targets is not valid.
    pub fn targets(self) -> Result<Vec<Path>> {
        Ok(self.prim().composed_paths(self.name(), "targetPaths")?.unwrap_or_default())
    }

    /// The [`targets`](Self::targets), with each that is a relationship replaced by its own
    /// forwarded targets. No path comes twice, and a cycle is followed once.
    ///
    /// # Errors
    ///
    /// If a list of targets is not valid.
    pub fn forwarded_targets(self) -> Result<Vec<Path>> {
        let (mut found, mut seen) = (Vec::new(), FastSet::default());
        let mut pending = self.targets()?;
        pending.reverse();
        while let Some(target) = pending.pop() {
            if seen.insert(target.clone()) {
                match self.prim().stage().relationship(&target) {
                    Some(next) => pending.extend(next.targets()?.into_iter().rev()),
                    None => found.push(target),
                }
            }
        }
        Ok(found)
    }
}
