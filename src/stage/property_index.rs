//! Finds the opinions on one property without searching all of its prim's.

use super::{Opinion, Prim};
use crate::types::FastMap;

/// With more opinions than this, a prim keeps an index. Else listing its properties would take
/// quadratic time where each layer adds one.
const MOST_SEARCHED: usize = 16;

/// For each name, the ranks of the opinions that have a property of that name, ascending.
pub(super) type PropertyIndex = FastMap<Box<str>, Vec<usize>>;

impl<'a> Prim<'a> {
    /// The opinions on the property `name`, strongest first, from the prim's opinion `start` on.
    pub(super) fn property_opinions<'n>(
        self,
        name: &'n str,
        start: usize,
    ) -> impl DoubleEndedIterator<Item = Opinion<'a>> + Clone + use<'a, 'n> {
        let opinions = self.opinions();
        let (searched, indexed) = if opinions.len() > MOST_SEARCHED {
            let index = self.stage().memo.properties.get(self, || self.index_properties());
            let ranks = index.get(name).map_or(&[][..], Vec::as_slice);
            (0..0, &ranks[ranks.partition_point(|&rank| rank < start)..])
        } else {
            (start..opinions.len(), &[][..])
        };
        let ranks = searched.chain(indexed.iter().copied());
        ranks.filter_map(move |rank| opinions.clone().nth(rank)?.property(name))
    }

    fn index_properties(self) -> PropertyIndex {
        let mut index = PropertyIndex::default();
        for opinion in self.opinions() {
            for property in opinion.spec().properties() {
                index.entry(property.name().as_str().into()).or_default().push(opinion.rank());
            }
        }
        index
    }
}
