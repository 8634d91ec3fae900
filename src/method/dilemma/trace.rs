//! The dilemma proof as a Graphviz picture: each split, its two branches, and what the join kept.
//!
//! A dilemma that gained nothing is no part of the proof and is left out.

use std::fmt::Write;

use stalsat_domains::Lit;

use crate::state::State;

/// Beyond this many dilemmas a picture is of no use, and recording stops.
const MAX_DILEMMAS: usize = 500;
const FACTS_SHOWN: usize = 8;

#[derive(Default)]
struct Branch {
    assumption: String,
    dilemmas: Vec<Dilemma>,
    /// What held when it was finished, besides its assumption.
    facts: Vec<String>,
    is_bottom: bool,
    is_model: bool,
}

struct Dilemma {
    branches: Vec<Branch>,
    kept: Vec<String>,
}

/// A branch that is being explored.
#[derive(Default)]
struct OpenBranch {
    branch: Branch,
    known_before: (usize, usize),
    /// The finished first branch of the dilemma that is open in this one.
    first: Option<Branch>,
}

/// The record of a dilemma search.
#[derive(Default)]
pub(crate) struct Trace {
    root: OpenBranch,
    open: Vec<OpenBranch>,
    /// The second branch, between its end and its join.
    second: Option<Branch>,
    recorded: usize,
    is_cut_short: bool,
}

fn name(state: &State, lit: Lit) -> String {
    let sign = if lit.is_positive() { "" } else { "¬" };
    match state.monitor.name(lit.var().lit(true)) {
        Some(number) => format!("{sign}x{number}"),
        None => format!("{sign}t{:?}", lit.var()),
    }
}

fn equivalence(state: &State, a: Lit, b: Lit) -> String {
    let (a, b) = (a.min(b), a.max(b));
    format!("{} ≡ {}", name(state, a.var().lit(true)), name(state, b ^ !a.is_positive()))
}

fn facts_since(state: &State, (lits, equivalences): (usize, usize)) -> Vec<String> {
    let equivalences = &state.domains.equivalences.changes()[equivalences..];
    let lits = state.trail.lits()[lits..].iter().map(|&lit| name(state, lit));
    lits.chain(equivalences.iter().map(|&(a, b)| equivalence(state, a, b))).collect()
}

impl Trace {
    fn active(&mut self) -> &mut OpenBranch {
        self.open.last_mut().unwrap_or(&mut self.root)
    }

    pub(super) fn open(&mut self, state: &State, split: Lit, meaning: Option<(Lit, Lit)>) {
        self.is_cut_short |= self.recorded + self.open.len() >= MAX_DILEMMAS;
        if !self.is_cut_short {
            let assumption =
                meaning.map_or_else(|| name(state, split), |(a, b)| equivalence(state, a, b));
            let (lits, equivalences) = state.knowledge();
            let known_before = (lits + 1, equivalences + usize::from(meaning.is_some()));
            let branch = Branch { assumption, ..Branch::default() };
            self.open.push(OpenBranch { branch, known_before, first: None });
        }
    }

    /// Ends the active branch, which becomes the first or the second of its dilemma.
    fn close(&mut self) {
        let Some(OpenBranch { branch, .. }) = self.open.pop() else { return };
        match &mut self.active().first {
            first @ None => *first = Some(branch),
            _ => self.second = Some(branch),
        }
    }

    /// Files the dilemma whose branches have ended.
    fn file(&mut self, kept: Vec<String>) {
        let branches = self.active().first.take().into_iter().chain(self.second.take()).collect();
        self.active().branch.dilemmas.push(Dilemma { branches, kept });
        self.recorded += 1;
    }

    pub(super) fn finished(&mut self, state: &State) {
        if !self.is_cut_short {
            let active = self.active();
            let (lits, equivalences) = active.known_before;
            active.branch.facts = facts_since(state, (lits, equivalences.min(state.knowledge().1)));
            self.close();
        }
    }

    /// The active branch is bottom, and so are `skipped` of its ancestors, whose splits it did not
    /// need. What was found under those splits moves up to the outermost.
    pub(super) fn failed(&mut self, skipped: usize) {
        if self.is_cut_short {
            return;
        }
        for _ in 0..skipped {
            let inner = self.open.pop().expect("a branch is open").branch.dilemmas;
            self.active().first = None;
            self.active().branch.dilemmas.extend(inner);
        }
        self.active().branch.is_bottom = true;
        self.close();
    }

