//! What each name means where it stands.

use unicode_normalization::UnicodeNormalization;

use super::{Declared, Meaning, Parser};
use crate::syntax::lexer::Lexeme;
use crate::syntax::module::Mention;
use crate::{Binder, Id, Name, Node};

impl Parser<'_> {
    pub(super) fn variable(&mut self, lexeme: Lexeme) -> Id {
        let mention = self.mention(lexeme);
        let meaning = &mut self.meanings[mention.name.index()];
        if let Some(binder) = meaning.binder {
            if !self.members.is_empty()
                && let Some(&member) = self.members.get(&binder)
            {
                return self.member(member);
            }
            self.used[binder.index()] = true;
            return self.module.forest.push(Node::Var(binder));
        }
        let item = self.module.definitions.len();
        if meaning.free_in.replace(item) != Some(item) {
            self.free.push(mention);
        }
        self.module.forest.push(Node::Free(mention.name))
    }

    pub(super) fn bind(&mut self, name: Mention) -> Declared {
        let binder = self.new_binder(name.name);
        Declared { name, binder, hidden: self.meanings[name.name.index()].binder.replace(binder) }
    }

    pub(super) fn unbind(&mut self, binding: Declared) {
        self.meanings[binding.name.name.index()].binder = binding.hidden;
    }

    pub(super) fn new_binder(&mut self, name: Name) -> Binder {
        self.used.push(false);
        self.module.forest.bind(name)
    }

    pub(super) fn mention(&mut self, lexeme: Lexeme) -> Mention {
        let name = match self.source.text().as_bytes()[lexeme.span.range()] {
            [letter] => {
                let name = self.letters[usize::from(letter)].unwrap_or_else(|| self.name(lexeme));
                *self.letters[usize::from(letter)].insert(name)
            }
            _ => self.name(lexeme),
        };
        Mention { name, span: lexeme.span }
    }

    fn name(&mut self, lexeme: Lexeme) -> Name {
        let text = &self.source.text()[lexeme.span.range()];
        let name: Name = if text.is_ascii() && !self.lexer.dialect.is_latex {
            self.module.forest.intern(text)
        } else {
            if let Some(encoding) = self.encoding.take_if(|_| !text.is_ascii()) {
                let message =
                    format!("the file is not Unicode, so this name was read as {encoding}");
                self.warn(lexeme.span, message, "if it looks wrong, save the file as UTF-8");
            }
            // `é` is one name, whether it was typed as one character or as two.
            let spelled: String = text.nfc().filter(|c| !matches!(c, '{' | '}')).collect();
            self.module.forest.intern(&spelled.replace('′', "'"))
        };
        self.meanings.resize(self.module.forest.names().count(), Meaning::default());
        name
    }
}
