//! Prepares a CCFL program for λ-lifting.
//!
//! Definitions, delayed terms and the branches of a `case` each become an atom with a link for each
//! free variable, just as a λ does. The *outline* is a copy of the program with a λ around each of
//! them, so that λ-lifting finds those variables. A [`Role`] records what each λ stands for.

use gmachine_base::{Diagnostic, Failure, Watch};
use gmachine_calculus::{
    Binder, Builder, Constant, Constraint, Id, Name, Node, Primitive, Site, Strategy, Term,
};
use rustc_hash::FxHashMap;

/// The rule for a value that fits no branch has a test for each branch, and a rule's size is limited.
const MOST_BRANCHES: usize = 1000;

/// What a λ of an outline stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// A parameter or a `let`.
    Function,
    /// A variable of a pattern, which belongs to its `case`.
    Pattern,
    /// A definition, or `main`. With no parameters, its use is a β.
    Definition { is_beta: bool },
    /// A term that is to be evaluated later, or in a process of its own.
    Thunk,
    /// The branches of a `case`, or of a guard's ask.
    Case { site: Site, is_ask: bool },
}

pub struct Outline {
    pub term: Term,
    pub strategy: Strategy,
    pub roles: FxHashMap<Binder, Role>,
    /// The λ of each definition, and then of `main`.
    pub definitions: Vec<Binder>,
    pub has_constraints: bool,
    /// Whether it needs the store of finite domains.
    pub has_domains: bool,
    /// Whether it has a `$!` or a `!`, which are CCFL's only marks.
    pub has_marks: bool,
}

enum OutlineSeed {
    Term(Id),
    Wrapped(Id, Name, Role),
    /// A branch's body.
    Body(Id),
    /// The definitions from this one on, side by side.
    Definitions(usize),
}

