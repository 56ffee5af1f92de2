//! Random calls of the runtime's safe interface, many of them nonsense. A call may panic, and the
//! next is then made all the same. But the checked loop must never find an access out of bounds.
#![cfg(debug_assertions)]

use std::panic::{AssertUnwindSafe, catch_unwind, set_hook};

use fastrand::Rng;
use gmachine_base::{Limits, Watch};
use gmachine_calculus::{Constant, Operator};

use super::*;

struct Monkey {
    runtime: Runtime,
    rng: Rng,
    /// Each block's arity and fields.
    blocks: Vec<(Block, Entry, usize, usize)>,
    lookouts: Vec<Lookout>,
}

impl Monkey {
    /// A number below `bound`, except that one in a hundred is raised by one, and so may be out of
    /// range.
    fn below(&mut self, bound: usize) -> usize {
        self.rng.usize(..bound.max(1)) + usize::from(self.rng.u8(..100) == 0)
    }

    fn declare(&mut self, entry: Entry, fields: usize) -> Block {
        let block = self.runtime.declare(entry, fields);
        let arity = self.runtime.code.arity(self.runtime.code.declaration(block).header);
        self.blocks.push((block, entry, arity, fields));
        block
    }

    fn closure_block(&mut self, fields: usize) -> Block {
        let old = self.blocks.iter().filter(|it| it.3 == fields).map(|it| it.0);
        let old = self.rng.choice(old.collect::<Vec<_>>());
        let entries = [Entry::Thunk, Entry::Jump, Entry::Function { fewer: old }, Entry::Data];
        let entry = entries[[0, 1, 2, 2, 2, 2, 3][self.rng.usize(..7)]];
        old.filter(|_| self.rng.bool()).unwrap_or_else(|| self.declare(entry, fields))
    }

    fn operands(&mut self, most: usize, [arity, fields, locals]: [usize; 3]) -> Vec<Operand> {
        let operand = |it: &mut Self| {
            let place = match it.rng.u8(..40) {
                0..12 if arity > 0 => Place::Argument(it.below(arity)),
                0..20 if fields > 0 => Place::Field(it.below(fields)),
                0..39 if locals > 0 => Place::Local(it.below(locals)),
                39 => Place::Seen(it.below(1), it.below(2)),
                _ => Place::Static(Static(it.below(it.runtime.memory.statics.len()) as u32)),
            };
            let may_owe = it.runtime.code.discipline != Discipline::Value && it.rng.bool();
            Operand { place, debt: it.below(if may_owe { 9 } else { 1 }) as u32 }
        };
        (0..most).map(|_| operand(self)).collect()
    }

    fn body(&mut self, block: Block) -> Body {
        let &(_, _, arity, fields) = self.blocks.iter().find(|it| it.0 == block).unwrap();
        let (mut makes, mut pushes) = (Vec::new(), Vec::new());
        for local in 0..self.below(5) {
            let (count, some) = (self.below(7), self.operands(8, [arity, fields, local]));
            let operator = self.rng.choice(Operator::all().collect::<Vec<_>>()).unwrap();
            makes.push(match self.rng.u8(..40) {
                0..3 => Make::Shared(some[0]),
                3 => Make::Settled(some[0].place),
                4..7 => Make::Hole,
                7 => Make::Atom(self.rng.u32(..)),
                8 => Make::Field(some[0].place, self.below(2)),
                9 => Make::Result(operator, [some[0].place, some[1].place], 0),
                10 => Make::Tagged([some[0].place, some[1].place]),
                11 => Make::Signed(
                    self.declare(Entry::SignedData, 2),
                    some[..count].to_vec(),
                    u32::MAX,
                ),
                _ => Make::Closure(self.closure_block(count), some[..count].to_vec()),
            });
        }
        for _ in 0..self.below(5) {
            let (count, some) = (1 + self.below(3), self.operands(5, [arity, fields, makes.len()]));
            let hole = makes.iter().position(|make| matches!(make, Make::Hole));
            pushes.push(match (self.rng.u8(..5), hole) {
                (0 | 1, Some(hole)) => Push::Update(hole),
                (2, _) => {
                    let [a, b] = [0; 2].map(|_| self.declare(Entry::Resume { saved: count }, 0));
                    let fit = if self.rng.bool() { Fit::Int(1) } else { Fit::Data(Block::TRUE) };
                    let saved = some[self.below(1)..count + self.below(1)].to_vec();
                    Push::Resume { branches: vec![(fit, a); self.below(2)], otherwise: b, saved }
                }
                _ => Push::Argument(some[0]),
            });
        }
        let [head, watched] =
            [makes.len(), 0].map(|locals| self.operands(1, [arity, fields, locals])[0]);
        let watched = [None, Some(Watched::Fuel), Some(Watched::Head(watched.place))];
        let counts =
            Counts { beta: 1, sigma: self.rng.u64(..9), delta: self.rng.u64(..2), epsilon: 0 };
        Body { counts, makes, pushes, head, watched: watched[self.rng.usize(..3)] }
    }

