//! Files of the kinds that trip solvers.

use std::fs;
use std::path::{Path, PathBuf};

use crate::support::{Folder, SATISFIABLE, solve};

fn inputs() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/inputs")
}

/// What the error for each refused file of `expected.tsv` must name.
const CAUSES: [(&str, &[&str]); 9] = [
    ("no-zeros.cnf", &["f.cnf:2: ", "missing 0"]),
    ("zeros-missing-midway.cnf", &["f.cnf:3: ", "missing 0"]),
    ("cut-short.cnf", &["f.cnf:4: ", "cut short"]),
    ("bad-token.cnf", &["f.cnf:2: ", "'two'"]),
    ("literal-out-of-range.cnf", &["f.cnf:2: ", "limit of 67108864"]),
    ("huge-variable.cnf", &["f.cnf:1: ", "limit of 67108864"]),
    ("empty-file.cnf", &["empty"]),
    ("weighted.cnf", &["f.cnf:1: ", "WCNF"]),
    ("quantified.cnf", &["f.cnf:2: ", "QDIMACS"]),
];

#[test]
fn every_row_of_the_table_holds() {
    let table = fs::read_to_string(inputs().join("expected.tsv")).unwrap();
    assert!(table.lines().count() > 30);
    for row in table.lines().skip(1) {
        let [name, result, note] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let folder = Folder::with(fs::read(inputs().join(name)).unwrap());
        let run = folder.run("f.cnf");
        let mut words = result.split(' ');
        match words.next().unwrap() {
            "ERROR" => run.assert_refused(1, CAUSES.iter().find(|row| row.0 == name).unwrap().1),
            "UNSAT" => assert_eq!(run.verdict(), "UNSATISFIABLE", "{name}"),
            _ => {
                let [model] = &run.models()[..] else { panic!("{name}: {run:?}") };
                assert!(
                    words.all(|lit| model.contains(&lit.parse().unwrap())),
                    "{name}: {model:?}"
                );
                if let Some((_, last)) = note.split_once("lists 1 to ") {
                    assert_eq!(model.len().to_string(), last[..1], "{name}");
                }
            }
        }
        assert_eq!(run.out.contains("\nc warning: "), note.contains("warn"), "{name}: {run:?}");
        if note.contains("--strict") {
            folder.run("--strict f.cnf").assert_refused(1, &["f.cnf:"]);
        }
    }
}

#[test]
fn standard_input_is_read_plain_or_compressed() {
    let folder = Folder::with("");
    assert_eq!(folder.pipe("-", SATISFIABLE.as_bytes()).models(), [[-1, -2, 3]]);
    for ending in ["gz", "xz", "bz2", "zst"] {
        let archive =
            fs::read(inputs().join(format!("archives/two-members.cnf.{ending}"))).unwrap();
        assert_eq!(folder.pipe("", &archive).models(), [[-1, -2, 3]]);
        folder.pipe("", &archive[..archive.len() - 1]).assert_refused(1, &["<stdin>: ", "cut off"]);
    }
}

#[test]
fn a_file_that_cannot_be_read_is_named() {
    Folder::with("").run("absent.cnf").assert_refused(1, &["absent.cnf: "]);
    Folder::with("").run(".").assert_refused(1, &[".: "]);
}

#[test]
fn a_quiet_run_warns_on_standard_error() {
    let run = solve("p cnf 1 2\n1 0\n", "-q");
    assert_eq!(run.out, "s SATISFIABLE\nv 1 0\n");
    assert!(run.err.starts_with("c warning: f.cnf:1: "), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_file_name_cannot_start_a_line_of_its_own() {
    let (folder, name) = (Folder::with(""), "å\ns UNSATISFIABLE\r\n");
    fs::write(folder.path().join(name), "1 0\n").unwrap();
    let run = crate::support::Run::from(folder.command("").arg(name).output().unwrap());
    assert!(run.says("warning") && !run.out.contains('\r'));
    assert_eq!(run.models(), [[1]]);
}

/// Read as CNF, these would have a model in which variable 7 is true.
const SOFT_CLAUSES: &str = "7 1 0\n7 -1 0\n";

#[test]
fn wcnf_without_a_header_is_never_read_as_clauses() {
    let folder = Folder::with(fs::read(inputs().join("soft-only.wcnf")).unwrap());
    folder.write("hard", "3 -1 0\nh 1 2 0\n");
    folder.write("out", "v 1 7 0\n");
    let named = ["f.wcnf", "F.WCNF", "f.wcnf.xz", "f.wcnf.gz"];
    named.iter().for_each(|name| folder.write(name, SOFT_CLAUSES));
    for name in ["f.cnf", "hard"].iter().chain(&named) {
        for command in ["", "split", "cluster", "check --proof out"] {
            folder.run(&format!("{command} {name}")).assert_refused(1, &[name, "WCNF"]);
        }
        let checked = folder.run(&format!("check --model out {name}"));
        assert!(checked.code == 1 && checked.err.contains("variable"), "{checked:?}");
    }
    folder.pipe("", folder.read("f.cnf").as_bytes()).assert_refused(1, &["WCNF"]);
}

#[test]
fn a_header_counts_for_more_than_a_name_or_a_comment() {
    let folder = Folder::with("");
    folder.write("f.wcnf", &format!("c \"nsofts\": 2\np cnf 7 2\n{SOFT_CLAUSES}"));
    assert!(folder.run("f.wcnf").models()[0].contains(&7));
}

#[test]
fn a_proof_is_not_solved_as_a_formula_without_a_header() {
    let folder = Folder::with(SATISFIABLE);
    folder.write("f.drat", "1 0\n0\n");
    for args in ["f.drat", "check f.drat --proof f.cnf"] {
        folder.run(args).assert_refused(1, &["f.drat: ", "this is a proof"]);
    }
}

#[test]
fn a_file_of_another_kind_is_pointed_to_its_command() {
    for (text, advice) in [
        ("a & b -> a\n", "stalsat prove"),
        ("# A comment.\np & (q | r) <-> p & q | p & r\n", "stalsat prove"),
        ("c implies not d\n", "stalsat prove"),
        ("x1|!x2", "stalsat prove"),
        ("(p ∧ q) → p\n", "stalsat prove"),
        ("aag 1 1 0 1 0\n2\n2\n", "stalsat equiv"),
        ("aig 3 2 0 1 1\n6\n\x02\x02", "stalsat equiv"),
        ("1 2 0\nd 1 2 0\n0\n", "stalsat check FORMULA --proof"),
        ("a\x02\0a\0", "stalsat check FORMULA --proof"),
        ("c note\ns SATISFIABLE\nv 1 0\n", "stalsat check FORMULA --model"),
        ("* #variable= 2 #constraint= 1\n+1 x1 +1 x2 >= 1;\n", "OPB"),
        ("; note\n(set-logic QF_UF)\n", "SMT-LIB"),
        ("p knf 3 1\ng 1 -3 1 2 0\n", "'g' lines"),
    ] {
        solve(text, "").assert_refused(1, &["f.cnf:", advice]);
    }
}
