//! The paper's Theorem 1 and Algorithm 3, checked on random formulas.

use rand::seq::index;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use stalsat_domains::{Lit, Var};

use super::{DECAY, Flip, flip};
use crate::activity::Activity;
use crate::cdcl::Analysis;
use crate::proof::Log;
use crate::state::{Domains, State};
use crate::tuning::Tuning;
use crate::turn::{Stop, level_above_root};

/// An entry of a trace.
#[derive(Debug, PartialEq)]
enum Step {
    Flipped(Lit),
    Learned(Vec<Lit>),
}

/// Random 3-SAT at the threshold with random phases, and no deletion of learned clauses.
fn random_state(seed: u64) -> State {
    let mut rng = ChaCha8Rng::seed_from_u64(seed);
    let tuning = Tuning { reduce_interval: 1_000_000, ..Tuning::default() };
    let mut state = State::new(Domains::new(Vec::new(), 0), Log::new(None), tuning, 0);
    let num_vars = rng.random_range(10..50);
    state.add_vars(std::iter::repeat_n(None, num_vars));
    state.phases.fill_with(|| rng.random());
    for _ in 0..num_vars * 43 / 10 {
        let vars = index::sample(&mut rng, num_vars, 3);
        state.add_given(vars.into_iter().map(|var| Var::new(var).lit(rng.random())));
    }
    assert!(state.settle());
    state
}

/// The paper's Algorithm 1, which is CDCL with phase saving. It restarts after every conflict,
/// which makes its heuristic stable, as the theorem needs.
fn trace_of_cdcl(mut state: State) -> (Vec<Step>, Stop) {
    let (mut activity, mut analysis, mut trace) =
        (Activity::default(), Analysis::default(), vec![]);
    activity.refresh(&state);
    analysis.grow(state.num_vars());
    let assigned = |state: &mut State, from: usize, trace: &mut Vec<Step>| {
        for &lit in &state.trail.lits()[from..] {
            if std::mem::replace(&mut state.phases[lit.var().index()], lit.is_positive())
                != lit.is_positive()
            {
                trace.push(Step::Flipped(lit));
            }
        }
    };
    loop {
        let known = state.trail.lits().len();
        let propagated = state.saturate();
        assigned(&mut state, known, &mut trace);
        let Err(conflict) = propagated else {
            let Some(var) = activity.best(&state) else { return (trace, Stop::Satisfied) };
            state.split(state.phase_of(var));
            continue;
        };
        if let Err(refuted) = level_above_root(&mut state, conflict) {
            return (trace, refuted);
        }
        activity.release(state.trail.above(0));
        analysis.derive(&mut state, conflict);
        analysis.involved.iter().for_each(|&var| activity.bump(var));
        activity.decay(DECAY);
        trace.push(Step::Learned(analysis.clause().to_vec()));
        let (lit, reason, jump) = analysis.learn(&mut state);
        state.rewind_to(jump);
        let known = state.trail.lits().len();
        state.trail.assign(lit, reason);
        assigned(&mut state, known, &mut trace);
        state.rewind_to(0);
    }
}

/// Runs `flip` step by step, and shows each literal to `inspect` before it is flipped, with the
/// clause that has just been learned for it, if any.
fn trace_of_flip(
    mut state: State,
    mut inspect: impl FnMut(&State, &Activity, Lit, Option<&[Lit]>),
) -> (Vec<Step>, Stop) {
    let (mut search, mut activity, mut trace) = (Flip::default(), Activity::default(), vec![]);
    search.start(&state, &mut activity);
    loop {
        let conflicts = state.counters.conflicts;
        let lit = match search.pick(&mut state, &mut activity, &[]) {
            Ok(lit) => lit,
            Err(stop) => return (trace, stop),
        };
        let learned = (state.counters.conflicts > conflicts).then(|| search.analysis.clause());
        trace.extend(learned.map(|clause| Step::Learned(clause.to_vec())));
        inspect(&state, &activity, lit, learned);
        flip(&mut state, lit);
        trace.push(Step::Flipped(lit));
    }
}

#[test]
fn flip_and_plain_cdcl_have_the_same_trace() {
    let (mut models, mut learned) = (0, 0);
    for seed in 0..300 {
        let (trace, stop) = trace_of_flip(random_state(seed), |_, _, _, _| {});
        models += usize::from(stop == Stop::Satisfied);
        learned += trace.iter().filter(|step| matches!(step, Step::Learned(_))).count();
        assert_eq!((trace, stop), trace_of_cdcl(random_state(seed)), "seed {seed}");
    }
    assert!((50..250).contains(&models) && learned > 3000, "{models} models, {learned} clauses");
}

/// The failed implications of the first level that has any, from the paper's definitions alone.
/// The variables that no clause implies are taken in the order of `splits`.
fn first_failed_implications(state: &State, splits: &[Lit]) -> Vec<Lit> {
    let holds = |lit: Lit| state.phase_of(lit.var()) == lit;
    let root = state.trail.lits()[..state.trail.end_of(0)].iter().copied();
    let (mut placed, mut failed): (Vec<Lit>, Vec<Lit>) = root.partition(|&lit| holds(lit));
    let mut splits = splits.iter();
    loop {
        let known = placed.len();
        for lits in state.arena.iter().map(|clause| state.arena.lits(clause)) {
            let open: Vec<Lit> =
                lits.iter().copied().filter(|&lit| !placed.contains(&!lit)).collect();
            match open[..] {
                [lit] if holds(lit) && !placed.contains(&lit) => placed.push(lit),
                [lit] if !holds(lit) => failed.push(lit),
                // Each of its literals was the last one open at some point of this level.
                [] => failed.extend(lits),
                _ => {}
            }
        }
        if placed.len() == known && !failed.is_empty() {
            return failed;
        } else if placed.len() == known {
            placed.push(*splits.next().expect("the ordering has a failed implication"));
        }
    }
}

#[test]
fn each_flip_is_of_a_first_failed_implication_or_of_a_learned_clause() {
    for seed in 0..100 {
        trace_of_flip(random_state(seed), |state, activity, lit, learned| {
            let holds = |lit: &Lit| state.phase_of(lit.var()) == *lit;
            let splits = state.trail.splits();
            if let Some(clause) = learned {
                assert!(clause.contains(&lit) && !clause.iter().any(holds), "seed {seed}");
                return;
            }
            assert!(first_failed_implications(state, splits).contains(&lit), "seed {seed}");
            for (level, split) in splits.iter().enumerate() {
                let is_placed = |var| !state.is_open(var) && state.trail.level(var) <= level;
                let best =
                    state.vars().filter(|&var| !is_placed(var)).map(|var| activity.score(var));
                assert!(holds(split) && activity.score(split.var()) == best.fold(0.0, f64::max));
            }
        });
    }
}
