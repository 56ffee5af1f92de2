//! The options of `reduce`.

use clap::Args;
use gmachine::reduce::Order;
use gmachine::{Language, Options};

use super::conflicts::in_source;
use super::groups::{Input, PrintArgs, word};

#[derive(Args)]
pub struct ReduceArgs {
    #[command(flatten)]
    pub input: Input,
    /// Which redex goes next: normal, applicative, head, name or value
    #[arg(long, default_value_t, value_parser = word::<Order>)]
    pub order: Order,
    /// Also contract λx. t x to t, where t has no x; that begins once no β is left
    #[arg(long)]
    eta: bool,
    #[command(flatten)]
    printing: PrintArgs,
    /// Leave out the counters and hints
    #[arg(short, long)]
    pub quiet: bool,
    /// Stop rather than take step number N+1; a step is a β [default: 1000]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    max_steps: Option<u64>,
}

impl ReduceArgs {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.eta, options.print) = (self.eta, self.printing.print);
        options.limits.max_steps = self.max_steps;
        options
    }

    pub(super) fn conflict(&self) -> Option<String> {
        if self.input.language() == Some(Language::Ccfl) {
            let message = "`reduce` is for λ-terms, and this is a CCFL program";
            return Some(format!("{message}; use `gmachine trace`"));
        }
        in_source(&self.input, &[Language::Lmntal, Language::Dactl], "run")
    }
}
