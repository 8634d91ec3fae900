//! `stalsat optimize`, the WCNF that it reads, and `stalsat check` on what it prints.

use std::io::Write;

use stalsat_archive::{Format, Writer};

use crate::support::{Folder, Run, hopeless};

/// Its only optimum is `1 -2 -3`, which costs 3.
const SMALL: &str = "h 1 2 0\n3 -1 0\n5 -2 0\n2 -1 -3 0\n";

fn optimize(text: impl AsRef<[u8]>) -> Run {
    Folder::with("").pipe("optimize", text.as_ref())
}

/// The last cost, the verdict and the model, once the rules of the output are seen to hold.
#[track_caller]
fn answer(run: &Run) -> (Option<u64>, &str, Option<&str>) {
    let lines: Vec<&str> = run.out.lines().filter(|line| !line.starts_with("c ")).collect();
    let costs: Vec<u64> =
        lines.iter().map_while(|it| it.strip_prefix("o ")?.parse().ok()).collect();
    assert!(costs.is_sorted_by(|a, b| a > b) && lines.len() <= costs.len() + 2, "{run:?}");
    let verdict = lines.get(costs.len()).and_then(|it| it.strip_prefix("s ")).expect(&run.err);
    let codes = [("OPTIMUM FOUND", 30), ("SATISFIABLE", 10), ("UNSATISFIABLE", 20), ("UNKNOWN", 0)];
    assert!(codes.contains(&(verdict, run.code)), "{run:?}");
    let model = lines.get(costs.len() + 1).map(|line| line.strip_prefix("v ").unwrap());
    (costs.last().copied(), verdict, model)
}

#[track_caller]
fn assert_optimum(run: &Run, cost: u64, model: &str) {
    assert_eq!(answer(run), (Some(cost), "OPTIMUM FOUND", Some(model)));
}

#[test]
fn every_algorithm_prints_the_optimum_as_the_evaluation_wants_it() {
    for algorithm in stalsat::maxsat::Algorithm::ALL {
        let run =
            Folder::with("").pipe(&format!("optimize --algorithm {algorithm}"), SMALL.as_bytes());
        assert_optimum(&run, 3, "100");
    }
    assert_eq!(answer(&optimize("h 1 0\nh -1 0\n1 2 0\n")), (None, "UNSATISFIABLE", None));
    assert_eq!(answer(&optimize("h 0\n")), (None, "UNSATISFIABLE", None));
}

#[test]
fn a_file_as_people_save_it_gives_the_answer_of_a_clean_one() {
    let old = format!("p wcnf 3 4 11\n{}", SMALL.replace('h', "11"));
    for clean in [SMALL, &old] {
        let utf16 = [0xfeff].into_iter().chain(clean.encode_utf16()).flat_map(u16::to_le_bytes);
        let mut packed = Writer::new(Vec::new(), Format::of_name("f.xz")).unwrap();
        packed.write_all(clean.as_bytes()).unwrap();
        let texts = [
            clean.replace('\n', "\r\n"),
            clean.replace('\n', "\r"),
            clean.replace('\n', " \n\nc 7 -1 0\n"),
            clean.replace(' ', " \t "),
            clean.replace(" 0\n", "\n0\n"),
            format!("\u{feff}{}", clean.trim_end()),
        ];
        let others = [utf16.collect(), packed.finish().unwrap()];
        for bytes in texts.map(String::into_bytes).into_iter().chain(others) {
            let run = optimize(bytes);
            assert_optimum(&run, 3, "100");
            assert!(!run.says("warning"), "{run:?}");
        }
    }
}

