//! The tuned machine.
//!
//! By Lemma 3.2 every box is a box of the starting graph, so each is compiled once, to a [`Block`].
//! A box on the heap is then a *closure*: its block, and the cells that its doors lead to. To copy
//! it is to share it, and all that is left of a σ is to count it.
//!
//! Blocks are compiled when they are first entered: [`Machine::run`] pauses to ask for one.

mod assembler;
mod body;
mod code;
mod collector;
#[allow(unsafe_code)]
mod execute;
mod memory;
mod values;
mod word;

use gmachine_base::{Stop, Watch};

pub use body::{Body, Make, Operand, Place, Push};
pub use code::{Block, Discipline, Entry};
pub use memory::HeapSize;
pub use values::View;
pub use word::Cell;

use code::Code;
use execute::Exit;
use memory::Memory;
use word::Ref;

/// The most βs between two looks at the limits. It also keeps σ within its half of the counter.
const SLICE: u64 = 1 << 18;

/// Code, a heap and a stack. Between evaluations, the stack holds the values that its user keeps.
pub struct Machine {
    code: Code,
    memory: Memory,
    /// What the evaluation under way enters next.
    focus: Option<Ref>,
    /// Why the machine stopped, perhaps halfway through a collection. It never runs again.
    stopped: Option<Stop>,
    beta: u64,
    sigma: u64,
}

/// Why [`Machine::run`] came back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pause {
    /// The evaluation is over, and its value is on top of the stack.
    Halted,
    /// This block comes next, and has no body yet.
    Undefined(Block),
    /// This block comes next, and has more βs than there is fuel left.
    OutOfFuel(Block),
    /// Nothing is needed. It is a chance to show progress.
    Breather,
}

impl Machine {
    /// An empty machine.
    pub fn new(discipline: Discipline, size: HeapSize) -> Self {
        Machine {
            code: Code::new(discipline),
            memory: Memory::new(size),
            focus: None,
            stopped: None,
            beta: 0,
            sigma: 0,
        }
    }

    /// Makes a block whose closures have `fields` fields. Its body comes later.
    pub fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        self.code.declare(entry, fields)
    }

    /// Gives `block` its body.
    ///
    /// # Panics
    /// If the body names what is not there, or disagrees with a declaration.
    pub fn define(&mut self, block: Block, body: &Body) {
        assembler::assemble(&mut self.code, block, body, self.memory.statics.len());
        if let Some(cell) = self.code.constant(block) {
            self.memory.heap[cell.index()] = self.code.header(block).0;
        }
    }

    /// Makes sure that the next `count` calls of [`constant`](Self::constant) find room.
    pub fn reserve_constants(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        self.guarded(|machine| {
            machine.memory.reserve_statics(count, &mut machine.focus, &machine.code, watch)
        })
    }

    /// The one closure of a function block with no fields. It never moves.
    pub fn constant(&mut self, block: Block) -> Cell {
        self.code.constant(block).unwrap_or_else(|| {
            let header = self.code.header(block);
            assert!(header.is_function() && self.code.fields(header) == 0);
            let cell = self.memory.add_static(header);
            self.code.set_constant(block, cell);
            cell
        })
    }

    /// Goes on with the evaluation under way, for at most `fuel` βs.
    pub fn run(&mut self, fuel: u64, watch: &Watch) -> Result<Pause, Stop> {
        self.guarded(|machine| machine.run_slice(fuel, watch))
    }

    fn run_slice(&mut self, fuel: u64, watch: &Watch) -> Result<Pause, Stop> {
        self.memory.make_room(self.code.headroom, &mut self.focus, &self.code, watch)?;
        let focus = self.focus.expect("an evaluation is under way");
        let spent = execute::execute(&self.code, &mut self.memory, focus, fuel.min(SLICE) as u32);
        self.beta += spent.beta;
        self.sigma = self.sigma.saturating_add(spent.sigma);
        let (focus, header) = match spent.exit {
            Exit::Halted => {
                self.focus = None;
                return Ok(Pause::Halted);
            }
            Exit::Forgetful { focus, cells } => {
                self.focus = Some(focus);
                self.memory.remembered.try_reserve(cells).or(Err(Stop::MemoryLimit))?;
                return Ok(Pause::Breather);
            }
            Exit::Before { focus, header } => (focus, header),
        };
        self.focus = Some(focus);
        let block = self.code.block(header);
        Ok(match self.code.betas(block) {
            None => Pause::Undefined(block),
            Some(betas) if u64::from(betas) > fuel - spent.beta => Pause::OutOfFuel(block),
            Some(_) => Pause::Breather,
        })
    }

    /// Runs `action`, unless the machine has stopped.
    fn guarded<T>(&mut self, action: impl FnOnce(&mut Self) -> Result<T, Stop>) -> Result<T, Stop> {
        self.stopped.map_or(Ok(()), Err)?;
        action(self).inspect_err(|&stop| self.stopped = Some(stop))
    }

    /// Says that `bytes` are in use elsewhere, and count against the memory limit too.
    pub fn hold_beside(&mut self, bytes: usize) {
        self.memory.beside = bytes;
    }

    /// The βs so far.
    pub fn beta(&self) -> u64 {
        self.beta
    }

    /// The σs so far.
    pub fn sigma(&self) -> u64 {
        self.sigma
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.memory.collections
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.code.bytes() + self.memory.bytes()
    }
}
