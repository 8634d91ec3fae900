//! Outputs that are standard output, standard error, a device or a named pipe.

use crate::support::{Folder, UNSATISFIABLE, random_3sat};

#[test]
fn a_proof_has_its_stream_to_itself() {
    // The header is wrong, so that there is a warning to keep out of the proof.
    let folder = Folder::with(random_3sat(60, 400).replacen("400", "401", 1));
    for options in ["", "-q", "-v --proof-format text"] {
        for redirection in [
            "/dev/stdout >p 2>log",
            "p >p 2>log",
            "/dev/stdout 2>log | cat >p",
            "/dev/stderr 2>p >log",
            "/dev/stderr 2>&1 >log | cat >p",
        ] {
            folder.shell(&format!(r#""$S" f.cnf {options} --proof {redirection}"#));
            let log = folder.read("log");
            assert!(log.ends_with("s UNSATISFIABLE\n") && log.contains("c warning"), "{log}");
            assert_eq!(folder.run("check f.cnf --proof p").code, 0, "{options} {redirection}");
        }
    }
    assert_eq!(folder.shell(r#""$S" f.cnf --proof /dev/stdout >p"#).code, 20);
}

#[test]
fn a_quiet_warning_about_an_option_stays_out_of_a_proof_on_standard_error() {
    let folder = Folder::with(random_3sat(60, 400));
    folder.shell(r#""$S" f.cnf -q --branch moms --proof /dev/stderr 2>p >log"#);
    let log = folder.read("log");
    assert!(log.starts_with("c warning: ") && log.ends_with("s UNSATISFIABLE\n"), "{log}");
    assert_eq!(folder.run("check f.cnf --proof p").code, 0);
}

#[test]
fn a_proof_of_a_claim_can_be_piped_to_the_checker() {
    let folder = Folder::for_writers();
    let run = folder.shell(r#""$S" prove claim --cnf c --proof /dev/stdout | cat >p"#);
    assert!(run.err.ends_with("s VALID\n"), "{run:?}");
    assert_eq!(folder.run("check c --proof p").code, 0);
}

#[test]
fn the_clauses_of_a_claim_can_be_piped_to_the_solver() {
    let folder = Folder::for_writers();
    for (command, verdict) in
        [("prove claim", "s VALID\n"), ("equiv a.aag a.aag", "s EQUIVALENT\n")]
    {
        let run = folder.shell(&format!(r#""$S" {command} --cnf /dev/stdout | "$S" --strict"#));
        assert!(run.verdict() == "UNSATISFIABLE" && run.err.ends_with(verdict), "{run:?}");
        let run = folder.shell(&format!(r#""$S" {command} --cnf /dev/stdout 2>&1"#));
        assert!(run.code == 20 && run.out.contains("p cnf") && run.out.ends_with(verdict));
    }
}

#[test]
fn a_proof_that_would_have_to_share_its_stream_is_refused() {
    let folder = Folder::with(UNSATISFIABLE);
    for rest in ["2>&1", "--result /dev/stdout 2>&1 | cat", ">log 2>&1; cat log"] {
        let run = folder.shell(&format!(r#""$S" f.cnf --proof /dev/stdout {rest}"#));
        assert!(run.out.contains("cannot share") && run.out.lines().count() == 1, "{run:?}");
    }
    folder
        .run("f.cnf --proof /dev/stdout --stats-json /dev/stdout")
        .assert_refused(2, &["one pipe"]);
}

#[test]
fn other_outputs_are_added_to_standard_output_in_order() {
    let folder = Folder::for_writers();
    for args in [
        "-q f.cnf --result /dev/stdout",
        "-q f.cnf --trace /dev/stdout",
        "split f.cnf -o /dev/stdout",
    ] {
        folder.write("log", "earlier\n");
        folder.shell(&format!(r#""$S" {args} >f; "$S" {args} >>log"#));
        let piped = folder.run(args).out;
        assert!(piped.lines().count() > 1, "{args}");
        assert_eq!(folder.read("f"), piped);
        assert_eq!(folder.read("log"), format!("earlier\n{piped}"));
    }
    let run = folder.run("-q f.cnf --result /dev/stdout --stats-json /dev/stdout");
    let json = run.out.strip_suffix("UNSAT\ns UNSATISFIABLE\n").unwrap();
    assert_eq!(serde_json::from_str::<serde_json::Value>(json).unwrap()["version"], 1);
}

#[test]
fn devices_and_named_pipes_are_written_to_and_not_read() {
    let folder = Folder::with(UNSATISFIABLE);
    let silent = r#""$S" f.cnf --proof /dev/null --result /dev/null >/dev/null 2>&1"#;
    assert_eq!(folder.shell(silent).code, 20);
    for name in ["pipe", "pipe.gz"] {
        let run = folder.shell(&format!(
            r#"mkfifo {name}; "$S" -q f.cnf --proof {name} >log & "$S" check -q f.cnf --proof {name}; wait"#
        ));
        assert_eq!((&run.out[..], &folder.read("log")[..]), ("s VERIFIED\n", "s UNSATISFIABLE\n"));
    }
}
