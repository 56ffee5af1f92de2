//! Saying that a result equals a numeral or a definition.
//!
//! Two terms are taken to be equal if they have the same normal form, or failing that the same
//! value. Both are found by need within a small bound, so a miss proves nothing.

use std::collections::HashMap;

use gmachine::{Definitions, Limits, Options, Program, Source, Value};

use super::LAST;

/// How many of the latest definitions are looked at.
const MOST_DEFINITIONS: usize = 300;
const MOST_NAMES: usize = 5;
const MOST_MEMORY: u64 = 32 << 20;

#[derive(Default)]
pub struct Recogniser {
    /// By where a definition's text is kept, which is the same for as long as the prompt lasts.
    known: HashMap<usize, Option<Value>>,
}

impl Recogniser {
    pub fn names(
        &mut self,
        value: &Value,
        definitions: &Definitions,
        limits: &Limits,
    ) -> Vec<String> {
        let Some(wanted) = form(value.as_str(), &Definitions::default(), 100_000, limits) else {
            return Vec::new();
        };
        let mut names = Vec::from_iter(numeral(&wanted).map(|number| number.to_string()));
        for (name, text) in
            definitions.iter().filter(|(name, _)| *name != LAST).take(MOST_DEFINITIONS)
        {
            if limits.interrupt.is_raised() || names.len() == MOST_NAMES {
                break;
            }
            let known = self
                .known
                .entry(text.as_ptr().addr())
                .or_insert_with(|| form(name, definitions, 5000, limits));
            if known.as_ref() == Some(&wanted) && !names.iter().any(|number| number == name) {
                names.push(name.to_owned());
            }
        }
        names
    }
}

fn form(text: &str, definitions: &Definitions, most_steps: u64, limits: &Limits) -> Option<Value> {
    let mut options = Options::default();
    options.limits.interrupt = limits.interrupt.clone();
    (options.limits.max_steps, options.limits.max_memory) =
        (Some(most_steps), limits.max_memory.min(MOST_MEMORY));
    let program = Program::new(&Source::new(LAST, text), definitions, &options.limits).ok()?;
    [true, false].into_iter().find_map(|normalize| {
        options.normalize = normalize;
        program.eval(&options).ok()?.result.ok()
    })
}

/// A Church numeral has a word for each of its λs, its applications and its last variable.
fn numeral(normal_form: &Value) -> Option<usize> {
    let number = normal_form.as_str().split(' ').count().checked_sub(3)?;
    let written =
        Program::parse(&number.to_string()).ok()?.eval(&Options::default()).ok()?.result.ok()?;
    (written == *normal_form).then_some(number)
}
