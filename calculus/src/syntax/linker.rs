//! Modules to one term: definitions become redexes, and numerals and recursion are spelled out.

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, Stop, Watch, quoted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::hints;
use super::library::Library;
use super::module::{DELAY, Definition, FIX, Item, Mention, Module};
use super::prelude::FIXED_POINTS;
use super::readings::{BLC, is_bits, is_number};
use crate::{Binder, Builder, Id, Mark, Node, Strategy, Term};

/// The largest number that may be written as a Church numeral.
const LARGEST_NUMERAL: u32 = 1_000_000;

/// Each warning looks through the whole source, and more than these help nobody.
const MOST_WARNINGS: usize = 10;

/// A program as one pure term.
#[derive(Debug)]
pub struct Linked {
    /// The term, a tree.
    pub term: Term,
    /// What is legal but may not be meant.
    pub warnings: Vec<Diagnostic>,
    /// If the term is open, the error for an engine that takes closed terms only.
    pub open: Option<Diagnostic>,
    /// Whether it has a recursive definition, so that the value orders get another term.
    pub is_recursive: bool,
    /// Where the first of its marks is written.
    pub first_mark: Option<(Source, Span)>,
}

/// Binds the definitions of `library` that `program` reaches, then all of its own, around its term.
pub fn link(
    library: &Library,
    program: &Arc<Module>,
    strategy: Strategy,
    watch: &Watch,
) -> Result<Linked, Failure> {
    let library = &mut library.clone();
    library.add(program);
    let (warnings, end) = (library.warnings.iter().cloned().collect(), library.count());
    let linked = Linked {
        term: Term::default(),
        warnings,
        open: None,
        is_recursive: false,
        first_mark: None,
    };
    let (bound, reported) = Default::default();
    let mut linker = Linker { linked, strategy, watch, library, at: end, bound, reported };
    let mut bindings: Vec<(Binder, Id, Mark)> = Vec::new();
    for at in library.reached(program, watch)? {
        let (module, Definition { name, value, mark, .. }) = library.get(at);
        linker.at = at;
        let (gap, value) = (module.forest.gap(value.root), linker.item(module, value)?);
        gap.inspect(|&gap| linker.linked.term.set_gap(value, gap.clone()));
        let name = linker.linked.term.intern(module.text(name.name));
        let x = linker.linked.term.bind(name);
        linker.linked.term.define(x);
        linker.bound.insert(at, x);
        bindings.push((x, value, *mark));
    }
    linker.at = end;
    let mut body = match (&program.last, linker.definition("main")) {
        (Some(last), _) => linker.item(program, last)?,
        (None, Some(main)) => linker.linked.term.push(Node::Var(linker.bound[&main])),
        (None, None) => return Err(no_term(program).into()),
    };
    let term = &mut linker.linked.term;
    for (x, value, mark) in bindings.into_iter().rev() {
        let function = term.push(Node::Lam(x, body));
        body = term.push(Node::App(function, value, mark));
    }
    Ok(linker.linked)
}

impl Module {
    /// If the module is a closed term with no definitions, moves that term out, since linking would
    /// only copy it. A generated term is often of this kind, and can be huge.
    pub fn take_linked(&mut self, library: &Library) -> Option<Linked> {
        let is_bare =
            self.last.as_ref()?.free.is_empty() && !self.has_definitions() && self.lets.is_empty();
        is_bare.then(|| {
            let warnings = library.warnings.iter().chain(&self.warnings).cloned().collect();
            Linked {
                term: std::mem::take(&mut self.forest),
                warnings,
                open: None,
                is_recursive: false,
                first_mark: self
                    .last
                    .as_ref()
                    .and_then(|last| Some((self.source.clone(), last.first_mark?))),
            }
        })
    }
}

fn no_term(program: &Module) -> Diagnostic {
    let end = program.source.text().trim_end().len();
    let help = match program.definitions.is_empty() {
        true => "write a term, such as `(\\x. x) (\\y. y)`",
        false => "put a term after the definitions, starting in column 1, or define `main`",
    };
    let error = Diagnostic::error("there is no term to evaluate");
    error.at(&program.source, Span { start: end, end }).with_help(help.to_owned())
}

struct Linker<'m> {
    linked: Linked,
    strategy: Strategy,
    watch: &'m Watch,
    library: &'m Library,
    /// How many definitions come before the item in hand.
    at: usize,
    bound: FxHashMap<usize, Binder>,
    /// The free variables that have had their warning.
    reported: FxHashSet<&'m str>,
}

impl<'m> Linker<'m> {
    fn item(&mut self, module: &'m Module, item: &Item) -> Result<Id, Failure> {
        if let (None, Some(span)) = (&self.linked.first_mark, item.first_mark) {
            self.linked.first_mark = Some((module.source.clone(), span));
        }
        for &free in &item.free {
            self.check_name(module, free)?;
        }
        for recursion in &item.recursions {
            self.linked.is_recursive = true;
            let name = module.text(recursion.name.name);
            if (recursion.hides_local || self.definition(name).is_some()) && self.may_warn() {
                let name = quoted(name);
                let warning = Diagnostic::warning(format!(
                    "{name} is recursive, and hides an earlier {name}"
                ));
                let help = format!(
                    "inside its definition, {name} means itself; to use the earlier one, rename this one"
                );
                self.linked
                    .warnings
                    .push(warning.at(&module.source, recursion.name.span).with_help(help));
            }
        }
        let term = std::mem::take(&mut self.linked.term);
        self.linked.term = self.copy(module, item.root, term)?;
        Ok(self.linked.term.root())
    }

