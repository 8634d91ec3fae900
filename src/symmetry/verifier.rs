//! The check that a permutation maps every constraint to a constraint. It relies on no hash.

use stalsat_domains::Lit;

use super::graph::normal_form;
use super::{Graph, Permutation};

pub(crate) struct Verifier<'a> {
    graph: &'a Graph,
    /// The candidate as a table. Between two checks it is the identity.
    images: Vec<Lit>,
    /// Time stamps by `clock`, which save clearing. A literal has the current one in `partnered` if
    /// it shares a binary clause with the image that `maps` is looking at. A constraint has that of
    /// the current candidate in `checked` once its image has been looked up.
    partnered: Vec<u64>,
    checked: Vec<u64>,
    clock: u64,
    buffer: Vec<Lit>,
}

impl<'a> Verifier<'a> {
    pub(crate) fn new(graph: &'a Graph) -> Verifier<'a> {
        let images = (0..graph.num_lits()).map(Lit::from_index).collect();
        let (partnered, checked) = (vec![0; graph.num_lits()], vec![0; graph.num_constraints()]);
        Verifier { graph, images, partnered, checked, clock: 0, buffer: Vec::new() }
    }

    pub(crate) fn is_symmetry(&mut self, candidate: &Permutation, ticks: &mut u64) -> bool {
        let pairs = candidate.moves().iter().map(|&(var, image)| (var.lit(true), image));
        let pairs = pairs.flat_map(|(lit, image)| [(lit, image), (!lit, !image)]);
        pairs.clone().for_each(|(lit, image)| self.images[lit.index()] = image);
        // If it is its own inverse, it maps the constraints of an image back to those of the literal.
        let is_involution = pairs.clone().all(|(lit, image)| self.images[image.index()] == lit);
        self.clock += 1;
        let check = self.clock;
        let mut needed = pairs.clone().filter(|(lit, image)| !is_involution || lit < image);
        let is_symmetry = needed.all(|(lit, image)| self.maps(lit, image, check, ticks));
        pairs.for_each(|(lit, _)| self.images[lit.index()] = lit);
        is_symmetry
    }

    /// Whether the images of the constraints of `lit` are all the constraints of its `image`.
    fn maps(&mut self, lit: Lit, image: Lit, check: u64, ticks: &mut u64) -> bool {
        let Verifier { graph, images, partnered, checked, clock, buffer } = self;
        *ticks += 2 + graph.degree(lit) as u64 / 2;
        *clock += 1;
        graph.partners(image).for_each(|other| partnered[other.index()] = *clock);
        graph.degree(lit) == graph.degree(image)
            && graph.partners(lit).all(|other| partnered[images[other.index()].index()] == *clock)
            && graph.holders(lit).iter().all(|&id| {
                std::mem::replace(&mut checked[id as usize], check) == check || {
                    let (kind, lits) = graph.constraint(id);
                    *ticks += 10 + lits.len() as u64;
                    buffer.clear();
                    buffer.extend(lits.iter().map(|lit| images[lit.index()]));
                    normal_form(kind, buffer).is_some_and(|kind| graph.has(kind, buffer))
                }
            })
    }
}
