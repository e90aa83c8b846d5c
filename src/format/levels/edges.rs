//! Joining a mesh's loose edges into chains.

use std::collections::{BTreeMap, BTreeSet};

pub(super) const BRANCHES: &str = "the edges branch, so each stretch between two junctions is a part of its own";

#[derive(Debug, PartialEq)]
pub(super) struct Chain {
    pub vertices: Vec<usize>,
    pub closed: bool,
    /// It ends where three or more edges meet.
    pub meets_others: bool,
}

/// A chain starts at its lower-numbered end, and a loop at its lowest vertex, toward the lower neighbour.
pub(super) fn chains(edges: impl IntoIterator<Item = [usize; 2]>) -> Vec<Chain> {
    let mut unwalked: BTreeSet<[usize; 2]> =
        edges.into_iter().filter(|[a, b]| a != b).flat_map(|[a, b]| [[a, b], [b, a]]).collect();
    let mut degrees: BTreeMap<usize, usize> = BTreeMap::new();
    unwalked.iter().for_each(|&[from, _]| *degrees.entry(from).or_default() += 1);
    let mut leave = |from: usize| {
        let [_, to] = *unwalked.range([from, 0]..=[from, usize::MAX]).next()?;
        unwalked.remove(&[from, to]);
        unwalked.remove(&[to, from]);
        Some(to)
    };

    // Once every end and junction has been left by all its edges, only loops remain.
    let ends = degrees.iter().filter(|(_, degree)| **degree != 2).map(|(vertex, _)| vertex);
    let mut chains = Vec::new();
    for &start in ends.chain(degrees.keys()) {
        while let Some(mut at) = leave(start) {
            let mut vertices = vec![start];
            while at != start {
                vertices.push(at);
                let Some(next) = (degrees[&at] == 2).then(|| leave(at)).flatten() else { break };
                at = next;
            }
            chains.push(Chain { vertices, closed: at == start, meets_others: degrees[&start].max(degrees[&at]) > 2 });
        }
    }
    chains.sort_by_key(|chain| chain.vertices[0]);
    chains
}
