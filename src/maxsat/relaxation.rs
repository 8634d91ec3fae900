//! Lower bounds from the linear program of the cardinality domain.
//!
//! Its rows are the clauses, the counts that the structure index finds in them, and the cores. The
//! bound also shows which literals no better model can afford (*reduced-cost fixing*), and the
//! fractional solution is a good place to look for a model. Where the bound falls short, the program
//! is solved again in the branches of a [`Tree`].

use stalsat_domains::internal::{DualBound, Findings, LinearProgram, Status};

use super::Search;
use super::branching::Tree;
use super::instance::Instance;
use super::progress::Progress;
use crate::solver::{Bounds, Halt};
use crate::{Error, Lit, Model};

/// The ticks of one step.
const STEP_TICKS: u64 = 1_000_000;
/// Setting up the program takes about this many ticks for each clause.
const SETUP_PER_CLAUSE: u64 = 200;
/// The ticks of a step count this many times, unless it has brought the bounds nearer or fixed a
/// literal, or the tree is promising.
const FRUITLESS: u64 = 12;
/// The tree is promising once this share of it has been closed.
const PROMISING: f64 = 0.01;

pub(super) struct Relaxation {
    program: Option<LinearProgram>,
    tree: Tree,
    /// Whether the program has failed at the root, which ends this search.
    is_abandoned: bool,
    /// Whether the tree cannot go on from its current node. The root is still solved when that is
    /// due.
    is_stuck: bool,
    seed: u64,
    ticks: u64,
    /// How many of the shared rows the program has.
    rows: usize,
    /// The upper bound and the number of those rows when the program was last solved at the root.
    root: Option<(u64, usize)>,
}

impl Relaxation {
    pub(super) fn new(instance: &Instance, seed: u64) -> Relaxation {
        Relaxation {
            program: None,
            tree: Tree::new(instance.formula.num_vars()),
            is_abandoned: false,
            is_stuck: false,
            seed,
            ticks: SETUP_PER_CLAUSE * instance.formula.clauses().len() as u64,
            rows: 0,
            root: None,
        }
    }

    fn set_up(&self, instance: &Instance, bounds: &Bounds) -> LinearProgram {
        let terms = instance.terms.iter().map(|term| (term.lit, term.weight)).collect();
        let mut findings = Findings::for_formula(&instance.formula);
        findings.seed = self.seed;
        LinearProgram::new(terms, &mut findings.context(&[], None, &|| bounds.is_exceeded()))
    }

    /// Whether the upper bound or the rows have changed enough since the root was last solved.
    fn is_root_due(&self, progress: &Progress) -> bool {
        self.root.is_none_or(|(upper, rows)| {
            progress.upper() < Some(upper) || progress.rows.len() > rows + rows / 4
        })
    }

    /// Works on the root if that is due, and else on the current node.
    /// Returns whether the other searches have learned anything.
    fn visit(
        &mut self,
        program: &mut LinearProgram,
        progress: &mut Progress,
    ) -> Result<bool, Error> {
        let upper = progress.upper().expect("there is a model");
        let is_root = self.is_root_due(progress);
        // A fact may contradict the path. The node then holds no better model, so the bound is
        // valid for it whichever of the two values the variable gets.
        let path = self.tree.lits().filter(|_| !is_root);
        program.fix(path.chain(progress.facts.iter().copied()));
        let (status, dual) = (program.solve(STEP_TICKS), program.dual_bound());
        let budget = upper - 1 - progress.instance.offset;
        let is_closed = status == Status::Refuted || dual.least() > budget;
        let has_failed = status == Status::Abandoned && !is_closed;
        if is_root {
            self.is_abandoned = has_failed;
            if status == Status::Solved {
                self.root = Some((upper, self.rows));
                progress.hint = Some(rounded(program));
            }
            return Ok(share(&dual, is_closed, budget, progress));
        }
        self.is_stuck = has_failed;
        if is_closed || status == Status::Solved {
            self.tree.measure(if is_closed { budget as f64 + 1.0 } else { dual.value() });
        }
        if is_closed && !self.tree.advance() {
            progress.close();
        } else if !is_closed && status == Status::Solved {
            dual.unaffordable(budget).for_each(|lit| self.tree.force(!lit));
            if !self.tree.split(dual.value(), program.values()) {
                // An integral solution is a better model, unless it breaks an XOR or rounding has
                // hidden a difference in weight. No split would help with either.
                let mut model =
                    Model { values: rounded(program).iter().map(|it| it.is_positive()).collect() };
                let holds = progress.instance.formula.is_satisfied_by(|lit| model.value(lit));
                self.is_stuck = !(holds && progress.offer(&mut model)?);
                return Ok(!self.is_stuck);
            }
        }
        Ok(false)
    }
}

