mod circuits;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::syntax::MAX_NESTING;
use super::*;
use circuits::Sketch;

/// Whether the inputs' values are a counter-example. Each variable is defined from earlier ones,
/// so one pass over the clauses gives it its value.
fn refutes(claim: &Claim, value_of: impl Fn(&str) -> bool) -> bool {
    let mut values = vec![None; claim.negation.num_vars()];
    for (name, lit) in &claim.inputs {
        values[lit.var().index()] = Some(value_of(name));
    }
    for clause in claim.negation.clauses() {
        let is_false = |lit: &&Lit| values[lit.var().index()] == Some(!lit.is_positive());
        if let [lit] = clause.iter().filter(|lit| !is_false(lit)).collect::<Vec<_>>()[..] {
            values[lit.var().index()] = Some(lit.is_positive());
        }
    }
    claim.negation.is_satisfied_by(|lit| values[lit.var().index()].unwrap() == lit.is_positive())
}

/// The truth table of a claim about `a`, `b`, `c` and `d`.
fn table(claim: &Claim) -> u16 {
    let holds = |row: &u16| !refutes(claim, |name| row >> (name.as_bytes()[0] - b'a') & 1 == 1);
    (0..16).filter(holds).map(|row| 1 << row).sum()
}

const COLUMNS: [u16; 4] = [0xaaaa, 0xcccc, 0xf0f0, 0xff00];

/// A formula with only the parentheses that it needs to bind as tightly as `level`, and its table.
fn random_formula(rng: &mut ChaCha8Rng, depth: u32, level: usize) -> (String, u16) {
    if depth == 0 || rng.random_bool(0.1) {
        let [a, b, c, d] = COLUMNS;
        let atoms = [("a", a), ("b_1", b), ("c'", c), ("d[0]", d), ("TRUE", !0), ("0", 0)];
        let (text, table) = atoms[rng.random_range(0..22) % atoms.len()];
        return (text.to_owned(), table);
    }
    let own = rng.random_range(0..6);
    let (right, z) = random_formula(rng, depth - 1, own);
    let (left, y) = random_formula(rng, depth - 1, own + usize::from(own == 1));
    let (spellings, table): (&[&str], _) = match own {
        0 => (&["<->", "<=>", "↔", " iff "], !(y ^ z)),
        1 => (&["->", "=>", "→", " implies "], !y | z),
        2 => (&["|", "||", "\\/", "∨", " OR "], y | z),
        3 => (&["^", "⊕", " xor # why\r\n"], y ^ z),
        4 => (&["&", "&&", "/\\", "∧", "\tand\n"], y & z),
        _ => (&["!", "~", "¬", " not "], !z),
    };
    let left = if own == 5 { "" } else { &left };
    let text = format!("{left}{}{right}", spellings.choose(rng).unwrap());
    (if own < level { format!("({text})") } else { text }, table)
}

#[test]
fn triplets_have_the_truth_table_of_their_formula() {
    let rng = &mut ChaCha8Rng::seed_from_u64(0);
    for round in 0..2000 {
        let (text, expected) = random_formula(rng, round % 6, 0);
        assert_eq!(table(&parse(&text).unwrap()), expected, "{text}");
    }
}

#[test]
fn syntax_errors_point_at_the_column() {
    for (text, line, column, cause) in [
        ("a & & b", 1, 5, "found `&`"),
        ("¬a ∧ b c", 1, 8, "expected a connective, found `c`"),
        ("a &\r\n  (b | c # note", 2, 3, "not closed"),
        ("a\r)", 2, 1, "closes nothing"),
        ("a ->  # and then?\n", 1, 5, "the end of the file"),
        ("a - b", 1, 3, "`-` is not a connective"),
        ("a | 2b", 1, 5, "digit"),
        ("a \u{fffd} b", 1, 3, "UTF-8"),
        ("", 1, 1, "the end of the file"),
    ] {
        let error = parse(text).unwrap_err();
        assert_eq!((error.line, error.column), (line, column), "{text}");
        assert!(error.cause.contains(cause), "{text}: {}", error.cause);
    }
}

#[test]
fn nesting_works_up_to_its_limit_and_is_refused_beyond() {
    let nested = |depth| format!("{}a{}", "!(b & ".repeat(depth), ")".repeat(depth));
    assert_eq!(table(&parse(&nested(MAX_NESTING)).unwrap()), COLUMNS[0] | !COLUMNS[1]);
    assert!(parse(&nested(MAX_NESTING + 1)).unwrap_err().cause.contains("limit of 100000"));
    assert!(parse(&("!a -> ".repeat(2 * MAX_NESTING) + "b")).is_ok());
}

fn mutate(mut bytes: Vec<u8>, rng: &mut ChaCha8Rng) -> Vec<u8> {
    let pieces = [" ", "\n", "\r", "0", "1", "7", "(", ")", "c", "é", "18446744073709551615"];
    for _ in 0..rng.random_range(1..4) {
        let at = rng.random_range(0..=bytes.len());
        let piece = match rng.random_range(0..4) {
            0 => vec![rng.random()],
            1 => Vec::new(),
            _ => pieces.choose(rng).unwrap().as_bytes().to_vec(),
        };
        let removed = *[0, 0, 1, 1, 1, 2, 1000].choose(rng).unwrap();
        bytes.splice(at..bytes.len().min(at + removed), piece);
    }
    bytes
}

#[test]
fn fuzzed_formulas_and_circuits_never_cause_a_panic() {
    let rng = &mut ChaCha8Rng::seed_from_u64(2);
    let (mut formulas, mut circuits) = (0, 0);
    for _ in 0..20_000 {
        let text = mutate(random_formula(rng, 3, 0).0.into(), rng);
        formulas += u32::from(parse(&String::from_utf8_lossy(&text)).is_ok());
        for file in Sketch::random(rng).files(rng) {
            if let Ok(circuit) = Circuit::parse(&mutate(file, rng)) {
                let miter = Miter::new(&circuit, &circuit, Pairing::Name).unwrap();
                assert!(!refutes(&miter.claim, |name| name.len() % 2 == 0));
                circuits += 1;
            }
        }
    }
    assert!(formulas > 1000 && circuits > 1000, "too few mutants parse: {formulas}, {circuits}");
}
