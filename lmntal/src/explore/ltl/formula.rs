//! Parses a formula in SPIN's syntax, and pushes each negation down to the propositions.

use gmachine_base::{Diagnostic, Source, Span, closest, quoted};

/// Each temporal operator takes two bits of a set of obligations, which has 128.
const MOST_OPERATORS: usize = 60;

/// A formula whose parts are earlier nodes.
#[derive(Clone, Copy)]
pub enum Node {
    Constant(bool),
    /// The pattern of this number matches, or does not.
    Pattern(usize, bool),
    And(usize, usize),
    Or(usize, usize),
    Next(usize),
    Until(usize, usize),
    /// The second formula holds up to and including the first state in which the first one holds. If
    /// there is no such state, it holds for ever.
    Release(usize, usize),
}

pub struct Formula {
    pub nodes: Vec<Node>,
    /// The node that says that the formula does not hold.
    pub violation: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    Open,
    Not,
    Next,
    Always,
    Eventually,
    Until,
    WeakUntil,
    Release,
    And,
    Or,
    Implies,
    Equivalent,
}

const OPERATORS: [(&str, Operator); 17] = [
    ("(", Operator::Open),
    ("!", Operator::Not),
    ("X", Operator::Next),
    ("[]", Operator::Always),
    ("G", Operator::Always),
    ("<>", Operator::Eventually),
    ("F", Operator::Eventually),
    ("U", Operator::Until),
    ("W", Operator::WeakUntil),
    ("V", Operator::Release),
    ("R", Operator::Release),
    ("&&", Operator::And),
    ("/\\", Operator::And),
    ("||", Operator::Or),
    ("\\/", Operator::Or),
    ("->", Operator::Implies),
    ("<->", Operator::Equivalent),
];

/// The level of the operators that stand before one operand.
const PREFIX: u8 = 5;

impl Operator {
    /// The higher, the tighter.
    fn level(self) -> u8 {
        match self {
            Operator::Open => 0,
            Operator::Implies | Operator::Equivalent => 1,
            Operator::Or => 2,
            Operator::And => 3,
            Operator::Until | Operator::WeakUntil | Operator::Release => 4,
            Operator::Not | Operator::Next | Operator::Always | Operator::Eventually => PREFIX,
        }
    }
}

/// The nodes of a formula, and of its negation.
type Both = (usize, usize);

struct Reader<'a> {
    source: &'a Source,
    nodes: Vec<Node>,
    operands: Vec<Both>,
    waiting: Vec<(Operator, Span)>,
}

impl Formula {
    /// A proposition's place among the `names` is the number of its pattern.
    pub fn parse(source: &Source, names: &[&str]) -> Result<Formula, Diagnostic> {
        let mut reader =
            Reader { source, nodes: Vec::new(), operands: Vec::new(), waiting: Vec::new() };
        let (text, mut at, mut wants_operand) = (source.text(), 0, true);
        loop {
            let rest = text[at..].trim_start();
            let start = text.len() - rest.len();
            let word = rest.split(|c: char| !c.is_alphanumeric() && c != '_').next().unwrap_or("");
            let operator =
                OPERATORS.iter().find(|(text, _)| rest.starts_with(text) && !names.contains(&word));
            let first = rest.chars().next().map_or(0, char::len_utf8);
            at = start + operator.map_or(word.len().max(first), |(text, _)| text.len());
            let span = Span { start, end: at };
            match (operator.map(|&(_, operator)| operator), wants_operand) {
                (Some(operator), true) if matches!(operator.level(), 0 | PREFIX) => {
                    reader.waiting.push((operator, span))
                }
                (Some(operator), false) if !matches!(operator.level(), 0 | PREFIX) => {
                    reader.infix(operator, span)?;
                    wants_operand = true;
                }
                (None, true) if !word.is_empty() => {
                    reader.proposition(word, names, span)?;
                    wants_operand = false;
                }
                (None, false) if rest.starts_with(')') => reader.close(span)?,
                (None, false) if rest.is_empty() => return reader.finish(),
                (_, true) => return Err(reader.error("expected a proposition here", span)),
                (_, false) => {
                    return Err(reader.error("expected `U`, `&&`, `||`, `->` or `<->` here", span));
                }
            }
        }
    }
}

