//! One HTML file that plays a term's runs. The page computes no step: it shows what was recorded.
//!
//! `record` runs the term under one strategy, and notes each step and each new scene as JSON. `scenes`
//! keeps the scenes short. This file compresses the recordings, and puts them into `page.html` with the
//! styles and the scripts, so the page needs no other file.
//!
//! In the browser, `main.js` unpacks the recordings and handles the controls. Each strategy on show has
//! a pane, from `pane.js`. For each step, the pane gets the scene from `scenes.js`, lets `fold.js` hide
//! the folded boxes, and has `stage.js` draw the rest.

mod record;
mod scenes;

use base64::prelude::{BASE64_STANDARD, Engine};
use gmachine_base::{Failure, Source, Watch};
use gmachine_calculus::{Strategy, Term};
use serde::Serialize;

use record::record;

/// How many characters of the source are shown.
const LONGEST_SOURCE: usize = 20_000;

#[derive(Serialize)]
struct Preamble<'a> {
    name: &'a str,
    source: String,
    /// The strategies to show at first.
    shown: Vec<&'static str>,
}

/// The page for a term under each strategy, which opens on those that are `shown`.
pub fn page(
    source: &Source,
    terms: &[(Strategy, &Term)],
    shown: &[Strategy],
    watch: &Watch,
) -> Result<String, Failure> {
    let mut text: String = source.text().chars().take(LONGEST_SOURCE).collect();
    text.extend((text.len() < source.text().len()).then_some('…'));
    let preamble = Preamble {
        name: source.name(),
        source: text,
        shown: shown.iter().map(|strategy| strategy.name()).collect(),
    };
    let mut data = packed("header", &scenes::json(&preamble));
    for &(strategy, term) in terms {
        let lines = record(term, strategy, &watch.beside(data.len()))?;
        data += &packed(strategy.name(), &lines);
    }
    let script = [
        include_str!("fold.js"),
        include_str!("scenes.js"),
        include_str!("stage.js"),
        include_str!("pane.js"),
        include_str!("main.js"),
    ]
    .concat();
    let page = include_str!("page.html")
        .replace("/* style */", concat!(include_str!("theme.css"), include_str!("page.css")))
        .replace("/* script */", &script);
    Ok(page.replace("<!-- data -->", &data))
}

/// A script element that holds `text`, deflated and in Base64. Successive steps are much alike, so they
/// deflate well. And Base64 cannot hold a `</script>` that would end the element early.
fn packed(name: &str, text: &str) -> String {
    let bytes =
        BASE64_STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(text.as_bytes(), 5));
    format!("<script type=\"application/octet-stream\" data-name=\"{name}\">{bytes}</script>\n")
}
