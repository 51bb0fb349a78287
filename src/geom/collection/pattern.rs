//! Whether a prim matches one pattern, such as `/Set//Chair*/{isa:Mesh}`.

use super::glob::Glob;
use super::predicate::Test;
use crate::decode::path_expression::parsed::{self, Step, evaluate};
use crate::error::Result;
use crate::schema::Schemas;
use crate::stage::Prim;

/// Runs of elements with a `//` between each two, which stands for any number of prims.
pub(super) struct Pattern {
    /// Empty for a pattern that no prim can match.
    segments: Vec<Vec<Element>>,
}

struct Element {
    /// `None` for a bare predicate.
    glob: Option<Glob>,
    predicate: Vec<Step<Test>>,
}

impl Pattern {
    pub(super) fn new(pattern: parsed::Pattern<'_>, schemas: &Schemas) -> Result<Self> {
        let element = |parsed::Element { glob, predicate }| {
            let steps =
                predicate.into_iter().map(|step| step.try_map(|call| Test::new(&call, schemas)));
            let glob = (!glob.is_empty()).then(|| Glob::new(glob)).transpose()?;
            Ok(Element { glob, predicate: steps.collect::<Result<_>>()? })
        };
        let segments = pattern.segments.into_iter().map(|it| it.into_iter().map(element).collect());
        let segments: Vec<_> = segments.collect::<Result<_>>()?;
        Ok(Self { segments: if pattern.selects_prims { segments } else { Vec::new() } })
    }

    /// Whether it matches the last of `lineage`, which are the prims of a path from the top down.
    ///
    /// The first segment is tied to the top, and the last to the bottom. Each one between them
    /// takes the highest place that it fits, which leaves most room for the rest. So none is tried
    /// twice at one place.
    pub(super) fn matches(&self, lineage: &[Prim<'_>]) -> bool {
        let fits = |segment: &[Element], at: usize| {
            let prims = lineage.get(at..at + segment.len());
            prims.is_some_and(|prims| segment.iter().zip(prims).all(|(it, &prim)| it.matches(prim)))
        };
        let (first, middle, last) = match &self.segments[..] {
            [] => return false,
            [only] => return only.len() == lineage.len() && fits(only, 0),
            [first, middle @ .., last] => (first, middle, last),
        };
        if !fits(first, 0) {
            return false;
        }
        let (mut taken, mut follows_path) = (first.len(), first.iter().all(Element::is_name));
        for segment in middle {
            // OpenUSD asks for a prim of its own for each element, even where one will share its
            // prim, unless all before the segment is a plain path.
            let has_room = follows_path || taken + segment.len() <= lineage.len();
            let mut places = highest_place(segment, taken)..lineage.len();
            match places.find(|&at| has_room && fits(segment, at)) {
                Some(at) => (taken, follows_path) = (at + segment.len(), false),
                None => return false,
            }
        }
        let place = lineage.len().checked_sub(last.len());
        place.is_some_and(|at| at >= highest_place(last, taken) && fits(last, at))
    }
}

/// Where a segment can begin after a `//`, when `taken` prims have been matched. A bare predicate
/// may test the last of them again: `/Set//{group}` holds `/Set` if that is a group.
fn highest_place(segment: &[Element], taken: usize) -> usize {
    let is_bare = segment.first().is_some_and(|element| element.glob.is_none());
    taken.saturating_sub(is_bare.into())
}

impl Element {
    fn is_name(&self) -> bool {
        self.predicate.is_empty() && self.glob.as_ref().is_some_and(Glob::is_literal)
    }

    fn matches(&self, prim: Prim<'_>) -> bool {
        self.glob.as_ref().is_none_or(|glob| glob.matches(prim.name()))
            && evaluate(&self.predicate, |test| test.passes(prim)).unwrap_or(true)
    }
}
