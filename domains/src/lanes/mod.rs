//! Lanes: nine nested dilemmas at once, with one bit of a 512-bit vector for each of their branches.
//!
//! - [`domain`] propagates clauses in all branches at once, and keeps what the survivors agree on.
//! - [`determine`] finds a few variables that determine the rest, and turns the clauses into logic.
//! - [`circuit`] does the same for recovered gates, which is what sweeping needs.
//! - [`engine`] compiles such logic, and steps through the splits that do not fit in a vector.
//!
//! Invariant: a lane dies only if unit propagation refutes its assignment. So a refutation by lanes
//! can be written as a plain case split, whatever the heuristics chose.

mod circuit;
mod constraints;
mod determine;
mod domain;
mod engine;
mod instruction_set;
#[cfg(test)]
mod tests;
mod vector;

pub use circuit::{Cut, Cuts, Simulator};
pub use determine::{Finder, Plan};
pub use domain::Lanes;
pub use engine::{Executable, Machine, Program, Stretch};
pub use instruction_set::InstructionSet;
pub use vector::{LANE_SPLITS, Vector};
