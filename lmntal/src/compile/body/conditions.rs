//! Checks that a body uses the head's links and contexts as the language demands, and finds which slot
//! of the head each use stands for.

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::BodyCompiler;
use crate::compile::guard::Guard;
use crate::compile::head::Mould;
use crate::compile::op::Quantity;
use crate::compile::template::{Bundle, ItemKind, Template};
use crate::compile::{Compiler, HOME, Part, Slot};
use crate::functor::Functor;
use crate::syntax::{Form, NodeId};

/// What an item of the body stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    /// A free link, a rule context, or a context that may be more than one atom.
    Head(Slot),
    /// One atom.
    Datum(Quantity),
}

pub struct Aggregate {
    pub item: Slot,
    pub functor: Functor,
    pub like: u32,
    pub bundles: u32,
}

/// One of the two occurrences of a bundle's name. Each occurrence is numbered by its position in the
/// list of them all.
struct BundleEnd<'a> {
    name: &'a str,
    node: NodeId,
    /// The context whose links it has.
    context: Option<Slot>,
}

#[derive(Default)]
pub struct Uses {
    origins: FxHashMap<Slot, Origin>,
    occurrences: FxHashMap<Slot, Vec<Slot>>,
    head_bundles: FxHashMap<Slot, u32>,
    body_bundles: FxHashMap<Slot, u32>,
    pub bundle_pairs: Vec<(u32, u32)>,
    pub aggregates: Vec<Aggregate>,
}

impl Uses {
    pub fn origin(&self, item: Slot) -> Option<Origin> {
        self.origins.get(&item).copied()
    }

    /// The items of the body that stand for a slot of the head.
    pub fn occurrences(&self, slot: Slot) -> &[Slot] {
        self.occurrences.get(&slot).map_or(&[], Vec::as_slice)
    }

    pub fn bundle_of_context(&self, context: Slot) -> Option<u32> {
        self.head_bundles.get(&context).copied()
    }

    pub fn bundle_of_occurrence(&self, item: Slot) -> Option<u32> {
        self.body_bundles.get(&item).copied()
    }
}

impl BodyCompiler<'_, '_> {
    pub(super) fn find_uses(&mut self, guard: &Guard) -> Result<(), Failure> {
        let BodyCompiler { compiler, left, head, right, uses, .. } = self;
        let tree = compiler.tree;
        let is_named =
            |kind| matches!(kind, ItemKind::Context(_) | ItemKind::Rules | ItemKind::Free);
        let named: FxHashMap<&str, Slot> = left
            .slots()
            .filter(|(_, item)| is_named(item.kind))
            .map(|(slot, item)| (tree.text(item.node), slot))
            .collect();
        for (item, written) in right.slots() {
            let name = tree.text(written.node);
            check_cell(compiler, right, item)?;
            if !is_named(written.kind) {
                continue;
            }
            let origin = match (named.get(name).map(|&slot| Quantity::Matched(slot)))
                .or(guard.bound.get(name).copied())
            {
                Some(Quantity::Matched(slot)) if !head[slot].mould.is_atom() => {
                    uses.occurrences.entry(slot).or_default().push(item);
                    Origin::Head(slot)
                }
                Some(quantity) => Origin::Datum(quantity),
                None if written.kind == ItemKind::Free => {
                    return Err(loose_link(compiler, left, written.node));
                }
                None => {
                    return Err(compiler.error("`{}` is not in the head of a rule", written.node));
                }
            };
            check_occurrence(compiler, left, right, item, origin)?;
            uses.origins.insert(item, origin);
        }
        for (slot, item) in left.slots() {
            let (message, help) = match (item.kind, uses.occurrences(slot).len()) {
                (ItemKind::Free, 0) => (
                    "link `{}` has only one end",
                    "use it once in the body; or to drop or copy data, name it in the guard, as in `ground({})`",
                ),
                (ItemKind::Context(Bundle::Unnamed), 0 | 2..) => (
                    "`{}` must occur exactly once in the body",
                    "it may have free links; `{}[]` has none, and may be copied or dropped",
                ),
                _ => continue,
            };
            return Err(compiler.error_with(message, item.node, help));
        }
        self.pair_bundles()
    }

