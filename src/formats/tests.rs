use std::io;

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::Var;

const CLEAN: &str = "p cnf 3 3\n1 2 3 0\n-1 0\n-2 0\n";

/// [`CLEAN`], with its first two lines and its last two compressed apart.
const ARCHIVES: [&[u8]; 4] = [
    include_bytes!("../../tests/inputs/archives/two-members.cnf.gz"),
    include_bytes!("../../tests/inputs/archives/two-members.cnf.xz"),
    include_bytes!("../../tests/inputs/archives/two-members.cnf.bz2"),
    include_bytes!("../../tests/inputs/archives/two-members.cnf.zst"),
];

/// Every input of `source`: one for each query, and the last.
fn read_all(source: impl Read, rules: Rules) -> Result<Vec<Input>, Diagnostic> {
    let mut parser = open(source, rules, None)?;
    let mut inputs = vec![parser.read()?];
    while inputs.last().is_some_and(|input| input.query.is_some()) {
        inputs.push(parser.read()?);
    }
    Ok(inputs)
}

/// The last input of `source`, which is all of it unless there are queries.
fn read(source: impl Read, rules: Rules) -> Result<Input, Diagnostic> {
    Ok(read_all(source, rules)?.pop().unwrap())
}

fn lenient(bytes: impl AsRef<[u8]>) -> Result<Input, Diagnostic> {
    read(bytes.as_ref(), Rules::Lenient)
}

fn lits(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().copied().map(Lit::from_dimacs).collect()
}

/// Yields one byte for each call, as a slow pipe may. That also shuts out the scanner's fast path.
struct Trickle<'a>(&'a [u8]);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = buffer.len().min(1);
        self.0.read(&mut buffer[..count])
    }
}

#[test]
fn ordinary_spellings_give_the_clean_formula() {
    let utf16 = |unit: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(unit).collect();
    let long = format!("\u{feff}c {}\n{CLEAN}", "å𝔘".repeat(30_000));
    let spellings: [Vec<u8>; 9] = [
        CLEAN.replace('\n', "\r").into(),
        format!("{CLEAN}\x1a").into(),
        "P CNF 3 3 c size\n+1 02 3 0 c first\n-1 0 -2\n0".into(),
        "c---\n  p cnf 3 3\n1 2\ncomment 7 0\n3 0 -1 0 -2 0\n".into(),
        utf16(u16::to_le_bytes, CLEAN),
        utf16(u16::to_be_bytes, CLEAN),
        utf16(u16::to_le_bytes, &long),
        utf16(u16::to_be_bytes, &long),
        long.clone().into(),
    ];
    for (index, spelling) in spellings.iter().enumerate() {
        assert_eq!(lenient(spelling), lenient(CLEAN), "spelling {index}");
    }
}

#[test]
fn xor_and_cardinality_lines_become_constraints() {
    let mut expected = Formula::new();
    expected.add_xor(&lits(&[1, -2]));
    expected.add_xor(&lits(&[-1, 3]));
    expected.add_at_least(2, &lits(&[1, 2, -3]));
    expected.add_at_least(0, &lits(&[1]));
    expected.add_clause(&lits(&[2]));
    let input = lenient("p knf 3 5\nx1 -2 0\nx -1 3 0\nk 2 1 2 -3 0\nk 0 1 0\n2 0\n").unwrap();
    assert_eq!((input.formula, input.warnings), (expected, vec![]));
}

#[test]
fn a_header_may_count_xor_lines_or_not() {
    for count in [1, 2] {
        assert_eq!(lenient(format!("p cnf 2 {count}\n1 0\nx1 2 0\n")).unwrap().warnings, []);
    }
}

#[test]
fn a_query_comes_with_the_clauses_since_the_last() {
    let text = "p inccnf\n1 2 0\na -1 5 0\n-2 0\n3 0\na 0\n";
    let inputs = read_all(text.as_bytes(), Rules::Lenient).unwrap();
    let parts = inputs.iter().map(|input| (input.formula.clauses().len(), input.query.clone()));
    assert!(parts.eq([(1, Some(lits(&[-1, 5]))), (2, Some(vec![])), (0, None)]));
    assert_eq!(inputs[0].formula.num_vars(), 5);
    assert!(Dimacs::read(text.as_bytes()).is_err());
}

