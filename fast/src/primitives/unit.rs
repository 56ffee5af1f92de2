//! The code of one definition or thunk while it is written: its slots, and the last uses of those.

use crate::runtime::primitives::{Instruction, Use};
use gmachine_calculus::Binder;
use rustc_hash::FxHashMap;

#[derive(Default)]
pub(super) struct Unit {
    pub instructions: Vec<Instruction>,
    /// The words on the stack, above the free variables.
    pub depth: i32,
    /// The first is the highest on the stack, so that one more moves no other.
    pub free: Vec<Binder>,
    variables: FxHashMap<Binder, Variable>,
    /// Where each outermost branch that has ended the unit starts and stops, in order.
    branches: Vec<usize>,
}

struct Variable {
    place: i32,
    /// Its latest use.
    last: Option<usize>,
}

impl Unit {
    /// Adds an instruction that leaves the stack so much deeper, and gives its place.
    pub fn emit(&mut self, instruction: Instruction, deeper: i32) -> usize {
        self.depth += deeper;
        self.instructions.push(instruction);
        self.instructions.len() - 1
    }

    /// Names the top words.
    pub fn bind(&mut self, variables: &[Binder]) {
        for (&x, place) in variables.iter().rev().zip((0..self.depth).rev()) {
            self.variables.insert(x, Variable { place, last: None });
        }
    }

    /// A use of `x` by the next instruction. The one before is then no last use.
    pub fn using(&mut self, x: Binder) -> Use {
        let variable = self.variables.entry(x).or_insert_with(|| {
            self.free.push(x);
            Variable { place: -(self.free.len() as i32), last: None }
        });
        // That one leads here unless it is in a branch that has ended the unit.
        if let Some(earlier) = variable.last.replace(self.instructions.len())
            && self.branches.partition_point(|&edge| edge <= earlier) % 2 == 0
            && let Instruction::Evaluate { variable, .. } | Instruction::Load { variable, .. } =
                &mut self.instructions[earlier]
        {
            variable.is_last = false;
        }
        Use { slot: (self.depth - variable.place) as u32, is_last: true }
    }

    /// Says that the instructions from `start` on have ended the unit, and lead to no later one.
    pub fn close_branch(&mut self, start: usize) {
        self.branches.truncate(self.branches.partition_point(|&edge| edge < start) / 2 * 2);
        self.branches.extend([start, self.instructions.len()]);
    }

    /// Makes the jump at `from` lead to the next instruction.
    pub fn land(&mut self, from: usize) {
        let way = (self.instructions.len() - from - 1) as u32;
        if let Instruction::Jump(distance)
        | Instruction::MatchWord { otherwise: distance, .. }
        | Instruction::MatchData { otherwise: distance, .. } = &mut self.instructions[from]
        {
            *distance = way;
        }
    }

    pub fn bytes(&self) -> usize {
        size_of::<Unit>() + size_of_val(&*self.instructions) + 80 * self.variables.len()
    }
}
