//! Errors and warnings that show their place.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use crate::{Source, Span};

/// How many characters of a long line are shown on each side of the place.
const CONTEXT: usize = 50;

/// An error or a warning about the user's input.
///
/// `Display` gives the whole report: the message, the line with a mark under the place, and the help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic(Box<Report>);

#[derive(Clone, Debug, PartialEq, Eq)]
struct Report {
    is_warning: bool,
    message: String,
    help: Option<String>,
    place: Option<Place>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct Place {
    file: String,
    line: usize,
    column: usize,
    length: usize,
    excerpt: String,
    mark: Range<usize>,
}

impl Diagnostic {
    /// An error with no place, which is displayed as the library's own are.
    pub fn error(message: impl Into<String>) -> Self {
        let report = Report { is_warning: false, message: message.into(), help: None, place: None };
        Diagnostic(Box::new(report))
    }

    /// A warning with no place.
    pub fn warning(message: impl Into<String>) -> Self {
        let mut diagnostic = Diagnostic::error(message);
        diagnostic.0.is_warning = true;
        diagnostic
    }

    #[doc(hidden)]
    pub fn at(mut self, source: &Source, span: Span) -> Self {
        let (line, whole) = source.line_at(span.start);
        let before = &source.text()[whole.start..span.start];
        let marked = &source.text()[span.start..span.end.min(whole.end)];
        let after = &source.text()[span.start + marked.len()..whole.end];
        let length = marked.chars().count();
        let (left, marked) = (last_chars(before), first_chars(marked));
        self.0.place = Some(Place {
            file: source.name().to_owned(),
            line,
            column: before.chars().count() + 1,
            length,
            mark: left.len()..left.len() + marked.len(),
            excerpt: left + &marked + &first_chars(after),
        });
        self
    }

    /// The same with this [help](Self::help), or with none.
    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.help = help.into();
        self
    }

    /// What is wrong, in one line.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// The likely cause, or what to do instead.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }

    /// The name of the file that it is about.
    pub fn file(&self) -> Option<&str> {
        self.0.place.as_ref().map(|place| place.file.as_str())
    }

    #[doc(hidden)]
    pub fn excerpt(&self) -> &str {
        self.0.place.as_ref().map_or("", |place| &place.excerpt)
    }

    /// The line, counted from 1.
    pub fn line(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.line)
    }

    /// The column in characters, counted from 1.
    pub fn column(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.column)
    }

    /// How many characters of that line it is about.
    pub fn length(&self) -> Option<usize> {
        self.0.place.as_ref().map(|place| place.length)
    }
}

fn first_chars(text: &str) -> String {
    match text.char_indices().nth(CONTEXT) {
        Some((cut, _)) => format!("{}…", &text[..cut]),
        None => text.to_owned(),
    }
}

fn last_chars(text: &str) -> String {
    match text.char_indices().nth_back(CONTEXT) {
        Some((cut, _)) => format!("…{}", &text[cut..]),
        None => text.to_owned(),
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Report { is_warning, message, help, place } = &*self.0;
        let level = if *is_warning { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(message));
        if let Some(Place { file, line, excerpt, mark, .. }) = place {
            let mark = AnnotationKind::Primary.span(mark.clone());
            let snippet = Snippet::source(excerpt).path(file).line_start(*line).annotation(mark);
            group = group.element(snippet);
        }
        if let Some(help) = help {
            group = group.element(Level::HELP.message(help));
        }
        let mut report = Renderer::plain().term_width(8 * CONTEXT).render(&[group]);
        if let Some(Place { line, column, excerpt, mark, .. }) = place {
            // The renderer counts the column in the excerpt, which may have been cut.
            let counted = excerpt[..mark.start].chars().count() + 1;
            report =
                report.replacen(&format!(":{line}:{counted}\n"), &format!(":{line}:{column}\n"), 1);
        }
        f.write_str(&report)
    }
}

impl std::error::Error for Diagnostic {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_report_shows_the_line_and_points_at_the_place() {
        let source = Source::new("a.lam", "one\nλx. x ? x\n");
        let report = Diagnostic::error("odd").at(&source, Span { start: 11, end: 12 });
        let wanted = "error: odd\n --> a.lam:2:7\n  |\n2 | λx. x ? x\n  |       ^";
        assert_eq!(report.to_string(), wanted);
    }

    #[test]
    fn a_long_line_is_cut_around_the_place() {
        let source = Source::new("a.lam", &format!("{0}?{0}", "é".repeat(100_000)));
        let report = Diagnostic::error("odd").at(&source, Span { start: 200_000, end: 200_001 });
        assert_eq!(report.column(), Some(100_001));
        assert!(report.to_string().contains("a.lam:1:100001"));
        assert!(report.to_string().len() < 500);
    }
}
