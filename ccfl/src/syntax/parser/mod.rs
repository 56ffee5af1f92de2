//! Lexemes to a tree: the declarations here, and their parts in the other files. Nothing recurses.

mod expressions;
mod patterns;
mod types;

use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, Watch, quoted, stray_character};

use super::lexer::{Lexeme, Tag, lexeme_at};
use super::{DataType, Def, Expr, ExprId, Ident, Tree, Variable};

const PREDEFINED: &str = "data Bool = False | True  data C = Success | Fail
    def not b = case b of True -> False; False -> True";
const LIST: &str = "data List a = Nil | Cons a (List a)";

struct Parser<'s> {
    text: &'s str,
    next: Lexeme<'s>,
    /// Where the last lexeme ended.
    end: usize,
    /// Where the text of the last whole operand starts, with its bracket.
    operand_start: usize,
    tree: Tree,
    watch: &'s Watch,
}

type Parsed<T> = Result<T, Failure>;

pub fn parse(source: &Source, watch: &Watch) -> Parsed<Tree> {
    if u32::try_from(source.text().len()).is_err() {
        return Err(Diagnostic::error("a program may have at most 4 GiB").into());
    }
    let (names, exprs, types, variables, defs, datas, funs) = Default::default();
    let tree = Tree {
        source: source.clone(),
        names,
        exprs,
        types,
        variables,
        defs,
        datas,
        funs,
        marks: Default::default(),
        gaps: Default::default(),
        has_predefined_list: false,
    };
    let mut tree = read(source.text(), tree, watch)?;
    let constructors = tree.datas.iter().flat_map(|data| &data.constructors);
    tree.has_predefined_list = !tree.datas.iter().any(|data| tree.text(data.name.name) == "List")
        && !{ constructors }.any(|(word, _)| matches!(tree.text(word.name), "Nil" | "Cons"));
    let list = if tree.has_predefined_list { LIST } else { "" };
    let mut tree = read(&format!("{PREDEFINED} {list}"), tree, watch)?;
    let (defs, datas) = (tree.predefined_defs(), tree.predefined_datas());
    tree.defs.rotate_right(defs);
    tree.datas.rotate_right(datas);
    for name in ["Int", "Float", "->", "[]", ":"] {
        Arc::make_mut(&mut tree.names).intern(name);
    }
    Ok(tree)
}

fn read(text: &str, tree: Tree, watch: &Watch) -> Parsed<Tree> {
    let mut parser =
        Parser { text, next: lexeme_at(text, 0), end: 0, operand_start: 0, tree, watch };
    while parser.next.tag != Tag::End {
        match parser.next.text {
            "def" => parser.def()?,
            "fun" => parser.fun()?,
            "data" => parser.data()?,
            _ => return Err(parser.unexpected("`def`, `fun` or `data`")),
        }
    }
    Ok(parser.tree)
}

impl<'s> Parser<'s> {
    fn def(&mut self) -> Parsed<()> {
        self.take()?;
        let name = self.word(Tag::Lower, "the name of a function")?;
        let parameters = self.variables()?;
        if self.next.text == "!" {
            let help = "call the function as `f $! x`, or start its body with `let !y = x in`";
            return Err(self.tree.error_with(
                self.next.span,
                "a parameter cannot be strict",
                Some(help),
            ));
        }
        self.expect("=", "a parameter or `=`")?;
        let body = if self.is_at_guard() { self.guarded()? } else { self.expression()? };
        self.tree.defs.push(Def { name, parameters, body });
        Ok(())
    }

    fn fun(&mut self) -> Parsed<()> {
        self.take()?;
        let name = self.word(Tag::Lower, "the name of a function")?;
        self.expect("::", "`::`")?;
        let declared = self.type_()?;
        self.tree.funs.push((name, declared));
        Ok(())
    }

    fn data(&mut self) -> Parsed<()> {
        self.take()?;
        let name = self.word(Tag::Upper, "the name of a type, with a capital")?;
        let (mut parameters, mut constructors) = (Vec::new(), Vec::new());
        while self.next.tag == Tag::Lower {
            parameters.push(self.word(Tag::Lower, "")?);
        }
        self.expect("=", "a type variable or `=`")?;
        while constructors.is_empty() || self.skip("|")? {
            constructors
                .push((self.word(Tag::Upper, "a constructor, with a capital")?, self.fields()?));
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

    fn variables(&mut self) -> Parsed<Vec<Variable>> {
        std::iter::from_fn(|| (self.next.tag == Tag::Lower).then(|| self.variable())).collect()
    }

    /// Adds an expression that reaches from `start` to the last lexeme.
    fn add(&mut self, expr: Expr, start: usize) -> ExprId {
        self.tree.exprs.push((expr, Span { start, end: self.end }));
        self.tree.exprs.len() - 1
    }

    fn unexpected(&self, wanted: &str) -> Failure {
        let Lexeme { tag, text, span } = self.next;
        let rest = &self.text[span.start..];
        let message = match tag {
            Tag::End => format!("expected {wanted}, found the end of the text"),
            _ => format!("expected {wanted}, found {}", quoted(text)),
        };
        let help = match text {
            _ if rest.starts_with("::=") || self.text[..span.end].ends_with(":=") => {
                "a tell is written `=:=`"
            }
            _ if rest.starts_with("!=") || self.text[..span.end].ends_with("/=") => {
                "\"not equal\" is written `~=`"
            }
            "\\" => "CCFL has no λ; define the function with `def`",
            "%" => "CCFL has no remainder; write `a - a / b * b`",
            "=" if wanted.contains("`def`") => {
                "each definition starts with `def`, and a comparison is `==`"
            }
            "::" if wanted.contains("`def`") => "each declaration starts with `fun`",
            "->" if !wanted.contains("pattern") => {
                "a `;` may be missing between two branches, or a `|` between two alternatives"
            }
            "|" => "guarded alternatives are the whole body of a `def`",
            _ if wanted.contains("parameter") => {
                "a parameter is a variable; take it apart with `case`"
            }
            _ => "",
        };
        let help = Some(help).filter(|help| !help.is_empty());
        match tag {
            Tag::Stray => stray_character(&self.tree.source, span, help).into(),
            _ => self.tree.error_with(span, &message, help),
        }
    }
}
