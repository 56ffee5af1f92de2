//! The runtime: code, a heap and a stack. It knows no term.
//!
//! The compiler hands the runtime a [`Body`] for each [`Block`]. The [`assembler`] checks the body
//! and turns it into the words of [`code`]. The interpreter in [`execute`], called *the loop*, runs
//! those words for a *slice*: until it needs a missing body, more fuel, or more room. [`memory`]
//! and its [`collector`] make room, and any other need goes back to the caller as a [`Pause`].
//! Between evaluations, the caller looks at results through [`values`]. [`word`] has the layout of
//! references, headers and frames, and is the place to start reading.
//!
//! The other modules are for speed or for profiles. A [`lookout`] picks a variant of a block,
//! [`folds`] shortens a stack that repeats itself, and a [`listing`] spells out a normal form.
//! Where the target allows it, `native` compiles the blocks that run often to machine code, which
//! takes turns with the loop. [`tally`] counts how often each block runs, and [`census`] counts
//! what is alive.
//!
//! This module's public items are the safe interface to the loop's `unsafe`. No sequence of calls
//! makes the loop read or write out of bounds: a call that would break one of its invariants
//! panics before it changes anything. The test in `soundness.rs` tries that with random calls.

mod assembler;
mod body;
mod census;
mod code;
mod collector;
#[allow(unsafe_code)]
mod execute;
mod folds;
mod listing;
mod lookout;
mod memory;
#[cfg(native)]
mod native;
#[cfg(test)]
mod soundness;
mod tally;
mod values;
mod word;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Fault};

pub use body::{Block, Body, Counts, Entry, Fit, Make, Operand, Place, Push, Static, Watched};
pub use census::STACK;
pub use code::Discipline;
pub use listing::Listing;
pub use lookout::Lookout;
pub use tally::Usage;
pub use values::{Replacement, View};
pub use word::Cell;

use assembler::{Inputs, assemble};
use code::{Code, EAGER_FIELDS, FALSE, FLOAT, FOLD, INT, Op, TRUE, cost_words};
use execute::{Company, Exit, News};
use lookout::{Lookouts, Table};
use memory::Memory;
use tally::Tally;
use word::Header;

/// The most βs between two looks at the limits.
const SLICE: u64 = 1 << 18;

/// When the engine collects, and when it compiles variants and machine code. The answers are the same under any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    /// For speed.
    Speed,
    /// The engine does all three as often as it can, so that small tests reach them.
    Stress,
    /// For counts by block. There are no variants, and there is no machine code.
    Profile,
    /// As `Profile`, and the engine also surveys what is alive.
    Space,
}

/// The code, the heap and the stack of one run. Between evaluations, the stack holds the values
/// that the caller keeps.
pub struct Runtime {
    code: Code,
    lookouts: Lookouts,
    memory: Memory,
    /// Why the runtime stopped, perhaps halfway through a collection. It never runs again.
    stopped: Option<Stop>,
    /// A [`Pause::Hot`] that has not been reported yet.
    hot: Option<(Lookout, Block)>,
    counts: Counts,
    native_betas: u64,
    pub listing: Listing,
    tally: Option<Tally>,
    #[cfg(native)]
    native: Option<native::Native>,
}

/// Why [`Runtime::run`] came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The evaluation is over, and its value is on top of the stack.
    Halted,
    /// This block comes next, and has no body yet. It is entered by way of this cell.
    Undefined(Block, Cell),
    /// This block comes next, and has more βs than there is fuel left.
    OutOfFuel(Block),
    /// This lookout often meets closures of this block. It may be given a variant, or be declined.
    Hot(Lookout, Block),
    /// The [`Make::Result`] with this number has faulted. The runtime never runs again.
    Fault(Fault, u32),
    /// Nothing is needed. It is a chance to show progress.
    Breather,
}

impl Runtime {
    #[cfg_attr(not(native), expect(unused_variables))]
    pub fn new(discipline: Discipline, tuning: Tuning, watch: &Watch) -> Self {
        let is_stressed = tuning == Tuning::Stress;
        let mut memory = Memory::new(tuning);
        for truth in [[FALSE.0, 0], [TRUE.0, 1]] {
            memory.add_static(&truth);
        }
        Runtime {
            code: Code::new(discipline),
            // After this many misses, a variant is worth compiling.
            lookouts: Lookouts::new(if is_stressed { 1 } else { 997 }),
            memory,
            stopped: None,
            hot: None,
            counts: Counts::default(),
            native_betas: 0,
            listing: Listing::default(),
            tally: matches!(tuning, Tuning::Profile | Tuning::Space).then(Tally::default),
            #[cfg(native)]
            native: (watch.allows_native() && matches!(tuning, Tuning::Speed | Tuning::Stress))
                .then(|| native::Native::new(is_stressed)),
        }
    }

