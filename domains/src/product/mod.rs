//! The reduced product of domains: they pass literals and equivalences to each other until
//! nothing changes.
//!
//! The product remembers every fact, so each reaches a member once and the exchange ends. A member
//! that found no constraints is called only to be offered parity constraints. An *inline* member
//! works inside branches. Any other works at the root only, and costs nothing in a branch.

mod member;

use std::mem;

pub use member::{Member, Usage};

use crate::partition::Partition;
use crate::{
    Cartesian, Context, Deltas, Domain, Fact, Forecast, Formula, Lit, Proof, Reach, Rewind, Tag,
    Var,
};
use member::Members;

/// The member that reported a fact, and its own tag. `None` is the product itself.
type Origin = Option<(u8, Tag)>;

/// Several domains that act as one.
#[derive(Default)]
pub struct Product {
    members: Vec<Member>,
    /// For each variable, the members that hear about it.
    listeners: Vec<Members>,
    loaded: Members,
    inline: Members,
    /// The members that have met a fact since they were last reduced.
    unreduced: Members,
    literals: Cartesian,
    classes: Partition,
    /// The origin of each reported fact. The product's tag for a fact is its position here.
    origins: Deltas<Origin>,
    /// A literal that has become equivalent to its own negation, for `reduce` to report.
    contradiction: Option<Lit>,
    bottom: bool,
    inbox: Vec<(Fact, Tag)>,
}

impl Product {
    /// The greatest number of members.
    pub const CAPACITY: usize = 16;

    /// The product of `domains`. Each is inline unless its reach is the root. Earlier ones are
    /// reduced first, so cheap ones should come first.
    pub fn new(domains: Vec<Box<dyn Domain>>) -> Product {
        assert!(domains.len() <= Product::CAPACITY);
        let mut inline = Members::default();
        (0..domains.len()).for_each(|at| inline.set(at, domains[at].reach() > Reach::Root));
        Product {
            members: domains.into_iter().map(Member::new).collect(),
            inline,
            ..Product::default()
        }
    }

    /// The members, in order.
    pub fn members(&self) -> &[Member] {
        &self.members
    }

    /// Whether no member would hear a fact in the active state.
    #[inline]
    pub fn is_idle(&self) -> bool {
        self.awake() == Members::default()
    }

    /// Whether any member works inside branches.
    #[inline]
    pub fn works_in_branches(&self) -> bool {
        self.branching() != Members::default()
    }

    /// Whether a member has constraints and works inside branches.
    pub fn is_inline(&self, index: usize) -> bool {
        self.branching().contains(index)
    }

    /// Lets a member work inside branches, or confines it to the root. Only at the root.
    pub fn set_inline(&mut self, index: usize, inline: bool) {
        debug_assert_eq!(self.origins.depth(), 0);
        self.inline.set(index, inline);
    }

    /// Whether a member that works inside branches hears about `var`.
    pub fn constrains(&self, var: Var) -> bool {
        self.listening_to(var).and(self.branching()) != Members::default()
    }

    /// The member that reported the fact with this tag.
    pub fn reporter(&self, tag: Tag) -> Option<&Member> {
        self.origins.changes()[tag as usize].map(|(index, _)| &self.members[usize::from(index)])
    }

    /// Loads one member afresh, at the root, and tells it what is known there.
    pub fn load_member(&mut self, index: usize, formula: &Formula, cx: &mut Context) {
        debug_assert_eq!(self.origins.depth(), 0);
        self.grow(formula.num_vars());
        self.unload_member(index);
        self.call(index, cx, |product, cx| {
            let vars = product.members[index].domain.load(formula, cx);
            product.subscribe(index, &vars);
        });
    }

    /// Stops calling a member until it is loaded again.
    pub fn unload_member(&mut self, index: usize) {
        for var in mem::take(&mut self.members[index].vars) {
            self.listeners[var.index()].set(index, false);
        }
        if self.loaded.contains(index) {
            self.members[index].domain.unload();
        }
        self.members[index].refinable = false;
        self.loaded.set(index, false);
        self.unreduced.set(index, false);
    }

    /// What a pass of a member expects of its next turn. See [`Member::passes`].
    pub fn forecast(&mut self, index: usize, pass: usize) -> Forecast {
        let is_open = self.loaded.contains(index) && !self.bottom;
        if is_open { self.members[index].forecast(pass) } else { Forecast::Idle }
    }

    /// Gives a pass of a member `ticks` at the root, unless it is idle.
    pub fn run_pass(&mut self, index: usize, pass: usize, ticks: u64, cx: &mut Context) {
        debug_assert_eq!(self.origins.depth(), 0);
        if self.forecast(index, pass) != Forecast::Idle {
            self.call(index, cx, |product, cx| product.members[index].run(pass, ticks, cx));
        }
    }

    fn grow(&mut self, num_vars: usize) {
        if num_vars > self.listeners.len() {
            self.listeners.resize(num_vars, Members::default());
            self.literals.grow(num_vars);
            let old = mem::replace(&mut self.classes, Partition::new(num_vars));
            for &(a, b) in old.merges().changes() {
                self.classes.merge(self.classes.find(a), self.classes.find(b));
            }
        }
    }

