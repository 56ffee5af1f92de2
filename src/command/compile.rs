//! `gmachine compile`.

use gmachine::Options;

use crate::answer::Status;
use crate::arguments::CompileArgs;
use crate::context::Context;

pub fn run(CompileArgs { input, strategy, to, concurrent }: &CompileArgs) -> Status {
    let mut options = Options::default();
    (options.strategy, options.concurrent) = (*strategy, *concurrent);
    Context::run(input, options, false, false, |context| {
        let program = context.program()?;
        let text = program.compile(*to, &Context::remaining(&context.options, context.started))?;
        context.output.warnings(program.warnings());
        context.output.document(&text);
        Ok(Status::Value)
    })
}
