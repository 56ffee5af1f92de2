//! `gmachine profile`.

use gmachine::Share;

use crate::arguments::ProfileArgs;
use crate::context::{Context, Manner};
use crate::output::table;
use crate::status::Status;

pub fn run(arguments: &ProfileArgs) -> Status {
    let ProfileArgs { input, choice, goal, streams, space, .. } = arguments;
    let mut options = goal.options();
    (options.strategy, options.io) = (choice.strategy, streams.io.unwrap_or_default());
    Context::run(input, options, false, Manner::Live, |context| {
        let (program, output) = (context.program()?, &context.output);
        match streams.are_given() {
            true => context.warn_of_stream(&program),
            false => output.warnings(program.warnings()),
        }
        if *space {
            return crate::space::run(arguments, &program, context);
        }
        let profile = if streams.are_given() {
            program.profile_run(
                context.input_of(streams)?,
                std::io::sink(),
                &context.remaining_options(),
            )?
        } else {
            program.profile(&context.remaining_options())?
        };
        let (total, status) = (profile.outcome.cost, Status::from(&profile.outcome));
        if output.json {
            output.closing_object(&profile);
            return Ok(status);
        }
        let totals: Vec<u64> =
            [Some(total.beta), total.sigma, total.delta].into_iter().flatten().collect();
        let mut table =
            table(&["definition", "β", "%", "σ", "%", "δ", "%"][..=2 * totals.len()], 1..7);
        for Share { definition, beta, sigma, delta, .. } in &profile.shares {
            let counts = [*beta, *sigma].into_iter().chain(*delta).zip(&totals).flat_map(
                |(part, &whole)| {
                    [part.to_string(), format!("{:.1}", 100.0 * part as f64 / whole.max(1) as f64)]
                },
            );
            table.add_row(
                [definition.as_deref().unwrap_or("(the rest)").to_owned()]
                    .into_iter()
                    .chain(counts)
                    .collect::<Vec<_>>(),
            );
        }
        let counts = totals.iter().flat_map(|whole| [whole.to_string(), String::new()]);
        table.add_row(["(total)".to_owned()].into_iter().chain(counts).collect::<Vec<_>>());
        output.table(&table);
        output.flush();
        // The table is this command's result, so the term's is left out.
        Ok(if status == Status::Value { status } else { output.outcome(&profile.outcome) })
    })
}
