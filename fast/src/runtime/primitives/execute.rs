//! The loop: one arm an instruction.

use gmachine_calculus::{Constant, Fault, Impasse, Name, Strategy};

use super::code::{OUTPUT, UPDATE};
use super::heap::{Kind, MOST_DEBT, Meaning};
use super::{Counts, Instruction, StackMachine, Use, Word};

/// Why the loop cannot go on.
enum Halt {
    OutOfFuel,
    End(Result<(), Impasse>),
}

impl StackMachine {
    /// Carries out that many instructions, and says whether it could.
    pub(super) fn execute<const PROFILE: bool>(&mut self, instructions: usize) -> bool {
        for _ in 0..instructions {
            let (at, before) = (self.here.next, self.counts);
            self.here.next += 1;
            let done = self.carry_out::<PROFILE>(self.code.instructions[at as usize]);
            if PROFILE {
                self.charge(at, before);
            }
            match done {
                Ok(()) => continue,
                Err(Halt::OutOfFuel) => self.here.next = at,
                Err(Halt::End(end)) => self.end = Some(end),
            }
            return false;
        }
        true
    }

    #[inline(always)]
    fn carry_out<const PROFILE: bool>(&mut self, instruction: Instruction) -> Result<(), Halt> {
        match instruction {
            Instruction::Literal(word) => self.stack.push(word),
            Instruction::Float(number) => self.stack.push(self.heap.add_float(number.get())),
            Instruction::Evaluate { variable: Use { slot, is_last }, tail } => {
                let (pays_once, slot) = (self.pays_once(), self.slot(slot));
                let word = *slot;
                if is_last {
                    *slot = Word::int(0);
                } else if pays_once {
                    *slot = word.owing(0);
                }
                self.evaluate(word, tail);
            }
            Instruction::Load { variable, is_passed } => {
                let word = self.load(variable);
                let word = if is_passed { self.passed(word) } else { word };
                self.stack.push(word);
            }
            Instruction::Thunk { start, free } => self.gather(Kind::Thunk, start, free as usize),
            Instruction::Beta { binder, definition } => self.beta::<PROFILE>(binder, definition)?,
            Instruction::Unfold { is_beta: true } => self.counts.calls += 1,
            Instruction::Unfold { is_beta: false } => {
                self.counts.sigma += 1;
                self.counts.unfoldings += 1;
            }
            Instruction::Call { definition, reversed, tail } => {
                self.call(definition, reversed, tail)
            }
            Instruction::Apply { reversed, tail } => self.apply::<PROFILE>(reversed, tail)?,
            Instruction::Construct { constructor, reversed } => {
                let arity = self.code.constructors[constructor as usize].arity();
                if reversed {
                    self.top(arity).reverse();
                }
                self.counts.constructs += arity as u64;
                self.keep(Kind::Data, constructor, arity);
            }
            Instruction::Operate { operation, site, reversed } => {
                let (second, first) = (self.pop(), self.pop());
                let (a, b) = if reversed { (second, first) } else { (first, second) };
                let result = self.operate(operation, a, b);
                self.stack
                    .push(result.map_err(|fault| Halt::End(Err(Impasse::Fault(fault, site))))?);
                self.counts.operations += 1;
            }
            Instruction::MatchWord { word, otherwise } => match *self.slot(1) == word {
                true => _ = self.take_subject(),
                false => self.here.next += otherwise,
            },
            Instruction::MatchData { constructor, otherwise } => match self.slot(1).meaning() {
                Meaning::Cell(cell) if self.heap.header(cell).number() == constructor => {
                    self.take_subject();
                    for field in 0..self.heap.fields(cell).len() {
                        let word = self.passed(self.heap.fields(cell)[field]);
                        self.stack.push(word);
                    }
                }
                _ => self.here.next += otherwise,
            },
            Instruction::MatchAny { is_named } => {
                let subject = self.take_subject();
                self.stack.extend(is_named.then_some(subject));
            }
            Instruction::NoBranch(site) => {
                let subject = self.pop();
                return Err(Halt::End(Err(Impasse::Fault(
                    Fault::NoBranch(self.head(subject)),
                    site,
                ))));
            }
            Instruction::Slide(slots) => {
                let value = self.pop();
                self.stack.truncate(self.stack.len() - slots as usize);
                self.stack.push(value);
            }
            Instruction::Jump(distance) => self.here.next += distance,
            Instruction::Return => {
                let value = self.pop();
                self.give(value, true);
            }
            Instruction::Update => {
                let (value, thunk) = (self.pop(), self.pop());
                let Meaning::Cell(thunk) = thunk.meaning() else { unreachable!("it is a thunk") };
                self.heap.link(thunk, value);
                self.give(value, true);
            }
            Instruction::Output => self.output()?,
        }
        Ok(())
    }

