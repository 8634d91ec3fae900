//! Sifting (Rudell 1993): each variable in turn travels through the order and stays where the
//! diagrams were smallest.

use super::{Budget, Exhausted, Slot, Swapper};

/// A variable turns back once the diagrams exceed their best size by one part in this many.
const TOLERANCE: usize = 20;

/// It also turns back after this many places without a gain. New variables enter near their
/// neighbours, so they seldom belong far away.
const PATIENCE: usize = 8;

impl Swapper<'_> {
    /// Sifts the variables in `pending`, last first, and takes each off when it is done.
    /// Pushes to `moves` the exchanges that lead straight to the new order, as (upper, lower).
    pub(crate) fn sift(
        &mut self,
        pending: &mut Vec<Slot>,
        moves: &mut Vec<(Slot, Slot)>,
        budget: &mut Budget,
    ) -> Result<(), Exhausted> {
        let mut line = self.tested();
        while let Some(slot) = pending.pop() {
            let Some(start) = line.iter().position(|&other| other == slot) else { continue };
            let (mut at, mut best, mut smallest) = (start, start, self.diagrams.len());
            let last = line.len() - 1;
            for end in if start < last / 2 { [0, last] } else { [last, 0] } {
                self.travel(&mut line, &mut at, start, budget);
                while at != end
                    && self.diagrams.len() <= smallest + smallest / TOLERANCE
                    && at.abs_diff(best).min(at.abs_diff(start)) < PATIENCE
                    && budget.spend(0).is_ok()
                {
                    let next = if end > at { at + 1 } else { at - 1 };
                    self.travel(&mut line, &mut at, next, budget);
                    if self.diagrams.len() < smallest {
                        (best, smallest) = (at, self.diagrams.len());
                    }
                }
            }
            self.travel(&mut line, &mut at, best, budget);
            if best > start {
                moves.extend(line[start..best].iter().map(|&lower| (slot, lower)));
            } else {
                moves.extend(line[best + 1..=start].iter().rev().map(|&upper| (upper, slot)));
            }
            budget.spend(0)?;
        }
        Ok(())
    }

    fn travel(&mut self, line: &mut [Slot], at: &mut usize, to: usize, budget: &mut Budget) {
        while *at != to {
            let next = if to > *at { *at + 1 } else { *at - 1 };
            let upper = next.min(*at);
            budget.spent += self.swap(line[upper], line[upper + 1]);
            line.swap(upper, upper + 1);
            *at = next;
        }
    }
}
