//! Reading the final process: its result, or its fault, or what waits in it.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{
    Builder, Constant, Fault, Float, Id, Impasse, Name, Node, Primitive, Site, Term,
};
use gmachine_lmntal::{self as lmntal, Atom, Cell};
use gmachine_solver::Variable;
use rustc_hash::FxHashMap;

use super::desk::{Desk, element};
use super::outline::{Outline, Role};
use crate::lifting::Lifted;
use crate::membrane::common::{called, neighbour};

/// Why a run that can move no more has no result, or `None` if it has one.
pub fn impasse(
    outline: &Outline,
    lifted: &Lifted,
    process: Cell<'_>,
    desk: &Desk,
) -> Option<Impasse> {
    // A guard that has lost may leave a fault behind. That does not count once `main` has its value.
    let is_done = answer(process).is_some();
    let Some(fault) =
        called(process, "stopped").chain(called(process, "fault").filter(|_| !is_done)).next()
    else {
        return (!is_done).then(|| Impasse::Suspended(waiting(outline, lifted, process, desk)));
    };
    let (cause, site) = (neighbour(fault, 0), Site(number(neighbour(fault, 1)) as u32));
    let fault = match cause.symbol() {
        Some("failed") => return Some(Impasse::Failed(site)),
        Some("zero") => Fault::DivisionByZero,
        Some("overflow") => Fault::Overflow,
        Some("function") => Fault::Function,
        Some("too_large") => Fault::TooLarge,
        Some("unbounded") => Fault::Unbounded(named(&neighbour(cause, 0).name(), &outline.term)),
        _ => Fault::NoBranch(split(neighbour(cause, 0), &outline.term).0),
    };
    Some(Impasse::Fault(fault, site))
}

/// Each operator, `case` and application that has an unbound variable where it needs a value.
fn waiting(
    outline: &Outline,
    lifted: &Lifted,
    process: Cell<'_>,
    desk: &Desk,
) -> Vec<(Site, Name)> {
    let mut names = names_in_main(process);
    let waits = |variable: Atom<'_>| {
        let user = Some(neighbour(variable, 1)).filter(|user| user.symbol() != Some("known"));
        let user = user.unwrap_or_else(|| neighbour(neighbour(variable, 1), 1));
        match user.symbol()? {
            "op" => Some(Site(number(neighbour(user, 1)) as u32)),
            "both" => Some(Site(number(neighbour(user, 0)) as u32)),
            "app" => Some(Site::APPLICATION),
            name => match outline.roles[&lifted.named(name)?.binder] {
                Role::Case { site, .. } => Some(site),
                _ => None,
            },
        }
    };
    let values = called(process, "var").filter_map(|variable| Some((waits(variable)?, variable)));
    // By value, a function is fetched straight from its cell.
    let functions = called(process, "fetch")
        .filter(|&fetch| called(neighbour(fetch, 0).cell(), "unbound").next().is_some())
        .map(|fetch| (Site::APPLICATION, fetch));
    let report = |(site, user)| {
        let cell = neighbour(user, 0).cell();
        let name = names.entry(cell).or_insert_with(|| {
            store_variable(cell)
                .and_then(|it| desk.name(it).cloned())
                .unwrap_or_else(|| content(cell).name())
        });
        (site, named(name, &outline.term))
    };
    values.chain(functions).map(report).collect()
}

