//! The engine: logic is compiled to a straight-line program of three-input gates, which is run for
//! one assignment of the outer splits after another.
//!
//! A [`Network`] is built by [`synthesis`], shrunk by [`mapping`], ordered by [`compile`] and laid
//! out as a [`Program`]. A [`Machine`] then runs it through [`interpret`] or as [`native`] code.

mod compile;
mod interpret;
mod machine;
mod mapping;
#[cfg(target_arch = "x86_64")]
mod native;
mod network;
mod program;
mod synthesis;
mod ternary;
#[cfg(test)]
mod tests;

pub(super) use compile::compile;
pub(super) use interpret::interpret;
pub use machine::{Executable, Machine, Stretch};
pub(super) use network::{Network, Signal};
pub use program::Program;
pub(super) use program::{Code, Step};
