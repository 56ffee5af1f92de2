//! A body under name and need. In `f a b`, the calls along the *spine*, `f a` and `f a b`, are written
//! where the rules can reach them. The arguments are protected in heap cells.
//!
//! A marked call ends the spine, as its mark says when its function is evaluated.

use gmachine_base::Stop;
use gmachine_calculus::{Id, Mark, Node};

use super::Scheme;
use super::side::Side;

/// An application's function, argument and mark.
type Call = (Id, Id, Mark);

/// The parts of a process whose link `R` will lead to the value of `body`.
pub fn body(side: &mut Side<'_>, body: Id, scheme: Scheme) -> Result<Vec<String>, Stop> {
    let (mut head, mut arguments, mut protected) = (body, Vec::new(), Vec::new());
    while let Node::App(function, argument, mark) = side.term.get(head)
        && scheme.kind(mark).is_none()
    {
        arguments.push(argument);
        head = function;
    }
    let mut outermost = format!("R = {}", "app(".repeat(arguments.len()));
    outermost += &match side.term.get(head) {
        Node::Lam(x, _) => side.closure(x),
        Node::Var(x) if arguments.is_empty() => format!("force({})", side.user(x)),
        Node::App(t, u, mark) => call(side, (t, u, mark), scheme, &mut protected)?,
        _ => user(side, head, &mut protected)?,
    };
    for &argument in arguments.iter().rev() {
        outermost += &format!(", {})", user(side, argument, &mut protected)?);
    }
    while let Some((link, parts)) = protected.pop() {
        let call = call(side, parts, scheme, &mut protected)?;
        side.add(format!("heap{{ +{link}, call({call}) }}"))?;
    }
    Ok([outermost].into_iter().chain(side.take_parts()).collect())
}

/// A call whose function and argument are both in heap cells.
fn call(
    side: &mut Side<'_>,
    (t, u, mark): Call,
    scheme: Scheme,
    protected: &mut Vec<(String, Call)>,
) -> Result<String, Stop> {
    let parts = format!("{}, {}", user(side, t, protected)?, user(side, u, protected)?);
    Ok(match scheme.kind(mark) {
        None => format!("app({parts})"),
        Some(kind) if mark.is_some() => format!("marked('{}', {parts})", kind.mark()),
        Some(kind) => format!("marked(default('{}'), {parts})", kind.mark()),
    })
}

/// A link to the heap cell of a term. The cell of a call is left in `protected` to be written.
fn user(
    side: &mut Side<'_>,
    node: Id,
    protected: &mut Vec<(String, Call)>,
) -> Result<String, Stop> {
    if let Node::Var(x) = side.term.get(node) {
        return Ok(side.user(x));
    }
    let link = side.link("A");
    match side.term.get(node) {
        Node::Lam(x, _) => side.store(x, &link)?,
        Node::App(t, u, mark) => protected.push((link.clone(), (t, u, mark))),
        _ => unreachable!("the term is closed and pure"),
    }
    Ok(link)
}
