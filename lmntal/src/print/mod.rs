//! Prints a process, with as few named links as the term notation allows.
//!
//! An atom is written as an argument of the atom that its last link leads to, its *owner*, so
//! `f(L), g(X, L)` comes out as `f(g(X))`. Atoms with no owner stand alone. The links that are left
//! over get numbers from `names`. The printer keeps its own stack of pieces, so any depth is safe.

mod names;

use std::fmt::Write;

use gmachine_base::{Stop, Watch};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Name;
use crate::functor::Functor;
use crate::graph::{CellId, End, Graph, Node};
use crate::syntax::Operator;
pub use names::LinkNames;

/// What is still to be written, the last first.
enum Piece {
    Text(&'static str),
    /// An atom or a cell that stands alone.
    Whole(Node),
    /// What is at the other end of a link.
    Argument(End),
    /// The same, in brackets if it has an operator.
    Operand(End),
    /// The same, as the rest of a list.
    Tail(End),
}

struct Printer<'a> {
    graph: &'a Graph,
    text: String,
    pieces: Vec<Piece>,
    names: &'a mut LinkNames,
    /// The atoms that stand alone to break a cycle, in which each atom would be nested in the next.
    cuts: FxHashSet<Node>,
    /// The cells that are written as arguments, and the `+` of each, which is left unwritten.
    as_argument: FxHashSet<Node>,
    cons: Option<Functor>,
    nil: Option<Functor>,
    plus: Option<Functor>,
}

pub fn print(graph: &Graph, cell: CellId, watch: Option<&Watch>) -> Result<String, Stop> {
    if let Some(watch) = watch {
        // About what it takes to find the atoms that stand alone, in the largest cell.
        let sizes = graph.cells_from(cell).into_iter().map(|cell| graph.size(cell) as usize);
        watch.check(24 * sizes.max().unwrap_or(0))?;
    }
    let mut names = LinkNames::default();
    let mut printer = Printer::new(graph, &mut names);
    printer.members(cell, ". ");
    if !printer.pieces.is_empty() {
        printer.pieces.insert(0, Piece::Text("."));
    }
    printer.write_down_to(0, watch)?;
    Ok(printer.text)
}

/// Prints each term and cell of the top level as a text of its own, for one of a series of processes
/// that will be compared. An atom that the program mostly writes alone is not nested here, so that a
/// change shows in few of the texts.
pub fn parts(graph: &Graph, names: &mut LinkNames, watch: &Watch) -> Result<Vec<String>, Stop> {
    names.next_in_series();
    let (mut printer, mut parts) = (Printer::new(graph, names), Vec::new());
    printer.members(graph.inside(Graph::ROOT), "");
    while let Some(rest) = printer.pieces.len().checked_sub(1) {
        printer.write_down_to(rest, Some(watch))?;
        parts.extend(Some(std::mem::take(&mut printer.text)).filter(|part| !part.is_empty()));
    }
    Ok(parts)
}

impl<'a> Printer<'a> {
    fn new(graph: &'a Graph, names: &'a mut LinkNames) -> Self {
        Printer {
            graph,
            text: String::new(),
            pieces: Vec::new(),
            names,
            cuts: FxHashSet::default(),
            as_argument: FxHashSet::default(),
            cons: graph.functors.find(".", 3),
            nil: graph.functors.find("[]", 1),
            plus: graph.functors.find("+", 1),
        }
    }

    /// Writes pieces until only this many are left.
    fn write_down_to(&mut self, left: usize, watch: Option<&Watch>) -> Result<(), Stop> {
        while self.pieces.len() > left
            && let Some(piece) = self.pieces.pop()
        {
            if let Some(watch) = watch {
                watch.tick(|| self.text.len() + 16 * self.pieces.len() + self.names.bytes())?;
            }
            match piece {
                Piece::Text(text) => self.text += text,
                Piece::Whole(node) => self.node(node, false),
                Piece::Argument(end) => self.argument(end, false),
                Piece::Operand(end) => self.argument(end, true),
                Piece::Tail(end) => self.tail(end),
            }
        }
        Ok(())
    }

