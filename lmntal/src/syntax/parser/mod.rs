//! Lexemes to a tree, by operator precedence. Open brackets wait on a stack, so any depth is safe.

mod brackets;

use gmachine_base::{Diagnostic, Failure, Source, Span, Watch};

use super::lexer::{Lexeme, Lexer};
use super::operator::Grouping;
use super::{Form, NodeId, Operator, Tree, left_out};
use crate::Name;
use brackets::{Bracket, Nest};

/// What may come next.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Expect {
    Operand,
    /// An operand, or the end of a part that may be empty.
    Anything,
    /// An operator, or the end of the term.
    Operator,
}

/// An operator that waits for its right operand.
struct Waiting {
    operator: Operator,
    span: Span,
    is_prefix: bool,
}

struct Parser<'a> {
    source: &'a Source,
    lexer: Lexer<'a>,
    next: (Lexeme<'a>, Span),
    /// Where the last two lexemes that were taken end.
    ends: [usize; 2],
    tree: Tree,
    /// The finished terms of all open brackets.
    terms: Vec<NodeId>,
    waiting: Vec<Waiting>,
    nest: Nest,
    outer_nests: Vec<Nest>,
}

pub fn parse(source: &Source, watch: &Watch) -> Result<Tree, Failure> {
    let mut lexer = Lexer::new(source);
    let next = lexer.next()?;
    let mut parser = Parser {
        source,
        lexer,
        ends: [0; 2],
        tree: Tree::new(source),
        terms: Vec::new(),
        waiting: Vec::new(),
        nest: Nest::default(),
        outer_nests: Vec::new(),
        next,
    };
    parser.start_statement();
    let mut expect = Expect::Anything;
    loop {
        watch.tick(|| parser.bytes())?;
        let (lexeme, span) = parser.take()?;
        let is_end = lexeme == Lexeme::End;
        expect = match (lexeme, expect) {
            (Lexeme::Operator(operator), Expect::Operator) => parser.infix(operator, span)?,
            (lexeme, Expect::Operator) => parser.delimiter(&lexeme, span, false)?,
            (lexeme, Expect::Anything) if lexeme.is_delimiter() => {
                parser.delimiter(&lexeme, span, true)?
            }
            (lexeme, _) => parser.operand(lexeme, span)?,
        };
        if is_end {
            return Ok(parser.tree);
        }
    }
}

impl Lexeme<'_> {
    fn is_delimiter(&self) -> bool {
        matches!(
            self,
            Lexeme::Mark(')' | ']' | '}' | ',' | '.' | '|' | '\\') | Lexeme::Neck | Lexeme::End
        )
    }
}

impl<'a> Parser<'a> {
    fn take(&mut self) -> Result<(Lexeme<'a>, Span), Diagnostic> {
        let next = self.lexer.next()?;
        self.ends = [self.ends[1], self.next.1.end];
        Ok(std::mem::replace(&mut self.next, next))
    }

    /// Takes the next lexeme if it is `mark`, and gives its span.
    fn skip(&mut self, mark: char) -> Result<Option<Span>, Diagnostic> {
        (self.next.0 == Lexeme::Mark(mark)).then(|| Ok(self.take()?.1)).transpose()
    }

    fn operand(&mut self, lexeme: Lexeme<'a>, span: Span) -> Result<Expect, Diagnostic> {
        match (lexeme, &self.next.0) {
            (
                Lexeme::Word(_) | Lexeme::Link | Lexeme::Quoted(_) | Lexeme::Number,
                Lexeme::Names,
            ) => self.name_rule(span),
            (Lexeme::Word("typedef"), Lexeme::Word(_)) => {
                Err(left_out("`typedef`", self.source, span))
            }
            (Lexeme::Word(word), _) => self.named(Name::Symbol(word.into()), span),
            (Lexeme::Quoted(text), _) => self.named(Name::quoted(&text), span),
            (Lexeme::String(text), _) => self.named(Name::String(text.into()), span),
            (Lexeme::Number, _) => self.number("", span, span),
            (Lexeme::Operator(Operator { text: sign @ ("+" | "-"), .. }), Lexeme::Number) => {
                let digits = self.take()?.1;
                self.number(sign.trim_start_matches('+'), digits, Span { end: digits.end, ..span })
            }
            (Lexeme::Operator(Operator { text: "*", .. }), Lexeme::Link) => {
                let link = self.take()?.1;
                Ok(self.leaf(Form::Bundle, link))
            }
            (Lexeme::Operator(operator), next)
                if operator.is_word() || *next == Lexeme::Mark('(') =>
            {
                self.named(Name::Symbol(operator.text.into()), span)
            }
            (Lexeme::Operator(operator), _) if operator.is_sign() => {
                self.waiting.push(Waiting { operator, span, is_prefix: true });
                Ok(Expect::Operand)
            }
            (Lexeme::Link, _) => Ok(self.leaf(Form::Link, span)),
            (Lexeme::Hyperlink, _) => {
                let form = Form::Hyperlink { attribute: self.attribute()? };
                Ok(self.leaf(form, Span { start: span.start + 1, ..span }))
            }
            (Lexeme::Rules, _) => Ok(self.leaf(Form::Rules, span)),
            (Lexeme::Context, _) => Ok(match self.skip('[')? {
                Some(bracket) => self.open(Bracket::Links(span), bracket),
                None => self.leaf(Form::Context { is_bare: true }, span),
            }),
            (Lexeme::Mark('['), Lexeme::Mark(']')) => {
                let end = self.take()?.1.end;
                self.named(Name::Symbol("[]".into()), Span { end, ..span })
            }
            (Lexeme::Mark('['), _) => Ok(self.open(Bracket::List, span)),
            (Lexeme::Mark('('), _) => Ok(self.open(Bracket::Group, span)),
            (Lexeme::Mark('{'), _) => {
                Ok(self.open(Bracket::Cell(Name::Symbol("".into()), span), span))
            }
            _ => Err(self.unexpected("an atom, a link or a cell", span)),
        }
    }

