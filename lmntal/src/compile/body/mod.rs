//! Compiles a rule's body to the [`Action`]s that edit a match into it.
//!
//! First `conditions` checks the body's links and contexts against the head, and finds which slot of
//! the head each stands for. `reuse` then pairs atoms and cells of the body with those of the head. A
//! paired node stays where it is, so a rewrite costs only what it changes. In particular, a cell whose
//! context is kept is moved whole, and its contents are never looked at.
//!
//! The actions run in this order: hold on to the links that are about to lose an end, make cells and
//! atoms, copy or drop contexts, join the `links`, free what is left of the head, give cells their
//! `rules`, and let the atoms with `effects` act. The [`Body`] also lists the nodes that changed, so
//! that the runtime can search from them.

mod action;
mod conditions;
mod effects;
mod links;
mod reuse;
mod rules;

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::guard::{Attribute, Guard};
use super::head::{Head, Mould};
use super::op::Quantity;
use super::template::{ItemKind, Template};
use super::triggers::Event;
use super::{Compiler, HOME, Port, Slot};
use crate::functor::{Functor, Payload};
pub use action::{Action, Bits, Effect, Opened};
use conditions::{Aggregate, Origin, Uses};

#[derive(Default)]
pub struct Body {
    /// How many slots the rewrite needs, the head's and the guard's among them.
    pub slots: usize,
    pub bundles: usize,
    /// The contexts that are copied or dropped, or whose bundles are taken apart.
    pub opened: Vec<Opened>,
    /// The hyperlinks that it makes, with their attributes.
    pub fresh: Vec<(Slot, Option<Attribute>)>,
    /// The head's atoms that go or change.
    pub changed: Vec<Slot>,
    pub actions: Vec<Action>,
    /// The atoms that may be in a new match.
    pub touched: Vec<Slot>,
    /// The cells that may be in a new match, each with what happened to it.
    pub cells: Vec<(Slot, Event)>,
}

/// An atom of the body.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Made {
    Atom(Functor),
    Holding(Functor, Bits),
    /// A copy of a typed context of one atom, whose functor is not known until the rule matches.
    Like(Slot),
}

struct BodyCompiler<'a, 'b> {
    compiler: &'b mut Compiler<'a>,
    left: &'b Template,
    head: &'b Head,
    right: &'b Template,
    uses: Uses,
    /// For each item of the body, the atom that it is.
    made: Vec<Option<Made>>,
    /// For each atom and cell of the body, its slot. That is a slot of the head if it is reused.
    slots: Vec<Option<Slot>>,
    is_reused: Vec<bool>,
    /// For a port of a context or a free link of the head, the stub that holds what it leads to.
    stubs: FxHashMap<Port, Slot>,
    /// For a copy of a context, the first of its stubs.
    copies: FxHashMap<Slot, Slot>,
    /// The actions that must come before all others.
    holds: Vec<Action>,
    body: Body,
}

impl Body {
    pub(super) fn new(
        compiler: &mut Compiler<'_>,
        left: &Template,
        head: &Head,
        guard: &Guard,
        right: &Template,
    ) -> Result<Body, Failure> {
        let mut builder = BodyCompiler {
            body: Body {
                slots: guard.slots as usize,
                fresh: guard.fresh.clone(),
                ..Body::default()
            },
            compiler,
            left,
            head,
            right,
            uses: Uses::default(),
            made: Vec::with_capacity(right.items.len()),
            slots: vec![None; right.items.len()],
            is_reused: vec![false; head.len()],
            stubs: FxHashMap::default(),
            copies: FxHashMap::default(),
            holds: (0..guard.fresh.len() as u32).map(Action::NewHyperlink).collect(),
        };
        builder.find_uses(guard)?;
        for (item, _) in right.slots() {
            builder.compiler.watch.tick(|| 0)?;
            let made = builder.atom(item);
            builder.made.push(made);
        }
        builder.reuse();
        builder.open_contexts();
        builder.make_cells();
        builder.make_atoms();
        builder.place_contexts();
        builder.make_links();
        builder.compiler.watch.check(0)?;
        builder.clear_away();
        builder.place_rules();
        builder.add_effects()?;
        Ok(builder.finish())
    }
}

impl BodyCompiler<'_, '_> {
    fn atom(&mut self, item: Slot) -> Option<Made> {
        let node = self.right.item(item).node;
        Some(match (self.right.item(item).kind, self.uses.origin(item)) {
            (ItemKind::Atom | ItemKind::Plus, _) => {
                let (functor, value) = self.compiler.atom(self.right, item);
                match self.compiler.functors[functor].payload {
                    Payload::Number => Made::Holding(functor, Bits::Literal(value)),
                    Payload::Place => Made::Holding(
                        functor,
                        Bits::Literal(self.compiler.tree.span(node).start as i64),
                    ),
                    _ => Made::Atom(functor),
                }
            }
            (_, Some(Origin::Datum(Quantity::Constant(functor)))) => Made::Atom(functor),
            (_, Some(Origin::Datum(Quantity::Number(kind, slot)))) => {
                Made::Holding(kind, Bits::Slot(slot))
            }
            (_, Some(Origin::Datum(Quantity::Matched(slot)))) => match self.head[slot].mould {
                Mould::Number(kind, _) => Made::Holding(kind, Bits::Slot(slot)),
                _ => Made::Like(slot),
            },
            _ => return None,
        })
    }

    fn new_slots(&mut self, count: usize) -> Slot {
        self.body.slots += count;
        (self.body.slots - count) as Slot
    }

    fn new_bundle(&mut self) -> u32 {
        self.body.bundles += 1;
        self.body.bundles as u32 - 1
    }

