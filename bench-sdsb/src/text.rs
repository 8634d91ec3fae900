//! Names and numbers as they appear in messages and tables.

/// A count with its noun, whose plural ends in `s`: "1 file", "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