#[test]
fn a_reading_that_is_in_doubt_gets_a_warning() {
    let warnings = |text| lenient(text).unwrap().warnings;
    assert!(warnings("7 1 0\n7 -1 0\n")[0].cause().contains("if this is WCNF"));
    assert!(!warnings("7 1 0\n-7 -1 0\n")[0].cause().contains("WCNF"));
    assert_eq!(warnings("p inccnf\n1 2\n-1 0\na 0\n")[0].line(), Some(2));
    assert_eq!(warnings("p inccnf\n1 2\n0\na 0\n"), []);
}

#[test]
fn the_limit_itself_is_allowed() {
    let input = lenient(format!("p cnf {0} 1\n-{0} 0\n", Var::LIMIT)).unwrap();
    assert_eq!((input.formula.num_vars(), input.warnings), (Var::LIMIT, vec![]));
}

#[test]
fn errors_name_the_line_and_the_cause() {
    for (text, line, cause) in [
        ("61 132\n-2 -3 0\n", 1, "header that lost"),
        ("p cnf 3 9\n1 0\n1 2\n3 0\n", 3, "missing 0"),
        ("p cnf 3 2\r\n1 0\r\n1 2\r\nx 3 0\r\n", 3, "missing 0"),
        ("p cnf 3 5\n1 0\n2 3", 3, "cut short"),
        ("p inccnf\n1 0\na 2", 3, "missing 0"),
        ("p cnf 1 1\n67108865 0\n1 0\n1 0\n", 2, "limit of 67108864"),
        ("p cnf 67108865 1\n", 1, "limit of 67108864"),
        ("p cnf 1 1\n-2147483648 0\n", 2, "limit"),
        ("p cnf 1 1\n1 -0\n", 2, "'-0'"),
        ("p cnf 2 1\n1 cat 2 0\n", 2, "'cat'"),
        ("p cnf 2 1\n1-2 0\n", 2, "'1-2'"),
        ("p cnf 2 1\n1.0 0\n", 2, "'1.0'"),
        ("p cnf 2 1\n\u{2212}1 0\n", 2, "minus sign"),
        ("p cnf 2 1\n1\u{a0}2 0\n", 2, "no-break space"),
        ("p cnf 2 1\nk 1 1 2 0\n", 2, "p knf"),
        ("p knf 2 1\nk -1 1 2 0\n", 2, "bound"),
        ("p cnf 1 2\n1 0\n% note\n-1 0\n", 3, "'%'"),
        ("p cnf 1 1\n1 0\np cnf 1 1\n", 3, "second header"),
        ("1 0\np cnf 1 1\n", 2, "before the clauses"),
        ("p cnf 2 2 10\n", 1, "'10'"),
        ("p cnf 2\n1 0\n", 1, "number of clauses"),
        ("h 1 2 0\n3 -1 0\n", 1, "WCNF"),
        ("aag 1 1 0 1 0\n", 1, "AIGER"),
        ("p knf 3 1\ng 1 -3 1 2 0\n", 2, "guarded"),
        ("p cnf 2 1\na 1 0\n", 2, "QDIMACS"),
    ] {
        let error = lenient(text).expect_err(text);
        assert_eq!(error.line(), Some(line), "{text:?}: {error}");
        assert!(error.cause().contains(cause), "{text:?}: {error}");
    }
}

#[test]
fn the_strict_rules_refuse_what_is_otherwise_read() {
    assert_eq!(read(format!("c note\n{CLEAN}").as_bytes(), Rules::Strict), lenient(CLEAN));
    for text in [
        "\u{feff}p cnf 1 1\n1 0\n",
        "p cnf 1 1\nc note\n1 0\n",
        "p cnf 2 1\n1\n2 0\n",
        "p cnf 1 1\n1 -1 0\n",
        "p cnf 1 1\n+1 0\n",
        "p cnf 1 1\n1 0\n%\n0\n",
        "p cnf 1 1\nx1 0\n",
        "p knf 1 1\n1 0\n",
    ] {
        assert!(lenient(text).is_ok(), "{text:?}");
        assert!(read(text.as_bytes(), Rules::Strict).is_err(), "{text:?}");
    }
}

#[test]
fn endless_junk_is_refused_at_once() {
    for byte in [0, b'7', b'z'] {
        assert_eq!(read(io::repeat(byte), Rules::Lenient).unwrap_err().line(), Some(1));
    }
}

#[test]
fn every_member_of_an_archive_is_read() {
    for archive in ARCHIVES {
        assert_eq!(lenient(archive), lenient(CLEAN));
        assert_eq!(read(Trickle(archive), Rules::Lenient), lenient(CLEAN));
    }
}

