//! Determining sets: a few variables from which propagation gives the others, in every lane.
//!
//! No gate patterns are needed. The [`closure`] of some inputs places one variable after another,
//! as soon as the constraints whose other variables are placed define it. The [`finder`] looks for
//! few inputs with a large closure, and a [`plan`] turns that closure into checks for the engine.

mod closure;
mod finder;
mod plan;
mod ranking;
mod sample;
mod tautology;

pub use finder::Finder;
pub use plan::Plan;
