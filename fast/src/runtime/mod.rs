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
pub mod primitives;
mod site;
mod tally;
mod values;
mod word;

use gmachine_base::{Stop, Watch};

pub use body::{Body, Make, Operand, Place, Push};
pub use code::{Block, Discipline, Entry};
pub use site::Site;
pub use tally::Count;
pub use values::View;
pub use word::Cell;

use code::Code;
use execute::Exit;
use memory::Memory;
use tally::Tally;
use word::Ref;

/// The most βs between two looks at the limits.
const SLICE: u64 = 1 << 18;

/// When the machine collects, and when it compiles variants. The answers are the same under any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tuning {
    /// For speed.
    Speed,
    /// Both all the time, so that small tests reach them.
    Stress,
    /// For [counts](Machine::counts) by block. No body may ask for a site.
    Profile,
}

impl Tuning {
    /// The words of the first nursery, small so that a short run starts fast, and of the last.
    fn nursery(self) -> (usize, usize) {
        if self == Tuning::Stress { (0, 0) } else { (1 << 10, 1 << 17) }
    }

    /// The misses of a site that are worth a variant's compilation.
    fn patience(self) -> u32 {
        if self == Tuning::Speed { 997 } else { 1 }
    }
}

/// Code, a heap and a stack. Between evaluations, the stack holds the values that its user keeps.
pub struct Machine {
    code: Code,
    memory: Memory,
    /// What the evaluation under way enters next.
    focus: Option<Ref>,
    /// Why the machine stopped, perhaps halfway through a collection. It never runs again.
    stopped: Option<Stop>,
    /// What is still to be said as [`Pause::Hot`].
    hot: Option<(Site, Block)>,
    beta: u64,
    sigma: u64,
    tally: Option<Tally>,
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
    /// This site often meets closures of this block. It may be given a variant, or be declined.
    Hot(Site, Block),
    /// Nothing is needed. It is a chance to show progress.
    Breather,
}

impl Machine {
    /// An empty machine.
    pub fn new(discipline: Discipline, tuning: Tuning) -> Self {
        Machine {
            code: Code::new(discipline, tuning.patience()),
            memory: Memory::new(tuning),
            focus: None,
            stopped: None,
            hot: None,
            beta: 0,
            sigma: 0,
            tally: (tuning == Tuning::Profile).then(Tally::default),
        }
    }

    /// Makes a block whose closures have `fields` fields. Its body comes later.
    pub fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        self.code.declare(entry, fields)
    }

    /// Gives `block` its body, and a site if that asks for one.
    ///
    /// # Panics
    /// If the body names what is not there, or disagrees with a declaration.
    pub fn define(&mut self, block: Block, body: &Body) -> Option<Site> {
        let site = assembler::block(&mut self.code, block, body, self.memory.statics.len());
        if let Some(cell) = self.code.constant(block) {
            self.memory.heap[cell.index()] = self.code.header(block).0;
        }
        site
    }

    /// Gives `site` a variant for when the head is a closure of `head`. It panics as `define` does.
    pub fn define_variant(&mut self, site: Site, head: Block, body: &Body) -> Option<Site> {
        assembler::variant(&mut self.code, site, head, body, self.memory.statics.len())
    }

    /// Says that a [`Pause::Hot`] was of no use.
    pub fn decline(&mut self, site: Site) {
        self.code.decline(site);
    }

    /// Makes room for a body, and for `count` calls of [`constant`](Self::constant).
    pub fn reserve(&mut self, count: usize, watch: &Watch) -> Result<(), Stop> {
        if self.code.words.len() > memory::MOST_WORDS {
            return Err(Stop::MemoryLimit);
        }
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
        if let Some((site, block)) = self.hot.take() {
            return Ok(Pause::Hot(site, block));
        }
        self.memory.make_room(self.code.headroom, &mut self.focus, &self.code, watch)?;
        let focus = self.focus.expect("an evaluation is under way");
        if let Some(tally) = &mut self.tally {
            tally.counts.resize(self.code.block_count(), Count::default());
        }
        let slice = fuel.min(SLICE) as u32;
        let spent =
            execute::execute(&mut self.code, &mut self.memory, self.tally.as_mut(), focus, slice);
        if let Some(tally) = &mut self.tally {
            tally.end_slice(spent.sigma);
        }
        self.hot = spent.hot.and_then(|(table, header)| self.code.review(table, header));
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

    /// Under [`Tuning::Profile`], what each block has cost, by its index.
    pub fn counts(&self) -> Option<&[Count]> {
        self.tally.as_ref().map(|tally| &*tally.counts)
    }

    /// How often the heap has been collected.
    pub fn collections(&self) -> u64 {
        self.memory.collections
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        self.code.bytes() + self.memory.bytes() + self.counts().map_or(0, size_of_val)
    }
}
