//! The sub-machine on a stream program: its input is made as it is applied, and its output is asked for.

use std::sync::Arc;

use gmachine_base::{Stop, Watch};

use super::CalculusRun;
use super::read_back::{ReadBack, StoreSeed};
use super::rules::Frame;
use super::store::{Binding, Expr, Pointer, Variable};
use crate::{
    Builder, Cost, Event, Goal, Inert, Io, Marker, Name, Names, Probe, Run, Strategy, Term,
};

/// A [`Probe`] on the `calculus` engine.
pub struct CalculusProbe {
    run: CalculusRun,
    io: Io,
    /// `x`, `y`, `z`, `h` and `t`.
    names: [Name; 5],
}

impl CalculusProbe {
    /// A stack that holds `program` applied to its input.
    pub fn new(program: &Term, strategy: Strategy, io: Io, watch: &Watch) -> Result<Self, Stop> {
        let mut run = CalculusRun::new(program, strategy, Goal::Value, watch)?;
        let names = ["x", "y", "z", "h", "t"].map(|name| run.blank.intern(name));
        let mut probe = CalculusProbe { run, io, names };
        let application = Expr::App(probe.run.machine.window, probe.unread(), None);
        probe.run.kept = vec![probe.add(application)];
        Ok(probe)
    }

    fn add(&mut self, expr: Expr) -> Pointer {
        self.run.machine.store.add(expr)
    }

    fn unread(&mut self) -> Pointer {
        let x = self.run.machine.store.variable(Name::ANONYMOUS, Binding::Unread);
        self.add(Expr::Input(x))
    }

    /// `λx. λy. x` or `λx. λy. y`. The second is also the empty list.
    fn bit(&mut self, is_one: bool) -> Pointer {
        let [x, y] = [0, 1].map(|at| self.run.machine.store.parameter(self.names[at]));
        let body = self.add(Expr::Var(if is_one { y } else { x }));
        let inner = self.add(Expr::Lam(y, body));
        self.add(Expr::Lam(x, inner))
    }

    /// `(λz. z h t)[h←head][t←tail]`.
    fn cons(&mut self, head: Pointer, tail: Pointer) -> Pointer {
        let ([_, _, z, h, t], store) = (self.names, &mut self.run.machine.store);
        let z = store.parameter(z);
        let body =
            [(h, head), (t, tail)].into_iter().fold(Expr::Var(z), |function, (name, part)| {
                let argument = Expr::Var(store.variable(name, Binding::Substitution(part)));
                Expr::App(store.add(function), store.add(argument), None)
            });
        let body = store.add(body);
        store.add(Expr::Lam(z, body))
    }

    /// The part of the input that is in the window, if it is about to be applied.
    fn demanded(&self) -> Option<Variable> {
        let machine = &self.run.machine;
        match (machine.store[machine.window], machine.context.last()?) {
            (Expr::Input(x), Frame::Function { .. }) => Some(x),
            _ => None,
        }
    }

    /// What the answer applies, and its arguments, the last first.
    fn spine(&self) -> (Option<Marker>, Vec<Pointer>) {
        let (store, mut term) = (&self.run.machine.store, self.run.machine.window);
        let mut arguments = Vec::new();
        loop {
            term = match store[term] {
                Expr::App(function, argument, _) => {
                    arguments.push(argument);
                    function
                }
                Expr::Var(x) if let Binding::Inert(inert) = store[x].binding => inert,
                Expr::Var(x) if let Binding::Marker(it) = store[x].binding => {
                    break (Some(it), arguments);
                }
                _ => break (None, arguments),
            }
        }
    }
}

impl Probe for CalculusProbe {
    fn ask(&mut self, markers: Option<[Marker; 2]>, _: &Watch) -> Result<(), Stop> {
        let mut term = self.run.kept.pop().expect("there is a term to ask about");
        for marker in markers.into_iter().flatten() {
            let x = self.run.machine.store.variable(Name::ANONYMOUS, Binding::Marker(marker));
            let argument = self.add(Expr::Var(x));
            term = self.add(Expr::App(term, argument, None));
        }
        self.run.machine.restart(term);
        Ok(())
    }

    fn advance(&mut self, shows_steps: bool, watch: &Watch) -> Result<Event, Stop> {
        /// The steps between two breathers. One step may copy a large term.
        const STRIDE: usize = 64;
        for _ in 0..STRIDE {
            if let Some(x) = self.demanded() {
                let machine = &mut self.run.machine;
                let Binding::Substitution(list) = machine.store[x].binding else {
                    return Ok(Event::Hunger);
                };
                machine.window = machine.store.copy(list, watch)?;
            }
            match self.run.step(watch)? {
                Some(step) if shows_steps => return Ok(Event::Step(step)),
                Some(_) => {}
                None => return Ok(Event::Answer),
            }
        }
        Ok(Event::Breather)
    }

    fn feed(&mut self, byte: Option<u8>, _: &Watch) -> Result<(), Stop> {
        let x = self.demanded().expect("it is hungry");
        let mut list = self.bit(true);
        if let Some(byte) = byte {
            let head = match self.io {
                Io::Bits => self.bit(byte & 1 == 1),
                Io::Bytes => (0..8).fold(list, |lower, place| {
                    let bit = self.bit(byte >> place & 1 == 1);
                    self.cons(bit, lower)
                }),
            };
            let tail = self.unread();
            list = self.cons(head, tail);
        }
        self.run.machine.store[x].binding = Binding::Substitution(list);
        Ok(())
    }

    fn answer(&self) -> Option<Inert> {
        let (head, arguments) = self.spine();
        Some(Inert { head: head?, arguments: arguments.len() })
    }

    fn accept(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        let (_, arguments) = self.spine();
        // The arguments are copied, because the inert term may be shared and evaluation destroys
        // the term that it works on.
        for &argument in &arguments[arguments.len() - count..] {
            self.run.kept.push(self.run.machine.store.copy(argument, watch)?);
        }
        Ok(())
    }

    fn found(&self, watch: &Watch) -> Result<Term, Stop> {
        let builder =
            Builder::new(self.run.blank.clone(), StoreSeed::Term(self.run.machine.window));
        ReadBack::new(&self.run.machine).read(builder, &watch.beside(self.run.bytes()))
    }

    fn cost(&self) -> Cost {
        self.run.cost()
    }

    fn names(&self) -> &Arc<Names> {
        self.run.blank.names()
    }

    fn enriched(&self, watch: &Watch) -> Result<Option<Term>, Stop> {
        self.run.enriched(watch)
    }
}
