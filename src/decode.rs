//! Reading a result as data.

use std::fmt;
use std::str::FromStr;

use gmachine_base::{Diagnostic, Failure, Stop, Watch};
use gmachine_calculus::syntax::Notation;
use gmachine_calculus::{
    Cost, Event, Inert, Marker, Markers, NormalReader, Printer, Probe, Strategy, Term, pure_tree,
};
use gmachine_fast::{FastProbe, Tuning};

/// How deep lists may nest in an encoding. Decoding recurses on this, and on nothing of the term.
const MOST_NESTING: usize = 32;

/// How much of a term an error shows, in characters.
const SHOWN: usize = 400;

/// A way to encode data as λ-terms. It is parsed from `nat`, `bool`, `scott-nat`, or `list:` or
/// `pair-list:` and another.
///
/// ```
/// use gmachine::{Data, Options, Program};
///
/// let mut options = Options::default();
/// options.decode = Some("list:nat".parse()?);
/// let value = Program::parse(r"\c n. c (2 3) n")?.eval(&options)?.result?;
/// assert_eq!(value.data(), Some(&Data::List(vec![Data::Nat(9)])));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Encoding {
    /// The lists around the elements, the outermost first.
    lists: Vec<List>,
    element: Scalar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum List {
    /// Its own right fold.
    Church,
    /// Nested pairs, as a stream is.
    Pairs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Scalar {
    Nat,
    Bool,
    ScottNat,
}

/// What a result encodes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Data {
    /// A number.
    Nat(u64),
    /// A truth value.
    Bool(bool),
    /// A list.
    List(Vec<Data>),
}

impl FromStr for Encoding {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        let mut words: Vec<&str> = text.split(':').collect();
        let unknown = || {
            Diagnostic::error("the kinds are nat, bool, scott-nat, list:KIND and pair-list:KIND")
        };
        let element = match words.pop().unwrap_or_default() {
            "nat" => Scalar::Nat,
            "bool" => Scalar::Bool,
            "scott-nat" => Scalar::ScottNat,
            _ => return Err(unknown()),
        };
        let list = |word: &str| match word {
            "list" => Ok(List::Church),
            "pair-list" => Ok(List::Pairs),
            _ => Err(unknown()),
        };
        let lists: Vec<List> = words.into_iter().map(list).collect::<Result<_, _>>()?;
        match lists.len() {
            0..=MOST_NESTING => Ok(Encoding { lists, element }),
            _ => Err(Diagnostic::error(format!("lists nest at most {MOST_NESTING} deep"))),
        }
    }
}

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Data::Nat(number) => write!(f, "{number}"),
            Data::Bool(truth) => write!(f, "{truth}"),
            Data::List(items) => {
                f.write_str("[")?;
                for (index, item) in items.iter().enumerate() {
                    write!(f, "{}{item}", if index == 0 { "" } else { ", " })?;
                }
                f.write_str("]")
            }
        }
    }
}

/// Leaves in `cost` what it has taken, however it ends.
pub(crate) fn decode(
    term: &Term,
    encoding: &Encoding,
    cost: &mut Option<Cost>,
    watch: &Watch,
) -> Result<Data, Failure> {
    let reader = match NormalReader::new(term, watch)? {
        Some(reader) => Reader::Direct(reader),
        None => {
            let mut tree = pure_tree(term, watch)?;
            // A strict mark could force what the data do not need.
            tree.unmark();
            let watch = watch.beside(term.bytes() + tree.bytes());
            Reader::Engine(
                FastProbe::new(tree.into(), Strategy::Need, None, Tuning::Speed, &watch)?.into(),
                watch,
            )
        }
    };
    let mut decoder =
        Decoder { reader, markers: Markers::default(), element: encoding.element, items: 0, watch };
    let data = decoder.data(&encoding.lists);
    *cost = Some(match &decoder.reader {
        Reader::Direct(reader) => reader.cost(),
        Reader::Engine(probe, _) => probe.cost(),
    });
    if let Some(data) = data? {
        return Ok(data);
    }
    drop(decoder);
    let (element, example) = match encoding.element {
        Scalar::Nat => ("Church numeral", r"2 is `\f x. f (f x)`"),
        Scalar::Bool => ("Church boolean", r"true is `\t f. t`, and false is `\t f. f`"),
        Scalar::ScottNat => {
            ("Scott numeral", r"0 is `\z s. z`, and the successor of n is `\z s. s n`")
        }
    };
    let (mut kind, mut help) = (element.to_owned(), example.to_owned());
    if let Some(inner) = encoding.lists.len().checked_sub(1) {
        kind = format!("list of {}{element}s", "lists of ".repeat(inner));
    }
    for (list, example) in
        [(List::Pairs, r"\z. z a (\z. z b (\x y. y))"), (List::Church, r"\c n. c a (c b n)")]
    {
        if encoding.lists.contains(&list) {
            help = format!("[a, b] is `{example}`; {help}");
        }
    }
    let shown = excerpt(term, watch)?;
    Err(Diagnostic::error(format!("the result is not a {kind}: {shown}")).with_help(help).into())
}

