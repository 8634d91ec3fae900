//! Formulas that need parity reasoning.

use super::parity_of;
use crate::cnf::Cnf;
use crate::stream::Stream;

/// A variable for each edge of a random 4-regular graph, and a parity for the edges of each vertex.
/// With `odd` the parities have an odd sum, and as every edge counts twice, there is no model.
pub fn tseitin(vertices: usize, odd: bool, rng: &mut Stream) -> Cnf {
    let mut cnf = Cnf::default();
    let mut edges = vec![Vec::new(); vertices];
    let mut tour: Vec<usize> = (0..vertices).collect();
    // Two tours through all vertices make a connected graph, and most likely an expander.
    for _ in 0..2 {
        rng.shuffle(&mut tour);
        for (position, &vertex) in tour.iter().enumerate() {
            let edge = cnf.fresh_variable();
            edges[vertex].push(edge);
            edges[tour[(position + 1) % vertices]].push(edge);
        }
    }
    let mut remaining = odd;
    for (vertex, edges) in edges.iter().enumerate() {
        let charge = if vertex + 1 == vertices { remaining } else { rng.coin() };
        remaining ^= charge;
        parity_of(&mut cnf, edges, charge);
    }
    cnf
}

/// Two chains add up the same variables in different orders, and are said to `differ` or not.
pub fn chains(length: usize, differ: bool, rng: &mut Stream) -> Cnf {
    let mut cnf = Cnf::with_variables(length);
    let mut order: Vec<i32> = (1..=length as i32).collect();
    let sums = [(); 2].map(|()| {
        rng.shuffle(&mut order);
        order[1..].iter().fold(order[0], |sum, &next| {
            let longer = cnf.fresh_variable();
            parity_of(&mut cnf, &[sum, next, longer], false);
            longer
        })
    });
    parity_of(&mut cnf, &sums, differ);
    cnf
}
