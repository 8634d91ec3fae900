//! Counting over pairs of literals, for choices that are made in two steps.
//!
//! Suppose that each literal `a` of a *first* clause, once true, requires some literal `b` of a
//! *second* clause. Then one of the pairs `a and b` holds, so the first clause is a *pigeon*. Pairs
//! may exclude each other as pigeons in one *hole* do, even when no two literals do: a member of a
//! clique picks a vertex, and the vertex a colour. With a new variable, a *seat*, for each pigeon
//! and hole, the ordinary sums apply.
//!
//! Probing guesses the second clauses and the holes. Every exclusion that a contradiction uses is
//! then confirmed by unit propagation, so a wrong guess costs only time.

use petgraph::unionfind::UnionFind;
use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rustc_hash::FxHashMap;

use crate::cardinality::rows::{Row, Rows};
use crate::cardinality::simplex::{Outcome, Simplex};
use crate::cardinality::sum::{Sum, integral};
use crate::propagator::Propagator;
use crate::{Context, Forecast, Formula, Lit, Structure, Var};

/// A *choice* is a long clause whose literals, its *options*, occur in no other long clause. It may
/// also have this many *conditions*, which are literals that do.
const MAX_CONDITIONS: usize = 2;
/// How many literals of another first clause are probed with a literal to find its second clause.
const PARTNERS: usize = 6;
/// The effort allowed for the guesses, for each literal of the formula.
const TICKS_PER_LITERAL: u64 = 200;
const MAX_CLAUSES: usize = 1 << 20;
/// The fewest first clauses, or pigeons, that are worth a counting argument.
const MIN_FIRSTS: usize = 3;

/// A pair of literals, and the new variable that says that its pigeon is in its hole.
#[derive(Clone, Copy)]
pub(in crate::cardinality) struct Pair {
    pub(in crate::cardinality) lits: [Lit; 2],
    pub(in crate::cardinality) seat: Var,
    pub(in crate::cardinality) hole: usize,
}

/// A first clause, as the pairs for each of its literals.
pub(in crate::cardinality) type Pigeon = Vec<(Lit, Vec<Pair>)>;

/// A contradiction among rows over the new variables.
pub(in crate::cardinality) struct Composition {
    pub(in crate::cardinality) pigeons: Vec<Pigeon>,
    pub(in crate::cardinality) rows: Rows,
    pub(in crate::cardinality) sum: Sum,
}

pub(in crate::cardinality) struct Composer {
    propagator: Propagator,
    /// For each literal that is an option of a choice, that clause.
    choices: Vec<Option<u32>>,
    /// The choices that have no condition.
    firsts: Vec<usize>,
    /// The ticks that are left for the guess.
    guess_limit: u64,
    family: Family,
    guess: Option<Composition>,
    /// The literals of the guess's pigeons, by their two indices, that are still to be confirmed.
    unconfirmed: Vec<(usize, usize)>,
    /// How many of those literals have been confirmed, and the ticks that it took.
    confirmed: (u64, u64),
}

/// The first clauses whose literals all have a second clause. The guess is made from them.
struct Family {
    /// For each of them, each literal with its second clause.
    members: Vec<Vec<(Lit, Vec<Lit>)>>,
    /// The first member and the clause that it was probed with. Later clauses are probed with
    /// these.
    mates: Vec<usize>,
    holes: UnionFind<usize>,
    /// How many first clauses have been tried.
    tried: usize,
    /// What the last of them cost.
    last_ticks: u64,
}

/// What one connected component of the formula has.
#[derive(Clone, Copy, Default)]
struct Tally {
    clauses: usize,
    /// The clauses of three literals or more, and those of them that exclude a pair of options.
    long: usize,
    excluding: usize,
    options: usize,
    firsts: usize,
}

impl Tally {
    fn is_promising(&self) -> bool {
        self.clauses <= MAX_CLAUSES
            && self.firsts >= MIN_FIRSTS
            && self.excluding >= self.options.max(self.long / 2)
    }
}

