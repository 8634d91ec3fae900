//! Formulas that need counting arguments. The first two follow Spence's generator sgen1: bounds on
//! the groups of several partitions of the variables, whose groups overlap as little as possible.

use super::at_most;
use crate::cnf::Cnf;
use crate::stream::Stream;

/// Of 4g + 1 variables, at most two in each of g groups are true, and at most two in each of g
/// other groups are false.
pub fn sgen_unsat(groups: usize, rng: &mut Stream) -> Cnf {
    let group_of = |place: usize| (place / 4).min(groups - 1);
    let first: Vec<usize> = (0..4 * groups + 1).map(group_of).collect();
    let second = unlike(&[&first], |_| false, rng);
    let mut cnf = Cnf::default();
    for group in 0..groups {
        at_most(&mut cnf, 2, &members(&first, group, 1));
        at_most(&mut cnf, 2, &members(&second, group, -1));
    }
    cnf
}

/// At most one variable is true in each group of five, and at least one in each group of two other
/// partitions. A hidden model has one variable in every group of all three.
pub fn sgen_sat(groups: usize, rng: &mut Stream) -> Cnf {
    let first: Vec<usize> = (0..5 * groups).map(|place| place / 5).collect();
    let chosen: Vec<usize> = (0..groups).map(|_| rng.below(5)).collect();
    let is_true = |variable: usize| chosen[variable / 5] == variable % 5;
    let second = unlike(&[&first], is_true, rng);
    let third = unlike(&[&first, &second], is_true, rng);
    let mut cnf = Cnf::default();
    for group in 0..groups {
        at_most(&mut cnf, 1, &members(&first, group, 1));
        cnf.add(members(&second, group, 1));
        cnf.add(members(&third, group, 1));
    }
    cnf
}

fn members(partition: &[usize], group: usize, sign: i32) -> Vec<i32> {
    (1..).zip(partition).filter(|&(_, &own)| own == group).map(|(var, _)| sign * var).collect()
}

/// A partition, as each variable's group, in which few pairs share a group that also share one in
/// `others`. Hill climbing finds it from `others[0]`, by swaps of variables that agree on `kind`.
fn unlike(others: &[&[usize]], kind: impl Fn(usize) -> bool, rng: &mut Stream) -> Vec<usize> {
    let mut partition = others[0].to_vec();
    let count = partition.len();
    let shared = |partition: &[usize], var: usize| {
        let mates = (0..count).filter(|&mate| mate != var && partition[mate] == partition[var]);
        mates.filter(|&mate| others.iter().any(|other| other[mate] == other[var])).count()
    };
    let mut order: Vec<usize> = (0..count).collect();
    for _ in 0..100 {
        rng.shuffle(&mut order);
        for pair in order.chunks_exact(2).filter(|pair| kind(pair[0]) == kind(pair[1])) {
            let cost =
                |partition: &[usize]| shared(partition, pair[0]) + shared(partition, pair[1]);
            let before = cost(&partition);
            partition.swap(pair[0], pair[1]);
            if cost(&partition) > before {
                partition.swap(pair[0], pair[1]);
            }
        }
    }
    partition
}

pub fn pigeonhole(pigeons: usize, holes: usize) -> Cnf {
    let sits = |pigeon: usize, hole: usize| (pigeon * holes + hole + 1) as i32;
    let mut cnf = Cnf::default();
    for pigeon in 0..pigeons {
        cnf.add((0..holes).map(|hole| sits(pigeon, hole)));
    }
    for hole in 0..holes {
        at_most(&mut cnf, 1, &(0..pigeons).map(|pigeon| sits(pigeon, hole)).collect::<Vec<_>>());
    }
    cnf
}

/// Dominoes cover a board, which if `mutilated` lacks two opposite corners.
pub fn chessboard(side: usize, mutilated: bool) -> Cnf {
    let squares = side * side;
    let exists = |square: usize| !mutilated || (square != 0 && square != squares - 1);
    let mut cnf = Cnf::default();
    let mut dominoes = vec![Vec::new(); squares];
    for square in (0..squares).filter(|&square| exists(square)) {
        let right = Some(square + 1).filter(|right| right % side != 0);
        let below = Some(square + side).filter(|&below| below < squares);
        for neighbour in right.into_iter().chain(below).filter(|&other| exists(other)) {
            let domino = cnf.fresh_variable();
            dominoes[square].push(domino);
            dominoes[neighbour].push(domino);
        }
        cnf.add(dominoes[square].iter().copied());
        at_most(&mut cnf, 1, &dominoes[square]);
    }
    cnf
}
