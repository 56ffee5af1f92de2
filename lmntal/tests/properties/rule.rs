//! Programs without abbreviations. A link, a context or a bundle is named by a number.

#[derive(Clone, Debug)]
pub enum Item {
    Atom(String, Vec<usize>),
    Connector(usize, usize),
    Cell {
        name: &'static str,
        is_stable: bool,
        items: Vec<Item>,
    },
    Context {
        name: usize,
        links: Vec<usize>,
        bundle: Option<usize>,
    },
    /// A typed context, and its one link.
    Datum(usize, usize),
    Rules(usize),
    Rule(usize),
    Aggregate(&'static str, Vec<usize>),
}

#[derive(Clone, Debug)]
pub enum Test {
    Int(usize),
    Unary(usize),
    Ground(usize),
    Less(usize, usize),
    Equal(usize, usize),
    Differ(usize, usize),
    Uniq(usize),
    /// It is an end of a hyperlink that has an even number of them.
    Even(usize),
    /// The context holds no such atom at its own level.
    Lacks(usize, &'static str, usize),
    /// Binds the first to the number after the second, of three in a circle.
    Next(usize, usize),
}

#[derive(Clone, Debug, Default)]
pub struct Rule {
    pub head: Vec<Item>,
    pub guard: Vec<Test>,
    pub body: Vec<Item>,
}

fn list<T>(things: &[T], show: impl Fn(&T) -> String) -> String {
    things.iter().map(show).collect::<Vec<_>>().join(", ")
}

pub fn text(items: &[Item], rules: &[Rule]) -> String {
    let links = |links: &[usize]| list(links, |link| format!("L{link}"));
    list(items, |item| match item {
        Item::Atom(name, ends) if name.starts_with('!') => format!("L{} = {name}", ends[0]),
        Item::Atom(name, ends) if name == "'><'" => format!("L{} >< L{}", ends[0], ends[1]),
        Item::Atom(name, ends) => format!("{name}({})", links(ends)),
        Item::Connector(a, b) => format!("L{a} = L{b}"),
        Item::Cell { name, is_stable, items } => {
            format!("{name}{{{}}}{}", text(items, rules), if *is_stable { "/" } else { "" })
        }
        Item::Context { name, links: ends, bundle: None } => format!("$p{name}[{}]", links(ends)),
        Item::Context { name, links: ends, bundle: Some(bundle) } => {
            format!("$p{name}[{}|*B{bundle}]", links(ends))
        }
        Item::Datum(name, link) => format!("$d{name}[L{link}]"),
        Item::Rules(name) => format!("@r{name}"),
        Item::Aggregate(name, bundles) => {
            format!("{name}({})", list(bundles, |bundle| format!("*B{bundle}")))
        }
        Item::Rule(number) => {
            let Rule { head, guard, body } = &rules[*number];
            let guard = list(guard, |test| match test {
                Test::Int(a) => format!("int($d{a})"),
                Test::Unary(a) => format!("unary($d{a})"),
                Test::Ground(a) => format!("ground($d{a})"),
                Test::Less(a, b) => format!("$d{a} < $d{b}"),
                Test::Equal(a, b) => format!("$d{a} = $d{b}"),
                Test::Differ(a, b) => format!("$d{a} \\= $d{b}"),
                Test::Uniq(a) => format!("uniq($d{a})"),
                Test::Even(a) => format!("num($d{a}) mod 2 =:= 0"),
                Test::Lacks(context, name, arity) => {
                    let links = ["X", "Y", "Z"][..*arity].join(", ");
                    format!("\\+($p{context} = ({name}({links}), $rest))")
                }
                Test::Next(a, b) => format!("$d{a} = ($d{b} + 1) mod 3"),
            });
            format!("\n(r{number}@@ {} :- {guard} | {})", text(head, rules), text(body, rules))
        }
    })
}
