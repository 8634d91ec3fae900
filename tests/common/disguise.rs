//! Rewritings of a formula that keep its satisfiability, as encoders and preprocessors make them.

use rand::Rng;
use rand::seq::{IndexedRandom, SliceRandom};
use stalsat::{Formula, Lit, Var};

use super::random::Random;

#[derive(Clone, Copy, Debug)]
pub enum Disguise {
    /// Some clauses come twice, and some again with one more literal.
    Repetition,
    /// An easy satisfiable formula of twice the size stands beside it.
    Padding,
    /// The same, and gates of that formula read this one's variables.
    Entanglement,
    /// Some variables have a second name.
    Aliasing,
    /// Long clauses are cut into ternary ones.
    Splitting,
}

impl Disguise {
    pub const ALL: [Disguise; 5] = {
        use Disguise::*;
        [Repetition, Padding, Entanglement, Aliasing, Splitting]
    };

    pub fn apply(self, formula: &Formula, random: &mut Random) -> Formula {
        let (mut result, num_vars) = (Formula::new(), formula.num_vars());
        result.declare_vars(num_vars);
        let mut aliases = vec![None; num_vars];
        if let Disguise::Aliasing = self {
            for name in random.lits(num_vars, num_vars / 3) {
                let alias = result.new_var().lit(true);
                result.add_clause(&[!name, alias]);
                result.add_clause(&[name, !alias]);
                aliases[name.var().index()] = Some(alias ^ !name.is_positive());
            }
        }
        for clause in formula.clauses() {
            let mut rename = |&lit: &Lit| match aliases[lit.var().index()] {
                Some(alias) if random.0.random() => alias ^ !lit.is_positive(),
                _ => lit,
            };
            let mut clause: Vec<Lit> = clause.iter().map(&mut rename).collect();
            match self {
                Disguise::Repetition if random.0.random_ratio(1, 10) => {
                    let extra = random.0.random_range(0..2);
                    result.add_clause(&[&clause[..], &random.lits(num_vars, extra)].concat());
                }
                Disguise::Splitting => split(&mut clause, &mut result),
                _ => {}
            }
            result.add_clause(&clause);
        }
        match self {
            Disguise::Padding => pad(&mut result, 0, random),
            Disguise::Entanglement => pad(&mut result, num_vars, random),
            _ => {}
        }
        result
    }
}

/// Moves all but the end of a long clause into a chain of ternary clauses.
fn split(clause: &mut Vec<Lit>, formula: &mut Formula) {
    while clause.len() > 3 {
        let link = formula.new_var().lit(true);
        let cut = clause.split_off(clause.len() - 2);
        formula.add_clause(&[cut[0], cut[1], link]);
        clause.push(!link);
    }
}

/// Adds random clauses over new variables, all true under one hidden assignment, and `gates` AND
/// gates over the old variables that some of those clauses mention.
fn pad(formula: &mut Formula, gates: usize, random: &mut Random) {
    let (old, count) = (formula.num_vars(), 2 * formula.clauses().len());
    let hidden: Vec<Lit> =
        (0..count / 2 + 4).map(|_| formula.new_var().lit(random.0.random())).collect();
    let clause = |len: usize, random: &mut Random| -> Vec<Lit> {
        let chosen: Vec<Lit> = hidden.choose_multiple(&mut random.0, len).copied().collect();
        (0..len).map(|at| chosen[at] ^ (at > 0 && random.0.random())).collect()
    };
    (0..count).for_each(|_| formula.add_clause(&clause(3, random)));
    for _ in 0..gates {
        let (gate, inputs) = (formula.new_var().lit(true), random.lits(old, 2));
        inputs.iter().for_each(|&input| formula.add_clause(&[!gate, input]));
        formula.add_clause(&[gate, !inputs[0], !inputs[1]]);
        formula.add_clause(&[clause(4, random), vec![gate ^ random.0.random()]].concat());
    }
}

/// The formula with its variables renamed and negated, and its clauses and literals reordered.
pub fn shuffled(formula: &Formula, random: &mut Random) -> Formula {
    let rng = &mut random.0;
    let mut images: Vec<Lit> =
        (0..formula.num_vars()).map(|at| Var::new(at).lit(rng.random())).collect();
    images.shuffle(rng);
    let rename = |lit: &Lit| images[lit.var().index()] ^ !lit.is_positive();
    let mut clauses: Vec<Vec<Lit>> =
        formula.clauses().map(|it| it.iter().map(rename).collect()).collect();
    clauses.shuffle(rng);
    let mut result = Formula::new();
    for mut clause in clauses {
        clause.shuffle(rng);
        result.add_clause(&clause);
    }
    result
}

/// The formula after one variable of each clause of `len` literals has been eliminated by resolution.
pub fn eliminated(formula: &Formula, len: usize, random: &mut Random) -> Formula {
    let mut clauses: Vec<Vec<Lit>> = formula.clauses().map(<[Lit]>::to_vec).collect();
    for long in formula.clauses().filter(|clause| clause.len() == len) {
        let pivot = *long.choose(&mut random.0).unwrap();
        let mut side = |lit: Lit| -> Vec<Vec<Lit>> {
            let having = clauses.extract_if(.., |clause| clause.contains(&lit));
            having.map(|clause| clause.into_iter().filter(|&it| it != lit).collect()).collect()
        };
        let (positive, negative) = (side(pivot), side(!pivot));
        clauses.extend(positive.iter().flat_map(|a| negative.iter().map(|b| [&a[..], b].concat())));
    }
    let mut result = Formula::new();
    clauses.iter().for_each(|clause| result.add_clause(clause));
    result
}