/// For each literal that is an option of a choice, that clause; and the choices with no condition.
fn find_choices(formula: &Formula, cx: &mut Context) -> (Vec<Option<u32>>, Vec<usize>) {
    let long = || formula.clauses().zip(0..).filter(|(lits, _)| lits.len() > 2);
    let mut counts = vec![0u8; 2 * formula.num_vars()];
    for lit in long().flat_map(|(lits, _)| lits) {
        counts[lit.index()] = counts[lit.index()].saturating_add(1);
    }
    let (mut choices, mut firsts) = (vec![None; counts.len()], Vec::new());
    for (lits, id) in long() {
        let options = || lits.iter().filter(|lit| counts[lit.index()] == 1);
        let count = options().count();
        if count >= 2 && count + MAX_CONDITIONS >= lits.len() {
            options().for_each(|lit| choices[lit.index()] = Some(id));
            firsts.extend((count == lits.len()).then_some(id as usize));
        }
    }
    cx.tick(2 * formula.clauses().len() as u64);
    (choices, firsts)
}

impl Composer {
    /// Looks for choices: clauses whose literals, the options, are in no other long clause. It keeps
    /// the connected components in which half of the long clauses exclude a pair of options.
    pub(in crate::cardinality) fn new(structure: &Structure, cx: &mut Context) -> Option<Composer> {
        let (choices, firsts) = find_choices(structure.formula(), cx);
        if firsts.len() < MIN_FIRSTS {
            return None;
        }
        let components = structure.components(cx);
        let home = |lits: &[Lit]| components.of(lits.first()?.var());
        let mut tallies = vec![Tally::default(); components.len()];
        for (id, lits) in structure.formula().clauses().enumerate() {
            let Some(tally) = home(lits).map(|component| &mut tallies[component]) else { continue };
            tally.clauses += 1;
            if lits.len() > 2 {
                let is_against = |lit: &&Lit| choices[(!**lit).index()].is_some();
                tally.long += 1;
                tally.excluding += usize::from(lits.iter().filter(is_against).count() > 1);
                tally.options += lits.iter().filter(|lit| choices[lit.index()].is_some()).count();
                tally.firsts += usize::from(firsts.binary_search(&id).is_ok());
            }
        }
        cx.tick(2 * structure.formula().clauses().len() as u64);
        tallies.iter().any(Tally::is_promising).then_some(())?;
        let formula =
            structure.clauses_where(|lits| home(lits).is_some_and(|at| tallies[at].is_promising()));
        let (choices, firsts) = find_choices(&formula, cx);
        let size: usize = formula.clauses().map(<[Lit]>::len).sum();
        Some(Composer {
            propagator: Propagator::new(formula),
            guess_limit: TICKS_PER_LITERAL * size as u64,
            family: Family {
                members: Vec::new(),
                mates: Vec::new(),
                holes: UnionFind::new(choices.len()),
                tried: 0,
                last_ticks: 0,
            },
            choices,
            firsts,
            guess: None,
            unconfirmed: Vec::new(),
            confirmed: (0, 0),
        })
    }

    /// Expects a verdict, since a guess that adds up to a contradiction is nearly always confirmed.
    /// Each pigeon is checked against the earlier ones, last pigeon first, so the remaining
    /// literals are estimated at half the mean cost so far.
    pub(super) fn forecast(&self) -> Forecast {
        let (count, ticks) = self.confirmed;
        match self.guess {
            None if self.family.members.is_empty() => Forecast::Turn(0),
            None => {
                let left = (self.firsts.len() - self.family.tried) as u64;
                Forecast::Verdict {
                    turn: 0,
                    total: self.guess_limit.min(left * self.family.last_ticks),
                }
            }
            Some(_) => {
                let total = ticks / count.max(1) * self.unconfirmed.len() as u64 / 2;
                Forecast::Verdict { turn: 0, total }
            }
        }
    }

