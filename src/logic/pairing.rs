//! Which input, or output, of one circuit stands for which of the other.
//!
//! A wrong pairing gives a wrong verdict, so every pair that the names do not settle is reported as
//! a guess, and the circuits are refused where names and positions leave several choices. The rules
//! apply in this order, each to the ports that are still unpaired:
//!
//! 1. A name that each circuit has once pairs its two ports.
//! 2. So does a name that is the same but for case, blanks and punctuation. That is a guess.
//! 3. If one port is left in each circuit, or those left hold the same positions in both, they pair
//!    in order, unless that separates two ports with such a name. That is a guess too, except for
//!    two ports that have the same position and no names.
//! 4. If no output depends on any port that is left, they stay without partners.

use rustc_hash::{FxHashMap, FxHashSet};

use super::aiger::Ports;

/// What pairs two ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Pairing {
    /// Their names, and their positions where the names leave it open.
    Name,
    /// Their positions alone.
    Position,
}

/// The pairs of inputs, or of outputs. Each array has an entry for each of the two circuits.
#[derive(Debug, Default)]
pub(crate) struct Pairs {
    /// The positions of the paired ports, in the order of the first circuit.
    pub partners: Vec<[usize; 2]>,
    /// How many pairs go by name. The others go by position.
    pub by_name: usize,
    /// The labels of the pairs that are guesses.
    pub guesses: Vec<[String; 2]>,
    /// The labels of the inputs that have no partner and need none.
    pub unused: [Vec<String>; 2],
}

/// Why there is no pairing. Each array has an entry for each of the two circuits.
#[derive(Debug)]
pub(crate) struct Mismatch {
    /// `input` or `output`.
    pub kind: &'static str,
    /// How many such ports there are.
    pub counts: [usize; 2],
    /// The labels of those that found no partner.
    pub unpaired: [Vec<String>; 2],
}

impl Pairs {
    /// Pairs `ports`. `is_used` takes 0 or 1 for the circuit, and a position.
    pub(super) fn new(
        kind: &'static str,
        ports: [&Ports; 2],
        pairing: Pairing,
        is_used: impl Fn(usize, usize) -> bool,
    ) -> Result<Pairs, Mismatch> {
        let counts = ports.map(Ports::len);
        let left = counts.map(|count| (0..count).collect());
        let mut matcher = Matcher { ports, left, pairs: Pairs::default() };
        match pairing {
            Pairing::Position => matcher.pair_in_order(|_| false),
            Pairing::Name => {
                matcher.pair_by(<[u8]>::to_vec, false);
                matcher.pair_by(simplified, true);
                if matcher.order_is_plausible() {
                    let is_named = |[a, b]: [usize; 2]| {
                        ports[0].names[a].is_some() || ports[1].names[b].is_some()
                    };
                    matcher.pair_in_order(|pair| pair[0] != pair[1] || is_named(pair));
                }
            }
        }
        let Matcher { left, mut pairs, .. } = matcher;
        let labels = |is_listed: &dyn Fn(usize) -> bool| {
            [0, 1].map(|side| {
                let listed = left[side].iter().filter(|&&port| is_listed(port));
                listed.map(|&port| ports[side].label(port)).collect()
            })
        };
        if (0..2).any(|side| left[side].iter().any(|&port| is_used(side, port))) {
            // The error leaves out a position at which both circuits have an unnamed port.
            let is_odd = |port| ports.iter().any(|ports| ports.names.get(port) != Some(&None));
            return Err(Mismatch { kind, counts, unpaired: labels(&is_odd) });
        }
        pairs.partners.sort_unstable();
        Ok(Pairs { unused: labels(&|_| true), ..pairs })
    }
}

struct Matcher<'a> {
    ports: [&'a Ports; 2],
    /// The positions of the ports that have no partner yet, in ascending order.
    left: [Vec<usize>; 2],
    pairs: Pairs,
}

/// Maps a name to the key by which it is compared. An empty key matches nothing.
type Key = fn(&[u8]) -> Vec<u8>;

/// The letters and digits of a name, in lower case.
fn simplified(name: &[u8]) -> Vec<u8> {
    let kept = name.iter().filter(|byte| byte.is_ascii_alphanumeric() || !byte.is_ascii());
    kept.map(u8::to_ascii_lowercase).collect()
}

impl Matcher<'_> {
    /// The key of each port that is left in one circuit.
    fn keys(&self, side: usize, key: Key) -> impl Iterator<Item = Vec<u8>> {
        let names = &self.ports[side].names;
        self.left[side].iter().map(move |&port| key(names[port].as_deref().unwrap_or_default()))
    }

    fn add(&mut self, pair: [usize; 2], is_guess: bool) {
        self.pairs.partners.push(pair);
        if is_guess {
            self.pairs.guesses.push([0, 1].map(|side| self.ports[side].label(pair[side])));
        }
    }

    /// Pairs the ports whose key occurs once in each circuit.
    fn pair_by(&mut self, key: Key, is_guess: bool) {
        let [ours, theirs] = [0, 1].map(|side| {
            let mut only = FxHashMap::default();
            for (key, &port) in self.keys(side, key).zip(&self.left[side]) {
                if !key.is_empty() {
                    only.entry(key).and_modify(|port| *port = None).or_insert(Some(port));
                }
            }
            only
        });
        let mut found: Vec<[usize; 2]> =
            ours.iter().filter_map(|(key, &port)| Some([port?, (*theirs.get(key)?)?])).collect();
        found.sort_unstable();
        for (side, left) in self.left.iter_mut().enumerate() {
            let paired: FxHashSet<usize> = found.iter().map(|pair| pair[side]).collect();
            left.retain(|port| !paired.contains(port));
        }
        self.pairs.by_name += found.len();
        found.into_iter().for_each(|pair| self.add(pair, is_guess));
    }

    /// Whether rule 3 applies.
    fn order_is_plausible(&self) -> bool {
        let [ours, theirs] = &self.left;
        let keeps_together = |key: Key| {
            let [our_keys, their_keys] =
                [0, 1].map(|side| self.keys(side, key).collect::<FxHashSet<_>>());
            let is_shared = |key: &Vec<u8>| {
                !key.is_empty() && our_keys.contains(key) && their_keys.contains(key)
            };
            let mut pairs = self.keys(0, key).zip(self.keys(1, key));
            pairs.all(|(a, b)| a == b || !is_shared(&a) && !is_shared(&b))
        };
        (ours == theirs || ours.len() == 1 && theirs.len() == 1)
            && keeps_together(<[u8]>::to_vec)
            && keeps_together(simplified)
    }

    /// Pairs the ports that are left in order, for as long as both circuits have some.
    fn pair_in_order(&mut self, is_guess: impl Fn([usize; 2]) -> bool) {
        let count = self.left[0].len().min(self.left[1].len());
        let [ours, theirs] =
            self.left.each_mut().map(|left| left.drain(..count).collect::<Vec<_>>());
        ours.into_iter().zip(theirs).for_each(|(a, b)| self.add([a, b], is_guess([a, b])));
    }
}