fn rounded(program: &LinearProgram) -> Vec<Lit> {
    program.values().map(|(var, value)| var.lit(value > 0.5)).collect()
}

/// Passes on what the `dual` bound at the root shows, and says whether any of that is new.
fn share(dual: &DualBound, is_closed: bool, budget: u64, progress: &mut Progress) -> bool {
    if is_closed {
        progress.close();
        return true;
    }
    let known = progress.facts.len();
    dual.unaffordable(budget).for_each(|lit| progress.share(!lit));
    progress.raise_lower(progress.instance.offset + dual.least()) || progress.facts.len() > known
}

impl Search for Relaxation {
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        bounds.check()?;
        let mut program =
            self.program.take().unwrap_or_else(|| self.set_up(progress.instance, bounds));
        let new = &progress.rows[std::mem::replace(&mut self.rows, progress.rows.len())..];
        new.iter().for_each(|(bound, lits)| program.add_row(*bound, lits));
        let has_paid = self.visit(&mut program, progress)? || self.tree.closed >= PROMISING;
        self.ticks += program.take_ticks() * if has_paid { 1 } else { FRUITLESS };
        self.program = Some(program).filter(|_| !self.is_abandoned);
        Ok(())
    }

    fn effort(&self, progress: &Progress) -> Option<u64> {
        let has_work = !self.is_abandoned && (!self.is_stuck || self.is_root_due(progress));
        (has_work && progress.best().is_some()).then_some(self.ticks)
    }
}

#[cfg(test)]
mod tests {
    use rand::{Rng, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;
    use crate::maxsat::{Problem, Verdict};
    use crate::{Canceller, Config, Var};

    #[test]
    fn branch_and_bound_alone_finds_the_optimum_or_gives_up() {
        const VARS: usize = 10;
        let (mut rng, mut proved, mut branched) = (ChaCha8Rng::seed_from_u64(1), 0, 0);
        for case in 0..400 {
            let mut problem = Problem::default();
            let most = [1, 20, 1 << 20, Problem::MAX_WEIGHT / 25][case % 4];
            for index in 0..50 {
                let mut lits =
                    [(); 3].map(|()| Var::new(rng.random_range(0..VARS)).lit(rng.random()));
                if index % 2 == 0 {
                    // Making all variables true is a model to start from.
                    lits[0] = lits[0].var().lit(true);
                    problem.hard.add_clause(&lits);
                } else {
                    problem
                        .add_soft(rng.random_range(1..=most), &lits[..1 + index % 3 / 2])
                        .unwrap();
                }
            }
            let model =
                |bits: usize| Model { values: (0..VARS).map(|at| bits >> at & 1 == 1).collect() };
            let least = (0..1 << VARS).filter_map(|bits| problem.cost(&model(bits))).min();

            let (instance, mut ignore) = (Instance::new(&problem).unwrap(), |_: &_| {});
            let mut progress = Progress::new(&problem, &instance, &mut ignore);
            progress.offer(&mut Model { values: vec![true; instance.formula.num_vars()] }).unwrap();
            let mut bounds = Bounds::new(&Config::default(), Canceller::default());
            let mut search = Relaxation::new(&instance, case as u64);
            while !progress.is_closed() && search.effort(&progress).is_some() {
                search.step(&mut progress, &mut bounds).unwrap();
            }
            branched += usize::from(search.tree.closed > 0.0);
            match progress.verdict(Some(crate::Limit::Time)) {
                Verdict::Optimal(best) => {
                    assert_eq!(Some(best.cost), least, "case {case}");
                    proved += 1;
                }
                Verdict::Stopped { lower_bound, .. } => assert!(Some(lower_bound) <= least),
                Verdict::Unsatisfiable => panic!("case {case} has a model"),
            }
        }
        assert!(proved > 290 && branched > 100, "{proved} {branched}");
    }
}
