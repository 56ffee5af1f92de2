//! The text of the LMNtal program for a term.

use gmachine_base::{Diagnostic, Failure, Stop, Watch};
use gmachine_calculus::Term;

use super::ccfl::{self, Outline};
use super::common::{BETA, copy_rule, free_rule};
use super::side::{Side, closure};
use super::{Scheme, innermost, outermost};
use crate::lifting::{Lambda, Lifted};

/// A program that any LMNtal system runs to `result(R)`, where `R` leads to the term's value.
pub fn compile(term: &Term, scheme: Scheme, watch: &Watch) -> Result<String, Failure> {
    let Compiled { text, outline, .. } = Compiled::new(term, scheme, watch)?;
    if outline.is_some_and(|outline| outline.has_domains) {
        let message = "finite domains need a solver, which no other LMNtal system has; use `eval`";
        return Err(Diagnostic::error(message).into());
    }
    Ok(text)
}

/// A program's text, and the tables that are needed to read its result back.
pub struct Compiled {
    pub text: String,
    pub lifted: Lifted,
    pub scheme: Scheme,
    /// For a CCFL program, the term that was lifted.
    pub outline: Option<Outline>,
}

impl Compiled {
    pub fn new(term: &Term, scheme: Scheme, watch: &Watch) -> Result<Self, Failure> {
        let outline = match scheme {
            _ if !term.has_primitives() => None,
            Scheme::Sequential(strategy) | Scheme::Mixed(strategy) => {
                Some(Outline::new(term, strategy, watch)?)
            }
            Scheme::Concurrent => {
                let help = "a CCFL program says with `&` what goes on side by side".to_owned();
                return Err(Diagnostic::error("only a λ-term has a concurrent form")
                    .with_help(help)
                    .into());
            }
        };
        let scheme = scheme.for_term(term)?;
        let lifted = Lifted::new(outline.as_ref().map_or(term, |outline| &outline.term), watch);
        let lifted = lifted.map_err(|failure| match failure {
            Failure::Invalid(error) if outline.as_ref().is_some_and(|it| it.has_constraints) => {
                let help = "one expression between two `&`s names too many variables; make them in a list, with a recursive `def`";
                error.with_help(help.to_owned()).into()
            }
            failure => failure,
        })?;
        let text = match &outline {
            Some(outline) => ccfl::write(outline, &lifted, watch)?,
            None => write(term, &lifted, scheme, watch)?,
        };
        Ok(Compiled { text, lifted, scheme, outline })
    }
}

fn write(term: &Term, lifted: &Lifted, scheme: Scheme, watch: &Watch) -> Result<String, Stop> {
    let (watch, text) =
        (watch.beside(lifted.bytes()), format!("% A lambda-term under {scheme}.\n"));
    let mut writer = LmntalWriter { term, lifted, scheme, watch, text };
    writer.text += "% At the end, `result` leads to its value.\n";
    for rules in scheme.control_rules() {
        writer.text += &format!("\n{rules}");
    }
    // The runtime tries rules in their written order. These come before the βs, so that garbage is
    // freed even in a run that never ends.
    writer.text += "\n% ---- Freeing and copying each closure ----\n\n";
    for lambda in &lifted.lambdas {
        writer.text += &free_rule(writer.side()?, lambda);
    }
    writer.text += "\n";
    for lambda in &lifted.lambdas {
        writer.text += &copy_rule(writer.side()?, lambda, scheme.is_by_value());
    }
    if let Scheme::Mixed(_) = scheme {
        writer.text += "\n% ---- Each closure is a value ----\n\n";
        for lambda in &lifted.lambdas {
            let closure = closure(lambda, &writer.side()?.links(&lambda.free));
            writer.text += &format!("ready@@ R = await({closure}) :- R = ready({closure}).\n");
        }
    }
    writer.text += "\n% ---- Applying each closure: one firing is one beta ----\n";
    if scheme.is_by_value() {
        writer.text += "\n{ module(rules).\n\nuse@@ rules.use :- .\n";
    }
    lifted.lambdas.iter().try_for_each(|lambda| writer.apply(lambda))?;
    if scheme.is_by_value() {
        writer.text += "\n}.\n";
    }
    writer.start()?;
    Ok(writer.text)
}

struct LmntalWriter<'a> {
    term: &'a Term,
    lifted: &'a Lifted,
    scheme: Scheme,
    watch: Watch,
    text: String,
}

impl<'a> LmntalWriter<'a> {
    fn side(&self) -> Result<Side<'a>, Stop> {
        self.watch.check(self.text.len())?;
        Ok(Side::new(self.term, self.lifted, self.watch.beside(self.text.len())))
    }

    fn apply(&mut self, lambda: &Lambda) -> Result<(), Stop> {
        let mut side = self.side()?;
        let variables = lambda.variables();
        let links = side.links(&variables);
        let (argument, free) = links.split_last().expect("it has its own variable");
        let head =
            format!("{BETA}{}@@ R = app({}, {argument})", lambda.name, closure(lambda, free));
        side.share(&variables, links, lambda.body)?;
        let body = if self.scheme.is_by_value() {
            let innermost::Outermost { atoms, in_links } =
                innermost::body(&mut side, lambda.body, self.scheme)?;
            match side.take_parts().join(",\n       ") {
                new if new.is_empty() => format!("{atoms}, waits({in_links}), new{{}}"),
                new => format!("{atoms}, waits({in_links}),\n  new{{ {new} }}"),
            }
        } else {
            outermost::body(&mut side, lambda.body, self.scheme)?.join(",\n  ")
        };
        self.text +=
            &format!("\n% {}\n{head} :-\n  {body}.\n", self.lifted.equation(self.term, lambda));
        Ok(())
    }

    fn start(&mut self) -> Result<(), Stop> {
        let (mut side, root) = (self.side()?, self.term.root());
        let parts = if self.scheme.is_by_value() {
            let outermost = match innermost::body(&mut side, root, self.scheme)? {
                innermost::Outermost { atoms, in_links: 0 } => atoms,
                innermost::Outermost { atoms, in_links } => {
                    format!("call{{ {atoms}, inLinks({in_links}) }}")
                }
            };
            [outermost].into_iter().chain(side.take_parts()).collect()
        } else {
            outermost::body(&mut side, root, self.scheme)?
        };
        self.text += &format!("\n% ---- The term ----\n\nresult(R),\n{}.", parts.join(",\n"));
        self.watch.check(self.text.len())
    }
}