    fn pair_bundles(&mut self) -> Result<(), Failure> {
        let BodyCompiler { compiler, left, right, uses, body, .. } = self;
        let tree = compiler.tree;
        let end = |node, context| BundleEnd { name: tree.text(node), node, context };
        let mut ends: Vec<BundleEnd<'_>> = Vec::new();
        for (slot, item) in left.slots() {
            if let ItemKind::Context(bundle @ (Bundle::Unnamed | Bundle::Named(_))) = item.kind {
                uses.head_bundles.insert(slot, ends.len() as u32);
                ends.push(end(
                    if let Bundle::Named(node) = bundle { node } else { item.node },
                    Some(slot),
                ));
            }
        }
        for (item, written) in right.slots() {
            match (written.kind, uses.origin(item)) {
                (
                    ItemKind::Context(bundle @ (Bundle::Unnamed | Bundle::Named(_))),
                    Some(Origin::Head(context)),
                ) => {
                    uses.body_bundles.insert(item, ends.len() as u32);
                    ends.push(match bundle {
                        Bundle::Named(node) => end(node, Some(context)),
                        _ => BundleEnd {
                            node: written.node,
                            ..ends[uses.head_bundles[&context] as usize]
                        },
                    });
                }
                (ItemKind::Aggregate, _) => {
                    let (Form::Atom(name), bundles) =
                        (tree.form(written.node), tree.children(written.node))
                    else {
                        continue;
                    };
                    let (functor, _) = compiler.functors.atom(name, bundles.len() as u32);
                    if functor.is_number() {
                        return Err(compiler.error("an aggregate cannot be a number", written.node));
                    }
                    uses.aggregates.push(Aggregate {
                        item,
                        functor,
                        like: 0,
                        bundles: ends.len() as u32,
                    });
                    ends.extend(bundles.iter().map(|&node| end(node, None)));
                }
                _ => {}
            }
        }
        body.bundles = ends.len();
        let mut order: Vec<u32> = (0..ends.len() as u32).collect();
        order.sort_by_key(|&number| ends[number as usize].name);
        let mut partners = vec![0; ends.len()];
        for alike in order.chunk_by(|&a, &b| ends[a as usize].name == ends[b as usize].name) {
            let BundleEnd { name, node, .. } = ends[alike[alike.len() - 1] as usize];
            let fault = match *alike {
                [_, b] if (b as usize) < uses.head_bundles.len() => "occurs twice in the head",
                [a, b] => {
                    (partners[a as usize], partners[b as usize]) = (b as usize, a as usize);
                    uses.bundle_pairs.push((a, b));
                    continue;
                }
                [_] => "occurs only once",
                _ => "occurs more than twice",
            };
            return Err(compiler.error(&format!("the bundle of `{name}` {fault}"), node));
        }
        for aggregate in &mut uses.aggregates {
            let own = aggregate.bundles as usize
                ..(aggregate.bundles + compiler.functors[aggregate.functor].arity) as usize;
            let Some(context) = own.clone().find_map(|number| ends[partners[number]].context)
            else {
                return Err(compiler.error(
                    "an aggregate needs a bundle of a context",
                    right.item(aggregate.item).node,
                ));
            };
            aggregate.like = uses.head_bundles[&context];
            ends[own].iter_mut().for_each(|end| end.context = Some(context));
        }
        for &(a, b) in &uses.bundle_pairs {
            let BundleEnd { name, node, context } = ends[b as usize];
            if context != ends[a as usize].context {
                let message = format!(
                    "bundle `*{name}` joins different contexts, whose links need not be as many"
                );
                return Err(compiler.error(&message, node));
            }
        }
        Ok(())
    }
}

fn loose_link(compiler: &Compiler<'_>, left: &Template, node: NodeId) -> Failure {
    let help = match left.items.len() {
        1 => "a link joins two atoms; the name of an atom starts with a small letter",
        _ => "a link is once in the head and once in the body, or twice on the same side",
    };
    compiler.error_with("link `{}` has only one end", node, help)
}

/// Refuses the cells that a body may not have: stable ones, `nd_conf{…}`, and initial rules made by
/// initial rules.
fn check_cell(compiler: &Compiler<'_>, right: &Template, item: Slot) -> Result<(), Failure> {
    let written = right.item(item);
    match written.kind {
        ItemKind::Cell { is_stable: true } if !written.is_kept => {
            Err(compiler.error("only a cell in a head can have the stable flag `/`", written.node))
        }
        ItemKind::Cell { .. } if compiler.tree.cell_name(written.node) == Some("nd_conf") => {
            let help = "it only tunes SLIM's search; leave the cell out";
            Err(compiler.error_with("gmachine's LMNtal has no `nd_conf{…}`", written.node, help))
        }
        ItemKind::Cell { .. }
            if compiler.part == Part::InitialRules
                && written.cell == HOME
                && compiler.initial_scope(written.node).is_some() =>
        {
            Err(compiler.left_out("initial rules that make initial rules", written.node))
        }
        _ => Ok(()),
    }
}

fn check_occurrence(
    compiler: &Compiler<'_>,
    left: &Template,
    right: &Template,
    item: Slot,
    origin: Origin,
) -> Result<(), Failure> {
    let has_bundle = |kind| matches!(kind, ItemKind::Context(Bundle::Unnamed | Bundle::Named(_)));
    let written = right.item(item);
    let had = match origin {
        Origin::Head(slot) => (left.peers(slot).len(), has_bundle(left.item(slot).kind)),
        Origin::Datum(_) => (1, false),
    };
    let has = (right.peers(item).len(), has_bundle(written.kind));
    if has == had {
        return Ok(());
    }
    let describe = |(links, has_bundle)| {
        let links = if links == 1 { "1 link".to_owned() } else { format!("{links} links") };
        format!("{links} and {} bundle", if has_bundle { "a" } else { "no" })
    };
    let message =
        format!("`{{}}` has {} here, but it was matched with {}", describe(has), describe(had));
    let help = "`{}` alone has a bundle, `{}[]` has nothing, and in `f({})` it has 1 link";
    Err(compiler.error_with(&message, written.node, help))
}

/// Whether a slot of the head stands for a graph of any size.
pub fn is_graph(mould: Mould) -> bool {
    matches!(mould, Mould::Ground | Mould::Context { .. })
}
