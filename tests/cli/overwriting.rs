//! An output never takes the place of a formula, unless the same option wrote that formula.

use std::fs;

use crate::support::{Folder, Run, SATISFIABLE, WRITERS, random_3sat};

#[test]
fn no_output_overwrites_another_formula() {
    let commented = format!("{}{SATISFIABLE}", "c a long preamble\n".repeat(10_000));
    let utf16: Vec<u8> = SATISFIABLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let formulas: [(&str, &[u8], &str); 16] = [
        ("other", SATISFIABLE.as_bytes(), " CNF"),
        ("other", commented.as_bytes(), " CNF"),
        ("other", &utf16, " CNF"),
        ("other", include_bytes!("../inputs/archives/two-members.cnf.xz"), " CNF"),
        ("other.gz", include_bytes!("../inputs/archives/two-members.cnf.gz"), " CNF"),
        ("other.cnf", b"1 2 0\n-1 0\n", " CNF"),
        ("other", b"c no header\n1 2 0\n-1 0\n", " CNF"),
        ("other", b"# note\np cnf 1 1\n1 0\n", " CNF"),
        ("other", b"p knf 2 1\nk 2 1 2 0\n", "KNF"),
        ("other", b"p inccnf\n1 0\na -1 0\n", "iCNF"),
        ("other", b"p wcnf 1 1\n3 1 0\n", "WCNF"),
        ("other", b"3 1 0\nh -1 0\n", "WCNF"),
        ("other", include_bytes!("../inputs/soft-only.wcnf"), "WCNF"),
        ("other.wcnf", b"3 1 0\n", "WCNF"),
        ("other", b"aig 3 2 0 1 1\n6\n\x02\x02", "AIGER"),
        ("other", b"a & b -> a\n", "named variables"),
    ];
    let folder = Folder::for_writers();
    for (name, bytes, kind) in formulas {
        for command in WRITERS {
            fs::write(folder.path().join(name), bytes).unwrap();
            let run = folder.run(&format!("{command} {name}"));
            let writes_this_kind = command.ends_with("--cnf") && kind == " CNF"
                || command.ends_with("-o") && kind == "iCNF";
            if writes_this_kind {
                assert!(run.err.is_empty() && folder.bytes(name) != bytes, "{command}: {run:?}");
            } else {
                run.assert_refused(2, &[name, "holds", kind]);
                assert_eq!(folder.bytes(name), bytes, "{command}");
            }
        }
    }
}

#[test]
fn every_command_can_be_run_again_with_the_same_output() {
    for command in WRITERS {
        let folder = Folder::for_writers();
        let formats =
            if command.ends_with("--proof") { &["", "--proof-format text"][..] } else { &[""] };
        for name in ["out", "out.gz", "out.cnf"] {
            for format in formats {
                let run = || folder.run(&format!("{command} {name} {format}"));
                let (first, second) = (run(), run());
                assert_eq!((first.err, first.code), (second.err, second.code), "{command} {name}");
                assert!([0, 20].contains(&second.code), "{command} {name}");
            }
        }
    }
}

/// Such a proof is also CNF without a header.
#[test]
fn an_unfinished_text_proof_gives_way_to_a_proof_and_to_nothing_else() {
    let folder = Folder::with(random_3sat(20, 40));
    for proof in ["1 2 0\n-3 0\n", "1 2 0\n-3 4"] {
        folder.write("out", proof);
        folder.run("f.cnf --result out").assert_refused(2, &["out holds"]);
        assert_eq!(folder.run("f.cnf --proof out").verdict(), "SATISFIABLE");
    }
}

#[test]
fn an_option_that_took_the_formula_for_its_output_does_not_wait_for_input() {
    let folder = Folder::with(SATISFIABLE);
    // A run that waited would reach the limit, and end with a verdict.
    let mut child = folder.start("--time-limit 60 --trace f.cnf");
    let _open = child.stdin.take();
    Run::from(child.wait_with_output().unwrap()).assert_refused(2, &["f.cnf holds a formula"]);
    assert_eq!(folder.read("f.cnf"), SATISFIABLE);
}
