//! Holds MaxSAT answers against the cheapest model that is known. A checked model outranks the
//! index, and both outrank a claim that a cost is optimal or that there is no model.

use std::collections::BTreeMap;

use crate::results::{InstanceInfo, Outcome, Record, Status};

/// For the hash of each formula, the least cost of a checked model and the solver that found it.
/// Shuffling changes no cost, so the runs of all seeds are evidence.
pub struct Cheapest(BTreeMap<String, (u64, String)>);

impl Cheapest {
    pub fn among(records: &[Record]) -> Cheapest {
        let mut cheapest = BTreeMap::new();
        for record in records {
            let Some(cost) = record.cost else { continue };
            if cheapest.get(&record.instance.sha256).is_none_or(|&(least, _)| cost < least) {
                cheapest.insert(record.instance.sha256.clone(), (cost, record.solver.name.clone()));
            }
        }
        Cheapest(cheapest)
    }

    /// The best known cost of `instance`, and the evidence for it in words.
    pub fn best(&self, instance: &InstanceInfo) -> Option<(u64, String)> {
        let found = self.0.get(&instance.sha256);
        let found = found.map(|(cost, who)| (*cost, format!("{who} found a model of cost {cost}")));
        let listed =
            instance.optimum.map(|cost| (cost, format!("the index gives the optimum {cost}")));
        found.into_iter().chain(listed).min_by_key(|&(cost, _)| cost)
    }
}

/// Marks as wrong the claims that the `best` known cost or the `listed` status refutes. That
/// includes claims made after the time limit, which earn nothing but must still be true.
pub fn cross_check(runs: &mut [Record], best: Option<&(u64, String)>, listed: Option<Status>) {
    for run in runs.iter_mut().filter(|run| run.outcome != Outcome::Wrong) {
        let detail = match (run.late_claim.unwrap_or(run.outcome), run.cost, best) {
            (Outcome::Optimum, Some(cost), Some((least, evidence))) if *least < cost => {
                format!("it calls the cost {cost} optimal, but {evidence}")
            }
            (Outcome::Unsat, _, Some((_, evidence))) => format!("it says UNSAT, but {evidence}"),
            (Outcome::Unsat, ..) if listed == Some(Status::Sat) => {
                "it says UNSAT, but the index says SAT".to_owned()
            }
            _ => continue,
        };
        (run.outcome, run.verified, run.detail) = (Outcome::Wrong, false, Some(detail));
    }
}
