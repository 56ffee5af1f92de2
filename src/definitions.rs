//! The definitions that programs may draw on.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::syntax::{self, Library};
use gmachine_calculus::{Binder, Builder, Id, Node, Term, print};

use crate::{Diagnostic, Error, Language, Limits, Notation, Program, Source, Strategy};

/// Definitions for programs to use. Only those that a program reaches are bound, and so counted.
///
/// ```
/// use gmachine::{Definitions, Limits, Options, Program, Source};
///
/// let (mut definitions, limits) = (Definitions::prelude(), Limits::default());
/// definitions.load(&Source::new("mine.lam", r"square = \n. mul n n"), &limits)?;
/// let program = Program::new(&Source::new("main.lam", "square 7"), &definitions, &limits)?;
///
/// let mut options = Options::default();
/// options.decode = Some("nat".parse()?);
/// assert_eq!(program.eval(&options)?.result?.as_str(), "49");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Definitions {
    pub(crate) library: Library,
    /// How many of the first are the prelude's.
    standard: usize,
}

impl Definitions {
    /// The standard combinators, booleans, pairs, numerals and lists.
    pub fn prelude() -> Self {
        Definitions { library: syntax::prelude().clone(), standard: syntax::prelude().count() }
    }

    /// Adds the definitions of `source`, which may use and hide earlier ones. Its term is left out.
    pub fn load(&mut self, source: &Source, limits: &Limits) -> Result<(), Error> {
        source.require(&[Language::Lambda])?;
        if source.bits.is_some() {
            let message = format!(
                "`{}` is binary lambda calculus, which defines no names",
                source.text.name()
            );
            return Err(Diagnostic::error(message).into());
        }
        let module =
            source.parse(&self.library, &Watch::start(limits).beside(self.library.bytes()))?;
        self.library.add(&Arc::new(module));
        Ok(())
    }

    /// The name and the text of each definition that no later one hides, the latest first.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.library.visible(self.library.count())
    }

    /// A file that gives each name the same meaning when it is [loaded](Self::load). It has hidden
    /// definitions, and the prelude's, only where others use them. It is read back as a check, so
    /// what cannot be written truly is an error.
    ///
    /// ```
    /// use gmachine::{Definitions, Limits, Source};
    ///
    /// let (mut definitions, limits) = (Definitions::default(), Limits::default());
    /// definitions.load(&Source::new("old.lam", "a = 1; a = 2; b = a; a = 3"), &limits)?;
    /// assert_eq!(definitions.to_text(&limits)?, "a = 2\nb = a\na = 3\n");
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn to_text(&self, limits: &Limits) -> Result<String, Error> {
        let watch = Watch::start(limits).beside(self.library.bytes());
        let own = (self.standard..self.library.count()).filter_map(|number| self.get(number));
        let mut seen = HashSet::new();
        let names: Vec<&str> =
            own.map(|(name, _)| name).filter(|name| seen.insert(*name)).collect();
        if names.is_empty() {
            return Ok(String::new());
        }
        let meanings = self.meanings(&names, limits)?;
        let reads_back = |text: &str| {
            let mut loaded = Definitions::default();
            let source = Source::with_notation("saved", text.as_bytes(), Notation::Lam);
            match loaded.load(&source, limits).and_then(|()| loaded.meanings(&names, limits)) {
                Err(Error::Stopped(stop)) => Err(stop),
                again => Ok(again.is_ok_and(|again| again == meanings)),
            }
        };
        let written = self.as_written(seen, &watch)?;
        if reads_back(&written)? {
            return Ok(written);
        }
        // Some were written in another notation.
        let printed = as_printed(&meanings[0], &watch)?;
        if reads_back(&printed)? {
            return Ok(printed);
        }
        let error = Diagnostic::error("these definitions would not mean the same in a file");
        let help = "define again, with plain names and λs, those that are in another notation";
        Err(error.with_help(help.to_owned()).into())
    }

    /// The name and the text of a definition, hidden or not.
    fn get(&self, number: usize) -> Option<(&str, &str)> {
        self.library.visible(number + 1).next()
    }

    /// A term that binds all that `names` reach: by need, and by value, which spells recursion
    /// another way.
    fn meanings(&self, names: &[&str], limits: &Limits) -> Result<[Arc<Term>; 2], Error> {
        let text = format!("({})", names.join(" "));
        let source = Source::with_notation("names", text.as_bytes(), Notation::Lam);
        let (program, watch) = (Program::new(&source, self, limits)?, Watch::start(limits));
        Ok([program.term(Strategy::Need, &watch)?.0, program.term(Strategy::ValueLr, &watch)?.0])
    }

    /// The texts of the `wanted` names, and of the definitions that those seem to mention.
    fn as_written<'d>(
        &'d self,
        mut wanted: HashSet<&'d str>,
        watch: &Watch,
    ) -> Result<String, Stop> {
        let is_in_name = |c: char| c != 'λ' && (c.is_alphanumeric() || "_'′".contains(c));
        let mut lines = Vec::new();
        for (name, text) in (0..self.library.count()).rev().filter_map(|number| self.get(number)) {
            watch.tick(|| 32 * (wanted.len() + lines.len()))?;
            if wanted.contains(name) {
                wanted.extend(text.split(|c| !is_in_name(c)));
                wanted.extend(text.split(|c| !is_in_name(c) && !"-?!".contains(c)));
                // Within its own definition, a name never means an earlier one.
                wanted.remove(name);
                lines.push(text);
            }
        }
        Ok(lines.into_iter().rev().flat_map(|line| [line, "\n"]).collect())
    }
}

/// The outermost definitions of `term`, one a line.
fn as_printed(term: &Term, watch: &Watch) -> Result<String, Stop> {
    let defined: HashSet<Binder> = term.defined().iter().copied().collect();
    let (mut text, mut rest) = (String::new(), term.root());
    while let Node::App(function, mut value, mark) = term.get(rest)
        && let Node::Lam(x, scope) = term.get(function)
        && defined.contains(&x)
    {
        // `f = FIX (λf. t)` was `f = t`.
        if let Node::App(fix, function, _) = term.get(value)
            && let (Node::Lam(fixed, _), Node::Lam(f, body)) = (term.get(fix), term.get(function))
            && term.name_of(f) == term.name_of(x)
            && !defined.contains(&fixed)
        {
            value = body;
        }
        let watch = watch.beside(term.bytes() + text.len());
        let name = term.names().text(term.name_of(x));
        let bang = if mark.is_some() { "!" } else { "" };
        text += &format!("{bang}{name} = {}\n", print(&subterm(term, value, &watch)?, &watch)?);
        rest = scope;
    }
    Ok(text)
}

/// A copy of what is at `root`, in which the variables that are bound further out are free.
fn subterm(term: &Term, root: Id, watch: &Watch) -> Result<Term, Stop> {
    let (mut builder, mut images) = (Builder::new(Term::default(), root), HashMap::new());
    while let Some(id) = builder.next_seed() {
        watch.tick(|| builder.bytes() + 16 * images.len())?;
        match term.get(id) {
            Node::App(t, u, mark) => builder.app(t, u, mark),
            Node::Lam(x, t) => {
                let name = builder.term.intern(term.names().text(term.name_of(x)));
                let image = builder.term.bind(name);
                images.insert(x, image);
                builder.lam(image, t);
            }
            Node::Var(x) if let Some(&image) = images.get(&x) => builder.leaf(Node::Var(image)),
            Node::Var(x) => builder.free(term.names().text(term.name_of(x))),
            Node::Free(name) => builder.free(term.names().text(name)),
            node => builder.leaf(node),
        }
    }
    Ok(builder.term)
}
