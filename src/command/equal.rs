//! `gmachine equal`.

use std::time::Duration;

use gmachine::equal::{self, Difference, Relation, Verdict};
use gmachine::{Error, Limits, Options, Program};

use crate::arguments::EqualArgs;
use crate::context::{Context, Manner};
use crate::output::Output;
use crate::status::Status;

/// The hint on η takes a second comparison, which is not worth more βs or more time than this.
const HINT_BETAS: u64 = 100_000;
const HINT_TIME: Duration = Duration::from_millis(200);

pub fn run(EqualArgs { terms, eta, alpha, quiet, max_steps }: &EqualArgs) -> Status {
    let relation = match (alpha, eta) {
        (true, _) => Relation::Alpha,
        (_, true) => Relation::BetaEta,
        _ => Relation::Beta,
    };
    let mut options = Options::default();
    options.limits.max_steps = *max_steps;
    Context::run(&terms.input, options, *quiet, Manner::Live, |context| {
        let read = |place: usize, name: &str| {
            let mut inlet = terms.operands[place].open(name);
            let program = context.parse(&inlet.read_all(terms.input.from, &context.limits())?)?;
            context.output.warnings(program.warnings());
            Ok::<_, Error>(program)
        };
        let programs = [read(0, "first -e")?, read(1, "second -e")?];
        print(&programs, relation, &context.limits(), &context.output)
    })
}

/// Compares two programs, and prints the verdict.
pub fn print(
    [left, right]: &[Program; 2],
    relation: Relation,
    limits: &Limits,
    output: &Output,
) -> Result<Status, Error> {
    let outcome = equal::compare(left, right, relation, limits)?;
    let cost = outcome.cost;
    let (status, difference) = match &outcome.verdict {
        Ok(Verdict::Equal) => (Status::Value, None),
        Ok(Verdict::Different(it)) => (Status::Disagreement, Some(it)),
        Err(stop) => (Status::from(*stop), None),
    };
    output.settle(status);
    if output.json {
        output.closing_object(&outcome);
        return Ok(status);
    } else if let Err(stop) = outcome.verdict {
        output.counters(Some(stop), cost);
        return Ok(status);
    }
    match difference {
        None => output.line("equal"),
        Some(Difference { place, depth, left, right, reason, .. }) => {
            output.line(format_args!("different: {reason}"));
            if *depth > 0 {
                output.line(format_args!("  at □ in  {place}"));
            }
            output.line(format_args!("  first    {left}\n  second   {right}"));
        }
    }
    output.flush();
    if !output.quiet && relation != Relation::Alpha {
        output.remark(cost);
        let may_be_eta =
            relation == Relation::Beta && difference.is_some() && cost.beta < HINT_BETAS;
        if may_be_eta && are_soon_equal_by_eta(left, right, limits) {
            output.remark("hint: they differ only by η, so with --eta they are equal");
        }
    }
    Ok(status)
}

fn are_soon_equal_by_eta(left: &Program, right: &Program, limits: &Limits) -> bool {
    let mut limits = limits.clone();
    limits.max_steps = Some(HINT_BETAS);
    limits.timeout = Some(limits.timeout.map_or(HINT_TIME, |timeout| timeout.min(HINT_TIME)));
    equal::compare(left, right, Relation::BetaEta, &limits)
        .is_ok_and(|outcome| outcome.verdict == Ok(Verdict::Equal))
}
