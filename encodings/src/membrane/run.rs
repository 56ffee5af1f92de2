//! The `membrane` engine: the LMNtal runtime on a compiled term, with its βs counted.

use std::sync::Arc;

use gmachine_base::{Failure, Source, Stop, Watch};
use gmachine_calculus::Application::{LeftToRight, Need, RightToLeft};
use gmachine_calculus::{Cost, Impasse, Run, Step, Term};
use gmachine_lmntal::{Atom, Function, Program, Rewrite, Runtime};

use super::Scheme;
use super::ccfl::{self, Outline, PortableDesk};
use super::common::{BETA, called, neighbour};
use super::program::Compiled;
use crate::lifting::Lifted;
use crate::meter::Meter;
use crate::read_back::{Stored, read_back};

/// A rewrite takes about as long as this many transitions of the graph machine.
const WORK_OF_REWRITE: u64 = 32;

/// A term under evaluation as an LMNtal process.
pub struct MembraneRun {
    term: Arc<Term>,
    lifted: Lifted,
    outline: Option<Outline>,
    scheme: Scheme,
    runtime: Runtime,
    desk: PortableDesk,
    /// By the rule's number, the step that its firing counts as. An entry is filled in at the first
    /// firing.
    steps: Vec<Option<Step>>,
    meter: Meter,
}

impl MembraneRun {
    /// Compiles a closed term. A `seed` shuffles the runtime's choices.
    pub fn new(
        term: Arc<Term>,
        scheme: Scheme,
        seed: Option<u64>,
        watch: &Watch,
    ) -> Result<Self, Failure> {
        let Compiled { text, lifted, scheme, outline } = Compiled::new(&term, scheme, watch)?;
        let source = Source::new("<compiled>", &{ text });
        let program = Program::new(&source, &watch.beside(lifted.bytes()))?;
        let runtime =
            Runtime::new(Arc::new(program), &[Function::requested("solver", 3)], seed, watch)?;
        Ok(MembraneRun {
            term,
            lifted,
            outline,
            scheme,
            runtime,
            desk: PortableDesk::new(),
            steps: Vec::new(),
            meter: Meter::new(WORK_OF_REWRITE),
        })
    }

    /// The next rule that fires, after any work of the solver's that comes first.
    fn next_rule(&mut self, watch: &Watch) -> Result<Option<usize>, Stop> {
        loop {
            let rewrite = self.runtime.step(watch).map_err(|failure| match failure {
                Failure::Stopped(stop) => stop,
                Failure::Invalid(error) => unreachable!("no rule divides by zero: {error}"),
            })?;
            if let Some(Rewrite::Rule(rule)) = rewrite {
                return Ok(Some(rule));
            }
            let beside = watch.beside(self.runtime.bytes());
            let news = match self.runtime.request().and_then(|inputs| inputs.try_into().ok()) {
                Some(request) => {
                    let (reply, news) = self.desk.serve(request, &beside)?;
                    self.runtime.reply(&reply, watch);
                    news
                }
                // No rule can fire, so it is time for a search, unless the run is over. A fault or the
                // end of `main` shows that by removing the `queue` atom.
                None if called(self.runtime.process(), "queue").next().is_none() => {
                    return Ok(None);
                }
                None => match self.desk.search(&beside)? {
                    (true, news) => news,
                    (false, _) => return Ok(None),
                },
            };
            news.iter().for_each(|(atom, arguments)| self.runtime.add(atom, arguments, watch));
            beside.check(self.desk.bytes())?;
        }
    }

    fn classify(&self, rewrite: Rewrite) -> Step {
        let name = self.runtime.name(rewrite).expect("every rule has a name");
        if let Some(lambda) = name.strip_prefix(BETA).and_then(|name| self.lifted.named(name)) {
            let term = self.outline.as_ref().map_or(&*self.term, |outline| &outline.term);
            return Step::beta("beta", term.name_of(lambda.binder));
        }
        let control = match &self.outline {
            Some(outline) => ccfl::control_rules(outline),
            None => self.scheme.control_rules().to_vec(),
        };
        let mut names = (control.into_iter().flat_map(str::lines))
            .filter_map(|line| Some(line.split_once("@@")?.0))
            .chain(["free", "copy", "use", "enter", "match", "miss", "construct", "ready"]);
        Step::epsilon(names.find(|known| *known == name).expect("it is a rule of the scheme"))
    }

    fn look<'a>(&'a self, holder: Holder<'a>) -> Stored<'a, Holder<'a>> {
        let atom = match holder {
            Holder::Atom(atom) => atom,
            Holder::Heap(cell) => {
                let content =
                    cell.atoms().find(|atom| matches!(atom.symbol(), Some("value" | "call")));
                neighbour(content.expect("a heap cell holds a value or a call"), 0)
            }
        };
        match atom.symbol().and_then(|name| self.lifted.named(name)) {
            Some(lambda) => Stored::Closure(
                lambda,
                (0..lambda.free.len()).map(|port| Holder::at(atom, port)).collect(),
            ),
            None if atom.symbol() == Some("marked") => {
                let written = neighbour(atom, 0).symbol();
                let mark = [Need, LeftToRight, RightToLeft]
                    .into_iter()
                    .find(|kind| Some(kind.mark()) == written);
                Stored::Call(Holder::at(atom, 1), Holder::at(atom, 2), mark)
            }
            None => Stored::Call(Holder::at(atom, 0), Holder::at(atom, 1), None),
        }
    }
}

/// Where a term is in the final process.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder<'a> {
    Heap(gmachine_lmntal::Cell<'a>),
    Atom(Atom<'a>),
}

impl<'a> Holder<'a> {
    fn at(atom: Atom<'a>, port: usize) -> Self {
        match neighbour(atom, port) {
            user if user.symbol() == Some("+") => Holder::Heap(user.cell()),
            closure => Holder::Atom(closure),
        }
    }
}

impl Run for MembraneRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        let Some(rule) = self.next_rule(watch)? else { return Ok(None) };
        self.steps.resize(self.steps.len().max(rule + 1), None);
        let step = self.steps[rule].unwrap_or_else(|| self.classify(Rewrite::Rule(rule)));
        self.steps[rule] = Some(step);
        self.meter.count(step, watch).map(Some)
    }

    fn cost(&self) -> Cost {
        self.meter.cost()
    }

    fn process(&self, watch: &Watch) -> Result<Option<String>, Stop> {
        self.runtime.process().print(&watch.beside(self.runtime.bytes())).map(Some)
    }

    fn impasse(&self) -> Option<Impasse> {
        let outline = self.outline.as_ref()?;
        self.desk.look(|desk| ccfl::impasse(outline, &self.lifted, self.runtime.process(), desk))
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        let (process, watch) = (self.runtime.process(), watch.beside(self.runtime.bytes()));
        if let Some(outline) = &self.outline {
            return self.desk.look(|desk| ccfl::result(outline, process, desk, &watch));
        }
        let root = Holder::at(called(process, "result").next().expect("no rule removes it"), 0);
        read_back(&self.term, &self.lifted, root, |holder| self.look(holder), &watch)
    }
}
