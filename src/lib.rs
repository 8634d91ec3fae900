//! A certifying SAT solver built on the generalized method of Stålmarck.

pub use stalsat_domains::{Formula, Lit, Var};
