//! What a rule looks for, and the conditions on its contexts.

use gmachine_base::Failure;
use rustc_hash::FxHashMap;

use super::template::{Bundle, Item, ItemKind, Template};
use super::{Compiler, HOME, Port, Slot};
use crate::Name;
use crate::functor::Functor;
use crate::syntax::Form;

/// What a slot of the head matches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mould {
    Atom(Functor),
    /// An integer, a float or an end of a hyperlink. With no value, it is a typed context.
    Number(Functor, Option<i64>),
    String,
    Unary,
    Ground,
    Cell(CellMould),
    /// An untyped process context.
    Context {
        has_bundle: bool,
    },
    /// The far end of a link that leaves the head.
    Free,
    /// The home, a rule context, or a connector: nothing that is searched for.
    Nothing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CellMould {
    pub functor: Functor,
    pub is_stable: bool,
    pub has_rule_context: bool,
    pub context: Option<Slot>,
}

impl Mould {
    /// Whether it matches one atom.
    pub fn is_atom(self) -> bool {
        self.is_written_atom() || self.is_typed() && self != Mould::Ground
    }

    pub fn is_written_atom(self) -> bool {
        matches!(self, Mould::Atom(_) | Mould::Number(_, Some(_)))
    }

    pub fn is_typed(self) -> bool {
        matches!(self, Mould::Number(_, None) | Mould::String | Mould::Unary | Mould::Ground)
    }

    pub fn functor(self) -> Option<Functor> {
        match self {
            Mould::Atom(functor)
            | Mould::Number(functor, _)
            | Mould::Cell(CellMould { functor, .. }) => Some(functor),
            _ => None,
        }
    }
}

pub struct Element {
    pub mould: Mould,
    pub cell: Slot,
    pub peers: Box<[Port]>,
}

pub struct Head {
    elements: Vec<Element>,
    /// The ports of untyped contexts that are not linked to an atom of the head, such as `X` in
    /// `{$p[X]}`. Any link that leaves the context could be the one, so the search must try each.
    pub picks: Vec<Port>,
}

impl std::ops::Index<Slot> for Head {
    type Output = Element;

    fn index(&self, slot: Slot) -> &Element {
        &self.elements[slot as usize]
    }
}

impl Head {
    /// `typed` has the moulds that the guard gives to contexts.
    pub(super) fn new(
        compiler: &mut Compiler<'_>,
        left: &Template,
        typed: &FxHashMap<Slot, Mould>,
    ) -> Result<Head, Failure> {
        let mut head = Head { elements: Vec::new(), picks: Vec::new() };
        for (slot, item) in left.slots() {
            let mould = match typed.get(&slot) {
                Some(&mould) => mould,
                None => head.untyped(compiler, left, slot)?,
            };
            head.elements.push(Element { mould, cell: item.cell, peers: left.peers(slot).into() });
        }
        for (slot, item) in left.slots() {
            head.check_links(compiler, slot, item)?;
            if let Mould::Context { .. } = head[slot].mould {
                let ports = (0..head[slot].peers.len() as u32).map(|index| Port { slot, index });
                let loose: Vec<Port> =
                    ports.filter(|&port| !head[head.peer(port).slot].mould.is_atom()).collect();
                head.picks.extend(loose);
            }
        }
        for (_, functor) in head.triggers() {
            compiler.functors[functor].is_sought = true;
        }
        Ok(head)
    }

    pub fn len(&self) -> usize {
        self.elements.len()
    }

    /// Whether it has no atom or cell.
    pub fn is_empty(&self) -> bool {
        self.triggers().next().is_none()
    }

    pub fn slots(&self) -> impl Iterator<Item = (Slot, &Element)> {
        (0..).zip(&self.elements)
    }

    pub fn has_ground(&self, cell: Slot) -> bool {
        self.members(cell).any(|(_, mould)| mould == Mould::Ground)
    }

    /// How many members a cell must have, if the head fixes that.
    pub fn exact_size(&self, cell: Slot) -> Option<u32> {
        let is_closed = matches!(self[cell].mould, Mould::Cell(CellMould { context: None, .. }));
        (is_closed && !self.has_ground(cell)).then(|| self.nodes_in(cell))
    }

    /// How many atoms and cells it names directly in a cell.
    pub fn nodes_in(&self, cell: Slot) -> u32 {
        let is_node = |mould: Mould| mould.is_atom() || matches!(mould, Mould::Cell(_));
        self.members(cell).filter(|&(_, mould)| is_node(mould)).count() as u32
    }

    /// The slots directly in a cell, with their moulds.
    pub fn members(&self, cell: Slot) -> impl Iterator<Item = (Slot, Mould)> {
        let members = self.slots().filter(move |(_, element)| element.cell == cell);
        members.map(|(slot, element)| (slot, element.mould))
    }

    pub fn peer(&self, port: Port) -> Port {
        self[port.slot].peers[port.index as usize]
    }

    /// The cells around a slot, the innermost first, without the home.
    pub fn cells_around(&self, slot: Slot) -> impl Iterator<Item = Slot> {
        std::iter::successors(Some(self[slot].cell), |&cell| Some(self[cell].cell))
            .take_while(|&cell| cell != HOME)
    }

