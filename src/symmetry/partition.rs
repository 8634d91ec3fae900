//! An ordered partition of a graph's vertices into cells, with refinement and undoing.
//!
//! A cell is a stretch of one array, and is named by where it starts. Refinement splits cells until
//! the partition is *equitable*: all vertices of a cell have equally many neighbours in each cell.
//! Nothing that it does depends on the numbers of the vertices. So if an automorphism maps one
//! partition to another, it maps their refinements to each other cell by cell, and their traces agree.

use stalsat_domains::Lit;

use super::{Graph, combine};

/// A literal's negation counts as this many neighbours, which tells it from a binary clause.
const NEGATION: u32 = 1 << 20;

/// What the partition knows of one vertex, in one cache line.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// Its position in the array.
    place: u32,
    cell: u32,
    /// How many neighbours it has in the cell by which the others are being split. It is 0 between
    /// splits.
    count: u32,
}

#[derive(Clone)]
pub(super) struct Partition {
    vertices: Vec<u32>,
    entries: Vec<Entry>,
    /// For each cell, where it ends.
    ends: Vec<u32>,
    /// Each cell that was split off, and the cell that it came from, oldest first.
    splits: Vec<(u32, u32)>,
    /// The cells by which the others are still to be split.
    queue: Vec<u32>,
    is_queued: Vec<bool>,
    /// For each cell, how many of its vertices have a neighbour in the splitting cell. They stand
    /// at its end.
    touched: Vec<u32>,
    touched_cells: Vec<u32>,
    buffer: Vec<u32>,
    /// A hash of the splits since the last individualisation.
    trace: u64,
}

impl Partition {
    /// The coarsest equitable partition. The literals come first, and those of a variable that
    /// occurs nowhere are cells of their own.
    pub(super) fn new(graph: &Graph, ticks: &mut u64) -> Partition {
        let (num_lits, size) = (graph.num_lits(), graph.num_lits() + graph.num_constraints());
        let colour = |vertex: usize| match vertex.checked_sub(num_lits) {
            Some(id) => (2, graph.constraint(id as u32).0.colour()),
            None if [vertex, vertex ^ 1]
                .iter()
                .all(|&it| graph.degree(Lit::from_index(it)) == 0) =>
            {
                (1, vertex as u64)
            }
            None => (0, 0),
        };
        let mut coloured: Vec<_> =
            (0..size).map(|vertex| (colour(vertex), vertex as u32)).collect();
        coloured.sort();
        let mut partition = Partition {
            vertices: coloured.iter().map(|&(_, vertex)| vertex).collect(),
            entries: vec![Entry::default(); size],
            ends: vec![0; size],
            splits: Vec::new(),
            queue: Vec::new(),
            is_queued: vec![false; size],
            touched: vec![0; size],
            touched_cells: Vec::new(),
            buffer: Vec::new(),
            trace: 0,
        };
        let mut start = 0;
        for cell in coloured.chunk_by(|a, b| a.0 == b.0) {
            for (&(_, vertex), place) in cell.iter().zip(start..) {
                partition.entries[vertex as usize].place = place;
                partition.entries[vertex as usize].cell = start;
            }
            partition.ends[start as usize] = start + cell.len() as u32;
            partition.enqueue(start);
            start += cell.len() as u32;
        }
        *ticks += 2 * size as u64;
        partition.refine(graph, ticks);
        partition.splits.clear();
        partition
    }

    #[inline]
    pub(super) fn cell_of(&self, lit: Lit) -> usize {
        self.entries[lit.index()].cell as usize
    }

    #[inline]
    pub(super) fn len(&self, cell: usize) -> usize {
        self.ends[cell] as usize - cell
    }

    /// The members of a cell of literals.
    pub(super) fn lits(&self, cell: usize) -> impl ExactSizeIterator<Item = Lit> + Clone {
        let members = &self.vertices[cell..self.ends[cell] as usize];
        members.iter().map(|&vertex| Lit::from_index(vertex as usize))
    }

    /// The cells of literals, in their order.
    pub(super) fn literal_cells(&self, graph: &Graph) -> impl Iterator<Item = usize> {
        let within = |cell: usize| (cell < graph.num_lits()).then_some(cell);
        std::iter::successors(within(0), move |&cell| within(self.ends[cell] as usize))
    }

    /// The point that [`Partition::undo`] goes back to.
    pub(super) fn mark(&self) -> usize {
        self.splits.len()
    }

    /// Each cell of literals that was split off since `mark`, and the cell that it came from.
    pub(super) fn splits_since(
        &self,
        mark: usize,
        graph: &Graph,
    ) -> impl DoubleEndedIterator<Item = (usize, usize)> {
        let splits = self.splits[mark..].iter().map(|&(new, old)| (new as usize, old as usize));
        splits.filter(|&(new, _)| new < graph.num_lits())
    }

