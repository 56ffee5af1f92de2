//! A process as the paper writes it: atoms whose links are names that occur twice.

use std::collections::{BTreeSet, HashMap};
use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

#[derive(Clone, Debug)]
pub struct Atom {
    pub name: String,
    pub cell: usize,
    pub links: Vec<usize>,
}

/// Rules that were written together, and what those with `uniq` have fired on.
pub type RuleSet = (Vec<usize>, BTreeSet<(usize, String)>);

#[derive(Clone, Debug, Default)]
pub struct Cell {
    pub name: String,
    pub parent: usize,
    pub rules: Vec<RuleSet>,
}

/// Cell 0 is the whole.
#[derive(Clone, Debug)]
pub struct Process {
    pub atoms: Vec<Atom>,
    pub cells: Vec<Cell>,
    pub rewrites: usize,
}

impl Atom {
    pub fn is_end(&self) -> bool {
        self.name.starts_with('!')
    }
}

/// Colours are added up, so the hash must be far from linear.
fn hash(thing: impl std::hash::Hash) -> u64 {
    let mixed = FxBuildHasher.hash_one(thing);
    let mixed = (mixed ^ mixed >> 31).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    mixed ^ mixed >> 29
}

impl Process {
    pub fn seen(whole: gmachine_lmntal::Cell<'_>) -> Process {
        let mut process = Process { atoms: Vec::new(), cells: Vec::new(), rewrites: 0 };
        let (mut pending, mut names) = (vec![(whole, 0)], HashMap::new());
        while let Some((seen, parent)) = pending.pop() {
            let cell = process.cells.len();
            process.cells.push(Cell {
                name: seen.name().unwrap_or("").into(),
                parent,
                rules: Vec::new(),
            });
            pending.extend(seen.cells().map(|inner| (inner, cell)));
            for atom in seen.atoms() {
                let links = (0..atom.arity()).map(|port| {
                    let fresh = names.len();
                    let name = *names.entry((atom, port)).or_insert(fresh);
                    names.insert(atom.link(port).unwrap(), name);
                    name
                });
                process.atoms.push(Atom {
                    name: atom.name().to_string(),
                    cell,
                    links: links.collect(),
                });
            }
        }
        process
    }

    /// The other end of the link at a port.
    pub fn partner(&self, atom: usize, port: usize) -> (usize, usize) {
        let link = self.atoms[atom].links[port];
        let mut ends = self
            .atoms
            .iter()
            .enumerate()
            .flat_map(|(a, atom)| atom.links.iter().enumerate().map(move |(p, &l)| (a, p, l)));
        ends.find(|&(a, p, l)| l == link && (a, p) != (atom, port)).map(|(a, p, _)| (a, p)).unwrap()
    }

    pub fn count(&self, name: &str) -> usize {
        self.atoms.iter().filter(|atom| atom.name == name).count()
    }

    /// Sets of rules count too, since a rewrite may double those that have `uniq`.
    pub fn size(&self) -> usize {
        self.atoms.len() + self.cells.iter().map(|cell| 1 + cell.rules.len()).sum::<usize>()
    }

    /// Whether a `uniq` history names a hyperlink. Two such processes may differ and have one shape.
    pub fn remembers_hyperlinks(&self) -> bool {
        let sets = self.cells.iter().flat_map(|cell| &cell.rules);
        sets.flat_map(|set| &set.1).any(|(_, key)| key.contains('!'))
    }

    pub fn is_within(&self, mut cell: usize, outer: usize) -> bool {
        while cell != outer && cell != 0 {
            cell = self.cells[cell].parent;
        }
        cell == outer
    }

    /// A number that congruent processes share: each node's colour is refined by its neighbours'.
    pub fn shape(&self, with_rules: bool) -> u64 {
        let mut ends: HashMap<usize, Vec<(usize, usize)>> = HashMap::new();
        for (a, atom) in self.atoms.iter().enumerate() {
            atom.links
                .iter()
                .enumerate()
                .for_each(|(port, &link)| ends.entry(link).or_default().push((a, port)));
        }
        // Refining alone cannot tell one ring of like atoms from two smaller ones.
        let mut parts: Vec<usize> = (0..self.atoms.len()).collect();
        for pair in ends.values() {
            let (old, new) = (parts[pair[0].0], parts[pair[1].0]);
            parts.iter_mut().filter(|part| **part == old).for_each(|part| *part = new);
        }
        let size = |part: &usize| parts.iter().filter(|&other| other == part).count();
        let mut atoms: Vec<u64> = self
            .atoms
            .iter()
            .zip(&parts)
            .map(|(atom, part)| hash((if atom.is_end() { "!" } else { &atom.name }, size(part))))
            .collect();
        let mut cells: Vec<u64> = self
            .cells
            .iter()
            .map(|cell| {
                let mut rules: Vec<_> = cell.rules.iter().filter(|_| with_rules).collect();
                rules.sort();
                hash((&cell.name, rules))
            })
            .collect();
        cells[0] = hash(cells[0]);
        for _ in 0..8 {
            let mut next: Vec<u64> = self
                .cells
                .iter()
                .zip(&cells)
                .map(|(cell, own)| hash((own, cells[cell.parent])))
                .collect();
            let members = self.atoms.iter().map(|atom| atom.cell).zip(&atoms);
            for (cell, colour) in
                members.chain(self.cells.iter().map(|cell| cell.parent).zip(&cells).skip(1))
            {
                next[cell] = next[cell].wrapping_add(hash(colour));
            }
            let refine = |(a, atom): (usize, &Atom)| {
                let other = |(port, link): (usize, &usize)| {
                    *ends[link].iter().find(|&&end| end != (a, port)).unwrap()
                };
                let neighbours: Vec<_> = atom
                    .links
                    .iter()
                    .enumerate()
                    .map(other)
                    .map(|(b, port)| (atoms[b], port, a == b, self.atoms[b].cell == atom.cell))
                    .collect();
                let fellows = self
                    .atoms
                    .iter()
                    .zip(&atoms)
                    .take_while(|_| atom.is_end())
                    .filter(|(it, _)| it.name == atom.name);
                let hyperlink =
                    fellows.fold(0, |sum: u64, (_, colour)| sum.wrapping_add(hash(colour)));
                hash((atoms[a], cells[atom.cell], neighbours, hyperlink))
            };
            (atoms, cells) = (self.atoms.iter().enumerate().map(refine).collect(), next);
        }
        atoms.iter().chain(&cells).fold(0, |sum, colour| sum.wrapping_add(hash(colour)))
    }
}
