//! `prove`, `equiv` and `check`.

use std::io::Write;

use stalsat_archive::{Format, Writer};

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

/// That `pigeons` cannot sit in `holes` with no two in one.
fn pigeonhole(pigeons: usize, holes: usize) -> String {
    let mut facts = Vec::new();
    for pigeon in 0..pigeons {
        let seats: Vec<String> = (0..holes).map(|hole| format!("p{pigeon}_{hole}")).collect();
        facts.push(format!("({})", seats.join(" | ")));
        for (hole, seat) in seats.iter().enumerate() {
            facts.extend((0..pigeon).map(|other| format!("!({seat} & p{other}_{hole})")));
        }
    }
    format!("!({})", facts.join(" & "))
}

#[test]
fn what_saturation_does_not_decide_quickly_goes_to_auto_and_gets_no_depth() {
    let folder = Folder::with("");
    for options in ["", "--threads 2", "--cnf f.cnf --proof f.drat"] {
        let run = folder.pipe(&format!("prove - {options}"), pigeonhole(7, 6).as_bytes());
        assert_eq!(ending(&run), (20, "VALID"));
        assert!(run.says("auto takes over") && run.says("valid, decided by"), "{run:?}");
        assert!(!run.says("depth"), "{run:?}");
    }
    assert_eq!(ending(&folder.run("check f.cnf --proof f.drat")), (0, "VERIFIED"));

    let run = folder.pipe("prove -", pigeonhole(5, 4).as_bytes());
    assert!(run.says("valid, at depth 3") && !run.says("auto"), "{run:?}");
}

#[test]
fn a_search_that_the_options_choose_is_not_handed_over() {
    let folder = Folder::with("");
    let run = folder.pipe("prove - --max-depth 2", pigeonhole(7, 6).as_bytes());
    assert!(run.says("depth limit") && !run.says("auto"), "{run:?}");
    for options in ["--strategy auto", "--strategy cdcl", "--domain cardinality"] {
        let run = folder.pipe(&format!("prove - {options}"), pigeonhole(7, 6).as_bytes());
        assert!(run.says("valid, at depth") && !run.says("auto"), "{options}: {run:?}");
    }
}

#[test]
fn an_option_that_saturation_cannot_take_leaves_the_formula_to_auto() {
    let folder = Folder::with("");
    for options in ["--conflict-limit 100000", "--passes gauss", "--passes lp,sweep"] {
        let run = folder.pipe(&format!("prove - {options}"), pigeonhole(5, 4).as_bytes());
        assert_eq!(ending(&run), (20, "VALID"), "{options}");
        assert!(run.says("valid, decided by") && !run.says("saturation"), "{options}: {run:?}");
    }
    let run = folder.pipe("prove - --conflict-limit 1 --passes none", pigeonhole(7, 6).as_bytes());
    assert_eq!(ending(&run), (0, "UNKNOWN"));
    let run = folder.pipe("prove - --conflict-limit 1 --strategy saturate", b"p | !p");
    assert_eq!(run.code, 2, "{run:?}");
}

#[test]
fn a_file_for_another_command_is_pointed_there() {
    let folder = Folder::with("c made by hand\np cnf 2 1\n1 -2 0\n");
    folder.write("f.txt", DISTRIBUTION);
    folder.write("a.aag", XOR);
    folder.write("a.aig", "aig 3 2 0 1 1\n6\n\x02\x02");
    for (args, advice) in [
        ("prove f.cnf", "f.cnf: this is a formula in CNF: solve it with 'stalsat FILE'"),
        ("prove a.aag", "'stalsat equiv'"),
        ("prove a.aig", "'stalsat equiv'"),
        ("equiv a.aag f.cnf", "f.cnf: this is a formula in CNF: solve it with 'stalsat FILE'"),
        ("equiv f.txt a.aag", "'stalsat prove'"),
    ] {
        folder.run(args).assert_refused(1, &[advice]);
    }
    for typo in ["s & & t", "p | | q", "c -> -> d"] {
        folder
            .pipe("prove -", typo.as_bytes())
            .assert_refused(1, &["<stdin>:1:", "expected a name"]);
    }
}

#[test]
fn a_counter_example_is_given_by_name() {
    let run = Folder::with("").pipe("prove -q -", b"(rain -> wet) -> (wet -> rain)");
    assert_eq!((run.code, &*run.out), (10, "s INVALID\nv rain = false\nv wet = true\n"));
}

#[test]
fn a_syntax_error_names_line_and_column_and_nothing_is_written() {
    let folder = Folder::with("");
    folder.write("out", "kept");
    folder.pipe("prove - --cnf out", b"a &\n(b | )").assert_refused(1, &["<stdin>:2:6: "]);
    folder.run("prove out --cnf out").assert_refused(2, &["overwrite"]);
    assert_eq!(folder.read("out"), "kept");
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
    run.assert_refused(1, &["the first has 2 inputs and the second 1", "`a`, `b` in a.aag"]);
}

/// Runs `equiv` with `options` on the files `a` and `b`.
fn compare(a: &str, b: &str, options: &str) -> Run {
    let folder = Folder::with("");
    folder.write("a", a);
    folder.write("b", b);
    folder.run(&format!("equiv a b {options}"))
}

/// The first input and not the second, in a circuit whose three inputs have these names.
fn first_and_not_second([x, y, z]: [&str; 3]) -> String {
    format!("aag 4 3 0 1 1\n2\n4\n6\n8\n8 5 2\ni0 {x}\ni1 {y}\ni2 {z}\no0 y\n")
}

