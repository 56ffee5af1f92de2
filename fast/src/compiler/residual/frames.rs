//! Writing down the stack that a symbolic run leaves.
//!
//! Arguments and update frames are pushed as they are. All other frames are *suspended*: several
//! become one frame of the runtime, which saves their references and names a block. That block, a
//! *continuation*, is compiled when a value first returns to it.

use gmachine_calculus::{Id, Node, Pattern};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Holders, Residue};
use crate::compiler::state::{
    Ending, FORK_STEPS, Frame, INLINING_STEPS, Known, Role, State, Suspension, Value, ValueId,
};
use crate::compiler::versions::{Purpose, Shape};
use crate::runtime::{Block, Discipline, Entry, Fit, Operand, Place, Push};

/// The most frames that one continuation takes on. With more, it would save them all again at each
/// of its own calls.
const MOST_FRAMES: usize = 8;

/// The references that a frame saves, in order.
type Saved = IndexMap<Place, Known, FxBuildHasher>;

/// The values that a frame holds. A closure that the frame will only run is never built, so for
/// such a closure this gives its node and what it captures.
pub(super) fn parts<'f>(state: &'f State<'_>, frame: &'f Frame) -> (Option<Id>, &'f [ValueId]) {
    match state[frame.1] {
        Value::Closure(node, captured) if frame.0 != Role::Argument => (Some(node), captured),
        _ => (None, std::slice::from_ref(&frame.1)),
    }
}

impl Residue<'_> {
    pub(super) fn pushes(&mut self, head: ValueId) -> Vec<Push> {
        let mut frames = self.state.stack.clone();
        frames
            .retain(|&(role, hole)| role != Role::Update || self.holders[hole.0] != Holders::None);
        // The first frame to be resumed gets the head's value anyway, and so need not save the
        // head.
        let mut returned = (self.catalogue.discipline != Discipline::Name).then_some(head);
        let (mut pushes, mut is_first) = (Vec::new(), true);
        while let Some(&(role, value)) = frames.last() {
            pushes.push(match role {
                Role::Argument | Role::Update => {
                    frames.pop();
                    returned = returned.filter(|_| role == Role::Update);
                    match (role, self.operand(value)) {
                        (Role::Update, Operand { place: Place::Local(hole), .. }) => {
                            Push::Update(hole)
                        }
                        (_, argument) => Push::Argument(argument),
                    }
                }
                _ => self.suspend(&mut frames, returned.take(), std::mem::take(&mut is_first)),
            });
        }
        pushes.reverse();
        pushes
    }

    /// Suspends some frames from the top of `frames`. `is_first` says whether they will be resumed
    /// before all others.
    fn suspend(
        &mut self,
        frames: &mut Vec<Frame>,
        returned: Option<ValueId>,
        is_first: bool,
    ) -> Push {
        let state = self.state;
        // A continuation inherits the steps that were spent, or a recursion would be unrolled for
        // ever. Within a continuation, only the first suspension may use the steps that are left,
        // or the code could grow exponentially.
        let mut steps = match (state.is_continuation, is_first) {
            (false, _) => state.steps.min(INLINING_STEPS / 2),
            (true, true) => state.steps,
            (true, false) => state.steps.max(INLINING_STEPS),
        };
        let case = match frames.last() {
            Some(&(Role::Case(case), _)) if is_first && state.ending == Ending::Choice => {
                Some(case)
            }
            _ => None,
        };
        if let Some(case) = case {
            steps += FORK_STEPS * self.catalogue.branches(case).count().next_power_of_two().ilog2();
        }
        // With no steps left, the branches join again at the frame below.
        let most = if case.is_some() && steps > INLINING_STEPS { 1 } else { MOST_FRAMES };
        let taken = frames.iter().rev().take(most).take_while(|(role, _)| *role != Role::Update);

        let mut saved = Saved::default();
        let frames = frames.drain(frames.len() - taken.count()..).map(|frame| {
            let (node, parts) = parts(state, &frame);
            let save = |&part: &ValueId| self.save(part, returned, &mut saved);
            (frame.0, node, parts.iter().map(save).collect())
        });
        let frames = frames.collect();
        let arguments = [Known::Evaluated].into_iter().chain(saved.values().copied()).collect();
        let suspension = Suspension { frames, arguments, steps };
        let (number, entry) =
            (self.catalogue.suspensions.len() as u32, Entry::Resume { saved: saved.len() });
        self.catalogue.suspended_bytes += suspension.bytes();
        self.catalogue.suspensions.push(suspension);

        let mut branches = Vec::new();
        let mut otherwise = case.map_or(Purpose::Suspension(number, None), Purpose::Mismatch);
        let all: Vec<_> = case.into_iter().flat_map(|case| self.catalogue.branches(case)).collect();
        for (pattern, body) in all {
            let purpose = Purpose::Suspension(number, Some((pattern, body)));
            match pattern {
                Pattern::Variable | Pattern::Any => otherwise = purpose,
                _ => branches
                    .extend(self.fit(pattern).map(|fit| (fit, self.declare(purpose, entry)))),
            }
        }
        let saved = saved.into_keys().map(Operand::from).collect();
        Push::Resume { branches, otherwise: self.declare(otherwise, entry), saved }
    }

    /// Saves `part`, and says where the continuation will find it. A debt that is known stays in
    /// the code.
    fn save(&mut self, mut part: ValueId, returned: Option<ValueId>, saved: &mut Saved) -> Operand {
        let mut debt = 0;
        loop {
            match self.state[part] {
                Value::Updated(target) => part = target,
                Value::Alias(target, more) if !self.is_shared(part) => {
                    (part, debt) = (target, debt + more)
                }
                _ if Some(part) == returned => return Operand { place: Place::Argument(0), debt },
                _ => break,
            }
        }
        let operand = self.operand(part);
        if let Place::Static(_) = operand.place {
            return Operand { debt, ..operand };
        }
        let known = match self.state[part] {
            _ if self.catalogue.is_evaluated(self.state, part) => Known::Evaluated,
            Value::Input(_, known) if !self.is_shared(part) => known,
            _ => Known::Shared,
        };
        let (index, _) = saved.insert_full(operand.place, known);
        Operand { place: Place::Argument(1 + index), debt }
    }

    /// The run-time test for a pattern. A constructor that the program never builds needs none.
    fn fit(&mut self, pattern: Pattern) -> Option<Fit> {
        let catalogue = &mut *self.catalogue;
        Some(match pattern {
            Pattern::Int(number) => Fit::Int(number),
            Pattern::Bool(truth) => Fit::Data(if truth { Block::TRUE } else { Block::FALSE }),
            Pattern::Constructor(name) => {
                let node = *catalogue.constructors.get(&name)?;
                let Node::Const(constructor) = catalogue.forest.get(node) else { return None };
                let shapes = &mut vec![Shape::Field; constructor.arity()];
                let version =
                    catalogue.versions.select(&catalogue.forest, node, shapes, self.runtime);
                Fit::Data(catalogue.versions.get(version).block)
            }
            Pattern::Variable | Pattern::Any => return None,
        })
    }

    fn declare(&mut self, purpose: Purpose, entry: Entry) -> Block {
        self.catalogue.versions.declare(purpose, entry, 0, self.runtime)
    }
}
