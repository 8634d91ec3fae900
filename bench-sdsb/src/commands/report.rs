//! `bench-sdsb report`: tables, plots and the page from results files.

use std::path::PathBuf;

use anyhow::Result;

use super::{print, seconds};
use crate::report::{self, Format, Partition, Table, View};
use crate::results::{self, Problem};
use crate::suite::{Filter, Index};

#[derive(clap::Args)]
pub struct Args {
    /// One or more results files
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// Also write index.html, SVG plots and CSV files into this folder
    #[arg(long, value_name = "REPORT_DIR")]
    out: Option<PathBuf>,
    /// The rows of the printed table [default: group, or family where there are no groups]
    #[arg(long)]
    by: Option<Partition>,
    /// The format of the printed table
    #[arg(long, default_value = "text")]
    format: Format,
    /// Show only these solvers, in this order; the scatter plots set the first against the others
    #[arg(long, short, value_name = "NAMES", value_delimiter = ',')]
    solver: Vec<String>,
    /// Make the virtual best solver of only these solvers
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    best_of: Vec<String>,
    /// Score as if the runs had had this lower limit
    #[arg(long, short, value_name = "SECONDS", value_parser = seconds)]
    time_limit: Option<f64>,
    /// Take groups and known statuses from this table, in place of those recorded
    #[arg(long, value_name = "FILE", help_heading = "Instances")]
    index: Option<PathBuf>,
    #[command(flatten)]
    filter: Filter,
}

pub fn run(args: Args) -> Result<u8> {
    let mut records = results::read_all(&args.results)?;
    let problem = Problem::of(&records)?;
    if let Some(index) = args.index.as_deref().map(|path| Index::read(path, problem)).transpose()? {
        index.describe_all(records.iter_mut().map(|record| &mut record.instance));
        records.iter_mut().for_each(|record| index.confirm(&mut record.instance));
    }
    args.filter.apply(&mut records, |record| &record.instance)?;
    let view = View { solvers: args.solver, best_of: args.best_of, time_limit: args.time_limit };
    let table = Table::new(records, &view)?;
    print(&report::text(&table, args.by, args.format)?)?;
    if let Some(folder) = args.out {
        report::write_folder(&table, &folder)?;
    }
    Ok(0)
}
