//! Builds the tree from lexemes. This file reads the declarations, and the others add methods to the
//! same [`Parser`] for their parts.
//!
//! Nothing recurses. `expressions`, `patterns` and `types` each keep a stack of the constructs that are
//! still open, and close the top one when its last part has been read. `sugar` expands the short forms,
//! and `hints` words the error when a lexeme does not fit.
//!
//! The predefined types and the prelude are parsed after the program, as if they were appended to its
//! text. So a place past the end of the source is a predefined one.

mod expressions;
mod guards;
mod hints;
mod numbers;
mod patterns;
mod sugar;
mod types;

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, Watch};

use super::lexer::{Lexeme, Tag, lexeme_at, lexemes_from};
use super::{DataType, Def, Equation, Expr, ExprId, Ident, Tree, Variable};

const PRELUDE: &str = include_str!("../../prelude.ccfl");
const TYPES: &str = "data Bool = False | True  data C = Success | Fail";
const LIST: &str = "data List a = Nil | Cons a (List a)";

/// One way to read three forms that are ambiguous. Each has the meaning that it has in Haskell, and
/// another in the report's own syntax. The report's is tried first, so a program that is valid there
/// keeps its meaning. A field is true if Haskell's meaning is taken.
#[derive(Clone, Copy)]
pub struct Reading {
    /// `if` is a keyword, and not a name.
    has_if: bool,
    /// `(+ 1)` is a section, and not the number 1.
    has_plus_section: bool,
    /// `a ++ 1` has `++`, and is not `a + (+1)`.
    has_append: bool,
}

impl Reading {
    const EVERYDAY: Reading = Reading { has_if: true, has_plus_section: true, has_append: true };

    /// The readings that differ on this text, in the order to try them. If all fail, the error of the
    /// last is shown.
    pub fn all_for(text: &str, watch: &Watch) -> Vec<Reading> {
        let (mut present, mut defines_if, mut before) = (0u8, false, ["", ""]);
        for lexeme in
            lexemes_from(text, 0).take_while(|it| it.tag != Tag::End && watch.tick(|| 0).is_ok())
        {
            defines_if |= (before[1], lexeme.text) == ("def", "if");
            present |= match (before, lexeme.tag) {
                _ if lexeme.text == "if" => 1,
                (["(", "+"], Tag::Number) => 2,
                ([_, "++"], Tag::Number) => 4,
                _ => 0,
            };
            before = [before[1], lexeme.text];
        }
        let present = present & !u8::from(defines_if);
        let reading = |bits: u8| Reading {
            has_if: bits & 1 > 0,
            has_plus_section: bits & 2 > 0,
            has_append: bits & 4 > 0,
        };
        (0..8).filter(|bits| bits & !present == 0).map(reading).collect()
    }
}

struct Parser<'s> {
    text: &'s str,
    reading: Reading,
    next: Lexeme<'s>,
    /// Where the last lexeme ended.
    end: usize,
    declaration_start: usize,
    /// Where the text of the last whole operand starts, with its bracket.
    operand_start: usize,
    tree: Tree,
    watch: &'s Watch,
}

type Parsed<T> = Result<T, Failure>;

pub fn parse(source: &Source, reading: Reading, watch: &Watch) -> Parsed<Tree> {
    let text = source.text();
    if u32::try_from(text.len() + 2 * PRELUDE.len()).is_err() {
        return Err(Diagnostic::error("a program may have at most 4 GiB").into());
    }
    let (names, exprs, types, variables, patterns, defs, datas, funs) = Default::default();
    let (marks, gaps, bracketed, own_defs, has_predefined_list) = Default::default();
    let source = source.clone();
    let tree = Tree {
        source,
        names,
        exprs,
        types,
        variables,
        patterns,
        defs,
        own_defs,
        datas,
        funs,
        marks,
        gaps,
        bracketed,
        has_predefined_list,
    };
    let mut tree = read(text, 0, reading, tree, watch)?;
    let constructors = tree.datas.iter().flat_map(|data| &data.constructors);
    tree.has_predefined_list = !tree.datas.iter().any(|data| tree.text(data.name.name) == "List")
        && !{ constructors }.any(|(word, _)| matches!(tree.text(word.name), "Nil" | "Cons"));
    tree.own_defs = tree.defs.len();
    let list = if tree.has_predefined_list { LIST } else { "" };
    let whole = format!("{text} {TYPES} {list}\n{PRELUDE}");
    let mut tree = read(&whole, text.len(), Reading::EVERYDAY, tree, watch)?;
    let datas = tree.predefined_datas();
    tree.datas.rotate_right(datas);
    for name in ["Int", "Float", "->", "[]", ":"] {
        Arc::make_mut(&mut tree.names).intern(name);
    }
    Ok(tree)
}

