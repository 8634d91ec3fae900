//! Counts in messages, with their noun in the right number.

use std::fmt::Display;

/// "1 variable" or "2 variables". `noun` is the singular; one that ends in `y` takes `ies`.
pub(super) fn counted(count: impl Display, noun: &str) -> String {
    let count = count.to_string();
    match noun.strip_suffix('y') {
        _ if count == "1" => format!("1 {noun}"),
        Some(stem) => format!("{count} {stem}ies"),
        None => format!("{count} {noun}s"),
    }
}
