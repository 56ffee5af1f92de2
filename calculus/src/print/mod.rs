//! Terms to text.

mod naming;
mod primitives;
mod window;

use gmachine_base::{Stop, Watch};

use crate::sharing::printable_tree;
use crate::syntax::Notation;
use crate::{Binder, Constant, Id, Node, Pattern, Term};
use naming::Naming;
pub use window::around_window;

/// The text of a term, with the user's names wherever they capture nothing.
///
/// An enriched term shows its window and explicit substitutions as the paper does. Any other text
/// reads back in; where sharing would unfold too far, it has a `let`.
pub fn print(term: &Term, watch: &Watch) -> Result<String, Stop> {
    print_in(term, Notation::Lam, watch)
}

/// The same, with de Bruijn indices if `notation` has them. They count λs alone, so the variable of
/// a `let` or of an explicit substitution keeps its name.
pub fn print_in(term: &Term, notation: Notation, watch: &Watch) -> Result<String, Stop> {
    let tree = printable_tree(term, watch)?;
    let indices = notation.first_index().map(|first| (first, lambdas_out(&tree)));
    let watch = watch.beside(term.bytes() + tree.bytes());
    let naming = Naming::choose(&tree, &watch)?;
    let enriched = tree.nodes().any(|(_, node)| matches!(node, Node::Window(_)));
    let mut text = String::new();
    let mut pieces = vec![Piece::Term(tree.root(), Stance::Whole)];
    while let Some(piece) = pieces.pop() {
        let spelled;
        let word = match piece {
            Piece::Text(word) => word,
            Piece::Name(x) => naming.text(x),
            Piece::Free(name) => tree.names().text(name),
            Piece::Index(index) => {
                spelled = index.to_string();
                &spelled
            }
            Piece::Constant(constant) => {
                spelled = constant.text(tree.names());
                &spelled
            }
            Piece::Pattern(pattern) => {
                spelled = pattern.text(tree.names());
                &spelled
            }
            Piece::Term(id, stance) => {
                match (&indices, tree.get(id), stance) {
                    (Some((first, outs)), _, _)
                        if stance != Stance::AfterLet && outs[id.index()].is_some() =>
                    {
                        pieces
                            .extend(outs[id.index()].map(|out| Piece::Index(first + out as usize)));
                        continue;
                    }
                    (Some(_), Node::Lam(_, body), Stance::Whole) => {
                        pieces.extend([Piece::Term(body, stance), Piece::Text("λ")]);
                        continue;
                    }
                    _ => {}
                }
                match primitives::lay_out(&tree, id, stance).filter(|_| stance != Stance::AfterLet)
                {
                    Some(parts) => pieces.extend(parts.iter().rev()),
                    None => lay_out(&tree, id, stance, enriched, &mut pieces),
                }
                continue;
            }
        };
        let bytes = text.len() + word.len() + size_of_val(&*pieces);
        // Between two ticks, long names could add a great deal.
        if word.len() > 1000 {
            watch.check(bytes)?
        } else {
            watch.tick(|| bytes)?
        }
        text.push_str(word);
    }
    Ok(text)
}

/// By node, if it is a λ's variable, how many other λs stand between the two.
fn lambdas_out(tree: &Term) -> Vec<Option<u32>> {
    let (mut depths, mut outs) = (vec![0; tree.size()], vec![None; tree.size()]);
    let mut bodies: Vec<Option<u32>> = vec![None; tree.binder_count()];
    for (id, node) in tree.nodes().rev() {
        let depth = depths[id.index()] + u32::from(matches!(node, Node::Lam(..)));
        match node {
            Node::Lam(x, _) => bodies[x.index()] = Some(depth),
            Node::Var(x) => outs[id.index()] = bodies[x.index()].map(|body| depth - body),
            _ => {}
        }
        node.children().for_each(|child| depths[child.index()] = depth);
    }
    outs
}

#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Name(Binder),
    Index(usize),
    Free(crate::Name),
    Constant(Constant),
    Pattern(Pattern),
    Term(Id, Stance),
}

/// Where a term stands, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stance {
    Whole,
    Function,
    Argument,
    /// Beside an operator.
    Operand,
    /// After a binding of a `let`, where another may join it.
    AfterLet,
}

fn lay_out(tree: &Term, id: Id, stance: Stance, enriched: bool, pieces: &mut Vec<Piece>) {
    use Piece::{Name, Term, Text};
    use Stance::{AfterLet, Argument, Function, Operand, Whole};
    let mut write = |parts: &[Piece]| pieces.extend(parts.iter().rev());
    let bracketed = [Text("("), Term(id, Whole), Text(")")];
    match (tree.get(id), stance) {
        (Node::Sub(t, x, u), Whole | AfterLet) if !enriched => {
            let start = if stance == Whole { "let " } else { "; " };
            write(&[Text(start), Name(x), Text(" = "), Term(u, Whole), Term(t, AfterLet)]);
        }
        (_, AfterLet) => write(&[Text(" in "), Term(id, Whole)]),
        (Node::Sub(t, x, u), Whole) => {
            let piled = if matches!(tree.get(t), Node::Sub(..)) { Whole } else { Argument };
            write(&[Term(t, piled), Text("["), Name(x), Text("←"), Term(u, Whole), Text("]")]);
        }
        (Node::Var(x), _) => write(&[Name(x)]),
        (Node::Free(name), _) => write(&[Piece::Free(name)]),
        (Node::Window(t), _) => write(&[Text("⦇"), Term(t, Whole), Text("⦈")]),
        (Node::Lam(x, t), Whole) => write(&[Text("λ"), Name(x), Text(". "), Term(t, Whole)]),
        (Node::App(t, u, Some(kind)), Whole | Function | Operand) => {
            write(&[Term(t, Function), Text(" "), Text(kind.mark()), Text(" "), Term(u, Argument)])
        }
        (Node::App(t, u, None), Whole | Function | Operand) => {
            write(&[Term(t, Function), Text(" "), Term(u, Argument)])
        }
        _ => write(&bracketed),
    }
}
