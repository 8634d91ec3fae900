//! The passes of the core: named pieces of work at the root that belong to no domain.
//!
//! A pass says what its next turn would cost, and does what it is then given the ticks for. Each
//! starts and ends at a settled root.

mod backtrack;
mod domains;
mod lanes;
mod local_search;
mod lucky;
mod simplify;
mod sweep;
mod symmetry;
mod trials;

pub(crate) use domains::{load_domains, run_domain_pass};
pub(crate) use lanes::cubes as lane_cubes;
use local_search::LocalSearch;
use simplify::Scope;
pub(crate) use simplify::Simplifier;
use stalsat_domains::{Forecast, Pass};
pub(crate) use symmetry::{Broken, Symmetries};

use crate::method::Dilemmas;
use crate::state::State;
use crate::tuning::WalkRule;
use crate::turn::{Job, Turn, settle};

/// A pass of the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum CorePass {
    Substitute,
    Subsume,
    Prune,
    Factor,
    Autarky,
    Sweep,
    Vivify,
    Eliminate,
    Block,
    Bva,
    Equate,
    Backbone,
    Lucky,
    Lanes,
    Symmetry,
    Images,
    Walk,
    Ddfw,
    Lookahead,
    Backtrack,
}

use CorePass::*;

impl CorePass {
    pub(crate) const ALL: [CorePass; 20] = [
        Substitute, Subsume, Prune, Factor, Autarky, Sweep, Vivify, Eliminate, Block, Bva, Equate,
        Backbone, Lucky, Lanes, Symmetry, Images, Walk, Ddfw, Lookahead, Backtrack,
    ];

    pub(crate) fn about(self) -> Pass {
        let (name, summary) = match self {
            Substitute => ("substitute", "Substitute equivalent literals"),
            Subsume => ("subsume", "Remove subsumed clauses and strengthen others"),
            Prune => ("prune", "Remove pure literals and unused gates, and rejoin split clauses"),
            Factor => ("factor", "Name a disjunction whose literals only ever occur together"),
            Autarky => ("autarky", "Remove the parts of the formula that are easily satisfied"),
            Sweep => ("sweep", "Prove the equivalences that simulation of the circuit proposes"),
            Vivify => ("vivify", "Shorten clauses by propagating their negations"),
            Eliminate => ("eliminate", "Eliminate variables by bounded resolution"),
            Block => ("block", "Remove blocked clauses"),
            Bva => ("bva", "Replace many similar clauses by fewer with a new variable"),
            Equate => {
                ("equate", "Prove units and equivalences from small neighbourhoods of clauses")
            }
            Backbone => ("backbone", "Find the units that the binary clauses imply"),
            Lucky => ("lucky", "Try whether propagation finds a model from one constant phase"),
            Lanes => ("lanes", "Try all values of a few variables that determine the rest"),
            Symmetry => ("symmetry", "Search a copy of the formula whose symmetries are broken"),
            Images => ("images", "Take the symmetric images of a failed branch as failed too"),
            Walk => ("walk", "Look for a model by local search"),
            Ddfw => ("ddfw", "Look for a model by local search with clause weights"),
            Backtrack => ("backtrack", "Search without learning, if sampling finds the tree small"),
            Lookahead => ("lookahead", "Search by lookahead while that looks set to finish"),
        };
        Pass::new(name, summary)
    }

    /// The part of the search that the statistics count it in.
    fn part(self) -> &'static str {
        if matches!(
            self,
            Sweep | Lucky | Lanes | Symmetry | Images | Walk | Ddfw | Lookahead | Backtrack
        ) {
            self.about().name
        } else {
            "simplify"
        }
    }
}

/// The passes that are switched on.
#[derive(Default)]
pub(crate) struct Enabled {
    pub(crate) core: Vec<CorePass>,
    /// The passes of domains, each as the domain's name and the pass's name.
    pub(crate) of_domains: Vec<(&'static str, &'static str)>,
    /// Whether `lanes`, if it is on, was asked for by name.
    pub(crate) asks_for_lanes: bool,
    /// Whether the passes were listed by name.
    pub(crate) are_named: bool,
}