#[test]
fn odd_clauses_and_headers_mean_what_the_evaluation_says() {
    let max = 1u64 << 63;
    for (text, cost, model, warning) in [
        ("4 0\n1 1 0\n", 4, "1", ""),
        ("2 1 0\n2 1 0\n3 -1 0\n", 3, "1", ""),
        ("0 1 0\n0 0\n1 -1 0\n9 1 -1 0\n", 0, "0", ""),
        ("p wcnf 2 2\n9 1 0\n8 -1 -1 0\n", 8, "10", ""),
        ("p wcnf 1 2 5\n7 -1 0\n4 1 0\n", 4, "0", ""),
        ("p wcnf 2 2 5\n5 1\n1 0\n4 -1 0\n", 4, "10", ""),
        ("p wcnf 1 2 5\n5 1 0 4 -1 0\n", 4, "1", ""),
        ("p cnf 1 3\n1 0\n-1 0\n1 0\n", 1, "1", ""),
        (&format!("p wcnf 1 2 {0}\n{0} 1 0\n{max} -1 0\n", u64::MAX), max, "1", ""),
        ("p wcnf 2 2 1\n1 1 0\n3 -2 0\n", 0, "10", "every clause is hard"),
        ("p wcnf 1 3 9\n1 2 0\n1 1 0\n", 0, "11", "may be cut short"),
        ("p wcnf 1 1 9\n1 1", 0, "1", "missing its 0"),
        ("c nothing\n", 0, "", "empty"),
    ] {
        let run = optimize(text);
        assert_optimum(&run, cost, model);
        assert_eq!(run.says("warning") && run.says(warning), !warning.is_empty(), "{run:?}");
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_its_line_and_the_cause() {
    let half = 1u64 << 62;
    for (text, line, cause) in [
        (&format!("{half} 1 0\n{half} 2 0\n1 3 0\n")[..], 3, "2^63"),
        ("h 1 0\n99999999999999999999999 1 0\n", 2, "2^63"),
        (&format!("{} 1 0\n", "9".repeat(60)), 1, "too large"),
        ("h 1 0\n1.5 1 0\n", 2, "whole numbers"),
        ("1 2 0\n-1 2 0\n", 2, "negative"),
        ("3 1 2\n4 -1 0\n", 1, "missing 0"),
        ("3 1 2\nh -1 0\n", 1, "missing 0"),
        ("p wcnf 4 2 9\n3 1 2\n4 -1 0\n", 2, "missing 0"),
        ("p wcnf 2 2\n10\n10 1 2 0\n3 -1 0\n", 2, "missing 0"),
        ("3 -1 0 2 0\n", 1, "a line of its own"),
        ("p wcnf 1 2 9\n9 1 0\n9", 3, "cut short"),
        ("h 1 0\n3 -1", 2, "cut short"),
        ("h 1 x 0\n", 1, "expected a literal"),
        ("h 999999999 0\n", 1, "limit"),
        ("p wcnf 999999999 1 5\n", 1, "limit"),
        ("p wcnf 1 1 5 5\n", 1, "after the header"),
        ("p wcnf 1 1 5\np wcnf 1 1 5\n", 2, "second header"),
        ("p knf 1 1\n", 1, "p wcnf"),
        ("aag 1 1 0 1 0\n2\n2\n", 1, "AIGER"),
    ] {
        optimize(text).assert_refused(1, &[&format!("<stdin>:{line}: "), cause]);
    }
    Folder::with("3 1 0\n").run("optimize f.cnf").assert_refused(1, &["f.cnf", "no header"]);
    Folder::with("").run("optimize f.cnf --strategy nds").assert_refused(2, &["auto or cdcl"]);
    Folder::with(SMALL).run("f.cnf").assert_refused(1, &["stalsat optimize"]);
}

#[test]
fn a_limit_prints_the_best_model_and_check_accepts_it() {
    let folder = Folder::with(hopeless());
    let run = folder.run("optimize f.cnf --conflict-limit 20");
    let (cost, verdict, _) = answer(&run);
    assert!(verdict == "SATISFIABLE" && run.says("conflict limit") && run.says("lower bound"));
    let as_cnf = folder.pipe("check f.cnf --model -", run.out.as_bytes());
    assert!(as_cnf.code == 1 && as_cnf.err.contains("not WCNF"), "{as_cnf:?}");
    let checked = folder.pipe("check f.cnf --maxsat --model -", run.out.as_bytes());
    assert!(checked.code == 0 && checked.says(&format!("cost: {};", cost.unwrap())), "{checked:?}");

    let mut child = folder.start("optimize --time-limit 0.05");
    let _open = child.stdin.take();
    assert_eq!(answer(&child.wait_with_output().unwrap().into()), (None, "UNKNOWN", None));
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_best_model() {
    let folder = Folder::with(hopeless());
    let child = folder.start("optimize f.cnf -q");
    let run = crate::stopping::interrupt(child, nix::sys::signal::Signal::SIGTERM);
    assert_eq!(answer(&run).1, "SATISFIABLE");
    assert_eq!(folder.pipe("check f.cnf --maxsat --model -", run.out.as_bytes()).code, 0);
}

#[test]
fn check_holds_a_solution_against_the_hard_clauses_and_its_cost() {
    let folder = Folder::with("");
    folder.write("problem", SMALL);
    let check = |output: &str| folder.pipe("check problem --model -", output.as_bytes());
    for (output, cost) in [
        ("o 5\no 3\ns OPTIMUM FOUND\nv 100\n", 3),
        ("c x\r\ns OPTIMUM FOUND\r\no 5\r\nv 1 -2\r\nv 3\r\n", 5),
        ("o 8\nv 110\no 5\nv 010\ns SATISFIABLE\n", 5),
        ("v 111\n", 10),
    ] {
        let run = check(output);
        assert!(run.code == 0 && run.says(&format!("cost: {cost};")), "{run:?}");
    }
    for (output, cause) in [
        ("o 0\ns OPTIMUM FOUND\nv 000\n", "hard clause 1"),
        ("o 2\ns OPTIMUM FOUND\nv 100\n", ":1: the model costs 3, and not 2"),
        ("o 3\ns OPTIMUM FOUND\nv 10\n", "2 values, for 3 variables"),
        ("o 3\no 5\ns OPTIMUM FOUND\nv 010\n", "no optimum"),
        ("o 3\nv 1 -2\n", "no value for variable 3"),
        ("o 3\nv 1 -1 -2 -3\n", "both true and false"),
        ("o 3\ns OPTIMUM FOUND\n", "model"),
        ("s UNSATISFIABLE\n", "model"),
    ] {
        let run = check(output);
        assert!(
            run.code == 1 && run.out.contains("s NOT VERIFIED") && run.err.contains(cause),
            "{run:?}"
        );
    }
}
