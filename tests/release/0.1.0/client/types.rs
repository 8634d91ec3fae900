//! The paths, traits, fields and variants of every type.

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::io;
use std::ops::{BitXor, Not};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::str::FromStr;
use std::time::Duration;

use stalsat::check::{self, Place, Summary};
use stalsat::domain::conformance::{Coverage, Suite};
use stalsat::domain::{Cartesian, Context, Deltas, Domain, Fact, Parity, Proof, Rewind, Tag};
use stalsat::{
    Canceller, Config, Contribution, Diagnostic, Dimacs, Error, Formula, Limit, Lit, Model,
    Outcome, ProofFormat, Solver, Statistics, Strategy, Var,
};

/// Compiles if each of the types has all the bounds.
macro_rules! implements {
    ($($type:ty),+: $($bounds:tt)+) => {
        const _: fn() = || {
            fn has<T: $($bounds)+>() {}
            $(has::<$type>();)+
        };
    };
}

implements!(
    Canceller, Cartesian, Contribution, Coverage, Deltas<Lit>, Diagnostic, Dimacs, Fact, Formula,
    Limit, Lit, Model, Outcome, Parity, Place, ProofFormat, Rewind, Statistics, Strategy, Summary, Var:
    Clone + Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static
);
implements!(
    Contribution, Coverage, Diagnostic, Fact, Formula, Limit, Lit, Model, Outcome, Parity, Place,
    ProofFormat, Rewind, Statistics, Strategy, Summary, Var: PartialEq + Eq
);
implements!(Coverage, Fact, Limit, Lit, Place, ProofFormat, Rewind, Strategy, Summary, Var: Copy);
implements!(
    Canceller, Cartesian, Config, Coverage, Deltas<Error>, Formula, ProofFormat, Solver, Statistics,
    Strategy, Suite, Summary: Default
);
implements!(Fact, Lit, Model, Var: Hash);
implements!(Lit, Var: PartialOrd + Ord);
implements!(Limit, Lit, Place, Strategy: Display);
implements!(Diagnostic, Error, check::Error: std::error::Error + Send + Sync + Unpin + 'static);
implements!(Diagnostic, check::Error: From<io::Error>);
implements!(Lit: Not<Output = Lit> + BitXor<bool, Output = Lit>);
implements!(Strategy: FromStr<Err = Error>);
implements!(Config: Clone + Debug + Send + Sync + Unpin + 'static);
implements!(Solver: Debug + Send + Unpin + 'static);
implements!(Context, Suite: Unpin);
implements!(Cartesian: Domain);
implements!(Box<dyn Domain>: Send);

/// Compiles if each name is the same type in `stalsat::domain` and in `stalsat_domains`.
macro_rules! shared {
    ($($name:ident),+) => {
        $(const _: fn(stalsat::domain::$name) -> stalsat_domains::$name = |same| same;)+
    };
}

shared!(Cartesian, Context, Fact, Formula, Lit, Parity, Rewind, Tag, Var);
const _: fn(Deltas<u8>) -> stalsat_domains::Deltas<u8> = |same| same;
const _: fn(Box<dyn Domain>) -> Box<dyn stalsat_domains::Domain> = |same| same;
const _: fn(Box<dyn Proof>) -> Box<dyn stalsat_domains::Proof> = |same| same;
const _: fn(Coverage) -> stalsat_domains::conformance::Coverage = |same| same;
const _: fn(Suite) -> stalsat_domains::conformance::Suite = |same| same;
const _: fn(Formula) -> stalsat_domains::Formula = |same| same;
const _: fn(Lit) -> stalsat_domains::Lit = |same| same;
const _: fn(Var) -> stalsat_domains::Var = |same| same;
const _: fn(Tag) -> u32 = |same| same;
const _: () = assert!(size_of::<Lit>() == size_of::<u32>());

fn fields(config: Config, dimacs: Dimacs, parity: Parity, summary: Summary, coverage: Coverage) {
    let _: (Strategy, Option<Vec<String>>) = (config.strategy, config.domains);
    let _: (Option<usize>, Option<Duration>) = (config.max_depth, config.time_limit);
    let _: (Option<u64>, u64) = (config.memory_limit, config.seed);
    let _: (usize, bool) = (config.threads, config.trace);
    let _: (Formula, Vec<Diagnostic>) = (dimacs.formula, dimacs.warnings);
    let _: [Vec<Lit>; 2] = [parity.lits, parity.prefixes];
    let _: [u64; 4] = [summary.lemmas, summary.deletions, summary.checked, summary.rat];
    let _: [u64; 2] = [summary.missing_deletions, summary.reason_deletions];
    let _: [u64; 4] = [coverage.literals, coverage.equivalences, coverage.bottoms, coverage.joined];
    let _: [u64; 3] = [coverage.explained, coverage.parities, coverage.justified];
}

fn variants(at: Place, text: fn() -> String, io: fn() -> io::Error, lit: Lit, lemma: Vec<Lit>) {
    let _ = [Limit::Time, Limit::Memory, Limit::Depth, Limit::Cancelled];
    let _ = [ProofFormat::Binary, ProofFormat::Text];
    let _ = [Strategy::Auto, Strategy::Saturate, Strategy::Nds, Strategy::Dpll];
    let _ = [Strategy::Lookahead, Strategy::Cdcl, Strategy::Walk];
    let _ = [Fact::Literal(lit), Fact::Equivalence(lit, lit), Fact::Bottom];
    let _ = [Place::Line(1u64), Place::Step(1u64)];
    let _ =
        [Error::Config(text()), Error::TooManyVariables, Error::Proof(io()), Error::InvalidModel];
    let _ = [
        check::Error::Io(io()),
        check::Error::Syntax { at, cause: text() },
        check::Error::Lemma { at, lemma },
        check::Error::Unfinished,
        check::Error::NotClausal,
        check::Error::TooLarge,
        check::Error::NoModel,
        check::Error::Unsatisfied { at, constraint: text() },
    ];
}

/// These two enums are exhaustive, so a new variant would break a user.
fn exhaustive(outcome: Outcome, rewind: Rewind) {
    let _: (Option<Model>, Option<Limit>) = match outcome {
        Outcome::Satisfiable(model) => (Some(model), None),
        Outcome::Unsatisfiable => (None, None),
        Outcome::Unknown(limit) => (None, Some(limit)),
    };
    let (Rewind::Keep | Rewind::Drop) = rewind;
}
