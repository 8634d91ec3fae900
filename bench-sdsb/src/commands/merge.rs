//! `bench-sdsb merge`: several results files into one.

use std::path::PathBuf;

use anyhow::Result;

use crate::results::{self, Store};

#[derive(clap::Args)]
pub struct Args {
    /// The results files to take records from
    #[arg(required = true)]
    results: Vec<PathBuf>,
    /// The results file to add them to; it keeps what it holds
    #[arg(long, value_name = "RESULTS")]
    out: PathBuf,
}

pub fn run(args: &Args) -> Result<u8> {
    let records = results::read_all(&args.results)?;
    Store::open(&args.out)?.merge(records)?;
    Ok(0)
}
