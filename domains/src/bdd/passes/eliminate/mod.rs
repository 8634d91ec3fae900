//! Deciding a narrow formula at the root, by conjoining its clauses and quantifying variables away.
//!
//! No one order of elimination suits every formula, so a few attempts take turns, and the one with
//! the best forecast gets most of the ticks. An attempt is dropped once its forecast is hopeless.

mod attempt;
mod plan;
mod replay;
#[cfg(test)]
mod tests;
mod witness;

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use crate::diagram::{Budget, Exhausted};
use crate::sets::normalize;
use crate::{Cartesian, Context, Forecast, Formula, Lit, Var};
use attempt::{Attempt, Verdict};
use plan::{Graph, MAX_WIDTH, Plan, Shape};
use replay::Replay;

/// The ticks of an attempt's first turn. Later turns grow with what it has had.
const FIRST_TURN: u64 = 1 << 18;

/// After this many ticks, no further plan of one shape is tried. A plan in progress is given up at
/// eight times as many, plus some passes over the graph.
const PLANNING: u64 = 1 << 18;

/// Planning cannot be split over turns. So the first turn asks for enough to plan and to start the
/// attempts: `START_PER_CLAUSE` ticks for each clause, and at least `LEAST_START`.
const START_PER_CLAUSE: u64 = 150;
const LEAST_START: u64 = 2_000_000;

/// A graph that takes more ticks to build would take too much memory as well.
const MAX_GRAPH: u64 = 1 << 25;

/// An attempt in the race, with the ticks that it has had.
struct Entrant {
    attempt: Attempt,
    ticks: u64,
}

enum Stage {
    Unplanned,
    Racing(Vec<Entrant>),
    Proving(Box<Replay>),
    Refuted,
    Over,
}

/// The state of elimination, which is kept from one turn of the pass to the next.
pub(in crate::bdd) struct Elimination {
    /// The formula. Planning simplifies it by the root's assignment at that time.
    clauses: Formula,
    max_nodes: usize,
    stage: Stage,
    /// The steps taken since the counters were last read, and the most nodes in one diagram.
    pub(super) steps: u64,
    pub(super) peak_nodes: u64,
}

impl Elimination {
    /// Does no work yet. Gives nothing for clauses that are too many to plan for.
    pub(in crate::bdd) fn new(clauses: &Formula, max_nodes: usize) -> Option<Elimination> {
        (Graph::ticks(clauses) <= MAX_GRAPH).then(|| {
            let (clauses, stage) = (clauses.clone(), Stage::Unplanned);
            Elimination { clauses, max_nodes, stage, steps: 0, peak_nodes: 0 }
        })
    }

    pub(super) fn forecast(&self) -> Forecast {
        let start = START_PER_CLAUSE * self.clauses.clauses().len() as u64;
        match self.stage {
            Stage::Unplanned => Forecast::Turn(start.max(LEAST_START)),
            Stage::Racing(_) => Forecast::Turn(1),
            Stage::Proving(_) => Forecast::Verdict { turn: 0, total: 0 },
            Stage::Refuted | Stage::Over => Forecast::Idle,
        }
    }

    /// Works for about `ticks`. Suggests a model if it finds one. Returns whether there is more to
    /// do.
    pub(super) fn refine(&mut self, ticks: u64, root: &Cartesian, cx: &mut Context) -> bool {
        let until = cx.out.ticks.saturating_add(ticks);
        while cx.out.ticks < until && !cx.must_stop() {
            let stage = std::mem::replace(&mut self.stage, Stage::Over);
            self.stage = match stage {
                Stage::Refuted | Stage::Over => {
                    self.stage = stage;
                    break;
                }
                Stage::Unplanned => self.plan(root, cx),
                Stage::Racing(entrants) => self.race(entrants, until - cx.out.ticks, root, cx),
                Stage::Proving(replay) => self.prove(replay, cx),
            };
        }
        let is_over = matches!(self.stage, Stage::Refuted | Stage::Over);
        if is_over {
            self.clauses = Formula::new();
        }
        !is_over
    }

    /// Whether the formula has no model. With a proof, the empty clause follows by propagation.
    pub(super) fn is_refuted(&self) -> bool {
        matches!(self.stage, Stage::Refuted)
    }

