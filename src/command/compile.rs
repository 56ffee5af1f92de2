//! `gmachine compile`.

use gmachine::Options;

use crate::arguments::{CompileArgs, Product};
use crate::context::{Context, Manner};
use crate::status::Status;

pub fn run(CompileArgs { input, strategy, to, concurrent }: &CompileArgs) -> Status {
    let mut options = Options::default();
    (options.strategy, options.concurrent) = (*strategy, *concurrent);
    Context::run(input, options, false, Manner::Plain, |context| {
        let program = context.program()?;
        match to {
            Product::Text(target) => {
                context.output.document(&program.compile(*target, &context.remaining_options())?)
            }
            Product::Packed => context.output.bytes(&program.pack(&context.remaining_options())?),
        }
        context.output.warnings(program.warnings());
        Ok(Status::Value)
    })
}
