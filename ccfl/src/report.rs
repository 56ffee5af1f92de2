//! What went wrong in a run, at its place in the program.
//!
//! An engine names a place by a `Site`, which is a byte offset in the source. A site in the prelude
//! lies past the end of the source, and the user cannot see it. So its error is shown where the program
//! calls the prelude, if there is just one such place.

use gmachine_base::{Diagnostic, Source, Span, quoted};
use gmachine_calculus::{Constant, Fault, Impasse, Name, Names, Site};

use crate::check::Checked;
use crate::syntax::{Def, Lexeme, Tree, lexeme_at};

/// How many of the places that wait are shown.
const MOST_SHOWN: usize = 10;

/// What is kept of a program for its messages.
#[derive(Clone, Debug)]
pub struct Reporter {
    source: Source,
    /// In the order of their places.
    defs: Vec<Blame>,
    constraint: Option<Site>,
    /// The first `$!` or `!`.
    pub first_mark: Option<Span>,
    /// What looks like a slip, though the program can run.
    pub warnings: Vec<Diagnostic>,
}

/// How a message names a `def`, and where it points if the `def` is the prelude's.
#[derive(Clone, Debug)]
struct Blame {
    start: usize,
    /// The name, in quotes. A hidden helper such as `_append` takes what the program wrote, here `++`.
    name: String,
    /// For a function of the prelude, the one place in the program that leads to it, if there is just one.
    mention: Option<Span>,
}

impl Reporter {
    pub(crate) fn new(tree: &Tree, checked: &Checked<'_>, warnings: Vec<Diagnostic>) -> Self {
        let blame = |def: &Def| Blame {
            start: def.name.span.start,
            name: tree.quoted(def.name.name),
            mention: None,
        };
        let mut defs: Vec<Blame> = tree.defs.iter().map(blame).collect();
        let mut counts = vec![0; defs.len()];
        for &(def, span) in &checked.mentions {
            let (mut reached, mut next) = (vec![def], 0);
            while let Some(&def) = reached.get(next) {
                let new: Vec<usize> =
                    checked.uses[def].iter().copied().filter(|it| !reached.contains(it)).collect();
                reached.extend(new);
                reached.dedup();
                counts[def] += 1;
                defs[def].mention = (counts[def] == 1).then_some(span);
                if counts[def] == 1 && defs[def].name.starts_with("`_") {
                    defs[def].name =
                        quoted(tree.source.text()[span.range()].replace('[', "[a..b]").as_str());
                }
                next += 1;
            }
        }
        Reporter {
            source: tree.source.clone(),
            defs,
            constraint: checked.constraint.map(|span| Site(span.start as u32)),
            first_mark: tree.marks.values().copied().min_by_key(|span| span.start),
            warnings,
        }
    }

    /// If the program has a `with`, a constraint or a guard, the error for an engine that takes none.
    pub fn constraint(&self) -> Option<Diagnostic> {
        let error =
            Diagnostic::error("a program with constraints runs on the `membrane` engine alone");
        Some(self.at(error, self.constraint?))
    }

    /// One message, or for a suspended run one for each place that waits.
    pub fn explain(&self, impasse: &Impasse, names: &Names) -> Vec<Diagnostic> {
        let (site, message) = match *impasse {
            Impasse::Fault(fault, site) => (site, self.fault(fault, site, names)),
            Impasse::Failed(site) => (site, format!("this constraint in {} fails", self.def(site))),
            Impasse::Suspended(ref waiting) => return self.waiting(waiting.clone(), names),
        };
        let help = matches!(impasse, Impasse::Fault(Fault::Unbounded(_), _))
            .then(|| "give it a domain first, as in `domain [x] 0 9`".to_owned());
        vec![self.at(Diagnostic::error(message).with_help(help), site)]
    }

    fn fault(&self, fault: Fault, site: Site, names: &Names) -> String {
        let written = self.lexeme(site).map(|lexeme| lexeme.text);
        let message = match fault {
            Fault::Overflow if written.is_some_and(|it| it.ends_with('.')) => {
                "overflow: the result is too large for a Float".to_owned()
            }
            Fault::Overflow => {
                "overflow: the result does not fit an Int, which has 32 bits".to_owned()
            }
            Fault::DivisionByZero => "division by zero".to_owned(),
            Fault::Function => "a function cannot be unified".to_owned(),
            Fault::TooLarge => "this product is too large to be multiplied out".to_owned(),
            Fault::Unbounded(Name::ANONYMOUS) => {
                "a search needs a lower and an upper bound for each variable".to_owned()
            }
            Fault::Unbounded(name) => format!(
                "a search needs a lower and an upper bound for {}",
                quoted(names.text(name))
            ),
            Fault::NoBranch(head) => {
                let value = match head.text(names) {
                    text if text == ":" => "_ : _".to_owned(),
                    text => text + &" _".repeat(Constant::arity(head)),
                };
                return match written {
                    Some("case") => format!("no branch of this `case` fits {}", quoted(&value)),
                    Some("\\") => {
                        format!("the patterns of this function do not fit {}", quoted(&value))
                    }
                    _ => format!(
                        "no equation of {} fits {}",
                        written.map_or_else(|| self.def(site), quoted),
                        quoted(&value)
                    ),
                };
            }
        };
        match written {
            None if site != Site::PREDEFINED => format!("{message}, in {}", self.def(site)),
            _ => message,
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
            let who = match (calls, self.def(site)) {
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
        match self.lexeme(site).map(|lexeme| lexeme.span).or_else(|| self.blame(site)?.mention) {
            Some(span) => diagnostic.at(&self.source, span),
            None => diagnostic,
        }
    }

    /// What is written at a place, if that is in the program.
    fn lexeme(&self, site: Site) -> Option<Lexeme<'_>> {
        let text = self.source.text();
        ((site.0 as usize) < text.len()).then(|| lexeme_at(text, site.0 as usize))
    }

    fn blame(&self, site: Site) -> Option<&Blame> {
        let after = self.defs.partition_point(|def| def.start <= site.0 as usize);
        (site != Site::PREDEFINED && site != Site::APPLICATION).then(|| &self.defs[after - 1])
    }

    fn def(&self, site: Site) -> String {
        self.blame(site).map_or("a function call".to_owned(), |def| def.name.clone())
    }
}
