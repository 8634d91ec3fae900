//! Regions: the connected sets of constraints of one kind, and the clauses around them.
//!
//! A domain or pass decides whether to work on a region from that region alone. Clauses elsewhere
//! in the formula, however many, then change neither the decision nor the cost of the work.

use petgraph::unionfind::UnionFind;

use super::Structure;
use crate::{Context, Formula, Lit, Var};

/// A partition of some of a formula's variables into regions, which are numbered from 0.
#[derive(Debug, Default)]
pub(crate) struct Regions {
    of_var: Vec<Option<u32>>,
    /// The number of variables in each region.
    sizes: Vec<usize>,
}

impl Regions {
    /// The regions in which the variables of each of `constraints` lie together.
    pub(crate) fn connect<C: IntoIterator<Item = Var>>(
        num_vars: usize,
        constraints: impl Iterator<Item = C>,
    ) -> Regions {
        let (mut sets, mut occurs) = (UnionFind::<u32>::new(num_vars), vec![false; num_vars]);
        for constraint in constraints {
            let mut first = None;
            for var in constraint {
                occurs[var.index()] = true;
                sets.union(*first.get_or_insert(var.index() as u32), var.index() as u32);
            }
        }
        let mut regions = Regions { of_var: vec![None; num_vars], sizes: Vec::new() };
        for var in (0..num_vars).filter(|&var| occurs[var]) {
            let root = sets.find_mut(var as u32) as usize;
            let region = *regions.of_var[root].get_or_insert(regions.sizes.len() as u32);
            regions.of_var[var] = Some(region);
            regions.sizes.resize(regions.sizes.len().max(region as usize + 1), 0);
            regions.sizes[region as usize] += 1;
        }
        regions
    }

    pub(crate) fn len(&self) -> usize {
        self.sizes.len()
    }

    /// The number of variables in the region of `var`.
    pub(crate) fn size_around(&self, var: Var) -> usize {
        self.of(var).map_or(0, |region| self.sizes[region])
    }

    pub(crate) fn of(&self, var: Var) -> Option<usize> {
        self.of_var.get(var.index()).copied()?.map(|region| region as usize)
    }

    /// Makes `touched` the regions that have a variable of `lits`, each once.
    pub(crate) fn touched_by(&self, lits: &[Lit], touched: &mut Vec<usize>) {
        touched.clear();
        touched.extend(lits.iter().filter_map(|lit| self.of(lit.var())));
        touched.sort_unstable();
        touched.dedup();
    }
}

/// The variables of some literals.
pub(crate) fn vars_of(lits: &[Lit]) -> impl Iterator<Item = Var> {
    lits.iter().map(|lit| lit.var())
}

impl Structure {
    /// The connected components of the formula, with constraints of all kinds.
    pub(crate) fn components(&self, cx: &mut Context) -> &Regions {
        self.components.get_or_init(|| {
            let formula = &self.formula;
            cx.tick(2 * formula.clauses().len() as u64);
            let declared = formula.xors().chain(formula.at_least().map(|(_, lits)| lits));
            Regions::connect(formula.num_vars(), formula.clauses().chain(declared).map(vars_of))
        })
    }

    /// The clauses that have one of `vars`, or share a variable with a clause that does.
    pub(crate) fn surroundings(&self, vars: &[Var], cx: &mut Context) -> Formula {
        let mut is_inside = vec![false; self.formula.num_vars()];
        vars.iter().for_each(|var| is_inside[var.index()] = true);
        let mut is_near = is_inside.clone();
        let has_any = |set: &[bool], clause: &[Lit]| vars_of(clause).any(|var| set[var.index()]);
        for clause in self.formula.clauses().filter(|clause| has_any(&is_inside, clause)) {
            vars_of(clause).for_each(|var| is_near[var.index()] = true);
        }
        cx.tick(2 * self.formula.clauses().len() as u64);
        self.clauses_where(|clause| has_any(&is_near, clause))
    }

    /// The clauses that pass `is_wanted`, as a formula over all the variables.
    pub(crate) fn clauses_where(&self, is_wanted: impl Fn(&[Lit]) -> bool) -> Formula {
        let mut part = Formula::new();
        part.declare_vars(self.formula.num_vars());
        self.formula
            .clauses()
            .filter(|lits| is_wanted(lits))
            .for_each(|lits| part.add_clause(lits));
        part
    }
}
