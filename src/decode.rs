//! Reading a result as data.

use std::fmt;
use std::str::FromStr;

use gmachine_base::{Diagnostic, Failure, Stop, Watch};
use gmachine_calculus::{Term, print};
use gmachine_fast::{Inert, Probe};

/// How deep lists may nest in an encoding. Decoding recurses on this, and on nothing of the term.
const MOST_NESTING: usize = 32;

/// How much of a term an error shows, in characters.
const SHOWN: usize = 400;

/// A way to encode data as λ-terms. It is parsed from `nat`, `bool`, `scott-nat` or `list:` and another.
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
    /// How many lists are around the elements.
    lists: usize,
    element: Scalar,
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
        let name = text.trim_start_matches("list:");
        let element = match name {
            "nat" => Scalar::Nat,
            "bool" => Scalar::Bool,
            "scott-nat" => Scalar::ScottNat,
            _ => return Err(Diagnostic::error("the kinds are nat, bool, scott-nat and list:KIND")),
        };
        match (text.len() - name.len()) / "list:".len() {
            lists @ 0..=MOST_NESTING => Ok(Encoding { lists, element }),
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

pub(crate) fn decode(term: &Term, encoding: &Encoding, watch: &Watch) -> Result<Data, Failure> {
    let beside = watch.beside(term.bytes());
    let mut decoder = Decoder {
        probe: Probe::new(term, &beside)?,
        element: encoding.element,
        items: 0,
        watch: &beside,
    };
    if let Some(data) = decoder.data(encoding.lists)? {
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
    let (kind, help) = match encoding.lists {
        0 => (element.to_owned(), example.to_owned()),
        lists => (
            format!("list of {}{element}s", "lists of ".repeat(lists - 1)),
            format!(r"[a, b] is `\c n. c a (c b n)`; {example}"),
        ),
    };
    let mut shown = print(term, watch)?;
    if let Some((cut, _)) = shown.char_indices().nth(SHOWN) {
        shown.replace_range(cut.., "…");
    }
    Err(Diagnostic::error(format!("the result is not a {kind}: {shown}")).with_help(help).into())
}

/// Each method pops a term, and gives `None` if that has another shape.
struct Decoder<'w> {
    probe: Probe,
    element: Scalar,
    items: usize,
    watch: &'w Watch,
}

impl Decoder<'_> {
    fn data(&mut self, lists: usize) -> Result<Option<Data>, Stop> {
        Ok(match (lists, self.element) {
            (1.., _) => self.list(lists - 1)?.map(Data::List),
            (0, Scalar::Nat) => self.church_nat()?.map(Data::Nat),
            (0, Scalar::ScottNat) => self.scott_nat()?.map(Data::Nat),
            (0, Scalar::Bool) => self.bool()?.map(Data::Bool),
        })
    }

    fn bool(&mut self) -> Result<Option<bool>, Stop> {
        let [yes, no] = self.probe.markers();
        Ok(match self.probe.force(&[yes, no], self.watch)? {
            Some(Inert { head, arguments: 0 }) if head == yes || head == no => Some(head == yes),
            _ => None,
        })
    }

    fn church_nat(&mut self) -> Result<Option<u64>, Stop> {
        let [f, x] = self.probe.markers();
        let (mut number, mut next) = (0, self.probe.force(&[f, x], self.watch)?);
        while next == Some(Inert { head: f, arguments: 1 }) {
            (number, next) = (number + 1, self.probe.force(&[], self.watch)?);
        }
        Ok((next == Some(Inert { head: x, arguments: 0 })).then_some(number))
    }

    fn scott_nat(&mut self) -> Result<Option<u64>, Stop> {
        let mut number = 0;
        loop {
            let [zero, successor] = self.probe.markers();
            match self.probe.force(&[zero, successor], self.watch)? {
                Some(Inert { head, arguments: 1 }) if head == successor => number += 1,
                last => {
                    return Ok((last == Some(Inert { head: zero, arguments: 0 })).then_some(number));
                }
            }
        }
    }

    fn list(&mut self, inner_lists: usize) -> Result<Option<Vec<Data>>, Stop> {
        let [cons, nil] = self.probe.markers();
        let (mut items, mut next) = (Vec::new(), self.probe.force(&[cons, nil], self.watch)?);
        while next == Some(Inert { head: cons, arguments: 2 }) {
            let Some(item) = self.data(inner_lists)? else { return Ok(None) };
            items.push(item);
            self.items += 1;
            self.probe.hold_beside(self.items * size_of::<Data>());
            next = self.probe.force(&[], self.watch)?;
        }
        Ok((next == Some(Inert { head: nil, arguments: 0 })).then_some(items))
    }
}