impl Outline {
    pub fn new(program: &Term, strategy: Strategy, watch: &Watch) -> Result<Self, Failure> {
        let mut blank = Term::new(program.names());
        let [main, case, thunk] = ["main", "case", "thunk"].map(|text| blank.intern(text));
        let process = |id: Id| OutlineSeed::Wrapped(id, thunk, Role::Thunk);
        // A chain of `&`s is not wrapped at each link, or each closure would hold all the variables of
        // the rest of the chain.
        let conjunct = |id: Id| match program.get(id) {
            Node::Prim(Primitive::Constraint(Constraint::Both | Constraint::Spawn, _), ..) => {
                OutlineSeed::Term(id)
            }
            _ => process(id),
        };
        let delayed = |id: Id| match program.get(id) {
            Node::Var(_) => OutlineSeed::Term(id),
            _ if strategy.is_by_value() || constructed(program, id).is_some() => {
                OutlineSeed::Term(id)
            }
            Node::Const(constant) if constant.is_value() => OutlineSeed::Term(id),
            _ => process(id),
        };
        let mut builder = Builder::new(blank, OutlineSeed::Definitions(0));
        let (mut roles, mut definitions) = (FxHashMap::default(), Vec::new());
        let mut images: Vec<Option<Binder>> = vec![None; program.binder_count()];
        while let Some(seed) = builder.next_seed() {
            watch.tick(|| builder.bytes() + 24 * roles.len())?;
            let id = match seed {
                OutlineSeed::Definitions(at) => {
                    let definition = |body, name, is_beta| {
                        OutlineSeed::Wrapped(body, name, Role::Definition { is_beta })
                    };
                    match program.definitions().get(at) {
                        Some(&(name, body)) => builder.app(
                            definition(body, name, !matches!(program.get(body), Node::Lam(..))),
                            OutlineSeed::Definitions(at + 1),
                            None,
                        ),
                        None => builder.push(definition(program.root(), main, false)),
                    }
                    continue;
                }
                OutlineSeed::Wrapped(id, name, role) => {
                    let x = builder.term.bind(name);
                    roles.insert(x, role);
                    definitions.extend(matches!(role, Role::Definition { .. }).then_some(x));
                    builder.lam(x, OutlineSeed::Term(id));
                    continue;
                }
                OutlineSeed::Term(id) | OutlineSeed::Body(id) => id,
            };
            match program.get(id) {
                Node::Var(x) => builder.leaf(Node::Var(images[x.index()].expect("it is in scope"))),
                Node::Lam(x, t) => {
                    let image = *images[x.index()].insert(builder.term.bind(program.name_of(x)));
                    let (role, body) = match seed {
                        OutlineSeed::Body(_) => (Role::Pattern, OutlineSeed::Body(t)),
                        _ => (Role::Function, OutlineSeed::Term(t)),
                    };
                    roles.insert(image, role);
                    builder.lam(image, body);
                }
                Node::App(t, u, mark) => builder.app(OutlineSeed::Term(t), delayed(u), mark),
                // A `with` needs no rule of its own: it becomes `t[x←a new variable]`.
                Node::Prim(_, fresh, branch)
                    if matches!(program.get(fresh), Node::Const(Constant::Fresh(..)))
                        && let Node::Prim(_, scope, _) = program.get(branch)
                        && let Node::Lam(x, t) = program.get(scope) =>
                {
                    let image = *images[x.index()].insert(builder.term.bind(program.name_of(x)));
                    builder.sub(OutlineSeed::Term(t), image, OutlineSeed::Term(fresh));
                }
                Node::Prim(primitive, t, u) => {
                    let (first, second) = match primitive {
                        Primitive::Case(site) | Primitive::Constraint(Constraint::Ask, site) => {
                            check_branches(program, u)?;
                            let is_ask = primitive != Primitive::Case(site);
                            (
                                OutlineSeed::Term(t),
                                OutlineSeed::Wrapped(u, case, Role::Case { site, is_ask }),
                            )
                        }
                        Primitive::Branch(_) => (OutlineSeed::Body(t), OutlineSeed::Term(u)),
                        Primitive::Constraint(Constraint::Both | Constraint::Spawn, _) => {
                            (conjunct(t), conjunct(u))
                        }
                        Primitive::Constraint(Constraint::Tell, _) => {
                            (OutlineSeed::Term(t), OutlineSeed::Term(u))
                        }
                        _ => (OutlineSeed::Term(t), delayed(u)),
                    };
                    builder.primitive(primitive, first, second);
                }
                leaf => builder.leaf(leaf),
            }
        }
        let has_constraints = program.nodes().any(|(_, node)| {
            matches!(
                node,
                Node::Prim(Primitive::Constraint(..), ..)
                    | Node::Const(Constant::Fresh(..) | Constant::Fail(_))
            )
        });
        let has_domains = program.nodes().any(|(_, node)| {
            matches!(
                node,
                Node::Prim(
                    Primitive::Constraint(Constraint::Request(_) | Constraint::Question(_), _),
                    ..
                )
            )
        });
        let has_marks = program.marks().next().is_some();
        Ok(Outline {
            term: builder.term,
            strategy,
            roles,
            definitions,
            has_constraints,
            has_domains,
            has_marks,
        })
    }
}

/// The constructor and its fields, if the term is a constructor applied to all its fields with no mark.
/// Such a term is built at once, with no call.
pub fn constructed(term: &Term, id: Id) -> Option<(Constant, Vec<Id>)> {
    let (mut head, mut fields) = (id, Vec::new());
    while let Node::App(t, u, None) = term.get(head) {
        fields.push(u);
        head = t;
    }
    fields.reverse();
    let Node::Const(constructor) = term.get(head) else { return None };
    (!fields.is_empty() && fields.len() == constructor.arity()).then_some((constructor, fields))
}

fn check_branches(term: &Term, first: Id) -> Result<(), Diagnostic> {
    let mut branches =
        std::iter::successors(Some(first), |&branch| term.get(branch).children().last());
    match branches.nth(MOST_BRANCHES + 1) {
        Some(_) => Err(Diagnostic::error(format!(
            "on the `membrane` engine, a `case` has at most {MOST_BRANCHES} branches"
        ))),
        None => Ok(()),
    }
}
