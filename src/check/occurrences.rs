//! For each literal, the present clauses that hold it: the partners of a RAT lemma.
//!
//! A clause is listed when it becomes present, and struck off by the first look-up that finds it
//! absent. So when a proof reuses an extension variable, look-ups do not pay for the deleted
//! clauses of its earlier definitions.

use super::clauses::{Clauses, Code, Id, PRESENT};

pub(super) struct Occurrences {
    /// By literal: its range of `ids`. The range has room to grow to all clauses with that literal.
    lists: Vec<List>,
    ids: Vec<Id>,
}

#[derive(Clone, Copy, Default)]
struct List {
    start: u32,
    end: u32,
}

impl Occurrences {
    /// Lists the clauses that are present.
    pub fn new(clauses: &Clauses, num_codes: usize) -> Occurrences {
        let mut lists = vec![List::default(); num_codes];
        for &lit in clauses.ids().flat_map(|id| clauses.lits(id)) {
            lists[lit as usize].end += 1;
        }
        let mut total = 0;
        for list in &mut lists {
            let room = list.end;
            *list = List { start: total, end: total };
            total += room;
        }
        let mut occurrences = Occurrences { lists, ids: vec![0; total as usize] };
        for id in clauses.ids().filter(|&id| clauses.tag(id) & PRESENT != 0) {
            occurrences.list(id, clauses.lits(id));
        }
        occurrences
    }

    /// Lists a clause that has never been listed.
    pub fn list(&mut self, clause: Id, lits: &[Code]) {
        for &lit in lits {
            let list = &mut self.lists[lit as usize];
            self.ids[list.end as usize] = clause;
            list.end += 1;
        }
    }

    /// The present clause at `index` among those that hold `lit`. Ask for 0, 1, 2... in turn.
    pub fn get(&mut self, clauses: &Clauses, lit: Code, index: usize) -> Option<Id> {
        let list = &mut self.lists[lit as usize];
        let at = list.start as usize + index;
        while at < list.end as usize {
            if clauses.tag(self.ids[at]) & PRESENT != 0 {
                return Some(self.ids[at]);
            }
            list.end -= 1;
            self.ids[at] = self.ids[list.end as usize];
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_that_is_defined_again_and_again_keeps_a_short_list() {
        let mut clauses = Clauses::default();
        let definitions: Vec<Id> = (0..100).map(|_| clauses.push(&[0, 2]).unwrap()).collect();
        let mut occurrences = Occurrences::new(&clauses, 4);
        for id in definitions {
            clauses.set_tag(id, PRESENT);
            occurrences.list(id, clauses.lits(id));
            assert_eq!([0, 1].map(|index| occurrences.get(&clauses, 0, index)), [Some(id), None]);
            assert_eq!(occurrences.lists[0].end - occurrences.lists[0].start, 1);
            clauses.set_tag(id, 0);
        }
    }
}
