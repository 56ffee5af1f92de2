//! What went wrong in a run, at its place in the program.

use gmachine_base::{Diagnostic, Source, Span, quoted};
use gmachine_calculus::{Constant, Fault, Impasse, Name, Names, Site};

use crate::check::Checked;
use crate::syntax::{Lexeme, Tree, lexeme_at};

/// How many of the places that wait are shown.
const MOST_SHOWN: usize = 10;

/// What is kept of a program for its messages.
#[derive(Clone, Debug)]
pub struct Reporter {
    source: Source,
    /// Where each `def` starts, in order, and its name.
    defs: Vec<(usize, Name)>,
    constraint: Option<Span>,
    /// The first `$!` or `!`.
    pub first_mark: Option<Span>,
}

impl Reporter {
    pub(crate) fn new(tree: &Tree, checked: &Checked<'_>) -> Self {
        let defs = tree.defs[tree.predefined_defs()..]
            .iter()
            .map(|def| (def.name.span.start, def.name.name));
        Reporter {
            source: tree.source.clone(),
            defs: defs.collect(),
            constraint: checked.constraint,
            first_mark: tree.marks.values().copied().min_by_key(|span| span.start),
        }
    }

    /// If the program has a `with`, a constraint or a guard, the error for an engine that takes none.
    pub fn constraint(&self) -> Option<Diagnostic> {
        let error =
            Diagnostic::error("a program with constraints runs on the `membrane` engine alone");
        Some(error.at(&self.source, self.constraint?))
    }

    /// One message, or for a suspended run one for each place that waits.
    pub fn explain(&self, impasse: &Impasse, names: &Names) -> Vec<Diagnostic> {
        let (site, message) = match *impasse {
            Impasse::Fault(fault, site) => (site, self.fault(fault, site, names)),
            Impasse::Failed(site) => {
                (site, format!("this constraint in {} fails", self.def(site, names)))
            }
            Impasse::Suspended(ref waiting) => return self.waiting(waiting.clone(), names),
        };
        vec![self.at(Diagnostic::error(message), site)]
    }

    fn fault(&self, fault: Fault, site: Site, names: &Names) -> String {
        match fault {
            Fault::Overflow if self.lexeme(site).text.ends_with('.') => {
                "overflow: the result is too large for a Float".to_owned()
            }
            Fault::Overflow => {
                "overflow: the result does not fit an Int, which has 32 bits".to_owned()
            }
            Fault::DivisionByZero => "division by zero".to_owned(),
            Fault::Function => "a function cannot be unified".to_owned(),
            Fault::NoBranch(head) => {
                let value = match head.text(names) {
                    text if text == ":" => "_ : _".to_owned(),
                    text => text + &" _".repeat(Constant::arity(head)),
                };
                format!("no branch of this `case` fits {}", quoted(&value))
            }
        }
    }

    fn waiting(&self, mut all: Vec<(Site, Name)>, names: &Names) -> Vec<Diagnostic> {
        all.sort_by_key(|&(site, variable)| (site.0, names.text(variable)));
        let places: Vec<&[(Site, Name)]> = all.chunk_by(|a, b| a.0 == b.0).collect();
        let explain = |waiting: &&[(Site, Name)]| {
            let mut variables: Vec<Name> = waiting.iter().map(|&(_, variable)| variable).collect();
            variables.retain(|&variable| variable != Name::ANONYMOUS);
            let (site, calls) =
                (waiting[0].0, variables.len().max(waiting.len() - variables.len()));
            variables.dedup();
            let mut shown: Vec<String> =
                variables.iter().take(MOST_SHOWN).map(|&it| quoted(names.text(it))).collect();
            shown.extend((variables.len() > MOST_SHOWN).then(|| "…".to_owned()));
            let who = match (calls, self.def(site, names)) {
                (1, def) => format!("{def} waits"),
                (_, def) => format!("{def} waits {calls} times"),
            };
            self.at(
                Diagnostic::warning(match shown.is_empty() {
                    true => format!("{who}, as no guard holds"),
                    false => format!("{who} for {}", shown.join(", ")),
                }),
                site,
            )
        };
        let mut reports: Vec<Diagnostic> = places.iter().take(MOST_SHOWN).map(explain).collect();
        let more = places.len() - reports.len();
        reports.extend(
            (more > 0).then(|| Diagnostic::warning(format!("calls wait at {more} more places"))),
        );
        reports
    }

    fn at(&self, diagnostic: Diagnostic, site: Site) -> Diagnostic {
        match site == Site::PREDEFINED || site == Site::APPLICATION {
            true => diagnostic,
            false => diagnostic.at(&self.source, self.lexeme(site).span),
        }
    }

    fn lexeme(&self, site: Site) -> Lexeme<'_> {
        lexeme_at(self.source.text(), site.0 as usize)
    }

    fn def(&self, site: Site, names: &Names) -> String {
        let after = self.defs.partition_point(|&(start, _)| start <= site.0 as usize);
        match site {
            Site::PREDEFINED => quoted("not"),
            Site::APPLICATION => "a function call".to_owned(),
            _ => quoted(names.text(self.defs[after - 1].1)),
        }
    }
}
