//! A stream program at a terminal. A worker cannot wait for the keyboard, so the run comes back
//! whenever it has used up its input.

use std::io::{self, Empty, Write};

use gmachine::stream::Run;
use serde::Serialize;
use wasm_bindgen::prelude::wasm_bindgen;

use crate::answer::Answer;
use crate::draft::Draft;
use crate::note::Note;
use crate::{Reply, json};

#[wasm_bindgen]
extern "C" {
    /// Where the output goes as it comes: any object with this method.
    pub type Screen;

    #[wasm_bindgen(method)]
    fn show(this: &Screen, bytes: &[u8]);
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.show(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A run that is under way.
#[wasm_bindgen]
pub struct Terminal(Reply<Run<Empty, Screen>>);

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
enum Pause {
    /// It needs input, and has cost so much.
    Waiting(String),
    Ended(Answer),
}

#[wasm_bindgen]
impl Terminal {
    /// Gets a run ready.
    #[wasm_bindgen(constructor)]
    pub fn new(draft: &Draft, screen: Screen) -> Terminal {
        let start =
            || Ok(draft.program()?.stream(io::empty(), screen, &draft.settings.options()?)?);
        Terminal(start())
    }

    /// Goes on with more input, or with none to the end of the input, and says where it has paused.
    pub fn supply(&mut self, input: Option<Vec<u8>>) -> String {
        let pause = self.0.as_mut().map_err(|note| Note::clone(note)).map(|run| {
            let outcome = match input {
                Some(bytes) => run.supply(&bytes),
                None => Some(run.finish()),
            };
            outcome.map_or(Pause::Waiting(run.cost().to_string()), |it| Pause::Ended((&it).into()))
        });
        json(&pause)
    }
}
