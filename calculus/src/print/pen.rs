//! Spelling a tree from left to right, a part at a time.

use std::fmt::Write;

use super::piece::{Piece, Stance, text};
use super::{Style, primitives};
use crate::sharing::Tree;
use crate::{Binder, Id, Node, Primitive};

/// A part ends after this many pieces or bytes, so that limits are soon noticed.
const PART: usize = 1 << 15;

pub(super) struct Pen<'t> {
    tree: Tree<'t>,
    style: &'t Style,
    pieces: Vec<Piece>,
    part: String,
    /// With indices, the number of λs round the place in hand.
    depth: u32,
    /// With indices, the `depth` in the body of each λ, by binder. Other binders have 0.
    depths: Vec<u32>,
}

impl<'t> Pen<'t> {
    pub fn new(tree: Tree<'t>, style: &'t Style) -> Self {
        let pieces = vec![Piece::Term(tree.root(), Stance::Whole)];
        let depths = vec![0; style.first_index.map_or(0, |_| tree.binder_count())];
        Pen { tree, style, pieces, part: String::new(), depth: 0, depths }
    }

    /// The next part of the text, which may be empty.
    pub fn next_part(&mut self) -> Option<&str> {
        self.pieces.last()?;
        self.part.clear();
        for _ in 0..PART {
            let Some(piece) = self.pieces.pop_if(|_| self.part.len() < PART) else { break };
            self.write(piece);
        }
        Some(&self.part)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.pieces) + size_of_val(&*self.depths)
    }

    fn write(&mut self, piece: Piece) {
        let names = self.tree.term.names();
        match piece {
            Piece::Text(length, bytes) => {
                self.part += str::from_utf8(&bytes[..length.into()]).expect("it was a str")
            }
            Piece::Name(x) => self.part += self.style.naming.text(x, names),
            Piece::Constant(id) | Piece::Pattern(id) => {
                self.part += &match self.tree.get(id) {
                    Node::Const(constant) => constant.text(names),
                    Node::Prim(Primitive::Branch(pattern), ..) => pattern.text(names),
                    node => unreachable!("{node:?} has no word"),
                }
            }
            Piece::Term(id, stance) => self.lay_out(id, stance),
            Piece::Next(id) => {
                self.part.push(' ');
                self.lay_out(id, Stance::Argument);
            }
            Piece::Close(count) => self.part.extend(std::iter::repeat_n(')', count as usize)),
            Piece::Leave(count) => self.depth -= count,
        }
    }

    fn lay_out(&mut self, id: Id, stance: Stance) {
        use Piece::{Close, Leave, Name, Next, Term};
        use Stance::{AfterLet, Argument, Function, Operand, Whole};
        let (tree, node) = (self.tree, self.tree.get(id));
        if (self.style.has_constants || matches!(node, Node::Prim(..)))
            && stance != AfterLet
            && let Some(parts) = primitives::lay_out(tree, id, stance)
        {
            return self.plan(&parts);
        }
        match (node, stance) {
            (Node::Sub(t, x, u), Whole | AfterLet) if !self.style.is_enriched => {
                self.part += if stance == Whole { "let " } else { "; " };
                self.plan(&[Name(x), text(" = "), Term(u, Whole), Term(t, AfterLet)]);
            }
            (_, AfterLet) => self.plan(&[text(" in "), Term(id, Whole)]),
            (Node::Sub(t, x, u), Whole) => {
                let piled = if matches!(tree.get(t), Node::Sub(..)) { Whole } else { Argument };
                self.plan(&[
                    Term(t, piled),
                    text("["),
                    Name(x),
                    text("←"),
                    Term(u, Whole),
                    text("]"),
                ]);
            }
            (Node::Var(x), _) => self.variable(x),
            (Node::Free(name), _) => self.part += tree.term.names().text(name),
            (Node::Window(t), _) if !self.style.brackets_windows || stance.fits(tree.get(t)) => {
                self.plan(&[text("⦇"), Term(t, Whole), text("⦈")])
            }
            (Node::Lam(x, t), Whole) if self.style.first_index.is_some() => {
                self.part.push('λ');
                self.depth += 1;
                self.depths[x.index()] = self.depth;
                match self.pieces.last_mut() {
                    Some(Leave(count)) => *count += 1,
                    _ => self.pieces.push(Leave(1)),
                }
                self.plan(&[Term(t, Whole)]);
            }
            (Node::Lam(x, t), Whole) => {
                self.part.extend(["λ", self.style.naming.text(x, tree.term.names()), ". "]);
                self.plan(&[Term(t, Whole)]);
            }
            (Node::App(t, u, Some(kind)), Whole | Function | Operand) => {
                self.plan(&[Term(t, Function), text(" "), text(kind.mark()), Next(u)])
            }
            (Node::App(t, u, None), Whole | Function | Operand) => {
                self.plan(&[Term(t, Function), Next(u)])
            }
            _ => {
                self.part.push('(');
                match self.pieces.last_mut() {
                    Some(Close(count)) if (*count as usize) < PART => *count += 1,
                    _ => self.pieces.push(Close(1)),
                }
                self.plan(&[Term(id, Whole)]);
            }
        }
    }

    fn variable(&mut self, x: Binder) {
        let Some(first) = self.style.first_index.filter(|_| self.depths[x.index()] > 0) else {
            return self.part.push_str(self.style.naming.text(x, self.tree.term.names()));
        };
        let index = first + (self.depth - self.depths[x.index()]) as usize;
        write!(self.part, "{index}").expect("a String takes any text");
    }

    #[inline]
    fn plan(&mut self, parts: &[Piece]) {
        self.pieces.extend(parts.iter().rev());
    }
}
