//! The interface that every engine stands behind.

use std::fmt;

use gmachine_base::{Stop, Watch};

use crate::{Cost, Id, Impasse, Label, Name, Survey, Term};

/// How far a run goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// To a λ, or an inert term.
    Value,
    /// On under binders, to the β-normal form.
    NormalForm,
}

/// One term under evaluation, on some engine. After a [`Stop`], only `cost` may be asked.
pub trait Run {
    /// Takes the next step, or gives `None` at the end.
    fn step(&mut self, watch: &Watch) -> Result<Option<Step>, Stop>;

    /// Takes all the steps that remain.
    fn finish(&mut self, watch: &Watch) -> Result<(), Stop> {
        while self.step(watch)?.is_some() {}
        Ok(())
    }

    /// The counters so far.
    fn cost(&self) -> Cost;

    /// The present state as a term with its window, if the engine has one.
    fn enriched(&self, _watch: &Watch) -> Result<Option<Term>, Stop> {
        Ok(None)
    }

    /// The present state as text of another language, if the engine is an encoding in one.
    fn process(&self, _watch: &Watch) -> Result<Option<String>, Stop> {
        Ok(None)
    }

    /// The token, if the engine has one.
    fn token(&self) -> Option<Token> {
        None
    }

    /// How many steps of each label each node of the term has had, if the engine counts that.
    fn charges(&self) -> Vec<(Id, Label, u64)> {
        Vec::new()
    }

    /// What has been alive so far, if the engine was asked to look.
    fn survey(&self) -> Option<Survey> {
        None
    }

    /// Why a finished run has no result, if it has none.
    fn impasse(&self) -> Option<Impasse> {
        None
    }

    /// The result of a finished run.
    fn result(self: Box<Self>, watch: &Watch) -> Result<Term, Stop>;
}

/// A step that was taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// What it counts as.
    pub label: Label,
    /// The name of the rule or transition.
    pub rule: &'static str,
    /// For a β, the variable that it binds.
    pub binder: Option<Name>,
}

impl Step {
    /// A β that binds `binder`.
    pub fn beta(rule: &'static str, binder: Name) -> Self {
        Step { label: Label::Beta, rule, binder: Some(binder) }
    }

    /// A σ.
    pub fn sigma(rule: &'static str) -> Self {
        Step { label: Label::Sigma, rule, binder: None }
    }

    /// A δ.
    pub fn delta(rule: &'static str) -> Self {
        Step { label: Label::Delta, rule, binder: None }
    }

    /// An ε.
    pub fn epsilon(rule: &'static str) -> Self {
        Step { label: Label::Epsilon, rule, binder: None }
    }
}

/// The data that the token carries.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Token {
    /// Whether it heads away from the root.
    pub going_up: bool,
    /// `λ`, `!` or `δ` when the next transition is a rewrite.
    pub flag: Option<char>,
    /// `S` and `B`; under call-by-name, the calls, the environment, and any value that it carries.
    pub stacks: Vec<TokenStack>,
}

/// One of a [`Token`]'s stacks.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TokenStack {
    /// What the stack is called.
    pub name: &'static str,
    /// Its elements, the top first.
    pub items: Vec<String>,
}

impl Token {
    #[doc(hidden)]
    pub fn new(
        going_up: bool,
        flag: Option<char>,
        stacks: impl IntoIterator<Item = (&'static str, Vec<String>)>,
    ) -> Self {
        let stacks = stacks.into_iter().map(|(name, items)| TokenStack { name, items }).collect();
        Token { going_up, flag, stacks }
    }
}

/// As in `↑! S=@ B=◇:⋆`. Of a long stack it shows the top, and how many more elements follow.
impl fmt::Display for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const SHOWN: usize = 6;
        let mut text =
            format!("{}{}", if self.going_up { '↑' } else { '↓' }, self.flag.unwrap_or(' '));
        for TokenStack { name, items } in &self.stacks {
            text += &match items.len() {
                0 => format!(" {name}=□"),
                1..=SHOWN => format!(" {name}={}", items.join(":")),
                all => format!(" {name}={}:…{}", items[..SHOWN].join(":"), all - SHOWN),
            };
        }
        f.pad(&text)
    }
}
