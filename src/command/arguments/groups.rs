//! The options that several commands share.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::time::Duration;

use clap::Args;
use gmachine::{
    Diagnostic, Encoding, Engine, Io, Language, Limits, Notation, Options, Source, Strategy,
};

/// What the commands for λ-terms and CCFL take.
#[derive(Args)]
pub struct Input {
    #[command(flatten)]
    pub common: Common,
    #[command(flatten)]
    pub libraries: Libraries,
    /// The notation of λ-terms: lam, letters (λxy.xy), de-bruijn (λλ2 1), de-bruijn-0 or blc [default: by the file's name]
    #[arg(long, value_name = "NOTATION", value_parser = word::<Notation>)]
    pub from: Option<Notation>,
}

/// What makes a command take its term as a stream program.
#[derive(Args)]
pub struct Streams {
    /// Apply the term to this file, as `run` applies it to standard input
    #[arg(long = "input", value_name = "FILE", conflicts_with_all = ["normalize", "decode", "print"])]
    pub input_file: Option<PathBuf>,
    /// Whether a stream program's input and output are lists of bytes or of bits; without --input, it gets no input
    #[arg(long, value_name = "KIND", value_parser = word::<Io>, conflicts_with_all = ["normalize", "decode", "print"])]
    pub io: Option<Io>,
}

/// The definitions that a term may use.
#[derive(Args)]
pub struct Libraries {
    /// Offer the standard definitions
    #[arg(long)]
    pub prelude: bool,
    /// Offer a file's definitions; may be repeated
    #[arg(long, value_name = "FILE")]
    pub load: Vec<PathBuf>,
}

/// What every command that reads one program takes.
#[derive(Args)]
pub struct Common {
    /// The program, or - for standard input
    pub file: Option<PathBuf>,
    /// The program itself, in place of a file
    #[arg(short = 'e', value_name = "TEXT", conflicts_with = "file", allow_hyphen_values = true)]
    pub text: Option<String>,
    #[command(flatten)]
    pub general: General,
}

/// What every command takes.
#[derive(Args)]
pub struct General {
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
    /// Give up at this much memory, as in 200M or 4G [default: 2G]
    #[arg(long, value_name = "SIZE", value_parser = size, help_heading = "Limits")]
    pub max_memory: Option<u64>,
    /// Give up after this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Interpret all code, and make no machine code
    #[arg(long, env = "GMACHINE_NO_NATIVE", value_parser = clap::builder::FalseyValueParser::new(), hide_env_values = true, help_heading = "Limits")]
    no_native: bool,
}

/// What every command that evaluates takes.
#[derive(Args)]
pub struct GoalArgs {
    /// Go on under binders, to the β-normal form
    #[arg(long)]
    pub normalize: bool,
    /// Also contract λx. t x to t, where t has no x; only with --normalize
    #[arg(long, requires = "normalize")]
    eta: bool,
    #[command(flatten)]
    pub printing: PrintArgs,
    /// Print the result as data: nat, bool, scott-nat, list:KIND or pair-list:KIND
    #[arg(long, value_name = "KIND", value_parser = word::<Encoding>)]
    decode: Option<Encoding>,
    /// Stop rather than take step number N+1; a step is a β
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
}

/// What every command that prints terms takes.
#[derive(Args)]
pub struct PrintArgs {
    /// How to print terms: lam, de-bruijn or de-bruijn-0
    #[arg(long, value_name = "NOTATION", default_value = "lam", value_parser = printed)]
    pub print: Notation,
}

#[derive(Args)]
pub struct StrategyArgs {
    /// When arguments are evaluated: need, name, value-lr (also value) or value-rl
    #[arg(short, long, default_value_t, value_parser = word::<Strategy>)]
    pub strategy: Strategy,
}

/// What the commands that make one run of each term take.
#[derive(Args)]
pub struct Evaluation {
    #[command(flatten)]
    pub choice: StrategyArgs,
    /// What does the work; fast (the default of eval), graph (that of trace), calculus, membrane or dactl
    #[arg(long, value_parser = word::<Engine>)]
    pub engine: Option<Engine>,
    #[command(flatten)]
    pub goal: GoalArgs,
    /// Take each line as a term of its own; the limits on steps and time are then for each
    #[arg(long)]
    pub lines: bool,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// Under value, evaluate a function and its argument side by side; on membrane and dactl
    #[arg(long)]
    pub concurrent: bool,
    /// Choose among the possible rewrites at random, repeatably; on membrane and dactl
    #[arg(long, value_name = "N")]
    pub seed: Option<u64>,
}

impl Input {
    /// The program's language, if that is known before it is read.
    pub fn language(&self) -> Option<Language> {
        self.from.map(|_| Language::Lambda).or_else(|| self.common.language())
    }

    /// Its options that offer definitions, and whether each is given.
    pub fn for_terms(&self) -> [(bool, &'static str); 2] {
        [(self.libraries.prelude, "--prelude"), (!self.libraries.load.is_empty(), "--load")]
    }
}

impl Streams {
    pub fn are_given(&self) -> bool {
        self.input_file.is_some() || self.io.is_some()
    }
}

impl Common {
    /// The language that the program's name or text gives away.
    pub fn language(&self) -> Option<Language> {
        let name = self.file.as_deref().map(Path::to_string_lossy).unwrap_or_default();
        Source::new(&name, self.text.as_deref().unwrap_or("")).language()
    }

    /// What to say if there is no program, and standard input is only a keyboard.
    pub(super) fn missing_program(&self) -> Option<String> {
        (self.file.is_none() && self.text.is_none() && std::io::stdin().is_terminal())
            .then(|| "give a FILE, or -e TEXT, or - for standard input".into())
    }

    /// Whether the program comes on standard input.
    pub fn is_piped(&self) -> bool {
        self.text.is_none() && self.file.as_ref().is_none_or(|file| file == "-")
    }
}

impl General {
    pub fn set_limits(&self, limits: &mut Limits) {
        limits.max_memory = self.max_memory.unwrap_or(limits.max_memory);
        limits.timeout = self.timeout;
        limits.native = !self.no_native;
    }
}

impl GoalArgs {
    /// Its options that are for λ-terms alone, and whether each is given.
    pub fn for_terms(&self) -> [(bool, &'static str); 3] {
        let has_indices = self.printing.print != Notation::Lam;
        [
            (self.normalize, "--normalize"),
            (self.decode.is_some(), "--decode"),
            (has_indices, "--print"),
        ]
    }

    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.normalize, options.eta, options.print) =
            (self.normalize, self.eta, self.printing.print);
        options.decode = self.decode.clone();
        options.limits.max_steps = self.max_steps;
        options
    }
}

impl Evaluation {
    pub fn options(&self, default_engine: Engine) -> Options {
        let mut options = self.goal.options();
        options.strategy = self.choice.strategy;
        options.engine = self.engine.unwrap_or(default_engine);
        (options.concurrent, options.seed) = (self.concurrent, self.seed);
        options
    }
}

pub fn word<T: FromStr<Err = Diagnostic>>(text: &str) -> Result<T, String> {
    text.parse().map_err(|error: Diagnostic| error.message().to_owned())
}

fn printed(text: &str) -> Result<Notation, &'static str> {
    let notation = text
        .parse()
        .ok()
        .filter(|it: &Notation| *it == Notation::Lam || it.first_index().is_some());
    notation.ok_or(
        "terms are printed as lam, de-bruijn or de-bruijn-0; for bits, use `compile --to blc`",
    )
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
