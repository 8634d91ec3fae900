//! Outputs whose names end as those of archives do.

use std::io::Read;

use crate::support::{Folder, WRITERS, hopeless};

/// Each ending, and the first bytes of its format.
const FORMATS: [(&str, &[u8]); 5] = [
    ("gz", b"\x1f\x8b"),
    ("xz", b"\xfd7zXZ"),
    ("bz2", b"BZh"),
    ("zst", b"\x28\xb5\x2f\xfd"),
    ("lzma", b"\x5d\0"),
];

/// The content of `name`, once that is seen to be a complete archive of the format in its name.
#[track_caller]
fn unpack(folder: &Folder, name: &str) -> Vec<u8> {
    let (archive, mut content) = (folder.bytes(name), Vec::new());
    let (_, magic) =
        FORMATS.iter().find(|(ending, _)| name.ends_with(&format!(".{ending}"))).unwrap();
    assert!(archive.starts_with(magic), "{name}");
    stalsat_archive::decompress(&archive[..]).unwrap().read_to_end(&mut content).unwrap();
    content
}

#[test]
fn every_output_is_compressed_as_its_name_says() {
    let folder = Folder::for_writers();
    for command in WRITERS {
        for name in FORMATS.map(|(ending, _)| format!("out.{ending}")) {
            let code = folder.run(&format!("{command} out")).code;
            assert_eq!(folder.run(&format!("{command} {name}")).code, code);
            let content = unpack(&folder, &name);
            if command.ends_with("--stats-json") {
                let json: serde_json::Value = serde_json::from_slice(&content).unwrap();
                assert_eq!(json["result"], "UNSATISFIABLE");
            } else {
                assert!(!content.is_empty() && content == folder.bytes("out"), "{command} {name}");
            }
            for written in ["out", &name] {
                std::fs::remove_file(folder.path().join(written)).unwrap();
            }
        }
    }
}

#[cfg(unix)]
#[test]
fn archives_are_complete_when_a_signal_has_stopped_the_run() {
    let folder = Folder::with(hopeless());
    for (ending, _) in FORMATS {
        let proof = format!("p.{ending}");
        let mut child =
            folder.start(&format!("f.cnf --strategy cdcl --proof {proof} --result r.gz"));
        // No header of an archive is this long, so the search is under way.
        while !folder.has(&proof) || folder.bytes(&proof).len() < 100 {
            assert!(child.try_wait().unwrap().is_none(), "the run has ended by itself");
            std::thread::sleep(std::time::Duration::from_millis(10));
        }
        crate::stopping::send(&child, nix::sys::signal::Signal::SIGTERM);
        assert_eq!(
            crate::support::Run::from(child.wait_with_output().unwrap()).verdict(),
            "UNKNOWN"
        );
        assert!(unpack(&folder, &proof).ends_with(b"\0"));
        assert_eq!(unpack(&folder, "r.gz"), b"INDET\n");
    }
}

#[test]
fn archives_are_complete_when_a_limit_has_stopped_the_run() {
    let folder = Folder::with(hopeless());
    let run = folder.run("f.cnf --max-depth 0 --proof p.xz --trace t.gz");
    assert_eq!(run.verdict(), "UNKNOWN");
    unpack(&folder, "p.xz");
    assert!(!unpack(&folder, "t.gz").is_empty());

    folder.write(
        "claim",
        "(p -> q) & (q -> r) & (r -> !p) & (!p -> s) & (!s | t) & (!t | !s | p) -> u",
    );
    let run = folder.run("prove claim --max-depth 0 --cnf c.bz2 --proof p.zst");
    assert_eq!(run.verdict(), "UNKNOWN");
    unpack(&folder, "p.zst");
    assert!(unpack(&folder, "c.bz2").starts_with(b"c input"));
}

#[test]
fn archives_are_complete_after_an_error() {
    let folder = Folder::for_writers();
    folder.pipe("--result r.gz", b"p inccnf\na 0\nwrong\n").assert_refused(1, &["'wrong'"]);
    assert_eq!(unpack(&folder, "r.gz"), b"");
    if cfg!(target_os = "linux") {
        folder.run("prove claim --cnf /dev/full --proof p.gz").assert_refused(1, &["/dev/full"]);
        assert_eq!(unpack(&folder, "p.gz"), b"");
    }
}

#[test]
fn a_name_that_promises_another_format_gets_a_warning() {
    let folder = Folder::for_writers();
    for (name, format) in [
        ("p.drat.lz4", "lz4"),
        ("p.7z", "7z"),
        ("p.ZIP", "zip"),
        ("p.tar.gz", "tar"),
        ("p.lrat", "lrat"),
        ("p.frat.xz", "frat"),
    ] {
        let run = folder.run(&format!("f.cnf --proof {name}"));
        let warning = format!("c warning: {name} will not be in {format} format");
        assert!(run.code == 20 && run.err.starts_with(&warning), "{run:?}");
        assert_eq!(folder.run(&format!("check f.cnf --proof {name}")).code, 0);
    }
    assert!(folder.run("split f.cnf -o cubes.zip").err.contains("zip format"));
    assert_eq!(folder.run("f.cnf --proof p.drat.gz").err, "");
}
