//! `gmachine reduce`.

use std::fmt::Write;
use std::time::Instant;

use console::{Style, style};
use gmachine::reduce::{Halt, Order, Outcome, Reduction, Renaming, Rule, Step};
use gmachine::{Error, Options, Program};
use serde::Serialize;

use crate::arguments::ReduceArgs;
use crate::context::{Context, Manner};
use crate::output::Output;
use crate::status::Status;

/// Every step prints the whole term, so a run with no end should not go on for long.
const DEFAULT_MAX_STEPS: u64 = 1000;

pub fn run(arguments: &ReduceArgs) -> Status {
    let ReduceArgs { ref input, order, quiet, .. } = *arguments;
    Context::run(input, arguments.options(), quiet, Manner::Plain, |context| {
        let page = Page { order, options: &context.options, output: &context.output };
        page.reduce(context.program().and_then(|program| {
            context.output.warnings(program.warnings());
            start(&program, order, &context.remaining_options())
        }))
    })
}

/// Prints each step and how the reduction ends. The program's warnings are left to the caller.
pub fn print(
    program: &Program,
    order: Order,
    options: &Options,
    output: &Output,
) -> Result<Status, Error> {
    Page { order, options, output }.reduce(start(program, order, options))
}

fn start(program: &Program, order: Order, options: &Options) -> Result<Reduction, Error> {
    let mut options = options.clone();
    options.limits.max_steps.get_or_insert(DEFAULT_MAX_STEPS);
    program.reduce(order, &options)
}

/// Where and how a reduction is shown.
struct Page<'a> {
    order: Order,
    options: &'a Options,
    output: &'a Output,
}

impl Page<'_> {
    fn reduce(&self, started: Result<Reduction, Error>) -> Result<Status, Error> {
        let mut reduction = match started {
            Err(Error::Stopped(stop)) => return Ok(self.end(&stop.into())),
            started => started?,
        };
        if !self.output.json
            && let Ok(term) = reduction.marked()
        {
            self.output.line(self.line(None, &term));
        }
        let mut flushed = Instant::now();
        while let Some(step) = reduction.next() {
            // A limit that is reached here comes out in the outcome.
            let Ok(term) = (if self.output.json { reduction.term() } else { reduction.marked() })
            else {
                break;
            };
            match self.output.json {
                true => self.output.object(&self.object(&step, &term)),
                false => self.output.line(self.line(Some(&step), &term)),
            }
            self.output.keep_up(&mut flushed);
        }
        Ok(self.end(&reduction.finish()))
    }

    /// A step, and the term after it; or with no step, the term at the start.
    fn line(&self, step: Option<&Step>, term: &str) -> String {
        let (rule, colour) = match step.map(|step| step.rule) {
            Some(Rule::Beta) => ("β", Style::new().red().bold()),
            Some(Rule::Eta) => ("η", Style::new().green().bold()),
            other => (other.map_or("", Rule::name), Style::new().dim()),
        };
        let number = step.map_or(0, |step| step.number);
        let mut line = format!("{number:4}  {:6}  ", colour.apply_to(rule));
        for piece in term.split_inclusive('⦈') {
            let (plain, marked) = piece.split_at(piece.find('⦇').unwrap_or(piece.len()));
            line += plain;
            if !marked.is_empty() {
                let _ = write!(line, "{}", style(marked).yellow());
            }
        }
        if let renamings @ [_, ..] = step.map_or(&[][..], |step| self.renamings(step)) {
            let each = renamings.iter().map(|it| format!("{} to {}", it.from, it.to));
            let note = format!("-- renamed {} to avoid capture", Vec::from_iter(each).join(", "));
            let _ = write!(line, "   {}", style(note).cyan());
        }
        line
    }

    fn object<'s>(&self, step: &'s Step, term: &'s str) -> StepObject<'s> {
        let renamed = self.renamings(step).iter();
        let renamed = renamed.map(|it| RenamingObject { from: &it.from, to: &it.to }).collect();
        StepObject { step: step.number, rule: step.rule.name(), term, renamed }
    }

    /// The renamings that can be seen, which among indices are none.
    fn renamings<'s>(&self, step: &'s Step) -> &'s [Renaming] {
        if self.options.print.first_index().is_some() { &[] } else { &step.renamings }
    }

    fn end(&self, outcome: &Outcome) -> Status {
        let Outcome { result, beta, eta, .. } = outcome;
        let exit = match *result {
            Ok(_) => Status::Value,
            Err(Halt::Loop { .. }) => Status::Stopped,
            Err(Halt::Stopped(stop)) => stop.into(),
        };
        let (output, text) = (self.output, result.as_ref().ok());
        output.settle(exit);
        if output.json {
            output.closing_object(outcome);
            output.flush();
            return exit;
        }
        text.inspect(|text| output.line(text));
        output.flush();
        match result {
            Ok(_) => {}
            Err(Halt::Stopped(stop)) => output.remark(output.explain(*stop)),
            Err(halt) => output.remark(format_args!("{halt}, so this order never ends")),
        }
        if output.quiet {
            return exit;
        }
        match self.options.eta {
            true => output.remark(format_args!("β {beta}, η {eta}")),
            false => output.remark(format_args!("β {beta}")),
        }
        if result.as_ref().is_ok_and(|value| !value.is_normal()) {
            let goal = self.order.goal();
            output.remark(format_args!(
                "hint: this {goal} still holds a redex; the order `normal` goes on"
            ));
        }
        exit
    }
}

#[derive(Serialize)]
struct StepObject<'a> {
    step: u64,
    rule: &'static str,
    term: &'a str,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    renamed: Vec<RenamingObject<'a>>,
}

#[derive(Serialize)]
struct RenamingObject<'a> {
    from: &'a str,
    to: &'a str,
}
