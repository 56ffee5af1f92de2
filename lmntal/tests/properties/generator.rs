//! Random programs over so few functors that their rules often match.

use fastrand::Rng;

use crate::rule::{Item, Rule, Test};

const ATOMS: [(&str, usize); 9] =
    [("a", 0), ("e", 0), ("b", 1), ("b", 1), ("f", 1), ("c", 2), ("c", 2), ("d", 3), ("1", 1)];

struct Generator {
    dice: Rng,
    names: usize,
    rules: Vec<Rule>,
    has_hyperlinks: bool,
}

/// Items that are to be put in cells, by the number of the cell. Cell 0 is the whole.
type Placed = Vec<(usize, Item)>;

pub fn program(seed: u64) -> (Vec<Item>, Vec<Rule>) {
    let mut generator = Generator {
        dice: Rng::with_seed(seed),
        names: 0,
        rules: Vec::new(),
        has_hyperlinks: seed.is_multiple_of(3),
    };
    let is_flat = generator.chance(25);
    let cells = generator.cells(if is_flat { 0 } else { 6 });
    let mut items = generator.atoms(4..14, cells.len());
    generator.hyperlinks(&mut items, 4, cells.len());
    // Enough of one functor for an index to be made.
    for _ in 0..if is_flat && generator.chance(50) { 10 } else { generator.dice.usize(..3) } {
        let (cell, links) =
            (generator.dice.usize(..cells.len()), vec![generator.name(), generator.name()]);
        items.extend(links.iter().map(|&link| (cell, Item::Atom(generator.datum(), vec![link]))));
        items.push((cell, Item::Atom("c".into(), links)));
    }
    generator.close(&mut items, Vec::new(), cells.len());
    for _ in 0..generator.dice.usize(3..9) {
        let cell = if generator.chance(75) { 0 } else { generator.dice.usize(..cells.len()) };
        items.push((cell, generator.rule(is_flat)));
    }
    (nest(&cells, &items, 0), generator.rules)
}

fn nest(cells: &[(usize, Item)], items: &Placed, cell: usize) -> Vec<Item> {
    let inner = cells.iter().enumerate().skip(1).filter(|(_, (parent, _))| *parent == cell).map(
        |(number, (_, shell))| {
            let Item::Cell { name, is_stable, .. } = *shell else { unreachable!() };
            Item::Cell { name, is_stable, items: nest(cells, items, number) }
        },
    );
    items.iter().filter(|(at, _)| *at == cell).map(|(_, item)| item.clone()).chain(inner).collect()
}

fn links(item: &mut Item) -> Vec<&mut usize> {
    match item {
        Item::Atom(_, links) | Item::Context { links, .. } => links.iter_mut().collect(),
        Item::Connector(a, b) => vec![a, b],
        Item::Datum(_, link) => vec![link],
        _ => Vec::new(),
    }
}

/// A link that has yet to be named.
const LOOSE: usize = 0;

impl Generator {
    fn chance(&mut self, percent: u8) -> bool {
        self.dice.u8(..100) < percent
    }

    fn name(&mut self) -> usize {
        self.names += 1;
        self.names
    }

    fn cells(&mut self, most: usize) -> Placed {
        let count = self.dice.usize(..=most);
        let cell = |number: usize| {
            let parent = if self.chance(55) { 0 } else { self.dice.usize(..number.max(1)) };
            (
                parent,
                Item::Cell {
                    name: if self.chance(5) { "m" } else { "" },
                    is_stable: false,
                    items: Vec::new(),
                },
            )
        };
        (0..=count).map(cell).collect()
    }

    fn atoms(&mut self, count: std::ops::Range<usize>, cells: usize) -> Placed {
        let count = self.dice.usize(count);
        let atom = |_| {
            let (name, arity) = self.dice.choice(ATOMS).unwrap();
            (self.dice.usize(..cells), Item::Atom(name.into(), vec![LOOSE; arity]))
        };
        (0..count).map(atom).collect()
    }