/// As much of a term as an error shows.
pub(crate) fn excerpt(term: &Term, watch: &Watch) -> Result<String, Stop> {
    let mut shown = String::new();
    Printer::new(term, Notation::Lam, watch)?.spell(watch, |part| {
        if shown.len() <= 4 * SHOWN {
            shown.push_str(part);
        }
    })?;
    if let Some((cut, _)) = shown.char_indices().nth(SHOWN) {
        shown.replace_range(cut.., "…");
    }
    Ok(shown)
}

enum Reader<'t> {
    /// A large normal form would take an engine far more memory as code than it takes as a term.
    Direct(NormalReader<'t>),
    /// With the watch that counts the term and its copy.
    Engine(Box<FastProbe>, Watch),
}

/// Each method pops a term, and gives `None` if that has another shape.
struct Decoder<'w> {
    reader: Reader<'w>,
    markers: Markers,
    element: Scalar,
    items: usize,
    watch: &'w Watch,
}

impl Decoder<'_> {
    fn data(&mut self, lists: &[List]) -> Result<Option<Data>, Stop> {
        Ok(match (lists, self.element) {
            ([list, inner @ ..], _) => self.list(*list, inner)?.map(Data::List),
            ([], Scalar::Nat) => self.church_nat()?.map(Data::Nat),
            ([], Scalar::ScottNat) => self.scott_nat()?.map(Data::Nat),
            ([], Scalar::Bool) => self.bool()?.map(Data::Bool),
        })
    }

    /// Evaluates the term applied to any `markers`. If that is a marker with arguments, it pushes
    /// the first two of those.
    fn force(&mut self, markers: Option<[Marker; 2]>) -> Result<Option<(Marker, usize)>, Stop> {
        let held = self.items * size_of::<Data>();
        let (probe, watch) = match &mut self.reader {
            Reader::Direct(reader) => {
                let inert = reader.force(markers.as_slice().as_flattened(), held, self.watch)?;
                return Ok(inert.map(|Inert { head, arguments }| (head, arguments)));
            }
            Reader::Engine(probe, watch) => (probe, &*watch),
        };
        probe.hold_beside(held);
        probe.ask(markers, watch)?;
        while probe.advance(false, watch)? != Event::Answer {}
        let Some(Inert { head, arguments }) = probe.answer() else { return Ok(None) };
        probe.accept(arguments.min(2), watch)?;
        Ok(Some((head, arguments)))
    }

    fn bool(&mut self) -> Result<Option<bool>, Stop> {
        let [yes, no] = self.markers.fresh(true);
        Ok(match self.force(Some([yes, no]))? {
            Some((head, 0)) if head == yes || head == no => Some(head == yes),
            _ => None,
        })
    }

    fn church_nat(&mut self) -> Result<Option<u64>, Stop> {
        let [f, x] = self.markers.fresh(false);
        let (mut number, mut next) = (0, self.force(Some([f, x]))?);
        while next == Some((f, 1)) {
            (number, next) = (number + 1, self.force(None)?);
        }
        Ok((next == Some((x, 0))).then_some(number))
    }

    fn scott_nat(&mut self) -> Result<Option<u64>, Stop> {
        let mut number = 0;
        loop {
            let [zero, successor] = self.markers.fresh(false);
            match self.force(Some([zero, successor]))? {
                Some((head, 1)) if head == successor => number += 1,
                last => return Ok((last == Some((zero, 0))).then_some(number)),
            }
        }
    }

    fn list(&mut self, list: List, inner: &[List]) -> Result<Option<Vec<Data>>, Stop> {
        let (mut items, mut markers) = (Vec::new(), self.markers.fresh(false));
        let mut next = self.force(Some(markers))?;
        // A pair takes the first marker alone, so the second is left over as a third argument.
        while next == Some((markers[0], if list == List::Pairs { 3 } else { 2 })) {
            let Some(item) = self.data(inner)? else { return Ok(None) };
            items.push(item);
            self.items += 1;
            let fresh = (list == List::Pairs).then(|| self.markers.fresh(false));
            (markers, next) = (fresh.unwrap_or(markers), self.force(fresh)?);
        }
        Ok((next == Some((markers[1], 0))).then_some(items))
    }
}
