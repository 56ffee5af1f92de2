//! `gmachine profile`.

use gmachine::Share;

use crate::answer::{Answer, Status};
use crate::arguments::Profile;
use crate::context::Context;
use crate::json::ProfileObject;
use crate::output::table;

pub fn run(Profile { input, choice, goal }: &Profile) -> Status {
    let mut options = goal.options();
    options.strategy = choice.strategy;
    Context::run(input, options, false, true, |context| {
        let (program, output) = (context.program()?, &context.output);
        output.warnings(program.warnings());
        let profile = program.profile(&Context::remaining(&context.options, context.started))?;
        let (beta, sigma) = (profile.outcome.cost.beta, profile.outcome.cost.sigma.unwrap_or(0));
        let answer = Answer::from(profile.outcome);
        if output.json {
            output.object(&ProfileObject::new(&answer, &profile.shares));
            return Ok(answer.status());
        }
        let mut table = table(&["definition", "β", "%", "σ", "%"], 1..5);
        let percent =
            |part: u64, whole: u64| format!("{:.1}", 100.0 * part as f64 / whole.max(1) as f64);
        for Share { definition, beta: b, sigma: s, .. } in &profile.shares {
            let name = definition.as_deref().unwrap_or("(the rest)").to_owned();
            table.add_row([
                name,
                b.to_string(),
                percent(*b, beta),
                s.to_string(),
                percent(*s, sigma),
            ]);
        }
        table.add_row(["(total)".to_owned(), beta.to_string(), String::new(), sigma.to_string()]);
        output.table(&table);
        output.flush();
        // The table is this command's result, so the term's is left out.
        Ok(if answer.status() == Status::Value {
            Status::Value
        } else {
            output.answer(&answer, false)
        })
    })
}
