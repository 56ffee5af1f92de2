//! A match replaced by a body: all is joined by connectors, which are then absorbed.

use std::collections::BTreeMap;

use super::matching::{Found, Part};
use crate::process::{Atom, Cell, Process, RuleSet};
use crate::rule::{Item, Rule, Test};

/// The links of the body's own names start here, and those of its bundles and copies further on.
const BODY: usize = 1 << 20;

struct Builder<'a> {
    old: &'a Process,
    found: &'a Found,
    rules: &'a [Rule],
    new: Process,
    connectors: Vec<[usize; 2]>,
    copies: usize,
    /// The body's own atoms `><`.
    fusions: Vec<usize>,
}

pub fn replace(
    old: &Process,
    home: usize,
    found: &Found,
    body: &[Item],
    rules: &[Rule],
) -> Process {
    let new = Process { atoms: Vec::new(), cells: Vec::new(), rewrites: old.rewrites + 1 };
    let mut builder =
        Builder { old, found, rules, new, connectors: Vec::new(), copies: 0, fusions: Vec::new() };
    let is_left = |cell: usize| !found.cells.iter().any(|&matched| old.is_within(cell, matched));
    let cells: Vec<usize> = (0..old.cells.len()).filter(|&cell| is_left(cell)).collect();
    let atoms = (0..old.atoms.len())
        .filter(|atom| is_left(old.atoms[*atom].cell) && !found.atoms.contains(atom))
        .collect();
    let home = cells.iter().position(|&cell| cell == home).unwrap();
    builder.copy(&Part { atoms, cells, ..Part::default() }, 0, 0);
    builder.connectors.extend(found.free.iter().map(|(name, &link)| [BODY + name, link]));
    for (&name, links) in &found.bundles {
        builder
            .connectors
            .extend(links.iter().enumerate().map(|(at, &link)| [in_bundle(name, at), link]));
    }
    builder.build(body, home);

    let Builder { mut new, mut connectors, fusions, .. } = builder;
    while let Some([a, b]) = connectors.pop() {
        let ends = new
            .atoms
            .iter_mut()
            .flat_map(|atom| &mut atom.links)
            .chain(connectors.iter_mut().flatten());
        ends.filter(|link| **link == a).for_each(|link| *link = b);
    }
    fusions.into_iter().for_each(|atom| fuse(&mut new, atom));
    new.atoms.retain(|atom| !atom.name.is_empty());
    let mut names = BTreeMap::new();
    for link in new.atoms.iter_mut().flat_map(|atom| &mut atom.links) {
        let fresh = names.len();
        *link = *names.entry(*link).or_insert(fresh);
    }
    new
}

/// The atoms that go are left with no name. The hyperlink with more ends keeps its identity.
fn fuse(process: &mut Process, atom: usize) {
    let ends = [0, 1].map(|port| process.partner(atom, port).0);
    if ends.iter().all(|&end| {
        process.atoms[end].is_end() && process.atoms[end].cell == process.atoms[atom].cell
    }) {
        let [mut kept, mut gone, _] =
            [ends[0], ends[1], atom].map(|it| std::mem::take(&mut process.atoms[it].name));
        if process.count(&kept) < process.count(&gone) {
            std::mem::swap(&mut kept, &mut gone);
        }
        process
            .atoms
            .iter_mut()
            .filter(|it| it.name == gone)
            .for_each(|it| it.name.clone_from(&kept));
    }
}

fn in_bundle(name: usize, at: usize) -> usize {
    2 * BODY + 1000 * name + at
}

impl Builder<'_> {
    fn copy(&mut self, part: &Part, cell: usize, shift: usize) {
        let first = self.new.cells.len();
        let place =
            |old: usize| part.cells.iter().position(|&c| c == old).map_or(cell, |at| first + at);
        for old in part.cells.iter().map(|&c| &self.old.cells[c]) {
            self.new.cells.push(Cell { parent: place(old.parent), ..old.clone() });
        }
        for old in part.atoms.iter().map(|&a| &self.old.atoms[a]) {
            let links = old.links.iter().map(|link| link + shift).collect();
            self.new.atoms.push(Atom { name: old.name.clone(), cell: place(old.cell), links });
        }
    }

    fn instantiate(&mut self, part: &Part, cell: usize, links: &[usize], bundle: Option<usize>) {
        self.copies += 1;
        let shift = (2 + self.copies) * BODY;
        self.copy(part, cell, shift);
        self.connectors
            .extend(part.links.iter().zip(links).map(|(old, name)| [old + shift, BODY + name]));
        self.connectors.extend(
            part.bundle
                .iter()
                .enumerate()
                .map(|(at, old)| [old + shift, in_bundle(bundle.unwrap(), at)]),
        );
    }

    fn add_rules(&mut self, cell: usize, set: RuleSet) {
        let has_uniq = set
            .0
            .iter()
            .any(|&rule| self.rules[rule].guard.iter().any(|test| matches!(test, Test::Uniq(_))));
        if !set.0.is_empty() && (has_uniq || !self.new.cells[cell].rules.contains(&set)) {
            self.new.cells[cell].rules.push(set);
        }
    }

    fn build(&mut self, items: &[Item], cell: usize) {
        let found = self.found;
        let mut written = RuleSet::default();
        for item in items {
            match item {
                Item::Atom(name, links) => {
                    self.fusions.extend((name == "'><'").then_some(self.new.atoms.len()));
                    // A hyperlink of a body is a fresh one at each rewrite.
                    let name = match name.starts_with('!') {
                        true => format!("{name}_{}", self.new.rewrites),
                        false => name.clone(),
                    };
                    let links = links.iter().map(|l| BODY + l).collect();
                    self.new.atoms.push(Atom { name, cell, links });
                }
                Item::Connector(a, b) => self.connectors.push([BODY + a, BODY + b]),
                Item::Cell { name, items, .. } => {
                    self.new.cells.push(Cell {
                        name: (*name).into(),
                        parent: cell,
                        rules: Vec::new(),
                    });
                    self.build(items, self.new.cells.len() - 1);
                }
                Item::Context { name, links, bundle } => {
                    self.instantiate(&found.contexts[name], cell, links, *bundle)
                }
                Item::Datum(name, link) => match found.numbers.get(name) {
                    Some(number) => self.new.atoms.push(Atom {
                        name: number.to_string(),
                        cell,
                        links: vec![BODY + link],
                    }),
                    None => self.instantiate(&found.data[name], cell, &[*link], None),
                },
                Item::Rules(name) => self.old.cells[found.rules[name]]
                    .rules
                    .iter()
                    .for_each(|set| self.add_rules(cell, set.clone())),
                Item::Rule(number) => written.0.push(*number),
                Item::Aggregate(name, bundles) => {
                    for at in 0..found.bundles[&bundles[0]].len() {
                        let links = bundles.iter().map(|&bundle| in_bundle(bundle, at)).collect();
                        self.new.atoms.push(Atom { name: (*name).into(), cell, links });
                    }
                }
            }
        }
        self.add_rules(cell, written);
    }
}
