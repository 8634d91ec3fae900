//! Lower bounds from the linear program of the cardinality domain.
//!
//! Its rows are the clauses, the counts that the structure index finds in them, and the cores. The
//! bound also shows which literals no better model can afford (*reduced-cost fixing*), and the
//! fractional solution is a good place to look for a model.

use stalsat_domains::internal::{DualBound, Findings, LinearProgram, Status};

use super::Search;
use super::instance::Instance;
use super::progress::Progress;
use crate::solver::{Bounds, Halt};

/// The ticks of one step.
const STEP_TICKS: u64 = 1_000_000;
/// Setting up the program takes about this many ticks for each clause.
const SETUP_PER_CLAUSE: u64 = 100;

pub(super) struct Relaxation {
    program: Option<LinearProgram>,
    status: Status,
    seed: u64,
    ticks: u64,
    /// How many of the shared rows the program has.
    rows: usize,
    /// The upper bound for which literals were last fixed, and which variables have been.
    fixed_for: Option<u64>,
    is_fixed: Vec<bool>,
}

impl Relaxation {
    pub(super) fn new(instance: &Instance, seed: u64) -> Relaxation {
        Relaxation {
            program: None,
            status: Status::Unfinished,
            seed,
            ticks: SETUP_PER_CLAUSE * instance.formula.clauses().len() as u64,
            rows: 0,
            fixed_for: None,
            is_fixed: vec![false; instance.formula.num_vars()],
        }
    }

    fn conclude(&mut self, dual: &DualBound, progress: &mut Progress) {
        let offset = progress.instance.offset;
        progress.raise_lower(offset.saturating_add(dual.least()));
        self.fixed_for = progress.upper();
        let Some(upper) = self.fixed_for.filter(|_| !progress.is_closed()) else { return };
        for lit in dual.unaffordable(upper - 1 - offset) {
            if !std::mem::replace(&mut self.is_fixed[lit.var().index()], true) {
                progress.share(!lit);
            }
        }
    }
}

impl Search for Relaxation {
    fn step(&mut self, progress: &mut Progress, bounds: &mut Bounds) -> Result<(), Halt> {
        bounds.check()?;
        let instance = progress.instance;
        let program = self.program.get_or_insert_with(|| {
            let terms = instance.terms.iter().map(|term| (term.lit, term.weight)).collect();
            let mut findings = Findings::for_formula(&instance.formula);
            findings.seed = self.seed;
            LinearProgram::new(terms, &mut findings.context(&[], None, &|| bounds.is_exceeded()))
        });
        let new = &progress.rows[std::mem::replace(&mut self.rows, progress.rows.len())..];
        new.iter().for_each(|(bound, lits)| program.add_row(*bound, lits));
        self.status = program.solve(STEP_TICKS);
        let dual = program.dual_bound();
        if self.status == Status::Solved && program.has_moved() {
            progress.hint = Some(program.rounded());
        }
        self.ticks += program.take_ticks();
        self.conclude(&dual, progress);
        Ok(())
    }

    fn effort(&self, progress: &Progress) -> Option<u64> {
        let has_news = self.rows < progress.rows.len() || self.fixed_for != progress.upper();
        let has_work =
            self.status == Status::Unfinished || self.status == Status::Solved && has_news;
        (has_work && progress.best().is_some()).then_some(self.ticks)
    }
}
