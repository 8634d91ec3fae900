//! What is written for people to read.

use crate::sandbox::{SAT, Sandbox, assert_has};

#[test]
fn odd_names_stay_text_in_commands_pages_and_spreadsheets() {
    let sandbox = Sandbox::new();
    for name in ["=1+1.cnf", "<b>/<b>x.cnf", "it's \"q\", $(touch ran); `touch ran`.cnf", "-\n.cnf"]
    {
        sandbox.write(&format!("odd/{name}"), SAT);
    }
    let solvers =
        r#"-s '<b>|=./honest' -s '@pipe=./honest {} | cat' -s 'inner=sh -c "./honest {}"'"#;
    sandbox.expect(0, &format!("run odd {solvers}"));
    let records = sandbox.records("results.jsonl");
    assert!(records.len() == 12 && records.iter().all(|record| record["verified"] == true));
    assert!(!sandbox.path("ran").exists());

    sandbox.expect(0, "report results.jsonl --out report");
    assert_has(&sandbox.read("report/index.html"), "&lt;b&gt;/&lt;b&gt;x.cnf");
    assert_has(&sandbox.read("report/summary.md"), r"| \<b\>\| |");
    for file in sandbox.path("report").read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let text = std::fs::read_to_string(&file).unwrap();
        if file.extension().unwrap() != "csv" {
            assert!(!text.contains("<b>"), "{file:?}");
            continue;
        }
        let mut reader = csv::ReaderBuilder::new().has_headers(false).from_reader(text.as_bytes());
        for row in reader.records().map(Result::unwrap) {
            assert!(!row.iter().any(|cell| cell.starts_with(['=', '@', '-', '+'])), "{row:?}");
        }
    }
    assert_has(&sandbox.read("report/instances.csv"), "\n'=1+1.cnf,");
    assert_has(&sandbox.read("report/instances.csv"), "\"it's \"\"q\"\", $(touch ran)");
}

#[test]
fn a_large_report_has_every_instance_and_needs_no_other_file() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite/a -s h=./honest");
    let mut record = sandbox.records("results.jsonl").remove(0);
    let mut lines = String::new();
    for (instance, solver) in (0..3608).flat_map(|i| (0..5).map(move |s| (i, s))) {
        record["instance"]["name"] = format!("{instance}.cnf").into();
        record["instance"]["family"] = format!("f{}", instance % 14).into();
        record["solver"]["name"] = format!("s{solver}").into();
        record["usage"]["wall_seconds"] =
            (f64::from(solver + 1) * 0.01 * f64::from(instance + 1)).into();
        lines += &format!("{record}\n");
    }
    sandbox.write("large", lines);
    let reply = sandbox.expect(0, "report large --out report --format markdown --best-of s3,s4");
    assert_has(&reply.stdout, "| all | 3608 | **3608 / 18.0");
    assert_has(&reply.stdout, "| 2000 / 116.87 |");
    assert_has(&reply.stdout, "| best of s3, s4 |");
    assert_eq!(sandbox.read("report/runs.csv").lines().count(), 1 + 3608 * 5);
    let page = sandbox.read("report/index.html");
    assert_eq!(page.matches(".cnf</td>").count(), 3608);
    assert_eq!(page.matches("<svg").count(), 1 + 4 + 1);
    assert!(!page.contains("src=") && !page.contains("href=") && !page.contains("NaN"));
    assert_has(&sandbox.read("report/cactus.svg"), "s4 (2000)");
}

#[test]
fn a_report_needs_no_solved_instance() {
    let sandbox = Sandbox::new();
    sandbox.expect(0, "run suite -s x=true -s y=false");
    sandbox.expect(0, "report results.jsonl --out report");
    assert!(!sandbox.read("report/index.html").contains("NaN"));
    sandbox.expect(0, "run suite/a -s z=true");
    let reply = sandbox.expect(0, "report results.jsonl --out report");
    assert_has(&reply.stdout, "not every solver has run them: 3 instances");
}

#[test]
fn conversions_are_summed_up_and_plotted_and_failures_are_named() {
    let sandbox = Sandbox::new();
    let json = r#"{"version":1,"variables":2,"clauses":40,"literals":120,"constraints":8,"nodes":180,
        "mean_clause_variables":3,"mean_constraint_variables":7.5,"seconds":0.002}"#;
    sandbox.solver("convert", &format!("case $1 in *unsat*) exit 1;; esac; echo '{json}'"));
    let reply = sandbox.expect(1, "cluster suite --command ./convert --out report");
    assert_has(&reply.stderr, "b/unsat.cnf: exit code 1");
    let row: Vec<&str> = reply.stdout.lines().nth(1).unwrap().split_whitespace().collect();
    assert_eq!(row, ["a", "1", "5.00", "1.50", "2.50", "0.0020"]);
    assert_eq!(sandbox.read("report/index.html").matches("<circle").count(), 4);
    assert_has(&sandbox.read("report/conversions.csv"), "a/sat.cnf,a,,2,40,120,8,180,3,7.5,0.002");
}