    /// Queues pieces, given in the order of writing.
    fn then<const N: usize>(&mut self, pieces: [Piece; N]) {
        self.pieces.extend(pieces.into_iter().rev());
    }

    fn members(&mut self, cell: CellId, separator: &'static str) {
        let graph = self.graph;
        for inner in graph.inner_cells(cell) {
            let mut pluses =
                graph.members(inner).filter(|&atom| Some(graph.functor(atom)) == self.plus);
            if let (Some(plus), None) = (pluses.next(), pluses.next())
                && let user = graph.partner(End { node: plus, port: 0 }).node
                && graph.cell_of(user) == cell
                && !self.is_datum(user)
            {
                self.as_argument.extend([plus, graph.membrane(inner)]);
            }
        }
        self.cut_cycles(cell);
        let mut alone: Vec<Node> = graph
            .members(cell)
            .filter(|node| !self.as_argument.contains(node) && self.owner(*node).is_none())
            .collect();
        // Functors are numbered as they first appear in the program.
        alone.sort_by_cached_key(|&node| {
            let first = graph.ends(node).next().map(|end| graph.partner(end).node);
            let number = first
                .filter(|&first| graph.functor(first) == Functor::INT)
                .map(|first| graph.number(first));
            (graph.is_membrane(node), graph.functor(node), number)
        });
        for (at, &node) in alone.iter().enumerate().rev() {
            self.pieces.push(Piece::Whole(node));
            self.pieces.extend((at > 0).then_some(Piece::Text(separator)));
        }
    }

    fn is_datum(&self, atom: Node) -> bool {
        let functor = self.graph.functor(atom);
        functor.is_number() || self.graph.functors[functor].name.as_symbol().is_none()
    }

    /// The atom in whose arguments this one is written.
    fn owner(&self, atom: Node) -> Option<Node> {
        let graph = self.graph;
        let End { node: other, port } =
            graph.partner(End { node: atom, port: graph.arity(atom).checked_sub(1)? });
        // Of two atoms whose last links meet, the one that is more of a term goes inside.
        let depth = |node: Node| {
            let functor = graph.functor(node);
            let is_list = [self.cons, self.nil].contains(&Some(functor));
            (
                self.is_datum(node),
                is_list,
                graph.functors[functor].nesting.signum(),
                graph.arity(node),
                node,
            )
        };
        // An atom such as `result(X)` stands alone, because the program mostly writes it with a term as
        // its argument and not as an argument itself.
        let is_user = !self.is_datum(atom)
            && (graph.arity(atom) == 1 || self.names.is_series())
            && graph.functors[graph.functor(atom)].nesting < 0
            && ![self.cons, self.nil].contains(&Some(graph.functor(atom)));
        let is_inside = graph.cell_of(other) == graph.cell_of(atom)
            && if port + 1 < graph.arity(other) {
                !is_user
            } else {
                depth(atom) > depth(other) && !(is_user && graph.arity(atom) > 1)
            }
            && !self.cuts.contains(&atom);
        is_inside.then_some(other)
    }

    fn cut_cycles(&mut self, cell: CellId) {
        // For each atom, the start of the walk that first reached it. An atom with one link is on no
        // cycle, so no walk starts there.
        let mut seen: FxHashMap<Node, Node> = FxHashMap::default();
        for start in self.graph.members(cell).filter(|&node| self.graph.arity(node) > 1) {
            let mut next = Some(start);
            while let Some(atom) = next {
                match seen.insert(atom, start) {
                    None => next = self.owner(atom),
                    Some(from) => {
                        self.cuts.extend((from == start).then_some(atom));
                        break;
                    }
                }
            }
        }
    }

    /// The atom or cell that is written at this port, unless a link is.
    fn nested(&self, end: End) -> Option<Node> {
        let End { node, port } = self.graph.partner(end);
        match self.as_argument.contains(&node) {
            true => Some(self.graph.membrane(self.graph.cell_of(node))),
            false => (port + 1 == self.graph.arity(node) && self.owner(node) == Some(end.node))
                .then_some(node),
        }
    }

