//! A run: one evaluation, and then those that its goal asks for.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Cost, Event, Goal, Id, Impasse, Label, Run, Step, Strategy, Survey, Term};

use crate::compiler::catalogue::Catalogue;
use crate::compiler::forest::Forest;
use crate::data::DataReader;
use crate::evaluator::Evaluator;
use crate::normalizer::Normalizer;
use crate::read_back;
use crate::runtime::Tuning;

/// A run of the `fast` engine. The steps that it shows are the βs.
pub struct FastRun {
    evaluator: Evaluator,
    sequel: Sequel,
    is_done: bool,
}

/// What becomes of the first value.
enum Sequel {
    Value,
    NormalForm(Box<Normalizer>),
    Data(DataReader),
}

impl FastRun {
    /// Starts on `term`, which is a pure tree or a CCFL program of the functional subset.
    pub fn new(
        term: Arc<Term>,
        strategy: Strategy,
        goal: Goal,
        tuning: Tuning,
        watch: &Watch,
    ) -> Result<Self, Stop> {
        let blank = Term::new(term.names());
        let mut evaluator = Evaluator::new(
            Catalogue::new(Forest::new(term), strategy, goal, tuning, watch)?,
            watch,
        )?;
        let sequel = match goal {
            _ if evaluator.compiler.catalogue.has_primitives => Sequel::Data(DataReader::default()),
            Goal::NormalForm => Sequel::NormalForm(Normalizer::new(blank, strategy).into()),
            Goal::Value => Sequel::Value,
        };
        evaluator.runtime.start(None, &[], watch)?;
        Ok(FastRun { evaluator, sequel, is_done: false })
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.evaluator.runtime.collections()
    }

    /// How many βs were taken in machine code.
    pub fn native_betas(&self) -> u64 {
        self.evaluator.runtime.native_betas()
    }

    /// Goes on to the end, or to a step that is shown.
    fn go_on(&mut self, shows_steps: bool, watch: &Watch) -> Result<Option<Step>, Stop> {
        while !self.is_done {
            match self.evaluator.advance(shows_steps, watch)? {
                Event::Step(step) => return Ok(Some(step)),
                Event::Answer => self.advance(watch)?,
                Event::Breather | Event::Hunger => {}
            }
        }
        Ok(None)
    }

    /// After an evaluation has come to its value: starts the next, or ends the run.
    fn advance(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.is_done = match &mut self.sequel {
            _ if self.evaluator.impasse.is_some() => true,
            Sequel::Value => true,
            Sequel::NormalForm(normalizer) => !normalizer.advance(&mut self.evaluator, watch)?,
            Sequel::Data(reader) => !reader.advance(&mut self.evaluator, watch)?,
        };
        Ok(())
    }
}

impl Run for FastRun {
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop> {
        self.go_on(true, watch)
    }

    fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        self.go_on(false, watch).map(drop)
    }

    fn cost(&self) -> Cost {
        self.evaluator.cost(self.is_done)
    }

    fn charges(&self) -> Vec<(Id, Label, u64)> {
        self.evaluator.charges()
    }

    fn survey(&self) -> Option<Survey> {
        self.evaluator.survey()
    }

    fn impasse(&self) -> Option<Impasse> {
        self.evaluator.impasse.clone()
    }

    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop> {
        let FastRun { evaluator, sequel, .. } = *self;
        match sequel {
            Sequel::Value => read_back::result(&evaluator, &watch.beside(evaluator.bytes())),
            Sequel::NormalForm(normalizer) => Ok(normalizer.into_term()),
            Sequel::Data(DataReader { pieces, .. }) => {
                let blank = Term::new(evaluator.compiler.catalogue.forest.term.names());
                drop(evaluator);
                blank.with_data(&pieces, &watch.beside(size_of_val(&*pieces)))
            }
        }
    }
}
