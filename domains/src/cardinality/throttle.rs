//! Decides when the linear program is worth solving inside a branch.
//!
//! The program's ticks are paid from a credit. Each literal that the domain hears adds a little to
//! it, and each contradiction that the program finds adds much. After a run that finds nothing, the
//! next one also waits for more literals than the time before.

const TICKS_PER_LITERAL: i64 = 1;
const TICKS_PER_CONTRADICTION: i64 = 20_000;
const MAX_CREDIT: i64 = 1_000_000;
const MAX_WAIT: u32 = 1 << 12;

#[derive(Default)]
pub(super) struct Throttle {
    is_started: bool,
    pub(super) credit: i64,
    heard: u32,
    wait: u32,
}

impl Throttle {
    /// Allows the first run, once the root has a solution to start from.
    pub(super) fn start(&mut self) {
        (self.is_started, self.credit) = (true, MAX_CREDIT / 4);
    }

    #[inline]
    pub(super) fn hear(&mut self) {
        self.credit = (self.credit + TICKS_PER_LITERAL).min(MAX_CREDIT);
        self.heard = self.heard.saturating_add(1);
    }

    /// Whether to run now, if a run needs about `ticks` to get anywhere.
    #[inline]
    pub(super) fn is_due(&self, ticks: usize) -> bool {
        self.is_started
            && self.heard > self.wait
            && self.credit > (ticks as i64).min(MAX_CREDIT / 2)
    }

    pub(super) fn note_run(&mut self, found_contradiction: bool) {
        self.heard = 0;
        if found_contradiction {
            self.credit += TICKS_PER_CONTRADICTION;
            self.wait /= 4;
        } else {
            self.wait = (self.wait + 1 + self.wait / 4).min(MAX_WAIT);
        }
    }
}
