//! An HTML page that needs no other file. The templates escape all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub const FILE: &str = "index.html";

pub fn render(title: &str, body: Markup) -> String {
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
    page.0
}