    fn argument(&mut self, end: End, is_operand: bool) {
        let Some(node) = self.nested(end) else {
            let number = self.names.link(end, self.graph.partner(end));
            return self.write(format_args!("L{number}"));
        };
        let signature = &self.graph.functors[self.graph.functor(node)];
        let operator =
            signature.name.as_symbol().filter(|_| signature.arity == 3).and_then(Operator::named);
        let port = |port| End { node, port };
        match operator {
            Some(Operator { text, .. }) => {
                let brackets = |are_needed| if are_needed { ("(", ")") } else { ("", "") };
                let (open, close) = brackets(is_operand);
                // A colon right after an end would start its attribute.
                let left = self.graph.partner(port(0)).node;
                let around = brackets(text == ":" && self.graph.functor(left) == Functor::END);
                self.then([
                    Piece::Text(open),
                    Piece::Text(around.0),
                    Piece::Operand(port(0)),
                    Piece::Text(around.1),
                    Piece::Text(" "),
                    Piece::Text(text),
                    Piece::Text(" "),
                    Piece::Operand(port(1)),
                    Piece::Text(close),
                ]);
            }
            None if Some(self.graph.functor(node)) == self.cons => {
                self.then([Piece::Text("["), Piece::Argument(port(0)), Piece::Tail(port(1))])
            }
            None if Some(self.graph.functor(node)) == self.nil => self.text += "[]",
            None => self.node(node, true),
        }
    }

    fn tail(&mut self, end: End) {
        match self.nested(end).map(|node| (node, Some(self.graph.functor(node)))) {
            Some((node, functor)) if functor == self.cons => {
                self.then([
                    Piece::Text(","),
                    Piece::Argument(End { node, port: 0 }),
                    Piece::Tail(End { node, port: 1 }),
                ]);
            }
            Some((_, functor)) if functor == self.nil => self.text += "]",
            _ => self.then([Piece::Text("|"), Piece::Argument(end), Piece::Text("]")]),
        }
    }

    fn node(&mut self, node: Node, is_nested: bool) {
        let (graph, name) = (self.graph, self.graph.name(node));
        if graph.is_membrane(node) {
            if name.as_symbol() != Some("") {
                self.write(name);
            }
            self.text += "{";
            self.pieces.push(Piece::Text("}"));
            return self.members(graph.inside(node), ", ");
        }
        let (arguments, first) = (graph.arity(node) - u32::from(is_nested), End { node, port: 0 });
        match (&name, arguments) {
            (Name::Symbol(sign), 1)
                if !is_nested && matches!(&**sign, "+" | "-") && self.nested(first).is_none() =>
            {
                self.text += sign;
                self.argument(first, false);
            }
            // These have no literal that could take arguments.
            (Name::Float(value), 1) if value.is_nan() && !is_nested => {
                self.then([Piece::Operand(first), Piece::Text(" = 0.0 /. 0.0")]);
            }
            (Name::Hyperlink(_), _) => {
                let number = self.names.hyperlink(graph.number(node));
                self.write(Name::Hyperlink(number as u64));
                match graph.attribute(node) {
                    // A sign cannot follow the colon, but a quoted number is a number too.
                    Some(name) if name.to_string().starts_with('-') => {
                        self.write(format_args!(":'{name}'"))
                    }
                    Some(name) => self.write(format_args!(":{name}")),
                    None => {}
                }
                if !is_nested {
                    self.then([Piece::Text(" = "), Piece::Operand(first)]);
                }
            }
            (_, 0) => self.write(name),
            _ => {
                self.write(format_args!("{name}("));
                self.pieces.push(Piece::Text(")"));
                for port in (0..arguments).rev() {
                    self.pieces.push(Piece::Argument(End { node, port }));
                    self.pieces.extend((port > 0).then_some(Piece::Text(",")));
                }
            }
        }
    }

    fn write(&mut self, text: impl std::fmt::Display) {
        write!(self.text, "{text}").expect("a string takes anything");
    }
}
