//! An exponential moving average that starts as a plain mean, so that it has no initial bias.

#[derive(Default)]
pub(super) struct Average {
    value: f64,
    samples: f64,
}

impl Average {
    /// Takes in a sample, of which about the last `window` count.
    #[inline]
    pub(super) fn add(&mut self, sample: f64, window: f64) {
        self.samples = (self.samples + 1.0).min(window);
        self.value += (sample - self.value) / self.samples;
    }

    #[inline]
    pub(super) fn value(&self) -> f64 {
        self.value
    }
}
