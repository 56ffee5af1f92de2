//! Compiles modules to a [`Program`], and makes the checks that come before a run.
//!
//! `imports` loads the files, and puts each module after those that it imports. For each module in that
//! order, `names` builds the table of the symbols and named patterns that it can see. Then each rule is
//! compiled: `pattern` turns its left side into tests, and `contractum` turns its right side into nodes
//! to build, redirect and mark. Both refer to nodes by numbered *registers*, which a match fills.
//!
//! `roots` works out which symbols a rule can match at, and what it then needs below them. The index of
//! rules is built from that at the end.

mod contractum;
mod imports;
mod names;
mod pattern;
mod roots;

use gmachine_base::{Failure, Source, Span, Watch};

use crate::data::DataValue;
use crate::index::{Index, Paths, Root};
use crate::program::{NodeHead, Program, Rule, symbols};
use crate::syntax::{self, Access, File, Module};
use names::Meanings;

/// A module while it is compiled.
struct Compiler<'a> {
    program: &'a mut Program,
    shared: &'a mut Shared,
    file: &'a File,
    source: usize,
    imported: Vec<&'a str>,
    names: Meanings<'a>,
    watch: &'a Watch,
}

/// What a module leaves for later ones, and for the index.
#[derive(Default)]
struct Shared {
    named: Vec<NamedPattern>,
    paths: Paths,
    /// The rules for the index, each once for each way in which it can match.
    roots: Vec<(u32, Root)>,
}

#[derive(Clone, Default)]
struct NamedPattern {
    /// Whether all that it fits may be redirected.
    is_overwritable: bool,
    is_only_a_root: bool,
    /// How it can match at a rule's root, or `None` if it cannot stand there.
    roots: Option<roots::Roots>,
}

impl Program {
    /// Reads a file and those that it imports, which are looked for beside it.
    pub fn new(source: &Source, watch: &Watch) -> Result<Self, Failure> {
        let loaded = imports::load(source, watch)?;
        let watch = &watch.beside(loaded.files.iter().map(File::bytes).sum());
        let mut program = Program {
            sources: loaded.files.iter().map(|file| file.source.clone()).collect(),
            ..Program::default()
        };
        program.symbols.extend(symbols::NAMES.iter().zip(0..).map(|(name, symbol)| {
            let is_rewritable = symbol == symbols::INITIAL || symbols::OPERATIONS.contains(&symbol);
            ((*name).to_owned(), if is_rewritable { Access::Rewritable } else { Access::Creatable })
        }));
        let (mut exports, mut shared) = (names::built_in(), Shared::default());
        for (at, unit) in loaded.units.iter().enumerate() {
            let (file, names) = (&loaded.files[unit.file], Meanings::default());
            let (module, program, shared) = (&file.modules[unit.module], &mut program, &mut shared);
            let (source, imported) = (unit.file, Vec::new());
            let mut compiler = Compiler { program, shared, file, source, imported, names, watch };
            let own =
                compiler.declare(module, unit.imports.iter().map(|&import| &exports[import]))?;
            exports
                .push(own.into_iter().map(|(name, meaning)| (file.text(name), meaning)).collect());
            compiler.named_patterns(module)?;
            compiler.rules(module, at <= loaded.main, at == loaded.main)?;
        }
        let watch = &watch.beside(program.bytes());
        program.index = Index::new(program.symbols.len(), &shared.roots, &shared.paths, watch)?;
        Ok(program)
    }
}

impl<'a> Compiler<'a> {
    fn named_patterns(&mut self, module: &'a Module) -> Result<(), Failure> {
        let first = self.program.patterns.len() - module.patterns.len();
        // A pattern may name a later one, so this goes on until no more is learnt.
        let mut has_learnt = true;
        while std::mem::take(&mut has_learnt) {
            for ((_, _, definitions), at) in module.patterns.iter().zip(first..) {
                self.watch.tick(|| self.program.bytes())?;
                let now =
                    (self.is_overwritable(definitions[0]), self.is_only_a_root(definitions[0]));
                let named = &mut self.shared.named[at];
                has_learnt |= now != (named.is_overwritable, named.is_only_a_root);
                (named.is_overwritable, named.is_only_a_root) = now;
            }
        }
        for ((_, _, definitions), at) in module.patterns.iter().zip(first..) {
            let first_test = self.program.tests.len();
            self.program.patterns[at] = (first_test, self.pattern(definitions)?.registers);
            self.shared.named[at].roots = match self.roots(definitions) {
                Err(Failure::Invalid(_)) => None,
                roots => Some(roots?),
            };
        }
        Ok(())
    }

    /// The rules of a module that the program does not import are checked, and then left out.
    fn rules(
        &mut self,
        module: &'a Module,
        is_imported: bool,
        is_main: bool,
    ) -> Result<(), Failure> {
        let mut has_initial = false;
        for rules in &module.groups {
            let group = self.program.rules.len();
            for rule in rules {
                let number = self.program.rules.len() as u32;
                self.rule(rule, group)?;
                for root in self.rule_roots(&rule.pattern)? {
                    has_initial |= root.symbol == symbols::INITIAL;
                    self.watch.tick(|| self.program.bytes() + size_of_val(&*self.shared.roots))?;
                    if is_imported && (is_main || root.symbol != symbols::INITIAL) {
                        self.shared.roots.push((number, root));
                    }
                }
            }
        }
        if is_main && !has_initial {
            let help =
                "a file's last module is the program, and its run starts with `INITIAL => …;`";
            let message = "module {} has no rule for `INITIAL`";
            return Err(self.file.error_with(module.name, message, Some(help)));
        }
        Ok(())
    }

    fn rule(&mut self, written: &'a syntax::Rule, group: usize) -> Result<(), Failure> {
        let (first_test, place) =
            (self.program.tests.len(), self.place(self.file.terms[written.pattern[0]].span));
        let matched = self.pattern(&written.pattern)?;
        let mut rule =
            Rule { group, place, first_test, registers: matched.registers, ..Rule::default() };
        self.contractum(&written.parts, matched, &mut rule)?;
        self.program.rules.push(rule);
        Ok(())
    }

    fn place(&mut self, span: Span) -> u32 {
        self.program.places.push((self.source, span));
        self.program.places.len() as u32 - 1
    }

    fn data(&mut self, data: &DataValue) -> NodeHead {
        match *data {
            DataValue::Int(number) => (symbols::INT, number as u64),
            DataValue::Real(number) => (symbols::REAL, number.to_bits()),
            DataValue::Char(character) => (symbols::CHAR, character.into()),
            DataValue::String(ref text) => {
                let codes = text.chars().map(u32::from).collect();
                (symbols::STRING, self.program.strings.insert_full(codes).0 as u64)
            }
        }
    }
}
