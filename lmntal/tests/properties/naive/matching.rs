//! Every way in which a head matches.

use std::collections::BTreeMap;

use crate::process::Process;
use crate::rule::{Item, Rule, Test};

/// A part of a process that a context stands for.
#[derive(Clone, Debug, Default)]
pub struct Part {
    pub atoms: Vec<usize>,
    pub cells: Vec<usize>,
    pub links: Vec<usize>,
    pub bundle: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub struct Found {
    pub atoms: Vec<usize>,
    pub cells: Vec<usize>,
    /// For each link of the head, the ports of atoms that have it.
    ports: BTreeMap<usize, Vec<(usize, usize)>>,
    /// The head's contexts, each with the cell that it is in.
    written: Vec<(Item, usize)>,
    exact: Vec<usize>,
    /// For each free link of the head, the link of the process.
    pub free: BTreeMap<usize, usize>,
    pub bundles: BTreeMap<usize, Vec<usize>>,
    pub contexts: BTreeMap<usize, Part>,
    pub data: BTreeMap<usize, Part>,
    pub numbers: BTreeMap<usize, i64>,
    pub rules: BTreeMap<usize, usize>,
    pub uniq: Option<String>,
}

pub fn matches(process: &Process, home: usize, rule: &Rule, rules: &[Rule]) -> Vec<Found> {
    let assigned = assign(process, home, &rule.head, Found::default(), rules);
    let typed =
        assigned.into_iter().filter_map(|found| guard(process, &rule.guard, data(process, found)?));
    typed.flat_map(|found| links(process, home, found)).collect()
}

fn assign(
    process: &Process,
    cell: usize,
    items: &[Item],
    mut found: Found,
    rules: &[Rule],
) -> Vec<Found> {
    let Some((item, rest)) = items.split_first() else { return vec![found] };
    let mut ways = Vec::new();
    match item {
        Item::Atom(name, links) => {
            for (a, atom) in process.atoms.iter().enumerate() {
                if (&atom.name, atom.cell, atom.links.len()) == (name, cell, links.len())
                    && !found.atoms.contains(&a)
                {
                    let mut found = found.clone();
                    found.atoms.push(a);
                    links.iter().enumerate().for_each(|(port, &link)| {
                        found.ports.entry(link).or_default().push((a, port))
                    });
                    if found.ports.values().all(|ends| {
                        ends.len() == 1 || process.partner(ends[0].0, ends[0].1) == ends[1]
                    }) {
                        ways.push(found);
                    }
                }
            }
        }
        Item::Cell { name, is_stable, items } => {
            for (c, inner) in process.cells.iter().enumerate().skip(1) {
                let fits = (&*inner.name, inner.parent) == (*name, cell)
                    && !found.cells.contains(&c)
                    && (inner.rules.is_empty()
                        || items.iter().any(|item| matches!(item, Item::Rules(_))))
                    && (!is_stable || super::is_stable(process, c, rules));
                if fits {
                    let mut found = found.clone();
                    found.cells.push(c);
                    found.exact.extend(
                        (!items.iter().any(|item| matches!(item, Item::Context { .. })))
                            .then_some(c),
                    );
                    ways.extend(assign(process, c, items, found, rules));
                }
            }
        }
        Item::Rules(name) => {
            found.rules.insert(*name, cell);
            ways.push(found);
        }
        _ => {
            found.written.push((item.clone(), cell));
            ways.push(found);
        }
    }
    ways.into_iter().flat_map(|found| assign(process, cell, rest, found, rules)).collect()
}

/// Finds the ground graph of each typed context.
fn data(process: &Process, mut found: Found) -> Option<Found> {
    for (item, cell) in found.written.clone() {
        let Item::Datum(name, link) = item else { continue };
        let owner = found.ports.remove(&link)?[0];
        let (mut atoms, mut pending) = (Vec::new(), vec![owner]);
        while let Some((atom, port)) = pending.pop() {
            let next = process.partner(atom, port);
            if next != owner && !atoms.contains(&next.0) {
                if found.atoms.contains(&next.0) || process.atoms[next.0].cell != cell {
                    return None;
                }
                atoms.push(next.0);
                pending.extend((0..process.atoms[next.0].links.len()).map(|port| (next.0, port)));
            }
        }
        found.atoms.extend(&atoms);
        found.data.insert(
            name,
            Part { atoms, links: vec![process.atoms[owner.0].links[owner.1]], ..Part::default() },
        );
    }
    Some(found)
}

fn guard(process: &Process, tests: &[Test], mut found: Found) -> Option<Found> {
    let text = |part: &Part| {
        let mut names = part.links.clone();
        let mut number = |link: &usize| {
            names.extend((!names.contains(link)).then_some(link));
            names.iter().position(|name| name == link)
        };
        let atoms = part.atoms.iter().map(|&atom| &process.atoms[atom]);
        atoms
            .map(|atom| {
                format!("{}{:?}", atom.name, atom.links.iter().map(&mut number).collect::<Vec<_>>())
            })
            .collect::<String>()
    };
    for test in tests {
        let unary = |name| {
            Some(&process.atoms[found.data[name].atoms[0]]).filter(|atom| atom.links.len() == 1)
        };
        let int = |name| unary(name)?.name.parse::<i64>().ok();
        match test {
            Test::Int(a) => int(a).map(drop)?,
            Test::Unary(a) => unary(a).map(drop)?,
            Test::Ground(_) => {}
            Test::Less(a, b) => (int(a)? < int(b)?).then_some(())?,
            Test::Equal(a, b) => (text(&found.data[a]) == text(&found.data[b])).then_some(())?,
            Test::Differ(a, b) => (text(&found.data[a]) != text(&found.data[b])).then_some(())?,
            Test::Uniq(a) => found.uniq = Some(text(&found.data[a])),
            Test::Even(a) => {
                let end = unary(a).filter(|atom| atom.is_end())?;
                process.count(&end.name).is_multiple_of(2).then_some(())?
            }
            Test::Lacks(context, name, arity) => {
                let is_it =
                    |item: &Item| matches!(item, Item::Context { name, .. } if name == context);
                let &(_, cell) = found.written.iter().find(|(item, _)| is_it(item)).unwrap();
                let mut left =
                    rest(process, cell, &found).atoms.into_iter().map(|a| &process.atoms[a]);
                left.all(|it| (&*it.name, it.links.len(), it.cell) != (name, *arity, cell))
                    .then_some(())?
            }
            Test::Next(a, b) => drop(found.numbers.insert(*a, (int(b)? + 1) % 3)),
        }
    }
    Some(found)
}

/// What the match leaves of a cell.
fn rest(process: &Process, cell: usize, found: &Found) -> Part {
    let is_left =
        |c: &usize| *c != 0 && process.cells[*c].parent == cell && !found.cells.contains(c);
    let outermost: Vec<usize> = (0..process.cells.len()).filter(is_left).collect();
    let cells: Vec<usize> = (0..process.cells.len())
        .filter(|&c| outermost.iter().any(|&outer| process.is_within(c, outer)))
        .collect();
    let is_in = |a: &usize| {
        (process.atoms[*a].cell == cell || cells.contains(&process.atoms[*a].cell))
            && !found.atoms.contains(a)
    };
    let atoms: Vec<usize> = (0..process.atoms.len()).filter(is_in).collect();
    let all: Vec<usize> =
        atoms.iter().flat_map(|&atom| process.atoms[atom].links.clone()).collect();
    let bundle = all
        .iter()
        .copied()
        .filter(|link| all.iter().filter(|other| *other == link).count() == 1)
        .collect();
    Part { atoms, cells, links: Vec::new(), bundle }
}

fn links(process: &Process, home: usize, found: Found) -> Vec<Found> {
    if found
        .exact
        .iter()
        .map(|&cell| rest(process, cell, &found))
        .any(|part| part.atoms.len() + part.cells.len() > 0)
    {
        return Vec::new();
    }
    let member_of = |outer: usize, cell: usize| {
        (1..process.cells.len())
            .find(|&c| process.cells[c].parent == outer && process.is_within(cell, c))
    };
    // For each link of the head that is still loose, the link of the process and the cell that has it.
    let loose: BTreeMap<usize, (usize, usize)> =
        (found.ports.iter().filter(|(_, ends)| ends.len() == 1))
            .map(|(&name, ends)| {
                (name, (process.atoms[ends[0].0].links[ends[0].1], process.atoms[ends[0].0].cell))
            })
            .collect();
    let mut ways = vec![(found.clone(), loose)];
    for (item, cell) in &found.written {
        let Item::Context { name, links, bundle } = item else { continue };
        let mut parts: Vec<_> = ways
            .into_iter()
            .map(|(found, loose)| (rest(process, *cell, &found), found, loose))
            .collect();
        for link in links {
            let mut next = Vec::new();
            for (part, found, mut loose) in parts {
                let given = loose.remove(link).map(|(link, _)| link);
                let mut take = |link_there: usize, passes: bool| {
                    let (mut part, mut loose) = (part.clone(), loose.clone());
                    part.links.push(link_there);
                    part.bundle.retain(|&other| other != link_there);
                    part.bundle.extend(passes.then_some(link_there));
                    loose.extend(given.is_none().then_some((*link, (link_there, *cell))));
                    next.push((part, found.clone(), loose));
                };
                let own = rest(process, *cell, &found).bundle;
                let anchors: Vec<usize> = links
                    .iter()
                    .filter_map(|l| found.ports.get(l))
                    .map(|ends| process.atoms[ends[0].0].links[ends[0].1])
                    .collect();
                match (given, found.ports.get(link).map(|ends| ends[0])) {
                    (Some(there), Some((atom, port))) if !own.contains(&there) => {
                        let [near, far] = [atom, process.partner(atom, port).0]
                            .map(|atom| process.atoms[atom].cell);
                        if anchors.iter().filter(|&&anchor| anchor == there).count() == 2 {
                            if near == *cell
                                || far == *cell
                                || member_of(*cell, near) != member_of(*cell, far)
                            {
                                take(there, false);
                            }
                        } else if process.is_within(near, *cell) && !process.is_within(far, *cell) {
                            take(there, true);
                        }
                    }
                    (Some(there), Some(_)) => take(there, false),
                    _ => {
                        let choices = part
                            .bundle
                            .iter()
                            .filter(|there| own.contains(there) && !anchors.contains(there));
                        choices
                            .filter(|&&there| given.is_none_or(|given| given == there))
                            .for_each(|&there| take(there, false));
                    }
                }
            }
            parts = next;
        }
        parts.retain(|(part, ..)| bundle.is_some() || part.bundle.is_empty());
        ways = (parts.into_iter())
            .map(|(part, mut found, loose)| {
                found.bundles.extend(bundle.map(|name| (name, part.bundle.clone())));
                found.contexts.insert(*name, part);
                (found, loose)
            })
            .collect();
    }
    let leaves = |&(link, cell): &(usize, usize)| {
        member_of(home, cell).is_none_or(|outermost| {
            let inside =
                process.atoms.iter().filter(|atom| process.is_within(atom.cell, outermost));
            inside.flat_map(|atom| &atom.links).filter(|&&other| other == link).count() == 1
        })
    };
    ways.retain(|(_, loose)| loose.values().all(leaves));
    ways.into_iter()
        .map(|(found, loose)| Found {
            free: loose.into_iter().map(|(name, (link, _))| (name, link)).collect(),
            ..found
        })
        .collect()
}