    /// Makes a block whose closures have `fields` fields. Its body comes later.
    pub fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        self.code.declare(entry, fields)
    }

    /// Gives `block` its body, and a lookout if the body asks for one.
    ///
    /// # Panics
    /// If the body names what is not there, or disagrees with a declaration.
    pub fn define(&mut self, block: Block, body: &Body) -> Option<Lookout> {
        let header = self.code.declaration(block).header;
        let (arity, fields) = (self.code.arity(header), self.code.fields(header));
        let inputs = Inputs { arity, fields, seen: Vec::new() };
        let unpack = [Op::Unpack as u32, fields as u32, 0];
        let start = if fields > EAGER_FIELDS { &unpack[..] } else { &[] };
        let (operations, head) = assemble(&self.code, &self.memory.statics, &inputs, start, body);
        let first = self.code.define(block, body.counts, &operations) + start.len();
        let declaration = self.code.declaration(block);
        if let Some(cell) = declaration.closure.map(|closure| self.cell(closure)) {
            self.memory.heap[cell.index()] = declaration.header.0;
        }
        #[cfg(native)]
        if let Some(native) = &mut self.native {
            native.welcome(declaration.header);
        }
        Some(self.lookouts.add(&mut self.code, first, head?, inputs, body.counts))
    }

    /// Gives `lookout` a variant for when it meets a closure of `head`. The body counts the whole
    /// block's steps. It panics as `define` does.
    pub fn define_variant(
        &mut self,
        lookout: Lookout,
        head: Block,
        body: &Body,
    ) -> Option<Lookout> {
        let (inputs, counted) = self.lookouts.prospect(&self.code, lookout, head);
        assert!(body.counts.beta >= counted.beta, "a variant goes on from its block");
        let [low, high] = cost_words(body.counts, counted);
        let start: [u32; Table::VARIANT] = [low, high, 0];
        let (operations, next) = assemble(&self.code, &self.memory.statics, &inputs, &start, body);
        let place = self.code.append(&operations);
        self.lookouts.lead(&mut self.code, lookout, head, place);
        Some(self.lookouts.add(&mut self.code, place + start.len(), next?, inputs, body.counts))
    }

    /// Says that a [`Pause::Hot`] was of no use.
    pub fn decline(&mut self, lookout: Lookout) {
        self.lookouts.decline(&mut self.code, lookout);
    }

    /// Makes room for a body, and for `count` more statics.
    pub fn reserve(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        if self.code.words.len() > memory::MOST_WORDS {
            return Err(Stop::MemoryLimit);
        }
        self.guarded(|it| it.memory.reserve_statics(count, &it.code, watch))
    }

    /// The one closure of a block that has no fields and is no thunk.
    pub fn closure(&mut self, block: Block) -> Static {
        self.code.declaration(block).closure.unwrap_or_else(|| {
            let closure = self.record(block, &[]);
            self.code.set_closure(block, closure);
            closure
        })
    }

    /// A new static closure of a block that is no thunk, with up to two fields.
    pub fn record(&mut self, block: Block, fields: &[Static]) -> Static {
        let header = self.code.closure_header(block, fields.len());
        assert!(header.is_function(), "a thunk is overwritten, and so is not static");
        let fields = fields.iter().map(|&field| self.cell(field).0);
        self.memory.add_static(&[header.0].into_iter().chain(fields).collect::<Vec<_>>())
    }

    /// The closure of a number or a truth value.
    pub fn literal(&mut self, constant: Constant) -> Static {
        match constant {
            Constant::Bool(truth) => Static(truth.into()),
            Constant::Int(number) => self.memory.add_static(&[INT.0, number as u32]),
            Constant::Float(number) => {
                let bits = number.get().to_bits();
                self.memory.add_static(&[FLOAT.0, bits as u32, (bits >> 32) as u32])
            }
            _ => panic!("{constant:?} is no literal"),
        }
    }

    /// Goes on with the evaluation under way, for at most `fuel` βs.
    pub fn run(&mut self, fuel: u64, watch: &Watch) -> Result<Pause, Stop> {
        let pause = self.guarded(|runtime| runtime.run_slice(fuel, watch))?;
        self.stopped = matches!(pause, Pause::Fault(..)).then_some(Stop::Fault);
        Ok(pause)
    }

    #[inline]
    fn run_slice(&mut self, fuel: u64, watch: &Watch) -> Result<Pause, Stop> {
        if let Some((lookout, block)) = self.hot.take() {
            return Ok(Pause::Hot(lookout, block));
        }
        #[cfg(native)]
        if let Some(native) = &mut self.native {
            native.catch_up(&mut self.code, &self.memory, self.counts, watch);
        }
        self.memory.make_room(self.code.headroom, &self.code, watch)?;
        let focus = self.memory.focus.expect("an evaluation is under way");
        let (company, slice) = match &mut self.tally {
            Some(tally) => {
                tally.usage.resize(self.code.block_count(), Usage::default());
                (Company::Profile(tally), SLICE)
            }
            #[cfg(native)]
            _ if let Some(native) = &self.native => {
                (Company::Native(native, fuel > native.slice()), native.slice())
            }
            _ => (Company::Alone, SLICE),
        };
        let (slice, opened) = (fuel.min(slice) as u32, self.listing.opened);
        let spent = execute::execute(
            &mut self.code,
            &mut self.memory,
            &mut self.listing,
            company,
            focus,
            slice,
        );
        if let Some(tally) = &mut self.tally {
            tally.end_slice(spent.counts.sigma, matches!(spent.exit, Exit::Halted));
        }
        self.hear(spent.news);
        self.counts = self.counts + spent.counts;
        self.native_betas += spent.native_betas;
        let (focus, header) = match spent.exit {
            Exit::Halted => {
                self.memory.focus = None;
                return Ok(Pause::Halted);
            }
            Exit::Fault(fault, number) => return Ok(Pause::Fault(fault, number)),
            Exit::Crowded(focus) => {
                self.memory.focus = Some(focus);
                self.memory.collect(self.code.headroom, &self.code, watch)?;
                return Ok(Pause::Breather);
            }
            Exit::Before { focus, header } => (focus, header),
        };
        self.memory.focus = Some(focus);
        if header == FOLD {
            self.memory.unfold();
            return Ok(Pause::Breather);
        }
        let block = self.code.block(header);
        let fuel = fuel.saturating_add(self.listing.opened - opened);
        Ok(match self.code.declaration_of(header).map_or(Some(0), |it| it.betas) {
            None => Pause::Undefined(block, focus.cell()),
            Some(betas) if u64::from(betas) > fuel - spent.counts.beta => Pause::OutOfFuel(block),
            Some(_) => Pause::Breather,
        })
    }

    /// Acts on what a slice has found out.
    #[inline]
    fn hear(&mut self, news: News) {
        #[cfg(native)]
        let news = self.native.as_mut().map_or(news, |it| it.hear(&mut self.code, news));
        if let [table @ (1..), head] = news.lookout {
            self.hot = self.lookouts.review(&mut self.code, table as usize, Header(head));
        }
    }

    /// Runs `action`, unless the runtime has stopped. A panic in it stops the runtime too, as the
    /// heap may then be in any state.
    #[inline]
    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        self.stopped.map_or(Ok(()), Err)?;
        self.stopped = Some(Stop::Fault);
        let done = action(self);
        self.stopped = done.as_ref().err().copied();
        done
    }

    /// Says that `bytes` are in use elsewhere, and count against the memory limit too.
    pub fn hold_beside(&mut self, bytes: usize) {
        self.memory.beside = bytes + self.aside();
    }

    /// The steps of all blocks that have started, and the debts that were paid between them.
    pub fn counts(&self) -> Counts {
        self.counts
    }

    /// Under [`Tuning::Profile`], how each block was used, by its index.
    pub fn usage(&self) -> Option<&[Usage]> {
        self.tally.as_ref().map(|tally| &*tally.usage)
    }

    /// Whether hot blocks get machine code.
    pub fn has_native(&self) -> bool {
        #[cfg(native)]
        if let Some(native) = &self.native {
            return !native.is_refused;
        }
        false
    }

    /// How many of the βs were taken in machine code.
    pub fn native_betas(&self) -> u64 {
        self.native_betas
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.memory.collections
    }

    /// The memory of the lookouts and the machine code.
    #[inline]
    fn aside(&self) -> usize {
        #[cfg(native)]
        if let Some(native) = &self.native {
            return self.lookouts.bytes() + native.bytes();
        }
        self.lookouts.bytes()
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        let tables = self.aside() + self.usage().map_or(0, size_of_val);
        self.code.bytes() + self.memory.bytes() + tables
    }
}
