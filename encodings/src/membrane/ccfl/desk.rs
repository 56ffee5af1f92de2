//! Serves the requests that the rules of `domains.lmn` make of the store of finite domains.
//!
//! A request is an atom `solver(Request, A, B)`, and gets one atom as its reply. So a large constraint
//! is built up over several requests: the desk keeps each sum, list or set as a [`Part`], and replies
//! with a number that a later request passes back.
//!
//! A search, or a guard's question that is still undecided, gets a number as its reply, and its answer
//! later. Those answers, and the values of variables that have become fixed, are the desk's [`News`],
//! which the run adds to the process as atoms.

use std::collections::VecDeque;

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Operation, Request};
use gmachine_lmntal::Name;
use gmachine_solver::{Constraint, Found, Goal, Polynomial, Relation, Set, Store, Variable};
use rustc_hash::FxHashMap;

/// How the rules name each request. A guard's question has `ask_` before that.
const REQUESTS: [(&str, Request); 15] = [
    ("add", Request::Compute(Operation::Add)),
    ("subtract", Request::Compute(Operation::Subtract)),
    ("multiply", Request::Compute(Operation::Multiply)),
    ("range", Request::Range),
    ("push", Request::Push),
    ("equal", Request::Compare(Operation::Equal)),
    ("unequal", Request::Compare(Operation::Unequal)),
    ("less", Request::Compare(Operation::Less)),
    ("at_most", Request::Compare(Operation::AtMost)),
    ("greater", Request::Compare(Operation::Greater)),
    ("at_least", Request::Compare(Operation::AtLeast)),
    ("within", Request::Within),
    ("different", Request::Different),
    ("least", Request::Least),
    ("every", Request::Every),
];

pub const ASK: &str = "ask_";

pub fn word(request: Request) -> &'static str {
    REQUESTS.iter().find(|(_, it)| *it == request).expect("the store does not divide").0
}

