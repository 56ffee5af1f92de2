//! A result as text. An unbound variable is a free variable of the term.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Constant, Id, Node, Primitive, Term};

/// A result, and the values of the variables of the `with` that opens `main`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Answer {
    /// The value of `main`.
    pub result: String,
    /// Each name and its value, in order.
    pub bindings: Vec<(String, String)>,
    /// The names of the variables that are still unbound, and whose value is shown as a finite domain.
    pub open: Vec<String>,
}

/// Prints what an engine has read back.
pub fn print(term: &Term, watch: &Watch) -> Result<Answer, Stop> {
    let mut watch = watch.beside(term.bytes());
    let mut print =
        |id: Id| value(term, id, &watch).inspect(|text| watch = watch.beside(text.len()));
    let result = print(term.root())?;
    let binding = |&(name, id)| Ok((term.names().text(name).to_owned(), print(id)?));
    let mut bindings: Vec<(String, String)> =
        term.definitions().iter().map(binding).collect::<Result<_, _>>()?;
    let mut open = Vec::new();
    for (name, value) in bindings.iter_mut().filter(|(_, value)| value.starts_with("in ")) {
        value.drain(.."in ".len());
        open.push(name.clone());
    }
    Ok(Answer { result, bindings, open })
}

/// Where a value stands, which decides whether it needs brackets.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Stance {
    Whole,
    /// Left of a `:`.
    Head,
    Field,
}

enum Piece {
    Text(&'static str),
    Value(Id, Stance),
    /// What is left of a list, and whether that ends in `[]`.
    Rest(Id, bool),
}

fn value(term: &Term, whole: Id, watch: &Watch) -> Result<String, Stop> {
    use Piece::{Rest, Text, Value};
    let (mut text, mut pieces) = (String::new(), vec![Value(whole, Stance::Whole)]);
    while let Some(piece) = pieces.pop() {
        watch.tick(|| text.len() + size_of_val(&*pieces))?;
        let (id, stance) = match piece {
            Text(word) => {
                text += word;
                continue;
            }
            Rest(list, is_closed) => {
                match (cons(term, list), is_closed) {
                    (Some((head, tail)), true) => {
                        pieces.extend([Rest(tail, true), Value(head, Stance::Whole), Text(",")])
                    }
                    (Some((head, tail)), false) => {
                        pieces.extend([Rest(tail, false), Value(head, Stance::Head), Text(" : ")])
                    }
                    (None, true) => text += "]",
                    (None, false) => pieces.extend([Value(list, Stance::Whole), Text(" : ")]),
                }
                continue;
            }
            Value(id, stance) => (id, stance),
        };
        let bracketed = [Text(")"), Value(id, Stance::Whole), Text("(")];
        if let Some((head, tail)) = cons(term, id) {
            let end = std::iter::successors(Some(id), |&list| Some(cons(term, list)?.1)).last();
            match (end.is_some_and(|end| matches!(term.get(end), Node::Const(_))), stance) {
                (true, _) => {
                    pieces.extend([Rest(tail, true), Value(head, Stance::Whole), Text("[")])
                }
                (false, Stance::Whole) => {
                    pieces.extend([Rest(tail, false), Value(head, Stance::Head)])
                }
                (false, _) => pieces.extend(bracketed),
            }
            continue;
        }
        let (head, fields) = term.spine(id);
        let word = match term.get(head) {
            Node::Free(name) => term.names().text(name).to_owned(),
            Node::Const(constant) if constant.arity() == fields.len() => {
                constant.text(term.names())
            }
            _ => {
                text += &Constant::Function.text(term.names());
                continue;
            }
        };
        if stance == Stance::Field && (word.starts_with('-') || !fields.is_empty()) {
            pieces.extend(bracketed);
            continue;
        }
        // `tick` looks at the memory limit only now and then, and long names could pass it by far in
        // between.
        if word.len() > 1000 {
            watch.check(text.len() + word.len())?;
        }
        text += &word;
        pieces.extend(
            fields.iter().rev().flat_map(|&field| [Value(field, Stance::Field), Text(" ")]),
        );
    }
    Ok(text)
}

/// The two sides of a `:`.
fn cons(term: &Term, id: Id) -> Option<(Id, Id)> {
    let Node::Prim(Primitive::Field | Primitive::Part, start, tail) = term.get(id) else {
        return None;
    };
    let Node::Prim(_, constructor, head) = term.get(start) else { return None };
    let Node::Const(Constant::Constructor(name, _)) = term.get(constructor) else { return None };
    (term.names().text(name) == ":").then_some((head, tail))
}
