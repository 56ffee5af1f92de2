//! Checks a parsed program, and compiles it to a [`Program`].
//!
//! A rule goes through these stages:
//!
//! - `template` flattens each side to a list of items: atoms, cells, contexts and free links. An item's
//!   position in the list is its *slot*. `pairing` finds the two ends of each link.
//! - `guard` gives types to the contexts that it names, and turns its tests into search steps.
//! - `head` says what may fill each slot of the left side. A match is a node for each such slot.
//! - `body` becomes the actions that edit a match into the right side.
//!
//! The initial process is compiled as the body of a rule with no head. Rules that are written in a body
//! are queued, and compiled after it. `library` then adds the rules of SLIM's library that the program
//! needs. Those rules belong to no cell, like the others in `systemic`.
//!
//! When all rules are known, `triggers` builds the table that tells the runtime which slots a changed
//! node might fill. `plan` orders the steps (`op`) of a search from one such slot. The runtime asks for
//! a plan only when it first needs it, since a head has as many plans as slots.

pub mod body;
pub mod guard;
pub mod head;
mod library;
pub mod op;
mod pairing;
mod patterns;
pub mod plan;
mod probe;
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

/// The position of an item in a template. A match keeps the item's node at the same position.
pub type Slot = u32;

/// The slot of the *home*, the cell in which the rule acts.
pub const HOME: Slot = 0;

/// One end of a link in a template.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Port {
    pub slot: Slot,
    pub index: u32,
}

pub struct Rule {
    pub name: Option<Arc<str>>,
    /// A rule of the library has none.
    pub line: Option<usize>,
    pub head: Head,
    pub guard: Guard,
    pub body: Body,
}

/// The rules that are written in one cell. They move, and are copied, together.
pub struct RuleSet {
    pub rules: Range<usize>,
    /// Whether one of its rules has `uniq`. Two copies of such a set in a cell fire separately, so
    /// neither may be dropped.
    pub has_history: bool,
    /// Its rules with an empty head, such as `:- uniq | a`. No node gives them a seed.
    pub headless: Vec<usize>,
}

/// A module `m`: the sets of rules that a cell gets when an atom such as `m.a` is put in it.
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
    /// Where the rules of the top level are written.
    top_rules: Vec<Span>,
    /// The patterns that `explore` tests in each state.
    pub(crate) patterns: Vec<Rule>,
    /// The sets that belong to no cell, in the order in which they are tried.
    pub(crate) systemic: Vec<(Scope, u32)>,
    pub(crate) triggers: Triggers,
    pub(crate) modules: Vec<Module>,
    /// Builds the process that the run starts with.
    pub(crate) start: Body,
    /// The atoms of SLIM's library that have no rules here. Each is an error unless a function is
    /// registered for it.
    pub(crate) library_atoms: Vec<(Functor, Span)>,
    /// The library's rules by their numbers, each with the atom that it is for.
    pub(crate) library_rules: Vec<(usize, Functor)>,
    /// Where the program first reads the clock, if it does.
    pub(crate) clock: Option<Span>,
    /// About the memory that it takes.
    pub(crate) bytes: usize,
}

impl Program {
    /// Reads a program, and checks its links and contexts.
    pub fn new(source: &Source, watch: &Watch) -> Result<Program, Failure> {
        Ok(Program::with_patterns(source, &[], watch)?.0)
    }

    /// The text of each rule of the top level, without its period.
    pub fn top_rules(&self) -> impl Iterator<Item = &str> {
        self.top_rules.iter().map(|span| &self.source.text()[span.range()])
    }

    /// Compiles the program again together with some patterns, and gives the warnings about them.
    pub(crate) fn for_exploring(
        &self,
        patterns: &[Source],
        watch: &Watch,
    ) -> Result<(Program, Vec<Diagnostic>), Failure> {
        let (mut program, warnings) = Program::with_patterns(&self.source, patterns, watch)?;
        program.functors.seek_all();
        Ok((program, warnings))
    }

    fn with_patterns(
        source: &Source,
        patterns: &[Source],
        watch: &Watch,
    ) -> Result<(Program, Vec<Diagnostic>), Failure> {
        let tree = syntax::parse(source, watch)?;
        let trees =
            patterns.iter().map(|it| syntax::parse(it, watch)).collect::<Result<Vec<_>, _>>()?;
        let mut compiler = Compiler::new(&tree, watch);
        let process = compiler.without_initial_rules(tree.root());
        let initial_sets = compiler.written_sets.len();
        let start = compiler.start(&process)?;
        let top_rules =
            process.iter().filter(|&&node| matches!(tree.form(node), Form::Rule { .. }));
        let top_rules = top_rules.map(|&node| tree.span(node)).collect();
        while let Some(written) = compiler.written_sets.get_mut(compiler.sets.len()) {
            let (written, first) = (std::mem::take(written), compiler.rules.len());
            compiler.part =
                if compiler.sets.len() < initial_sets { Part::InitialRules } else { Part::Program };
            written.into_iter().try_for_each(|node| compiler.add_rule(node))?;
            compiler.close_set(first);
        }
        let library = compiler.library().map(|text| syntax::parse(&text, watch)).transpose()?;
        let library_rules = match &library {
            Some(library) => compiler.add_library(library)?,
            None => Vec::new(),
        };
        let library_atoms = compiler.library_atoms();
        let (own, mut patterns, mut warnings) = (compiler.functors.len(), Vec::new(), Vec::new());
        for tree in &trees {
            let pattern = compiler.read_pattern(tree)?;
            warnings.extend(compiler.strangers(&pattern, own));
            patterns.push(pattern);
        }
        let Compiler { functors, rules, sets, modules, mut systemic, clock, .. } = compiler;
        systemic.sort_unstable();
        let program = Program {
            source: source.clone(),
            triggers: Triggers::new(&rules, &sets, functors.len()),
            bytes: tree.bytes() / 2 + rules.len() * size_of::<Rule>(),
            functors,
            rules,
            sets,
            top_rules,
            patterns,
            systemic,
            modules,
            start,
            library_atoms,
            library_rules,
            clock,
        };
        Ok((program, warnings))
    }
}