    pub(super) fn concluded(&mut self, state: &State, known_before: (usize, usize)) {
        if self.is_cut_short {
            return;
        }
        let kept = facts_since(state, known_before);
        if kept.is_empty() {
            let dropped = self.active().first.take().into_iter().chain(self.second.take());
            self.recorded -= dropped.map(|branch| branch.size()).sum::<usize>();
        } else {
            self.file(kept);
        }
    }

    /// The search has gone back to the root without finishing the open dilemmas.
    pub(super) fn abandoned(&mut self) {
        if !self.is_cut_short {
            self.open.clear();
            self.root.first = None;
            self.recorded = self.root.branch.size();
        }
    }

    pub(super) fn satisfied(&mut self) {
        self.active().branch.is_model = !self.is_cut_short;
        while !self.is_cut_short && !self.open.is_empty() {
            self.close();
            self.file(Vec::new());
        }
    }

    /// The picture in the DOT language, ending in `verdict`.
    pub(crate) fn to_dot(&self, verdict: &str) -> String {
        let mut dot = Dot::default();
        let start = dot.node("formula", "shape=plain");
        let mut end = dot.dilemmas(&self.root.branch, start);
        if self.is_cut_short {
            end = dot.after(
                end,
                &format!("more than {MAX_DILEMMAS} dilemmas: the rest is not shown"),
                "shape=plain",
            );
        }
        if self.root.branch.is_bottom {
            end = dot.bottom(end);
        }
        dot.after(end, verdict, "shape=box, style=bold");
        let style =
            "node [fontname=Helvetica, fontsize=11]; edge [fontname=Helvetica, fontsize=11];";
        format!("digraph dilemmas {{\n  {style}\n{}}}\n", dot.text)
    }
}

impl Branch {
    fn size(&self) -> usize {
        self.dilemmas.iter().map(|d| 1 + d.branches.iter().map(Branch::size).sum::<usize>()).sum()
    }
}

#[derive(Default)]
struct Dot {
    text: String,
    nodes: usize,
}

fn list(facts: &[String]) -> String {
    let lines: Vec<String> =
        facts.chunks(2).take(FACTS_SHOWN / 2).map(|pair| pair.join(",  ")).collect();
    match facts.len().saturating_sub(FACTS_SHOWN) {
        0 => lines.join("\\n"),
        more => format!("{}\\nand {more} more", lines.join("\\n")),
    }
}

impl Dot {
    fn node(&mut self, label: &str, style: &str) -> usize {
        self.nodes += 1;
        _ = writeln!(self.text, "  n{} [label=\"{label}\", {style}];", self.nodes);
        self.nodes
    }

    fn edge(&mut self, from: usize, to: usize) {
        _ = writeln!(self.text, "  n{from} -> n{to};");
    }

    fn after(&mut self, previous: usize, label: &str, style: &str) -> usize {
        let node = self.node(label, style);
        self.edge(previous, node);
        node
    }

    fn bottom(&mut self, previous: usize) -> usize {
        self.after(previous, "⊥", "shape=circle, style=filled, fillcolor=\"#f8d7da\"")
    }

    /// Draws the dilemmas of a branch one after the other, and returns the last node.
    fn dilemmas(&mut self, branch: &Branch, mut last: usize) -> usize {
        for dilemma in &branch.dilemmas {
            let ends: Vec<usize> =
                dilemma.branches.iter().map(|inner| self.branch(inner, last)).collect();
            last = *ends.last().expect("a dilemma has a branch");
            if !dilemma.kept.is_empty() {
                let label = format!("keep {}", list(&dilemma.kept));
                last =
                    self.node(&label, "shape=box, style=\"filled,rounded\", fillcolor=\"#d9f0d3\"");
                ends.into_iter().for_each(|end| self.edge(end, last));
            }
        }
        last
    }

    fn branch(&mut self, branch: &Branch, parent: usize) -> usize {
        let label = format!("assume {}", branch.assumption);
        let start =
            self.after(parent, &label, "shape=ellipse, style=filled, fillcolor=\"#dbe9f6\"");
        let last = self.dilemmas(branch, start);
        if branch.is_bottom {
            self.bottom(last)
        } else if branch.is_model {
            self.after(last, "a model", "shape=plain")
        } else if branch.facts.is_empty() {
            last
        } else {
            self.after(last, &list(&branch.facts), "shape=box, color=gray")
        }
    }
}
