//! `stalsat completions`: the script that teaches a shell the options.

use std::process::ExitCode;

use clap_complete::Shell;

use super::console;
use super::error::Result;

#[derive(clap::Args)]
#[command(after_help = "Example:\n  source <(stalsat completions bash)")]
pub(super) struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub(super) fn run(args: &Args, mut command: clap::Command) -> Result<ExitCode> {
    // The generator panics if a write fails, so it is not given standard output.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut command, "stalsat", &mut script);
    console::print(|out| out.write_all(&script))?;
    Ok(ExitCode::SUCCESS)
}
