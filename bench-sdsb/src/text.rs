//! Names and numbers as they appear in messages and tables.

/// `bytes` as text, with those that are not UTF-8 spelt `\xE9`, so that different names stay apart.
pub fn spelt(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        text.extend(chunk.invalid().iter().map(|byte| format!("\\x{byte:02X}")));
    }
    text
}

/// A count with its noun, whose plural ends in `s`: "1 file", "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
