//! Builds C programs against each of the two libraries, and runs them.
#![cfg(unix)]

use std::env::{self, consts};
use std::path::Path;
use std::process::Command;

/// The last one was written against the release 0.1.0.
const CLIENTS: [&str; 2] = ["tests/client.c", "../tests/release/0.1.0/ipasir.c"];

fn run(source: &str, library: &str) {
    // Cargo leaves the libraries beside the test's own executable.
    let library = env::current_exe().unwrap().with_file_name(library);
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let client = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("client")
        .with_extension(library.extension().unwrap());
    let built = Command::new(env::var_os("CC").unwrap_or("cc".into()))
        .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-I"])
        .args([&package.join("include"), &package.join(source), &library])
        .args(["-lm", "-lpthread", "-ldl", "-o"])
        .arg(&client)
        .status();
    assert!(built.expect("a C compiler is installed").success());
    let output = Command::new(&client).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert_eq!(output.stdout, concat!("stalsat-", env!("CARGO_PKG_VERSION"), "\n").as_bytes());
}

#[test]
fn a_c_program_works_with_the_static_library() {
    for source in CLIENTS {
        run(source, "libipasirstalsat.a");
    }
}

#[test]
fn a_c_program_works_with_the_shared_library() {
    for source in CLIENTS {
        run(source, &format!("libipasirstalsat{}", consts::DLL_SUFFIX));
    }
}
