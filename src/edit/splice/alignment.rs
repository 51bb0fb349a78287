//! Which items can stay where they are when a list gets another order.

/// `places` has the old index of each item of the new list, if it had one. This forgets as few of
/// them as it can, so that the rest rise: it finds a longest increasing subsequence.
pub(super) fn keep_rising(places: &mut [Option<usize>]) {
    if places.iter().flatten().is_sorted() {
        return;
    }
    // For each length, the item with the lowest old index that ends a rising run so long.
    let mut ends = Vec::<usize>::new();
    let mut previous = vec![None; places.len()];
    for (item, place) in places.iter().enumerate().filter(|(_, place)| place.is_some()) {
        let length = ends.partition_point(|&end| places[end] < *place);
        previous[item] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = item,
            None => ends.push(item),
        }
    }
    let mut stays = ends.last().copied();
    for (item, place) in places.iter_mut().enumerate().rev() {
        match stays == Some(item) {
            true => stays = previous[item],
            false => *place = None,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_item_that_was_moved_loses_its_place() {
        let mut places = [Some(3), Some(0), None, Some(1), Some(2), Some(4)];
        super::keep_rising(&mut places);
        assert_eq!(places, [None, Some(0), None, Some(1), Some(2), Some(4)]);
    }
}