    fn number(&mut self, sign: &str, digits: Span, whole: Span) -> Result<Expect, Diagnostic> {
        let text = &self.source.text()[digits.range()];
        match Name::number(&format!("{sign}{}", text.trim_end_matches('.'))) {
            Some(Name::Int(value)) if text.ends_with('.') => {
                self.named(Name::Float(value as f64), whole)
            }
            Some(number) => self.named(number, whole),
            None => Err(self.error("this integer does not fit in 64 bits", whole)),
        }
    }

    /// What follows a colon after a hyperlink.
    fn attribute(&mut self) -> Result<Option<Name>, Diagnostic> {
        if !matches!(self.next.0, Lexeme::Operator(Operator { text: ":", .. })) {
            return Ok(None);
        }
        self.take()?;
        let (lexeme, span) = self.take()?;
        let name = match lexeme {
            Lexeme::Word(word) => Some(Name::Symbol(word.into())),
            Lexeme::Quoted(text) => Some(Name::quoted(&text)),
            Lexeme::String(text) => Some(Name::String(text.into())),
            Lexeme::Number => Name::number(&self.source.text()[span.range()]),
            _ => None,
        };
        name.map(Some).ok_or_else(|| self.unexpected("an attribute, such as `5` or `'red'`", span))
    }

    /// What follows a name: arguments, a cell, or nothing.
    fn named(&mut self, name: Name, span: Span) -> Result<Expect, Diagnostic> {
        if let Some(bracket) = self.skip('(')? {
            return Ok(self.open(Bracket::Arguments(name, span), bracket));
        }
        if matches!(name, Name::Symbol(_) | Name::Int(0..))
            && let Some(bracket) = self.skip('{')?
        {
            return Ok(self.open(Bracket::Cell(name, span), bracket));
        }
        Ok(self.leaf(Form::Atom(name), span))
    }

    fn leaf(&mut self, form: Form, span: Span) -> Expect {
        self.fold(self.terms.len(), form, span);
        Expect::Operator
    }

    /// Replaces the terms from `first` on by one node that has them as children.
    fn fold(&mut self, first: usize, form: Form, span: Span) {
        let node = self.tree.add(form, span, &self.terms[first..]);
        self.terms.truncate(first);
        self.terms.push(node);
    }

    fn infix(&mut self, operator: Operator, span: Span) -> Result<Expect, Diagnostic> {
        while let Some(left) = self.waiting[self.nest.first_waiting..].last() {
            let is_level = !left.is_prefix && left.operator.level == operator.level;
            if is_level && [left.operator, operator].iter().any(|o| o.grouping == Grouping::None) {
                let (a, b) = (left.operator.text, operator.text);
                return Err(self.error(format!("`{a}` and `{b}` do not chain; add brackets"), span));
            }
            let is_tighter = left.is_prefix || left.operator.level > operator.level;
            if !(is_tighter || is_level && operator.grouping == Grouping::Left) {
                break;
            }
            self.reduce();
        }
        self.waiting.push(Waiting { operator, span, is_prefix: false });
        Ok(Expect::Operand)
    }

    /// Gives the last waiting operator its operands.
    fn reduce(&mut self) {
        let Waiting { operator, span, is_prefix } = self.waiting.pop().expect("one is waiting");
        let first = self.terms.len() - if is_prefix { 1 } else { 2 };
        self.fold(first, Form::Atom(Name::Symbol(operator.text.into())), span);
    }

    fn error(&self, message: impl Into<String>, span: Span) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn unexpected(&self, wanted: &str, span: Span) -> Diagnostic {
        let text = self.source.text();
        let found = &text[span.range()];
        if found.is_empty() {
            let end = text.trim_end().len();
            let message = format!("expected {wanted}, but the program ends");
            return self.error(message, Span { start: end, end });
        }
        let found: String = found.lines().next().unwrap_or("").chars().take(40).collect();
        self.error(format!("expected {wanted}, but found `{found}`"), span)
    }

    fn bytes(&self) -> usize {
        self.tree.bytes()
            + self.outer_nests.len() * size_of::<Nest>()
            + self.waiting.len() * size_of::<Waiting>()
    }
}
