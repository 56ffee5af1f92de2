//! The command line.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::error::ErrorKind;
use clap::{Args, CommandFactory, Parser, Subcommand, ValueEnum};
use gmachine::{
    Comparison, Diagnostic, Encoding, Engine, Label, Limits, Options, Strategy, Target,
};

/// Evaluate λ-terms on a token-guided graph-rewriting machine, with exact costs
#[derive(Parser)]
#[command(name = "gmachine", version, max_term_width = 100)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate a term, and print its result and what that cost
    #[command(after_help = "Example:\n  gmachine eval --prelude --decode nat -e 'mul 6 7'")]
    Eval(Eval),
    /// Evaluate a term step by step
    #[command(after_help = "Example:\n  gmachine trace --engine calculus -e '(\\x. x x) (\\y. y)'")]
    Trace(Trace),
    /// Evaluate a term under every strategy, and check the engines against each other
    #[command(after_help = "Example:\n  gmachine compare -e '(\\x. x x) (2 2 (\\y. y) (\\z. z))'")]
    Compare(Compare),
    /// Print a term as a program for another runtime
    #[command(after_help = "Example:\n  gmachine compile --to blc -e '\\x y. x y'")]
    Compile(Compile),
    /// Run an LMNtal program, and print the process that it ends as
    #[command(
        after_help = "Example:\n  gmachine run -e 'n(1), n(2), n(3). n(A), n(B) :- n(A + B).'"
    )]
    Run(Run),
}

#[derive(Args)]
pub struct Eval {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// With --lines, how many to evaluate at once [default: one a core]
    #[arg(short, long, value_name = "N", requires = "lines", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Args)]
pub struct Trace {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// Show only the steps with this label
    #[arg(long, value_name = "LABEL")]
    pub only: Option<Only>,
}

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub goal: Goal,
    /// Stop each run after this many steps of any label, and nodes copied
    #[arg(long, value_name = "N", default_value_t = Comparison::DEFAULT_WORK, help_heading = "Limits")]
    pub max_work: u64,
}

#[derive(Args)]
pub struct Compile {
    #[command(flatten)]
    pub input: Input,
    /// blc: binary lambda calculus, as the characters 0 and 1; lmntal: the strategy as membranes
    #[arg(long, value_name = "TARGET", value_parser = word::<Target>)]
    pub to: Target,
    /// The strategy that the program is for, which also decides how recursion is spelled
    #[arg(short, long, default_value_t, value_parser = word::<Strategy>)]
    pub strategy: Strategy,
    /// For lmntal under value: evaluate a function and its argument side by side
    #[arg(long)]
    pub concurrent: bool,
}

#[derive(Args)]
pub struct Run {
    #[command(flatten)]
    pub common: Common,
    /// Show each rewrite, with its rule and the process after it
    #[arg(long)]
    pub trace: bool,
    /// Choose among the possible rewrites at random, repeatably
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
    /// Leave out the count of rewrites
    #[arg(short, long)]
    pub quiet: bool,
    /// Stop rather than make rewrite number N+1
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Only {
    Beta,
    Sigma,
    Epsilon,
}

impl From<Only> for Label {
    fn from(only: Only) -> Label {
        match only {
            Only::Beta => Label::Beta,
            Only::Sigma => Label::Sigma,
            Only::Epsilon => Label::Epsilon,
        }
    }
}

/// What the commands for λ-terms take.
#[derive(Args)]
pub struct Input {
    #[command(flatten)]
    pub common: Common,
    /// Offer the standard definitions
    #[arg(long)]
    pub prelude: bool,
    /// Offer a file's definitions; may be repeated
    #[arg(long, value_name = "FILE")]
    pub load: Vec<PathBuf>,
}

/// What every command takes.
#[derive(Args)]
pub struct Common {
    /// The program, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// Give up at this much memory, as in 200M or 4G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<u64>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
}

/// What every command that evaluates takes.
#[derive(Args)]
pub struct Goal {
    /// Go on under binders, to the β-normal form
    #[arg(long)]
    pub normalize: bool,
    /// Print the result as data: nat, bool, scott-nat or list:KIND
    #[arg(long, value_name = "KIND", value_parser = word::<Encoding>)]
    decode: Option<Encoding>,
    /// Stop rather than take β number N+1
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
}

/// What the commands that make one run of each term take.
#[derive(Args)]
pub struct Evaluation {
    /// need, name, value-lr (also value) or value-rl
    #[arg(short, long, default_value_t, value_parser = word::<Strategy>)]
    strategy: Strategy,
    /// fast (the default of eval), graph (that of trace), calculus or membrane
    #[arg(long, value_parser = word::<Engine>)]
    engine: Option<Engine>,
    #[command(flatten)]
    pub goal: Goal,
    /// Take each line as a term of its own; the limits on steps and time are then for each
    #[arg(long)]
    pub lines: bool,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// On membrane under value: evaluate a function and its argument side by side
    #[arg(long)]
    concurrent: bool,
    /// On membrane: choose among the possible rewrites at random, repeatably
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
}

impl Common {
    pub fn set_limits(&self, limits: &mut Limits) {
        limits.max_memory = self.max_memory.unwrap_or(limits.max_memory);
        limits.timeout = self.timeout;
    }
}

impl Goal {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.normalize = self.normalize;
        options.decode = self.decode.clone();
        options.limits.max_steps = self.max_steps;
        options
    }
}

