//! What is in the editor.

use gmachine::{
    Definitions, Diagnostic, Error, Language, Program, Source, Strategy, Value, dactl, lmntal,
};
use wasm_bindgen::prelude::wasm_bindgen;

use crate::note::Note;
use crate::settings::{NAME, Settings, limits};
use crate::{Reply, json};

/// The nodes of all steps of one recording. It is made again at each edit, so it should take a second or two.
const MOST_NODES_SHOWN: u64 = 100_000;

/// A text and its settings, read once for all that a view asks.
#[wasm_bindgen]
pub struct Draft {
    pub(crate) settings: Settings,
    pub(crate) source: Source,
    pub(crate) definitions: Definitions,
    pub(crate) parsed: Reply<Parsed>,
    /// The result, once there is one.
    pub(crate) value: Option<Value>,
}

pub(crate) enum Parsed {
    /// A λ-term, or CCFL.
    Term(Box<Program>),
    Lmntal(lmntal::Program),
    Dactl(dactl::Program),
}

impl Parsed {
    fn new(source: &Source, definitions: &Definitions) -> Result<Self, Error> {
        Ok(match source.language() {
            Some(Language::Lmntal) => Parsed::Lmntal(lmntal::Program::new(source, &limits())?),
            Some(Language::Dactl) => Parsed::Dactl(dactl::Program::new(source, &limits())?),
            _ => Parsed::Term(Program::new(source, definitions, &limits())?.into()),
        })
    }
}

#[wasm_bindgen]
impl Draft {
    /// Reads `bytes` as the `settings`, which are JSON, say.
    #[wasm_bindgen(constructor)]
    pub fn new(settings: &str, bytes: &[u8]) -> Draft {
        let settings: Settings = serde_json::from_str(settings).expect("the page gives each");
        let source = settings.source(bytes);
        let has_prelude = settings.prelude && settings.is_lambda();
        let definitions = if has_prelude { Definitions::prelude() } else { Definitions::default() };
        let parsed = Parsed::new(&source, &definitions).map_err(Note::from);
        Draft { settings, source, definitions, parsed, value: None }
    }

    /// Its error, or its warnings.
    pub fn notes(&self) -> String {
        let mut notes: Vec<Note> = match &self.parsed {
            Err(error) => vec![error.clone()],
            // Input after a term in bits has a warning that it is left out, which at a terminal it is not.
            Ok(Parsed::Term(program))
                if self.settings.view != "terminal" || program.input().is_empty() =>
            {
                program.warnings().iter().map(|it| Note { is_warning: true, ..it.into() }).collect()
            }
            Ok(_) => Vec::new(),
        };
        if let [first, ..] = &mut notes[..]
            && let Some((language, read)) = self.other_language()
        {
            first.help = Some(format!("this reads as {language}, with `--from {read}`"));
        }
        json(&notes)
    }

    /// Whether it has no error.
    #[wasm_bindgen(js_name = isSound)]
    pub fn is_sound(&self) -> bool {
        self.parsed.is_ok()
    }

    /// The page of `gmachine view`.
    pub fn player(&self) -> String {
        let page = || -> Reply<String> {
            let (program, mut options) = (self.program()?, self.settings.options()?);
            // The player has the only control for its strategies, so it must open on ones that it has.
            let takes = |strategy: &Strategy| *strategy != Strategy::Name || !program.has_marks();
            options.strategy = Some(options.strategy).filter(takes).unwrap_or_default();
            options.limits.max_work = Some(MOST_NODES_SHOWN);
            Ok(program.page(self.settings.beside.parse().ok().filter(takes), &options)?)
        };
        json(&page())
    }
}

impl Draft {
    pub(crate) fn program(&self) -> Reply<&Program> {
        match self.parsed.as_ref().map_err(Note::clone)? {
            Parsed::Term(program) => Ok(program),
            _ => Err(Diagnostic::error("this view is for λ-terms").into()),
        }
    }

    /// A language that the text looks like and has no error in, if it is being read as another.
    fn other_language(&self) -> Option<(Language, &'static str)> {
        let text = self.source.text();
        let (language, read) = match Source::new(NAME, text).language() {
            Some(Language::Ccfl) => (Language::Ccfl, "ccfl"),
            Some(Language::Dactl) => (Language::Dactl, "dactl"),
            _ if text.contains(":-") => (Language::Lmntal, "lmn"),
            _ if text.contains(['λ', '\\']) => (Language::Lambda, "lam"),
            _ => return None,
        };
        let source = Source::new(&format!("{NAME}.{read}"), text);
        let is_other = self.source.language() != Some(language);
        (is_other && Parsed::new(&source, &Definitions::default()).is_ok())
            .then_some((language, read))
    }
}
