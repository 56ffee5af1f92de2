//! Lines from a terminal, with editing, history and completion where it allows them.

use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use gmachine::{Definitions, Diagnostic, Error, Interrupt, Stop};
use rustyline::error::ReadlineError;
use rustyline::history::{FileHistory, History};
use rustyline::{Behavior, CompletionType, Config, Editor};

use super::completion::Words;
use crate::input::{Inlet, Lines};

pub struct Keyboard {
    device: Device,
    ctrl_c: Arc<AtomicBool>,
    max_memory: u64,
}

enum Device {
    /// One editor serves all entries, as it holds what it has read beyond a line.
    Editing(Box<Editor<Words, FileHistory>>),
    Plain(Box<Lines>, Box<FileHistory>),
}

impl Keyboard {
    pub fn new(ctrl_c: Arc<AtomicBool>, max_memory: u64) -> Keyboard {
        let mut entries = FileHistory::new();
        // With no history to be had, the prompt does without.
        let _ = history().map(|path| entries.load(&path));
        Keyboard { device: Device::new(entries, max_memory), ctrl_c, max_memory }
    }

    /// Offers these names for completion.
    pub fn offer(&mut self, definitions: &Definitions) {
        if let Device::Editing(editor) = &mut self.device {
            editor.set_helper(Some(Words::new(definitions)));
        }
    }

    /// A line, or all those of a paste. Ctrl-C gives [`Stop::Interrupted`].
    pub fn read(&mut self, prompt: &str) -> Option<Result<String, Error>> {
        let text = match &mut self.device {
            Device::Editing(editor) => match editor.readline(prompt) {
                Ok(text) => Ok(text),
                Err(ReadlineError::Interrupted) => Err(Stop::Interrupted.into()),
                Err(ReadlineError::Io(error)) if error.kind() == ErrorKind::InvalidData => {
                    // The editor has lost its place, and the tail of a line must not run as an entry.
                    self.discard();
                    let error =
                        Diagnostic::error("that line or paste is not UTF-8, and is dropped");
                    let help =
                        "set the terminal to UTF-8, or use `:load`, which takes any encoding";
                    Err(error.with_help(help.to_owned()).into())
                }
                Err(_) => return None,
            },
            Device::Plain(lines, _) => {
                let _ = io::stderr().write_all(prompt.as_bytes());
                let line = lines.next_or_blank(&Interrupt::from(Arc::clone(&self.ctrl_c)));
                if !matches!(line, Some(Ok(_))) {
                    let _ = writeln!(io::stderr());
                }
                line?.map(|line| line.text().to_owned())
            }
        };
        // A Ctrl-C at the prompt is not meant for the next run.
        self.ctrl_c.store(false, Relaxed);
        Some(text)
    }

    /// Drops what was typed or pasted ahead.
    pub fn discard(&mut self) {
        #[cfg(unix)]
        let _ = nix::sys::termios::tcflush(io::stdin(), nix::sys::termios::FlushArg::TCIFLUSH);
        // A plain terminal gives one line at a time, so only an editor holds more.
        if let Device::Editing(editor) = &mut self.device {
            self.device = Device::new(std::mem::take(editor.history_mut()), self.max_memory);
        }
    }

    pub fn remember(&mut self, entry: &str) {
        let entries = match &mut self.device {
            Device::Editing(editor) => editor.history_mut(),
            Device::Plain(_, entries) => entries,
        };
        let _ = entries.add(entry);
        let _ = history().map(|path| entries.append(&path));
    }
}

impl Device {
    fn new(entries: FileHistory, max_memory: u64) -> Device {
        let plain = |entries| {
            let lines = Lines::new(Inlet::open(Path::new("-")), None, max_memory);
            Device::Plain(Box::new(lines), Box::new(entries))
        };
        let Some(behavior) = screen() else { return plain(entries) };
        let config = Config::builder().completion_type(CompletionType::List).behavior(behavior);
        Editor::with_history(config.build(), entries)
            .map_or_else(|_| plain(FileHistory::new()), |editor| Device::Editing(Box::new(editor)))
    }
}

/// Where an editor can draw, if anywhere. Its escape codes must stay out of a file of results.
fn screen() -> Option<Behavior> {
    let kind = std::env::var("TERM").unwrap_or_default();
    if ["dumb", "cons25", "emacs"].iter().any(|plain| kind.eq_ignore_ascii_case(plain)) {
        None
    } else if io::stdout().is_terminal() {
        Some(Behavior::Stdio)
    } else {
        let own = || std::fs::File::options().read(true).write(true).open("/dev/tty");
        (cfg!(windows) || own().is_ok()).then_some(Behavior::PreferTerm)
    }
}

fn history() -> Option<PathBuf> {
    let folder = dirs::state_dir().or_else(dirs::data_local_dir)?.join("gmachine");
    std::fs::create_dir_all(&folder).ok()?;
    Some(folder.join("history"))
}
