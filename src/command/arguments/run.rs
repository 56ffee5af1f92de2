//! The options of `run`, and which kind of program they are for.

use clap::{Args, ValueEnum};
use gmachine::{Engine, Io, Language, Strategy, lmntal};

use super::groups::{Input, word};

#[derive(Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub input: Input,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// Stop rather than take step number N+1; a step is a β, or in LMNtal and Dactl a rewrite
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,
    /// Whether a stream program's input and output are lists of bytes or of bits [default: bytes]
    #[arg(long, value_name = "KIND", value_parser = word::<Io>, help_heading = "For λ-programs")]
    pub io: Option<Io>,
    /// When arguments are evaluated: need, name, value-lr (also value) or value-rl [default: need]
    #[arg(short, long, value_parser = word::<Strategy>, help_heading = "For λ-programs")]
    pub strategy: Option<Strategy>,
    /// What does the work; fast or calculus [default: fast]
    #[arg(long, value_parser = word::<Engine>, help_heading = "For λ-programs")]
    pub engine: Option<Engine>,
    /// Show each rewrite, with its rule and the graph after it
    #[arg(long, help_heading = "For LMNtal and Dactl")]
    pub trace: bool,
    /// The form of the output; dot is the last graph, for Graphviz [default: text]
    #[arg(long, help_heading = "For LMNtal and Dactl")]
    pub format: Option<ProcessFormat>,
    /// Choose among the possible rewrites at random, repeatably
    #[arg(long, value_name = "N", help_heading = "For LMNtal and Dactl")]
    pub seed: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ProcessFormat {
    Text,
    Dot,
}

impl RunArgs {
    /// A program of no known language is LMNtal, unless an option or its text says otherwise.
    pub fn is_stream(&self) -> bool {
        let is_term = |text: &String| may_be_a_term(text) && lmntal::Program::parse(text).is_err();
        match self.input.language() {
            Some(language) => language == Language::Lambda,
            None => {
                self.for_terms().is_some() || self.input.common.text.as_ref().is_some_and(is_term)
            }
        }
    }

    /// An option that is given, and is for λ-programs alone.
    fn for_terms(&self) -> Option<&'static str> {
        let own = [
            (self.io.is_some(), "--io"),
            (self.strategy.is_some(), "--strategy"),
            (self.engine.is_some(), "--engine"),
        ];
        own.into_iter()
            .chain(self.input.for_terms())
            .find_map(|(is_given, name)| is_given.then_some(name))
    }

    pub(super) fn conflict(&self) -> Option<String> {
        if !self.is_stream() {
            return Some(format!(
                "{} is for λ-programs, and this is {}",
                self.for_terms()?,
                self.input.language()?
            ));
        }
        let others = [(self.format.is_some(), "--format"), (self.seed.is_some(), "--seed")];
        match others.into_iter().find(|&(is_given, _)| is_given) {
            Some((_, name)) => {
                Some(format!("{name} is for LMNtal and Dactl, and this is a λ-program"))
            }
            None if self.trace => {
                Some("to trace a λ-program, use `gmachine trace --input FILE`".into())
            }
            None => for_streams(self.engine),
        }
    }
}

pub(super) fn for_streams(engine: Option<Engine>) -> Option<String> {
    let engine = engine.filter(|engine| !engine.takes_open_terms())?;
    Some(format!("the `{engine}` engine has no input or output; use `fast` or `calculus`"))
}

/// Whether a text that is no LMNtal looks like a λ-term, with names or packed.
pub fn may_be_a_term(text: &str) -> bool {
    // One control character may be a slip of the keyboard, but packed bits are full of them.
    let controls = text.matches(|c: char| c.is_control() && !c.is_whitespace());
    !text.contains(":-") && (text.contains(['\\', 'λ']) || controls.count() > 1)
}
