//! A new abstract domain, from outside the solver: implications between literals, the
//! inequalities of Thakur and Reps. `docs/domains.md` walks through it.
//!
//! ```text
//! cargo run --release --example implication -- FILE --strategy saturate --domain implication
//! ```
//!
//! The state is an assignment and a set of *pairs*: a pair `[a, b]` is the clause "a or b", and so
//! the implications from `!a` to `b` and from `!b` to `a`. Pairs come from short clauses and from
//! joins. Those that a join keeps at the root are handed to the search as clauses.

use std::collections::HashSet;
use std::process::ExitCode;

use stalsat::Config;
use stalsat::domain::{Cartesian, Context, Deltas, Domain, Fact, Formula, Lit, Rewind, Tag, Var};

/// A literal takes part in at most this many pairs, which keeps the state linear in the formula.
const MAX_PAIRS: usize = 32;

/// The tag of a fact that rests on the open splits. Any other tag is the index of one premise.
const BY_SPLITS: Tag = Tag::MAX;

#[derive(Default)]
struct Implication {
    values: Cartesian,
    /// How many of the true literals have been followed.
    followed: usize,
    /// For each literal, those that it implies, each with the tag to report it with.
    implied: Vec<Vec<(Lit, Tag)>>,
    /// Each pair, and whether it was found at the root.
    pairs: Deltas<([Lit; 2], bool)>,
    /// For each literal, the pairs to which ternary clauses shrink when it is true.
    leaves: Vec<Vec<[Lit; 2]>>,
}

fn link(implied: &mut [Vec<(Lit, Tag)>], ([a, b], at_root): ([Lit; 2], bool)) {
    for (from, to) in [(!a, b), (!b, a)] {
        implied[from.index()].push((to, if at_root { from.index() as Tag } else { BY_SPLITS }));
    }
}

impl Implication {
    fn has(&self, [a, b]: [Lit; 2]) -> bool {
        self.implied[(!a).index()].iter().any(|&(lit, _)| lit == b)
    }

    fn wants(&self, pair: [Lit; 2]) -> bool {
        let has_room = |lit: Lit| self.implied[(!lit).index()].len() < MAX_PAIRS;
        pair[0].var() != pair[1].var()
            && pair.iter().all(|&lit| self.values.is_free(lit) && has_room(lit))
            && !self.has(pair)
    }

    /// Adds a pair, and reports what it says together with another over the same variables.
    fn add(&mut self, [a, b]: [Lit; 2], cx: &mut Context) {
        let rules = [
            ([a, !b], Fact::Literal(a)),
            ([!a, b], Fact::Literal(b)),
            ([!a, !b], Fact::Equivalence(a, !b)),
        ];
        for (_, fact) in rules.into_iter().filter(|&(other, _)| self.has(other)) {
            cx.report(fact, BY_SPLITS);
        }
        let change = ([a.min(b), a.max(b)], cx.splits().is_empty());
        link(&mut self.implied, change);
        self.pairs.record(change);
        cx.tick(4);
    }

    /// The pairs that hold in both kept branches. Any literal of one branch forms such a pair with
    /// any literal of the other. Only the pairs with `split` or `!split` are listed, since the rest
    /// follow from them by transitivity.
    fn common_pairs(&self, split: Lit) -> Vec<[Lit; 2]> {
        let lits = <[_; 2]>::from(self.values.trail().branches());
        let pairs = <[_; 2]>::from(self.pairs.branches());
        let mut common = Vec::new();
        for (this, other, elsewhere) in [(0, 1, !split), (1, 0, split)] {
            common.extend(lits[this].iter().map(|&lit| [elsewhere, lit]));
            let true_there: HashSet<Lit> = lits[other].iter().copied().collect();
            let found_there: HashSet<[Lit; 2]> = pairs[other].iter().map(|pair| pair.0).collect();
            common.extend(pairs[this].iter().map(|pair| pair.0).filter(|pair| {
                found_there.contains(pair) || pair.iter().any(|lit| true_there.contains(lit))
            }));
        }
        common
    }
}

/// Puts a pair from a join into the proof, under the open splits. It follows by unit propagation
/// in each branch, but only now: the search is about to delete the branches' lemmas.
fn prove(pair: [Lit; 2], split: Lit, cx: &mut Context) {
    let splits = cx.splits();
    if let Some(proof) = cx.proof() {
        let lemma: Vec<Lit> = splits.iter().map(|&split| !split).chain(pair).collect();
        let in_first_branch = [&lemma[..], &[!split]].concat();
        proof.add(&in_first_branch);
        proof.add(&lemma);
        proof.delete(&in_first_branch);
    }
}