    /// The variables of the choices that have no condition.
    pub(in crate::cardinality) fn vars(&self) -> impl Iterator<Item = Var> {
        self.firsts.iter().flat_map(|&id| self.propagator.formula.clause(id)).map(|lit| lit.var())
    }

    /// Does the next piece of work, and counts it in `ticks`. Returns the result after the last.
    pub(in crate::cardinality) fn step(&mut self, ticks: &mut u64) -> Option<Option<Composition>> {
        let result = match (&self.guess, self.unconfirmed.pop()) {
            (None, _) if self.family.tried < self.firsts.len() && self.guess_limit > 0 => {
                self.try_next_first();
                self.family.last_ticks = self.propagator.ticks;
                self.guess_limit = self.guess_limit.saturating_sub(self.propagator.ticks);
                None
            }
            (None, _) => {
                self.guess = self.make_guess();
                for (at, pigeon) in self.guess.iter().flat_map(|g| g.pigeons.iter().enumerate()) {
                    self.unconfirmed.extend((0..pigeon.len()).map(|option| (at, option)));
                }
                self.guess.is_none().then_some(None)
            }
            (Some(guess), Some((at, option))) => {
                let (lit, pairs) = &guess.pigeons[at][option];
                let holds = confirm(&mut self.propagator, *lit, pairs, &guess.pigeons[..at]);
                self.confirmed = (self.confirmed.0 + 1, self.confirmed.1 + self.propagator.ticks);
                (!holds).then_some(None)
            }
            (Some(_), None) => Some(self.guess.take()),
        };
        *ticks += std::mem::take(&mut self.propagator.ticks);
        result
    }

    fn try_next_first(&mut self) {
        let first = self.firsts[self.family.tried];
        self.family.tried += 1;
        // Until the family has a member, any other first clause may be the mate.
        let is_founder = self.family.mates.is_empty();
        let others = if is_founder { self.firsts.clone() } else { self.family.mates.clone() };
        for mate in others.into_iter().filter(|&mate| mate != first) {
            let lits = self.propagator.formula.clause(first).to_vec();
            let second = |&lit: &Lit| Some((lit, self.second_clause(lit, mate)?));
            if let Some(seconds) = lits.iter().map(second).collect() {
                self.family.members.push(seconds);
                self.family.mates.extend([first, mate].into_iter().filter(|_| is_founder));
                return;
            }
        }
    }

    fn make_guess(&mut self) -> Option<Composition> {
        let (family, holes) = (std::mem::take(&mut self.family.members), &mut self.family.holes);
        let mut seats: FxHashMap<(usize, usize), Var> = FxHashMap::default();
        let mut pigeons: Vec<Pigeon> = Vec::new();
        for (at, seconds) in family.into_iter().enumerate() {
            let mut pair = |a: Lit, b: Lit| {
                let (hole, next) = (holes.find_mut(b.index()), Var::new(seats.len()));
                Pair { lits: [a, b], seat: *seats.entry((hole, at)).or_insert(next), hole }
            };
            let mut pairs = |a: Lit, bs: Vec<Lit>| bs.into_iter().map(|b| pair(a, b)).collect();
            pigeons.push(seconds.into_iter().map(|(a, bs)| (a, pairs(a, bs))).collect());
        }
        contradiction(pigeons, seats.into_iter().collect(), &mut self.propagator.ticks)
    }

