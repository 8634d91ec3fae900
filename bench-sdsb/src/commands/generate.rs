//! `bench-sdsb generate`: a suite with its index.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::files;
use crate::generate::{FAMILIES, Generated, generate};
use crate::suite::INDEX_FILE;

const HEADER: &str = "file\tgroup\tstatus\tsha256\tseed\n";
const HASH_COLUMN: usize = 3;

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
    let old_index = index_path.exists().then(|| files::read_text(&index_path)).transpose()?;
    let old_rows =
        old_index.as_deref().unwrap_or(HEADER).strip_prefix(HEADER).with_context(|| {
            format!("{} belongs to another suite; choose another folder", index_path.display())
        })?;
    let mut old_rows: Vec<Vec<&str>> =
        old_rows.lines().map(|row| row.split('\t').collect()).collect();
    let (mut index, mut formulas) = (HEADER.to_owned(), Vec::new());
    for (position, family) in FAMILIES.iter().enumerate() {
        for step in 0..usize::from(args.sizes) {
            let Generated { file, cnf, status } = generate(position, step, args.seed);
            let (path, text) = (args.dir.join(&file), cnf.to_string());
            let status = status.map_or("unknown".to_owned(), |status| status.to_string());
            let hash = files::sha256(text.as_bytes());
            let old_row = old_rows.extract_if(.., |row| row[0] == file).last();
            let old_hash = old_row.and_then(|row| row.get(HASH_COLUMN).copied());
            check_replaceable(&path, &[Some(&hash), old_hash])?;
            index += &format!("{file}\t{}\t{status}\t{hash}\t{}\n", family.group, args.seed);
            formulas.push((path, text));
        }
    }
    // Files that are not written anew stay in the suite, so their statuses stay in its index.
    let kept = old_rows.iter().filter(|row| args.dir.join(row[0]).is_file());
    index.extend(kept.map(|row| row.join("\t") + "\n"));
    formulas.iter().try_for_each(|(path, text)| files::write(path, text))?;
    files::write(&index_path, index)?;
    let (count, families) = (formulas.len(), FAMILIES.len());
    eprintln!("Wrote {count} formulas of {families} families to {}", args.dir.display());
    Ok(0)
}

/// Fails if there is a file with content other than that of the `generated` hashes.
fn check_replaceable(path: &Path, generated: &[Option<&str>]) -> Result<()> {
    let content = files::if_present(path, fs::read)?.unwrap_or_default();
    ensure!(
        content.is_empty() || generated.contains(&Some(&files::sha256(&content))),
        "{} is not a generated formula, or has been changed; move it, or choose another folder",
        path.display()
    );
    Ok(())
}