    fn check_name(&mut self, module: &'m Module, free: Mention) -> Result<(), Diagnostic> {
        let name = module.text(free.name);
        if let Some(number) = self.definition(name) {
            let (supplier, _) = self.library.get(number);
            if let Some(late) = module.defined_late.get(&free.name)
                && late.start > free.span.start
                && !std::ptr::eq(supplier, module)
                && self.may_warn()
            {
                let (file, line) = (supplier.source.name(), module.source.line_at(late.start).0);
                let shown = quoted(name);
                let message =
                    format!("{shown} is that of `{file}` here, and not that of line {line}");
                let help = "a definition holds from its own line down; move it before this use";
                let warning = Diagnostic::warning(message).at(&module.source, free.span);
                self.linked.warnings.push(warning.with_help(help.to_owned()));
            }
            return Ok(());
        }
        let shown = quoted(name);
        match numeral(name) {
            Some(0..=LARGEST_NUMERAL) => {}
            Some(_) => {
                let help = match is_bits(name) {
                    true => BLC.to_owned(),
                    false => {
                        format!("a numeral is at most {LARGEST_NUMERAL}; `n m` is m to the power n")
                    }
                };
                let error = Diagnostic::error(format!("the numeral {shown} is too large"));
                return Err(error.at(&module.source, free.span).with_help(help));
            }
            None if (self.may_warn() || self.linked.open.is_none())
                && self.reported.insert(name) =>
            {
                let hint = hints::free_variable(
                    module,
                    free,
                    self.library.visible(self.at).map(|(name, _)| name),
                );
                self.linked.open.get_or_insert_with(|| {
                    let message = format!("{shown} is free, but a closed term is needed here");
                    let help = hint.clone().unwrap_or(
                        "bind it; only `eval` on the `fast` and `calculus` engines takes free variables"
                            .into(),
                    );
                    Diagnostic::error(message).at(&module.source, free.span).with_help(help)
                });
                let warning =
                    Diagnostic::warning(format!("{shown} is free, so it is an inert constant"));
                self.linked.warnings.push(warning.at(&module.source, free.span).with_help(hint));
            }
            None => {}
        }
        Ok(())
    }

    fn definition(&self, name: &str) -> Option<usize> {
        self.library.resolve(name, self.at)
    }

    fn may_warn(&self) -> bool {
        self.linked.warnings.len() < MOST_WARNINGS
    }

    /// Adds a copy of `root` to `term`, with what its free names stand for.
    fn copy(&self, module: &Module, root: Id, term: Term) -> Result<Term, Stop> {
        let mut builder = Builder::new(term, (module, root));
        // The key says whether a binder is from `FIX`, since that has its own numbering of binders.
        let mut images: FxHashMap<(bool, Binder), Binder> = FxHashMap::default();
        while let Some((from, id)) = builder.next_seed() {
            self.watch.tick(|| builder.bytes() + 24 * images.len())?;
            let in_fix = !std::ptr::eq(from, module);
            match from.forest.get(id) {
                Node::Var(x) => builder.leaf(Node::Var(images[&(in_fix, x)])),
                Node::App(t, u, mark) => {
                    let gap = from.forest.gap(u).filter(|_| !in_fix);
                    builder.written_app((from, t), (from, u), mark, gap.cloned())
                }
                Node::Lam(x, t) => {
                    let name = builder.term.intern(from.text(from.forest.name_of(x)));
                    let image = builder.term.bind(name);
                    images.insert((in_fix, x), image);
                    if from.lets.contains(&x) {
                        builder.term.define(image);
                    }
                    builder.lam(image, (from, t));
                }
                Node::Free(name) if matches!(from.text(name), FIX | DELAY) => {
                    let pair = usize::from(from.text(name) == DELAY);
                    let place = 2 * pair + usize::from(self.strategy.is_by_value());
                    builder.push((&FIXED_POINTS, FIXED_POINTS.definitions[place].value.root));
                }
                Node::Free(name) => {
                    let id = self.meaning(from.text(name), &mut builder.term)?;
                    builder.share(id);
                }
                _ => unreachable!("the parser makes pure terms"),
            }
        }
        Ok(builder.term)
    }

    /// What a name stands for where no λ or `let` binds it.
    fn meaning(&self, name: &str, term: &mut Term) -> Result<Id, Stop> {
        if let Some(number) = self.definition(name) {
            Ok(term.push(Node::Var(self.bound[&number])))
        } else if let Some(number) = numeral(name) {
            church(term, number, self.watch)
        } else {
            let name = term.intern(name);
            Ok(term.push(Node::Free(name)))
        }
    }
}

fn numeral(name: &str) -> Option<u32> {
    is_number(name).then(|| name.parse().unwrap_or(u32::MAX))
}

/// `λf. λx. f (… (f x))`.
fn church(term: &mut Term, number: u32, watch: &Watch) -> Result<Id, Stop> {
    let [f, x] = ["f", "x"].map(|text| {
        let name = term.intern(text);
        term.bind(name)
    });
    let mut body = term.push(Node::Var(x));
    for _ in 0..number {
        watch.tick(|| term.bytes())?;
        let function = term.push(Node::Var(f));
        body = term.push(Node::App(function, body, None));
    }
    let inner = term.push(Node::Lam(x, body));
    Ok(term.push(Node::Lam(f, inner)))
}