impl Domain for Implication {
    fn name(&self) -> &'static str {
        "implication"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        *self = Implication::default();
        self.implied.resize(2 * formula.num_vars(), Vec::new());
        self.leaves.resize(2 * formula.num_vars(), Vec::new());
        let vars = self.values.load(formula, cx);
        for clause in formula.clauses() {
            match *clause {
                [a, b] if self.wants([a, b]) => self.add([a, b], cx),
                [a, b, c] => {
                    for (lit, rest) in [(a, [b, c]), (b, [a, c]), (c, [a, b])] {
                        self.leaves[(!lit).index()].push(rest);
                    }
                }
                _ => {}
            }
        }
        vars
    }

    fn meet(&mut self, fact: Fact) {
        self.values.meet(fact);
    }

    /// A report comes back through `meet`, so one step along the implications is enough.
    fn reduce(&mut self, cx: &mut Context) {
        while let Some(&lit) = self.values.trail().changes().get(self.followed) {
            self.followed += 1;
            cx.tick(1 + self.implied[lit.index()].len() as u64 / 4);
            for &(implied, tag) in &self.implied[lit.index()] {
                if !self.values.is_true(implied) {
                    cx.report(Fact::Literal(implied), tag);
                }
            }
            if cx.is_joining() || cx.splits().is_empty() {
                for at in 0..self.leaves[lit.index()].len() {
                    let pair = self.leaves[lit.index()][at];
                    if self.wants(pair) {
                        self.add(pair, cx);
                    }
                }
            }
        }
    }

    fn open(&mut self) {
        self.values.open();
        self.pairs.open();
    }

    fn rewind(&mut self, then: Rewind) {
        self.values.rewind(then);
        self.followed = self.values.trail().changes().len();
        self.pairs.rewind(then, |&(pair, _)| {
            for lit in pair {
                self.implied[(!lit).index()].pop();
            }
        });
    }

    fn replay(&mut self) {
        self.values.replay();
        self.followed = self.values.trail().changes().len();
        self.pairs.replay(|&change| link(&mut self.implied, change));
    }

    fn discard(&mut self) {
        self.values.discard();
        self.pairs.discard();
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        let common = self.common_pairs(split);
        cx.tick(common.len() as u64);
        self.discard();
        self.discard();
        for pair in common {
            if self.wants(pair) {
                prove(pair, split, cx);
                // A pair with the split only restates what propagation found in one branch.
                if cx.splits().is_empty() && pair.iter().all(|lit| lit.var() != split.var()) {
                    cx.add_clause(&pair);
                }
                self.add(pair, cx);
            }
        }
    }

    fn explain(&mut self, _: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        premises.extend((tag != BY_SPLITS).then(|| Lit::from_index(tag as usize)));
        tag != BY_SPLITS
    }

    /// Every pair is a clause or a lemma under the splits, so every report follows by unit
    /// propagation, and `justify` has nothing to add.
    fn certifies(&self) -> bool {
        true
    }
}

fn config() -> Config {
    let mut config = Config::default();
    config.add_domain(Implication::default);
    config
}

fn main() -> ExitCode {
    stalsat::cli::run(config())
}

#[cfg(test)]
mod tests {
    use stalsat::domain::conformance;
    use stalsat::{Lit, Outcome, ProofFormat, Solver, Strategy};

    use super::{Implication, config};

    #[test]
    fn it_conforms() {
        let coverage = conformance::check(Implication::default);
        assert!(coverage.joined > 0 && coverage.explained > 0 && coverage.justified > 0);
        assert!(coverage.clauses > 0);
    }

    /// A hard pigeonhole formula keeps `auto` running. Beside it, `a` or `b` holds whatever `split`
    /// is, and no propagation shows that. The pair closes a cycle of implications. Returns how many
    /// clauses the search took from the domain, and how many variables it could substitute.
    fn yield_under_auto(join: bool) -> [u64; 2] {
        let mut config = config();
        config.join = join;
        config.domains = Some(vec!["implication".into()]);
        config.passes = Some(vec!["substitute".into()]);
        let mut solver = Solver::with_config(config).unwrap();
        let sits = |pigeon: i32, hole: i32| Lit::from_dimacs(7 * pigeon + hole + 5);
        for pigeon in 0..8 {
            solver.add_clause(&(0..7).map(|hole| sits(pigeon, hole)).collect::<Vec<_>>());
            for (other, hole) in (0..pigeon).flat_map(|other| (0..7).map(move |hole| (other, hole)))
            {
                solver.add_clause(&[!sits(pigeon, hole), !sits(other, hole)]);
            }
        }
        let [split, a, b, c] = [1, 2, 3, 4].map(Lit::from_dimacs);
        solver.add_clause(&[split, a, b]);
        solver.add_clause(&[!split, a, b]);
        solver.add_clause(&[!b, c]);
        solver.add_clause(&[!c, !a]);
        // More short clauses put `split` before `a`, whose dilemma would give the cycle at once.
        (70..73).for_each(|other| solver.add_clause(&[split, Lit::from_dimacs(other)]));
        assert_eq!(solver.solve().unwrap(), Outcome::Unsatisfiable);
        ["implied", "substituted"].map(|name| solver.statistics().get(name).unwrap())
    }

    #[test]
    fn auto_uses_what_its_joins_keep() {
        let yields = [true, false].map(yield_under_auto);
        assert!(matches!(yields, [[(1..), 2], [0, 0]]), "{yields:?}");
    }

    #[test]
    fn the_solver_runs_it_and_its_proofs_check() {
        let (file, mut refuted) = (tempfile::NamedTempFile::new().unwrap(), 0);
        for seed in 0..300 {
            let (formula, mut config) = (conformance::formula(seed), config());
            config.strategy =
                [Strategy::Saturate, Strategy::Dpll, Strategy::Cdcl][seed as usize % 3];
            config.domains = Some(vec!["implication".into()]);
            let proof = std::fs::File::create(&file).unwrap();
            let mut solver = Solver::with_proof(config, proof, ProofFormat::Binary).unwrap();
            formula.clauses().for_each(|clause| solver.add_clause(clause));
            if let Outcome::Satisfiable(model) = solver.solve().unwrap() {
                assert!(formula.is_satisfied_by(|lit| model.value(lit)));
            } else {
                stalsat::check::proof_strictly(solver.formula(), file.reopen().unwrap()).unwrap();
                refuted += 1;
            }
        }
        assert!(refuted > 10);
    }
}