enum CellSeed<'a> {
    Cell(Cell<'a>),
    /// The term for this cell has just been built, and is to be remembered for the cell's other users.
    Read(Cell<'a>),
    Spine(Constant, Vec<Cell<'a>>),
}

/// The value of `main`, with the variables of its `with` as the term's definitions. A variable that
/// is still open is defined by its domain, which is a free variable with a name such as `in 1..9`.
pub fn result(
    outline: &Outline,
    process: Cell<'_>,
    desk: &Desk,
    watch: &Watch,
) -> Result<Term, Stop> {
    let (bindings, names) = (bindings(process), names_in_main(process));
    let root = answer(process).expect("the run has no impasse");
    let mut builder = Builder::new(Term::new(outline.term.names()), CellSeed::Cell(root));
    bindings.iter().rev().for_each(|&(_, cell)| builder.push(CellSeed::Cell(cell)));
    // Variables with no name in `main` become `_1`, `_2`, … as they are met. The result is printed
    // before the bindings, so it is read first too.
    builder.push(CellSeed::Cell(root));
    let (mut read, mut others) = (FxHashMap::<Cell<'_>, Id>::default(), 0);
    let (mut domains, mut open) = (FxHashMap::default(), Vec::new());
    while let Some(seed) = builder.next_seed() {
        watch.tick(|| builder.bytes() + 40 * read.len())?;
        match seed {
            CellSeed::Cell(cell) if read.contains_key(&cell) => builder.share(read[&cell]),
            CellSeed::Cell(cell) => {
                builder.push(CellSeed::Read(cell));
                if called(cell, "unbound").next().is_none() {
                    let (head, fields) = split(content(cell), &outline.term);
                    builder.push(CellSeed::Spine(head, fields));
                    continue;
                }
                others += usize::from(!names.contains_key(&cell));
                let name =
                    builder.term.intern(names.get(&cell).map_or(&format!("_{others}"), text));
                if let Some(domain) = store_variable(cell).and_then(|it| desk.domain(it)) {
                    domains.insert(name, builder.term.intern(&format!("in {domain}")));
                    open.extend((!names.contains_key(&cell)).then_some(name));
                }
                builder.leaf(Node::Free(name));
            }
            CellSeed::Read(cell) => _ = read.insert(cell, builder.last()),
            CellSeed::Spine(head, mut fields) => match fields.pop() {
                Some(last) => builder.primitive(
                    Primitive::Part,
                    CellSeed::Spine(head, fields),
                    CellSeed::Cell(last),
                ),
                None => builder.leaf(Node::Const(head)),
            },
        }
    }
    let mut term = builder.term;
    let shown: Vec<_> = bindings
        .iter()
        .map(|(name, cell)| (term.intern(text(name)), read.get(cell).copied()))
        .collect();
    for (name, value) in shown.into_iter().chain(open.into_iter().map(|name| (name, None))) {
        let domain = domains.get(&name).map(|&domain| term.push(Node::Free(domain)));
        term.add_definition(name, domain.or(value).expect("it has been read"));
    }
    term.push(term.get(read[&root]));
    Ok(term)
}

fn answer(process: Cell<'_>) -> Option<Cell<'_>> {
    let done = neighbour(called(process, "result").next()?, 0);
    (done.symbol() == Some("done")).then(|| neighbour(done, 0).cell())
}

fn bindings(process: Cell<'_>) -> Vec<(lmntal::Name, Cell<'_>)> {
    let mut bindings: Vec<Atom<'_>> = called(process, "binding").collect();
    bindings.sort_by_key(|&binding| number(neighbour(binding, 0)));
    bindings.into_iter().map(|it| (neighbour(it, 1).name(), neighbour(it, 2).cell())).collect()
}

/// Of variables that were unified, the first gives the name.
fn names_in_main(process: Cell<'_>) -> FxHashMap<Cell<'_>, lmntal::Name> {
    bindings(process).into_iter().rev().map(|(name, cell)| (cell, name)).collect()
}

/// The rules keep the name of a variable as a string.
fn text(name: &lmntal::Name) -> &str {
    if let lmntal::Name::String(text) = name { text } else { "" }
}

fn named(name: &lmntal::Name, program: &Term) -> Name {
    program.names().find(text(name)).unwrap_or(Name::ANONYMOUS)
}

/// The variable of the store that the cell of an unbound variable stands for, if any.
fn store_variable(cell: Cell<'_>) -> Option<Variable> {
    element(&content(cell).name())?.ok()
}

/// A heap cell's value, or its variable's name.
fn content(cell: Cell<'_>) -> Atom<'_> {
    let holder = cell.atoms().find(|atom| matches!(atom.symbol(), Some("complete" | "unbound")));
    neighbour(holder.expect("the cell has been evaluated"), 0)
}

/// A value's constructor or constant, and the cells of its fields.
fn split<'a>(value: Atom<'a>, program: &Term) -> (Constant, Vec<Cell<'a>>) {
    let lists = std::iter::successors(
        (value.symbol() == Some("data")).then(|| neighbour(value, 1)),
        |&list| (list.arity() == 3).then(|| neighbour(list, 1)),
    );
    let fields: Vec<Cell<'a>> =
        lists.filter(|list| list.arity() == 3).map(|list| neighbour(list, 0).cell()).collect();
    let key = neighbour(value, 0);
    let head = match (key.name(), key.symbol()) {
        _ if value.symbol() == Some("fun") => Constant::Function,
        (lmntal::Name::Float(number), _) => {
            Constant::Float(Float::new(number).expect("it was checked"))
        }
        (_, None) => Constant::Int(number(key) as i32),
        (_, Some(truth @ ("True" | "False"))) => Constant::Bool(truth == "True"),
        (_, Some(name)) => Constant::Constructor(
            program.names().find(name).expect("it is the program's"),
            fields.len() as u32,
        ),
    };
    (head, fields)
}

fn number(atom: Atom<'_>) -> i64 {
    atom.name().as_int().expect("the rules put a number there")
}