    #[inline]
    fn branching(&self) -> Members {
        self.loaded.and(self.inline)
    }

    /// The members that hear facts in the active state: at the root, all that are loaded.
    #[inline]
    fn awake(&self) -> Members {
        if self.origins.depth() == 0 { self.loaded } else { self.branching() }
    }

    #[inline]
    fn listening_to(&self, var: Var) -> Members {
        self.listeners.get(var.index()).copied().unwrap_or_default()
    }

    /// Makes a member hear about `vars`, starting with the facts of the root.
    fn subscribe(&mut self, index: usize, vars: &[Var]) {
        let member = &mut self.members[index];
        let was_silent = member.vars.is_empty();
        for &var in vars {
            if !self.listeners[var.index()].contains(index) {
                self.listeners[var.index()].set(index, true);
                member.vars.push(var);
                if let Some(value) = self.literals.value(var.lit(true)) {
                    member.domain.meet(Fact::Literal(var.lit(value)));
                }
            }
        }
        let hears = |lit: Lit| self.listeners[lit.var().index()].contains(index);
        for &(a, b) in self.classes.merges().changes().iter().filter(|_| was_silent) {
            if hears(a) && hears(b) {
                member.domain.meet(Fact::Equivalence(a, b));
            }
        }
        member.refinable = !member.vars.is_empty();
        self.loaded.set(index, member.refinable);
        self.unreduced.set(index, member.refinable);
    }

    /// Runs `work` for one member, and books its ticks and the clauses that it adds.
    #[inline]
    fn charge(
        &mut self,
        index: usize,
        cx: &mut Context,
        work: impl FnOnce(&mut Self, &mut Context),
    ) {
        let (ticks, clauses) = (cx.out.ticks, cx.out.clauses.clauses().len());
        work(self, cx);
        let usage = &mut self.members[index].usage;
        usage.ticks += cx.out.ticks - ticks;
        usage.clauses += (cx.out.clauses.clauses().len() - clauses) as u64;
    }

    /// Runs `work` for one member and spreads what it reports. Only the new facts stay in `cx`.
    fn call(&mut self, index: usize, cx: &mut Context, work: impl FnOnce(&mut Self, &mut Context)) {
        let known = cx.out.facts.len();
        self.charge(index, cx, work);
        if cx.out.facts.len() > known {
            let mut inbox = mem::take(&mut self.inbox);
            inbox.extend(cx.out.facts.drain(known..));
            for (fact, tag) in inbox.drain(..) {
                self.pass_on(fact, Some((index as u8, tag)), cx);
            }
            self.inbox = inbox;
        }
        for parity in mem::take(&mut cx.out.parities) {
            let vars: Vec<Var> = parity.lits.iter().map(|lit| lit.var()).collect();
            for other in (0..self.members.len()).filter(|&other| other != index) {
                if self.members[other].domain.adopt(&parity) {
                    self.subscribe(other, &vars);
                }
            }
        }
    }

    /// Reports a fact and spreads it to the members, unless it is known.
    fn pass_on(&mut self, fact: Fact, origin: Origin, cx: &mut Context) {
        let is_known = match fact {
            Fact::Literal(lit) => self.literals.is_true(lit),
            Fact::Equivalence(a, b) => self.classes.find(a) == self.classes.find(b),
            Fact::Bottom => false,
        };
        if is_known || self.bottom {
            return;
        }
        cx.report(fact, self.origins.changes().len() as Tag);
        self.origins.record(origin);
        self.meet(fact);
        if let Some((index, _)) = origin {
            let usage = &mut self.members[usize::from(index)].usage;
            match fact {
                _ if self.bottom => usage.bottoms += 1,
                Fact::Literal(_) => usage.literals += 1,
                _ => usage.equivalences += 1,
            }
        }
    }

    #[inline]
    fn tell(&mut self, listeners: Members, fact: Fact) {
        for index in listeners.and(self.awake()) {
            self.members[index].domain.meet(fact);
            self.unreduced.set(index, true);
        }
    }

    #[inline]
    fn each_branching(&mut self, mut step: impl FnMut(&mut dyn Domain)) {
        self.branching().for_each(|index| step(&mut *self.members[index].domain));
    }
}

