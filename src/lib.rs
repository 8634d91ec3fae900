//! A certifying SAT solver built on the generalized method of Stålmarck.

pub mod cli;
mod formats;
mod logic;

pub use formats::{Diagnostic, Dimacs};
pub mod check;
pub use stalsat_domains::{Formula, Lit, Var};
