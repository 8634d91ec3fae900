//! An HTML page that needs no other file. The templates escape all text.

use std::path::Path;

use anyhow::Result;
use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::files;

pub fn write(folder: &Path, title: &str, body: Markup) -> Result<()> {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body { (body) }
        }
    };
    let path = folder.join("index.html");
    files::write(&path, page.0)?;
    eprintln!("The report is in {}", path.display());
    Ok(())
}
