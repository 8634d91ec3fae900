//! The `stalsat` command, run as its users run it.

mod answers;
mod claims;
mod clients;
mod files;
mod inputs;
mod projection;
#[cfg(unix)]
mod stopping;
mod streams;
mod support;
#[cfg(target_os = "linux")]
mod terminal;
mod usage;
