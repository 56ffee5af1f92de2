//! Definitions that use themselves, or one another.
//!
//! A group `rec a = t; rec b = u` is one fixed point: `FIX (λrec. λs. s (λ_. t) (λ_. u))`. With more
//! members, the pairs form a balanced tree. Within the group, a member's name means the way down
//! that tree from `rec`. The fixed point is bound to the first member's name, then each member is
//! taken out of it, the first one last.

use std::ops::Range;

use gmachine_base::{Failure, Span};
use rustc_hash::FxHashSet;

use super::{Declared, Nest, Parser, Start};
use crate::syntax::lexer::{Lexeme, Tag};
use crate::syntax::module::{DELAY, Definition, FIX, Item, Mention, Recursion};
use crate::{Binder, Form, Id, Node};

pub(super) struct Group {
    itself: Binder,
    members: Vec<Declared>,
    values: Vec<Id>,
}

/// What the name of a member means within its group.
#[derive(Clone, Copy)]
pub(super) struct Member {
    group: Binder,
    place: usize,
    count: usize,
}

impl Parser<'_> {
    /// A value that mentions its own name `f` becomes `FIX (λf. value)`.
    pub(super) fn close_definition(&mut self, binding: Declared, value: Id, start: Start) -> Id {
        self.unbind(binding);
        if !self.used[binding.binder.index()] {
            self.note_gap(value, start.1, Form::Definition(binding.name.span.start));
            return value;
        }
        self.fixed_point(binding, binding.binder, value)
    }

    /// If several definitions come next that may use one another, brings all their names in scope.
    pub(super) fn open_group(&mut self, at_top: bool) -> Result<Option<Group>, Failure> {
        let (mut ahead, mut names, mut bang) = (self.lexer, Vec::new(), None);
        while let Some(head) = ahead.head().filter(|it| it.is_rec || !at_top && !names.is_empty()) {
            self.tick()?;
            names.push(head.name);
            bang = bang.or(head.bang);
            ahead.pass_definition(at_top);
            if at_top {
                ahead = self.past_lone_let(ahead);
            }
        }
        if names.len() < 2 {
            return Ok(None);
        }
        if let Some(bang) = bang {
            let help = "its members are made together; define a strict name for one afterwards";
            return Err(self.error(bang, "a member of a `rec` group cannot be strict", help));
        }
        let (group, count) = (self.hidden_binder("rec"), names.len());
        let (mut members, mut seen) = (Vec::new(), FxHashSet::default());
        for (place, lexeme) in names.into_iter().enumerate() {
            let name = self.mention(lexeme);
            if !seen.insert(name.name) {
                let message = format!("{} is defined twice in one `rec`", self.quote(lexeme));
                return Err(self.error(lexeme.span, message, "rename one of the two"));
            }
            let member = self.bind(name);
            self.members.insert(member.binder, Member { group, place, count });
            members.push(member);
        }
        Ok(Some(Group { itself: group, members, values: Vec::new() }))
    }

    /// Reads a group at the top of the text.
    pub(super) fn group(&mut self, mut group: Group) -> Result<(), Failure> {
        let mut spans = Vec::new();
        for _ in 0..group.members.len() {
            self.lexer.skip_semicolons();
            self.lexer = self.past_lone_let(self.lexer);
            let start = self.lexer.peek().span.start;
            let (head, name) = self.defined_name()?;
            self.note_definition(name);
            self.open_parameters(head)?;
            group.values.push(self.term()?);
            spans.push(Span { start, end: self.lexer.at });
        }
        let (first, count) = (group.members[0].name, spans.len());
        let root = self.close_group(&group);
        let value = self.item(root);
        self.module.definitions.push(Definition { name: first, span: spans[0], value, mark: None });
        for place in (1..count).chain([0]) {
            let root = self.take_out(Node::Free(first.name), place, count);
            let value = Item { root, free: vec![first], recursions: Vec::new(), first_mark: None };
            let (name, span) = (group.members[place].name, spans[place]);
            self.module.definitions.push(Definition { name, span, value, mark: None });
        }
        Ok(())
    }

    /// Starts the next value of a `let rec`.
    pub(super) fn open_member(&mut self, group: Group) -> Result<(), Failure> {
        self.groups.push(group);
        let (head, _) = self.defined_name()?;
        self.open(Nest::Member);
        self.open_parameters(head)
    }

    /// Ends a value of a `let rec` at `lexeme`, which is a `;` or the `in`.
    pub(super) fn close_member(&mut self, value: Id, lexeme: Lexeme) -> Result<(), Failure> {
        let mut group = self.groups.pop().expect("each open member has its group");
        group.values.push(value);
        let count = group.members.len();
        if group.values.len() < count {
            return self.open_member(group);
        }
        if lexeme.tag != Tag::In {
            let next = self.lexer.take();
            if next.tag != Tag::In {
                return Err(self.expected("`in`", next, "write `let rec a = t; b = u in body`"));
            }
        }
        let value = self.close_group(&group);
        let whole = self.bind(group.members[0].name);
        self.open(Nest::LetBody(whole, value, None));
        for place in (1..count).chain([0]) {
            let value = self.take_out(Node::Var(whole.binder), place, count);
            let binding = self.bind(group.members[place].name);
            self.open(Nest::LetBody(binding, value, None));
        }
        Ok(())
    }

    /// A use of a member within its group. The value orders must delay it, as they delay the
    /// recursive call in `FIX`.
    pub(super) fn member(&mut self, Member { group, place, count }: Member) -> Id {
        let value = self.take_out(Node::Var(group), place, count);
        let delayed = self.lambda("_", |_, _| value);
        self.apply_built_in(DELAY, delayed)
    }

    fn close_group(&mut self, group: &Group) -> Id {
        group.members.iter().for_each(|&member| self.unbind(member));
        let pairs = self.pairs(&group.values);
        self.fixed_point(group.members[0], group.itself, pairs)
    }

    /// Builds the balanced tree of pairs. The recursion is only logarithmically deep in the number
    /// of values.
    fn pairs(&mut self, values: &[Id]) -> Id {
        if let &[value] = values {
            return self.lambda("_", |_, _| value);
        }
        let (left, right) = values.split_at(values.len() / 2);
        let (left, right) = (self.pairs(left), self.pairs(right));
        self.lambda("s", |parser, s| {
            let forest = &mut parser.module.forest;
            let s = forest.push(Node::Var(s));
            let first = forest.push(Node::App(s, left, None));
            forest.push(Node::App(first, right, None))
        })
    }

    fn take_out(&mut self, group: Node, place: usize, count: usize) -> Id {
        let (mut term, mut among): (Id, Range<usize>) = (self.module.forest.push(group), 0..count);
        while among.len() > 1 {
            let middle = among.start + among.len() / 2;
            among = if place < middle { among.start..middle } else { middle..among.end };
            let choice = self.lambda("l", |parser, l| {
                parser.lambda("r", |parser, r| {
                    parser.module.forest.push(Node::Var(if place < middle { l } else { r }))
                })
            });
            term = self.module.forest.push(Node::App(term, choice, None));
        }
        let anything = self.lambda("x", |parser, x| parser.module.forest.push(Node::Var(x)));
        self.module.forest.push(Node::App(term, anything, None))
    }

    fn fixed_point(&mut self, Declared { name, hidden, .. }: Declared, x: Binder, body: Id) -> Id {
        self.recursions.push(Recursion { name, hides_local: hidden.is_some() });
        let function = self.module.forest.push(Node::Lam(x, body));
        self.apply_built_in(FIX, function)
    }

    fn apply_built_in(&mut self, name: &str, argument: Id) -> Id {
        let forest = &mut self.module.forest;
        let name = forest.intern(name);
        let function = forest.push(Node::Free(name));
        forest.push(Node::App(function, argument, None))
    }

    fn lambda(&mut self, name: &str, body: impl FnOnce(&mut Self, Binder) -> Id) -> Id {
        let x = self.hidden_binder(name);
        let body = body(self, x);
        self.module.forest.push(Node::Lam(x, body))
    }

    /// A variable that the user's text cannot mention.
    fn hidden_binder(&mut self, name: &str) -> Binder {
        let name = self.module.forest.intern(name);
        self.new_binder(name)
    }

    /// Keeps where a name is first defined, if it was used before that.
    pub(super) fn note_definition(&mut self, Mention { name, span }: Mention) {
        let used_in = self.meanings[name.index()].free_in;
        if used_in
            .is_some_and(|item| self.nests.is_empty() || item == self.module.definitions.len())
        {
            self.module.defined_late.entry(name).or_insert(span);
        }
    }
}
