//! `gmachine graph` and `gmachine view`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use gmachine::{Diagnostic, Format, Options};

use crate::arguments::{GraphArgs, PictureFormat, ViewArgs};
use crate::context::{Context, Manner};
use crate::output::Output;
use crate::status::Status;

pub fn graph(GraphArgs { input, choice, format, step, output }: &GraphArgs) -> Status {
    let mut options = Options::default();
    options.strategy = choice.strategy;
    let format = if *format == PictureFormat::Dot { Format::Dot } else { Format::Svg };
    Context::run(input, options, false, Manner::Live, |context| {
        let program = context.program()?;
        let picture = program.draw(*step, format, &context.remaining_options())?;
        context.output.warnings(program.warnings());
        deliver(&picture, output.as_deref().unwrap_or(Path::new("-")), &context.output)?;
        Ok(Status::Value)
    })
}

pub fn view(ViewArgs { input, choice, beside, output, max_steps }: &ViewArgs) -> Status {
    let mut options = Options::default();
    (options.strategy, options.limits.max_steps) = (choice.strategy, *max_steps);
    Context::run(input, options, false, Manner::Plain, |context| {
        let program = context.program()?;
        let page = program.page(*beside, &context.remaining_options())?;
        context.output.warnings(program.warnings());
        if let Some(path) = output {
            deliver(&page, path, &context.output)?;
            return Ok(Status::Value);
        }
        let path = temporary().map_err(|error| unwritable(&std::env::temp_dir(), &error))?;
        deliver(&page, &path, &context.output)?;
        // A browser that does not start is noticed by no one but the user.
        let _ = open::that_detached(&path);
        context.output.remark(format_args!(
            "the page is {}; if no browser shows it, open that file",
            path.display()
        ));
        Ok(Status::Value)
    })
}

/// A new file, which stays for the browser to read.
fn temporary() -> io::Result<PathBuf> {
    Ok(tempfile::Builder::new().prefix("gmachine-").suffix(".html").tempfile()?.keep()?.1)
}

fn deliver(text: &str, path: &Path, output: &Output) -> Result<(), Diagnostic> {
    if path == "-" {
        output.document(text);
        return Ok(());
    }
    write_file(text, path)?;
    if output.json {
        output.closing_object(
            &serde_json::json!({"status": "value", "file": path.to_string_lossy()}),
        );
    }
    Ok(())
}

pub fn write_file(text: &str, path: &Path) -> Result<(), Diagnostic> {
    save(text, path).map_err(|error| unwritable(path, &error))
}

/// A file is replaced whole or not at all. A link is followed, and a device is written to.
fn save(text: &str, path: &Path) -> io::Result<()> {
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return std::fs::write(path, text);
    }
    let mut file = AtomicWriteFile::open(path.canonicalize().as_deref().unwrap_or(path))?;
    writeln!(file, "{text}")?;
    file.commit()
}

fn unwritable(path: &Path, error: &io::Error) -> Diagnostic {
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "its folder does not exist".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        _ => error.to_string(),
    };
    Diagnostic::error(format!("cannot write `{}`: {cause}", path.display()))
}
