//! `bench-sdsb generate`: a suite with its index.

use std::path::PathBuf;

use anyhow::{Result, ensure};

use crate::files;
use crate::generate::{FAMILIES, Generated, generate};
use crate::suite::INDEX_FILE;

const HEADER: &str = "file\tgroup\tstatus\tsha256\tseed\n";

#[derive(clap::Args)]
pub struct Args {
    /// Where to write the suite
    pub dir: PathBuf,
    /// The same seed gives the same files
    #[arg(long, value_name = "N", default_value = "0")]
    pub seed: u64,
    /// How many sizes of each family, each harder than the last
    #[arg(long, value_name = "N", default_value = "6", value_parser = clap::value_parser!(u8).range(1..=40))]
    pub sizes: u8,
}

pub fn run(args: &Args) -> Result<u8> {
    let index_path = args.dir.join(INDEX_FILE);
    let ours = !index_path.exists() || files::read_text(&index_path)?.starts_with(HEADER);
    ensure!(ours, "{} belongs to another suite; choose another folder", index_path.display());
    let mut index = HEADER.to_owned();
    for (position, family) in FAMILIES.iter().enumerate() {
        for step in 0..usize::from(args.sizes) {
            let Generated { file, cnf, status } = generate(position, step, args.seed);
            let text = cnf.to_string();
            files::write(&args.dir.join(&file), &text)?;
            let status = status.map_or("unknown".to_owned(), |status| status.to_string());
            let hash = files::sha256(text.as_bytes());
            index += &format!("{file}\t{}\t{status}\t{hash}\t{}\n", family.group, args.seed);
        }
    }
    files::write(&index_path, index)?;
    let count = FAMILIES.len() * usize::from(args.sizes);
    eprintln!("Wrote {count} formulas of {} families to {}", FAMILIES.len(), args.dir.display());
    Ok(0)
}
