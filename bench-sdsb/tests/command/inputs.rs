//! Suites in the shapes in which they come.

use std::io::{Cursor, Write};

use crate::sandbox::{SAT, Sandbox, UNSAT, assert_has, installed};

const EXPECTED: [&str; 2] = ["a/sat.cnf h sat", "b/unsat.cnf h unsat"];

#[test]
fn archives_give_the_results_of_their_folder() {
    let sandbox = Sandbox::new();
    sandbox
        .shell("tar cf s.tar suite && tar czf s.tar.gz suite && head -c 100 s.tar.gz > cut.tar.gz");
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in
        [("s/a/sat.cnf", SAT), ("s/b/unsat.cnf", UNSAT), ("__MACOSX/s/._a.cnf", "?")]
    {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    sandbox.write("s.zip", zip.finish().unwrap().into_inner());
    for archive in ["s.tar", "s.tar.gz", "s.zip"] {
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

#[test]
fn unreadable_files_are_named_and_the_others_run_and_resume() {
    let sandbox = Sandbox::new();
    sandbox.shell(
        "cd suite; gzip < a/sat.cnf > ../whole; head -c 20 ../whole > a/cut.cnf.gz
         ln -s nowhere a/link.cnf; ln -s nowhere folder; ln -s .. a/up; mkfifo a/pipe.cnf",
    );
    for _ in 0..2 {
        let reply = sandbox.expect(1, "run suite -s h=./honest");
        for name in ["a/cut.cnf.gz", "a/link.cnf", "a/pipe.cnf", "folder"] {
            assert_eq!(
                reply.stderr.matches(&format!("error: {name}: ")).count(),
                1,
                "{}",
                reply.stderr
            );
        }
        assert_has(&reply.stderr, "4 runs are not done");
        assert_eq!(sandbox.outcomes("results.jsonl"), EXPECTED);
    }
    sandbox.shell("cd suite; cp ../whole a/cut.cnf.gz; rm a/link.cnf a/pipe.cnf folder");
    sandbox.expect(0, "run suite -s h=./honest");
    assert_eq!(sandbox.outcomes("results.jsonl")[0], "a/cut.cnf.gz h sat");

    // A file that is damaged later does not bar the others from their records.
    sandbox.shell("head -c 20 whole > suite/a/cut.cnf.gz");
    assert_has(&sandbox.expect(1, "run suite -s g=./honest").stderr, "1 run is not done");
    assert_eq!(sandbox.records("results.jsonl").len(), 5);
}

#[test]
fn names_that_differ_in_bytes_that_are_not_utf8_are_run_and_resumed() {
    let sandbox = Sandbox::new();
    sandbox.shell(
        r#"mkdir odd; a=$(printf '\350.cnf'); b=$(printf '\351.cnf'); c=$(printf '\352.cnf')
           cp suite/a/sat.cnf odd/$a; cp suite/b/unsat.cnf odd/$b; cp suite/a/sat.cnf odd/$c
           printf 'file\tstatus\n%s\tSAT\n%s\tUNSAT\n' $a $b > odd/index.tsv"#,
    );
    for _ in 0..2 {
        assert_has(&sandbox.expect(0, "run odd -s h=./honest").stdout, "3 instances");
        let expected = [r"\xE8.cnf h sat", r"\xE9.cnf h unsat", r"\xEA.cnf h sat"];
        assert_eq!(sandbox.outcomes("results.jsonl"), expected);
    }
    assert_eq!(sandbox.records("results.jsonl")[1]["instance"]["status"], "unsat");
}

#[test]
fn files_that_look_like_formulas_are_not_left_out_in_silence() {
    let sandbox = Sandbox::new();
    sandbox.write("suite/README.md", "");
    assert_eq!(sandbox.expect(0, "run suite -s h=./honest").stderr, "");
    sandbox.write("suite/a/x.cnf.lz4", "");
    assert_has(&sandbox.expect(0, "run suite -s h=./honest").stderr, "1 file, such as a/x.cnf.lz4");
}

#[test]
fn an_index_that_fits_no_file_or_contradicts_itself_gets_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("suite/index.tsv", "file\tstatus\nsat.cnf\tSAT\n");
    assert_has(&sandbox.expect(0, "run suite -s h=./honest").stderr, "names none of the instances");
    sandbox.write("suite/index.tsv", "file\tstatus\nb/unsat.cnf\tUNSAT\nb/unsat.cnf.gz\tSAT\n");
    assert_has(
        &sandbox.expect(0, "run suite -s h=./honest").stderr,
        "index.tsv:3: b/unsat.cnf.gz is both",
    );
}

#[test]
fn lzma_pzstd_and_padded_archives_are_run_under_their_index_entry() {
    if !installed(&["lzma", "pzstd", "gzip", "bzip2"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.shell(
        "mkdir packed; cd packed; f=../suite/a/sat.cnf; printf 'file\tstatus\nf.cnf\tSAT\n' > index.tsv
         lzma < $f > f.cnf.lzma; pzstd -q -c $f > f.cnf.zst
         (gzip < $f; head -c 512 /dev/zero) > f.cnf.GZ
         (bzip2 < $f; head -c 512 /dev/zero) > f.cnf.bz2",
    );
    let skippable_frame = [0x50, 0x2a, 0x4d, 0x18];
    assert!(std::fs::read(sandbox.path("packed/f.cnf.zst")).unwrap().starts_with(&skippable_frame));
    sandbox.expect(0, "run packed -s 'c=cat {} >> seen'");
    assert_eq!(sandbox.read("seen"), SAT.repeat(4));
    assert!(sandbox.records("results.jsonl").iter().all(|r| r["instance"]["status"] == "sat"));
}

#[test]
fn a_cut_off_xz_file_is_named_and_the_others_run() {
    if !installed(&["xz"]) {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.shell("xz < suite/a/sat.cnf | head -c 40 > suite/a/cut.cnf.xz");
    assert_has(&sandbox.expect(1, "run suite -s h=./honest").stderr, "error: a/cut.cnf.xz: ");
    assert_eq!(sandbox.outcomes("results.jsonl"), EXPECTED);
}
