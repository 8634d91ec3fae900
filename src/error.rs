//! What can go wrong in a solver.

use std::io;

use stalsat_domains::Var;

/// Why a solver could not be made, or could not answer.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The settings are unknown, out of range or do not go together.
    #[error("{0}")]
    Config(String),
    /// A variable's index is [`Var::LIMIT`] or more.
    #[error("the formula has more than the limit of {} variables", Var::LIMIT)]
    TooManyVariables,
    /// The soft clauses would weigh more than [`Problem::MAX_WEIGHT`](crate::maxsat::Problem::MAX_WEIGHT).
    #[error("the weights of the soft clauses add up to more than the limit of 2^63")]
    TooMuchWeight,
    /// The proof could not be written, so there is no verdict.
    #[error("cannot write the proof: {0}")]
    Proof(#[source] io::Error),
    /// The search produced an assignment that is not a model. This is a bug in stalsat or in an
    /// added domain, caught before it became a wrong answer.
    #[error("internal error: the model that was found does not satisfy the formula")]
    InvalidModel,
}
