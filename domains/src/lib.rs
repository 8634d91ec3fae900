//! Abstract domains for the generalized method of Stålmarck.
//!
//! A domain says what a dilemma can keep from its two branches. Start at [`Domain`].

mod affine;
mod bdd;
mod bits;
mod cardinality;
mod cartesian;
mod certify;
pub mod conformance;
mod context;
mod delta;
mod diagram;
mod domain;
mod equivalence;
mod formula;
mod lanes;
mod lists;
mod lit;
mod partition;
mod pass;
mod product;
mod propagator;
mod sets;
mod structure;
mod table;

pub use cartesian::Cartesian;
pub use context::{Context, Parity, Proof};
pub use delta::{Deltas, Rewind};
pub use domain::{Domain, Fact, Reach, Tag};
pub use formula::Formula;
pub use lit::{Lit, Var};
pub use pass::{Forecast, Pass, Passes};
pub use structure::Structure;
pub use structure::gates::{Function, Gate};

/// What the `stalsat` package needs beyond the public interface. Any release may change it.
#[doc(hidden)]
pub mod internal {
    pub use crate::affine::Affine;
    pub use crate::bdd::{Bdd, BddOptions, Cluster, Clustering, Complexity};
    pub use crate::bits::ones;
    pub use crate::cardinality::{Cardinality, DualBound, LinearProgram, Status};
    pub use crate::certify::enumerate;
    pub use crate::context::{Findings, Inequalities, Label};
    pub use crate::equivalence::Equivalence;
    pub use crate::lanes::{
        Cut, Cuts, Executable, Finder, InstructionSet, LANE_SPLITS, Lanes, Machine, Plan, Program,
        Simulator, Stretch, Vector,
    };
    pub use crate::lists::Lists;
    pub use crate::product::{Member, Product, Usage};
    pub use crate::sets::normalize;
    pub use crate::structure::gates::{Circuit, Gates};
}
