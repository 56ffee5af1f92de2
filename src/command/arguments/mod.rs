//! The command line.

mod conflicts;
mod equal;
mod explore;
mod groups;
mod help;
mod reduce;
mod run;

use std::path::PathBuf;

use clap::error::ErrorKind;
use clap::{Args, FromArgMatches, Parser, Subcommand, ValueEnum};
use clap_complete::Shell;
use gmachine::{Comparison, Engine, Label, Notation, Strategy, Target};

pub use equal::EqualArgs;
pub use explore::ExploreArgs;
use groups::word;
pub use groups::{Common, Evaluation, General, GoalArgs, Input, Libraries, StrategyArgs, Streams};
pub use help::{completions, write_manual};
pub use reduce::ReduceArgs;
pub use run::{ProcessFormat, RunArgs, may_be_a_term};

/// Evaluate λ-terms on a token-guided graph-rewriting machine, with exact costs
#[derive(Parser)]
#[command(name = "gmachine", version, max_term_width = 100)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Evaluate a λ-term or a CCFL program, and say what that cost
    #[command(after_help = "Example:\n  gmachine eval --prelude --decode nat -e 'mul 6 7'")]
    Eval(EvalArgs),
    /// Show each step of the machine
    #[command(after_help = "Example:\n  gmachine trace --engine calculus -e '(\\x. x x) (\\y. y)'")]
    Trace(TraceArgs),
    /// Put every strategy in one table, checked on every engine
    #[command(after_help = "Example:\n  gmachine compare -e '(\\x. x x) (2 2 (\\y. y) (\\z. z))'")]
    Compare(CompareArgs),
    /// Reduce a term by substitution, as a textbook does
    #[command(after_help = "Example:\n  gmachine reduce -e '(\\x y. x y) y'")]
    Reduce(ReduceArgs),
    /// Say whether two terms are equal
    #[command(after_help = "Example:\n  gmachine equal -e '2 (3 2)' -e '6 2'")]
    Equal(EqualArgs),
    /// Count β and σ by definition, or show where the space goes
    #[command(
        after_help = "Example:\n  gmachine profile --prelude --decode bool -e 'eq (mul 6 7) 42'"
    )]
    Profile(ProfileArgs),
    /// Draw the graph and the token at one step of a run
    #[command(
        after_help = "Example:\n  gmachine graph --step 5 -e '(\\x. x x) (\\y. y)' > redex.svg"
    )]
    Graph(GraphArgs),
    /// Play a run in the browser
    #[command(
        after_help = "Example:\n  gmachine view --beside name -o run.html -e '(\\x. x x) (\\y. y)'"
    )]
    View(ViewArgs),
    /// Take definitions and terms, or LMNtal, at a prompt
    #[command(after_help = "Example:\n  echo 'mul 6 7' | gmachine repl --prelude")]
    Repl(ReplArgs),
    /// Print a term as a program for another runtime
    #[command(after_help = "Example:\n  gmachine compile --to blc -e '\\x y. x y'")]
    Compile(CompileArgs),
    /// Run a λ-program with input and output, or LMNtal or Dactl
    #[command(
        after_help = "Example:\n  echo hello | gmachine run -e '\\input. input'\n  gmachine run -e 'n(1), n(2), n(3). n(A), n(B) :- n(A + B).'"
    )]
    Run(RunArgs),
    /// Visit every state of an LMNtal program, and check its properties
    #[command(
        after_help = "Example:\n  gmachine explore --never 'h, t' -e 'coin. coin :- h. coin :- t.'"
    )]
    Explore(ExploreArgs),
    /// Print a script that completes these commands in a shell
    #[command(after_help = "Example:\n  gmachine completions bash > gmachine.bash")]
    Completions {
        /// The shell to write it for
        shell: Shell,
    },
    /// Write the manual pages
    #[command(after_help = "Example:\n  gmachine man man/man1")]
    Man {
        /// The folder for them, which is made if it is missing
        folder: PathBuf,
    },
}

#[derive(Args)]
pub struct EvalArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// How many threads may work; only with --lines [default: one a core]
    #[arg(short, long, value_name = "N", requires = "lines", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
}

#[derive(Args)]
pub struct TraceArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub evaluation: Evaluation,
    /// Show only the steps with this label
    #[arg(long, value_name = "LABEL")]
    pub only: Option<Only>,
    #[command(flatten)]
    pub streams: Streams,
}

