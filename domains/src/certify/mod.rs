//! DRAT for steps that unit propagation cannot follow.
//!
//! [`derive`] and [`enumerate`] split into cases, which suits a few variables and needs no new ones.
//! [`Prover`] follows any computation on decision diagrams.

mod cases;
mod names;
mod prover;

pub(crate) use cases::{derive, enumerate};
pub(crate) use prover::{Prover, Trusted};

#[cfg(test)]
mod tests;
