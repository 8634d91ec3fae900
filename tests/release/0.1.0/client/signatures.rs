//! The signature of every function, inherent method and constant.

use std::io::{Read, Write};
use std::process::ExitCode;
use std::time::Duration;

use stalsat::check::{self, Summary};
use stalsat::domain::conformance::{self, Coverage, Suite};
use stalsat::domain::{Cartesian, Context, Deltas, Domain, Fact, Proof, Rewind, Tag};
use stalsat::{
    Canceller, Config, Contribution, Diagnostic, Dimacs, Error, Formula, Lit, Model, Outcome,
    ProofFormat, Solver, Statistics, Strategy, Var,
};

fn solver(
    proof: impl Write + Send + 'static,
    should_stop: impl FnMut() -> bool + Send + 'static,
    report: impl FnMut(&Statistics) + Send + 'static,
    hear: impl FnMut(&[Lit]) + Send + 'static,
) {
    let _: fn() -> Solver = Solver::new;
    let _: fn(Config) -> Result<Solver, Error> = Solver::with_config;
    let _: fn(&Solver) -> &Formula = Solver::formula;
    let _: fn(&mut Solver) -> Var = Solver::new_var;
    let _: [fn(&mut Solver, &[Lit]); 2] = [Solver::add_clause, Solver::add_xor];
    let _: [fn(&mut Solver, usize, &[Lit]); 2] = [Solver::add_at_least, Solver::add_at_most];
    let _: fn(&mut Solver, Formula) = Solver::add_formula;
    let _: fn(&mut Solver) -> Result<Outcome, Error> = Solver::solve;
    let _: fn(&mut Solver, &[Lit]) -> Result<Outcome, Error> = Solver::solve_assuming;
    let _: fn(&mut Solver, usize) -> Result<Vec<Vec<Lit>>, Error> = Solver::cubes;
    let _: fn(&Solver) -> &[Lit] = Solver::failed_assumptions;
    let _: fn(&mut Solver, Option<Duration>) = Solver::set_time_limit;
    let _: fn(&Solver) -> Canceller = Solver::canceller;
    let _: fn(&Solver) -> Statistics = Solver::statistics;
    let _: fn(&Solver) -> Option<String> = Solver::trace;
    let _: fn(&Canceller) = Canceller::cancel;
    let made: Result<Solver, Error> =
        Solver::with_proof(Config::default(), proof, ProofFormat::Text);
    let solver = &mut made.unwrap();
    let () = Solver::stop_when(solver, should_stop);
    let () = Solver::on_progress(solver, report);
    let () = Solver::on_learn(solver, 1usize, hear);
}

fn config<D: Domain + 'static>(config: &mut Config, make: impl Fn() -> D + Send + Sync + 'static) {
    let () = Config::add_domain::<D>(config, make);
    let _: fn(&mut Config, &str, &str) -> Result<(), Error> = Config::set_option;
    let _: fn(Strategy) -> &'static str = Strategy::name;
    const _: &[Strategy] = Strategy::ALL;
    let _: fn(Config) -> ExitCode = stalsat::cli::run;
}

fn results(model: &Model, statistics: &Statistics, part: &Contribution) {
    fn lits(_: impl ExactSizeIterator<Item = Lit> + Send + Sync) {}
    fn counters<'a>(_: impl Iterator<Item = (&'a str, u64)> + Send + Sync) {}
    lits(Model::lits(model));
    counters(Statistics::counters(statistics));
    counters(Contribution::counters(part));
    let _: fn(&Model, Lit) -> bool = Model::value;
    let _: fn(&Statistics, &str) -> Option<u64> = Statistics::get;
    let _: fn(&Statistics) -> u64 = Statistics::depth;
    let _: [fn(&Statistics) -> &[Contribution]; 2] = [Statistics::domains, Statistics::parts];
    let _: fn(&Statistics) -> Option<&str> = Statistics::decided_by;
    let _: fn(&Contribution) -> &str = Contribution::name;
}

fn files<R: Read>(formula: &Formula, source: fn() -> R) {
    let _: Result<Dimacs, Diagnostic> = Dimacs::read(source());
    let _: fn(&Diagnostic) -> Option<u64> = Diagnostic::line;
    let _: fn(&Diagnostic) -> &str = Diagnostic::cause;
    let _: Result<u64, check::Error> = check::model(formula, source());
    let _: Result<Summary, check::Error> = check::proof(formula, source());
    let _: Result<Summary, check::Error> = check::proof_strictly(formula, source());
}

