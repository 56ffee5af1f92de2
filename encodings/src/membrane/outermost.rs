//! A body under name and need: the calls of its spine are left to the rules, and all others protected.

use gmachine_base::Stop;
use gmachine_calculus::{Id, Node};

use super::side::Side;

/// The parts of a process whose link `R` will lead to the value of `body`.
pub fn body(side: &mut Side<'_>, body: Id) -> Result<Vec<String>, Stop> {
    let (mut head, mut arguments, mut protected) = (body, Vec::new(), Vec::new());
    while let Node::App(function, argument, _) = side.term.get(head) {
        arguments.push(argument);
        head = function;
    }
    let mut outermost = format!("R = {}", "app(".repeat(arguments.len()));
    outermost += &match side.term.get(head) {
        Node::Lam(x, _) => side.closure(x),
        Node::Var(x) if arguments.is_empty() => format!("force({})", side.user(x)),
        _ => user(side, head, &mut protected)?,
    };
    for &argument in arguments.iter().rev() {
        outermost += &format!(", {})", user(side, argument, &mut protected)?);
    }
    while let Some((link, function, argument)) = protected.pop() {
        let (function, argument) =
            (user(side, function, &mut protected)?, user(side, argument, &mut protected)?);
        side.add(format!("heap{{ +{link}, call(app({function}, {argument})) }}"))?;
    }
    Ok([outermost].into_iter().chain(side.take_parts()).collect())
}

/// A link to the heap cell of a term. The cell of a call is left in `protected` to be written.
fn user(
    side: &mut Side<'_>,
    node: Id,
    protected: &mut Vec<(String, Id, Id)>,
) -> Result<String, Stop> {
    if let Node::Var(x) = side.term.get(node) {
        return Ok(side.user(x));
    }
    let link = side.link("A");
    match side.term.get(node) {
        Node::Lam(x, _) => side.store(x, &link)?,
        Node::App(function, argument, _) => protected.push((link.clone(), function, argument)),
        _ => unreachable!("the term is closed and pure"),
    }
    Ok(link)
}