#[test]
fn one_renamed_input_leaves_the_others_paired_by_name_and_is_a_warning() {
    let [a, b] = [["a", "b", "clk"], ["b", "a", "clock"]].map(first_and_not_second);
    let run = compare(&a, &b, "");
    assert!(run.code == 10 && run.out.contains("s DIFFERENT\n"), "{run:?}");
    assert!(run.says("warning: ") && run.says("`clk` with `clock`"), "{run:?}");
    assert!(run.says("inputs: 2 paired by name and 1 by position, outputs: 1 paired by name"));

    let run = compare(&a, &b, "-q");
    assert!(run.code == 10 && run.out.starts_with("s DIFFERENT\n"), "{run:?}");
    assert!(run.err.starts_with("c warning: ") && run.err.contains("`clk` with `clock`"));

    for run in [compare(&a, &b, "-q --by-position"), compare(&a, &a, "-q")] {
        assert_eq!((run.code, &*run.out, &*run.err), (20, "s EQUIVALENT\n", ""));
    }
}

#[test]
fn names_that_disagree_with_positions_are_refused_and_listed() {
    let [a, b] = [["a", "p", "q"], ["r", "a", "s"]].map(first_and_not_second);
    compare(&a, &b, "").assert_refused(1, &["`p`, `q` in a or `r`, `s` in b", "--by-position"]);
}

#[test]
fn pairing_by_position_is_advised_exactly_where_it_works() {
    let two = "aag 3 2 0 1 1\n2\n4\n6\n6 2 5\n";
    let unused = "aag 4 3 0 1 1\n2\n4\n8\n6\n6 2 5\n";
    compare(two, unused, "").assert_refused(1, &["`i2` in b", "--by-position"]);
    assert_eq!(ending(&compare(two, unused, "--by-position")), (20, "EQUIVALENT"));
    let run = compare(two, "aag 4 3 0 1 1\n2\n4\n8\n6\n6 2 9\n", "");
    assert!(run.code == 1 && !run.err.contains("--by-position"), "{run:?}");
}

#[test]
fn blanks_in_a_name_count_in_both_forms_of_a_circuit() {
    let swapped = "aig 2 2 0 1 0\n2\ni0 z\ni1 a  b\n";
    for body in ["aag 2 2 0 1 0\n2\n4\n2\n", "aig 2 2 0 1 0\n2\n"] {
        let run = compare(&format!("{body}i0 a  b\ni1 z\n"), swapped, "-q");
        assert!(run.out.starts_with("s DIFFERENT\nv a  b = ") && run.err.is_empty(), "{run:?}");
    }
}

#[test]
fn bad_state_properties_are_compared_as_outputs_and_latches_are_refused() {
    let bad = "aag 3 2 0 0 1 1\n2\n4\n6\n6 2 4\n";
    assert_eq!(ending(&compare(bad, "aag 3 2 0 1 1\n2\n4\n6\n6 4 2\n", "")), (20, "EQUIVALENT"));
    let run = compare(bad, "aig 2 2 0 0 0 1\n2\n", "");
    assert!(run.code == 10 && run.says("these outputs differ: b0"), "{run:?}");
    compare(bad, "aag 2 1 1 1 0\n2\n4 2\n4\n", "").assert_refused(1, &["b:1: ", "has latches"]);
}

#[test]
fn an_extra_input_is_named_and_refused_only_if_an_output_depends_on_it() {
    let two = "aag 3 2 0 1 1\n2\n4\n6\n6 2 5\ni0 p\ni1 q\no0 y\n";
    let unused = first_and_not_second(["p", "q", "extra"]);
    for (run, file) in [(compare(two, &unused, ""), "b"), (compare(&unused, two, ""), "a")] {
        assert_eq!(ending(&run), (20, "EQUIVALENT"));
        assert!(run.says(&format!("warning: no partner for `extra` in {file}")), "{run:?}");
    }
    let used = first_and_not_second(["p", "extra", "q"]);
    compare(two, &used, "").assert_refused(1, &["2 inputs and the second 3", "`extra` in b"]);
}

#[test]
fn check_reads_compressed_proofs_and_names_the_line_that_fails() {
    let folder = Folder::with("p cnf 2 4\n1 2 0\n1 -2 0\n-1 2 0\n-1 -2 0\n");
    let mut gzip = Writer::new(Vec::new(), Some(Format::Gzip)).unwrap();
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

#[test]
fn check_tells_what_it_cannot_judge_from_what_it_rejects() {
    let folder = Folder::with("p cnf 2 4\n1 2 0\n-1 2 0\n1 -2 0\n-1 -2 0\n");
    for (option, answer, is_judged) in [
        ("--proof", &b"o 1 1 2 0\na 5 1 0 l 1 2 0\n"[..], false),
        ("--proof", b"pseudo-Boolean proof version 2.0\n", false),
        ("--proof", b"PK\x03\x04", false),
        ("--model", b"s UNKNOWN\n", false),
        ("--proof", b"0\n", true),
        ("--proof", b"garbage\n", true),
        ("--model", b"v 1 2 0\n", true),
    ] {
        let comment = if is_judged { "" } else { "c not judged\n" };
        let run = folder.pipe(&format!("check f.cnf {option} -"), answer);
        assert_eq!((run.code, run.out), (1, format!("{comment}s NOT VERIFIED\n")));
        let run = folder.pipe(&format!("check -q f.cnf {option} -"), answer);
        assert!(run.out == "s NOT VERIFIED\n" && run.err.starts_with(comment), "{run:?}");
    }
}
