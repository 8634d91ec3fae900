//! AIGER, the pairing of ports and the miter, against simulation.

use rand::seq::SliceRandom;

use super::*;

/// A circuit on four inputs with two outputs, of which the last `bad_states` are properties.
#[derive(Clone)]
pub(super) struct Sketch {
    gates: Vec<[u32; 2]>,
    drivers: [u32; 2],
    bad_states: usize,
    input_names: [&'static [u8]; 4],
    output_names: [&'static [u8]; 2],
}

impl Sketch {
    pub fn random(rng: &mut ChaCha8Rng) -> Sketch {
        let gates: Vec<_> = (0..rng.random_range(0..8))
            .map(|gate| {
                let left = rng.random_range(0..10 + 2 * gate);
                [left, rng.random_range(0..=left)]
            })
            .collect();
        Sketch {
            drivers: [(); 2].map(|()| rng.random_range(0..10 + 2 * gates.len() as u32)),
            bad_states: rng.random_range(0..=2),
            input_names: [b"a", b"b", b"c", b"d"],
            output_names: [b"x", b"y"],
            gates,
        }
    }

    fn simulate(&self, inputs: [u16; 4]) -> [u16; 2] {
        let value =
            |nodes: &[u16], signal: u32| nodes[signal as usize / 2] ^ [0, !0][signal as usize & 1];
        let mut nodes = [&[0][..], &inputs].concat();
        for &[left, right] in &self.gates {
            nodes.push(value(&nodes, left) & value(&nodes, right));
        }
        self.drivers.map(|signal| value(&nodes, signal))
    }

    /// The circuit as ASCII, with its gates out of order, and as binary.
    pub fn files(&self, rng: &mut ChaCha8Rng) -> [Vec<u8>; 2] {
        let (size, plain, [x, y]) = (self.gates.len(), 2 - self.bad_states, self.drivers);
        let header = format!("{} 4 0 {plain} {size} {}\n", 4 + size, self.bad_states);
        let outputs = (0..plain).map(|n| format!("o{n} ")).chain((0..).map(|n| format!("b{n} ")));
        let ports = (0..4).map(|n| format!("i{n} ")).chain(outputs);
        let names = self.input_names.iter().chain(&self.output_names);
        let symbols: Vec<u8> = ports
            .zip(names)
            .flat_map(|(port, name)| [port.as_bytes(), name, b"\n"].concat())
            .collect();
        let gates = || self.gates.iter().zip((10..).step_by(2));
        let mut lines: Vec<String> = gates().map(|([y, z], x)| format!("{x} {y} {z}\n")).collect();
        lines.shuffle(rng);
        let deltas: String =
            gates().flat_map(|([y, z], x)| [x - y, y - z]).flat_map(char::from_u32).collect();
        let ascii = format!("aag {header}2\n4\n6\n8\n{x}\n{y}\n{}", lines.concat());
        let binary = format!("aig {header}{x}\n{y}\n{deltas}");
        [
            [ascii.as_bytes(), &symbols, b"c\nnote"].concat(),
            [binary.as_bytes(), &symbols, b"cn\0\xff"].concat(),
        ]
    }
}

/// Names that differ only in what a careless reader loses.
const ODD_NAMES: [&[u8]; 12] = [
    b"a b",
    b"a  b",
    b"a\tb",
    b"a b ",
    b" a b",
    b"A B",
    b"a\rb",
    b"c",
    b"i0",
    b"\xe4",
    b"\xf6",
    b"a\xc2\xa0b",
];

#[test]
fn a_miter_is_satisfied_by_exactly_the_inputs_on_which_the_circuits_differ() {
    let rng = &mut ChaCha8Rng::seed_from_u64(1);
    for round in 0..1000 {
        let (mut first, mut second) = (Sketch::random(rng), Sketch::random(rng));
        let (mut names, mut inputs, mut outputs) = (ODD_NAMES, [0, 1, 2, 3], [0, 1]);
        names.shuffle(rng);
        inputs.shuffle(rng);
        outputs.shuffle(rng);
        (first.input_names, second.input_names) =
            ([0, 1, 2, 3].map(|n| names[n]), inputs.map(|n| names[n]));
        (first.output_names, second.output_names) =
            ([0, 1].map(|n| names[n]), outputs.map(|n| names[n]));
        // One input and one output may have another name in the second circuit, or none.
        let odd = [None, Some(&b"other"[..]), Some(b"")][round % 3];
        if let Some(odd) = odd {
            second.input_names[rng.random_range(0..4)] = odd;
            second.output_names[rng.random_range(0..2)] = odd;
        }

        let ours = first.simulate(COLUMNS);
        let agreement =
            |[x, y]: [usize; 2], theirs: [u16; 2]| !(ours[x] ^ theirs[0] | ours[y] ^ theirs[1]);
        let by_name = agreement(outputs, second.simulate(inputs.map(|n| COLUMNS[n])));
        let by_position = agreement([0, 1], second.simulate(COLUMNS));
        let [firsts, seconds] = [first, second]
            .map(|sketch| sketch.files(rng).map(|file| Circuit::parse(&file).unwrap()));
        for (a, b) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            for (pairing, expected) in [(Pairing::Name, by_name), (Pairing::Position, by_position)]
            {
                let mut miter = Miter::new(&firsts[a], &seconds[b], pairing).unwrap();
                for (input, name) in miter.claim.inputs.iter_mut().zip("abcd".chars()) {
                    input.0 = name.into();
                }
                assert_eq!(table(&miter.claim), expected, "round {round} by {pairing:?}");
                let guesses = usize::from(odd.is_some() && pairing == Pairing::Name);
                assert_eq!([miter.inputs.guesses.len(), miter.outputs.guesses.len()], [guesses; 2]);
            }
        }
    }
}

/// A circuit with an input for each word, and an output that passes it on under the same name. `-`
/// stands for no name, and an input in parentheses has no output.
fn wires(words: &str) -> Circuit {
    let (mut inputs, mut outputs, mut symbols) = (String::new(), Vec::new(), String::new());
    for (port, word) in words.split(' ').enumerate() {
        let name = word.trim_matches(['(', ')', '-']);
        inputs += &format!("{}\n", 2 * port + 2);
        symbols += &format!("i{port} {name}\n");
        if !word.starts_with('(') {
            symbols += &format!("o{} {name}\n", outputs.len());
            outputs.push(format!("{}\n", 2 * port + 2));
        }
    }
    let count = inputs.lines().count();
    let header = format!("aag {count} {count} 0 {} 0\n", outputs.len());
    Circuit::parse((header + &inputs + &outputs.concat() + &symbols).as_bytes()).unwrap()
}

#[test]
fn names_pair_ports_and_whatever_they_leave_open_is_a_guess() {
    for (first, second, partners, guesses) in [
        ("a b c", "c a b", &[1, 2, 0][..], ""),
        ("- -", "- -", &[0, 1], ""),
        ("a - b", "b - a", &[2, 1, 0], ""),
        ("a b", "- -", &[0, 1], "a b"),
        ("a b", "c d", &[0, 1], "a b"),
        ("a b clk", "b a clock", &[1, 0, 2], "clk"),
        ("a b clk", "clock b a", &[2, 1, 0], "clk"),
        ("a b p q", "b a r s", &[1, 0, 2, 3], "p q"),
        ("a -", "- a", &[1, 0], "i1"),
        ("a a b", "a a b", &[0, 1, 2], "a a"),
        ("x[0] x[1]", "X_1 X_0", &[1, 0], "x[0] x[1]"),
        ("a b", "(u) b a", &[2, 1], ""),
    ] {
        let miter = Miter::new(&wires(first), &wires(second), Pairing::Name).unwrap();
        let found: Vec<usize> = miter.inputs.partners.iter().map(|pair| pair[1]).collect();
        let guessed: Vec<&str> = miter.inputs.guesses.iter().map(|pair| &*pair[0]).collect();
        assert_eq!((&*found, &*guessed.join(" ")), (partners, guesses), "{first} with {second}");
        assert_eq!(miter.outputs.guesses.len(), guessed.len(), "{first} with {second}");
        assert!(!refutes(&miter.claim, |name| name == "a"), "{first} with {second}");
    }
}

#[test]
fn ports_that_neither_names_nor_positions_pair_are_refused_by_name() {
    for (first, second, kind, unpaired) in [
        ("a p q", "r s a", "input", ["p q", "r s"]),
        ("a - -", "- - a", "input", ["i2", "i0"]),
        ("a a b", "b a a", "input", ["a a", "a a"]),
        ("a a p", "q a a", "input", ["a a p", "q a a"]),
        ("a a", "a b", "input", ["a a", "a b"]),
        ("a b", "b c a", "input", ["", "c"]),
        ("- -", "- - (-)", "input", ["", "i2"]),
        ("a (b)", "a b", "output", ["", "b"]),
    ] {
        let Err(mismatch) = Miter::new(&wires(first), &wires(second), Pairing::Name) else {
            panic!("{first} was paired with {second}");
        };
        let labels = mismatch.unpaired.map(|labels| labels.join(" "));
        assert_eq!((mismatch.kind, labels), (kind, unpaired.map(String::from)));
    }
}

#[test]
fn ascii_aiger_is_read_as_editors_save_it() {
    let clean = Circuit::parse(b"aag 3 2 0 1 1\n2\n4\n6\n6 2 4\ni0 a b\no0 y\n").unwrap();
    for file in [
        "aag 3 2 0 1 1\r\n2\r\n4\r\n6\r\n6 2 4\r\ni0 a b\r\n\r\no0 y",
        "\naag  3 2 0 1 1 \r2\r\r4\r6\r6\t2 4\r i0\ta b\ro0 y\rc\r",
    ] {
        assert_eq!(Circuit::parse(file.as_bytes()).unwrap(), clean);
    }
}

#[test]
fn bad_circuits_are_refused_with_their_cause() {
    for (file, cause) in [
        ("p cnf 1 1\n", "not AIGER"),
        ("aag 1 1 0\n", "the header needs"),
        ("aag 1 0 1 0 0\n2 3\n", "has latches"),
        ("aag 1 1 0 0 0 1 1\n2\n2\n3\n", "has invariant constraints"),
        ("aig 1 1 0 0 0 0 0 1\n1\n2\n", "has justice properties"),
        ("aag 1 1 0 0 0 0 0 0 1\n2\n2\n", "has fairness constraints"),
        ("aig 2000000000 2000000000 0 0 0\n", "limit"),
        ("aag 1 0 0 9999999 0\n", "cut off"),
        ("aig 1 1 0 1 0\n2\ni0 cloc", "cut off"),
        ("aag 3 1 0 1 2\n2\n4\n4 2 6\n6 2 4\n", "cycle"),
        ("aag 3 1 0 1 1\n2\n4\n4 2 6\n", "not defined"),
        ("aig 3 1 0 1 0\n6\n", "not defined"),
        ("aig 2 1 0 1 1\n4\n\0\x02", "reads itself"),
        ("aig 1 1 0 1 0\r\n2\r\n", "line ends"),
        ("aag 1 1 0 1 0\n\n2\n\nx\n", "line 5"),
        ("aag 1 1 0 1 0\n2\n2\n\ni0 a\ni0 b\n", "line 6: `i0` has two names"),
        ("aag 1 1 0 1 0\n2\n2\nb0 a\n", "line 4: `b0` is not a port"),
        ("aig 1 1 0 1 0\n2\njunk\ni0 a\n", "`junk` starts neither"),
    ] {
        let message = Circuit::parse(file.as_bytes()).unwrap_err().to_string();
        assert!(message.contains(cause), "{file:?}: {message}");
    }
}
