//! Bisection of the graph of clauses and variables: by METIS, or without that feature by a
//! breadth-first search.

/// A vertex or a position in [`Bipartite::neighbours`], of the type that METIS takes.
pub(super) type Idx = i32;

/// An undirected graph in compressed rows: first the clauses, then the variables.
#[derive(Default)]
pub(super) struct Bipartite {
    pub(super) clauses: usize,
    pub(super) starts: Vec<Idx>,
    pub(super) neighbours: Vec<Idx>,
}

/// For each clause, its side in a cut that few variables straddle. Gives `None` if no cut is found,
/// or if the smaller side has at most an eighth of the clauses.
pub(super) fn bisect(graph: &Bipartite, seed: u64) -> Option<Vec<bool>> {
    if graph.clauses < 2 || graph.neighbours.is_empty() {
        return None;
    }
    #[cfg(feature = "metis")]
    let sides = super::by_metis::cut(graph, seed)?;
    #[cfg(not(feature = "metis"))]
    let sides = cut_by_distance(graph, seed);
    let right = sides.iter().filter(|&&side| side).count();
    (right.min(sides.len() - right) > sides.len() / 8).then_some(sides)
}

/// Cuts off the half of the clauses nearest to `rim`, the last clause that a breadth-first search
/// from a seeded start reaches.
#[cfg(any(test, not(feature = "metis")))]
fn cut_by_distance(graph: &Bipartite, seed: u64) -> Vec<bool> {
    // The clauses breadth first from `start`, with the other components after its own.
    let order_from = |start: usize| {
        let (mut queue, mut is_queued) = (Vec::new(), vec![false; graph.starts.len() - 1]);
        let mut next = 0;
        for root in [start].into_iter().chain(0..graph.clauses) {
            queue.extend((!std::mem::replace(&mut is_queued[root], true)).then_some(root));
            while let Some(&vertex) = queue.get(next) {
                next += 1;
                let row = graph.starts[vertex] as usize..graph.starts[vertex + 1] as usize;
                let neighbours = graph.neighbours[row].iter().map(|&it| it as usize);
                queue.extend(neighbours.filter(|&it| !std::mem::replace(&mut is_queued[it], true)));
            }
        }
        queue.retain(|&vertex| vertex < graph.clauses);
        queue
    };
    let rim = order_from((seed % graph.clauses as u64) as usize)[graph.clauses - 1];
    let mut sides = vec![false; graph.clauses];
    order_from(rim)[..graph.clauses / 2].iter().for_each(|&clause| sides[clause] = true);
    sides
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_metis_a_chain_is_cut_in_the_middle_however_it_is_numbered() {
        // The clause at each place of the chain. Variable `8 + i` links the places `i` and `i + 1`.
        let chain: [Idx; 8] = [3, 7, 0, 5, 2, 6, 1, 4];
        let mut graph = Bipartite { clauses: 8, starts: vec![0], neighbours: Vec::new() };
        let rows_of_clauses = (0..8).map(|clause| {
            let place = chain.iter().position(|&it| it == clause).unwrap() as Idx;
            (7 + place..9 + place).filter(|var| (8..15).contains(var)).collect()
        });
        for row in rows_of_clauses.chain(chain.windows(2).map(<[Idx]>::to_vec)) {
            graph.neighbours.extend(row);
            graph.starts.push(graph.neighbours.len() as Idx);
        }
        for seed in 0..8 {
            let sides = cut_by_distance(&graph, seed);
            let along = chain.map(|clause| sides[clause as usize]);
            assert!(along[..4] == [along[0]; 4] && along[4..] == [!along[0]; 4], "{along:?}");
        }
    }
}
