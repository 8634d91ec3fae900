//! Finds the equations over the integers that hold around XORs, such as `a + b + c = s + 2 carry`.
//!
//! Two or three variables of a short parity are taken as inputs and tried in every way. The
//! variables that propagation assigns each time are functions of them, and the linear dependencies
//! among these functions hold in every model, whatever gates compute them.

use rustc_hash::FxHashMap;

use crate::affine::equation::Equation;
use crate::affine::passes::trial::Trial;
use crate::sets::cancel;
use crate::{Lit, Var};

/// The most functions of one set of inputs that are looked at.
const MAX_FUNCTIONS: usize = 15;
/// The most earlier ternary parities that one is summed with through a shared variable. A variable
/// in more is not the link between the two XORs of a full adder.
const MAX_LINKS: usize = 8;

/// Terms that add up to zero. `None` stands for the constant 1.
pub(super) type Relation = Vec<(Option<Var>, i64)>;

/// The sets of inputs to try: each parity of three or four variables, less one variable. The sums
/// of two ternary parities that share a variable count as parities too.
pub(super) fn inputs<'a>(equations: impl Iterator<Item = &'a Equation>) -> Vec<Vec<Var>> {
    let short = equations.map(|eq| &eq.vars).filter(|vars| (3..=4).contains(&vars.len()));
    let mut parities: Vec<Vec<Var>> = short.cloned().collect();
    let mut links = FxHashMap::<Var, Vec<usize>>::default();
    for at in 0..parities.len() {
        for var in Some(parities[at].clone()).filter(|vars| vars.len() == 3).into_iter().flatten() {
            let others = links.entry(var).or_default();
            for &other in others.iter().take(MAX_LINKS) {
                parities.push(cancel([&parities[at][..], &parities[other]].concat()));
            }
            others.push(at);
        }
    }
    let without = |vars: &[Var], at: usize| [&vars[..at], &vars[at + 1..]].concat();
    let long = parities.iter().filter(|vars| vars.len() >= 3);
    let mut inputs: Vec<_> =
        long.flat_map(|vars| (0..vars.len()).map(|at| without(vars, at))).collect();
    inputs.sort_unstable();
    inputs.dedup();
    inputs
}

/// A basis of the linear relations among up to three `inputs` and their functions.
pub(super) fn relations(inputs: &[Var], trial: &mut Trial) -> Vec<Relation> {
    let root = trial.trail().len();
    // Each function with its value in each case that propagation has not refuted.
    let (mut functions, mut cases) = (Vec::<(Var, u8)>::new(), 0);
    for values in 0..1 << inputs.len() {
        let lits: Vec<Lit> =
            (0..).zip(inputs).map(|(at, v)| v.lit(values >> at & 1 == 1)).collect();
        if trial.assume(&lits) {
            if cases == 0 {
                functions.extend(trial.trail()[root..].iter().map(|lit| (lit.var(), 0)));
            }
            functions.retain_mut(|(var, table)| {
                *table |= u8::from(trial.is_true(var.lit(true))) << cases;
                !trial.is_free(*var)
            });
            cases += 1;
        }
        trial.rewind(None);
        // An adder needs two functions besides the inputs themselves: the sum and the carry.
        if cases > 0 && functions.len() < inputs.len() + 2 {
            return Vec::new();
        }
    }
    functions.truncate(MAX_FUNCTIONS);
    let constant = (None, ((1u16 << cases) - 1) as u8);
    let functions = functions.into_iter().map(|(var, table)| (Some(var), table));
    dependencies(&[constant].into_iter().chain(functions).collect::<Vec<_>>(), cases)
}

/// The linear dependencies among vectors of `cases` bits, by elimination without fractions.
fn dependencies(functions: &[(Option<Var>, u8)], cases: usize) -> Vec<Relation> {
    // The values in up to eight cases, and then the multiple of each function that they sum.
    type Vector = [i64; 8 + 1 + MAX_FUNCTIONS];
    let (mut basis, mut relations) = (Vec::<(usize, Vector)>::new(), Vec::new());
    for (at, &(_, table)) in functions.iter().enumerate().filter(|_| cases > 0) {
        let mut vector: Vector = std::array::from_fn(|i| i64::from(i < 8 && table >> i & 1 == 1));
        vector[8 + at] = 1;
        for (pivot, other) in &basis {
            let (own, others) = (vector[*pivot], other[*pivot]);
            if own != 0 {
                vector.iter_mut().zip(other).for_each(|(a, b)| *a = *a * others - b * own);
                if others.abs() > 1 {
                    let divisor = vector.iter().fold(0, |divisor, &value| gcd(divisor, value));
                    vector.iter_mut().for_each(|value| *value /= divisor);
                }
            }
        }
        match vector[..8].iter().position(|&value| value != 0) {
            Some(pivot) => basis.push((pivot, vector)),
            None => {
                let terms = functions.iter().zip(&vector[8..]).filter(|(_, value)| **value != 0);
                relations.push(terms.map(|(&(var, _), &value)| (var, value)).collect());
            }
        }
    }
    relations
}

fn gcd(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
