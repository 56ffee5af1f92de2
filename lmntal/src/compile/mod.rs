//! A tree to rules.
//!
//! Each side of a rule is flattened to a `template`. The `guard` types the `head`, from which
//! `plan` makes searches. The `body` becomes the actions that turn a match into its replacement.

pub mod body;
pub mod guard;
pub mod head;
pub mod op;
mod pairing;
pub mod plan;
pub mod systemic;
mod template;
pub mod triggers;

use std::ops::Range;
use std::sync::Arc;

use gmachine_base::{Diagnostic, Failure, Source, Span, Watch};
use rustc_hash::FxHashMap;

use crate::functor::{Functor, Functors};
use crate::syntax::{self, Form, NodeId, Tree, left_out};
use body::Body;
use guard::{Guard, Typed};
use head::Head;
use systemic::Scope;
use template::Template;
use triggers::Triggers;

/// The most atoms, cells, contexts and links that a head may have, and the most terms of a guard.
/// There is a plan for each place in a head, so their size grows with the square of this.
const LARGEST_HEAD: usize = 5000;

/// The modules that come with SLIM.
const LIBRARIES: &str = "array array2D atom boolean config deque float functional if integer io \
    list map membrane nd_conf nlmem queue react_rule seq set state_space str string time unit_test";

/// The place of an item in a template, and so of its node in a match.
pub type Slot = u32;

/// The slot of the cell that has the rule.
pub const HOME: Slot = 0;

/// One end of a link in a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    pub slot: Slot,
    pub index: u32,
}

pub struct Rule {
    pub name: Option<Arc<str>>,
    pub line: usize,
    pub head: Head,
    pub guard: Guard,
    pub body: Body,
}

/// The rules that are written in one cell. They move, and are copied, together.
pub struct RuleSet {
    pub rules: Range<usize>,
    /// Whether a rule of it has `uniq`, so that two copies of it do not act as one.
    pub has_history: bool,
    /// Its rules such as `:- uniq | a`, which no atom or cell sets off.
    pub headless: Vec<usize>,
}

/// Atoms such as `m.a`, and the rules that they bring.
#[derive(Default)]
pub(crate) struct Module {
    pub sets: Vec<u32>,
    is_declared: bool,
}

/// A checked and compiled program.
pub struct Program {
    pub(crate) source: Source,
    pub(crate) functors: Functors,
    pub(crate) rules: Vec<Rule>,
    pub(crate) sets: Vec<RuleSet>,
    /// The sets that belong to no cell, in the order in which they are tried.
    pub(crate) systemic: Vec<(Scope, u32)>,
    pub(crate) triggers: Triggers,
    pub(crate) modules: Vec<Module>,
    /// Builds the process that the run starts with.
    pub(crate) start: Body,
    /// The atoms that only a library of SLIM's would rewrite.
    pub(crate) library_atoms: Vec<(Functor, Span)>,
    /// About the memory that it takes.
    pub(crate) bytes: usize,
}

impl Program {
    /// Reads a program, and checks its links and contexts.
    pub fn new(source: &Source, watch: &Watch) -> Result<Program, Failure> {
        let tree = syntax::parse(source, watch)?;
        let mut compiler = Compiler {
            tree: &tree,
            watch: watch.beside(tree.bytes()),
            functors: Functors::default(),
            written_sets: Vec::new(),
            systemic: Vec::new(),
            is_initial: false,
            modules: Vec::new(),
            module_ids: FxHashMap::default(),
            qualified: FxHashMap::default(),
            first_line: source.line_at(0).0,
            line_starts: source.text().match_indices('\n').map(|(at, _)| at + 1).collect(),
        };
        let nothing = Template::new(&compiler, &[], &[], &[])?;
        let process = compiler.without_initial_rules(tree.root());
        let initial_sets = compiler.written_sets.len();
        let typed = Typed::new(&compiler, &[], &[&process])?;
        let process = Template::new(&compiler, &[], &process, &typed.names)?;
        let (head, guard) = Guard::new(&mut compiler, &nothing, &[], &typed)?;
        let start = Body::new(&mut compiler, &nothing, &head, &guard, &process)?;
        drop(process);

        let (mut rules, mut sets) = (Vec::new(), Vec::new());
        while let Some(written) = compiler.written_sets.get_mut(sets.len()).map(std::mem::take) {
            let first = rules.len();
            compiler.is_initial = sets.len() < initial_sets;
            for node in written {
                compiler.watch.check(rules.len() * size_of::<Rule>())?;
                rules.push(compiler.rule(node)?);
            }
            sets.push(RuleSet {
                rules: first..rules.len(),
                has_history: rules[first..].iter().any(|rule| rule.guard.has_uniq()),
                headless: (first..rules.len()).filter(|&at| rules[at].head.is_empty()).collect(),
            });
        }
        let library_atoms = compiler.library_atoms();
        let Compiler { functors, modules, mut systemic, .. } = compiler;
        systemic.sort_unstable();
        let bytes = tree.bytes() / 2 + rules.len() * size_of::<Rule>();
        Ok(Program {
            source: source.clone(),
            triggers: Triggers::new(&rules, &sets, functors.len()),
            functors,
            rules,
            sets,
            systemic,
            modules,
            start,
            library_atoms,
            bytes,
        })
    }

