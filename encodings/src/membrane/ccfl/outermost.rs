//! A body under name and need: what is demanded is left to the rules, and all else is protected.

use gmachine_base::Stop;
use gmachine_calculus::{Constraint, Id, Node, Primitive};

use super::body::{BodyWriter, operation, request};
use super::outline::constructed;

/// The terms that are still to be written, each with the link to its value.
type Unwritten = Vec<(String, Id)>;

/// Adds a process whose link `R` will lead to the value of `term`.
pub fn write(body: &mut BodyWriter<'_>, term: Id) -> Result<(), Stop> {
    let mut pending = vec![("R".to_owned(), term)];
    while let Some((link, id)) = pending.pop() {
        let (term, pending) = (&body.outline.term, &mut pending);
        let text = match term.get(id) {
            Node::Sub(scope, ..) => {
                pending.push((link, scope));
                continue;
            }
            Node::App(..) if let Some((constructor, fields)) = constructed(term, id) => {
                let users: Result<Vec<_>, _> =
                    fields.iter().map(|&field| user(body, field, pending)).collect();
                body.data(constructor, &users?)
            }
            Node::App(..) => {
                let (mut head, mut arguments, mut text) = (id, Vec::new(), String::new());
                while let Node::App(t, u, mark) = term.get(head) {
                    text += if mark.is_some() { "strict(" } else { "app(" };
                    arguments.push(u);
                    head = t;
                }
                text += &demanded(body, head, pending);
                for argument in arguments.into_iter().rev() {
                    text += &format!(", {})", user(body, argument, pending)?);
                }
                text
            }
            Node::Prim(Primitive::Operator(operator, site), t, u) => {
                let left = demanded(body, t, pending);
                format!(
                    "op({}, {}, {left}, {})",
                    operation(operator),
                    site.0,
                    later(body, u, pending)?
                )
            }
            Node::Prim(primitive, t, u) if let Some(start) = request(primitive) => {
                format!(
                    "{start}, operand({}), {})",
                    demanded(body, t, pending),
                    later(body, u, pending)?
                )
            }
            Node::Prim(Primitive::Constraint(Constraint::Tell, site), t, u) => {
                format!(
                    "meet({}, {}, {})",
                    site.0,
                    demanded(body, t, pending),
                    demanded(body, u, pending)
                )
            }
            Node::Prim(Primitive::Constraint(Constraint::Offer, _), t, u) => {
                format!("offer({}, {})", demanded(body, t, pending), demanded(body, u, pending))
            }
            Node::Prim(Primitive::Constraint(Constraint::Both | Constraint::Spawn, _), ..) => {
                format!("enter({})", body.processes(id))
            }
            Node::Prim(_, subject, branches) => {
                let subject = demanded(body, subject, pending);
                body.case(&subject, branches, &[])
            }
            _ => demanded(body, id, pending),
        };
        body.side.add(format!("{link} = {text}"))?;
    }
    Ok(())
}

/// The text for a term that is evaluated at once. A compound one gets a link, and is left in `pending`.
fn demanded(body: &mut BodyWriter<'_>, id: Id, pending: &mut Unwritten) -> String {
    body.value(id).unwrap_or_else(|| match body.outline.term.get(id) {
        Node::Var(x) => format!("force({})", body.side.user(x)),
        Node::Const(constant) => format!("enter({})", body.entry(constant)),
        _ => {
            let link = body.side.link("V");
            pending.push((link.clone(), id));
            link
        }
    })
}

/// A right operand, which is not demanded until the left one is there.
fn later(body: &mut BodyWriter<'_>, id: Id, pending: &mut Unwritten) -> Result<String, Stop> {
    body.value(id).map_or_else(|| Ok(format!("later({})", user(body, id, pending)?)), Ok)
}

/// A link to a term's heap cell.
fn user(body: &mut BodyWriter<'_>, id: Id, pending: &mut Unwritten) -> Result<String, Stop> {
    let (kind, content) = match body.outline.term.get(id) {
        Node::Var(x) => return Ok(body.side.user(x)),
        Node::Lam(..) => ("delayed", body.thunk(id)),
        _ => ("value", demanded(body, id, pending)),
    };
    body.store(kind, &content)
}