#[test]
fn an_archive_cut_off_inside_a_member_is_an_error() {
    for (index, archive) in ARCHIVES.iter().enumerate() {
        let accepted: Vec<Input> =
            (0..archive.len()).filter_map(|length| lenient(&archive[..length]).ok()).collect();
        // The one cut that leaves a sound archive is between the members.
        assert_eq!(accepted, [lenient("p cnf 3 3\n1 2 3 0\n").unwrap()], "archive {index}");
    }
}

#[test]
fn a_flipped_bit_in_an_archive_never_gives_another_formula() {
    for archive in ARCHIVES {
        for bit in 0..archive.len() * 8 {
            let mut damaged = archive.to_vec();
            damaged[bit / 8] ^= 1 << (bit % 8);
            if let Ok(input) = lenient(damaged) {
                assert_eq!(Ok(input), lenient(CLEAN), "bit {bit}");
            }
        }
    }
}

#[test]
fn numbers_of_every_length_survive_any_layout() {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut formula = Formula::new();
    formula.declare_vars(Var::LIMIT);
    let mut text = format!("p cnf {} 20000\n", Var::LIMIT);
    for _ in 0..20_000 {
        let clause: Vec<Lit> = (0..rng.random_range(0..6))
            .map(|_| {
                let index = rng.random_range(0..Var::LIMIT) >> rng.random_range(0..26);
                Var::new(index).lit(rng.random())
            })
            .collect();
        formula.add_clause(&clause);
        for number in clause.iter().map(|lit| lit.to_dimacs()).chain([0]) {
            text += &number.to_string();
            text +=
                [" ", " ", " ", "  ", "\t", "\n", "\r\n", "\nc 1 0\n"].choose(&mut rng).unwrap();
        }
    }
    let input = lenient(text).unwrap();
    assert!(input.formula == formula && input.warnings.is_empty());
}

/// Set `STALSAT_FUZZ_ROUNDS` for a longer run.
#[test]
fn mutated_files_never_panic_and_read_the_same_in_any_chunks() {
    let seeds = [
        "c x\np cnf 12345678 4\n1 -22 333 0\n-4444 55555 0\nx-666666 7777777 0\n-12345678 0\n%\n0\n",
        "p knf 4 3\r\nk 2 1 -2 3 4 0\r\n1 2\r\n3 0\r\nx 1 4 0\r\n",
        "p inccnf\nc ind 1 2 0\n1 2 3 0\na 1 -2 0\n-1 -3 0\na 0\n",
        "p cnf 30 3\n10 20 30 0\n-10 0\n-20 0\n",
    ];
    let pieces = ["0", "-", " ", "\n", "\r", "c", "p cnf ", "x", "k ", "a ", "%", "99999999", "\0"];
    let rounds = std::env::var("STALSAT_FUZZ_ROUNDS").map_or(20_000, |text| text.parse().unwrap());
    let mut rng = ChaCha8Rng::seed_from_u64(2);
    let mut accepted = 0;
    for _ in 0..rounds {
        let mut bytes = match rng.random_ratio(1, 20) {
            true => ARCHIVES.choose(&mut rng).unwrap().to_vec(),
            false => seeds.choose(&mut rng).unwrap().as_bytes().to_vec(),
        };
        for _ in 0..rng.random_range(1..4) {
            let start = rng.random_range(0..=bytes.len());
            let end = bytes.len().min(start + [0, 0, 1, 1, 4, 100].choose(&mut rng).unwrap());
            let piece = match rng.random_range(0..4) {
                0 => vec![],
                1 => vec![rng.random()],
                _ => pieces.choose(&mut rng).unwrap().as_bytes().to_vec(),
            };
            bytes.splice(start..end, piece);
        }
        let whole = read_all(&bytes[..], Rules::Lenient);
        let trickled = read_all(Trickle(&bytes), Rules::Lenient);
        let shown = bytes.escape_ascii();
        assert_eq!(whole.as_ref().ok(), trickled.as_ref().ok(), "{shown}");
        if let Ok(strict) = read(&bytes[..], Rules::Strict) {
            assert!(strict.warnings.is_empty() && Ok(vec![strict]) == whole, "{shown}");
        }
        match whole {
            Ok(_) => accepted += 1,
            Err(error) => assert!(!error.cause().contains(['\n', '\r']), "{shown}"),
        }
    }
    assert!(accepted > rounds / 10, "the mutations are too coarse to get past the header");
}
