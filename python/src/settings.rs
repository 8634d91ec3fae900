//! From the Python class `Settings` to a [`Config`].

use pyo3::prelude::*;
use stalsat::{Config, Strategy};

use crate::stop::Failure;
use crate::{convert, domain};

/// The attributes of `stalsat._settings.Settings`, which has checked their types.
#[derive(FromPyObject)]
pub struct Settings {
    strategy: String,
    domains: Option<Vec<String>>,
    /// The name and the maker of each domain that is written in Python.
    drivers: Vec<(String, Py<PyAny>)>,
    passes: Option<Vec<String>>,
    without: Vec<String>,
    join: bool,
    max_depth: Option<usize>,
    time_limit: Option<f64>,
    memory_limit: Option<u32>,
    conflict_limit: Option<u64>,
    phase: Option<bool>,
    seed: u64,
    threads: usize,
    trace: bool,
    options: Vec<(String, String)>,
}

impl Settings {
    /// An exception that one of the Python domains raises goes to `failure`.
    pub fn into_config(self, failure: &Failure) -> PyResult<Config> {
        let mut config = Config::default();
        config.strategy =
            convert::choice("strategy", &self.strategy, Strategy::ALL, Strategy::name)?;
        (config.domains, config.passes, config.without) = (self.domains, self.passes, self.without);
        (config.join, config.max_depth, config.trace) = (self.join, self.max_depth, self.trace);
        config.time_limit = convert::time_limit(self.time_limit)?;
        config.memory_limit = self.memory_limit.map(|mib| u64::from(mib) << 20);
        config.conflict_limit = self.conflict_limit;
        (config.phase, config.seed, config.threads) = (self.phase, self.seed, self.threads);
        for (name, value) in &self.options {
            config.set_option(name, value).map_err(convert::error)?;
        }
        for (name, make) in self.drivers {
            config.add_domain(domain::maker(&name, make, failure.clone()));
        }
        Ok(config)
    }
}
