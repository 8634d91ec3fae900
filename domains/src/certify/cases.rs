//! Proof by cases: a search over a few clauses or a few variables, written down as lemmas.

use crate::{Lit, Proof, Var};

/// Adds lemmas until `goal` follows by unit propagation, and returns those that are left for the
/// caller to delete. `leaf` does the same for the goal extended by a literal of each of `cases`.
pub fn enumerate(
    goal: &mut Vec<Lit>,
    cases: &[Var],
    proof: &mut dyn Proof,
    leaf: &mut impl FnMut(&[Lit], &mut dyn Proof) -> Vec<Vec<Lit>>,
) -> Vec<Vec<Lit>> {
    let Some((var, rest)) = cases.split_first() else { return leaf(goal, proof) };
    goal.push(var.lit(true));
    let inner = enumerate(goal, rest, proof, leaf);
    proof.add(goal);
    inner.iter().for_each(|lemma| proof.delete(lemma));
    let lemma = goal.clone();
    // Under the negated goal that lemma propagates `var`, so the other case needs no lemma.
    goal.pop();
    goal.push(var.lit(false));
    let mut lemmas = enumerate(goal, rest, proof, leaf);
    goal.pop();
    lemmas.push(lemma);
    lemmas
}

/// Adds lemmas until `goal` follows by unit propagation, and returns those that are left for the
/// caller to delete.
///
/// Once `goal` is assumed false, unit propagation must make `known` true and must enforce
/// `clauses`; and together these must have no model.
pub(crate) fn derive(
    goal: &[Lit],
    known: &[Lit],
    clauses: &[&[Lit]],
    proof: &mut dyn Proof,
) -> Vec<Vec<Lit>> {
    let mut truths: Vec<Lit> = goal.iter().map(|&lit| !lit).collect();
    truths.extend(known);
    if truths.iter().any(|&lit| truths.contains(&!lit)) {
        return Vec::new();
    }
    refute(&mut goal.to_vec(), &mut truths, clauses, proof)
}

fn refute(
    goal: &mut Vec<Lit>,
    truths: &mut Vec<Lit>,
    clauses: &[&[Lit]],
    proof: &mut dyn Proof,
) -> Vec<Vec<Lit>> {
    let mut lemmas = Vec::new();
    loop {
        let is_free = |lit: &&Lit| !truths.contains(&!**lit);
        let open = clauses.iter().filter(|clause| !clause.iter().any(|lit| truths.contains(lit)));
        let shortest = open.min_by_key(|clause| clause.iter().filter(is_free).count());
        let mut free = shortest.expect("the clauses imply the goal").iter().filter(is_free);
        let Some(&lit) = free.next() else { return lemmas };
        if free.any(|&other| other != lit) {
            let parent = truths.len();
            truths.push(!lit);
            goal.push(lit);
            let inner = refute(goal, truths, clauses, proof);
            proof.add(goal);
            inner.iter().for_each(|lemma| proof.delete(lemma));
            lemmas.push(goal.clone());
            goal.pop();
            truths.truncate(parent);
        }
        truths.push(lit);
    }
}
