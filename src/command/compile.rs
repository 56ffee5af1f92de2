//! `gmachine compile`.

use gmachine::Options;

use crate::answer::Status;
use crate::arguments::Compile;
use crate::session::Session;

pub fn run(Compile { common, strategy, to }: &Compile) -> Status {
    let mut options = Options::default();
    options.strategy = *strategy;
    Session::run(common, options, false, false, |session| {
        let program = session.program()?;
        let text = program.compile(*to, &Session::remaining(&session.options, session.started))?;
        session.output.warnings(program.warnings());
        match session.output.json {
            true => session.output.object(&serde_json::json!({"status": "value", "result": text})),
            false => session.output.line(text),
        }
        Ok(Status::Value)
    })
}
