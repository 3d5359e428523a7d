//! Shortest paths in a graph that is given by a function.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;
use std::iter::successors;

use foldhash::fast::FixedState;

/// The shortest path from `start` whose last edge is a goal, and the node where that path ends.
/// `edges` gives the edges out of a node, each with its target and whether it is a goal.
pub(crate) fn shortest<N, E, Edges>(
    start: N,
    mut edges: impl FnMut(N) -> Edges,
) -> Option<(Vec<E>, N)>
where
    N: Copy + Eq + Hash,
    E: Clone,
    Edges: IntoIterator<Item = (E, N, bool)>,
{
    let mut origins = HashMap::<N, (N, E), FixedState>::default();
    let mut queue = VecDeque::from([start]);
    while let Some(node) = queue.pop_front() {
        for (edge, next, is_goal) in edges(node) {
            if is_goal {
                let earlier = successors(origins.get(&node), |(before, _)| origins.get(before));
                let mut path = vec![edge];
                path.extend(earlier.map(|(_, edge)| edge.clone()));
                path.reverse();
                return Some((path, next));
            }
            if next != start && !origins.contains_key(&next) {
                origins.insert(next, (node, edge));
                queue.push_back(next);
            }
        }
    }
    None
}