    fn datum(&mut self) -> String {
        format!("{}{}", if self.has_hyperlinks { "!H" } else { "" }, self.dice.u8(..3))
    }

    /// Adds some ends, each on an atom.
    fn hyperlinks(&mut self, items: &mut Placed, most: usize, cells: usize) {
        for _ in 0..self.dice.usize(..=most * usize::from(self.has_hyperlinks)) {
            let (cell, link, owner) =
                (self.dice.usize(..cells), self.name(), self.dice.choice(["b", "f"]).unwrap());
            items.extend(
                [self.datum(), owner.into()].map(|name| (cell, Item::Atom(name, vec![link]))),
            );
        }
    }

    /// Joins the loose ports to the `free` links, and the rest to each other, mostly within a cell.
    fn close(&mut self, items: &mut Placed, mut free: Vec<usize>, cells: usize) {
        let count = |items: &mut Placed| {
            items
                .iter_mut()
                .flat_map(|(_, item)| links(item))
                .filter(|link| **link == LOOSE)
                .count()
        };
        while count(items) < free.len() || (count(items) - free.len()) % 2 == 1 {
            let item = if self.chance(50) {
                Item::Connector(LOOSE, LOOSE)
            } else {
                Item::Atom("b".into(), vec![LOOSE])
            };
            items.push((self.dice.usize(..cells), item));
        }
        let mut ports: Vec<_> = items
            .iter_mut()
            .flat_map(|(cell, item)| links(item).into_iter().map(|link| (*cell, link)))
            .filter(|(_, link)| **link == LOOSE)
            .collect();
        self.dice.shuffle(&mut ports);
        while let Some(name) = free.pop() {
            *ports.pop().unwrap().1 = name;
        }
        if self.chance(60) {
            ports.sort_by_key(|(cell, _)| *cell);
        }
        while let (Some(a), Some(b)) = (ports.pop(), ports.pop()) {
            *a.1 = self.name();
            *b.1 = *a.1;
        }
    }

    fn rule(&mut self, is_flat: bool) -> Item {
        let mut cells = self.cells(if is_flat { 0 } else { 2 });
        let mut head = self.atoms(usize::from(cells.len() == 1)..3, cells.len());
        for (cell, (_, shell)) in cells.iter_mut().enumerate().skip(1) {
            let Item::Cell { is_stable, .. } = shell else { unreachable!() };
            *is_stable = self.chance(20);
            if self.chance(85) {
                let links = vec![LOOSE; self.dice.choice([0, 0, 0, 1, 1, 2]).unwrap()];
                head.push((
                    cell,
                    Item::Context {
                        name: self.name(),
                        links,
                        bundle: self.chance(70).then(|| self.name()),
                    },
                ));
            }
            if self.chance(60) {
                head.push((cell, Item::Rules(self.name())));
            }
        }
        let (free, mut data) = self.link_head(&mut head);
        let mut guard = self.guard(&mut data);
        for (_, item) in &head {
            if let (&Item::Context { name: context, .. }, true) = (item, self.chance(25)) {
                let (name, arity) = self.dice.choice(ATOMS[..8].iter().copied()).unwrap();
                guard.push(Test::Lacks(context, name, arity));
            }
        }

        let mut made = self.cells(if is_flat { 0 } else { 3 });
        let mut body = self.atoms(0..3, made.len());
        // A body that is much like its head is the one in which most is reused.
        let is_alike = self.chance(50);
        if is_alike {
            made = cells.clone();
            made.iter_mut().for_each(|(_, shell)| {
                *shell = Item::Cell { name: "", is_stable: false, items: Vec::new() }
            });
            body = self.atoms(0..2, made.len());
        }
        for (cell, item) in &head {
            let place = |this: &mut Self| {
                if is_alike && this.chance(80) { *cell } else { this.dice.usize(..made.len()) }
            };
            let copies = self.dice.choice([0, 1, 1, 1, 1, 1, 2]).unwrap();
            match item {
                Item::Atom(name, links) if is_alike && copies == 1 => {
                    body.push((place(self), Item::Atom(name.clone(), vec![LOOSE; links.len()])))
                }
                Item::Context { name, links, bundle } => {
                    let is_through = copies == 1 && self.chance(90);
                    let mut bundles = Vec::from_iter(*bundle);
                    for _ in 0..copies {
                        let bundle = bundle.map(|own| if is_through { own } else { self.name() });
                        bundles.extend(bundle);
                        body.push((
                            place(self),
                            Item::Context { name: *name, links: vec![LOOSE; links.len()], bundle },
                        ));
                    }
                    if bundle.is_some() && !is_through {
                        body.push((place(self), Item::Aggregate(["b", "c", "d"][copies], bundles)));
                    }
                }
                Item::Rules(_) => (0..copies).for_each(|_| body.push((place(self), item.clone()))),
                _ => {}
            }
        }
        self.hyperlinks(&mut body, 1, made.len());
        if self.has_hyperlinks && !data.is_empty() && self.chance(60) {
            let (cell, links) = (self.dice.usize(..made.len()), vec![self.name(), self.name()]);
            body.extend(
                links
                    .iter()
                    .map(|&link| (cell, Item::Datum(*self.dice.choice(&data).unwrap(), link))),
            );
            body.push((cell, Item::Atom("'><'".into(), links)));
        }
        for name in data {
            for _ in 0..self.dice.choice([0, 1, 1, 1, 2]).unwrap() {
                let (cell, link) = (self.dice.usize(..made.len()), self.name());
                let mut ports =
                    body.iter_mut().filter(|(at, _)| *at == cell).flat_map(|(_, item)| links(item));
                let owner = ports.find(|link| **link == LOOSE).map(|port| *port = link);
                body.push((cell, Item::Datum(name, owner.map_or(LOOSE, |()| link))));
            }
        }
        self.close(&mut body, free, made.len());
        if self.chance(10) {
            body.push((self.dice.usize(..made.len()), self.rule(is_flat)));
        }
        self.rules.push(Rule { head: nest(&cells, &head, 0), guard, body: nest(&made, &body, 0) });
        Item::Rule(self.rules.len() - 1)
    }

