//! An output never takes the place of a formula, unless the same option wrote that formula.

use std::fs;
use std::io::Write;

use stalsat_archive::{Format, Writer};

use crate::support::{Folder, Run, SATISFIABLE, WRITERS, random_3sat};

#[test]
fn no_output_overwrites_another_formula() {
    let commented = format!("{}{SATISFIABLE}", "c a long preamble\n".repeat(10_000));
    let utf16: Vec<u8> = SATISFIABLE.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let late = format!("{}a & b\n", "# a long preamble\n".repeat(10_000));
    let mut tar = Writer::new(Vec::new(), Some(Format::Gzip)).unwrap();
    tar.write_all(&[&[0; 257][..], b"ustar", &[0; 250]].concat()).unwrap();
    let tar = tar.finish().unwrap();
    let formulas: &[(&str, &[u8], &str)] = &[
        ("other.cnf", b"1 2 0\n-1 0\n0\n", "its name"),
        ("other.AIG", b"?", "its name"),
        ("other.opb.lz4", b"?", "its name"),
        ("other.cnf.gz", b"\x1f\x8b", "its name"),
        ("other", b"My formula\n\nby me\np cnf 1 1\n1 0\n", " CNF"),
        ("other", b"SAT instance\np cnf 1 1\n1 0\n", " CNF"),
        ("other", b"// note\n1 0\n0\n", " CNF"),
        ("other", b"c input 1 a\nc by me\np cnf 1 1\n1 0\n", " CNF"),
        ("other", b"p cnf 1 2\n1 0\n-1 0\n", " CNF"),
        ("other", b"p inccnf\nc by me\n1 0\na 1 0\na -1 0\n", "iCNF"),
        ("other", b"p inccnf\n1 0\na 1 0\n2 0\na -1 0\n", "iCNF"),
        ("other", b"PK\x03\x04", "an archive"),
        ("other.gz", &tar, "a tar archive"),
        ("other", b"\naag  1 1 0 1 0\n2\n2\n", "AIGER"),
        ("other", late.as_bytes(), "named variables"),
        ("other", b"+1 x1 +2 x2 >= 1 ;\n", "OPB"),
        ("other", b"* note\nmin: -1 ~x1 ;\n", "OPB"),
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
    for &(name, bytes, kind) in formulas {
        for command in WRITERS {
            fs::write(folder.path().join(name), bytes).unwrap();
            let run = folder.run(&format!("{command} {name}"));
            run.assert_refused(2, &[name, "holds", kind]);
            assert_eq!(folder.bytes(name), bytes, "{command}");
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
            // A short text proof under a formula's name cannot be told from a formula.
            for format in formats.iter().filter(|format| format.is_empty() || name != "out.cnf") {
                let run = || folder.run(&format!("{command} {name} {format}"));
                let (first, second) = (run(), run());
                assert_eq!((first.err, first.code), (second.err, second.code), "{command} {name}");
                assert!([0, 20].contains(&second.code), "{command} {name}");
            }
        }
    }
}

#[test]
fn only_a_proof_replaces_a_proof() {
    let folder = Folder::for_writers();
    for (name, proof) in
        [("p", &b"1 0\n0\n"[..]), ("p", b"a\x02\0a\0"), ("p", b"a\0"), ("p.lrat", b"?")]
    {
        for command in WRITERS {
            fs::write(folder.path().join(name), proof).unwrap();
            let run = folder.run(&format!("{command} {name}"));
            if command.ends_with("--proof") {
                assert_eq!(run.code, 20, "{command}: {run:?}");
            } else {
                run.assert_refused(2, &["holds a proof"]);
                assert_eq!(folder.bytes(name), proof, "{command}");
            }
        }
    }
}

#[test]
fn earlier_outputs_for_other_inputs_are_replaced() {
    let folder = Folder::with(random_3sat(60, 200));
    folder.write("out", "stopped \n1 2 0\n");
    for cubes in [37, 1, 256, 2] {
        assert_eq!(folder.run(&format!("split f.cnf --cubes {cubes} -o out")).code, 0);
        folder.write("f.cnf", &random_3sat(60, 200 + cubes));
    }
    // What 0.1.0 wrote for the claim `true`.
    folder.write("c", "p cnf 1 2\n1 0\n-1 0\n");
    for claim in ["true", "p | !p", "true", "q -> q"] {
        assert_eq!(folder.pipe("prove - --cnf c", claim.as_bytes()).code, 20, "{claim}");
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
