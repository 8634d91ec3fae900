//! The join: each counted set keeps the weaker of the two branches' bounds, from above and below.
//!
//! If one branch makes `x` true and the other `y`, no literal is common to both, but a set that
//! holds `x` and `y` has at least one true literal either way.

use rustc_hash::{FxHashMap, FxHashSet};

use super::core::Core;
use super::state::{Bound, Origin, State};
use crate::Lit;

/// A counted set: a row of the core, and whether its literals are negated.
type Set = (usize, bool);

/// What a branch has added to the lower bound of a set.
#[derive(Clone, Copy, Default)]
struct Gain {
    /// The literals that it made true, not counting those that both branches did.
    own: usize,
    /// The greatest bound that it derived.
    derived: usize,
}

/// The literals that both kept branches of `state` assign, and the new bounds that both imply.
/// Without `nested`, a branch's own bounds are not used, only its literals.
pub(super) fn join(
    core: &Core,
    state: &State,
    origin: Origin,
    nested: bool,
    ticks: &mut u64,
) -> (Vec<Lit>, Vec<Bound>) {
    let (lits, bounds) = (state.values().trail().branches(), state.bounds().branches());
    let in_first: FxHashSet<Lit> = lits.0.iter().copied().collect();
    let common: Vec<Lit> = lits.1.iter().copied().filter(|lit| in_first.contains(lit)).collect();
    let in_both: FxHashSet<Lit> = common.iter().copied().collect();

    let mut gains: FxHashMap<Set, [Gain; 2]> = FxHashMap::default();
    for (side, (lits, bounds)) in [(lits.0, bounds.0), (lits.1, bounds.1)].into_iter().enumerate() {
        for &lit in lits.iter().filter(|lit| !in_both.contains(lit)) {
            for negated in [false, true] {
                for id in core.rows.with(lit ^ negated).take_while(|&id| id < core.counting) {
                    gains.entry((id, negated)).or_default()[side].own += 1;
                    *ticks += 2;
                }
            }
        }
        for bound in bounds.iter().filter(|_| nested) {
            let gain = &mut gains.entry(bound.counts).or_default()[side];
            gain.derived = gain.derived.max(bound.bound);
        }
        *ticks += 4 + 3 * lits.len() as u64;
    }

    let has_gained = |gain: &Gain| gain.own + gain.derived > 0;
    let mut sets: Vec<_> = gains.into_iter().filter(|(_, g)| g.iter().all(has_gained)).collect();
    sets.sort_unstable_by_key(|&(set, _)| set);
    let bounds = sets.into_iter().filter_map(|(counts @ (id, negated), gains)| {
        let row = core.rows.get(id);
        *ticks += 2 + row.lits.len() as u64 / 2;
        let lits = row.lits.iter().map(|&lit| lit ^ negated);
        let is_kept = |lit: &Lit| state.values().is_true(*lit) || in_both.contains(lit);
        let kept = lits.clone().filter(is_kept).count();
        let [first, second] = gains.map(|gain| gain.derived.max(kept + gain.own));
        let bound = first.min(second);
        let stated = if negated { 0 } else { row.bound };
        let is_known = |old: &Bound| old.counts == counts && old.bound >= bound;
        let is_new = bound > kept.max(stated)
            && !state.bounds_with(row.lits[0] ^ negated).any(is_known)
            && !(negated && core.is_equality[id] && bound <= row.spare());
        is_new.then(|| Bound { lits: lits.collect(), bound, origin, counts })
    });
    let bounds = bounds.collect();
    (common, bounds)
}
