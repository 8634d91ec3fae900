//! The `bench-sdsb` command.

use std::process::ExitCode;

#[cfg(unix)]
fn main() -> ExitCode {
    bench_sdsb::main()
}

#[cfg(not(unix))]
fn main() -> ExitCode {
    eprintln!("error: bench-sdsb needs Unix, to limit and measure processes; on Windows, use WSL");
    ExitCode::FAILURE
}
