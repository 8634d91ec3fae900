//! The tiers of the learned clauses. Their glue limits follow the clauses that conflicts use.
//!
//! What counts as a low glue differs tenfold between formulas, so the limits are measured, as in
//! Kissat. Only the focused modes are counted, since the stable one has a far higher glue.

/// The percentage of all uses that falls to the first tier, and to the first two together.
const SHARES: [u64; 2] = [50, 90];
/// Uses of a clause with a higher glue count as if it had this one.
const MAX_GLUE: usize = 127;

/// How often clauses of each glue have been used, and the limits that follow from that.
pub(crate) struct Tiers {
    uses: [u64; MAX_GLUE + 1],
    /// The highest glue of the first tier, and of the second.
    pub(crate) limits: [usize; 2],
}

impl Default for Tiers {
    fn default() -> Tiers {
        Tiers { uses: [0; MAX_GLUE + 1], limits: [2, 6] }
    }
}

impl Tiers {
    /// Notes that a conflict has used a clause of this glue.
    #[inline]
    pub(crate) fn record(&mut self, glue: usize) {
        self.uses[glue.min(MAX_GLUE)] += 1;
    }

    /// The tier of a clause of this glue, from 0 to 2.
    #[inline]
    pub(crate) fn of(&self, glue: usize) -> usize {
        self.limits.iter().filter(|&&limit| glue > limit).count()
    }

    /// Sets the limits from the uses so far, if there are any.
    pub(crate) fn measure(&mut self) {
        let total: u64 = self.uses.iter().sum();
        if total > 0 {
            self.limits = SHARES.map(|share| {
                let mut sum = 0;
                let is_short = |&&uses: &&u64| {
                    sum += uses;
                    100 * sum < share * total
                };
                self.uses.iter().take_while(is_short).count()
            });
        }
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_tiers_hold_half_and_nine_tenths_of_the_uses() {
        let mut tiers = super::Tiers::default();
        tiers.measure();
        assert_eq!(tiers.limits, [2, 6]);
        (1..=100).for_each(|glue| tiers.record(glue));
        tiers.measure();
        assert_eq!(tiers.limits, [50, 90]);
        assert_eq!([50, 51, 90, 91].map(|glue| tiers.of(glue)), [0, 1, 1, 2]);
    }
}
