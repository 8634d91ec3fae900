//! Conjunction and quantification under a budget. They recurse once for each variable on a path.

use super::{Diagrams, Edge, Slot, hash};

/// Why an operation gave up. The diagrams are as they were, apart from garbage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Exhausted {
    /// The ticks ran out, or the caller asked to stop.
    Ticks,
    Nodes,
}

/// What an operation may use, and what it has used.
pub(crate) struct Budget<'a> {
    pub(crate) spent: u64,
    /// The most nodes that there may be, garbage included.
    pub(crate) nodes: usize,
    ticks: u64,
    /// The value of `spent` at which the limit and `stop` are next checked.
    next_look: u64,
    stop: &'a dyn Fn() -> bool,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(ticks: u64, stop: &'a dyn Fn() -> bool) -> Budget<'a> {
        Budget { spent: 0, nodes: usize::MAX, ticks, next_look: 0, stop }
    }

    /// Accounts for `ticks`, and says whether the work may go on.
    #[inline]
    pub(crate) fn spend(&mut self, ticks: u64) -> Result<(), Exhausted> {
        self.spent += ticks;
        if self.spent >= self.next_look {
            if self.spent >= self.ticks || (self.stop)() {
                return Err(Exhausted::Ticks);
            }
            self.next_look = self.ticks.min(self.spent + (1 << 17));
        }
        Ok(())
    }
}

impl Diagrams {
    /// The ticks for looking up one node, which grow as the tables outgrow the processor's caches.
    #[inline]
    pub(crate) fn ticks_for_a_node(&self) -> u64 {
        u64::from(self.chains.len().trailing_zeros().saturating_sub(15)) + 3
    }

    /// The conjunction of `f` and `g`.
    pub(crate) fn and(&mut self, f: Edge, g: Edge, budget: &mut Budget) -> Result<Edge, Exhausted> {
        let (f, g) = (f.min(g), f.max(g));
        if f == Edge::TRUE || f == g {
            return Ok(g);
        }
        if f == Edge::FALSE || f == !g {
            return Ok(Edge::FALSE);
        }
        if let Some(known) = self.recall(f, g, budget)? {
            return Ok(known);
        }
        let slot = self.first(self.top(f), self.top(g));
        let ([f_low, f_high], [g_low, g_high]) = (self.cofactors(f, slot), self.cofactors(g, slot));
        let low = self.and(f_low, g_low, budget)?;
        let high = self.and(f_high, g_high, budget)?;
        let result = self.branch(slot, low, high);
        Ok(self.remember(f, g, result))
    }

    /// The function that holds where some values of `slots` make `f` true.
    pub(crate) fn exists(
        &mut self,
        f: Edge,
        slots: &[Slot],
        budget: &mut Budget,
    ) -> Result<Edge, Exhausted> {
        let mut sorted = slots.to_vec();
        sorted.sort_unstable_by_key(|&slot| self.order.rank(slot));
        // Each quantification gets a new cache key. Keys count down from `u32::MAX`, far above
        // every real edge, so they are not mistaken for the second operand of a conjunction.
        self.quantification.0 -= 1;
        self.quantify(f, &sorted, budget)
    }

    fn quantify(
        &mut self,
        f: Edge,
        slots: &[Slot],
        budget: &mut Budget,
    ) -> Result<Edge, Exhausted> {
        let slot = self.top(f);
        let passed = slots.iter().take_while(|&&other| self.first(slot, other) != slot).count();
        let slots = &slots[passed..];
        if slots.is_empty() {
            return Ok(f);
        }
        if let Some(known) = self.recall(f, self.quantification, budget)? {
            return Ok(known);
        }
        let [low, high] = self.cofactors(f, slot);
        let low = self.quantify(low, slots, budget)?;
        let result = if slots[0] != slot {
            let high = self.quantify(high, slots, budget)?;
            self.branch(slot, low, high)
        } else if low == Edge::TRUE {
            low
        } else {
            let high = self.quantify(high, slots, budget)?;
            !self.and(!low, !high, budget)?
        };
        Ok(self.remember(f, self.quantification, result))
    }

    #[inline]
    fn recall(&self, f: Edge, g: Edge, budget: &mut Budget) -> Result<Option<Edge>, Exhausted> {
        let [first, second, result] = self.cache[hash(f.0, g.0, 0, self.cache.len())];
        if (first, second) == (f, g) {
            return Ok(Some(result));
        }
        budget.spend(2 * self.ticks_for_a_node())?;
        if self.len() > budget.nodes { Err(Exhausted::Nodes) } else { Ok(None) }
    }

    #[inline]
    fn remember(&mut self, f: Edge, g: Edge, result: Edge) -> Edge {
        let place = hash(f.0, g.0, 0, self.cache.len());
        self.cache[place] = [f, g, result];
        result
    }
}
