//! DRAT for steps that unit propagation cannot follow.
//!
//! [`derive`] and [`enumerate`] split into cases, which suits a few variables and needs no new
//! ones. [`DiagramProver`] proves any computation on decision diagrams, with extension variables.

mod cases;
mod names;
mod prover;

pub(crate) use cases::derive;
pub use cases::enumerate;
pub(crate) use prover::{DiagramProver, Trusted};

#[cfg(test)]
mod tests;
