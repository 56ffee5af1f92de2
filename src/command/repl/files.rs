//! `:load` and `:save`.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use gmachine::{Definitions, Diagnostic, Error, Source};

use super::Prompt;
use crate::input::Inlet;
use crate::output::Output;

impl Prompt {
    pub(super) fn load(&mut self, path: &Path) -> Result<(), Error> {
        let limits = &self.options.limits;
        self.definitions.load(&Inlet::open(path).read_all(None, limits)?, limits)
    }

    pub(super) fn save(&self, path: &Path, output: &Output) -> Result<(), Error> {
        let (name, limits) = (path.display().to_string(), &self.options.limits);
        let text = self.definitions.to_text(limits)?;
        if text.is_empty() {
            return Err(Diagnostic::error("there are no definitions of yours to save").into());
        }
        // A name can make the file another language's.
        if Definitions::default().load(&Source::new(&name, "a = b"), limits).is_err() {
            let error = Diagnostic::error(format!("a file called `{name}` would not load again"));
            return Err(error.with_help("end its name in `.lam`".to_owned()).into());
        }
        write_whole(path, &text).map_err(|error| {
            let cause = match error.kind() {
                ErrorKind::NotFound => "its folder does not exist".to_owned(),
                ErrorKind::IsADirectory => "it is a folder".to_owned(),
                _ => error.to_string(),
            };
            Diagnostic::error(format!("cannot write `{name}`: {cause}"))
        })?;
        if !self.quiet {
            output.remark(format_args!("saved to `{name}`"));
        }
        Ok(())
    }
}

/// A file is replaced whole or not at all. A link is followed, and a device is written to.
fn write_whole(path: &Path, text: &str) -> io::Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return std::fs::write(path, text);
    }
    let mut file = AtomicWriteFile::open(path.canonicalize().as_deref().unwrap_or(path))?;
    file.write_all(text.as_bytes())?;
    file.commit()
}

/// The path that `text` means: bare, or with the quotes and backslashes that completion writes.
pub fn path(text: &str) -> PathBuf {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''));
    let inner = quote.map_or(text, |quote| text[1..].strip_suffix(quote).unwrap_or(&text[1..]));
    let plain =
        if quote == Some('\'') || cfg!(windows) { inner.to_owned() } else { unescape(inner) };
    match plain.strip_prefix("~/").zip(dirs::home_dir()) {
        Some((rest, home)) => home.join(rest),
        None if !Path::new(&plain).exists() && Path::new(text).exists() => text.into(),
        None => plain.into(),
    }
}

fn unescape(text: &str) -> String {
    let (mut letters, mut plain) = (text.chars(), String::new());
    while let Some(letter) = letters.next() {
        // A last backslash has lost its space to the trimming of the entry.
        plain.push(if letter == '\\' { letters.next().unwrap_or(' ') } else { letter });
    }
    plain
}
