//! Races SAT solvers on a suite of formulas.

fn main() {}
