//! No output destroys a file that the harness did not write.

use crate::sandbox::{HARNESS, SAT, Sandbox, assert_has};

#[test]
fn a_report_replaces_an_earlier_one_and_nothing_else() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s x=./honest -s y=true");
    for _ in 0..2 {
        sandbox.expect(0, "report results.jsonl --out report");
    }
    let entries = sandbox.path("report").read_dir().unwrap();
    let names: Vec<_> =
        entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(names.len(), 8);
    for (folder, name) in names.iter().enumerate() {
        let file = format!("{folder}/{name}");
        sandbox.write(&file, "mine");
        assert_has(
            &sandbox.expect(1, &format!("report results.jsonl --out {folder}")).stderr,
            &file,
        );
        assert_eq!(sandbox.read(&file), "mine");
        assert_eq!(sandbox.path(&folder.to_string()).read_dir().unwrap().count(), 1);
    }
}

#[test]
fn cluster_refuses_a_foreign_page_before_it_converts_anything() {
    let sandbox = Sandbox::new();
    sandbox.write("site/index.html", "mine");
    sandbox.solver("convert", "touch ran");
    let reply = sandbox.expect(1, "cluster suite --command ./convert --out site");
    assert_has(&reply.stderr, "site/index.html is not part of a report");
    assert!(sandbox.read("site/index.html") == "mine" && !sandbox.path("ran").exists());
}

#[test]
fn generate_and_demo_replace_only_what_was_generated() {
    let sandbox = Sandbox::new();
    let file = "race/suite/tseitin/tseitin-012.cnf";
    sandbox.expect(0, "generate race/suite --sizes 2 --seed 1");
    let first = sandbox.read(file);
    sandbox.expect(0, "generate race/suite --sizes 1 --seed 2");
    assert_ne!(sandbox.read(file), first);
    let index = sandbox.read("race/suite/index.tsv");
    assert_eq!([1, 2].map(|seed| index.matches(&format!("\t{seed}\n")).count()), [12, 12]);

    sandbox.write(file, SAT);
    sandbox.shell("mkdir bin");
    sandbox.solver("bin/stalsat", "exit 0");
    for command in ["generate race/suite --sizes 1", "demo race --sizes 1"] {
        assert_has(&sandbox.expect(1, command).stderr, file);
        assert_eq!(
            (sandbox.read(file), sandbox.read("race/suite/index.tsv")),
            (SAT.into(), index.clone())
        );
    }
}

#[test]
fn results_do_not_go_into_a_formula_or_where_the_scores_are_printed() {
    let sandbox = Sandbox::new();
    sandbox.write("c.icnf", "p inccnf\n1 0\na 1 0\n");
    sandbox.expect(0, "run suite -s h=./honest");
    let before = sandbox.read("results.jsonl");
    for command in
        ["run suite -s g=./honest", "conquer c.icnf -s g=./honest", "merge results.jsonl"]
    {
        sandbox.expect(1, &format!("{command} --out suite/a/sat.cnf"));
        assert_eq!(sandbox.read("suite/a/sat.cnf"), SAT);
        sandbox.expect(1, &format!("{command} --out /dev/stdout"));
    }
    let script = "\"$0\" run suite -s g=./honest >> results.jsonl 2> said; test $? = 1";
    assert!(sandbox.command("sh", "-c").args([script, HARNESS]).status().unwrap().success());
    assert_has(&sandbox.read("said"), "also prints to results.jsonl");
    assert_eq!(sandbox.read("results.jsonl"), before);
}

#[test]
fn results_under_the_name_of_an_archive_get_a_warning_and_stay_usable() {
    let sandbox = Sandbox::new();
    for command in ["run suite -s h=./honest --out r.gz", "merge r.gz --out m.zip"] {
        assert_has(&sandbox.expect(0, command).stderr, "is written as plain text");
    }
    assert_eq!(sandbox.records("m.zip").len(), 2);
    assert_eq!(sandbox.expect(0, "merge m.zip --out m.jsonl").stderr, "");
}
