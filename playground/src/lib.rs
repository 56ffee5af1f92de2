//! The library `gmachine`, as the playground's worker calls it.
//!
//! The worker makes a [`Draft`] of what is in the editor, and asks it for what the open view shows.
//! Each reply is JSON, whose types are repeated in `page/protocol.ts`. Nothing here evaluates.
//!
//! This crate is internal and may change in any release. The public library is `gmachine`.

mod answer;
mod draft;
mod file;
mod names;
mod note;
mod reduction;
mod settings;
mod table;
mod terminal;

pub use draft::Draft;
pub use file::open;
pub use terminal::{Screen, Terminal};

use std::fmt::{self, Write};

/// What the page shows in place of a reply that cannot be had.
type Reply<T> = Result<T, note::Note>;

fn json(value: &impl serde::Serialize) -> String {
    serde_json::to_string(value).expect("every key is a string")
}

/// The start of a text that may be too long for a page, and whether that is all of it.
fn start_of(text: impl fmt::Display, most_bytes: usize) -> (String, bool) {
    struct Cup(String, usize);
    impl Write for Cup {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            let fitting = part.floor_char_boundary(self.1.saturating_sub(self.0.len()));
            self.0 += &part[..fitting];
            if fitting == part.len() { Ok(()) } else { Err(fmt::Error) }
        }
    }
    let mut cup = Cup(String::new(), most_bytes);
    let is_whole = write!(cup, "{text}").is_ok();
    (cup.0, is_whole)
}

/// The same, with `…` for what is left out.
fn abridged(text: impl fmt::Display, most_bytes: usize) -> String {
    match start_of(text, most_bytes) {
        (text, true) => text,
        (text, false) => text + "…",
    }
}
