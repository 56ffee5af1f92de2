//! The three kinds of application, and the marks that choose among them.

use gmachine_base::{Source, Span};

/// The paper's three applications.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Application {
    /// `@`.
    #[default]
    Need,
    /// `@→`.
    LeftToRight,
    /// `@←`.
    RightToLeft,
}

/// The kind that an application is written with. With none, it has that of the run's strategy.
pub type Mark = Option<Application>;

impl Application {
    /// Its mark, as it is typed.
    pub fn mark(self) -> &'static str {
        match self {
            Application::Need => "@",
            Application::LeftToRight => "@>",
            Application::RightToLeft => "@<",
        }
    }

    /// Whether the argument is evaluated before the call.
    pub fn is_strict(self) -> bool {
        self != Application::Need
    }
}

/// Where in a program's text an application could be given a mark.
#[derive(Clone, Debug)]
pub struct Gap {
    /// The text.
    pub source: Source,
    /// The first byte of the argument, or of its bracket.
    pub argument: usize,
    /// How the application is written.
    pub form: Form,
}

/// The ways to write an application, each of which takes a mark in its own way.
#[derive(Clone, Copy, Debug)]
pub enum Form {
    /// `f (t)`, which becomes `f @> (t)`.
    Call,
    /// `a = t` with its name at this byte, which becomes `!a = t`.
    Definition(usize),
    /// CCFL's `f (t)` over this span, which becomes `(f $! (t))`.
    CcflCall(Span),
}

impl Gap {
    /// No gaps are kept for a text of more bytes than this. Such a text is generated, and nobody
    /// marks it by hand.
    pub const LONGEST_TEXT: usize = 1 << 20;

    /// The mark that gives the application this kind, if its form has one.
    pub fn mark(&self, kind: Application) -> Option<&'static str> {
        match (self.form, kind) {
            (Form::Call, _) => Some(kind.mark()),
            (Form::Definition(_), Application::LeftToRight) => Some("!"),
            (Form::CcflCall(_), Application::LeftToRight) => Some("$!"),
            _ => None,
        }
    }

    /// The whole text with `mark` written into this gap, and the byte at which the mark then
    /// stands.
    pub fn fill(&self, mark: &str) -> (String, usize) {
        let (mut text, mut at) = (self.source.text().to_owned(), self.argument);
        match self.form {
            Form::Definition(name) => at = name,
            Form::Call => text.insert(at, ' '),
            Form::CcflCall(whole) => {
                text.insert(whole.end, ')');
                text.insert(at, ' ');
                text.insert(whole.start, '(');
                at += 1;
            }
        }
        text.insert_str(at, mark);
        (text, at)
    }
}