    fn call(&mut self, watch: &Watch) -> Result<(), Stop> {
        let any = self.closure_block(0);
        self.runtime.reserve(1, watch)?;
        match (self.rng.u8(..24), self.runtime.memory.focus) {
            (0, _) => _ = self.runtime.closure(any),
            (1, _) => _ = self.runtime.literal(Constant::Int(self.rng.i32(..))),
            (2, _) => {
                self.rng.choice(&self.lookouts).into_iter().for_each(|&it| self.runtime.decline(it))
            }
            (3, _) => self.define(any),
            (4, Some(_)) => {
                let (pair, first) = (self.closure_block(2), Static(self.below(2) as u32));
                let first = self.runtime.record(pair, &[first, first]);
                let new = [Replacement::Static(first), Replacement::Pair(pair, first, any)];
                self.runtime.replace(new[self.rng.usize(..2)], watch)?
            }
            (4, None) => self.runtime.unwind(self.rng.usize(..3), watch)?,
            (5..7, None) => self.runtime.split(watch)?,
            (7..9, None) => self.runtime.note(0, watch)?,
            (9, None) => self.runtime.pop(),
            (19, None) => self.runtime.start_listing(watch)?,
            (17, None) => self.runtime.unwind_function(),
            (18, _) => _ = self.runtime.census(|_| None, watch)?,
            (10..13, None) => self.runtime.duplicate(watch)?,
            (13..17, None) => self.runtime.push_closure(any, watch)?,
            (_, None) => self.runtime.start(
                Some(any).filter(|_| self.rng.bool()),
                &[7, 8][..self.rng.usize(..3)],
                watch,
            )?,
            _ => match self.runtime.run(self.rng.u64(..50), watch)? {
                Pause::Undefined(block, _) => self.define(block),
                Pause::Hot(lookout, head) => {
                    // It is often the body for some other block.
                    let body = self.body(any);
                    self.lookouts.extend(self.runtime.define_variant(lookout, head, &body));
                }
                _ => {}
            },
        }
        Ok(())
    }

    fn define(&mut self, block: Block) {
        let body = self.body(block);
        self.lookouts.extend(self.runtime.define(block, &body));
    }
}

#[test]
fn no_sequence_of_safe_calls_is_unsound() {
    set_hook(Box::new(|_| {}));
    let mut limits = Limits::default();
    limits.max_memory = 1 << 20;
    let watches = [false, true].map(|native| {
        limits.native = native;
        Watch::start(&limits)
    });
    let (mut betas, mut native_betas, mut collections) = (0, 0, 0);
    let mut unsound = Vec::new();
    for seed in 0..12_000 {
        let discipline = [Discipline::Need, Discipline::Name, Discipline::Value][seed % 3];
        let (runtime, rng) = (
            Runtime::new(discipline, Tuning::Stress, &watches[seed % 2]),
            Rng::with_seed(seed as u64),
        );
        let mut monkey = Monkey { runtime, rng, blocks: Vec::new(), lookouts: Vec::new() };
        for _ in 0..150 {
            let panic = catch_unwind(AssertUnwindSafe(|| monkey.call(&watches[0]))).err();
            let message = panic.as_ref().and_then(|panic| panic.downcast_ref::<&str>());
            unsound.extend(message.filter(|it| it.starts_with("unsound")).map(|&it| (seed, it)));
        }
        betas += monkey.runtime.counts().beta;
        native_betas += monkey.runtime.native_betas();
        collections += monkey.runtime.collections();
    }
    drop(std::panic::take_hook());
    assert_eq!(unsound, []);
    assert!(native_betas > 10_000 || !cfg!(native), "{native_betas} βs in machine code");
    assert!(betas > 50_000 && collections > 20_000, "{betas} βs, {collections} collections");
}
