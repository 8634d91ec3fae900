//! Suites in the shapes in which they come.

use std::io::{Cursor, Write};

use crate::sandbox::{SAT, Sandbox, UNSAT, assert_has, installed};

const EXPECTED: [&str; 2] = ["a/sat.cnf h sat", "b/unsat.cnf h unsat"];

#[test]
fn archives_give_the_results_of_their_folder() {
    let sandbox = Sandbox::new();
    sandbox.shell("tar czf s.tar.gz suite && head -c 100 s.tar.gz > cut.tar.gz");
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("s/a/sat.cnf", SAT), ("s/b/unsat.cnf", UNSAT), ("__MACOSX/s/._a.cnf", "?")]
    {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    sandbox.write("s.zip", zip.finish().unwrap().into_inner());
    for archive in ["s.tar.gz", "s.zip"] {
        sandbox.expect(0, &format!("run {archive} -s h=./honest --out {archive}.jsonl"));
        assert_eq!(sandbox.outcomes(&format!("{archive}.jsonl")), EXPECTED);
    }
    assert_has(&sandbox.expect(1, "run cut.tar.gz -s h=./honest").stderr, "cannot be unpacked");
}

#[test]
fn solvers_get_a_clean_copy_of_untidy_and_compressed_files() {
    let sandbox = Sandbox::new();
    sandbox.write("odd/satlib.cnf", "c x\r\np cnf 2  2 \r\n 1\t2 0\r\n-1 0\r\n%\r\n0\r\n");
    let mut count = 1;
    for (program, ending) in [("gzip", "gz"), ("bzip2", "bz2"), ("xz", "xz"), ("zstd", "zst")] {
        // Two streams in one file, as parallel compressors write them.
        let halves = format!("head -n 2 suite/a/sat.cnf | {program}; echo -1 0 | {program}");
        if installed(&[program]) {
            sandbox.shell(&format!("({halves}) > odd/x.cnf.{ending}"));
            count += 1;
        }
    }
    sandbox.expect(0, "run odd -s 'c=cat {} >> seen'");
    assert_eq!(sandbox.read("seen"), SAT.repeat(count));
}

#[test]
fn a_malformed_file_is_named_and_the_others_still_run() {
    let sandbox = Sandbox::new();
    sandbox.write("suite/a/bad.cnf", "p cnf 1 1\none 0\n");
    assert_has(&sandbox.expect(1, "run suite -s h=./honest").stderr, "a/bad.cnf: line 2: \"one\"");
    assert_eq!(sandbox.outcomes("results.jsonl"), EXPECTED);
}

#[test]
fn lists_groups_and_families_choose_instances_and_slips_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("groups.tsv", "file\tgroup\na/sat.cnf\tone\nb/unsat.cnf\ttwo\n");
    sandbox.write("list", "# just one\r\n./b/unsat.cnf\r\n\r\n");
    for (out, choice) in
        ["--list list", "--family b", "--index groups.tsv --group two"].iter().enumerate()
    {
        sandbox.expect(0, &format!("run suite -s h=./honest {choice} --out {out}"));
        assert_eq!(sandbox.outcomes(&out.to_string()), EXPECTED[1..]);
    }
    assert_has(&sandbox.expect(1, "run suite -s h=./honest --family c").stderr, "no family \"c\"");
    sandbox.write("list", "b/unsat.cnf\nb/lost.cnf\n");
    assert_has(&sandbox.expect(1, "run suite -s h=./honest --list list").stderr, "list:2");
}

#[test]
fn all_solvers_get_the_same_shuffle_and_the_seed_decides_it() {
    let sandbox = Sandbox::new();
    sandbox.write("wide/w.cnf", "p cnf 8 4\n1 2 3 0\n-3 4 5 0\n-5 6 0\n7 8 0\n");
    sandbox.solver("keeps", "cp $1 $2; exec ./honest $1");
    for (name, seed) in [("x", 1), ("y", 1), ("z", 2)] {
        sandbox.expect(0, &format!("run wide -s '{name}=./keeps {{}} {name}' --shuffle {seed}"));
    }
    assert_eq!(sandbox.read("x"), sandbox.read("y"));
    assert_ne!(sandbox.read("x"), sandbox.read("z"));
    assert!(sandbox.records("results.jsonl").iter().all(|record| record["verified"] == true));
}

#[test]
fn generating_leaves_another_suites_index_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("suite/index.tsv", "file\tstatus\n");
    sandbox.expect(1, "generate suite");
    assert_eq!(sandbox.read("suite/index.tsv"), "file\tstatus\n");
}
