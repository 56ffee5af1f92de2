//! Terms to text.

mod naming;
mod primitives;
mod window;

use gmachine_base::{Stop, Watch};

use crate::sharing::printable_tree;
use crate::{Binder, Constant, Id, Node, Pattern, Term};
use naming::Naming;
pub use window::around_window;

/// The text of a term, with the user's names wherever they capture nothing.
///
/// An enriched term shows its window and explicit substitutions as the paper does. Any other text
/// reads back in; where sharing would unfold too far, it has a `let`.
pub fn print(term: &Term, watch: &Watch) -> Result<String, Stop> {
    let tree = printable_tree(term, watch)?;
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
            Piece::Constant(constant) => {
                spelled = constant.text(tree.names());
                &spelled
            }
            Piece::Pattern(pattern) => {
                spelled = pattern.text(tree.names());
                &spelled
            }
            Piece::Term(id, stance) => {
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

#[derive(Clone, Copy)]
enum Piece {
    Text(&'static str),
    Name(Binder),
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
        (Node::App(t, u), Whole | Function | Operand) => {
            write(&[Term(t, Function), Text(" "), Term(u, Argument)])
        }
        _ => write(&bracketed),
    }
}