    pub(crate) fn missing_library(&self, atom: Span) -> Diagnostic {
        let module = self.source.text()[atom.range()]
            .trim_start_matches('\'')
            .split('.')
            .next()
            .unwrap_or_default();
        let help = format!("write the rules yourself, in `{{module({module}). …}}`");
        left_out(&format!("library modules (`{module}.`)"), &self.source, atom).with_help(help)
    }
}

/// What the rules of a program share while they are compiled.
struct Compiler<'a> {
    tree: &'a Tree,
    watch: Watch,
    functors: Functors,
    /// The rules of each set. A body adds those that it makes, to be compiled later.
    written_sets: Vec<Vec<NodeId>>,
    systemic: Vec<(Scope, u32)>,
    /// Whether the rule that is being compiled is an initial one.
    is_initial: bool,
    modules: Vec<Module>,
    module_ids: FxHashMap<&'a str, usize>,
    /// Where each atom `m.a` is first made.
    qualified: FxHashMap<Functor, (&'a str, NodeId)>,
    first_line: usize,
    /// Where each later line starts.
    line_starts: Vec<usize>,
}

impl<'a> Compiler<'a> {
    fn rule(&mut self, node: NodeId) -> Result<Rule, Failure> {
        let tree = self.tree;
        let [kept, gone, tests, made] =
            [0, 1, 2, 3].map(|part| tree.children(tree.children(node)[part]));
        let typed = Typed::new(self, tests, &[kept, gone, made])?;
        let left = Template::new(self, kept, gone, &typed.names)?;
        if left.items.len() > LARGEST_HEAD {
            let message =
                format!("a head may have at most {LARGEST_HEAD} atoms, cells, contexts and links");
            return Err(self.error(&message, node));
        }
        let (head, guard) = Guard::new(self, &left, tests, &typed)?;
        if head.is_empty() && !guard.has_uniq() {
            let message = "this rule's head has no atom or cell to match";
            return Err(self.error_with(message, node, "with the guard `uniq`, it fires once"));
        }
        let right = Template::new(self, kept, made, &typed.names)?;
        let body = Body::new(self, &left, &head, &guard, &right)?;
        let name = match tree.form(node) {
            Form::Rule { name: Some(name) } => Some(tree.source.text()[name.range()].into()),
            _ => None,
        };
        let line = self.line_starts.partition_point(|&start| start <= tree.span(node).start);
        Ok(Rule { name, line: self.first_line + line, head, guard, body })
    }

    fn module(&mut self, name: &'a str) -> usize {
        *self.module_ids.entry(name).or_insert_with(|| {
            self.modules.push(Module::default());
            self.modules.len() - 1
        })
    }

    fn library_atoms(&self) -> Vec<(Functor, Span)> {
        let mut atoms: Vec<_> = (self.qualified.iter())
            .filter(|&(&functor, (module, _))| {
                LIBRARIES.split(' ').any(|library| library == *module)
                    && !self.modules[self.module_ids[module]].is_declared
                    && !self.functors[functor].is_sought
            })
            .map(|(&functor, &(_, node))| (functor, self.tree.span(node)))
            .collect();
        atoms.sort_by_key(|(_, span)| span.start);
        atoms
    }

    /// An error at `node`, whose text takes the place of `{}` in the message.
    fn error(&self, message: &str, node: NodeId) -> Failure {
        self.diagnostic(message, node).into()
    }

    /// The same, with a help that may have `{}` too.
    fn error_with(&self, message: &str, node: NodeId, help: &str) -> Failure {
        self.diagnostic(message, node).with_help(help.replace("{}", self.tree.text(node))).into()
    }

    fn diagnostic(&self, message: &str, node: NodeId) -> Diagnostic {
        let message = message.replace("{}", self.tree.text(node));
        Diagnostic::error(message).at(&self.tree.source, self.tree.span(node))
    }

    fn left_out(&self, feature: &str, node: NodeId) -> Failure {
        left_out(feature, &self.tree.source, self.tree.span(node)).into()
    }
}