/// The ticks for one turn.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) ticks: u64,
    /// The turn may go on for up to this many, while it looks set to decide the formula in them.
    pub(crate) credit: u64,
    /// Whether the ticks are a loan from the scheduler, for the work that [`Toolkit::known_cost`]
    /// has priced.
    pub(crate) is_loan: bool,
}

/// What a turn has shown, apart from the variables that it has fixed or removed.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Outlook {
    Unknown,
    /// It came near to deciding the formula.
    Promising,
}

impl Outlook {
    fn promising_if(is_promising: bool) -> Outlook {
        if is_promising { Outlook::Promising } else { Outlook::Unknown }
    }
}

/// What the passes remember between their turns.
pub(crate) struct Toolkit {
    pub(crate) simplifier: Simplifier,
    /// Whether subsumption must not strengthen clauses. That would spoil the encodings of gates,
    /// parities and counts, from which the structure index is about to be made.
    pub(crate) keeps_shapes: bool,
    /// Whether the strategy learns clauses.
    pub(crate) learns: bool,
    /// The number of the root's equivalences at the last substitution, or `None` if the input is
    /// yet to be substituted. Without learning, only a new equivalence can close a new cycle of
    /// binary clauses.
    substituted: Option<usize>,
    /// Whether `lucky` has had its one turn.
    has_dived: bool,
    lanes: lanes::Lanes,
    walk: LocalSearch,
    ddfw: LocalSearch,
    backtrack: backtrack::Backtrack,
    /// Whether sweeping may settle a query on lanes.
    exhausts_cuts: bool,
    pub(crate) symmetries: Symmetries,
}

impl Toolkit {
    /// With `is_eager`, the cycles in the input are substituted before any equivalence is found.
    pub(crate) fn new(learns: bool, is_eager: bool) -> Toolkit {
        let substituted = (!is_eager).then_some(0);
        Toolkit {
            simplifier: Simplifier::default(),
            keeps_shapes: false,
            learns,
            substituted,
            has_dived: false,
            lanes: lanes::Lanes::default(),
            walk: LocalSearch::default(),
            ddfw: LocalSearch::default(),
            backtrack: backtrack::Backtrack::default(),
            exhausts_cuts: false,
            symmetries: Symmetries::default(),
        }
    }

    /// Tells the passes that use others which of those are switched on.
    pub(crate) fn connect(&mut self, enabled: &Enabled) {
        self.exhausts_cuts = enabled.core.contains(&Lanes);
        let simplifiers = [Substitute, Autarky, Subsume, Prune].into_iter();
        let simplifiers = simplifiers.filter(|pass| enabled.core.contains(pass)).collect();
        self.symmetries = Symmetries::new(simplifiers, enabled.are_named);
    }

    /// Whether a pass has work, and the fewest ticks that make a useful turn. Most passes must read
    /// all clauses a few times before they can start, so that goes by the size of the arena.
    pub(crate) fn forecast(&self, pass: CorePass, state: &State, job: &Job) -> Forecast {
        let has_work = match pass {
            Substitute => self.learns || self.substituted != Some(state.knowledge().1),
            Subsume => simplify::has_uncompared(state),
            Autarky => self.simplifier.may_find_autarky(state),
            // Assigning the variables of a long native XOR or counting constraint one by one costs
            // as much as the domains take to solve it.
            Lucky => {
                !self.has_dived && !state.declared.has_native() && state.preferences.is_empty()
            }
            Lanes => return self.lanes.forecast(state),
            Symmetry | Images => return self.symmetries.forecast(pass, state, job),
            Walk => trials::suits_walk(state),
            Ddfw => !state.declared.has_native(),
            Backtrack => return self.backtrack.forecast(state),
            Lookahead => trials::suits_lookahead(state),
            _ => true,
        };
        let ticks_per_word = match pass {
            Substitute | Subsume | Eliminate | Block | Lucky | Lanes | Symmetry | Images
            | Backtrack => 0,
            Vivify | Prune | Factor | Backbone => 1,
            Autarky | Bva | Equate | Walk | Ddfw | Lookahead => 4,
            Sweep => 6,
        };
        if has_work {
            Forecast::Turn(ticks_per_word * state.arena.size() as u64)
        } else {
            Forecast::Idle
        }
    }

