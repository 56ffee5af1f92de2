//! The symbols and named patterns that a module can see.

use gmachine_base::{Failure, Span, closest, quoted};
use rustc_hash::FxHashMap;

use super::Compiler;
use crate::program::{Symbol, symbols};
use crate::syntax::{Access, Module};

/// The built-in modules, each with its symbols.
pub const BUILT_IN: [(&str, std::ops::Range<Symbol>); 5] = [
    ("Lists", 5..7),
    ("Booleans", 7..9),
    ("Arithmetic", 7..symbols::REALS),
    ("Reals", symbols::REALS..symbols::STRINGS),
    ("Strings", symbols::STRINGS..symbols::OPERATIONS.end),
];

/// A user's module may hide the built-in modules from this position on, so that a program with its own
/// `Reals` or `Strings` keeps its meaning.
pub const FIRST_TO_GIVE_WAY: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meaning {
    /// A symbol, with the access class that it has in this module.
    Symbol(Symbol, Access),
    Pattern(usize),
}

pub type Meanings<'a> = FxHashMap<&'a str, Meaning>;
pub type Exports<'a> = Vec<(&'a str, Meaning)>;

pub fn built_in<'a>() -> Vec<Exports<'a>> {
    let export = |symbol: Symbol| {
        (symbols::NAMES[symbol as usize], Meaning::Symbol(symbol, Access::Creatable))
    };
    BUILT_IN.into_iter().map(|(_, symbols)| symbols.map(export).collect()).collect()
}

impl<'a> Compiler<'a> {
    /// Takes in a module's imports and declarations, and gives its public names.
    pub(super) fn declare<'e, 'f: 'e + 'a>(
        &mut self,
        module: &Module,
        imports: impl Iterator<Item = &'e Exports<'f>>,
    ) -> Result<Vec<(Span, Meaning)>, Failure> {
        let (file, mut exports) = (self.file, Vec::new());
        self.names.insert("INITIAL", Meaning::Symbol(symbols::INITIAL, Access::Rewritable));
        for (&(import, _), names) in module.imports.iter().zip(imports) {
            self.imported.push(file.text(import));
            for &(name, meaning) in names {
                self.watch.tick(|| self.program.bytes())?;
                if self.names.insert(name, meaning).is_some_and(|other| other != meaning) {
                    let message = format!("{} is imported twice: {{}} has another", quoted(name));
                    return Err(file.error(import, &message));
                }
            }
        }
        let symbols = module.symbols.iter().map(|&(name, own, public)| (name, Some(own), public));
        let patterns = module
            .patterns
            .iter()
            .map(|&(name, is_public, _)| (name, None, is_public.then_some(Access::General)));
        let mut declared: Vec<_> = symbols.chain(patterns).collect();
        // `INITIAL` needs no declaration, but may have one.
        declared.retain(|&(name, own, _)| {
            (file.text(name), own) != ("INITIAL", Some(Access::Rewritable))
        });
        declared.sort_by_key(|(name, ..)| name.start);
        for (name, own, public) in declared {
            let (symbol, pattern) =
                (self.program.symbols.len() as Symbol, self.program.patterns.len());
            let meaning =
                |access| own.map_or(Meaning::Pattern(pattern), |_| Meaning::Symbol(symbol, access));
            if self.names.insert(file.text(name), meaning(own.unwrap_or(Access::General))).is_some()
            {
                return Err(file.error(name, "{} is declared or imported already"));
            }
            exports.extend(public.map(|access| (name, meaning(access))));
            match own {
                Some(access) => self.program.symbols.push((file.text(name).to_owned(), access)),
                None => self.program.patterns.push((0, 0)),
            }
        }
        self.shared.named.resize(self.program.patterns.len(), Default::default());
        Ok(exports)
    }

    pub(super) fn meaning(&self, name: Span) -> Result<Meaning, Failure> {
        let text = self.file.text(name);
        self.names.get(text).copied().ok_or_else(|| {
            let has = |range: &std::ops::Range<Symbol>| {
                range.clone().any(|it| symbols::NAMES[it as usize] == text)
            };
            let help = match BUILT_IN.iter().find(|(_, range)| has(range)) {
                Some((module, _)) if self.imported.contains(module) => {
                    Some(format!("your own module `{module}` hides the built-in one, which has it"))
                }
                Some((module, _)) => Some(format!("`IMPORTS {module};` brings it in")),
                None if self.program.symbols.iter().any(|(other, _)| other == text) => Some(
                    "another module has it; it must be `PUBLIC` there, and imported from there"
                        .to_owned(),
                ),
                None => closest(text, self.names.keys().copied())
                    .map(|close| format!("did you mean `{close}`?")),
            };
            self.file.error_with(name, "{} is not declared", help.as_deref())
        })
    }
}
