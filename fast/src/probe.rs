//! Finding out what data a term encodes, by applying it to markers.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{
    Cost, Event, Goal, Id, Inert, Io, Label, Marker, Names, Probe, Strategy, Survey, Term,
};

use crate::atom::Atom;
use crate::compiler::catalogue::Catalogue;
use crate::compiler::forest::Forest;
use crate::evaluator::Evaluator;
use crate::input::Input;
use crate::read_back;
use crate::runtime::{Block, Tuning, View};

/// A [`Probe`] on the `fast` engine. The steps that it shows are the βs.
pub struct FastProbe {
    evaluator: Evaluator,
    input: Option<Input>,
    /// The input's block, until the program has been applied to a closure of it.
    first_argument: Option<Block>,
}

impl FastProbe {
    /// A stack that holds `term`, a pure tree. With `io`, it is applied to an input.
    pub fn new(
        term: Arc<Term>,
        strategy: Strategy,
        io: Option<Io>,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let mut forest = Forest::new(term);
        let input = io.map(|io| (forest.add_input(), io));
        let catalogue = Catalogue::new(forest, strategy, Goal::Value, tuning, watch)?;
        let mut evaluator = Evaluator::new(catalogue, watch)?;
        let input =
            input.map(|(nodes, io)| Input::new(nodes, io, &mut evaluator, watch)).transpose()?;
        Ok(FastProbe { evaluator, first_argument: input.as_ref().map(|it| it.unread), input })
    }

    /// Says that `bytes` are in use elsewhere, and count against the memory limit too.
    pub fn hold_beside(&mut self, bytes: usize) {
        self.evaluator.held = bytes;
    }
}

impl Probe for FastProbe {
    fn ask(&mut self, markers: Option<[Marker; 2]>, watch: &Watch) -> Result<(), Stop> {
        let atoms = markers.map(|markers| markers.map(|it| Atom::Marker(it.0).number()));
        self.evaluator.runtime.start(
            self.first_argument.take(),
            atoms.as_slice().as_flattened(),
            watch,
        )
    }

    fn advance(&mut self, shows_steps: bool, watch: &Watch) -> Result<Event, Stop> {
        self.evaluator.advance(shows_steps, watch)
    }

    fn feed(&mut self, byte: Option<u8>, watch: &Watch) -> Result<(), Stop> {
        self.input.as_mut().expect("only an input is unread").feed(byte, &mut self.evaluator, watch)
    }

    fn answer(&self) -> Option<Inert> {
        let runtime = &self.evaluator.runtime;
        let (head, arguments) = runtime.spine();
        let View::Atom(number) = runtime.view(head) else { return None };
        let Atom::Marker(head) = Atom::from_number(number) else { return None };
        Some(Inert { head: Marker(head), arguments })
    }

    fn accept(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        self.evaluator.runtime.unwind(count, watch)
    }

    fn found(&self, watch: &Watch) -> Result<Term, Stop> {
        read_back::result(&self.evaluator, &watch.beside(self.evaluator.bytes()))
    }

    fn cost(&self) -> Cost {
        self.evaluator.cost(false)
    }

    fn names(&self) -> &Arc<Names> {
        &self.evaluator.compiler.catalogue.forest.names
    }

    fn charges(&self) -> Vec<(Id, Label, u64)> {
        self.evaluator.charges()
    }

    fn survey(&self) -> Option<Survey> {
        self.evaluator.survey()
    }
}
