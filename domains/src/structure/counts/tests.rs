//! Recovery on encodings whose bound is known, and maximization against brute force.

use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::maximize::{Limits, maximize};
use super::{Count, Counts};
use crate::context::Findings;
use crate::{Formula, Lit, Structure, Var};

pub(crate) fn fresh(formula: &mut Formula, count: usize) -> Vec<Lit> {
    (0..count).map(|_| formula.new_var().lit(true)).collect()
}

pub(crate) fn negated(lits: &[Lit]) -> Vec<Lit> {
    lits.iter().map(|&lit| !lit).collect()
}

pub(crate) fn directly(formula: &mut Formula, most: usize, lits: &[Lit]) {
    for subset in (0..1u32 << lits.len()).filter(|s| s.count_ones() as usize == most + 1) {
        let chosen = lits.iter().zip(0..).filter(|(_, at)| subset >> at & 1 == 1);
        formula.add_clause(&chosen.map(|(&lit, _)| !lit).collect::<Vec<_>>());
    }
}

fn sequentially(formula: &mut Formula, most: usize, lits: &[Lit]) {
    let mut last: Vec<Lit> = Vec::new();
    for (at, &lit) in lits.iter().enumerate() {
        last.get(most - 1).inspect(|&&full| formula.add_clause(&[!lit, !full]));
        let next = fresh(formula, if at + 1 < lits.len() { most.min(at + 1) } else { 0 });
        next.first().inspect(|&&one| formula.add_clause(&[!lit, one]));
        last.iter().zip(&next).for_each(|(&a, &b)| formula.add_clause(&[!a, b]));
        last.iter()
            .zip(next.iter().skip(1))
            .for_each(|(&a, &b)| formula.add_clause(&[!lit, !a, b]));
        last = next;
    }
}

fn by_ladder(formula: &mut Formula, _: usize, lits: &[Lit]) {
    let rungs = fresh(formula, lits.len() + 1);
    for (&lit, rung) in lits.iter().zip(rungs.windows(2)) {
        for clause in [
            &[!rung[1], rung[0]][..],
            &[!lit, rung[0]],
            &[!lit, !rung[1]],
            &[lit, !rung[0], rung[1]],
        ] {
            formula.add_clause(clause);
        }
    }
}

fn by_commanders(formula: &mut Formula, _: usize, lits: &[Lit]) {
    let commanders = fresh(formula, lits.len().div_ceil(3));
    for (group, &commander) in lits.chunks(3).zip(&commanders) {
        directly(formula, 1, group);
        group.iter().for_each(|&lit| formula.add_clause(&[!lit, commander]));
        formula.add_clause(&[group, &[!commander]].concat());
    }
    directly(formula, 1, &commanders);
}