    /// Under name, nothing is overwritten, and a debt is paid at every use.
    fn pays_once(&self) -> bool {
        self.strategy != Strategy::Name
    }

    #[inline(always)]
    fn load(&mut self, Use { slot, is_last }: Use) -> Word {
        let word = *self.slot(slot);
        let word = if !is_last && self.pays_once() { self.heap.share(word) } else { word };
        *self.slot(slot) = if is_last { Word::int(0) } else { word };
        word
    }

    /// `[x←y]` costs the first use of `x` a σ more than `y`.
    #[inline(always)]
    fn passed(&mut self, word: Word) -> Word {
        let word = if word.debt() == MOST_DEBT { self.heap.share(word) } else { word };
        word.owing(word.debt() + 1)
    }

    /// Pays for a variable, and gives its value or starts its thunk.
    #[inline(always)]
    fn evaluate(&mut self, word: Word, tail: bool) {
        self.counts.sigma += 1 + word.debt();
        let end = self.follow(word);
        let thunk = match end.meaning() {
            Meaning::Cell(cell) if self.heap.header(cell).kind() == Kind::Thunk => cell,
            _ => return self.give(end, tail),
        };
        let (start, pays_once) = (self.heap.header(thunk).number(), self.pays_once());
        self.open_frame(0, tail);
        let is_updated = self.frames.last().is_some_and(|frame| frame.next == UPDATE);
        let outer = is_updated.then(|| *self.slot(1));
        if pays_once && !is_updated {
            self.stack.push(end);
            self.here.next = UPDATE;
            self.open_frame(0, false);
        }
        self.heap.fields(thunk).iter().for_each(|&free| self.stack.push(free));
        match outer {
            // It will have the value of the thunk that it ends, so a loop needs one frame for all.
            Some(outer) => self.heap.link(thunk, outer),
            None if pays_once => self.heap.empty(thunk),
            None => {}
        }
        self.here.next = start;
    }

    /// Pays a chain of links, and gives the word at its end.
    #[inline(always)]
    fn follow(&mut self, word: Word) -> Word {
        let (mut end, mut links) = (word, 0);
        while let Meaning::Cell(cell) = end.meaning()
            && self.heap.header(cell).kind() == Kind::Link
        {
            (end, links) = (self.heap.header(cell).target(), links + 1);
            self.counts.sigma += end.debt();
        }
        let mut link = word;
        while let (Meaning::Cell(cell), 1.., true) = (link.meaning(), links, self.pays_once()) {
            (link, links) = (self.heap.header(cell).target(), links - 1);
            self.heap.link(cell, end.owing(0));
        }
        end.owing(0)
    }

    /// Starts a frame with the top words, in place of this one or above it.
    #[inline(always)]
    fn open_frame(&mut self, words: usize, tail: bool) {
        let (base, first) = (self.here.base as usize, self.stack.len() - words);
        if tail {
            (0..words).for_each(|word| self.stack[base + word] = self.stack[first + word]);
            self.stack.truncate(base + words);
        } else {
            self.frames.push(self.here);
            self.here.base = first as u32;
        }
    }

    #[inline(always)]
    fn give(&mut self, value: Word, tail: bool) {
        if tail {
            self.stack.truncate(self.here.base as usize);
            self.here = self.frames.pop().expect("the lowest frame never returns");
        }
        self.stack.push(value);
    }

