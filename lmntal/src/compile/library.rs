//! What real programs use of SLIM's library, as systemic rules that are written in LMNtal.

use std::collections::BTreeSet;

use gmachine_base::{Diagnostic, Failure, Source, Span};

use super::systemic::Scope;
use super::{Compiler, Part, Program};
use crate::Name;
use crate::functor::{Functor, Payload};
use crate::syntax::{NodeId, Tree, left_out};

/// The modules that come with SLIM.
const MODULES: &str = "array array2D atom boolean config deque float functional if integer io \
    list map membrane nd_conf nlmem queue react_rule seq set state_space str string time unit_test";

/// In SLIM these atoms only load a module. Here they do nothing, and stay in the result.
const INERT: [&str; 3] = ["integer.use", "io.use", "nlmem.use"];

/// The placeholder name of the atoms that the effect `'$name'` renames.
pub const UNNAMED: &str = "$unnamed";

/// The first atom of each rule is the library atom that it implements. Rules are compiled only for
/// atoms that have been seen, so a rule must come before the rules for the atoms that it makes.
const RULES: &str = "
    integer.abs(N, R) :- M = abs(N) | R = M.
    integer.set(A, B, G) :- int(A), int(B), ground(G) | '$set'(A, B, G).
    nlmem.copy(M, R) :- nlmem.copy(M, copied, R).
    nlmem.kill(M) :- nlmem.kill(M, killed).";

/// A head matches a cell by its name, so these are repeated for each name in the program.
const RULES_FOR_CELLS: &str = "
    nlmem.copy(M, N, R), CELL{+M, $p[|*X], @r} :- unary(N) |
      CELL{+R1, $p[|*X1], @r}, CELL{+R2, $p[|*X2], @r},
      '$unnamed'(*X1, *X2, *X), '$unnamed'(R1, R2, R), '$name'(N).
    nlmem.kill(M, N), CELL{+M, $p[|*X], @r} :- unary(N) | '$unnamed'(*X), '$name'(N).";

impl<'a> Compiler<'a> {
    /// The library's text, if the program may need it.
    pub(super) fn library(&self) -> Option<Source> {
        let is_used =
            |name| self.module_ids.get(name).is_some_and(|&id| !self.modules[id].is_declared);
        let mut text = RULES.to_owned();
        if is_used("nlmem") {
            let names: BTreeSet<String> =
                (self.functors.iter().filter(|it| it.payload == Payload::Cell))
                    .map(|it| {
                        if it.name.as_symbol() == Some("") {
                            String::new()
                        } else {
                            it.name.to_string()
                        }
                    })
                    .collect();
            text.extend(names.iter().map(|name| RULES_FOR_CELLS.replace("CELL", name)));
        }
        (is_used("integer") || is_used("nlmem")).then(|| Source::new("<library>", &text))
    }

    /// Compiles the library's rules for the atoms that the program makes and has no rule for.
    pub(super) fn add_library(
        &mut self,
        library: &'a Tree,
    ) -> Result<Vec<(usize, Functor)>, Failure> {
        (self.tree, self.part) = (library, Part::Library);
        let own_rules_for: Vec<bool> = self.functors.iter().map(|it| it.is_sought).collect();
        let (first, mut added) = (self.rules.len(), Vec::new());
        for &rule in library.children(library.root()) {
            if let Some(functor) = self.wanted_atom(rule, &own_rules_for) {
                added.push((self.rules.len(), functor));
                self.add_rule(rule)?;
            }
        }
        self.systemic.push((Scope::Everywhere, self.sets.len() as u32));
        self.close_set(first);
        Ok(added)
    }

    fn wanted_atom(&self, rule: NodeId, own_rules_for: &[bool]) -> Option<Functor> {
        let tree = self.tree;
        let atom = tree.rule_parts(rule)[1][0];
        let functor = self.functors.find(tree.symbol(atom)?, tree.children(atom).len() as u32)?;
        let (module, _) = self.qualified.get(&functor)?;
        let is_own = self.modules[self.module_ids[module]].is_declared
            || own_rules_for.get(functor.index()) == Some(&true);
        (!is_own).then_some(functor)
    }

    /// The program's atoms that belong to SLIM's library, and for which there are no rules here.
    pub(super) fn library_atoms(&self) -> Vec<(Functor, Span)> {
        let is_inert = |name: &Name| name.as_symbol().is_some_and(|name| INERT.contains(&name));
        let mut atoms: Vec<_> = (self.qualified.iter())
            .filter(|&(&functor, (module, _))| {
                MODULES.split(' ').any(|library| library == *module)
                    && !self.modules[self.module_ids[module]].is_declared
                    && !self.functors[functor].is_sought
                    && !is_inert(&self.functors[functor].name)
            })
            .map(|(&functor, &(_, span))| (functor, span))
            .collect();
        atoms.sort_by_key(|(_, span)| span.start);
        atoms
    }
}

impl Program {
    /// Whether the program makes a library atom of this name that has no rules, and so needs a
    /// function.
    pub fn needs(&self, name: &str) -> bool {
        let mut names = self.library_atoms.iter().map(|&(functor, _)| &self.functors[functor].name);
        names.any(|other| other.as_symbol() == Some(name))
    }

    /// The numbers of the library's rules that a registered function replaces.
    pub(crate) fn rules_replaced(
        &self,
        has_function: impl Fn(Functor) -> bool,
    ) -> impl Iterator<Item = usize> {
        self.library_rules.iter().filter(move |&&(_, it)| has_function(it)).map(|&(rule, _)| rule)
    }

    pub(crate) fn missing_library(&self, functor: Functor, place: Span) -> Diagnostic {
        let signature = &self.functors[functor];
        let name = signature.name.as_symbol().unwrap_or_default();
        let help = match (name, signature.arity) {
            ("io.input" | "io.print", 2) => {
                return Diagnostic::error(format!(
                    "`{name}` needs a terminal, and this run has none"
                ))
                .at(&self.source, place)
                .with_help("use `gmachine run`, or register a function of that name".to_owned());
            }
            _ => format!(
                "write its rules yourself, in `{{module({}). …}}`",
                name.split('.').next().unwrap_or(name)
            ),
        };
        let links = signature.links();
        left_out(&format!("library atom `{name}` with {links}"), &self.source, place)
            .with_help(help)
    }
}