/// The unary sum of `lits`: output `i` is implied if more than `i` of them are true.
fn total(formula: &mut Formula, lits: &[Lit]) -> Vec<Lit> {
    if lits.len() == 1 {
        return lits.to_vec();
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let (left, right) = (total(formula, left), total(formula, right));
    let sum = fresh(formula, lits.len());
    for (i, j) in (0..=left.len()).flat_map(|i| (0..=right.len()).map(move |j| (i, j))).skip(1) {
        let mut clause = unless(&left, i);
        clause.extend(unless(&right, j).into_iter().chain([sum[i + j - 1]]));
        formula.add_clause(&clause);
    }
    sum
}

/// The literal that says that a unary number is below `value`, unless that is 0.
fn unless(number: &[Lit], value: usize) -> Vec<Lit> {
    value.checked_sub(1).map(|at| !number[at]).into_iter().collect()
}

fn by_totalizer(formula: &mut Formula, most: usize, lits: &[Lit]) {
    let sum = total(formula, lits);
    formula.add_clause(&[!sum[most]]);
}

/// The sum of `lits` in two digits: the number of threes, and the remainder. Unit propagation does
/// not see all that this encoding implies.
fn total_modulo_3(formula: &mut Formula, lits: &[Lit]) -> (Vec<Lit>, Vec<Lit>) {
    if lits.len() < 3 {
        return (Vec::new(), total(formula, lits));
    }
    let (left, right) = lits.split_at(lits.len() / 2);
    let ((f, a), (g, b)) = (total_modulo_3(formula, left), total_modulo_3(formula, right));
    let (threes, rest) = (fresh(formula, f.len() + g.len() + 1), fresh(formula, 2));
    let carry = fresh(formula, 1)[0];
    let mut add = |first: Vec<Lit>, second: Vec<Lit>, more: &[Lit]| {
        formula.add_clause(&[&first[..], &second, more].concat());
    };
    for (i, j) in (0..=a.len()).flat_map(|i| (0..=b.len()).map(move |j| (i, j))).skip(1) {
        match i + j {
            ..3 => add(unless(&a, i), unless(&b, j), &[rest[i + j - 1], carry]),
            _ => add(unless(&a, i), unless(&b, j), &[carry]),
        }
        if i + j == 4 {
            add(unless(&a, i), unless(&b, j), &[rest[0]]);
        }
    }
    for (i, j) in (0..=f.len()).flat_map(|i| (0..=g.len()).map(move |j| (i, j))) {
        add(unless(&f, i), unless(&g, j), &[!carry, threes[i + j]]);
        if i + j > 0 {
            add(unless(&f, i), unless(&g, j), &[threes[i + j - 1]]);
        }
    }
    (threes, rest)
}

fn by_modulo_totalizer(formula: &mut Formula, most: usize, lits: &[Lit]) {
    let (threes, rest) = total_modulo_3(formula, lits);
    threes[most / 3..].iter().for_each(|&lit| formula.add_clause(&[!lit]));
    for &lit in &rest[most % 3..] {
        formula.add_clause(&[unless(&threes, most / 3), vec![!lit]].concat());
    }
}

/// Batcher's odd-even merge sort, with each comparator defined in one direction or in both.
fn sort(formula: &mut Formula, lits: &[Lit], in_full: bool) -> Vec<Lit> {
    let mut wires = lits.to_vec();
    for block in (0..).map(|power| 1 << power).take_while(|&block| block < lits.len()) {
        for gap in (0..=usize::ilog2(block)).rev().map(|power| 1usize << power) {
            for start in (gap % block..lits.len() - gap).step_by(2 * gap) {
                let in_one_block = |at: &usize| at / (2 * block) == (at + gap) / (2 * block);
                for at in (start..(start + gap).min(lits.len() - gap)).filter(in_one_block) {
                    let (a, b, out) = (wires[at], wires[at + gap], fresh(formula, 2));
                    let (or, and) = (out[0], out[1]);
                    let clauses = [
                        &[!a, or][..],
                        &[!b, or],
                        &[!a, !b, and],
                        &[a, !and],
                        &[b, !and],
                        &[a, b, !or],
                    ];
                    clauses[..if in_full { 6 } else { 3 }]
                        .iter()
                        .for_each(|c| formula.add_clause(c));
                    (wires[at], wires[at + gap]) = (or, and);
                }
            }
        }
    }
    wires
}

fn by_network(formula: &mut Formula, most: usize, lits: &[Lit]) {
    let sorted = sort(formula, lits, false);
    formula.add_clause(&[!sorted[most]]);
}

fn by_full_network(formula: &mut Formula, most: usize, lits: &[Lit]) {
    let sorted = sort(formula, lits, true);
    formula.add_clause(&[!sorted[most]]);
}

/// The formula with its variables renamed and negated and its clauses in another order, and the
/// literals that `lits` have become.
fn shuffled(formula: &Formula, lits: &[Lit], seed: u64) -> (Formula, Vec<Lit>) {
    let rng = &mut ChaCha8Rng::seed_from_u64(seed);
    let mut images: Vec<Lit> =
        (0..formula.num_vars()).map(|index| Var::new(index).lit(rng.random())).collect();
    images.shuffle(rng);
    let rename = |lits: &[Lit]| -> Vec<Lit> {
        lits.iter().map(|lit| images[lit.var().index()] ^ !lit.is_positive()).collect()
    };
    let mut clauses: Vec<Vec<Lit>> = formula.clauses().map(rename).collect();
    clauses.shuffle(rng);
    let mut result = Formula::new();
    clauses.iter().for_each(|clause| result.add_clause(clause));
    (result, rename(lits))
}

#[test]
fn the_same_bound_is_recovered_from_each_encoding() {
    type Encoding = fn(&mut Formula, usize, &[Lit]);
    let encodings: [(Encoding, usize, usize); 14] = [
        (directly, 1, 9),
        (directly, 2, 9),
        (directly, 5, 9),
        (sequentially, 1, 9),
        (sequentially, 3, 9),
        (sequentially, 12, 60),
        (by_ladder, 1, 9),
        (by_commanders, 1, 9),
        (by_totalizer, 3, 31),
        (by_totalizer, 7, 40),
        (by_modulo_totalizer, 4, 20),
        (by_modulo_totalizer, 5, 31),
        (by_network, 3, 31),
        (by_full_network, 3, 16),
    ];
    for (case, (encode, most, len)) in encodings.into_iter().enumerate() {
        let mut formula = Formula::new();
        let lits = fresh(&mut formula, len);
        formula.add_clause(&lits);
        encode(&mut formula, most, &lits);
        for seed in 0..3 {
            let (formula, lits) = shuffled(&formula, &lits, seed);
            let found = Counts::find(
                &Structure::of(formula),
                &mut Findings::default().context(&[], None, &|| false),
            );
            let holds_all = |count: &&Count| lits.iter().all(|&lit| count.lits.contains(&!lit));
            let mut spares = found.all.iter().filter(holds_all).map(|it| it.lits.len() - it.bound);
            assert!(spares.any(|spare| spare == most), "case {case}, seed {seed}");
        }
    }
}

#[test]
fn maximization_agrees_with_brute_force() {
    let mut bounded = 0;
    for seed in 0..1500 {
        let rng = &mut ChaCha8Rng::seed_from_u64(seed);
        let mut formula = Formula::new();
        let mut lits = fresh(&mut formula, 10);
        for _ in 0..rng.random_range(5..40) {
            lits.shuffle(rng);
            let clause = lits[..rng.random_range(1..=12).clamp(1, 3)].iter();
            formula
                .add_clause(&clause.map(|&lit| lit ^ rng.random_ratio(2, 3)).collect::<Vec<_>>());
        }
        let counted: Vec<Lit> = lits[..6].iter().map(|&lit| lit ^ rng.random_ratio(1, 5)).collect();
        let holds =
            |model: u32, lit: Lit| (model >> lit.var().index() & 1 == 1) == lit.is_positive();
        let models = (0..1 << 10).filter(|&model| formula.is_satisfied_by(|lit| holds(model, lit)));
        let most =
            models.map(|model| counted.iter().filter(|&&lit| holds(model, lit)).count()).max();
        let mut findings = Findings::default();
        let cx = &mut findings.context(&[], None, &|| false);
        assert_eq!(
            maximize(&formula, &counted, Limits { likely: u64::MAX, unlikely: u64::MAX }, cx),
            most,
            "seed {seed}"
        );
        bounded += usize::from(most.is_some_and(|most| most < 6));
    }
    assert!(bounded > 500, "{bounded}");
}