impl Reader<'_> {
    fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn add(&mut self, node: Node, negation: Node) -> Both {
        self.nodes.extend([node, negation]);
        (self.nodes.len() - 2, self.nodes.len() - 1)
    }

    fn constant(&mut self, truth: bool) -> Both {
        self.add(Node::Constant(truth), Node::Constant(!truth))
    }

    fn or(&mut self, a: Both, b: Both) -> Both {
        self.add(Node::Or(a.0, b.0), Node::And(a.1, b.1))
    }

    fn until(&mut self, a: Both, b: Both) -> Both {
        self.add(Node::Until(a.0, b.0), Node::Release(a.1, b.1))
    }

    fn proposition(&mut self, word: &str, names: &[&str], span: Span) -> Result<(), Diagnostic> {
        let both = match (names.iter().position(|&name| name == word), word.parse()) {
            (Some(pattern), _) => {
                self.add(Node::Pattern(pattern, true), Node::Pattern(pattern, false))
            }
            (None, Ok(truth)) => self.constant(truth),
            (None, Err(_)) => {
                let help = match closest(word, names.iter().copied()) {
                    Some(name) => format!("did you mean `{name}`?"),
                    None => "give it a pattern, as in `--prop 'p=eat(A, B)'`".to_owned(),
                };
                return Err(self
                    .error(format!("there is no proposition {}", quoted(word)), span)
                    .with_help(help));
            }
        };
        self.operands.push(both);
        Ok(())
    }

    /// Tools differ in how they group a chain of `U` or of `->`, so that is left to brackets.
    fn infix(&mut self, operator: Operator, span: Span) -> Result<(), Diagnostic> {
        while let Some(&(left, _)) =
            self.waiting.last().filter(|(left, _)| left.level() >= operator.level())
        {
            if left.level() == operator.level() && !matches!(operator, Operator::And | Operator::Or)
            {
                return Err(self
                    .error("this does not chain with the operator before it; add brackets", span));
            }
            self.reduce();
        }
        self.waiting.push((operator, span));
        Ok(())
    }

    /// Gives the place of the last open bracket, if there is one.
    fn reduce_to_bracket(&mut self) -> Option<Span> {
        while self.waiting.last()?.0 != Operator::Open {
            self.reduce();
        }
        self.waiting.pop().map(|(_, span)| span)
    }

    fn close(&mut self, span: Span) -> Result<(), Diagnostic> {
        self.reduce_to_bracket()
            .map(drop)
            .ok_or_else(|| self.error("this `)` closes nothing", span))
    }

    fn finish(mut self) -> Result<Formula, Diagnostic> {
        if let Some(span) = self.reduce_to_bracket() {
            return Err(self.error("this `(` is never closed", span));
        }
        let temporal = self
            .nodes
            .iter()
            .filter(|node| matches!(node, Node::Next(_) | Node::Until(..) | Node::Release(..)));
        if temporal.count() > 2 * MOST_OPERATORS {
            let message = format!("a formula may have at most {MOST_OPERATORS} temporal operators");
            return Err(self.error(message, Span::default()));
        }
        Ok(Formula { violation: self.operands[0].1, nodes: self.nodes })
    }

    fn reduce(&mut self) {
        let not = |(node, negation): Both| (negation, node);
        let (operator, _) = self.waiting.pop().expect("one is waiting");
        let b = self.operands.pop().expect("it has an operand");
        let a = match operator.level() {
            PREFIX => self.constant(true),
            _ => self.operands.pop().expect("it has two"),
        };
        let both = match operator {
            Operator::Open => unreachable!("a bracket has no operands"),
            Operator::Not => not(b),
            Operator::Next => self.add(Node::Next(b.0), Node::Next(b.1)),
            Operator::Eventually | Operator::Until => self.until(a, b),
            Operator::Always => not(self.until(a, not(b))),
            Operator::Release => not(self.until(not(a), not(b))),
            Operator::WeakUntil => {
                let either = self.or(a, b);
                not(self.until(not(b), not(either)))
            }
            Operator::And => not(self.or(not(a), not(b))),
            Operator::Or => self.or(a, b),
            Operator::Implies => self.or(not(a), b),
            Operator::Equivalent => {
                let (forth, back) = (self.or(not(a), b), self.or(a, not(b)));
                not(self.or(not(forth), not(back)))
            }
        };
        self.operands.push(both);
    }
}
