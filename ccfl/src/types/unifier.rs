//! Types as a graph, and their unification.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Name, Names};
use rustc_hash::{FxHashMap, FxHashSet};

/// A place in a [`Unifier`].
pub type Ty = usize;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Node {
    /// Not yet known. If the user wrote it, it has their name for it.
    Unknown(Name),
    /// A variable of a declaration, which in its own `def` fits nothing else.
    Rigid(Name),
    /// A type or an arrow, and where its arguments start and end.
    Applied(Name, u32, u32),
    /// Unified with that other type, which now stands for both.
    Link(Ty),
}

/// Why two types are not one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Misfit {
    Clash,
    /// One would have to hold itself.
    Infinite,
}

#[derive(Default)]
pub struct Unifier {
    nodes: Vec<Node>,
    arguments: Vec<Ty>,
    /// What the unification under way has overwritten.
    trail: Vec<(Ty, Node)>,
    /// Whether to look for cycles at each unification. That is quadratic on deep types, so it is
    /// done only to find the place of a cycle that is known to be there.
    pub is_careful: bool,
}

impl Unifier {
    pub fn add(&mut self, node: Node) -> Ty {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn unknown(&mut self) -> Ty {
        self.add(Node::Unknown(Name::ANONYMOUS))
    }

    pub fn applied(&mut self, name: Name, arguments: &[Ty]) -> Ty {
        let start = self.arguments.len() as u32;
        self.arguments.extend(arguments);
        self.add(Node::Applied(name, start, self.arguments.len() as u32))
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn bytes(&self) -> usize {
        // The factor allows for the tables that a walk over the nodes builds.
        5 * size_of_val(&*self.nodes) + size_of_val(&*self.arguments) + size_of_val(&*self.trail)
    }

    /// What a type has been found to be, and its arguments.
    fn look(&self, mut ty: Ty) -> (Ty, &[Ty]) {
        loop {
            match self.nodes[ty] {
                Node::Link(other) => ty = other,
                Node::Applied(_, start, end) => {
                    return (ty, &self.arguments[start as usize..end as usize]);
                }
                _ => return (ty, &[]),
            }
        }
    }

    /// What a type has been found to be. It also shortens the chain of links that leads there.
    fn find(&mut self, mut ty: Ty) -> Ty {
        let end = self.look(ty).0;
        while let Node::Link(next) = self.nodes[ty] {
            self.link(ty, end);
            ty = next;
        }
        end
    }

    fn link(&mut self, ty: Ty, to: Ty) {
        self.trail.push((ty, std::mem::replace(&mut self.nodes[ty], Node::Link(to))));
    }

    /// Makes two types one, or else leaves them as they were.
    pub fn unify(&mut self, a: Ty, b: Ty, watch: &Watch) -> Result<Result<(), Misfit>, Stop> {
        self.trail.clear();
        let (mut pending, mut fit) = (vec![(a, b)], Ok(()));
        while let Some((a, b)) = pending.pop().filter(|_| fit.is_ok()) {
            watch.tick(|| self.bytes())?;
            let (a, b) = (self.find(a), self.find(b));
            match (self.nodes[a], self.nodes[b]) {
                _ if a == b => {}
                (_, Node::Unknown(Name::ANONYMOUS)) => self.link(b, a),
                (Node::Unknown(_), _) => self.link(a, b),
                (_, Node::Unknown(_)) => self.link(b, a),
                (Node::Applied(one, ..), Node::Applied(other, ..)) if one == other => {
                    pending
                        .extend(self.look(a).1.iter().copied().zip(self.look(b).1.iter().copied()));
                    self.link(a.max(b), a.min(b));
                }
                _ => fit = Err(Misfit::Clash),
            }
        }
        if fit.is_ok() && self.is_careful && self.has_cycle([a], watch)? {
            fit = Err(Misfit::Infinite);
        }
        while let Some((ty, node)) = self.trail.pop().filter(|_| fit.is_err()) {
            self.nodes[ty] = node;
        }
        Ok(fit)
    }

    pub fn has_cycle(
        &mut self,
        roots: impl IntoIterator<Item = Ty>,
        watch: &Watch,
    ) -> Result<bool, Stop> {
        let mut is_done: FxHashMap<Ty, bool> = FxHashMap::default();
        let mut pending: Vec<(Ty, bool)> = roots.into_iter().map(|root| (root, false)).collect();
        while let Some((ty, is_left)) = pending.pop() {
            watch.tick(|| self.bytes())?;
            let ty = self.find(ty);
            let arguments = self.look(ty).1;
            match is_done.get(&ty) {
                _ if arguments.is_empty() => {}
                _ if is_left => _ = is_done.insert(ty, true),
                Some(true) => {}
                Some(false) => return Ok(true),
                None => {
                    is_done.insert(ty, false);
                    pending.push((ty, true));
                    pending.extend(arguments.iter().map(|&argument| (argument, false)));
                }
            }
        }
        Ok(false)
    }

    /// A copy of a type, with a new unknown for each variable. All its variables are general, since
    /// `def`s do not nest.
    pub fn instance(&mut self, scheme: Ty, watch: &Watch) -> Result<Ty, Stop> {
        let (scheme, copy) = (self.find(scheme), self.unknown());
        let (mut copies, mut pending) = (FxHashMap::from_iter([(scheme, copy)]), vec![scheme]);
        while let Some(ty) = pending.pop() {
            watch.tick(|| self.bytes())?;
            let Node::Applied(name, start, end) = self.nodes[ty] else { continue };
            let first = self.arguments.len() as u32;
            for at in start..end {
                let argument = self.find(self.arguments[at as usize]);
                let copy = *copies.entry(argument).or_insert_with(|| {
                    pending.push(argument);
                    self.unknown()
                });
                self.arguments.push(copy);
            }
            self.nodes[copies[&ty]] = Node::Applied(name, first, self.arguments.len() as u32);
        }
        Ok(copy)
    }

    /// Types as text, cut short if they are long. Unknowns have the same names in all.
    pub fn show<const N: usize>(&self, types: [Ty; N], names: &Names) -> [String; N] {
        const LONGEST: usize = 150;
        let written = self.nodes.iter().filter_map(|node| match node {
            Node::Rigid(name) | Node::Unknown(name) => Some(names.text(*name)),
            _ => None,
        });
        let written: FxHashSet<&str> = written.collect();
        let letters = ('a'..='z').map(String::from).chain((1..).map(|number| format!("t{number}")));
        let mut spare = letters.filter(|letter| !written.contains(&**letter));
        let mut given: FxHashMap<Ty, String> = FxHashMap::default();
        types.map(|ty| {
            // Each piece is some text, perhaps followed by a type and its place: 0 on its own, 1 left
            // of an arrow, 2 as an argument. The place decides whether it needs brackets.
            let (mut text, mut pending) = (String::new(), vec![("", Some((ty, 0)))]);
            while let Some((word, part)) = pending.pop() {
                if text.len() > LONGEST {
                    return text + "…";
                }
                text += word;
                let Some(((ty, arguments), place)) = part.map(|(ty, place)| (self.look(ty), place))
                else {
                    continue;
                };
                let is_arrow =
                    matches!(self.nodes[ty], Node::Applied(name, ..) if names.text(name) == "->");
                match self.nodes[ty] {
                    _ if !arguments.is_empty() && place > u8::from(!is_arrow) => {
                        pending.extend([(")", None), ("(", Some((ty, 0)))])
                    }
                    _ if is_arrow => pending
                        .extend([(" -> ", Some((arguments[1], 0))), ("", Some((arguments[0], 1)))]),
                    Node::Applied(name, ..) | Node::Rigid(name) | Node::Unknown(name)
                        if name != Name::ANONYMOUS =>
                    {
                        text += names.text(name);
                        pending.extend(
                            arguments.iter().rev().map(|&argument| (" ", Some((argument, 2)))),
                        );
                    }
                    _ => text += given.entry(ty).or_insert_with(|| spare.next().expect("endless")),
                }
            }
            text
        })
    }
}
