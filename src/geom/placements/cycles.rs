//! Finds the nodes of a directed graph that lead back to themselves.

/// Whether each node lies on a cycle, given the nodes that each leads to.
///
/// This is Kosaraju's algorithm. Walking the edges backwards from the node that a depth-first
/// search left last reaches just the nodes that it also leads to: its strongly connected component.
/// A node is on a cycle if one of its edges stays in its component.
pub(super) fn on_cycles(edges: &[Vec<usize>]) -> Vec<bool> {
    let mut backwards = vec![Vec::new(); edges.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| backwards[to].push(from));
    }
    let mut components = vec![None; edges.len()];
    for first in postorder(edges).into_iter().rev() {
        let mut pending = vec![first];
        while let Some(node) = pending.pop() {
            if components[node].is_none() {
                components[node] = Some(first);
                pending.extend(&backwards[node]);
            }
        }
    }
    let stays_inside = |(from, targets): (usize, &Vec<usize>)| {
        targets.iter().any(|&to| components[to] == components[from])
    };
    edges.iter().enumerate().map(stays_inside).collect()
}

/// The nodes in the order in which a depth-first search is done with them.
fn postorder(edges: &[Vec<usize>]) -> Vec<usize> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; edges.len()]);
    let mut pending = Vec::from_iter((0..edges.len()).map(|node| (node, false)));
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            order.push(node);
        } else if !std::mem::replace(&mut is_seen[node], true) {
            pending.push((node, true));
            pending.extend(edges[node].iter().map(|&next| (next, false)));
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn agrees_with_following_every_edge() {
        const NODES: usize = 7;
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let edges =
                [(); NODES].map(|()| Vec::from_iter((0..NODES).filter(|_| random.u8(..6) == 0)));
            let returns = |start: usize| {
                let step = |nodes: &Vec<usize>| {
                    let is_next =
                        |next: &usize| nodes.iter().any(|&node| edges[node].contains(next));
                    Some((0..NODES).filter(is_next).collect())
                };
                let steps = std::iter::successors(Some(edges[start].clone()), step);
                steps.take(NODES).any(|nodes| nodes.contains(&start))
            };
            assert_eq!(on_cycles(&edges), Vec::from_iter((0..NODES).map(returns)), "{edges:?}");
        }
    }
}
