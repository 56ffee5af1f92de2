//! The options of `explore`.

use clap::{Args, ValueEnum};
use gmachine::Language;
use gmachine::explore::{Options, Property};

use super::Common;

#[derive(Args)]
pub struct ExploreArgs {
    #[command(flatten)]
    pub common: Common,
    /// The form of the output; dot is the graph of states, for Graphviz
    #[arg(long, default_value = "text")]
    pub format: SpaceFormat,
    /// How many threads may work [default: one a core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// Check that no state matches `Head` or `Head :- Guard |`; may be repeated
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true, help_heading = "Properties")]
    never: Vec<String>,
    /// Check that every state has a transition
    #[arg(long, help_heading = "Properties")]
    no_deadlock: bool,
    /// Check that every run satisfies a formula with [] <> X U ! && || -> <->; may be repeated
    #[arg(long, value_name = "FORMULA", help_heading = "Properties")]
    ltl: Vec<String>,
    /// Name a pattern, for a formula; may be repeated
    #[arg(long, value_name = "NAME=PATTERN", value_parser = proposition, requires = "ltl", help_heading = "Properties")]
    prop: Vec<(String, String)>,
    /// Stop rather than store state number N+1
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_states: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum SpaceFormat {
    Text,
    Dot,
}

impl ExploreArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.properties.extend(self.never.iter().cloned().map(Property::Never));
        options.properties.extend(self.no_deadlock.then_some(Property::NoDeadlock));
        options.properties.extend(self.ltl.iter().cloned().map(Property::Ltl));
        options.propositions = self.prop.clone();
        options.jobs = self.jobs.map_or(0, usize::from);
        options.graph = self.format == SpaceFormat::Dot;
        options.limits.max_steps = self.max_states;
        self.common.general.set_limits(&mut options.limits);
        options
    }

    pub(super) fn conflict(&self) -> Option<String> {
        let other = self.common.language().filter(|&language| language != Language::Lmntal);
        let message = |language| format!("`explore` is for LMNtal, and this is {language}");
        self.common.missing_program().or(other.map(message))
    }
}

fn proposition(text: &str) -> Result<(String, String), &'static str> {
    let is_name = |name: &str| {
        !name.is_empty() && name.trim().chars().all(|c| c.is_alphanumeric() || c == '_')
    };
    match text.split_once('=') {
        Some((name, pattern)) if is_name(name) => Ok((name.trim().to_owned(), pattern.to_owned())),
        _ => Err("give a name and a pattern, as in 'p=eat(A, B)'"),
    }
}
