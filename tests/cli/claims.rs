//! `prove`, `equiv` and `check`.

use std::io::Write;

use crate::support::{Folder, Run};

const DISTRIBUTION: &str = include_str!("../../examples/formulas/distribution.txt");

/// Exclusive or, as `(a | b) & !(a & b)` and as `a & !b | !a & b`.
const XOR: &str = "aag 5 2 0 1 3\n2\n4\n10\n6 3 5\n8 2 4\n10 7 9\ni0 a\ni1 b\no0 sum\n";
const OTHER_XOR: &str = "aag 5 2 0 1 3\n2\n4\n11\n6 2 5\n8 3 4\n10 7 9\n";

/// The exit code, and the words of the `s` line that closes the output.
fn ending(run: &Run) -> (i32, &str) {
    (run.code, run.out.lines().last().and_then(|line| line.strip_prefix("s ")).expect(&run.err))
}

#[test]
fn a_valid_formula_gets_its_depth_and_a_proof_that_checks() {
    let folder = Folder::with("");
    let run = folder.pipe("prove - --cnf f.cnf --proof f.drat", DISTRIBUTION.as_bytes());
    assert_eq!(ending(&run), (20, "VALID"));
    assert!(run.says("valid, at depth 1"), "{run:?}");
    let run = folder.run("check f.cnf --proof f.drat --every-step");
    assert_eq!(ending(&run), (0, "VERIFIED"));

    assert!(folder.pipe("prove -", b"p -> q -> p").says("valid, at depth 0"));
    let run = folder.pipe("prove - --max-depth 0", DISTRIBUTION.as_bytes());
    assert_eq!(ending(&run), (0, "UNKNOWN"));
}

#[test]
fn a_counter_example_is_given_by_name() {
    let run = Folder::with("").pipe("prove -q -", b"(rain -> wet) -> (wet -> rain)");
    assert_eq!((run.code, &*run.out), (10, "s INVALID\nv rain = false\nv wet = true\n"));
}

#[test]
fn a_syntax_error_names_line_and_column_and_nothing_is_written() {
    let folder = Folder::with("kept");
    folder.pipe("prove - --cnf f.cnf", b"a &\n(b | )").assert_refused(1, &["<stdin>:2:6: "]);
    folder.run("prove f.cnf --cnf f.cnf").assert_refused(2, &["overwrite"]);
    assert_eq!(folder.read("f.cnf"), "kept");
}

#[test]
fn equivalent_circuits_get_a_proof_and_a_changed_gate_is_found() {
    let folder = Folder::with("");
    folder.write("a.aag", XOR);
    let run = folder.pipe("equiv a.aag - --cnf f.cnf --proof f.drat", OTHER_XOR.as_bytes());
    assert_eq!(ending(&run), (20, "EQUIVALENT"));
    assert_eq!(folder.run("check f.cnf --proof f.drat").code, 0);

    let run = folder.pipe("equiv a.aag -", OTHER_XOR.replace("8 3 4", "8 1 4").as_bytes());
    assert!(run.code == 10 && run.says("these outputs differ: sum"), "{run:?}");
    assert!(run.out.ends_with("s DIFFERENT\nv a = true\nv b = true\n"), "{run:?}");

    let run = folder.pipe("equiv a.aag -", b"aag 1 1 0 1 0\n2\n2\n");
    run.assert_refused(1, &["1 inputs and the other 2"]);
}

#[test]
fn check_reads_compressed_proofs_and_names_the_line_that_fails() {
    let folder = Folder::with("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    let mut gzip = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    gzip.write_all(b"1 0\n0\n").unwrap();
    let packed = gzip.finish().unwrap();
    assert_eq!(folder.pipe("check f.cnf --proof -", &packed).code, 0);
    for (option, answer, cause) in [
        ("--proof", &packed[..packed.len() - 4], "cut off"),
        ("--proof", b"d 1 2 0\n1 0\n0\n", "<stdin>:2: lemma `1 0`"),
        ("--model", b"s SATISFIABLE\nv 1 2 0\n", "clause 4"),
    ] {
        let run = folder.pipe(&format!("check f.cnf {option} -"), answer);
        assert_eq!(ending(&run), (1, "NOT VERIFIED"));
        assert!(run.err.contains(cause), "{run:?}");
    }
}