    #[inline(always)]
    fn beta<const PROFILE: bool>(&mut self, binder: Name, definition: u32) -> Result<(), Halt> {
        if self.counts.beta == self.most_betas {
            return Err(Halt::OutOfFuel);
        }
        (self.counts.beta, self.binder) = (self.counts.beta + 1, binder);
        if PROFILE {
            self.shares[definition as usize].beta += 1;
        }
        Ok(())
    }

    #[inline(always)]
    fn call(&mut self, definition: u32, reversed: bool, tail: bool) {
        let definition = &self.code.definitions[definition as usize];
        let (start, arity) = (definition.start, definition.parameters.len());
        if reversed {
            self.top(arity).reverse();
        }
        self.open_frame(arity, tail);
        self.here.next = start;
    }

    fn apply<const PROFILE: bool>(&mut self, reversed: bool, tail: bool) -> Result<(), Halt> {
        let (function, argument) = if reversed { (1, 2) } else { (2, 1) };
        let (function, argument) = (*self.slot(function), *self.slot(argument));
        let (kind, number, held) = self.open(function);
        let count = held.len() + 1;
        match kind {
            Kind::Data => self.counts.constructs += 1,
            _ => self.beta::<PROFILE>(
                self.code.definitions[number as usize].parameters[count - 1],
                number,
            )?,
        }
        self.stack.truncate(self.stack.len() - 2);
        if let Meaning::Cell(cell) = function.meaning() {
            self.stack.extend_from_slice(self.heap.fields(cell));
        }
        self.stack.push(argument);
        if kind == Kind::Partial && count == self.code.definitions[number as usize].parameters.len()
        {
            self.call(number, false, tail);
        } else {
            self.keep(kind, number, count);
            let value = self.pop();
            self.give(value, tail);
        }
        Ok(())
    }

    /// Makes a value of the top words. It may be used many times, so they share their debts.
    #[inline(always)]
    fn keep(&mut self, kind: Kind, number: u32, words: usize) {
        for field in self.stack.len() - words..self.stack.len() {
            if self.pays_once() {
                self.stack[field] = self.heap.share(self.stack[field]);
            }
        }
        self.gather(kind, number, words);
    }

    #[inline(always)]
    fn gather(&mut self, kind: Kind, number: u32, words: usize) {
        let first = self.stack.len() - words;
        let cell = self.heap.add(kind, number, &self.stack[first..]);
        self.stack.truncate(first);
        self.stack.push(cell);
    }

    fn output(&mut self) -> Result<(), Halt> {
        let value = self.pop();
        let head = self.head(value);
        self.result.push(head);
        if let (Meaning::Cell(cell), Constant::Constructor(..)) = (value.meaning(), head) {
            self.stack.extend(self.heap.fields(cell).iter().rev());
        }
        self.here.next = OUTPUT;
        if self.stack.is_empty() {
            return Err(Halt::End(Ok(())));
        }
        if !self.strategy.is_by_value() {
            self.counts.parts += 1;
            let field = self.pop();
            self.evaluate(field, false);
        }
        Ok(())
    }

    /// Gives the σs and δs since `before` to the definition of the instruction `at`.
    fn charge(&mut self, at: u32, before: Counts) {
        let share = &mut self.shares[self.code.owners[at as usize] as usize];
        *share.sigma.get_or_insert(0) += self.counts.sigma - before.sigma;
        *share.delta.get_or_insert(0) += self.counts.delta() - before.delta();
    }

    #[inline(always)]
    fn take_subject(&mut self) -> Word {
        self.counts.matches += 1;
        self.pop()
    }

    #[inline(always)]
    fn pop(&mut self) -> Word {
        self.stack.pop().expect("the compiler has counted the stack")
    }

    #[inline(always)]
    fn slot(&mut self, distance: u32) -> &mut Word {
        &mut self.top(distance as usize)[0]
    }

    #[inline(always)]
    fn top(&mut self, words: usize) -> &mut [Word] {
        let first = self.stack.len() - words;
        &mut self.stack[first..]
    }
}