    /// Names the head's links. Gives those that are free, and the typed contexts.
    fn link_head(&mut self, head: &mut Placed) -> (Vec<usize>, Vec<usize>) {
        let (mut free, mut data, mut added) = (Vec::new(), Vec::new(), Vec::new());
        let mut ports = Vec::new();
        for (number, (cell, item)) in head.iter_mut().enumerate() {
            let context = matches!(item, Item::Context { .. }).then_some(number);
            ports.extend(links(item).into_iter().map(|link| (*cell, context, link)));
        }
        self.dice.shuffle(&mut ports);
        while let Some((cell, context, link)) = ports.pop() {
            *link = self.name();
            match ports.pop_if(|(_, other, _)| {
                (context.is_none() || context != *other)
                    && self.chance(if context.or(*other).is_some() { 70 } else { 20 })
            }) {
                Some((_, _, other)) => *other = *link,
                None if context.is_none() && self.chance(45) => {
                    data.push(self.name());
                    added.push((cell, Item::Datum(self.names, *link)));
                }
                None => free.push(*link),
            }
        }
        head.extend(added);
        (free, data)
    }

    fn guard(&mut self, data: &mut Vec<usize>) -> Vec<Test> {
        let (matched, mut tests) = (data.clone(), Vec::new());
        for &a in &matched {
            let b = *self.dice.choice(&matched).unwrap();
            tests.push(match self.dice.u8(..12) {
                0 | 2 if self.has_hyperlinks => Test::Even(a),
                0 => Test::Int(a),
                1 => Test::Unary(a),
                2 if a != b => Test::Less(a, b),
                3..=6 if a != b => Test::Equal(a, b),
                7 if a != b => Test::Differ(a, b),
                8 | 9 if !tests.iter().any(|test| matches!(test, Test::Uniq(_))) => Test::Uniq(a),
                10 => {
                    data.push(self.name());
                    Test::Next(self.names, a)
                }
                _ => Test::Ground(a),
            });
        }
        tests
    }
}
