//! Builds `client.c` against each of the two libraries, and runs it.
#![cfg(unix)]

use std::env::{self, consts};
use std::path::Path;
use std::process::Command;

fn run_client_with(library: &str) {
    // Cargo leaves the libraries beside the test's own executable.
    let library = env::current_exe().unwrap().with_file_name(library);
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    let client = Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join("client")
        .with_extension(library.extension().unwrap());
    let built = Command::new(env::var_os("CC").unwrap_or("cc".into()))
        .args(["-std=c99", "-Wall", "-Wextra", "-Werror", "-I"])
        .args([&package.join("include"), &package.join("tests/client.c"), &library])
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
    run_client_with("libipasirstalsat.a");
}

#[test]
fn a_c_program_works_with_the_shared_library() {
    run_client_with(&format!("libipasirstalsat{}", consts::DLL_SUFFIX));
}
