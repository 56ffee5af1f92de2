//! Options that do not go together. They are refused, and never ignored.

use std::path::PathBuf;

use gmachine::{Engine, Language, Strategy, Target};

use super::run::for_streams;
use super::{Command, Evaluation, GoalArgs, Input, Only, Product, PromptLanguage, Streams};

pub fn conflict(command: &Command) -> Option<String> {
    let (input, conflict) = match command {
        Command::Eval(eval) => (&eval.input, in_evaluation(&eval.evaluation, &eval.input)),
        Command::Trace(trace) => {
            let unseen = match (trace.evaluation.engine, trace.only) {
                (Some(Engine::Fast), Some(Only::Sigma | Only::Epsilon | Only::Delta)) => {
                    Some("the `fast` engine shows its βs alone")
                }
                (Some(Engine::Membrane | Engine::Dactl), Some(Only::Sigma | Only::Delta)) => {
                    Some("this engine has no σ and no δ")
                }
                _ => None,
            };
            let unseen = unseen.map(|cause| format!("{cause}; use `graph` or `calculus`"));
            (
                &trace.input,
                in_evaluation(&trace.evaluation, &trace.input)
                    .or(unseen)
                    .or_else(|| in_streams(&trace.streams, &trace.input, Some(&trace.evaluation))),
            )
        }
        Command::Compare(compare) => {
            (&compare.input, in_ccfl(&compare.input, compare.goal.for_terms()))
        }
        Command::Profile(profile) => (
            &profile.input,
            in_ccfl(&profile.input, profile.goal.for_terms())
                .or_else(|| in_streams(&profile.streams, &profile.input, None))
                .or_else(|| {
                    overwrites(&profile.output, &profile.input, &profile.streams.input_file)
                }),
        ),
        Command::Graph(graph) => (&graph.input, overwrites(&graph.output, &graph.input, &None)),
        Command::View(view) => (&view.input, overwrites(&view.output, &view.input, &None)),
        Command::Compile(compile) => {
            if compile.to == Product::Packed && compile.input.common.general.json {
                return Some("blc8 is no text, and so has no --json; use --to blc".into());
            }
            let applies = matches!(compile.to, Product::Text(Target::Lmntal | Target::Dactl))
                && compile.strategy.is_by_value();
            let message = "--concurrent needs --to lmntal or dactl, and --strategy value";
            (&compile.input, (compile.concurrent && !applies).then(|| message.into()))
        }
        Command::Run(run) => {
            return in_source(&run.input, &[Language::Ccfl], "eval").or_else(|| run.conflict());
        }
        Command::Reduce(reduce) => return reduce.conflict(),
        Command::Equal(equal) => return equal.conflict(),
        Command::Explore(explore) => return explore.conflict(),
        Command::Repl(repl) if repl.language == PromptLanguage::Lmntal => {
            let own = [
                (repl.libraries.prelude, "--prelude"),
                (repl.from.is_some(), "--from"),
                (repl.choice.strategy != Strategy::default(), "--strategy"),
                (repl.engine != Engine::default(), "--engine"),
            ];
            let (_, option) =
                own.into_iter().chain(repl.goal.for_terms()).find(|&(is_given, _)| is_given)?;
            return Some(format!("{option} is for λ-terms, and this prompt takes LMNtal"));
        }
        Command::Repl(repl) => return in_goal(&repl.goal, repl.engine),
        Command::Completions { .. } | Command::Man { .. } => return None,
    };
    conflict
        .or_else(|| in_ccfl(input, input.for_terms()))
        .or_else(|| in_source(input, &[Language::Lmntal, Language::Dactl], "run"))
}

/// Each option comes with whether it is given.
fn in_ccfl<const N: usize>(input: &Input, options: [(bool, &str); N]) -> Option<String> {
    let (_, option) = options
        .into_iter()
        .find(|&(is_given, _)| is_given && input.language() == Some(Language::Ccfl))?;
    Some(format!("{option} is for λ-terms, and this is a CCFL program"))
}

fn in_evaluation(evaluation: &Evaluation, input: &Input) -> Option<String> {
    let has_choices = evaluation
        .engine
        .map_or_else(|| input.language() == Some(Language::Ccfl), Engine::has_choices);
    let others = [(evaluation.lines, "--lines"), (evaluation.concurrent, "--concurrent")];
    if let Some(conflict) =
        in_ccfl(input, evaluation.goal.for_terms()).or_else(|| in_ccfl(input, others))
    {
        Some(conflict)
    } else if evaluation.seed.is_some() && !has_choices {
        Some("--seed does not apply: this engine never has a choice of rewrite".into())
    } else if evaluation.concurrent && !(has_choices && evaluation.choice.strategy.is_by_value()) {
        Some("--concurrent needs --engine membrane or dactl, and --strategy value".into())
    } else {
        in_goal(&evaluation.goal, evaluation.engine?)
    }
}

fn in_streams(streams: &Streams, input: &Input, evaluation: Option<&Evaluation>) -> Option<String> {
    streams.are_given().then_some(())?;
    if streams.input_file.as_ref().is_some_and(|file| file == "-") && input.common.is_piped() {
        return Some("the program and its --input cannot both be standard input".into());
    } else if evaluation.is_some_and(|it| it.lines) {
        return Some("--lines does not apply to a stream program".into());
    }
    in_ccfl(input, [(streams.input_file.is_some(), "--input"), (streams.io.is_some(), "--io")])
        .or_else(|| for_streams(evaluation?.engine))
}

fn in_goal(goal: &GoalArgs, engine: Engine) -> Option<String> {
    (goal.normalize && !engine.takes_open_terms())
        .then(|| format!("the `{engine}` engine does not --normalize; use `fast` or `calculus`"))
}

/// A program in a `foreign` language is for that other `command`.
pub(super) fn in_source(input: &Input, foreign: &[Language], command: &str) -> Option<String> {
    let common = &input.common;
    if let Some(missing) = common.missing_program() {
        return Some(missing);
    }
    let language = input.language().filter(|language| foreign.contains(language))?;
    let name =
        common.file.as_ref().map_or("this".to_owned(), |file| format!("`{}`", file.display()));
    Some(format!("{name} is {language}; use `gmachine {command}`"))
}

fn overwrites(output: &Option<PathBuf>, input: &Input, data: &Option<PathBuf>) -> Option<String> {
    let target = output.as_ref()?.canonicalize().ok()?;
    let mut sources = input.common.file.iter().chain(&input.libraries.load).chain(data);
    let source =
        sources.find(|source| source.canonicalize().is_ok_and(|source| source == target))?;
    Some(format!("--output would overwrite `{}`, which this command reads", source.display()))
}