    fn plan(&mut self, root: &Cartesian, cx: &mut Context) -> Stage {
        self.clauses = restricted(&self.clauses, root);
        cx.tick(10 * self.clauses.clauses().len() as u64);
        if self.clauses.clauses().any(<[Lit]>::is_empty) {
            return Stage::Refuted;
        }
        let pass = Graph::ticks(&self.clauses);
        if self.clauses.clauses().any(|clause| clause.len() > MAX_WIDTH) {
            return Stage::Over;
        }
        let graph = Graph::new(&self.clauses);
        cx.tick(pass);
        let mut rng = ChaCha8Rng::seed_from_u64(cx.seed());
        let mut entrants = Vec::new();
        let shapes = [Shape::Tree, Shape::Sweep, Shape::Cliques];
        for shape in shapes.into_iter().take(if graph.has_cliques() { 3 } else { 2 }) {
            let budget = &mut Budget::new(8 * PLANNING + 20 * pass, cx.stop);
            let mut best: Option<Plan> = None;
            while let Some(plan) = graph.plan(shape, &mut rng, budget) {
                let plan = best.filter(|best| best.cost() <= plan.cost()).unwrap_or(plan);
                // Stop trying other tie-breaks once planning has taken more ticks than the best
                // plan's estimated work, or than `PLANNING`.
                let is_enough = budget.spent as f64 > plan.cost().exp2().min(PLANNING as f64);
                best = Some(plan);
                if is_enough {
                    break;
                }
            }
            cx.tick(budget.spent + pass / 2);
            let attempt = best.map(|plan| Attempt::new(&self.clauses, plan));
            entrants.extend(attempt.map(|attempt| Entrant { attempt, ticks: 0 }));
        }
        if cx.must_stop() { Stage::Unplanned } else { Stage::Racing(entrants) }
    }

    /// Gives one attempt a turn of about `allowed` ticks or fewer.
    fn race(
        &mut self,
        mut entrants: Vec<Entrant>,
        allowed: u64,
        root: &Cartesian,
        cx: &mut Context,
    ) -> Stage {
        // The least handicap goes next, so the ticks of the attempts are inversely proportional to
        // the square roots of their forecast sizes.
        let handicap =
            |entrant: &Entrant| (entrant.ticks as f64).log2() + entrant.attempt.forecast() / 2.0;
        let by_handicap =
            |&a: &usize, &b: &usize| handicap(&entrants[a]).total_cmp(&handicap(&entrants[b]));
        let Some(next) = (0..entrants.len()).min_by(by_handicap) else { return Stage::Over };
        let held: usize = entrants.iter().map(|entrant| entrant.attempt.nodes()).sum();
        let Entrant { attempt, ticks } = &mut entrants[next];
        // An operation that is cut off must do part of its work again, so it may overrun the turn.
        let longest = FIRST_TURN.max(*ticks / 4);
        let turn = longest.min(allowed);
        let budget = &mut Budget::new(turn + longest, cx.stop);
        budget.nodes = (self.max_nodes + attempt.nodes()).saturating_sub(held);
        let (mut outcome, steps) = (Ok(None), attempt.steps.len());
        while outcome == Ok(None) && budget.spent < turn {
            outcome = attempt.step(&self.clauses, budget);
        }
        *ticks += budget.spent;
        cx.tick(budget.spent);
        self.steps += (attempt.steps.len() - steps) as u64;
        self.peak_nodes = self.peak_nodes.max(attempt.size() as u64);
        match outcome {
            Ok(Some(verdict)) => {
                return self.conclude(verdict, entrants.swap_remove(next).attempt, root, cx);
            }
            Err(Exhausted::Nodes) => drop(entrants.remove(next)),
            _ if attempt.is_hopeless() => drop(entrants.remove(next)),
            _ => {}
        }
        Stage::Racing(entrants)
    }

    fn conclude(
        &self,
        verdict: Verdict,
        attempt: Attempt,
        root: &Cartesian,
        cx: &mut Context,
    ) -> Stage {
        if verdict == Verdict::Satisfiable {
            if let Some(values) = attempt.witnesses.model(self.clauses.num_vars()) {
                let lits =
                    values.into_iter().enumerate().map(|(at, value)| Var::new(at).lit(value));
                cx.suggest(lits.map(|lit| lit ^ root.is_false(lit)));
            }
        } else if let Some(proof) = cx.proof() {
            return Stage::Proving(Box::new(Replay::new(attempt.steps, proof)));
        } else {
            return Stage::Refuted;
        }
        Stage::Over
    }

    fn prove(&mut self, mut replay: Box<Replay>, cx: &mut Context) -> Stage {
        // The answer is known, so only a limit of the whole run may interrupt its proof.
        let budget = &mut Budget::new(u64::MAX, cx.stop);
        let proof = cx.proof().expect("a proof goes on to the end");
        let outcome = replay.run(&self.clauses, proof, budget);
        cx.tick(budget.spent);
        outcome.map_or(Stage::Proving(replay), |()| Stage::Refuted)
    }
}

/// The clauses that `root` does not satisfy, without false and repeated literals.
fn restricted(formula: &Formula, root: &Cartesian) -> Formula {
    let (mut rest, mut lits) = (Formula::new(), Vec::new());
    rest.declare_vars(formula.num_vars());
    for clause in formula.clauses() {
        lits.clear();
        lits.extend(clause.iter().filter(|&&lit| !root.is_false(lit)));
        if normalize(&mut lits) && !lits.iter().any(|&lit| root.is_true(lit)) {
            rest.add_clause(&lits);
        }
    }
    rest
}
