//! What a search has done, with each counter declared once.

macro_rules! counters {
    ($(#[doc = $help:literal] $field:ident,)+) => {
        /// The counters that the search keeps.
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub(crate) struct Counters { $(#[doc = $help] pub(crate) $field: u64,)+ }

        impl Counters {
            fn named(&self) -> Vec<(&'static str, u64)> {
                vec![$((stringify!($field), self.$field),)+]
            }

            fn add(&mut self, other: &Counters) {
                $(self.$field += other.$field;)+
            }
        }
    };
}

counters! {
    /// Effort, in units of about one cache line touched
    ticks,
    /// Literals propagated through the clauses
    propagations,
    /// Variables with a value at the root
    fixed,
    /// Applications of the dilemma rule
    dilemmas,
    /// The deepest nesting of dilemmas, or of decisions in the learning search
    depth,
    /// Branches that ended in bottom
    failed_branches,
    /// Dilemmas whose branches were both open and were joined
    joins,
    /// Literals won by joins
    joined_literals,
    /// Equivalences won by joins
    joined_equivalences,
    /// Clauses that dilemmas have learned from joins and failed branches
    dilemma_clauses,
    /// Equivalences and constants that simulation proposed and dilemmas proved
    conjectures,
    /// Decisions of the learning search
    decisions,
    /// Conflicts of the learning search
    conflicts,
    /// Restarts of the learning search
    restarts,
    /// Values of the learning search that differed from the saved phase
    phase_flips,
    /// Runs of the learning search that went on past their first conflict
    full_runs,
    /// Backjumps replaced by partial backtracking
    partial_backtracks,
    /// Resets of the order of decisions
    reorders,
    /// Learned clauses that one of the next few subsumed
    eagerly_subsumed,
    /// Learned clauses that a resolvent of a conflict strengthened
    eagerly_strengthened,
    /// Learned clauses that were deleted again
    reduced,
    /// Times that the open variables were given the lowest numbers
    compactions,
    /// Flips of local search, and of the strategy flip
    flips,
    /// Nodes of the search on bit sets
    backtrack_nodes,
    /// Resolvents that dp or resolution kept
    resolvents,
    /// Pure literals that dp or dpll made true
    pure_literals,
    /// Variables replaced by an equivalent literal
    substituted,
    /// Variables eliminated by resolution
    eliminated,
    /// Those of them whose definition the embedded search found
    defined,
    /// Variables removed as pure, as unused outputs or as the links of split clauses
    pruned,
    /// Variables removed with an autarky
    autarkic,
    /// Variables added to stand for a recurring disjunction
    factored,
    /// Variables added to stand for the literals that many clauses differ in
    added,
    /// Literals that the binary clauses alone show to be false
    backbone,
    /// Clauses removed as subsumed
    subsumed,
    /// Clauses strengthened by self-subsuming resolution
    strengthened,
    /// Clauses removed as blocked
    blocked,
    /// Clauses shortened by vivification
    vivified,
    /// Equivalences and constants proved by sweeping
    swept,
    /// Equivalences and constants proved from neighbouring clauses
    equated,
    /// Queries of sweeping that were refuted by trying every assignment of a cut
    exhausted_cuts,
    /// Inputs of the program that last ran on lanes
    lane_inputs,
    /// Assignments of its inputs that the last program on lanes has yet to try
    lanes_left,
    /// Three-input gates that programs have evaluated, each on 512 lanes
    lane_gates,
    /// Chunks of a program on lanes that a thread has run for another
    helped_chunks,
    /// Turns that the ordinary search has had on a surviving lane
    lane_survivors,
    /// Symmetries that were found
    symmetries,
    /// Literals that were fixed to break symmetries
    symmetry_units,
    /// Clauses that were added to break symmetries
    symmetry_clauses,
    /// Literals and conflicts that the image of a derived clause gave
    images,
    /// XOR and counting constraints that were turned into clauses with new variables
    encoded,
    /// Clauses taken from domains
    implied,
    /// Clauses taken from other threads
    imported,
    /// Refuted branches of the dilemmas that threads share out
    shared_branches,
    /// Lemmas written to the proof
    lemmas,
}

/// The counters of a domain, of a pass, or of a part of the search such as `cdcl` or `walk`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contribution {
    pub(crate) name: &'static str,
    pub(crate) counters: Vec<(&'static str, u64)>,
}

impl Contribution {
    /// The name of the domain, pass or part.
    pub fn name(&self) -> &str {
        self.name
    }

    /// Its counters, by name.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.counters.iter().copied()
    }
}

/// What a solver has done in all its calls. Later releases may add counters.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub(crate) counters: Counters,
    pub(crate) domains: Vec<Contribution>,
    pub(crate) parts: Vec<Contribution>,
    pub(crate) passes: Vec<Contribution>,
    pub(crate) decided_by: Option<&'static str>,
    pub(crate) deciding_pass: Option<&'static str>,
}

impl Statistics {
    /// The counters of the whole search, by name.
    pub fn counters(&self) -> impl Iterator<Item = (&str, u64)> {
        self.counters.named().into_iter()
    }

    /// One of [`Statistics::counters`].
    pub fn get(&self, name: &str) -> Option<u64> {
        self.counters().find(|&(other, _)| other == name).map(|(_, value)| value)
    }

    /// The deepest nesting of splits so far. A refutation took at most this depth.
    pub fn depth(&self) -> u64 {
        self.counters.depth
    }

    /// The depth to report for a refutation. If a domain gave the verdict, it did so at the root,
    /// and the depth is 0 however deep the learning search went before. The exception is a run
    /// without learning whose dilemmas gained facts: the domain may have needed those, so their
    /// depth counts, as in Stålmarck's measure of hardness.
    pub(crate) fn refutation_depth(&self) -> u64 {
        let Counters { failed_branches, joined_literals, joined_equivalences, .. } = self.counters;
        let is_by_domain = self.domains.iter().any(|domain| Some(domain.name) == self.decided_by);
        let has_learned = self.parts.iter().any(|part| part.name == "cdcl");
        let has_gained = failed_branches + joined_literals + joined_equivalences > 0;
        if is_by_domain && (has_learned || !has_gained) { 0 } else { self.depth() }
    }

    /// What each domain cost and yielded.
    pub fn domains(&self) -> &[Contribution] {
        &self.domains
    }

    /// What each part of the search that had a turn cost and yielded.
    pub fn parts(&self) -> &[Contribution] {
        &self.parts
    }

    /// What each pass that had a turn cost and yielded. It also counts in one of the parts.
    pub fn passes(&self) -> &[Contribution] {
        &self.passes
    }

    /// The pass in whose turn the last call got its verdict, if it was in one.
    pub fn deciding_pass(&self) -> Option<&str> {
        self.deciding_pass
    }

    /// The part or domain that gave the last call its verdict.
    pub fn decided_by(&self) -> Option<&str> {
        self.decided_by
    }

    /// Adds the work of another thread.
    pub(crate) fn absorb(&mut self, other: Statistics) {
        let (ours, theirs) = (self.counters, other.counters);
        self.counters.add(&theirs);
        self.counters.depth = ours.depth.max(theirs.depth);
        self.counters.fixed = ours.fixed.max(theirs.fixed);
        merge(&mut self.domains, other.domains);
        merge(&mut self.parts, other.parts);
        merge(&mut self.passes, other.passes);
    }
}

fn merge(into: &mut Vec<Contribution>, others: Vec<Contribution>) {
    for other in others {
        let Some(same) = into.iter_mut().find(|ours| ours.name == other.name) else {
            into.push(other);
            continue;
        };
        same.counters.iter_mut().zip(other.counters).for_each(|(sum, (_, more))| sum.1 += more);
    }
}
