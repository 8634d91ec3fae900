//! Whether the records of a results file belong to the same experiment as a batch.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};

use super::{Batch, Goal, Shard};
use crate::results::{Record, Spared};
use crate::text::counted;

impl Batch {
    /// Gives an instance its former name if `records` know it by that, so that it is not run again.
    pub(super) fn adopt_names(&mut self, records: &[Record]) {
        let known: BTreeSet<_> = records
            .iter()
            .map(|r| (r.instance.name.as_str(), r.instance.sha256.as_str()))
            .collect();
        for instance in &mut self.instances {
            let recorded = |name: &mut String| known.contains(&(name, &instance.info.sha256));
            if let Some(name) = instance.former_name.take_if(recorded) {
                instance.info.name = name;
            }
        }
    }

    /// The instances on which `solver` keeps its `records` when it is replaced: those that this
    /// batch does not run. It keeps none if [`Batch::check_compatible`] refuses those records.
    pub(super) fn spared(&self, solver: &str, records: &[Record], shard: Option<Shard>) -> Spared {
        let (skipped, step) = shard.map_or((0, 1), |Shard { number, count }| (number - 1, count));
        let (mut names, mut former_keys) = (BTreeSet::new(), BTreeSet::new());
        for new in self.instances.iter().skip(skipped).step_by(step).filter(|new| new.is_readable())
        {
            let (name, sha256, shuffle) = new.info.key();
            // The name is enough: the record of a file that has changed since is replaced too.
            names.insert((name, shuffle));
            former_keys.extend(new.former_name.as_deref().map(|name| (name, sha256, shuffle)));
        }
        let others = records.iter().filter(|Record { instance, solver: old, .. }| {
            old.name == solver
                && !names.contains(&(instance.name.as_str(), instance.shuffle))
                && !former_keys.contains(&instance.key())
        });
        if self.check_compatible(others.clone()).is_ok() {
            return others.map(|record| record.instance.owned_key()).collect();
        }
        eprintln!(
            "warning: --replace {solver} also drops {} that this run does not redo, since the \
             build, the command, the limits or a formula has changed",
            counted(others.count(), "record")
        );
        Spared::new()
    }

    /// Refuses to mix runs that would be reported as one experiment and are not.
    pub(super) fn check_compatible<'a>(
        &self,
        records: impl Iterator<Item = &'a Record>,
    ) -> Result<()> {
        // Several files can have the same former name.
        let mut hashes: BTreeMap<_, BTreeSet<_>> = BTreeMap::new();
        for instance in self.instances.iter().filter(|instance| instance.is_readable()) {
            hashes.entry(&instance.info.name).or_default().insert(&instance.info.sha256);
        }
        for Record { instance, solver, limits, .. } in records {
            let expected = match self.goal {
                Goal::Compare => hashes.get(&instance.name),
                Goal::FirstModel => hashes.values().next(),
            };
            ensure!(
                expected.is_none_or(|hashes| hashes.contains(&instance.sha256)),
                "the results file is about another {}; give a new --out",
                instance.name
            );
            if self.goal == Goal::FirstModel {
                continue;
            }
            ensure!(*limits == self.limits, "the results file has {limits}; give a new --out");
            let namesake = self.solvers.iter().find(|new| new.info.name == solver.name);
            ensure!(
                namesake.is_none_or(|new| new.info == *solver),
                "the results file has another build or command of {0}; give the new one its own \
                 name, drop the old records with --replace {0}, or give a new --out",
                solver.name
            );
        }
        Ok(())
    }
}
