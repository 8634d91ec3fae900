//! Refutes a sum by adding its rows to a tape, in an order that keeps the tape short.
//!
//! Each literal is paired with a negation of it in another row. The next row is the one that
//! lengthens the tape least. Two cells that wait for the same clause or at-most-one constraint
//! are merged into one, which brings the pigeonhole principle down to a cubic number of lemmas.

use rustc_hash::{FxHashMap, FxHashSet};

use super::scope::{Bit, Scope};
use super::tape::{Cell, Step, Tape};
use crate::Lit;

/// A row that is not on the tape yet.
#[derive(Default)]
struct Waiting {
    /// The literals whose negations are on the tape.
    arrived: Vec<Lit>,
    /// The other literals.
    ahead: Vec<Cell>,
    bound: usize,
    /// After a merge, the lemmas that stand for the row in place of the formula's clauses.
    lemmas: Vec<Vec<Bit>>,
    /// The step at which its first literal arrived, or 0 if none has. Ties go to the earliest.
    since: usize,
}

impl Waiting {
    fn len(&self) -> usize {
        self.arrived.len() + self.ahead.len()
    }

    fn can_merge(&self) -> bool {
        self.bound == 1 || self.bound + 1 == self.len()
    }
}

struct Schedule {
    rows: Vec<Waiting>,
    tape: Tape,
}

/// Adds lemmas to the scope until the empty lemma follows from `rows`. The rows must add up to a
/// contradiction when the literals of `falsified` are false, as they are in the scope, and none may
/// repeat a variable. Returns false if `stop` cuts the proof short.
pub(super) fn refute(
    scope: &mut Scope,
    rows: &[(Vec<Lit>, usize)],
    falsified: &[Lit],
    stop: &dyn Fn() -> bool,
) -> bool {
    let mut schedule = Schedule { rows: pair_up(rows, falsified), tape: Tape::new() };
    if schedule.rows.iter().any(|row| row.bound > row.len()) {
        return true;
    }
    let mut growths: Vec<i64> = (0..rows.len()).map(|id| schedule.growth(id)).collect();
    let mut open: Vec<usize> = (0..rows.len()).filter(|&id| schedule.rows[id].len() > 0).collect();
    for time in 1.. {
        let rank = |&at: &usize| (growths[open[at]], schedule.rows[open[at]].since.wrapping_sub(1));
        let Some(at) = (0..open.len()).min_by_key(rank).filter(|_| !scope.is_refuted()) else {
            break;
        };
        if stop() {
            return false;
        }
        let id = open.swap_remove(at);
        let row = std::mem::take(&mut schedule.rows[id]);
        schedule.add(scope, id, &row);
        for &Cell { lit, partner } in &row.ahead {
            let waiting = &mut schedule.rows[partner];
            waiting.ahead.retain(|cell| cell.lit != !lit);
            waiting.arrived.push(!lit);
            waiting.since = if waiting.since == 0 { time } else { waiting.since };
        }
        for &Cell { partner, .. } in &row.ahead {
            schedule.merge(scope, partner);
        }
        for &Cell { partner, .. } in &row.ahead {
            let around = schedule.rows[partner].ahead.iter().map(|cell| cell.partner);
            around.chain([partner]).for_each(|id| growths[id] = schedule.growth(id));
        }
        if scope.wants_sweep() {
            schedule.sweep(scope);
        }
    }
    true
}

/// Pairs each literal with its negation in another row. An unpaired literal is dropped from its
/// row, and unless it is in `falsified` it is taken as true, which lowers the bound by one.
fn pair_up(rows: &[(Vec<Lit>, usize)], falsified: &[Lit]) -> Vec<Waiting> {
    let mut waiting: Vec<Waiting> =
        rows.iter().map(|&(_, bound)| Waiting { bound, ..Waiting::default() }).collect();
    let mut single: FxHashMap<Lit, Vec<usize>> = FxHashMap::default();
    for (id, (lits, _)) in rows.iter().enumerate() {
        for &lit in lits {
            if let Some(partner) = single.get_mut(&!lit).and_then(Vec::pop) {
                waiting[id].ahead.push(Cell { lit, partner });
                waiting[partner].ahead.push(Cell { lit: !lit, partner: id });
            } else {
                single.entry(lit).or_default().push(id);
            }
        }
    }
    let falsified: FxHashSet<Lit> = falsified.iter().copied().collect();
    for (_, ids) in single.into_iter().filter(|(lit, _)| !falsified.contains(lit)) {
        ids.into_iter().for_each(|id| waiting[id].bound = waiting[id].bound.saturating_sub(1));
    }
    waiting
}