impl Domain for Product {
    fn name(&self) -> &'static str {
        "product"
    }

    fn load(&mut self, formula: &Formula, cx: &mut Context) -> Vec<Var> {
        *self = Product::new(mem::take(&mut self.members).into_iter().map(|m| m.domain).collect());
        // Last to first, so that `affine` is ready for the parities that earlier members hand over.
        for index in (0..self.members.len()).rev() {
            self.load_member(index, formula, cx);
        }
        let heard = |&var: &Var| self.listening_to(var) != Members::default();
        (0..formula.num_vars()).map(Var::new).filter(heard).collect()
    }

    #[inline]
    fn meet(&mut self, fact: Fact) {
        let is_known = |lit: Lit| lit.var().index() < self.listeners.len();
        match fact {
            Fact::Literal(lit) if is_known(lit) => match self.literals.value(lit) {
                Some(value) => self.bottom |= !value,
                None => {
                    self.literals.assign(lit);
                    self.tell(self.listeners[lit.var().index()], fact);
                }
            },
            Fact::Equivalence(a, b) if is_known(a) && is_known(b) => {
                let (class_a, class_b) = (self.classes.find(a), self.classes.find(b));
                if class_a == !class_b {
                    self.contradiction = Some(a);
                } else if class_a != class_b {
                    self.classes.merge(class_a, class_b);
                    self.tell(self.listening_to(a.var()).and(self.listening_to(b.var())), fact);
                }
            }
            Fact::Bottom => self.bottom = true,
            _ => {}
        }
    }

    fn reduce(&mut self, cx: &mut Context) {
        while !self.bottom {
            if let Some(lit) = self.contradiction.take() {
                // Bottom is reported as both literals, because each of them follows by unit
                // propagation: either value of `lit` propagates to the other.
                self.pass_on(Fact::Literal(lit), None, cx);
                self.pass_on(Fact::Literal(!lit), None, cx);
            } else if let Some(index) = self.unreduced.next() {
                self.call(index, cx, |product, cx| product.members[index].domain.reduce(cx));
            } else {
                break;
            }
        }
    }

    #[inline]
    fn open(&mut self) {
        self.literals.open();
        self.classes.open();
        self.origins.open();
        self.each_branching(|domain| domain.open());
    }

    #[inline]
    fn rewind(&mut self, then: Rewind) {
        self.literals.rewind(then);
        self.classes.rewind(then);
        self.origins.rewind(Rewind::Drop, |_| {});
        self.each_branching(|domain| domain.rewind(then));
        (self.unreduced, self.contradiction, self.bottom) = (Members::default(), None, false);
    }

    fn replay(&mut self) {
        let (literals, merges) =
            (self.literals.trail().changes().len(), self.classes.merges().changes().len());
        self.literals.replay();
        self.classes.replay();
        self.each_branching(|domain| domain.replay());
        // At the root, the members that took no part in the branch must catch up.
        let absent = Members(self.awake().0 & !self.inline.0);
        if absent != Members::default() {
            for at in literals..self.literals.trail().changes().len() {
                let lit = self.literals.trail().changes()[at];
                self.tell(absent.and(self.listening_to(lit.var())), Fact::Literal(lit));
            }
            for at in merges..self.classes.merges().changes().len() {
                let (a, b) = self.classes.merges().changes()[at];
                let listeners = self.listening_to(a.var()).and(self.listening_to(b.var()));
                self.tell(absent.and(listeners), Fact::Equivalence(a, b));
            }
        }
    }

    fn discard(&mut self) {
        self.literals.discard();
        self.classes.discard();
        self.each_branching(|domain| domain.discard());
    }

    fn join(&mut self, split: Lit, cx: &mut Context) {
        for _ in 0..2 {
            self.literals.discard();
            self.classes.discard();
        }
        // Every member joins in the parent as it was, before any hears what the others kept.
        let mut ends = [0; Product::CAPACITY];
        let known = cx.out.facts.len();
        for index in self.branching() {
            self.charge(index, cx, |product, cx| product.members[index].domain.join(split, cx));
            self.unreduced.set(index, true);
            ends[index] = cx.out.facts.len() - known;
        }
        let mut inbox = mem::take(&mut self.inbox);
        inbox.extend(cx.out.facts.drain(known..));
        let mut start = 0;
        for index in self.branching() {
            let before = cx.out.facts.len();
            for &(fact, tag) in &inbox[start..ends[index]] {
                self.pass_on(fact, Some((index as u8, tag)), cx);
            }
            self.members[index].usage.joined += (cx.out.facts.len() - before) as u64;
            start = ends[index];
        }
        inbox.clear();
        self.inbox = inbox;
    }

    fn refine(&mut self, ticks: u64, cx: &mut Context) -> bool {
        for index in self.loaded {
            for pass in 0..self.members[index].passes().len() {
                self.run_pass(index, pass, ticks, cx);
                // The next pass may rest on what this one has reported, which is not logged yet.
                if !cx.out.facts.is_empty() {
                    return true;
                }
            }
        }
        (0..self.members.len()).any(|index| {
            (0..self.members[index].passes().len())
                .any(|pass| self.forecast(index, pass) != Forecast::Idle)
        })
    }

    fn explain(&mut self, fact: Fact, tag: Tag, premises: &mut Vec<Lit>) -> bool {
        let Some((index, tag)) = self.origins.changes()[tag as usize] else { return false };
        let member = &mut self.members[usize::from(index)];
        member.usage.explained += 1;
        member.domain.explain(fact, tag, premises)
    }

    fn certifies(&self) -> bool {
        self.members.iter().all(|member| member.domain.certifies())
    }

    fn justify(&mut self, fact: Fact, tag: Tag, clause: &[Lit], proof: &mut dyn Proof) {
        if let Some((index, tag)) = self.origins.changes()[tag as usize] {
            self.members[usize::from(index)].domain.justify(fact, tag, clause, proof);
        }
    }
}