/// An atom that is to be added to the process, `fixed` or `answered`, with its two arguments.
pub type News = (&'static str, [Name; 2]);

/// A variable of the store as `Ok`, or an Int as `Err`.
type Element = Result<Variable, i32>;

/// A piece of a constraint. It is kept from the request that makes it to the one that uses it.
enum Part {
    Sum(Polynomial),
    /// The elements, in reverse order.
    List(Vec<Element>),
    Set(Set),
}

struct Search {
    number: i64,
    elements: Vec<Element>,
    goal: Goal,
}

/// Why a request gets no ordinary reply.
enum Refusal {
    TooLarge,
    Stopped(Stop),
}

impl From<Stop> for Refusal {
    fn from(stop: Stop) -> Self {
        Refusal::Stopped(stop)
    }
}

/// The rules know a variable by its number, as a float, and a part by a negative float.
#[derive(Default)]
pub struct Desk {
    store: Store,
    /// The name of each variable that is unbound in the process. It is removed when `fixed` is sent, so
    /// that is sent once.
    names: FxHashMap<Variable, Name>,
    parts: FxHashMap<i64, Part>,
    /// The questions that wait, and for each variable the numbers of those about it.
    questions: FxHashMap<i64, Constraint>,
    asked_of: FxHashMap<Variable, Vec<i64>>,
    searches: VecDeque<Search>,
    /// What is still to be read of the last search's solutions.
    rows: VecDeque<Name>,
    last_number: i64,
    has_failed: bool,
    pub news: Vec<News>,
}

fn symbol(text: &str) -> Name {
    Name::Symbol(text.into())
}

fn truth(holds: bool) -> Name {
    symbol(if holds { "True" } else { "False" })
}

fn polynomial(element: Element) -> Polynomial {
    element.map_or_else(Polynomial::from, Polynomial::from)
}

impl Desk {
    pub fn serve(&mut self, [request, a, b]: &[Name; 3], watch: &Watch) -> Result<Name, Stop> {
        let word = request.as_symbol().unwrap_or_default();
        let served = match (word, element(a), element(b)) {
            ("variable", ..) => {
                let variable = self.store.variable();
                self.names.insert(variable, a.clone());
                Ok(Name::Float(variable.0 as f64))
            }
            ("read", ..) => Ok(self.rows.pop_front().expect("the rules stop at the end")),
            ("forget", ..) => {
                a.as_int().inspect(|number| drop(self.questions.remove(number)));
                self.searches.retain(|search| Some(search.number) != a.as_int());
                Ok(truth(false))
            }
            _ if self.has_failed => Ok(symbol("failed")),
            ("unify", Some(Ok(x)), Some(Ok(y))) => {
                let holds = self.store.unify(x, y, watch)?;
                Ok(self.verdict(holds))
            }
            _ => self.request(word, a, b, watch),
        };
        served.or_else(|refusal| match refusal {
            Refusal::TooLarge => Ok(symbol("too_large")),
            Refusal::Stopped(stop) => Err(stop),
        })
    }

    /// Makes the oldest search, and gives whether there was one.
    pub fn search(&mut self, watch: &Watch) -> Result<bool, Stop> {
        let Some(Search { number, elements, goal }) =
            self.searches.pop_front().filter(|_| !self.has_failed)
        else {
            return Ok(false);
        };
        let mut variables: Vec<Variable> = elements.iter().flatten().copied().collect();
        // What the cost depends on is labelled too, or the cost would not be known.
        if let Goal::Least(cost) = &goal {
            variables.extend(cost.variables());
        }
        let answer = match (self.store.search(&variables, &goal, watch)?, goal) {
            (Found::Unbounded(variable), _) => {
                self.name(variable).cloned().unwrap_or(Name::String("".into()))
            }
            (Found::Solutions(all), Goal::Every) => {
                for mut values in all.into_iter().map(Vec::into_iter) {
                    let mut value = |element: &Element| {
                        element.err().or_else(|| values.next()).unwrap_or_default()
                    };
                    self.rows.push_back(symbol("row"));
                    self.rows
                        .extend(elements.iter().map(|element| Name::Int(value(element).into())));
                    self.rows.push_back(symbol("end"));
                    watch.tick(|| self.bytes())?;
                }
                self.rows.push_back(symbol("end"));
                symbol("rows")
            }
            (Found::Solutions(best), _) => {
                let mut holds = !best.is_empty();
                for (&variable, &value) in variables.iter().zip(best.iter().flatten()) {
                    let only = Constraint::Within(variable.into(), Set::new([(value, value)]));
                    holds = holds && self.store.tell(only, watch)?;
                }
                self.verdict(holds)
            }
        };
        self.news.push(("answered", [Name::Int(number), answer]));
        Ok(true)
    }

    /// The name that an open variable had when the store first heard of it.
    pub fn name(&self, variable: Variable) -> Option<&Name> {
        self.names.get(&variable)
    }

    /// The values left to a variable, if any constraint mentions it.
    pub fn domain(&self, variable: Variable) -> Option<Set> {
        self.store.is_constrained(variable).then(|| self.store.domain(variable))
    }

    pub fn bytes(&self) -> usize {
        self.store.bytes()
            + 300 * (self.parts.len() + self.questions.len())
            + size_of::<Name>() * self.rows.len()
    }

    fn request(&mut self, word: &str, a: &Name, b: &Name, watch: &Watch) -> Result<Name, Refusal> {
        let request = REQUESTS.iter().find(|(it, _)| *it == word.trim_start_matches(ASK));
        let constraints = match request.expect("the writer spelled it").1 {
            Request::Compute(operation) => {
                let (a, b) = (self.sum(a), self.sum(b));
                let result = match operation {
                    Operation::Add => a.plus(b),
                    Operation::Subtract => a.minus(b),
                    _ => a.times(b),
                };
                return Ok(self.keep(Part::Sum(result.ok_or(Refusal::TooLarge)?)));
            }
            Request::Range => {
                let [low, high] = [a, b].map(|end| end.as_int().unwrap_or_default() as i32);
                return Ok(self.keep(Part::Set(Set::new([(low, high)]))));
            }
            Request::Push => {
                let mut list = self.list(b);
                list.extend(element(a));
                return Ok(self.keep(Part::List(list)));
            }
            Request::Compare(operation) => {
                vec![self.comparison(operation, a, b).ok_or(Refusal::TooLarge)?]
            }
            Request::Within => {
                let set = match self.take(b) {
                    Some(Part::Set(set)) => set,
                    Some(Part::List(values)) => {
                        Set::new(values.into_iter().filter_map(Result::err).map(|it| (it, it)))
                    }
                    _ => Set::new([]),
                };
                let members = match self.take(a) {
                    Some(Part::List(elements)) => elements.into_iter().map(polynomial).collect(),
                    Some(Part::Sum(sum)) => vec![sum],
                    _ => Vec::from_iter(element(a).map(polynomial)),
                };
                members.into_iter().map(|member| Constraint::Within(member, set.clone())).collect()
            }
            Request::Different => {
                vec![Constraint::Different(self.list(a).into_iter().map(polynomial).collect())]
            }
            search @ (Request::Least | Request::Every) => {
                let goal =
                    if search == Request::Least { Goal::Least(self.sum(a)) } else { Goal::Every };
                let (number, mut elements) = (self.number(), self.list(b));
                elements.reverse();
                self.searches.push_back(Search { number, elements, goal });
                return Ok(Name::Int(number));
            }
        };
        if word.starts_with(ASK) {
            return Ok(self.ask(constraints.into_iter().next().expect("a guard has one relation")));
        }
        let mut holds = true;
        for constraint in constraints {
            holds = holds && self.store.tell(constraint, watch)?;
        }
        Ok(self.verdict(holds))
    }

    fn comparison(&mut self, operation: Operation, a: &Name, b: &Name) -> Option<Constraint> {
        let (a, b) = if matches!(operation, Operation::Greater | Operation::AtLeast) {
            (b, a)
        } else {
            (a, b)
        };
        let difference = self.sum(a).minus(self.sum(b))?;
        Some(match operation {
            Operation::Equal => Constraint::Relation(difference, Relation::Equal),
            Operation::Unequal => Constraint::Relation(difference, Relation::Unequal),
            Operation::Less | Operation::Greater => {
                Constraint::Relation(difference.plus(1.into())?, Relation::AtMost)
            }
            _ => Constraint::Relation(difference, Relation::AtMost),
        })
    }

    fn ask(&mut self, question: Constraint) -> Name {
        if let Some(holds) = self.store.ask(&question) {
            return truth(holds);
        }
        let number = self.number();
        if let Constraint::Relation(sum, _) | Constraint::Within(sum, _) = &question {
            sum.variables()
                .into_iter()
                .for_each(|it| self.asked_of.entry(it).or_default().push(number));
        }
        self.questions.insert(number, question);
        Name::Int(number)
    }

    /// The reply to a constraint that has been added to the store. Also notes as news the variables
    /// that it has fixed, and the questions that it has decided.
    fn verdict(&mut self, holds: bool) -> Name {
        self.has_failed |= !holds;
        for variable in self.store.changed().into_iter().filter(|_| holds) {
            if let Some(value) = self.store.value(variable)
                && self.names.remove(&variable).is_some()
            {
                self.news
                    .push(("fixed", [Name::Float(variable.0 as f64), Name::Int(value.into())]));
            }
            self.asked_of.get_mut(&variable).into_iter().for_each(|numbers| {
                numbers.retain(|number| {
                    let Some(question) = self.questions.get(number) else { return false };
                    let Some(holds) = self.store.ask(question) else { return true };
                    self.questions.remove(number);
                    self.news.push(("answered", [Name::Int(*number), truth(holds)]));
                    false
                })
            });
        }
        symbol(if holds { "Success" } else { "failed" })
    }

    fn number(&mut self) -> i64 {
        self.last_number += 1;
        self.last_number
    }

    fn keep(&mut self, part: Part) -> Name {
        let number = self.number();
        self.parts.insert(number, part);
        Name::Float(-number as f64)
    }

    fn take(&mut self, name: &Name) -> Option<Part> {
        let Name::Float(number) = name else { return None };
        self.parts.remove(&(-number as i64))
    }

    fn sum(&mut self, name: &Name) -> Polynomial {
        match self.take(name) {
            Some(Part::Sum(sum)) => sum,
            _ => polynomial(element(name).expect("the types make it a sum")),
        }
    }

    fn list(&mut self, name: &Name) -> Vec<Element> {
        if let Some(Part::List(elements)) = self.take(name) { elements } else { Vec::new() }
    }
}

pub fn element(name: &Name) -> Option<Element> {
    match *name {
        Name::Int(number) => Some(Err(number as i32)),
        Name::Float(number) if number >= 0.0 => Some(Ok(Variable(number as usize))),
        _ => None,
    }
}
