//! Carries out a body's actions on a match, and then sows seeds for what changed.
//!
//! The simple actions are here. `contexts` moves, copies and drops contexts, and `effects` runs the
//! atoms that act at once, such as `><`. No action returns an error, so the graph is always left whole:
//! the caller checks for a division by zero and for enough memory beforehand. A limit that is met on
//! the way is recorded in `World::stop`, which ends the run.

mod contexts;
mod effects;

use gmachine_base::Watch;

use super::World;
use super::rules::Instance;
use super::search::Match;
use crate::compile::body::{Action, Bits, Body};
use crate::compile::guard::Attribute;
use crate::compile::triggers::Event;
use crate::compile::{HOME, Slot};
use crate::functor::Functor;
use crate::graph::{CellId, End, Node};
pub use contexts::gather;

/// The temporary lists of a rewrite. They are kept between rewrites, to save allocating.
#[derive(Default)]
pub struct Scratch {
    stubs: Vec<Node>,
    /// For each bundle, the stubs that hold its links.
    bundles: Vec<Vec<Node>>,
    /// The rules that were taken or copied from a cell, by that cell's slot.
    rules: Vec<Vec<Instance>>,
    copies: Vec<Node>,
    /// The atoms at the ends of links that were fused, in whatever cell.
    fused: Vec<Node>,
}

struct Rewriter<'a> {
    world: &'a mut World,
    found: &'a mut Match,
    scratch: &'a mut Scratch,
    body: &'a Body,
    watch: &'a Watch,
}

#[inline]
pub fn apply(
    world: &mut World,
    found: &mut Match,
    scratch: &mut Scratch,
    body: &Body,
    watch: &Watch,
) {
    if body.bundles > 0 {
        scratch.bundles.resize(scratch.bundles.len().max(body.bundles), Vec::new());
        scratch.bundles[..body.bundles].iter_mut().for_each(Vec::clear);
    }
    for &atom in &body.changed {
        world.release(found.node(atom));
    }
    let mut rewriter = Rewriter { world, found, scratch, body, watch };
    for action in &body.actions {
        rewriter.act(action);
    }
    rewriter.notice();
}

fn only_port(stub: Node) -> End {
    End { node: stub, port: 0 }
}

