//! `bench-sdsb cluster`: the thesis's Figures 5.1 and 5.2, on turning CNF into BDD constraints.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Mutex;

use anyhow::{Context, Result, ensure};

use super::{FAILED, INTERRUPTED, LimitArgs, print};
use crate::batch::{Instance, failure, pool};
use crate::files;
use crate::process::{End, Finished, Launcher};
use crate::report::conversion::{self, Conversion, Measures};
use crate::results::Problem;
use crate::solver::{Paths, Template};
use crate::suite::{Location, Suite, SuiteArgs};

/// The version of `stalsat cluster --json` that is understood.
const VERSION: u64 = 1;

#[derive(clap::Args)]
pub struct Args {
    /// The folder for the page, the plots and the CSV file
    #[arg(long, value_name = "REPORT_DIR")]
    out: PathBuf,
    /// The conversion, with any options; it must print the JSON of `stalsat cluster`
    #[arg(long, default_value = "stalsat cluster {} --json")]
    command: String,
    /// Conversions at a time
    #[arg(long, short, value_name = "N", default_value = "1")]
    jobs: NonZeroUsize,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    suite: SuiteArgs,
}

pub fn run(args: &Args) -> Result<u8> {
    let template = Template::new(&args.command)?;
    let suite = Suite::open(Location::of(&args.suite.suite)?, Problem::Sat, &args.suite)?;
    files::make_parent(&args.out.join("index.html"))?;
    conversion::check_folder(&args.out)?;
    let launcher = Launcher::new()?;
    let done = Mutex::new(Vec::new());
    let instances = Instance::all_of(&suite, None);
    pool::work_off(instances, args.jobs.get(), &launcher, |instance, progress| {
        let say = |message: String| progress.suspend(|| eprintln!("{message}"));
        let Some(staged) = instance.stage_or_complain(say) else { return Ok(()) };
        let folder = files::scratch()?;
        let argv = template.argv(&Paths::new(&staged.path, folder.path()));
        match launcher.run(&argv, args.limits.limits(), folder.path())?.map(|run| measures(&run)) {
            Some(Ok(measures)) => {
                done.lock().unwrap().push(Conversion { instance: instance.info, measures })
            }
            Some(Err(error)) => say(format!("error: {}: {error:#}", instance.info.name)),
            None => {}
        }
        Ok(())
    })?;
    if launcher.is_stopped() {
        return Ok(INTERRUPTED);
    }
    let mut done = done.into_inner().unwrap();
    ensure!(!done.is_empty(), "no formula was converted");
    done.sort_by(|a, b| a.instance.name.cmp(&b.instance.name));
    print(&conversion::summary(&done).text())?;
    conversion::write_folder(&done, suite.members.len(), &args.out)?;
    Ok(if done.len() == suite.members.len() { 0 } else { FAILED })
}

fn measures(run: &Finished) -> Result<Measures> {
    ensure!(run.usage.end == End::Exit(0), "{}", failure(run));
    let json: serde_json::Value =
        serde_json::from_slice(&files::read(&run.stdout)?).context("the output is not JSON")?;
    ensure!(
        json["version"] == VERSION,
        "the output has version {}, not {VERSION}",
        json["version"]
    );
    Ok(serde_json::from_value(json)?)
}