impl Evaluation {
    pub fn options(&self, default_engine: Engine) -> Options {
        let mut options = self.goal.options();
        options.strategy = self.strategy;
        options.engine = self.engine.unwrap_or(default_engine);
        (options.concurrent, options.seed) = (self.concurrent, self.seed);
        options
    }

    fn conflict(&self) -> Option<String> {
        let has_choices = self.engine.is_some_and(Engine::has_choices);
        match self.engine {
            _ if self.seed.is_some() && !has_choices => {
                Some("--seed does not apply: this engine never has a choice of rewrite".into())
            }
            _ if self.concurrent && !(has_choices && self.strategy.is_by_value()) => {
                Some("--concurrent needs --engine membrane and --strategy value".into())
            }
            Some(engine) if self.goal.normalize && !engine.takes_open_terms() => Some(format!(
                "the `{engine}` engine does not --normalize; use `fast` or `calculus`"
            )),
            _ => None,
        }
    }
}

/// Reads the command line, or exits with status 2 and says what is wrong with it.
pub fn parse() -> Command {
    let command = CommandLine::parse().command;
    let (name, common, conflict) = match &command {
        Command::Eval(eval) => ("eval", &eval.input.common, eval.evaluation.conflict()),
        Command::Compare(compare) => ("compare", &compare.input.common, None),
        Command::Compile(compile) => {
            let applies = compile.to == Target::Lmntal && compile.strategy.is_by_value();
            let conflict = (compile.concurrent && !applies)
                .then(|| "--concurrent needs --to lmntal and --strategy value".into());
            ("compile", &compile.input.common, conflict)
        }
        Command::Run(run) => ("run", &run.common, None),
        Command::Trace(trace) => {
            let conflict = match (trace.evaluation.engine, trace.only) {
                (Some(Engine::Fast), Some(Only::Sigma | Only::Epsilon)) => {
                    Some("the `fast` engine shows its βs alone; use `graph` or `calculus`".into())
                }
                (Some(Engine::Membrane), Some(Only::Sigma)) => {
                    Some("the `membrane` engine has no σ; use `graph` or `calculus`".into())
                }
                _ => None,
            };
            ("trace", &trace.input.common, trace.evaluation.conflict().or(conflict))
        }
    };
    let Common { file, text, .. } = common;
    let conflict = conflict.or_else(|| file.as_deref().and_then(|file| other_language(name, file)));
    let is_missing = file.is_none() && text.is_none() && std::io::stdin().is_terminal();
    if let Some(message) =
        conflict.or(is_missing.then(|| "give a FILE, or -e TEXT, or - for standard input".into()))
    {
        let mut whole = CommandLine::command();
        whole.build();
        whole
            .find_subcommand_mut(name)
            .expect("it was parsed")
            .error(ErrorKind::ArgumentConflict, message)
            .exit();
    }
    command
}

/// What to say if a file's extension is for another command.
fn other_language(command: &str, file: &Path) -> Option<String> {
    let (language, right) = match file.extension()?.to_ascii_lowercase().to_str()? {
        "lam" if command == "run" => ("a λ-term", "eval"),
        "lmn" if command != "run" => ("an LMNtal program", "run"),
        _ => return None,
    };
    Some(format!("`{}` is {language}; use `gmachine {right}`", file.display()))
}

fn word<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Diagnostic| error.message().to_owned())
}

fn size(text: &str) -> Result<u64, &'static str> {
    parse_size::Config::new()
        .with_binary()
        .parse_size(text)
        .or(Err("write a size as in 200M or 4G"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let duration = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    duration.ok_or("write a number of seconds, as in 10 or 0.5")
}