impl Rewriter<'_> {
    #[inline(always)]
    fn act(&mut self, action: &Action) {
        let (world, found, watch) = (&mut *self.world, &mut *self.found, self.watch);
        match *action {
            Action::NewHyperlink(number) => {
                let (to, attribute) = self.body.fresh[number as usize];
                let attribute = attribute.and_then(|attribute| match attribute {
                    Attribute::Written(datum) => Some(datum),
                    Attribute::Bound(quantity) => found.datum(&world.graph, quantity),
                });
                found.set_value(to, world.graph.hyperlinks.make(attribute));
            }
            Action::Hold { port, stub } => {
                let partner = world.graph.partner(found.end(port));
                let node = self.stub_on(partner);
                self.found.set_node(stub, node);
            }
            Action::Split { pick, inner, outer } => {
                let end = found.picks[pick as usize];
                let stubs = self.split(end);
                self.found.set_node(inner, stubs.0);
                self.found.set_node(outer, stubs.1);
            }
            Action::TakeRules { cell } => {
                let activity = &mut world.schedule[found.cell(cell)];
                activity.agenda.forget_own_rules(&mut world.stock);
                let rules = self.scratch.rules_of(cell);
                rules.clear();
                std::mem::swap(rules, &mut activity.rules);
            }
            Action::CopyRules { cell } => {
                self.scratch.rules_of(cell).clone_from(&world.schedule[found.cell(cell)].rules)
            }

            Action::NewCell { to, functor, within } => {
                let membrane = world.new_cell(functor, found.cell(within));
                found.set_node(to, membrane);
                found.set_cell(to, world.graph.inside(membrane));
            }
            Action::MoveCell { cell, functor, within } => {
                let is_busy = world.take_out(found.node(cell));
                world.graph.rename(found.node(cell), functor);
                world.put_in(found.node(cell), found.cell(within), is_busy);
            }
            Action::NewAtom { to, functor, within } => {
                let atom = world.graph.allocate(functor);
                self.place(to, atom, within);
            }
            Action::NewHolding { to, functor, value, within } => {
                let atom = world.graph.allocate_holding(functor, value_of(found, value));
                self.place(to, atom, within);
            }
            Action::NewLike { to, like, within } => {
                let atom = world.graph.duplicate(found.node(like));
                self.place(to, atom, within);
            }
            Action::Set { atom, value } => {
                world.graph.set_number(found.node(atom), value_of(found, value))
            }

            Action::Open(opened) => self.open(opened),
            Action::Copy { opened, stubs, bundle, within } => {
                self.copy(opened, stubs, bundle, within)
            }
            Action::Drop(opened) => self.drop_context(opened),
            Action::MoveGround { context, within } => self.move_ground(context, within),
            Action::Aggregate { functor, like, bundles, within } => {
                self.aggregate(functor, like, bundles, within)
            }

            Action::Join(a, b) => world.graph.join(found.end(a), found.end(b)),
            Action::Attach { port, handle, is_far } => {
                let partner = world.graph.partner(found.end(handle));
                world.graph.join(found.end(port), partner);
                if is_far { world.touched.push(partner.node) } else { world.nudge(partner) }
            }
            Action::Fuse(a, b) => {
                let (a, b) = (found.end(a), found.end(b));
                self.fuse(a, b);
            }
            Action::FuseBundles(a, b) => {
                for at in 0..self.scratch.bundles[a as usize].len() {
                    let [a, b] =
                        [a, b].map(|bundle| only_port(self.scratch.bundles[bundle as usize][at]));
                    self.fuse(a, b);
                }
            }
            Action::Nudge(port) => world.nudge(world.graph.partner(found.end(port))),

            Action::Free(atom) => {
                world.graph.remove(found.node(atom));
                world.graph.free(found.node(atom));
            }
            Action::FreeCell(cell) => {
                world.take_out(found.node(cell));
                world.free_cell(found.node(cell));
            }
            Action::Merge { cell, into } => self.merge(cell, into),

            Action::PutRules { from, into, is_last, is_old } => {
                let (cell, rules) = (found.cell(into), self.scratch.rules_of(from));
                for instance in rules.iter() {
                    if world.stop.is_some() {
                        break;
                    }
                    world.add_rules(cell, instance.clone(), is_old, watch);
                }
                if is_last {
                    rules.clear();
                }
            }
            Action::AddRules { set, into, is_old } => {
                world.add_rules(found.cell(into), Instance::new(set), is_old, watch)
            }
            Action::Import { module, into, is_old } => {
                world.import(found.cell(into), module, is_old, watch)
            }

            Action::Effect { effect, atom } => {
                let atom = found.node(atom);
                self.effect(effect, atom);
            }
        }
    }

    #[inline]
    fn place(&mut self, slot: Slot, atom: Node, within: Slot) {
        self.world.graph.insert(atom, self.found.cell(within));
        self.found.set_node(slot, atom);
    }

    #[inline]
    fn stub_on(&mut self, end: End) -> Node {
        let stub = self.world.graph.allocate(Functor::STUB);
        self.world.graph.join(only_port(stub), end);
        self.scratch.stubs.push(stub);
        stub
    }

    /// Cuts a link, and gives a stub on `end` and one on its partner.
    fn split(&mut self, end: End) -> (Node, Node) {
        let partner = self.world.graph.partner(end);
        self.world.release(end.node);
        self.world.release(partner.node);
        (self.stub_on(end), self.stub_on(partner))
    }

    #[inline]
    fn fuse(&mut self, a: End, b: End) {
        let graph = &mut self.world.graph;
        let (a, b) = (graph.partner(a), graph.partner(b));
        graph.join(a, b);
        self.scratch.fused.extend([a.node, b.node]);
    }

    /// Frees the stubs and sows seeds for all that changed, so that every match has a seed again.
    #[inline]
    fn notice(self) {
        let Rewriter { world, found, scratch, body, watch } = self;
        for stub in scratch.stubs.drain(..) {
            world.graph.free(stub);
        }
        let home: CellId = found.cell(HOME);
        for atom in scratch.fused.drain(..) {
            if world.graph.functor(atom) != Functor::FREE {
                world.touched.push(atom);
                if world.graph.cell_of(atom) != home {
                    world.disturb(world.graph.cell_of(atom), watch);
                }
            }
        }
        for &atom in &body.touched {
            world.touch(found.node(atom), watch);
        }
        world.settle(watch);
        for &(cell, event) in &body.cells {
            world.graph.forget_exits(found.cell(cell));
            match event {
                Event::Arrived => world.touch(found.node(cell), watch),
                _ => world.announce(found.node(cell), event, watch),
            }
        }
        world.disturb(home, watch);
    }
}

impl Scratch {
    fn rules_of(&mut self, cell: Slot) -> &mut Vec<Instance> {
        self.rules.resize(self.rules.len().max(cell as usize + 1), Vec::new());
        &mut self.rules[cell as usize]
    }
}

#[inline]
fn value_of(found: &Match, value: Bits) -> i64 {
    match value {
        Bits::Literal(value) => value,
        Bits::Slot(slot) => found.value(slot).expect("a division by zero stops the rewrite"),
    }
}
