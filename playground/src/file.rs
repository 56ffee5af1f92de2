//! A file that is dropped on the page.

use gmachine::{Language, Source};
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::json;

/// A longer text stays out of the editor.
const LONGEST: usize = 2 << 20;

#[derive(Serialize)]
struct Opened<'s> {
    /// The setting that reads it.
    read: &'static str,
    /// Its text, if it is for the editor.
    text: Option<&'s str>,
}

/// Finds a file's language and encoding, as the command does.
#[wasm_bindgen]
pub fn open(name: &str, bytes: &[u8]) -> String {
    let source = Source::from_bytes(name, bytes);
    let is_binary = source.text().is_empty() && !source.is_blank();
    let read = match source.language() {
        _ if is_binary => "blc",
        Some(Language::Ccfl) => "ccfl",
        Some(Language::Lmntal) => "lmn",
        Some(Language::Dactl) => "dactl",
        _ => "lam",
    };
    let text = Some(source.text()).filter(|text| !is_binary && text.len() <= LONGEST);
    json(&Opened { read, text })
}
