//! A body under the value orders: a cell for each call, and links that say which waits for which.

use gmachine_base::Stop;
use gmachine_calculus::{Id, Node, Strategy};

use super::Scheme;
use super::side::Side;

/// The outermost call of a body, and how many cells it waits for. If the body is no call, `atoms` just
/// links `R` to its value, and the count is 0.
pub struct Outermost {
    pub atoms: String,
    pub in_links: usize,
}

enum Visit {
    Enter(Id),
    /// Its function and its argument have been visited.
    Call(Id),
}

/// The links that a subterm offers to the call around it.
struct Visited {
    /// The user of the heap cell with its value. A λ has none yet, as it needs no cell if it is
    /// applied.
    user: Option<String>,
    /// If it is a call, the link by which another cell waits for it.
    done: Option<String>,
}

/// Writes a process whose link `R` will use the value of `body`. The inner calls are added to `side`.
/// The outermost is returned, since it takes over the cell of the call that is being applied.
pub fn body(side: &mut Side<'_>, body: Id, scheme: Scheme) -> Result<Outermost, Stop> {
    let is_right_to_left = scheme == Scheme::Sequential(Strategy::ValueRl);
    let (mut visits, mut operands) = (vec![Visit::Enter(body)], Vec::new());
    // In a sequential order, each call waits for the one before it.
    let mut previous: Option<String> = None;
    while let Some(visit) = visits.pop() {
        let (Visit::Enter(node) | Visit::Call(node)) = visit;
        match (visit, side.term.get(node)) {
            (Visit::Enter(_), Node::App(t, u, _)) => {
                let (first, second) = if is_right_to_left { (u, t) } else { (t, u) };
                visits.extend([Visit::Call(node), Visit::Enter(second), Visit::Enter(first)]);
            }
            (Visit::Call(_), Node::App(t, u, _)) => {
                let (second, first) = (operands.pop(), operands.pop());
                let (mut function, mut argument): (Visited, Visited) =
                    first.zip(second).expect("both were visited");
                if is_right_to_left {
                    std::mem::swap(&mut function, &mut argument);
                }
                let mut inner: Vec<String> = match scheme {
                    Scheme::Concurrent => function.done.into_iter().chain(argument.done).collect(),
                    _ => previous.take().into_iter().collect(),
                };
                let (function, fetched) = closure(side, t, function.user)?;
                inner.push(fetched);
                let argument = user(side, u, argument.user)?;
                let waits: String = inner.iter().map(|link| format!(", -{link}")).collect();
                let (call, in_links) = (format!("app({function}, {argument}){waits}"), inner.len());
                if node == body {
                    return Ok(Outermost { atoms: format!("R = {call}"), in_links });
                }
                let (result, done) = (side.link("R"), side.link("L"));
                side.add(format!("call{{ {result} = {call}, inLinks({in_links}), +{done} }}"))?;
                previous = Some(done.clone());
                operands.push(Visited { user: Some(result), done: Some(done) });
            }
            (_, Node::Var(x)) => operands.push(Visited { user: Some(side.user(x)), done: None }),
            _ => operands.push(Visited { user: None, done: None }),
        }
    }
    let value = user(side, body, operands.pop().and_then(|operand| operand.user))?;
    Ok(Outermost { atoms: format!("R = {value}"), in_links: 0 })
}

/// A link to the heap cell of a visited term.
fn user(side: &mut Side<'_>, node: Id, known: Option<String>) -> Result<String, Stop> {
    let link = known.unwrap_or_else(|| side.link("A"));
    if let Node::Lam(x, _) = side.term.get(node) {
        side.store(x, &link)?;
    }
    Ok(link)
}

/// A link to the closure that a visited term will give, and one from the cell that will bring it.
fn closure(side: &mut Side<'_>, node: Id, user: Option<String>) -> Result<(String, String), Stop> {
    let (function, done) = (side.link("G"), side.link("L"));
    let part = match (side.term.get(node), user) {
        (Node::Lam(x, _), _) => finished(&function, &side.closure(x), &done),
        (_, user) => {
            format!("fetch({}, {function}, {done})", user.expect("only a λ has no user yet"))
        }
    };
    side.add(part)?;
    Ok((function, done))
}

/// An inner cell that has nothing left to do but hand over a closure, and the rules.
pub fn finished(function: &str, closure: &str, done: &str) -> String {
    format!("call{{ {function} = {closure}, inLinks(0), +{done}, rules.use }}")
}