    /// Whether the slot is data on an atom's port: a typed context or a written number. A search
    /// reaches it only from that atom, and never starts from it.
    pub fn is_datum(&self, slot: Slot) -> bool {
        match &self[slot] {
            Element { mould: Mould::Number(_, Some(_)), peers, .. } => {
                matches!(self[peers[0].slot].mould, Mould::Atom(_))
            }
            element => element.mould.is_typed(),
        }
    }

    /// The slots from which a search may start. Every change that makes a match is seen at one.
    pub fn triggers(&self) -> impl Iterator<Item = (Slot, Functor)> {
        self.slots()
            .filter(|&(slot, _)| !self.is_datum(slot))
            .filter_map(|(slot, element)| Some((slot, element.mould.functor()?)))
    }

    fn untyped(
        &mut self,
        compiler: &mut Compiler<'_>,
        left: &Template,
        slot: Slot,
    ) -> Result<Mould, Failure> {
        let item = left.item(slot);
        Ok(match item.kind {
            ItemKind::Home | ItemKind::Gone => Mould::Nothing,
            ItemKind::Free => Mould::Free,
            ItemKind::Atom | ItemKind::Plus => match compiler.atom(left, slot) {
                (functor, value) if functor.is_number() => Mould::Number(functor, Some(value)),
                (functor, _) => Mould::Atom(functor),
            },
            ItemKind::Cell { is_stable } => {
                let functor = compiler.membrane(item);
                Mould::Cell(CellMould {
                    functor,
                    is_stable,
                    has_rule_context: false,
                    context: None,
                })
            }
            ItemKind::Context(bundle) => {
                self.take_rest(compiler, slot, item)?;
                Mould::Context { has_bundle: bundle != Bundle::None }
            }
            ItemKind::Rules => {
                self.take_rest(compiler, slot, item)?;
                Mould::Nothing
            }
            ItemKind::Rule => {
                return Err(compiler.error_with(
                    "a head cannot match a rule",
                    item.node,
                    "`@r` matches all the rules of a cell",
                ));
            }
            ItemKind::Aggregate => {
                return Err(compiler.error("an aggregate can only be in a body", item.node));
            }
        })
    }

    /// Makes a context stand for the rest of its cell's atoms and cells, or for its rules. A cell may
    /// have one of each kind.
    fn take_rest(
        &mut self,
        compiler: &Compiler<'_>,
        slot: Slot,
        item: &Item,
    ) -> Result<(), Failure> {
        let is_rules = item.kind == ItemKind::Rules;
        let Mould::Cell(cell) = &mut self.elements[item.cell as usize].mould else {
            let help = match is_rules {
                true => "a rule context stands for the rules of a cell",
                false => "to match data, give it a type in the guard, as in `ground({})`",
            };
            let message = "`{}` is not inside a cell of the head";
            return Err(compiler.error_with(message, item.node, help));
        };
        let (was_taken, kind) = match is_rules {
            true => (std::mem::replace(&mut cell.has_rule_context, true), "rule context"),
            false => (cell.context.replace(slot).is_some(), "untyped process context"),
        };
        match was_taken {
            true => {
                Err(compiler.error(&format!("`{{}}` is a second {kind} in this cell"), item.node))
            }
            false => Ok(()),
        }
    }

    fn check_links(&self, compiler: &Compiler<'_>, slot: Slot, item: &Item) -> Result<(), Failure> {
        let Element { mould, peers, .. } = &self[slot];
        let is_held = |peer: &Port| self[peer.slot].mould.is_written_atom();
        let fault = match mould {
            Mould::Free if self[peers[0].slot].mould == Mould::Free => {
                "is connected to nothing that the head matches"
            }
            Mould::Context { .. } if peers.iter().any(|peer| peer.slot == slot) => {
                "is linked to itself"
            }
            _ if !mould.is_typed() => return Ok(()),
            _ if peers.is_empty() || !peers.iter().all(is_held) => {
                "has a type, so each of its links must lead to an atom of the head"
            }
            _ if item.kind != ItemKind::Context(Bundle::None) => {
                "has a type, so it cannot have a bundle"
            }
            _ if *mould != Mould::Ground && peers.len() > 1 => {
                "has the type of one atom, so it must have one link"
            }
            _ => return Ok(()),
        };
        Err(compiler.error(&format!("`{{}}` {fault}"), item.node))
    }
}

impl Compiler<'_> {
    /// The functor and value of an atom in a template.
    pub(super) fn atom(&mut self, template: &Template, slot: Slot) -> (Functor, i64) {
        let (item, arity) = (template.item(slot), template.peers(slot).len() as u32);
        let (functor, value) = match self.tree.form(item.node) {
            Form::Atom(name) => self.functors.atom(name, arity),
            Form::Group if arity == 1 => self.functors.atom(&Name::Symbol("()".into()), arity),
            Form::Group => self.functors.atom(&Name::Symbol(",".into()), arity),
            _ => self.functors.atom(&Name::Symbol("+".into()), arity),
        };
        self.functors[functor].nesting += if item.is_nested { 1 } else { -1 };
        (functor, value)
    }

    pub(super) fn membrane(&mut self, item: &Item) -> Functor {
        let Form::Cell { name, .. } = self.tree.form(item.node) else {
            unreachable!("it is a cell")
        };
        self.functors.membrane(name)
    }
}