/// All of these work in constants.
const fn literals(
    index: usize,
    number: i32,
    value: bool,
) -> ([usize; 3], [Lit; 3], Var, i32, bool) {
    let var: Var = Var::new(index);
    let lits = [Var::lit(var, value), Lit::from_dimacs(number), Lit::from_index(index)];
    let [lit, ..] = lits;
    let indices = [Var::LIMIT, Var::index(var), Lit::index(lit)];
    (indices, lits, Lit::var(lit), Lit::to_dimacs(lit), Lit::is_positive(lit))
}

fn formula<'a>(formula: &'a Formula, is_true: impl Fn(Lit) -> bool) {
    fn rows<T>(_: impl ExactSizeIterator<Item = T> + Clone + Send + Sync) {}
    rows::<&'a [Lit]>(Formula::clauses(formula));
    rows::<&'a [Lit]>(Formula::xors(formula));
    rows::<(usize, &'a [Lit])>(Formula::at_least(formula));
    let _: bool = Formula::is_satisfied_by(formula, is_true);
    let _: fn() -> Formula = Formula::new;
    let _: fn(&Formula) -> usize = Formula::num_vars;
    let _: fn(&mut Formula, usize) = Formula::declare_vars;
    let _: fn(&mut Formula) -> Var = Formula::new_var;
    let _: [fn(&mut Formula, &[Lit]); 2] = [Formula::add_clause, Formula::add_xor];
    let _: [fn(&mut Formula, usize, &[Lit]); 2] = [Formula::add_at_least, Formula::add_at_most];
    let _: fn(&Formula, usize) -> &[Lit] = Formula::clause;
}

fn context<'a>(cx: &mut Context<'a>, model: impl IntoIterator<Item = Lit>) {
    let () = Context::suggest(cx, model);
    let _: fn(&mut Context<'a>, Fact, Tag) = Context::report;
    let _: fn(&mut Context<'a>, Vec<Lit>, Vec<Lit>) = Context::hand_over;
    let _: fn(&mut Context<'a>, u64) = Context::tick;
    let _: fn(&Context<'a>) -> &'a [Lit] = Context::splits;
    let _: [fn(&Context<'a>) -> bool; 2] = [Context::is_joining, Context::must_stop];
    let _: for<'b> fn(&'b mut Context<'a>) -> Option<&'b mut (dyn Proof + 'static)> =
        Context::proof;
    let _: fn(&Context<'a>) -> u64 = Context::seed;
}

fn cartesian() {
    let _: fn(usize) -> Cartesian = Cartesian::new;
    let _: fn(&mut Cartesian, usize) = Cartesian::grow;
    let _: fn(&Cartesian, Lit) -> Option<bool> = Cartesian::value;
    let _: [fn(&Cartesian, Lit) -> bool; 3] =
        [Cartesian::is_true, Cartesian::is_false, Cartesian::is_free];
    let _: fn(&Cartesian) -> &Deltas<Lit> = Cartesian::trail;
    let _: fn(&mut Cartesian, Lit) = Cartesian::assign;
}

fn deltas<T>(deltas: &mut Deltas<T>, undo: impl FnMut(&T), redo: impl FnMut(&T)) {
    let () = Deltas::rewind(deltas, Rewind::Keep, undo);
    let () = Deltas::replay(deltas, redo);
    let _: fn(&Deltas<T>) -> usize = Deltas::depth;
    let _: fn(&Deltas<T>) -> &[T] = Deltas::changes;
    let _: fn(&Deltas<T>, usize) -> usize = Deltas::end_of;
    let _: fn(&mut Deltas<T>, T) = Deltas::record;
    let _: [fn(&mut Deltas<T>); 3] = [Deltas::open, Deltas::discard, Deltas::discard_branches];
    let _: fn(&Deltas<T>) -> (&[T], &[T]) = Deltas::branches;
}

fn suite<'a, D: Domain>(mut make: impl FnMut() -> D, generate: impl FnMut(u64) -> Formula + 'a) {
    let _: Coverage = conformance::check::<D>(&mut make);
    let _: Coverage = stalsat_domains::conformance::check::<D>(&mut make);
    let _: [fn(u64) -> Formula; 2] = [conformance::formula, stalsat_domains::conformance::formula];
    let _: fn(Suite<'a>, u64) -> Suite<'a> = Suite::rounds;
    let _: fn(Suite<'a>) -> Suite<'a> = Suite::heuristic;
    let suite: Suite<'a> = Suite::formulas(Suite::default(), generate);
    let _: Coverage = Suite::check::<D>(suite, make);
}
