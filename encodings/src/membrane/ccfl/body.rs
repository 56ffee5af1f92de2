//! The pieces of a rule's body that all strategies write alike.

use gmachine_base::Stop;
use gmachine_calculus::{
    Binder, Constant, Constraint, Id, Name, Node, Operation, Operator, Pattern, Primitive, Sort,
};

use super::desk;
use super::outline::{Outline, Role};
use crate::membrane::side::Side;

/// The name of the hidden logic variable by which a guarded call chooses its alternative.
const CHOICE: &str = "?";

pub struct BodyWriter<'a> {
    pub side: Side<'a>,
    pub outline: &'a Outline,
}

impl BodyWriter<'_> {
    /// A constant that is a value, as the atom that names it.
    pub fn atom(&self, constant: Constant) -> String {
        match constant {
            Constant::Int(number) => number.to_string(),
            Constant::Float(number) => format!("{:?}", number.get()),
            _ => quote(&constant.text(self.outline.term.names())),
        }
    }

    /// A constant or a function, if the node is one that needs no evaluation.
    pub fn value(&mut self, id: Id) -> Option<String> {
        Some(match self.outline.term.get(id) {
            Node::Const(it) if it.arity() > 0 => {
                format!("fun(partial(fields({}, {}, [])))", self.atom(it), it.arity())
            }
            Node::Const(it) if it.is_value() => format!("const({})", self.atom(it)),
            Node::Lam(x, _) if self.outline.roles[&x] == Role::Function => {
                format!("fun({})", self.side.closure(x))
            }
            _ => return None,
        })
    }

    pub fn data(&self, constructor: Constant, users: &[String]) -> String {
        format!("data({}, [{}])", self.atom(constructor), users.join(", "))
    }

    /// Puts `content` in a new heap cell, as a `value` or as `delayed`. Gives its one user.
    pub fn store(&mut self, kind: &str, content: &str) -> Result<String, Stop> {
        let [user, link] = ["A", "V"].map(|stem| self.side.link(stem));
        self.side.add(format!("heap{{ +{user}, {kind}({link}) }}, {link} = {content}"))?;
        Ok(user)
    }

    /// Makes the logic variables that a rule's body has outside its closures, and gives a user of each.
    pub fn logic_variables(&mut self, whole: Id) -> Result<Vec<(Binder, String)>, Stop> {
        let (term, mut pending, mut made) = (&self.outline.term, vec![whole], Vec::new());
        while let Some(id) = pending.pop() {
            pending
                .extend(term.get(id).children().filter(|_| !matches!(term.get(id), Node::Lam(..))));
            let Node::Sub(_, x, fresh) = term.get(id) else { continue };
            let Node::Const(Constant::Fresh(name, place)) = term.get(fresh) else { continue };
            let name = format!(
                "\"{}\"",
                if name == Name::ANONYMOUS { CHOICE } else { term.names().text(name) }
            );
            let [user, shown] = [(); 2].map(|()| self.side.links(&[x]).remove(0));
            self.side.add(match place {
                Some(place) => format!("binding({place}, {name}, {shown}), heap{{ +{user}, +{shown}, unbound({name}) }}"),
                None => format!("heap{{ +{user}, unbound({name}) }}"),
            })?;
            made.push((x, user));
        }
        Ok(made)
    }

    /// The delayed term that the outline's λ at `id` wraps.
    pub fn thunk(&mut self, id: Id) -> String {
        format!("thunk({})", self.side.closure(self.binder(id)))
    }

    /// The operand of an `enter` atom that starts the processes of an `&`, or those of a guarded call.
    pub fn processes(&mut self, whole: Id) -> String {
        let (mut text, mut pending) = (String::new(), vec![Ok(whole)]);
        while let Some(piece) = pending.pop() {
            match piece.map(|id| (id, self.outline.term.get(id))) {
                Ok((_, Node::Prim(Primitive::Constraint(kind, site), t, u))) => {
                    text += &if kind == Constraint::Both {
                        format!("both({}, ", site.0)
                    } else {
                        "spawn(".into()
                    };
                    pending.extend([Err(")"), Ok(u), Err(", "), Ok(t)]);
                }
                Ok((id, _)) => text += &self.thunk(id),
                Err(mark) => text += mark,
            }
        }
        text
    }

    /// The operand of an `enter` atom that evaluates a definition's name or `Fail`.
    pub fn entry(&mut self, constant: Constant) -> String {
        match constant {
            Constant::Defined(_, number) => {
                match self.side.closure(self.outline.definitions[number as usize]) {
                    closure if self.outline.has_constraints => format!("turn(thunk({closure}))"),
                    closure => format!("thunk({closure})"),
                }
            }
            Constant::Fail(site) => format!("failure({})", site.0),
            _ => unreachable!("{constant:?} is in no program"),
        }
    }

    /// The atom of the `case` whose branches are at `id`, with these links last.
    pub fn case(&mut self, subject: &str, id: Id, last: &[&str]) -> String {
        let (term, x) = (&self.outline.term, self.binder(id));
        let Node::Lam(_, first) = term.get(id) else { unreachable!("it was outlined") };
        let subject = match (self.outline.roles[&x], is_otherwise(term.get(first))) {
            (_, false) => subject.to_owned(),
            (Role::Case { is_ask: false, .. }, _) if self.outline.has_constraints => {
                format!("any({subject})")
            }
            _ => format!("known({subject})"),
        };
        let (name, free) = self.side.closure_parts(x);
        let links = [&*subject]
            .into_iter()
            .chain(free.iter().map(String::as_str))
            .chain(last.iter().copied());
        format!("{name}({})", links.collect::<Vec<_>>().join(", "))
    }

    pub fn binder(&self, lambda: Id) -> Binder {
        self.outline.term.get(lambda).binding().expect("it was outlined").0
    }
}

pub fn quote(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// If the primitive is a request to the store of finite domains, its atom up to the two operands.
pub fn request(primitive: Primitive) -> Option<String> {
    let (start, request, site) = match primitive {
        Primitive::Constraint(Constraint::Request(request), site) => ("", request, site),
        Primitive::Constraint(Constraint::Question(request), site) => (desk::ASK, request, site),
        _ => return None,
    };
    Some(format!("request({start}{}, {}", desk::word(request), site.0))
}

/// An operator, as the `compute` rules of `values.lmn` spell it.
pub fn operation(Operator(operation, sort): Operator) -> &'static str {
    match operation {
        Operation::Add => "add",
        Operation::Subtract => "subtract",
        Operation::Multiply => "multiply",
        Operation::Divide => "divide",
        Operation::Equal if sort != Sort::Float => "equal('True', 'False')",
        Operation::Unequal if sort != Sort::Float => "equal('False', 'True')",
        Operation::Equal => "order('False', 'True', 'False')",
        Operation::Unequal => "order('True', 'False', 'True')",
        Operation::Less => "order('True', 'False', 'False')",
        Operation::AtMost => "order('True', 'True', 'False')",
        Operation::Greater => "order('False', 'False', 'True')",
        Operation::AtLeast => "order('False', 'True', 'True')",
    }
}

fn is_otherwise(branch: Node) -> bool {
    matches!(branch, Node::Prim(Primitive::Branch(Pattern::Variable | Pattern::Any), ..))
}