#[derive(Args)]
pub struct CompareArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub goal: GoalArgs,
    /// Stop each run after this many steps of any label, and nodes copied
    #[arg(long, value_name = "N", default_value_t = Comparison::DEFAULT_WORK, help_heading = "Limits")]
    pub max_work: u64,
}

#[derive(Args)]
pub struct CompileArgs {
    #[command(flatten)]
    pub input: Input,
    /// blc (binary lambda calculus, as 0s and 1s), blc8 (the same, packed), lmntal or dactl
    #[arg(long, value_name = "TARGET", value_parser = product)]
    pub to: Product,
    /// When arguments are evaluated: need, name, value-lr (also value) or value-rl; it also decides how recursion is spelled
    #[arg(short, long, default_value_t, value_parser = word::<Strategy>)]
    pub strategy: Strategy,
    /// Under value, evaluate a function and its argument side by side; for lmntal and dactl
    #[arg(long)]
    pub concurrent: bool,
}

#[derive(Args)]
pub struct ProfileArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub choice: StrategyArgs,
    #[command(flatten)]
    pub goal: GoalArgs,
    #[command(flatten)]
    pub streams: Streams,
    /// Show what is alive over the run, and try which mark would make it less
    #[arg(long)]
    pub space: bool,
    /// The file to write, or - for standard output; with --space, it gets the chart as SVG
    #[arg(short, long, value_name = "FILE", requires = "space")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct GraphArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub choice: StrategyArgs,
    /// The form of the output; dot is for Graphviz
    #[arg(long, default_value = "svg")]
    pub format: PictureFormat,
    /// How many transitions to take first, as `trace` numbers them
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub step: u64,
    /// The file to write, or - for standard output [default: -]
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Args)]
pub struct ViewArgs {
    #[command(flatten)]
    pub input: Input,
    #[command(flatten)]
    pub choice: StrategyArgs,
    /// Open with a second strategy side by side
    #[arg(long, value_name = "STRATEGY", value_parser = word::<Strategy>)]
    pub beside: Option<Strategy>,
    /// The file to write, or - for standard output; no browser is then opened
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Stop rather than take step number N+1; a step is a β of one run
    #[arg(long, value_name = "N", help_heading = "Limits")]
    pub max_steps: Option<u64>,
}

#[derive(Args)]
pub struct ReplArgs {
    /// The language of what is typed
    #[arg(long, default_value = "lam")]
    pub language: PromptLanguage,
    #[command(flatten)]
    pub libraries: Libraries,
    /// The notation of λ-terms: lam, letters (λxy.xy), de-bruijn (λλ2 1), de-bruijn-0 or blc
    #[arg(long, value_name = "NOTATION", value_parser = word::<Notation>)]
    pub from: Option<Notation>,
    #[command(flatten)]
    pub choice: StrategyArgs,
    /// What does the work; fast, graph, calculus, membrane or dactl
    #[arg(long, default_value_t, value_parser = word::<Engine>)]
    pub engine: Engine,
    #[command(flatten)]
    pub goal: GoalArgs,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    #[command(flatten)]
    pub general: General,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PromptLanguage {
    #[value(alias = "lambda")]
    Lam,
    Lmntal,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum PictureFormat {
    Svg,
    Dot,
}

/// What `compile` makes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Product {
    Text(Target),
    /// Binary lambda calculus, eight bits to a byte.
    Packed,
}

fn product(text: &str) -> Result<Product, &'static str> {
    match text {
        "blc8" => Ok(Product::Packed),
        _ => text.parse().map(Product::Text).or(Err("the targets are blc, blc8, lmntal and dactl")),
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Only {
    Beta,
    Sigma,
    Epsilon,
    Delta,
}

impl From<Only> for Label {
    fn from(only: Only) -> Label {
        match only {
            Only::Beta => Label::Beta,
            Only::Sigma => Label::Sigma,
            Only::Epsilon => Label::Epsilon,
            Only::Delta => Label::Delta,
        }
    }
}

/// Reads the command line, or exits with status 2 and says what is wrong with it.
pub fn parse() -> Command {
    let mut whole = help::grouped();
    let matches = whole.get_matches_mut();
    let CommandLine { command } =
        CommandLine::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    if let Some(message) = conflicts::conflict(&command)
        && let Some(named) =
            matches.subcommand_name().and_then(|name| whole.find_subcommand_mut(name))
    {
        named.error(ErrorKind::ArgumentConflict, message).exit();
    }
    command
}