    fn slot(&self, item: Slot) -> Slot {
        self.slots[item as usize].expect("it has been placed")
    }

    /// The slot of the cell that an item of the body is in.
    fn cell_of(&self, item: Slot) -> Slot {
        self.slot(self.right.item(item).cell)
    }

    fn is_reused(&self, slot: Slot) -> bool {
        self.is_reused.get(slot as usize) == Some(&true)
    }

    fn act(&mut self, action: Action) {
        self.body.actions.push(action);
    }

    fn make_cells(&mut self) {
        for (item, written) in self.right.cells() {
            let (functor, within) = (self.compiler.membrane(written), self.cell_of(item));
            match self.slots[item as usize] {
                Some(cell) => {
                    let is_renamed = self.head[cell].mould.functor() != Some(functor);
                    if is_renamed || self.head[cell].cell != within {
                        self.act(Action::MoveCell { cell, functor, within });
                        self.renew(cell);
                    }
                    self.body.cells.push((cell, Event::Changed));
                }
                None => {
                    let to = self.new_slots(1);
                    self.slots[item as usize] = Some(to);
                    self.act(Action::NewCell { to, functor, within });
                    self.body.cells.push((to, Event::Arrived));
                }
            }
        }
    }

    /// Has a cell of the head, and those around it, announced as if they were new. That is needed when
    /// the cell moves or loses its rules or contents, since any head may then match it.
    fn renew(&mut self, cell: Slot) {
        for cell in std::iter::once(cell).chain(self.head.cells_around(cell)) {
            if cell != HOME && self.is_reused(cell) {
                self.body.cells.push((cell, Event::Arrived));
            }
        }
    }

    fn make_atoms(&mut self) {
        for item in 0..self.made.len() as Slot {
            let Some(made) = self.made[item as usize] else { continue };
            let within = self.cell_of(item);
            match (self.slots[item as usize], made) {
                (Some(atom), Made::Holding(kind, value)) => {
                    let is_same = match value {
                        Bits::Slot(slot) => self.are_alike(slot, atom),
                        Bits::Literal(value) => {
                            self.head[atom].mould == Mould::Number(kind, Some(value))
                        }
                    };
                    if !is_same {
                        self.act(Action::Set { atom, value });
                        self.body.changed.push(atom);
                    }
                }
                (Some(_), _) => {}
                (None, _) => {
                    let to = self.new_slots(1);
                    self.slots[item as usize] = Some(to);
                    self.body.touched.push(to);
                    self.act(match made {
                        Made::Atom(functor) => Action::NewAtom { to, functor, within },
                        Made::Holding(functor, value) => {
                            Action::NewHolding { to, functor, value, within }
                        }
                        Made::Like(like) => Action::NewLike { to, like, within },
                    });
                }
            }
        }
    }

    /// Whether two slots are sure to hold the same number, as do the ends of one hyperlink.
    fn are_alike(&self, a: Slot, b: Slot) -> bool {
        let name = |slot: Slot| {
            let item = self.left.items.get(slot as usize)?;
            self.head[slot].mould.is_typed().then(|| self.compiler.tree.text(item.node))
        };
        a == b || name(a).is_some() && name(a) == name(b)
    }

    /// The first occurrence of a context gets the original, and the others get copies.
    fn place_contexts(&mut self) {
        for number in 0..self.body.opened.len() as u32 {
            let context = self.body.opened[number as usize].context;
            self.act(Action::Open(number));
            for item in self.uses.occurrences(context).iter().skip(1).copied().collect::<Vec<_>>() {
                let stubs = self.new_slots(self.head[context].peers.len());
                self.copies.insert(item, stubs);
                let (within, bundle) = (self.cell_of(item), self.uses.bundle_of_occurrence(item));
                self.act(Action::Copy { opened: number, stubs, bundle, within });
            }
            if self.uses.occurrences(context).is_empty() {
                self.act(Action::Drop(number));
            }
        }
        for (context, element) in
            self.head.slots().filter(|(_, element)| element.mould == Mould::Ground)
        {
            if let Some(within) = self.destination(context).filter(|&within| within != element.cell)
            {
                self.act(Action::MoveGround { context, within });
            }
        }
        for Aggregate { item, functor, like, bundles } in std::mem::take(&mut self.uses.aggregates)
        {
            self.act(Action::Aggregate { functor, like, bundles, within: self.cell_of(item) });
        }
    }

    /// The cell that gets the original of a context.
    fn destination(&self, context: Slot) -> Option<Slot> {
        self.uses.occurrences(context).first().map(|&item| self.cell_of(item))
    }

    fn clear_away(&mut self) {
        let gone: Vec<Slot> =
            self.head.slots().map(|(slot, _)| slot).filter(|&slot| !self.is_reused(slot)).collect();
        for &atom in gone.iter().filter(|&&slot| self.head[slot].mould.is_atom()) {
            self.body.actions.push(Action::Free(atom));
            self.body.changed.push(atom);
        }
        for &cell in gone.iter().rev() {
            let Mould::Cell(mould) = self.head[cell].mould else { continue };
            match mould.context.and_then(|context| self.destination(context)) {
                Some(into) => {
                    self.act(Action::Merge { cell, into });
                    self.renew(cell);
                }
                None => self.act(Action::FreeCell(cell)),
            }
        }
    }

    fn finish(self) -> Body {
        let BodyCompiler { mut body, holds, .. } = self;
        body.actions.splice(..0, holds);
        for slots in [&mut body.changed, &mut body.touched] {
            slots.sort_unstable();
            slots.dedup();
        }
        body.cells.sort_by_key(|&(cell, event)| (cell, event != Event::Arrived));
        body.cells.dedup_by_key(|(cell, _)| *cell);
        body
    }
}
