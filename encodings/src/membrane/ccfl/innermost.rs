//! A body under the value orders: a chain of calls and primitives, each waiting for the one before.

use gmachine_base::Stop;
use gmachine_calculus::{Application, Constant, Constraint, Id, Node, Primitive};

use super::body::{BodyWriter, operation, request};
use super::outline::constructed;
use crate::membrane::innermost::finished;

enum Visit {
    Enter(Id),
    /// The function of an application. If a constructor heads it, that still lacks a field.
    Function(Id),
    /// A term whose parts have been visited, and the number of those.
    Finish(Id, usize),
    Construct(Constant),
}

struct Chain<'b, 'a> {
    body: &'b mut BodyWriter<'a>,
    /// The link by which the next call or primitive waits for the last one.
    previous: Option<String>,
}

/// Adds a process whose link `R` will use the value of `term`, and whose link `Done` will lead to a
/// finished cell.
pub fn write(body: &mut BodyWriter<'_>, whole: Id) -> Result<(), Stop> {
    let (term, strategy) = (&body.outline.term, body.outline.strategy);
    let mut chain = Chain { body, previous: None };
    let (mut visits, mut users) = (vec![Visit::Enter(whole)], Vec::<String>::new());
    while let Some(visit) = visits.pop() {
        let mark = match visit {
            Visit::Enter(id) | Visit::Function(id) | Visit::Finish(id, _)
                if let Node::App(.., mark) = term.get(id) =>
            {
                mark
            }
            _ => None,
        };
        let is_reversed = strategy.application(mark) == Application::RightToLeft;
        let mut take = |count: usize| {
            let mut parts = users.split_off(users.len() - count);
            if is_reversed {
                parts.reverse();
            }
            parts
        };
        let user = match visit {
            Visit::Enter(id) | Visit::Function(id) if let Node::Sub(scope, ..) = term.get(id) => {
                visits.push(Visit::Enter(scope));
                continue;
            }
            Visit::Enter(id) | Visit::Function(id) => {
                let (finish, mut parts) = match term.get(id) {
                    Node::App(..)
                        if matches!(visit, Visit::Enter(_))
                            && let Some((head, fields)) = constructed(term, id) =>
                    {
                        (Visit::Construct(head), fields.into_iter().map(Visit::Enter).collect())
                    }
                    Node::App(t, u, _) if matches!(term.get(t), Node::Lam(..)) => {
                        (Visit::Finish(id, 1), vec![Visit::Enter(u)])
                    }
                    Node::App(t, u, _) => {
                        (Visit::Finish(id, 2), vec![Visit::Function(t), Visit::Enter(u)])
                    }
                    Node::Prim(
                        Primitive::Constraint(Constraint::Both | Constraint::Spawn, _),
                        ..,
                    ) => (Visit::Finish(id, 0), Vec::new()),
                    Node::Prim(
                        Primitive::Case(_) | Primitive::Constraint(Constraint::Ask, _),
                        t,
                        _,
                    ) => (Visit::Finish(id, 1), vec![Visit::Enter(t)]),
                    Node::Prim(_, t, u) => {
                        (Visit::Finish(id, 2), vec![Visit::Enter(t), Visit::Enter(u)])
                    }
                    _ => (Visit::Finish(id, 0), Vec::new()),
                };
                if !is_reversed {
                    parts.reverse();
                }
                visits.extend([finish].into_iter().chain(parts));
                continue;
            }
            Visit::Construct(head) => {
                let data = chain.body.data(head, &take(head.arity()));
                chain.body.store("value", &data)?
            }
            Visit::Finish(id, parts) => chain.finish(id, &take(parts))?,
        };
        users.push(user);
    }
    let done = chain
        .previous
        .map_or("call{ inLinks(0), +Done, rules.use }".to_owned(), |link| format!("Done = {link}"));
    body.side.add(format!("R = {}, {done}", users[0]))
}

impl Chain<'_, '_> {
    /// Writes a term whose parts have these users, and gives the user of its value.
    fn finish(&mut self, id: Id, parts: &[String]) -> Result<String, Stop> {
        let node = self.body.outline.term.get(id);
        if let Node::Var(x) = node {
            return Ok(self.body.side.user(x));
        }
        if let Some(value) = self.body.value(id) {
            return self.body.store("value", &value);
        }
        let [result, done] = ["R", "L"].map(|stem| self.body.side.link(stem));
        let previous = self.previous.replace(done.clone());
        let gate = |entry: &str| {
            previous
                .as_ref()
                .map_or(format!("enter({entry})"), |link| format!("after({link}, {entry})"))
        };
        let first = || gate(&format!("later({})", parts[0]));
        let store = |value: String| format!("store({value}, {result}, {done})");
        let text = match node {
            Node::App(t, _, _) => {
                let [function, fetched] = ["G", "L"].map(|stem| self.body.side.link(stem));
                let brought = match parts {
                    [user, _] => format!("fetch({user}, {function}, {fetched})"),
                    _ => {
                        finished(&function, &self.body.side.closure(self.body.binder(t)), &fetched)
                    }
                };
                let waits: String =
                    previous.iter().chain([&fetched]).map(|link| format!(", -{link}")).collect();
                let (argument, count) = (&parts[parts.len() - 1], 1 + previous.iter().len());
                format!(
                    "{brought}, call{{ {result} = app({function}, {argument}){waits}, inLinks({count}), +{done} }}"
                )
            }
            Node::Const(constant) => store(gate(&self.body.entry(constant))),
            Node::Prim(Primitive::Operator(operator, site), ..) => store(format!(
                "op({}, {}, {}, later({}))",
                operation(operator),
                site.0,
                first(),
                parts[1]
            )),
            Node::Prim(primitive, ..) if let Some(start) = request(primitive) => {
                store(format!("{start}, operand({}), later({}))", first(), parts[1]))
            }
            Node::Prim(Primitive::Constraint(Constraint::Tell, site), ..) => {
                store(format!("tell({}, full({}), whole({}))", site.0, first(), parts[1]))
            }
            Node::Prim(Primitive::Constraint(Constraint::Offer, _), ..) => {
                store(format!("offer({}, force({}))", first(), parts[1]))
            }
            Node::Prim(_, _, branches) if parts.len() == 1 => {
                self.body.case(&first(), branches, &[&result, &done])
            }
            _ => store(gate(&self.body.processes(id))),
        };
        self.body.side.add(text)?;
        Ok(result)
    }
}