impl Schedule {
    /// By how many cells the row would lengthen the tape, once the merges are done.
    fn growth(&self, id: usize) -> i64 {
        let stays = |cell: &&Cell| {
            let partner = &self.rows[cell.partner];
            partner.arrived.is_empty() || !partner.can_merge()
        };
        self.rows[id].ahead.iter().filter(stays).count() as i64 - self.rows[id].arrived.len() as i64
    }

    /// Adds a row to the tape. A new cell goes next to one with the same partner if there is any,
    /// and else where the row has cancelled one.
    fn add(&mut self, scope: &mut Scope, id: usize, row: &Waiting) {
        let cells = self.tape.cells();
        let cancels = |cell: &Cell| cell.partner == id && row.arrived.contains(&!cell.lit);
        let places: Vec<usize> = (0..cells.len()).filter(|&at| cancels(&cells[at])).collect();
        let home = places.last().map(|&at| at + 1);
        let neighbour = |new: &Cell| {
            let others = (0..cells.len()).filter(|&at| cells[at].partner == new.partner);
            others.min_by_key(|&at| at.abs_diff(home.unwrap_or(0)))
        };
        let neighbours: Vec<Option<usize>> = row.ahead.iter().map(neighbour).collect();
        let home =
            home.or(neighbours.iter().flatten().max().map(|&at| at + 1)).unwrap_or(cells.len());

        let mut steps: Vec<_> = places.iter().map(|&at| ((at, 3), Step::Cancel(at))).collect();
        for (&cell, neighbour) in row.ahead.iter().zip(neighbours) {
            let key = match neighbour {
                Some(at) if at < home => (at + 1, 0),
                None => (home, 1),
                Some(at) => (at, 2),
            };
            steps.push((key, Step::Insert(key.0, cell)));
        }
        steps.sort_by_key(|&(key, _)| key);
        let steps: Vec<Step> = steps.into_iter().map(|(_, step)| step).collect();
        self.tape.add(scope, &steps, row.bound);
    }

    /// Shortens row `id`, if it is a clause or an at-most-one, by replacing two arrived literals at
    /// a time with a new variable: their disjunction in a clause, and else their conjunction. The
    /// row that relates the three goes on the tape, where it turns two cells into one.
    fn merge(&mut self, scope: &mut Scope, id: usize) {
        while let row = &mut self.rows[id]
            && let [.., a, b] = row.arrived[..]
            && row.can_merge()
            && row.len() > 3
        {
            row.arrived.truncate(row.arrived.len() - 2);
            let both = scope.fresh();
            let rest = row.arrived.iter().copied().chain(row.ahead.iter().map(|cell| cell.lit));
            let (piece, bound): (&[&[Lit]], _) = if row.bound == 1 {
                row.lemmas = vec![[both].into_iter().chain(rest).map(Bit::Lit).collect()];
                (&[&[both, !a], &[both, !b], &[!both, a, b]], 1)
            } else {
                row.lemmas.retain(|lemma| ![a, b].iter().any(|&l| lemma.contains(&Bit::Lit(l))));
                row.lemmas.extend(rest.map(|lit| vec![Bit::Lit(both), Bit::Lit(lit)]));
                row.bound -= 1;
                (&[&[!both, a], &[!both, b]], 2)
            };
            for lits in piece {
                scope.add(&lits.iter().map(|&lit| Bit::Lit(lit)).collect::<Vec<_>>());
            }
            row.lemmas.iter().for_each(|lemma| scope.add(lemma));
            row.arrived.push(both);
            let ahead = vec![Cell { lit: !both, partner: id }];
            self.add(
                scope,
                id,
                &Waiting { arrived: vec![a, b], ahead, bound, ..Waiting::default() },
            );
        }
    }

    fn sweep(&self, scope: &mut Scope) {
        self.tape.keep(scope);
        self.rows.iter().flat_map(|row| &row.lemmas).for_each(|lemma| scope.keep(lemma));
        scope.sweep();
    }
}
