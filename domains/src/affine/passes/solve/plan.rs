//! An order in which most equations of a sparse system can be solved by substitution.
//!
//! First, an equation with a variable of its own is *peeled*: it can be satisfied last, whatever
//! the other variables are. Among the rest, an equation with one undetermined variable *defines*
//! it. Where there is none, variables of a shortest equation are made *columns*, that is, unknowns
//! of a dense system. Its *rows* are the equations that are left with nothing to define.
//! This is structured Gaussian elimination (LaMacchia and Odlyzko, 1990).

use super::System;

/// The part that each equation and variable plays. A variable that has none is false.
#[derive(Debug, Default)]
pub(super) struct Plan {
    /// Equations with the variables that they define, from columns and earlier such variables.
    pub(super) defining: Vec<(u32, u32)>,
    /// Equations with their own variables, to be satisfied last to first.
    pub(super) peeled: Vec<(u32, u32)>,
    pub(super) columns: Vec<u32>,
    pub(super) rows: Vec<u32>,
}

impl Plan {
    /// Takes time linear in the size of the system.
    pub(super) fn new(system: &System) -> Plan {
        let mut planner = Planner {
            system,
            occurrences: system.occurrences(),
            plan: Plan::default(),
            is_placed: vec![false; system.len()],
            degrees: Vec::new(),
            unknowns: (0..system.len()).map(|id| system.vars(id).len()).collect(),
            is_determined: vec![false; system.num_vars],
            by_unknowns: Vec::new(),
            fewest: 0,
        };
        planner.peel();
        planner.triangulate();
        planner.plan
    }
}

struct Planner<'a> {
    system: &'a System,
    occurrences: crate::lists::Lists<u32>,
    plan: Plan,
    /// For each equation, whether it has its part in the plan.
    is_placed: Vec<bool>,
    /// For each variable, the number of its equations that have not been peeled.
    degrees: Vec<usize>,
    /// For each equation, the number of its variables that are not determined.
    unknowns: Vec<usize>,
    is_determined: Vec<bool>,
    /// Equations by their number of unknowns, up to [`LONG`]. When that number falls, the equation
    /// is filed again, and its old entry is skipped later.
    by_unknowns: Vec<Vec<u32>>,
    /// No earlier list of `by_unknowns` has an entry.
    fewest: usize,
}

/// Equations with this many unknowns or more are not told apart.
const LONG: usize = 16;

impl Planner<'_> {
    fn peel(&mut self) {
        let vars = 0..self.system.num_vars;
        self.degrees = vars.clone().map(|var| self.occurrences.get(var).len()).collect();
        let mut own: Vec<usize> = vars.filter(|&var| self.degrees[var] == 1).collect();
        while let Some(var) = own.pop() {
            let mut equations = self.occurrences.get(var).iter();
            let Some(&id) = equations.find(|&&id| !self.is_placed[id as usize]) else { continue };
            self.is_placed[id as usize] = true;
            self.plan.peeled.push((id, var as u32));
            for &other in self.system.vars(id as usize) {
                self.degrees[other as usize] -= 1;
                own.extend((self.degrees[other as usize] == 1).then_some(other as usize));
            }
        }
    }

    fn triangulate(&mut self) {
        self.by_unknowns = vec![Vec::new(); LONG + 1];
        (0..self.system.len() as u32).for_each(|id| self.file(id));
        while self.fewest <= LONG {
            let Some(id) = self.by_unknowns[self.fewest].pop() else {
                self.fewest += 1;
                continue;
            };
            if std::mem::replace(&mut self.is_placed[id as usize], true) {
                continue;
            }
            let vars = self.system.vars(id as usize).iter().copied();
            let unknown: Vec<u32> = vars.filter(|&var| !self.is_determined[var as usize]).collect();
            // The variables that are in the most equations do the most good as columns.
            match unknown.iter().min_by_key(|&&var| self.degrees[var as usize]) {
                Some(&defined) => {
                    self.plan.columns.extend(unknown.iter().filter(|&&var| var != defined));
                    self.plan.defining.push((id, defined));
                }
                None => self.plan.rows.push(id),
            }
            unknown.into_iter().for_each(|var| self.determine(var as usize));
        }
    }

    fn determine(&mut self, var: usize) {
        self.is_determined[var] = true;
        for at in 0..self.occurrences.get(var).len() {
            let id = self.occurrences.get(var)[at];
            self.unknowns[id as usize] -= 1;
            if self.unknowns[id as usize] < LONG {
                self.file(id);
            }
        }
    }

    fn file(&mut self, id: u32) {
        if !self.is_placed[id as usize] {
            let list = self.unknowns[id as usize].min(LONG);
            self.by_unknowns[list].push(id);
            self.fewest = self.fewest.min(list);
        }
    }
}
