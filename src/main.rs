//! The `stalsat` command.

fn main() -> std::process::ExitCode {
    stalsat::cli::run(stalsat::Config::default())
}
