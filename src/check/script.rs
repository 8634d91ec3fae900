//! A formula and its proof in memory, with each deletion matched to the clause that it names.

use std::io::Read;

use rustc_hash::FxHashMap;

use super::clauses::{Clauses, Code, Id, NONE};
use super::reader::{Action, Reader};
use super::{Error, Place};
use crate::{Formula, Lit};

/// One step of a proof.
#[derive(Clone, Copy)]
pub(super) enum Step {
    /// The pivot is kept apart because watching reorders a clause. The empty lemma's is arbitrary.
    Add { lemma: Id, pivot: Code },
    /// [`NONE`] if no such clause was present.
    Delete(Id),
}

#[derive(Default)]
pub(super) struct Script {
    pub clauses: Clauses,
    pub premises: Vec<Id>,
    /// The assumptions of each query, if the formula has any.
    pub queries: Vec<Vec<Code>>,
    /// The steps up to the first empty lemma.
    pub steps: Vec<Step>,
    pub has_empty_lemma: bool,
    /// The first lemma that mentions a variable twice.
    pub first_repetition: Option<Place>,
    /// Codes from here on belong to variables that the proof introduces.
    pub first_extension: Code,
    /// The DIMACS number of each renumbered variable.
    pub numbers: Vec<i32>,
    /// The index and place of each step that is not on the line (in a binary proof, at the step)
    /// after the one before. The places of all other steps are counted from these.
    jumps: Vec<(usize, Place)>,
}

impl Script {
    pub fn read(
        formula: &Formula,
        queries: &[&[Lit]],
        proof: &mut dyn Read,
    ) -> Result<Script, Error> {
        super::require_clauses(formula)?;
        let mut loader = Loader::default();
        for clause in formula.clauses() {
            loader.translate(clause.iter().map(|lit| lit.to_dimacs()));
            let id = loader.add()?;
            loader.script.premises.push(id);
        }
        for assumptions in queries {
            loader.translate(assumptions.iter().map(|lit| lit.to_dimacs()));
            loader.script.queries.push(loader.lits.clone());
        }
        loader.script.first_extension = loader.script.num_codes() as Code;

        let mut reader = Reader::new(proof)?;
        let mut numbers = Vec::new();
        // Reading goes on to the end, so that a damaged file is noticed and a pipe is drained.
        while let Some(action) = reader.step(&mut numbers)? {
            if !loader.script.has_empty_lemma {
                loader.step(action, &numbers, reader.place())?;
            }
        }
        Ok(loader.script)
    }

    pub fn num_codes(&self) -> usize {
        2 * self.numbers.len()
    }

    /// The error that says that the lemma of the step at `index` does not follow.
    pub fn failure(&self, index: usize, lemma: Id, pivot: Code) -> Error {
        let mut codes = self.clauses.lits(lemma).to_vec();
        codes.sort_by_key(|&code| (code != pivot, self.numbers[code as usize >> 1]));
        let lit =
            |&code: &Code| Lit::from_dimacs(self.numbers[code as usize >> 1]) ^ (code & 1 == 1);
        let at = self.place(index).expect("the first step's place is recorded");
        Error::Lemma { at, lemma: codes.iter().map(lit).collect() }
    }

    fn place(&self, index: usize) -> Option<Place> {
        let &(start, place) = self.jumps.iter().rfind(|&&(start, _)| start <= index)?;
        let further = (index - start) as u64;
        Some(match place {
            Place::Line(line) => Place::Line(line + further),
            Place::Step(step) => Place::Step(step + further),
        })
    }
}

/// What is needed only while reading.
#[derive(Default)]
struct Loader {
    script: Script,
    /// Renumbering keeps memory in proportion to the content, whatever numbers a proof picks.
    variables: FxHashMap<i32, Code>,
    /// The newest present clause with each hash. Tags link to the older ones.
    chains: FxHashMap<u32, Id>,
    /// The current clause, without repeated literals.
    lits: Vec<Code>,
    /// For each code, whether it is in `lits`.
    held: Vec<bool>,
}

impl Loader {
    fn step(&mut self, action: Action, numbers: &[i32], place: Place) -> Result<(), Error> {
        let repeats = self.translate(numbers.iter().copied());
        let step = match action {
            Action::Delete => Step::Delete(self.remove()),
            Action::Add => {
                if repeats {
                    self.script.first_repetition.get_or_insert(place);
                }
                self.script.has_empty_lemma = numbers.is_empty();
                Step::Add { lemma: self.add()?, pivot: self.lits.first().copied().unwrap_or(0) }
            }
        };
        let index = self.script.steps.len();
        if self.script.place(index) != Some(place) {
            self.script.jumps.push((index, place));
        }
        self.script.steps.push(step);
        Ok(())
    }

    /// Renumbers a clause into `lits`, and says whether it mentions a variable twice.
    fn translate(&mut self, numbers: impl Iterator<Item = i32>) -> bool {
        for lit in self.lits.drain(..) {
            self.held[lit as usize] = false;
        }
        let mut repeats = false;
        for number in numbers {
            let positive = *self.variables.entry(number.abs()).or_insert_with(|| {
                self.script.numbers.push(number.abs());
                self.held.extend([false; 2]);
                (self.held.len() - 2) as Code
            });
            let lit = positive | Code::from(number < 0);
            repeats |= self.held[lit as usize] | self.held[lit as usize ^ 1];
            if !std::mem::replace(&mut self.held[lit as usize], true) {
                self.lits.push(lit);
            }
        }
        repeats
    }

    /// A hash of the current clause that ignores the order of its literals.
    fn hash(&self) -> u32 {
        let scatter = |&lit: &Code| {
            let product = (u64::from(lit) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            (product ^ product >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) >> 32
        };
        self.lits.iter().map(scatter).sum::<u64>() as u32
    }

    fn add(&mut self) -> Result<Id, Error> {
        let id = self.script.clauses.push(&self.lits)?;
        let older = self.chains.insert(self.hash(), id);
        self.script.clauses.set_tag(id, older.unwrap_or(NONE));
        Ok(id)
    }

    /// Unlinks the newest copy of the current clause and returns it, or [`NONE`].
    fn remove(&mut self) -> Id {
        let hash = self.hash();
        let clauses = &mut self.script.clauses;
        let mut newer = NONE;
        let mut id = self.chains.get(&hash).copied().unwrap_or(NONE);
        while id != NONE {
            let (lits, older) = (clauses.lits(id), clauses.tag(id));
            if lits.len() == self.lits.len() && lits.iter().all(|&lit| self.held[lit as usize]) {
                match (newer, older) {
                    (NONE, NONE) => _ = self.chains.remove(&hash),
                    (NONE, _) => _ = self.chains.insert(hash, older),
                    _ => clauses.set_tag(newer, older),
                }
                break;
            }
            (newer, id) = (id, older);
        }
        id
    }
}
