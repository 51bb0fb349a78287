//! Which items can stay where they are when a list gets another order.

/// Takes the old index of each item of the new list, if it had one. This forgets as few of them as
/// it can, so that the rest rise: it finds a longest increasing subsequence.
pub(super) fn keep_rising(old_indices: &mut [Option<usize>]) {
    if old_indices.iter().flatten().is_sorted() {
        return;
    }
    // For each length, the item with the lowest old index that ends a rising run so long.
    let mut ends = Vec::<usize>::new();
    let mut previous = vec![None; old_indices.len()];
    for (item, old_index) in old_indices.iter().enumerate().filter(|(_, it)| it.is_some()) {
        let length = ends.partition_point(|&end| old_indices[end] < *old_index);
        previous[item] = length.checked_sub(1).map(|shorter| ends[shorter]);
        match ends.get_mut(length) {
            Some(end) => *end = item,
            None => ends.push(item),
        }
    }
    let mut stays = ends.last().copied();
    for (item, old_index) in old_indices.iter_mut().enumerate().rev() {
        match stays == Some(item) {
            true => stays = previous[item],
            false => *old_index = None,
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_the_item_that_was_moved_loses_its_place() {
        let mut old_indices = [Some(3), Some(0), None, Some(1), Some(2), Some(4)];
        super::keep_rising(&mut old_indices);
        assert_eq!(old_indices, [None, Some(0), None, Some(1), Some(2), Some(4)]);
    }
}
