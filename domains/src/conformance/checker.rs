//! A naive DRAT checker that checks each lemma as it is added.

use rustc_hash::FxHashMap;

use crate::{Formula, Lit, Proof, Var};

/// Fresh variables start here, so that a domain that uses them as array indices fails the test.
const FIRST_FRESH: usize = 1 << 30;

#[derive(Default)]
pub(crate) struct Checker {
    num_vars: usize,
    /// Over densely numbered literals. A deleted clause is `None`.
    clauses: Vec<Option<Vec<Lit>>>,
    /// The clauses of fewer than two literals.
    short: Vec<usize>,
    occurrences: Vec<Vec<usize>>,
    /// The lemmas that the domain added, and so may delete.
    lemmas: FxHashMap<Vec<Lit>, Vec<usize>>,
}

impl Checker {
    pub(crate) fn new(formula: &Formula) -> Checker {
        let num_vars = formula.num_vars();
        let occurrences = vec![Vec::new(); 2 * num_vars];
        let mut checker = Checker { num_vars, occurrences, ..Checker::default() };
        for clause in formula.clauses() {
            checker.trust(clause);
        }
        checker
    }

    /// Adds a clause of the search's own without a check. Returns a handle for `forget`.
    pub(super) fn trust(&mut self, clause: &[Lit]) -> usize {
        let (clause, handle) = (self.normalize(clause), self.clauses.len());
        clause.iter().for_each(|lit| self.occurrences[lit.index()].push(handle));
        if clause.len() < 2 {
            self.short.push(handle);
        }
        self.clauses.push(Some(clause));
        handle
    }

    pub(super) fn forget(&mut self, handle: usize) {
        for lit in self.clauses[handle].take_if(|clause| clause.len() > 1).into_iter().flatten() {
            self.occurrences[lit.index()].retain(|&other| other != handle);
        }
    }

    /// Whether `clause` follows by unit propagation.
    pub(crate) fn implies(&self, clause: &[Lit]) -> bool {
        self.is_rup(&self.normalize(clause))
    }

    fn dense(&self, lit: Lit) -> Lit {
        let fresh = lit.index().checked_sub(2 * FIRST_FRESH);
        let index = fresh.map_or(lit.index(), |offset| 2 * self.num_vars + offset);
        let limit = if fresh.is_some() { self.occurrences.len() } else { 2 * self.num_vars };
        assert!(index < limit, "the proof mentions the unknown literal {lit}");
        Lit::from_index(index)
    }

    fn normalize(&self, clause: &[Lit]) -> Vec<Lit> {
        let mut clause: Vec<Lit> = clause.iter().map(|&lit| self.dense(lit)).collect();
        clause.sort_unstable();
        clause.dedup();
        clause
    }

    fn is_rup(&self, clause: &[Lit]) -> bool {
        let mut is_false = vec![false; self.occurrences.len()];
        let mut queue = self.short.clone();
        for &lit in clause {
            if is_false[(!lit).index()] {
                return true;
            }
            is_false[lit.index()] = true;
            queue.extend(&self.occurrences[lit.index()]);
        }
        let mut next = 0;
        while let Some(&handle) = queue.get(next) {
            next += 1;
            let mut open = self.clauses[handle].iter().flatten().filter(|l| !is_false[l.index()]);
            match (open.next(), open.next()) {
                (None, _) => return true,
                (Some(&unit), None) if !is_false[(!unit).index()] => {
                    is_false[(!unit).index()] = true;
                    queue.extend(&self.occurrences[(!unit).index()]);
                }
                _ => {}
            }
        }
        false
    }

    /// A RAT on a variable of the formula could lose models, so only fresh pivots count.
    fn is_definition(&self, pivot: Lit, lemma: &[Lit]) -> bool {
        let resolves = |&handle: &usize| {
            let rest = self.clauses[handle].iter().flatten().filter(|&&lit| lit != !pivot);
            self.is_rup(&lemma.iter().chain(rest).copied().collect::<Vec<_>>())
        };
        pivot.var().index() >= self.num_vars
            && self.occurrences[(!pivot).index()].iter().all(resolves)
    }
}

fn is_tautology(sorted: &[Lit]) -> bool {
    sorted.windows(2).any(|pair| pair[0] == !pair[1])
}

impl Proof for Checker {
    fn add(&mut self, lemma: &[Lit]) {
        let dense = self.normalize(lemma);
        if !is_tautology(&dense) {
            assert!(
                self.is_rup(&dense)
                    || lemma
                        .first()
                        .is_some_and(|&lit| self.is_definition(self.dense(lit), &dense)),
                "the lemma {lemma:?} is neither RUP nor RAT on a fresh variable"
            );
            let handle = self.trust(lemma);
            self.lemmas.entry(dense).or_default().push(handle);
        }
    }

    fn delete(&mut self, lemma: &[Lit]) {
        let dense = self.normalize(lemma);
        if dense.len() > 1 && !is_tautology(&dense) {
            let handle = self.lemmas.get_mut(&dense).and_then(Vec::pop);
            self.forget(handle.unwrap_or_else(|| panic!("{lemma:?} is deleted but was not added")));
        }
    }

    fn fresh(&mut self) -> Var {
        let count = self.occurrences.len() / 2 - self.num_vars;
        self.occurrences.extend([Vec::new(), Vec::new()]);
        Var::new(FIRST_FRESH + count)
    }
}