/// Where the rule that is being compiled is written.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Part {
    Program,
    InitialRules,
    Library,
}

/// What the rules of a program share while they are compiled.
struct Compiler<'a> {
    tree: &'a Tree,
    part: Part,
    watch: Watch,
    functors: Functors,
    rules: Vec<Rule>,
    sets: Vec<RuleSet>,
    /// The rules of each set. A body adds those that it makes, to be compiled later.
    written_sets: Vec<Vec<NodeId>>,
    systemic: Vec<(Scope, u32)>,
    modules: Vec<Module>,
    module_ids: FxHashMap<&'a str, usize>,
    /// The module of each atom `m.a`, and where that is first made.
    qualified: FxHashMap<Functor, (&'a str, Span)>,
    clock: Option<Span>,
    first_line: usize,
    /// The offset at which each line after the first starts.
    line_starts: Vec<usize>,
}

impl<'a> Compiler<'a> {
    fn new(tree: &'a Tree, watch: &Watch) -> Self {
        Compiler {
            tree,
            part: Part::Program,
            watch: watch.beside(tree.bytes()),
            functors: Functors::default(),
            rules: Vec::new(),
            sets: Vec::new(),
            written_sets: Vec::new(),
            systemic: Vec::new(),
            modules: Vec::new(),
            module_ids: FxHashMap::default(),
            qualified: FxHashMap::default(),
            clock: None,
            first_line: tree.source.line_at(0).0,
            line_starts: tree.source.text().match_indices('\n').map(|(at, _)| at + 1).collect(),
        }
    }

    /// The program's process is the body of a rule with no head.
    fn start(&mut self, process: &[NodeId]) -> Result<Body, Failure> {
        let typed = Typed::new(self, &[], &[process])?;
        let (left, head, guard) = self.left(self.tree.root(), [&[], &[], &[]], &typed)?;
        let right = Template::new(self, &[], process, &typed.names)?;
        Body::new(self, &left, &head, &guard, &right)
    }

    fn add_rule(&mut self, node: NodeId) -> Result<(), Failure> {
        self.watch.check(self.rules.len() * size_of::<Rule>())?;
        let tree = self.tree;
        let [kept, gone, tests, made] = tree.rule_parts(node);
        let typed = Typed::new(self, tests, &[kept, gone, made])?;
        let (left, head, guard) = self.left(node, [kept, gone, tests], &typed)?;
        if head.is_empty() && !guard.has_uniq() {
            let message = "this rule's head has no atom or cell to match";
            return Err(self.error_with(message, node, "with the guard `uniq`, it fires once"));
        }
        let right = Template::new(self, kept, made, &typed.names)?;
        let body = Body::new(self, &left, &head, &guard, &right)?;
        let line = self.line_starts.partition_point(|&start| start <= tree.span(node).start);
        let (name, line) = match tree.form(node) {
            _ if self.part == Part::Library => (Some(tree.text(gone[0])), None),
            Form::Rule { name: Some(name) } => {
                (Some(&tree.source.text()[name.range()]), Some(self.first_line + line))
            }
            _ => (None, Some(self.first_line + line)),
        };
        self.rules.push(Rule { name: name.map(Into::into), line, head, guard, body });
        Ok(())
    }

    /// Makes a set of the rules from `first` on.
    fn close_set(&mut self, first: usize) {
        let (rules, all) = (first..self.rules.len(), &self.rules);
        self.sets.push(RuleSet {
            has_history: rules.clone().any(|at| all[at].guard.has_uniq()),
            headless: rules.clone().filter(|&at| all[at].head.is_empty()).collect(),
            rules,
        });
    }

    /// Compiles a head and a guard that are only searched for, as a rule with an empty body.
    fn pattern(
        &mut self,
        node: NodeId,
        items: &[NodeId],
        tests: &[NodeId],
    ) -> Result<Rule, Failure> {
        let typed = Typed::new(self, tests, &[items])?;
        let (_, head, guard) = self.left(node, [&[], items, tests], &typed)?;
        if guard.has_uniq() {
            return Err(self.error("only the guard of a rule can have `uniq`", tests[0]));
        }
        let body = Body { slots: guard.slots as usize, ..Body::default() };
        Ok(Rule { name: None, line: None, head, guard, body })
    }

    /// Compiles the left side of a rule: its head and its guard.
    fn left(
        &mut self,
        node: NodeId,
        [kept, gone, tests]: [&[NodeId]; 3],
        typed: &Typed<'_>,
    ) -> Result<(Template, Head, Guard), Failure> {
        let left = Template::new(self, kept, gone, &typed.names)?;
        if left.items.len() > LARGEST_HEAD {
            let message =
                format!("a head may have at most {LARGEST_HEAD} atoms, cells, contexts and links");
            return Err(self.error(&message, node));
        }
        let (head, guard) = Guard::new(self, &left, tests, typed)?;
        Ok((left, head, guard))
    }

    fn module(&mut self, name: &'a str) -> usize {
        *self.module_ids.entry(name).or_insert_with(|| {
            self.modules.push(Module::default());
            self.modules.len() - 1
        })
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
