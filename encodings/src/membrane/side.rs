//! One side of a rule while it is written.
//!
//! An LMNtal link has exactly two ends, so each occurrence of a variable needs a link of its own.
//! [`Side::share`] counts the occurrences and writes the `share` or `drop` atoms that make so many
//! links. [`Side::user`] then hands them out one by one.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Id, Node, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::lifting::{Lambda, Lifted, word};

pub struct Side<'a> {
    pub term: &'a Term,
    lifted: &'a Lifted,
    watch: Watch,
    /// The atoms and cells so far.
    parts: Vec<String>,
    bytes: usize,
    names: FxHashSet<String>,
    /// For each stem, the last number that was put after it.
    numbers: FxHashMap<String, usize>,
    /// For each variable, the links that are still to be used, the next last.
    users: FxHashMap<Binder, Vec<String>>,
}

impl<'a> Side<'a> {
    /// The link `R`, for the result, is taken from the start.
    pub fn new(term: &'a Term, lifted: &'a Lifted, watch: Watch) -> Self {
        let names = FxHashSet::from_iter(["R".to_owned()]);
        let (parts, numbers, users) = Default::default();
        Side { term, lifted, watch, parts, bytes: 0, names, numbers, users }
    }

    /// A link that the rule does not have yet.
    pub fn link(&mut self, stem: &str) -> String {
        let mut name = stem.to_owned();
        while !self.names.insert(name.clone()) {
            let number = self.numbers.entry(stem.to_owned()).or_default();
            *number += 1;
            name = format!("{stem}{number}");
        }
        name
    }

    /// A link for each of these variables, named after it.
    pub fn links(&mut self, variables: &[Binder]) -> Vec<String> {
        let link = |&x: &Binder| {
            let mut stem = word(self.term, x);
            stem[..1].make_ascii_uppercase();
            self.link(&stem)
        };
        variables.iter().map(link).collect()
    }

    pub fn add(&mut self, part: String) -> Result<(), Stop> {
        // A part is mostly the names of links, which take room again in `names`.
        self.bytes += 4 * part.len() + 64;
        self.parts.push(part);
        self.watch.tick(|| self.bytes)
    }

    pub fn take_parts(&mut self) -> Vec<String> {
        std::mem::take(&mut self.parts)
    }

    /// Turns each variable's one link into one for each of its occurrences in `body`.
    pub fn share(
        &mut self,
        variables: &[Binder],
        links: Vec<String>,
        body: Id,
    ) -> Result<(), Stop> {
        let (mut counts, mut pending) = (FxHashMap::<Binder, usize>::default(), vec![body]);
        while let Some(node) = pending.pop() {
            let node = self.term.get(node);
            let used = match &node {
                Node::Var(x) => std::slice::from_ref(x),
                Node::Lam(x, _) => &self.lifted.lambda(*x).free,
                other => {
                    pending.extend(other.children());
                    &[]
                }
            };
            used.iter().for_each(|&x| *counts.entry(x).or_default() += 1);
        }
        for (&x, stem) in variables.iter().zip(links) {
            let (mut rest, mut users) = (stem.clone(), Vec::new());
            let Some(&count) = counts.get(&x) else {
                self.add(format!("drop({stem})"))?;
                continue;
            };
            for _ in 1..count {
                let (user, others) = (self.link(&stem), self.link(&stem));
                self.add(format!("share({rest}, {user}, {others})"))?;
                users.push(user);
                rest = others;
            }
            users.push(rest);
            users.reverse();
            self.users.insert(x, users);
        }
        Ok(())
    }

    /// The link for the next occurrence of a variable.
    pub fn user(&mut self, x: Binder) -> String {
        self.users.get_mut(&x).and_then(Vec::pop).expect("its occurrences were counted")
    }

    /// The closure of the λ that binds `x`, as a term.
    pub fn closure(&mut self, x: Binder) -> String {
        closure(self.lifted.lambda(x), &self.closure_parts(x).1)
    }

    /// The name and the links of the closure of the λ that binds `x`.
    pub fn closure_parts(&mut self, x: Binder) -> (&'a str, Vec<String>) {
        let lambda = self.lifted.lambda(x);
        (&lambda.name, lambda.free.iter().map(|&free| self.user(free)).collect())
    }

    /// Puts the closure of the λ that binds `x` in a new heap cell, whose one user is `user`.
    pub fn store(&mut self, x: Binder, user: &str) -> Result<(), Stop> {
        let (value, closure) = (self.link("V"), self.closure(x));
        self.add(format!("heap{{ +{user}, value({value}) }}, {value} = {closure}"))
    }
}

pub fn closure(lambda: &Lambda, links: &[String]) -> String {
    match links {
        [] => lambda.name.clone(),
        _ => format!("{}({})", lambda.name, links.join(", ")),
    }
}
