//! Modules, their items and their rules.

use gmachine_base::{Failure, Source, Span, Watch, stray_character};

use super::lexer::{Lexeme, Tag, lexeme_at};
use super::{Access, Class, File, Module, Part, Rule, TermId};
use crate::data::DataValue;

pub(super) struct Parser<'s> {
    pub text: &'s str,
    pub next: Lexeme<'s>,
    pub file: File,
    watch: &'s Watch,
}

pub(super) type Parsed<T> = Result<T, Failure>;

pub fn parse(source: &Source, watch: &Watch) -> Parsed<File> {
    let file = File { source: source.clone(), terms: Vec::new(), modules: Vec::new() };
    let mut parser = Parser { text: source.text(), next: lexeme_at(source.text(), 0), file, watch };
    while parser.file.modules.is_empty() || parser.next.tag != Tag::End {
        let module = parser.module()?;
        parser.file.modules.push(module);
    }
    Ok(parser.file)
}

impl<'s> Parser<'s> {
    fn module(&mut self) -> Parsed<Module> {
        self.expect("MODULE", "`MODULE`")?;
        let mut module = Module { name: self.symbol()?, ..Module::default() };
        self.expect(";", "`;`")?;
        while !self.skip("ENDMODULE")? {
            let item = self.next.text;
            if !matches!(item, "IMPORTS" | "SYMBOL" | "PATTERN" | "RULE") {
                return Err(
                    self.unexpected("`IMPORTS`, `SYMBOL`, `PATTERN`, `RULE` or `ENDMODULE`")
                );
            }
            self.take()?;
            let own = if item == "SYMBOL" { self.access()? } else { Access::General };
            let is_public = matches!(item, "SYMBOL" | "PATTERN") && self.skip("PUBLIC")?;
            let public = (is_public && item == "SYMBOL").then(|| self.access()).transpose()?;
            loop {
                match item {
                    "IMPORTS" => module.imports.push((self.symbol()?, self.path()?)),
                    "SYMBOL" => module.symbols.push((self.symbol()?, own, public)),
                    "PATTERN" => module.patterns.push((
                        self.symbol()?,
                        is_public,
                        self.expect("=", "`=`").and_then(|()| self.pattern())?,
                    )),
                    _ => module.groups.push(self.list("|", Self::rule)?),
                }
                self.expect(";", "`;`")?;
                if self.next.tag == Tag::End
                    || (self.next.tag == Tag::Fixed && self.next.text.len() > 2)
                {
                    break;
                }
            }
        }
        let (name, repeated) = (module.name, self.symbol()?);
        if self.file.text(name) != self.file.text(repeated) {
            let message =
                format!("this module is {}, not {{}}", gmachine_base::quoted(self.file.text(name)));
            return Err(self.file.error(repeated, &message));
        }
        self.expect(";", "`;`").map(|()| module)
    }

    fn access(&mut self) -> Parsed<Access> {
        let Tag::Class(Class::Access(access)) = self.next.tag else {
            return Err(self.unexpected("an access class, such as `CREATABLE`"));
        };
        self.take().map(|_| access)
    }

    fn path(&mut self) -> Parsed<Option<String>> {
        if !self.skip("FROM")? {
            return Ok(None);
        }
        match (self.next.tag == Tag::Quoted).then(|| DataValue::quoted(self.next.text)) {
            Some(Ok(DataValue::String(path))) => self.take().map(|_| Some(path)),
            _ => Err(self.unexpected("a path, as a string")),
        }
    }

    fn pattern(&mut self) -> Parsed<Vec<TermId>> {
        self.list(",", Self::term)
    }

    fn rule(&mut self) -> Parsed<Rule> {
        let (pattern, mut parts) = (self.pattern()?, Vec::new());
        let goes_on = if self.skip("=>")? {
            parts.push(Part::Root(self.term()?));
            self.skip(",")?
        } else {
            self.expect("->", "`=>` or `->`")?;
            !matches!(self.next.text, ";" | "|")
        };
        if goes_on {
            parts.extend(self.list(",", Self::part)?);
        }
        Ok(Rule { pattern, parts })
    }

    fn part(&mut self) -> Parsed<Part> {
        if self.next.tag != Tag::Id || self.second().text != ":=" {
            return self.term().map(Part::Term);
        }
        let source = self.take()?.span;
        self.take()?;
        Ok(Part::Redirection(source, self.term()?))
    }

    fn list<T>(&mut self, separator: &str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.skip(separator)? {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn symbol(&mut self) -> Parsed<Span> {
        match self.next.tag {
            Tag::Symbol => Ok(self.take()?.span),
            Tag::Class(_) => Err(self.file.error(self.next.span, "{} is reserved")),
            _ => Err(self.unexpected("a name with a capital")),
        }
    }

    pub fn take(&mut self) -> Parsed<Lexeme<'s>> {
        self.watch.tick(|| self.file.bytes() + 16 * self.next.span.end)?;
        let second = self.second();
        Ok(std::mem::replace(&mut self.next, second))
    }

    /// The lexeme after the next.
    pub fn second(&self) -> Lexeme<'s> {
        lexeme_at(self.text, self.next.span.end)
    }

    pub fn skip(&mut self, text: &str) -> Parsed<bool> {
        Ok(self.next.text == text && self.take()?.text == text)
    }

    pub fn expect(&mut self, text: &str, wanted: &str) -> Parsed<()> {
        if self.skip(text)? { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    pub fn unexpected(&self, wanted: &str) -> Failure {
        let Lexeme { tag, text, span } = self.next;
        match (tag, text) {
            (Tag::End, _) => {
                self.file.error(span, &format!("expected {wanted}, found the end of the text"))
            }
            (Tag::Stray, "\"" | "'") => {
                self.file.error(span, "this quote is not closed on its line")
            }
            (Tag::Stray, _) => stray_character(
                &self.file.source,
                span,
                match text {
                    "⇒" | "⟹" | "→" => Some("the arrows are written `=>` and `->`"),
                    "∧" => Some("the mark of an arc is written `^`"),
                    "}" => Some("a comment ends with its line; start each line of it with `{`"),
                    "%" | "/" => Some("a comment is written `{ … }`"),
                    _ => None,
                },
            )
            .into(),
            _ => self.file.error(span, &format!("expected {wanted}, found {{}}")),
        }
    }
}