fn read(text: &str, start: usize, reading: Reading, tree: Tree, watch: &Watch) -> Parsed<Tree> {
    let next = lexeme_at(text, start);
    let mut parser = Parser {
        text,
        reading,
        next,
        end: start,
        declaration_start: start,
        operand_start: start,
        tree,
        watch,
    };
    while parser.next.tag != Tag::End {
        let declaration = match parser.next.text {
            "def" => Parser::def,
            "fun" => Parser::fun,
            "data" => Parser::data,
            _ => return Err(parser.unexpected("`def`, `fun` or `data`")),
        };
        parser.declaration_start = parser.take()?.span.start;
        declaration(&mut parser)?;
    }
    Ok(parser.tree)
}

impl<'s> Parser<'s> {
    fn def(&mut self) -> Parsed<()> {
        let name = self.word(Tag::Lower, "the name of a function")?;
        let parameters = self.parameters()?;
        self.expect("=", "a parameter or `=`")?;
        let body = if self.is_at_guard() { self.guarded()? } else { self.expression()? };
        let (count, tree) = (parameters.len(), &mut self.tree);
        let equation = Equation { parameters, body, start: name.span.start };
        let is_same = |last: &&Def| {
            last.name.name == name.name
                && tree.is_predefined(last.name.span) == tree.is_predefined(name.span)
        };
        match tree.defs.last().filter(is_same).map(|last| last.equations[0].parameters.len()) {
            Some(before) if before != count => {
                let message = format!(
                    "this equation of {} has not as many parameters as the one before",
                    tree.quoted(name.name)
                );
                return Err(tree.error(name.span, &message));
            }
            Some(1..) => tree.defs.last_mut().expect("it was just seen").equations.push(equation),
            _ => tree.defs.push(Def { name, equations: vec![equation] }),
        }
        Ok(())
    }

    fn fun(&mut self) -> Parsed<()> {
        let name = self.word(Tag::Lower, "the name of a function")?;
        self.expect("::", "`::`")?;
        let declared = self.type_()?;
        self.tree.funs.push((name, declared));
        Ok(())
    }

    fn data(&mut self) -> Parsed<()> {
        let name = self.word(Tag::Upper, "the name of a type, with a capital")?;
        let (mut parameters, mut constructors) = (Vec::new(), Vec::new());
        while self.next.tag == Tag::Lower {
            parameters.push(self.word(Tag::Lower, "")?);
        }
        self.expect("=", "a type variable or `=`")?;
        while constructors.is_empty() || self.skip("|")? {
            constructors.push((
                self.word(Tag::Upper, "a constructor, with a capital")?,
                self.fields(&parameters)?,
            ));
        }
        self.tree.datas.push(DataType { name, parameters, constructors });
        Ok(())
    }

    fn take(&mut self) -> Parsed<Lexeme<'s>> {
        self.watch.tick(|| self.tree.bytes() + 32 * self.end)?;
        self.end = self.next.span.end;
        Ok(std::mem::replace(&mut self.next, lexeme_at(self.text, self.end)))
    }

    /// The lexeme after the next.
    fn second(&self) -> Lexeme<'s> {
        lexeme_at(self.text, self.next.span.end)
    }

    fn skip(&mut self, text: &str) -> Parsed<bool> {
        Ok(self.next.text == text && self.take()?.text == text)
    }

    fn expect(&mut self, text: &str, wanted: &str) -> Parsed<()> {
        if self.skip(text)? { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    fn word(&mut self, tag: Tag, wanted: &str) -> Parsed<Ident> {
        if self.next.tag != tag {
            return Err(self.unexpected(wanted));
        }
        let Lexeme { text, span, .. } = self.take()?;
        Ok(self.spelled(text, span))
    }

    fn spelled(&mut self, text: &str, span: Span) -> Ident {
        Ident { name: Arc::make_mut(&mut self.tree.names).intern(text), span }
    }

    fn variable(&mut self) -> Parsed<Variable> {
        let word = self.word(Tag::Lower, "a variable")?;
        self.tree.variables.push(word);
        Ok(self.tree.variables.len() - 1)
    }

    /// Adds an expression that reaches from `start` to the last lexeme.
    fn add(&mut self, expr: Expr, start: usize) -> ExprId {
        self.tree.exprs.push((expr, Span { start, end: self.end }));
        self.tree.exprs.len() - 1
    }
}