    /// Whether a pass must start afresh, because its work so far was for other assumptions.
    pub(crate) fn starts_afresh(&self, pass: CorePass, job: &Job) -> bool {
        match pass {
            Lanes => !self.lanes.serves(job),
            Backtrack => !self.backtrack.serves(job),
            _ => false,
        }
    }

    /// The ticks after which a pass is sure to have decided the formula, if it knows them.
    pub(crate) fn known_cost(&self, pass: CorePass, state: &State, job: &Job) -> Option<u64> {
        match pass {
            Lanes => self.lanes.cost(state, job),
            // Only one thread searches the tree. If there are others, they go on learning
            // meanwhile, so the cost is halved to let it start sooner.
            Backtrack => self.backtrack.cost(job).map(|cost| cost / job.thread.1.min(2) as u64),
            _ => None,
        }
    }

    /// Drops the state of the local searches, which is invalid once the variables are renumbered.
    pub(crate) fn forget_walks(&mut self) {
        (self.walk, self.ddfw) = Default::default();
    }

    pub(crate) fn run(
        &mut self,
        pass: CorePass,
        budget: Budget,
        dilemmas: &mut Dilemmas,
        state: &mut State,
        job: &Job,
    ) -> Turn<Outlook> {
        debug_assert_eq!(state.depth(), 0);
        // A domain that is of use in dilemmas only would keep its variables from being removed.
        state.domains.unload_transient();
        state.account_pass(pass.part(), pass.about().name, |state| {
            let (simplifier, ticks) = (&mut self.simplifier, budget.ticks);
            let scope = if self.keeps_shapes { Scope::Removal } else { Scope::Strengthening };
            match pass {
                Walk => return self.walk.run(state.tuning.walk_rule, ticks, state, job),
                Ddfw => return self.ddfw.run(WalkRule::Ddfw, ticks, state, job),
                Backtrack => return self.backtrack.run(budget, state, job),
                Lookahead => return trials::lookahead(dilemmas, state, job.assumptions, budget),
                Lanes => {
                    let dilemmas = (!self.learns).then_some(dilemmas);
                    let turn = if budget.is_loan { lanes::Lanes::run } else { lanes::Lanes::look };
                    return turn(&mut self.lanes, ticks, dilemmas, state, job);
                }
                Substitute => {
                    self.substituted = Some(state.knowledge().1);
                    simplifier.substitute(state);
                }
                Sweep => {
                    let dilemmas = (!self.learns).then_some(dilemmas);
                    sweep::sweep(state, dilemmas, self.exhausts_cuts, ticks)?;
                    simplifier.substitute(state);
                }
                Equate => {
                    simplifier.equate(state, ticks);
                    simplifier.substitute(state);
                }
                Lucky => {
                    self.has_dived = true;
                    lucky::lucky(state, job.assumptions, ticks)?;
                }
                Symmetry | Images => self.symmetries.run(pass, budget, state, job)?,
                Bva => simplifier.add_variables(state, ticks),
                Backbone => simplifier.backbone(state, ticks),
                Subsume => simplifier.subsume(state, scope, ticks),
                Prune => simplifier.prune(state, ticks),
                Factor => simplifier.factor(state, ticks),
                Autarky => simplifier.remove_autarky(state),
                Vivify => simplifier.vivify(state, ticks),
                Eliminate => simplifier.eliminate(state, ticks),
                Block => simplifier.block(state, ticks),
            }
            settle(state).map(|()| Outlook::Unknown)
        })
    }
}