    pub(super) fn undo(&mut self, mark: usize) {
        for (new, old) in self.splits.drain(mark..).rev() {
            let end = self.ends[new as usize];
            for &vertex in &self.vertices[new as usize..end as usize] {
                self.entries[vertex as usize].cell = old;
            }
            self.ends[old as usize] = end;
        }
    }

    /// Makes `lit` a cell of its own, refines, and returns the trace.
    pub(super) fn individualise(&mut self, lit: Lit, graph: &Graph, ticks: &mut u64) -> u64 {
        self.trace = 0;
        self.touch(lit.index() as u32, 1);
        self.split_touched(ticks);
        self.refine(graph, ticks);
        self.trace
    }

    fn enqueue(&mut self, cell: u32) {
        if !std::mem::replace(&mut self.is_queued[cell as usize], true) {
            self.queue.push(cell);
        }
    }

    fn refine(&mut self, graph: &Graph, ticks: &mut u64) {
        let num_lits = graph.num_lits() as u32;
        while let Some(cell) = self.queue.pop() {
            self.is_queued[cell as usize] = false;
            // Touching a vertex moves it within its cell, which may be this one.
            let mut members = std::mem::take(&mut self.buffer);
            members.clear();
            members.extend(&self.vertices[cell as usize..self.ends[cell as usize] as usize]);
            let mut edges = 0;
            for &vertex in &members {
                if let Some(id) = vertex.checked_sub(num_lits) {
                    graph.members(id).for_each(|lit| self.touch(lit.index() as u32, 1));
                    edges += 2 + graph.constraint(id).1.len();
                } else {
                    let lit = Lit::from_index(vertex as usize);
                    self.touch(vertex ^ 1, NEGATION);
                    graph.partners(lit).for_each(|other| self.touch(other.index() as u32, 1));
                    graph.holders(lit).iter().for_each(|&id| self.touch(num_lits + id, 1));
                    edges += 2 + graph.degree(lit);
                }
            }
            self.buffer = members;
            *ticks += 1 + edges as u64 / 2;
            self.split_touched(ticks);
        }
    }

    #[inline]
    fn touch(&mut self, vertex: u32, weight: u32) {
        let count = self.entries[vertex as usize].count;
        if count == 0 {
            let cell = self.entries[vertex as usize].cell;
            let end = self.ends[cell as usize];
            if end - cell == 1 {
                return;
            }
            let touched = &mut self.touched[cell as usize];
            if *touched == 0 {
                self.touched_cells.push(cell);
            }
            *touched += 1;
            let (from, to) = (self.entries[vertex as usize].place, end - *touched);
            let other = std::mem::replace(&mut self.vertices[to as usize], vertex);
            self.vertices[from as usize] = other;
            (self.entries[other as usize].place, self.entries[vertex as usize].place) = (from, to);
        }
        self.entries[vertex as usize].count = count.saturating_add(weight);
    }

    fn split_touched(&mut self, ticks: &mut u64) {
        let mut cells = std::mem::take(&mut self.touched_cells);
        cells.sort_unstable();
        for cell in cells.drain(..) {
            *ticks += 1 + u64::from(self.touched[cell as usize]);
            self.split(cell);
        }
        self.touched_cells = cells;
    }

    /// Splits a cell by the counts of its vertices. Those with the least count keep its name.
    fn split(&mut self, cell: u32) {
        let end = self.ends[cell as usize];
        let first = end - std::mem::take(&mut self.touched[cell as usize]);
        let entries = &self.entries;
        self.vertices[first as usize..end as usize]
            .sort_unstable_by_key(|&it| entries[it as usize].count);
        let (oldest, mut largest) = (self.splits.len(), (0, cell));
        let mut stop = end;
        for place in (first..end).rev() {
            let vertex = self.vertices[place as usize] as usize;
            self.entries[vertex].place = place;
            let count = std::mem::take(&mut self.entries[vertex].count);
            if place > cell
                && self.entries[self.vertices[place as usize - 1] as usize].count != count
            {
                for &member in &self.vertices[place as usize..stop as usize] {
                    self.entries[member as usize].cell = place;
                }
                self.ends[place as usize] = stop;
                self.splits.push((place, cell));
                self.trace = combine(self.trace, u64::from(place) << 32 | u64::from(count));
                largest = largest.max((stop - place, place));
                stop = place;
            }
        }
        self.ends[cell as usize] = stop;
        // Splitting by all parts but one does the work of that one too (Hopcroft).
        let is_spared = self.is_queued[cell as usize] || stop - cell >= largest.0;
        let spared = if is_spared { cell } else { largest.1 };
        if spared != cell {
            self.enqueue(cell);
        }
        for at in oldest..self.splits.len() {
            let (new, _) = self.splits[at];
            if new != spared {
                self.enqueue(new);
            }
        }
    }
}
