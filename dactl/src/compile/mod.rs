//! From modules to a [`Program`], with the checks that come before a run.

mod contractum;
mod imports;
mod names;
mod pattern;

use gmachine_base::{Failure, Source, Span, Watch};
use rustc_hash::FxHashMap;

use crate::data::DataValue;
use crate::program::{NodeHead, Program, Rule, symbols};
use crate::syntax::{self, Access, File, Module};
use names::Meanings;

/// A module while it is compiled.
struct Compiler<'a> {
    program: &'a mut Program,
    strings: &'a mut FxHashMap<String, u64>,
    /// By named pattern, whether all that it fits may be redirected.
    overwritable: &'a mut Vec<bool>,
    file: &'a File,
    source: usize,
    names: Meanings<'a>,
    watch: &'a Watch,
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
        let (mut exports, mut strings, mut overwritable) =
            (names::built_in(), FxHashMap::default(), Vec::new());
        for (at, unit) in loaded.units.iter().enumerate() {
            let (file, names) = (&loaded.files[unit.file], Meanings::default());
            let (module, (program, strings, overwritable)) =
                (&file.modules[unit.module], (&mut program, &mut strings, &mut overwritable));
            let mut compiler =
                Compiler { program, strings, overwritable, file, source: unit.file, names, watch };
            let own =
                compiler.declare(module, unit.imports.iter().map(|&import| &exports[import]))?;
            exports
                .push(own.into_iter().map(|(name, meaning)| (file.text(name), meaning)).collect());
            compiler.module(module, at <= loaded.main, at == loaded.main)?;
        }
        Ok(program)
    }
}

impl<'a> Compiler<'a> {
    /// The rules of a module that the program does not import are checked, and then left out.
    fn module(
        &mut self,
        module: &'a Module,
        is_imported: bool,
        is_main: bool,
    ) -> Result<(), Failure> {
        let first = self.program.patterns.len() - module.patterns.len();
        // A pattern may name a later one, so this goes on until no more is learnt.
        let mut has_learnt = true;
        while std::mem::take(&mut has_learnt) {
            for (at, (_, _, definitions)) in module.patterns.iter().enumerate() {
                self.watch.tick(|| self.program.bytes())?;
                let is_news =
                    !self.overwritable[first + at] && self.is_overwritable(definitions[0]);
                self.overwritable[first + at] |= is_news;
                has_learnt |= is_news;
            }
        }
        for (at, (_, _, definitions)) in module.patterns.iter().enumerate() {
            let first_test = self.program.tests.len();
            let matched = self.pattern(definitions, false)?;
            self.program.patterns[first + at] = (first_test, matched.registers);
        }
        let mut has_initial = false;
        self.program.general.resize(self.program.symbols.len(), Vec::new());
        for rules in &module.groups {
            let group = self.program.rules.len();
            for rule in rules {
                let roots = self.rule(rule, group)?;
                let number = self.program.rules.len() as u32 - 1;
                has_initial |= roots.iter().any(|&(root, _)| root == symbols::INITIAL);
                for (root, first) in roots {
                    let rules = match first {
                        _ if !is_imported || (root == symbols::INITIAL && !is_main) => continue,
                        Some(head) => self.program.special.entry((root, head)).or_default(),
                        None => &mut self.program.general[root as usize],
                    };
                    rules.extend((rules.last() != Some(&number)).then_some(number));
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

    fn rule(&mut self, written: &'a syntax::Rule, group: usize) -> Result<pattern::Roots, Failure> {
        let (first_test, place) =
            (self.program.tests.len(), self.place(self.file.terms[written.pattern[0]].span));
        let matched = self.pattern(&written.pattern, true)?;
        let mut rule =
            Rule { group, place, first_test, registers: matched.registers, ..Rule::default() };
        self.contractum(&written.parts, matched, &mut rule)?;
        self.program.rules.push(rule);
        self.roots(written.pattern[0])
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
            DataValue::String(ref text) => (
                symbols::STRING,
                *self.strings.entry(text.clone()).or_insert_with(|| {
                    self.program.strings.push(text.clone());
                    self.program.strings.len() as u64 - 1
                }),
            ),
        }
    }
}