    /// Finds the second clause of `lit`, and returns its literals that `lit` does not falsify.
    /// `lit` is assumed with each of a few literals of the clause `mate`, which shortens some
    /// clauses to conflicts between options of two choices. The second clause is the only choice
    /// that has such conflicts in every probe. Options that conflict are put in the same hole.
    fn second_clause(&mut self, lit: Lit, mate: usize) -> Option<Vec<Lit>> {
        let (mut common, mut conflicts): (Option<Vec<u32>>, Vec<[Lit; 2]>) = (None, Vec::new());
        let choice = |lit: Lit| self.choices[(!lit).index()];
        for at in 0..self.propagator.formula.clause(mate).len().min(PARTNERS) {
            let partner = self.propagator.formula.clause(mate)[at];
            let is_affordable = self.propagator.ticks < self.guess_limit;
            let Some(mut pairs) =
                is_affordable.then(|| self.propagator.under(&[lit, partner], Propagator::pairs))?
            else {
                continue;
            };
            pairs.retain(|&[a, b]| choice(a).zip(choice(b)).is_some_and(|(a, b)| a != b));
            let mut involved: Vec<u32> =
                pairs.iter().flatten().filter_map(|&l| choice(l)).collect();
            involved.sort_unstable();
            involved.dedup();
            let common = common.get_or_insert_with(|| involved.clone());
            common.retain(|id| involved.binary_search(id).is_ok());
            conflicts.extend(pairs);
            if common.is_empty() {
                return None;
            }
        }
        let &[second] = &common?[..] else { return None };
        for [a, b] in
            conflicts.into_iter().filter(|pair| pair.iter().any(|&l| choice(l) == Some(second)))
        {
            self.family.holes.union((!a).index(), (!b).index());
        }
        self.propagator.under(&[lit], |propagator| {
            let lits = propagator.formula.clause(second as usize).iter().copied();
            lits.filter(|&lit| !propagator.values.is_false(lit)).collect()
        })
    }
}

/// Adds up "each pigeon has a seat" and "each hole has one pigeon at most", if that conflicts.
fn contradiction(
    mut pigeons: Vec<Pigeon>,
    mut seats: Vec<((usize, usize), Var)>,
    ticks: &mut u64,
) -> Option<Composition> {
    let mut rows = Rows::new(seats.len());
    for pigeon in &pigeons {
        let mut lits: Vec<Lit> =
            pigeon.iter().flat_map(|(_, pairs)| pairs).map(|p| p.seat.lit(true)).collect();
        lits.sort_unstable();
        lits.dedup();
        rows.push(Row { lits: Some(&lits).filter(|lits| !lits.is_empty())?, bound: 1 });
    }
    seats.sort_unstable();
    for hole in seats.chunk_by(|a, b| a.0.0 == b.0.0) {
        let lits: Vec<Lit> = hole.iter().map(|(_, seat)| seat.lit(false)).collect();
        rows.push(Row { lits: &lits, bound: lits.len() - 1 });
    }
    let mut simplex = Simplex::new(&rows, &mut ChaCha8Rng::seed_from_u64(0));
    let outcome = simplex.solve(&rows, TICKS_PER_LITERAL * 10 * rows.size() as u64);
    *ticks += simplex.ticks;
    let Outcome::Infeasible(multipliers) = outcome else { return None };
    let sum = Sum::new(&rows, integral(&multipliers), |_| None);
    for id in (0..pigeons.len()).filter(|&id| sum.terms.iter().all(|term| term.0 != id)) {
        // The sum does not use this pigeon's row, so its pairs need no confirmation. Its seats stay
        // in the rows of the holes, where they are harmless because no pair implies them.
        pigeons[id].clear();
    }
    (sum.slack < 0).then_some(Composition { pigeons, rows, sum })
}

/// Whether each of the `pairs` of `lit` conflicts with all pairs of `others` in the same hole.
fn confirm(propagator: &mut Propagator, lit: Lit, pairs: &[Pair], others: &[Pigeon]) -> bool {
    let excludes = |propagator: &mut Propagator, theirs: &[Pair]| {
        propagator.ticks += (pairs.len() * theirs.len() / 8) as u64;
        pairs.iter().all(|ours| {
            let mut rivals = theirs.iter().filter(|pair| pair.hole == ours.hole);
            rivals.all(|rival| propagator.refutes(&[ours.lits[1], rival.lits[1]]))
        })
    };
    let excludes_all = |propagator: &mut Propagator| {
        (others.iter().flatten()).all(|(other, theirs)| {
            propagator.under(&[*other], |p| excludes(p, theirs)).unwrap_or(true)
        })
    };
    propagator.under(&[lit], excludes_all).unwrap_or(true)
}
