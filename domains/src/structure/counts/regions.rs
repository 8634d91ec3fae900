//! The regions of the counts: which counts belong together, and the clauses in and around them.
//!
//! A literal is *opposed* if a count holds its negation, so that the two cancel in a sum. A clause
//! *pulls* against the counts if most of its literals are opposed. Counts, their encodings and the
//! clauses that pull against them connect variables into regions. In a connected component of the
//! formula whose clauses are mostly encodings of counts, all clauses do.

use super::{Count, is_plain};
use crate::structure::regions::{Regions, vars_of};
use crate::{Formula, Lit};

/// A count is large if its bound is at least this, as that of an at-most-one of six literals is.
const LARGE: usize = 5;
/// A declared count weighs as much as this many clauses for each literal.
const DECLARED_WEIGHT: usize = 3;

/// A connected set of counts. Clauses and counts are given by their indices.
#[derive(Debug, Default)]
pub(crate) struct Region {
    pub(crate) counts: Vec<usize>,
    /// The number of clauses that encode its counts, with an estimate for each declared count.
    pub(crate) encoding: usize,
    pub(crate) has_declared: bool,
    /// Whether some literal of its counts or pulling clauses is opposed.
    pub(crate) cancels: bool,
    pub(crate) pulling: Vec<usize>,
    /// How many of the pulling clauses have three literals or more, all opposed by large counts.
    pub(crate) against_large: usize,
    /// How many of its counts and pulling clauses have three literals or more, all opposed, and not
    /// just by the other half of an equality. Each crosses several counts, as a row of a grid
    /// crosses its columns.
    pub(crate) crossing: usize,
    /// The other clauses over its variables only.
    pub(crate) inner: Vec<usize>,
    /// The clauses that have some of its variables and some that are not its own.
    pub(crate) border: Vec<usize>,
    /// The number of clauses that the declared XORs with one of its variables would take.
    pub(crate) xor_weight: usize,
}

/// The counts that hold the negation of one literal.
#[derive(Clone, Copy, Default)]
struct Opposition {
    greatest_bound: usize,
    first: u32,
    has_several: bool,
}

/// The regions of `counts`, of which the first `declared` were declared.
pub(super) fn find(
    formula: &Formula,
    (counts, declared): (&[Count], usize),
    covered: &[bool],
    components: &Regions,
    ticks: &mut u64,
) -> Vec<Region> {
    let mut oppositions = vec![Opposition::default(); 2 * formula.num_vars()];
    for (count, id) in counts.iter().zip(0..) {
        for &lit in &count.lits {
            let opposition = &mut oppositions[(!lit).index()];
            opposition.has_several = opposition.greatest_bound > 0;
            opposition.first = if opposition.has_several { opposition.first } else { id };
            opposition.greatest_bound = opposition.greatest_bound.max(count.bound);
        }
    }
    let opposition = |lit: &Lit| oppositions[lit.index()];
    let opposed = |lits: &[Lit], bound: usize| {
        lits.iter().filter(|lit| opposition(lit).greatest_bound >= bound).count()
    };
    let is_crossing = |lits: &[Lit]| {
        let is_other = |it: Opposition| it.has_several || it.first != opposition(&lits[0]).first;
        lits.len() > 2
            && opposed(lits, 1) == lits.len()
            && lits.iter().map(opposition).any(is_other)
    };
    let pulls = |lits: &[Lit]| 2 * opposed(lits, 1) > lits.len();

    let clauses = || formula.clauses().enumerate().filter(|(_, lits)| is_plain(lits));
    let component = |lits: &[Lit]| components.of(lits[0].var()).expect("the variable occurs");
    // For each component, how many more of its clauses encode counts than do not.
    let mut margins = vec![0; components.len()];
    clauses().for_each(|(at, lits)| margins[component(lits)] += if covered[at] { 1 } else { -1 });
    for Count { lits, .. } in &counts[..declared] {
        margins[component(lits)] += (DECLARED_WEIGHT * lits.len()) as isize;
    }
    let connects =
        |at: usize, lits: &[Lit]| covered[at] || pulls(lits) || margins[component(lits)] >= 0;
    let connecting = clauses().filter(|&(at, lits)| connects(at, lits)).map(|it| it.1);
    let constraints = counts.iter().map(|count| &count.lits[..]).chain(connecting);
    let partition = Regions::connect(formula.num_vars(), constraints.map(vars_of));
    let home = |lits: &[Lit]| partition.of(lits[0].var()).expect("it connects its variables");
    *ticks += (6 * covered.len() + formula.num_vars()) as u64;

    let mut regions: Vec<Region> = (0..partition.len()).map(|_| Region::default()).collect();
    for (id, Count { lits, .. }) in counts.iter().enumerate() {
        let region = &mut regions[home(lits)];
        region.counts.push(id);
        region.encoding += if id < declared { DECLARED_WEIGHT * lits.len() } else { 0 };
        region.has_declared |= id < declared;
        region.cancels |= opposed(lits, 1) > 0;
        region.crossing += usize::from(is_crossing(lits));
    }
    let mut touched = Vec::new();
    for (at, lits) in clauses() {
        if covered[at] {
            regions[home(lits)].encoding += 1;
        } else if pulls(lits) {
            let region = &mut regions[home(lits)];
            region.pulling.push(at);
            region.cancels = true;
            region.against_large +=
                usize::from(lits.len() > 2 && opposed(lits, LARGE) == lits.len());
            region.crossing += usize::from(is_crossing(lits));
        } else {
            partition.touched_by(lits, &mut touched);
            match touched[..] {
                [only] if vars_of(lits).all(|var| partition.of(var).is_some()) => {
                    regions[only].inner.push(at);
                }
                _ => touched.iter().for_each(|&region| regions[region].border.push(at)),
            }
        }
    }
    for lits in formula.xors() {
        partition.touched_by(lits, &mut touched);
        touched.iter().for_each(|&region| regions[region].xor_weight += 4 * lits.len());
    }
    regions.retain(|region| !region.counts.is_empty());
    regions
}
