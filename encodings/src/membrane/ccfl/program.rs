//! The text of the LMNtal program for a CCFL program.

use gmachine_base::{Stop, Watch};
use gmachine_calculus::{Binder, Constant, Id, Name, Node, Pattern, Primitive, Site, Strategy};

use super::body::{BodyWriter, quote};
use super::outline::{Outline, Role};
use super::{innermost, outermost};
use crate::lifting::{Lambda, Lifted};
use crate::membrane::common::{BETA, copy_rule, free_rule};
use crate::membrane::side::{Side, closure};

struct CcflWriter<'a> {
    outline: &'a Outline,
    lifted: &'a Lifted,
    is_by_value: bool,
    watch: Watch,
    text: String,
}

pub fn write(outline: &Outline, lifted: &Lifted, watch: &Watch) -> Result<String, Stop> {
    let (strategy, watch) = (outline.strategy, watch.beside(lifted.bytes() + outline.term.bytes()));
    let text = format!(
        "% A CCFL program under the strategy {strategy}.\n% At the end, `result` leads to its value.\n"
    );
    let mut writer =
        CcflWriter { outline, lifted, is_by_value: strategy.is_by_value(), watch, text };
    let lambdas = || lifted.lambdas.iter().map(|lambda| (lambda, outline.roles[&lambda.binder]));

    let is_ask = |&(_, role): &(&Lambda, Role)| matches!(role, Role::Case { is_ask: true, .. });
    if lambdas().any(|it| is_ask(&it)) {
        writer.text += "\n% ---- An ask gives up once its call has chosen. These go first, so it starts no more ----\n\n";
        lambdas().filter(is_ask).try_for_each(|(lambda, _)| writer.give_up(lambda))?;
    }
    let control = control_rules(outline);
    writer.text.extend(control.into_iter().flat_map(|rules| ["\n", rules]));
    writer.text += "\n% ---- Freeing and copying each closure ----\n\n";
    lambdas().try_for_each(|(lambda, role)| writer.keep(lambda, role))?;
    for (lambda, role) in lambdas() {
        match role {
            Role::Definition { is_beta } => {
                writer.text += &format!(
                    "\n% ---- {} ----\n",
                    outline.term.names().text(outline.term.name_of(lambda.binder))
                );
                writer.enter(lambda, is_beta)?;
            }
            Role::Thunk => writer.enter(lambda, false)?,
            Role::Case { site, is_ask } => {
                writer.case(lambda, site)?;
                if outline.has_constraints && !writer.is_by_value && !is_ask {
                    writer.cancel(lambda)?;
                }
            }
            Role::Function if !writer.is_by_value => writer.apply(lambda)?,
            Role::Function | Role::Pattern => {}
        }
    }
    if writer.is_by_value {
        writer.text +=
            "\n% ---- Applying each closure ----\n\n{ module(rules).\n\nuse@@ rules.use :- .\n\n";
        writer.text += "construct@@ R = app(partial(P), A) :-\n  waits(1), tail(Done), new{ store(extend(P, A), R, Done) }.\n";
        lambdas()
            .filter(|&(_, role)| role == Role::Function)
            .try_for_each(|(lambda, _)| writer.apply(lambda))?;
        writer.text += "\n}.\n";
    }
    if outline.has_constraints {
        writer.text += concat!("\n", include_str!("../rules/ccfl/turns.lmn"));
    }
    if outline.has_domains {
        let is_own_nil = |(_, node)| matches!(node, Node::Const(it @ Constant::Constructor(..)) if it.text(outline.term.names()) == "Nil");
        writer.text += if outline.term.nodes().any(is_own_nil) {
            "\nlist('Cons', 'Nil').\n"
        } else {
            "\nlist(':', '[]').\n"
        };
    }
    let main = &lifted.lambda(outline.definitions[outline.definitions.len() - 1]).name;
    Ok(writer.text + &format!("\nresult(full(enter(thunk({main})))).",))
}

pub fn control_rules(outline: &Outline) -> Vec<&'static str> {
    const OUTERMOST: &str = include_str!("../rules/ccfl/outermost.lmn");
    let strategy = outline.strategy;
    let own = match strategy {
        Strategy::Need => [OUTERMOST, include_str!("../rules/ccfl/need.lmn")],
        Strategy::Name => [OUTERMOST, include_str!("../rules/ccfl/name.lmn")],
        _ => [include_str!("../rules/value.lmn"), include_str!("../rules/ccfl/innermost.lmn")],
    };
    let mut rules =
        vec![include_str!("../rules/heap.lmn"), include_str!("../rules/ccfl/values.lmn")];
    rules.extend(own);
    if strategy != Strategy::Name {
        rules.push(include_str!("../rules/ccfl/remember.lmn"));
    }
    if !strategy.is_by_value() && outline.has_marks {
        rules.push(include_str!("../rules/ccfl/strict.lmn"));
    }
    if outline.has_constraints {
        rules.push(include_str!("../rules/ccfl/constraints.lmn"));
        if !strategy.is_by_value() {
            rules.extend([
                include_str!("../rules/ccfl/meet.lmn"),
                include_str!("../rules/ccfl/cancel.lmn"),
            ]);
        }
    }
    rules.extend(may_pause(outline).then_some(include_str!("../rules/ccfl/pause.lmn")));
    rules.extend(outline.has_domains.then_some(include_str!("../rules/ccfl/domains.lmn")));
    rules
}

/// Whether a guard can lose while it evaluates a call that others share.
fn may_pause(outline: &Outline) -> bool {
    outline.strategy == Strategy::Need && outline.has_constraints
}

impl<'a> CcflWriter<'a> {
    /// Starts a rule for a λ: gives an empty body, and a link for each free variable.
    fn start(&self, lambda: &Lambda) -> Result<(BodyWriter<'a>, Vec<String>), Stop> {
        self.watch.check(self.text.len())?;
        let mut side =
            Side::new(&self.outline.term, self.lifted, self.watch.beside(self.text.len()));
        side.link("Done");
        let links = side.links(&lambda.free);
        Ok((BodyWriter { side, outline: self.outline }, links))
    }

    /// The text of a body that evaluates `term`, where these variables have these links.
    fn finish(
        &self,
        mut body: BodyWriter<'_>,
        variables: &[Binder],
        links: Vec<String>,
        term: Id,
    ) -> Result<String, Stop> {
        let (fresh, users): (Vec<_>, Vec<_>) = body.logic_variables(term)?.into_iter().unzip();
        body.side.share(&[variables, &fresh].concat(), [links, users].concat(), term)?;
        if self.is_by_value {
            innermost::write(&mut body, term)?
        } else {
            outermost::write(&mut body, term)?
        }
        Ok(body.side.take_parts().join(",\n  "))
    }

    /// The rules that free and copy a closure, if it is of a kind that a heap cell can hold.
    fn keep(&mut self, lambda: &Lambda, role: Role) -> Result<(), Stop> {
        if role != Role::Function && (role != Role::Thunk || self.is_by_value) {
            return Ok(());
        }
        self.text += &free_rule(self.start(lambda)?.0.side, lambda);
        if role == Role::Function || self.outline.strategy == Strategy::Name {
            self.text += &copy_rule(self.start(lambda)?.0.side, lambda, false);
        }
        if self.is_by_value {
            self.text += &copy_rule(self.start(lambda)?.0.side, lambda, true);
        }
        Ok(())
    }

    /// The rule that starts to evaluate a definition or a delayed term.
    fn enter(&mut self, lambda: &Lambda, is_beta: bool) -> Result<(), Stop> {
        let (body, links) = self.start(lambda)?;
        let name = if is_beta { format!("{BETA}{}", lambda.name) } else { "enter".to_owned() };
        let head = match closure(lambda, &links) {
            closure if self.is_by_value => format!("start({closure}, R, Done)"),
            closure => format!("R = start({closure})"),
        };
        self.text += &format!(
            "\n{name}@@ {head} :-\n  {}.\n",
            self.finish(body, &lambda.free, links, lambda.body)?
        );
        Ok(())
    }

    fn apply(&mut self, lambda: &Lambda) -> Result<(), Stop> {
        let (mut body, mut links) = self.start(lambda)?;
        let function = closure(lambda, &links);
        links.extend(body.side.links(&[lambda.binder]));
        let head =
            format!("{BETA}{}@@ R = app({function}, {})", lambda.name, links[links.len() - 1]);
        self.text += &match self.finish(body, &lambda.variables(), links, lambda.body)? {
            body if self.is_by_value => {
                format!("\n{head} :- waits(1), tail(Done), new{{\n  {body} }}.\n")
            }
            body => format!("\n{head} :-\n  {body}.\n"),
        };
        Ok(())
    }

    /// A rule for each branch, and for each kind of value that misses them all. No two overlap.
    fn case(&mut self, lambda: &Lambda, site: Site) -> Result<(), Stop> {
        let (term, mut branch, mut tested) = (&self.outline.term, lambda.body, Vec::new());
        let mut has_otherwise = false;
        while let Node::Prim(Primitive::Branch(pattern), mut inner, rest) = term.get(branch) {
            let (mut body, free) = self.start(lambda)?;
            let mut variables = Vec::new();
            while let Node::Lam(x, t) = term.get(inner) {
                variables.push(x);
                inner = t;
            }
            let (named, value, key) =
                (body.side.links(&variables), body.side.link("V"), key(pattern, self.outline));
            let subject = match &key {
                Some(key) if named.is_empty() => format!("const({key})"),
                Some(key) => format!("data({key}, [{}])", named.join(", ")),
                None => {
                    body.side.add(match pattern {
                        Pattern::Any => format!("free({value})"),
                        _ => format!("heap{{ +{}, value({value}) }}", named[0]),
                    })?;
                    format!("other({value})")
                }
            };
            let head = self.case_atom(lambda, &subject, &free);
            let body = self.finish(
                body,
                &[&lambda.free[..], &variables].concat(),
                [free, named].concat(),
                inner,
            )?;
            self.text += &format!("\nmatch@@ {head} :-\n  {body}.\n");
            has_otherwise = key.is_none();
            tested.extend(key.map(|key| (pattern, key)));
            branch = rest;
        }
        let (mut body, free) = self.start(lambda)?;
        let [key, fields, value] = ["K", "Fs", "V"].map(|stem| body.side.link(stem));
        let guard: Vec<String> =
            tested.iter().map(|(_, other)| format!("{key} \\== {other}")).collect();
        let kinds = match tested.first() {
            Some((Pattern::Constructor(_), _)) => {
                vec![format!("const({key})"), format!("data({key}, {fields})")]
            }
            Some(_) => vec![format!("const({key})")],
            None => Vec::new(),
        };
        for kind in kinds {
            let [head, body] = [kind.clone(), format!("other({kind})")]
                .map(|it| self.case_atom(lambda, &it, &free));
            self.text += &format!("miss@@ {head} :- {} | {body}.\n", guard.join(", "));
        }
        if !has_otherwise {
            let head = self.case_atom(lambda, &format!("other({value})"), &free);
            let fault = format!("fault(no_branch({value}), {})", site.0);
            let drops = drops(&free);
            self.text += &match self.is_by_value {
                true => format!("miss@@ {head} :- store({fault}, R, Done){drops}.\n"),
                false => format!("miss@@ {head} :- R = {fault}{drops}.\n"),
            };
        }
        Ok(())
    }

    /// The rules that free or pause a `case`, for when the guard that demanded it has lost.
    fn cancel(&mut self, lambda: &Lambda) -> Result<(), Stop> {
        let (mut body, free) = self.start(lambda)?;
        let subject = body.side.link("S");
        let drops = drops(&free);
        let head = self.case_atom(lambda, &subject, &free);
        self.text += &format!("cancel@@ {head}, free(R) :- free({subject}){drops}.\n");
        if may_pause(self.outline) {
            let [message, inner] = ["M", "A"].map(|stem| body.side.link(stem));
            let links: String = free.iter().map(|link| format!(", {link}")).collect();
            let (name, signal) = (&lambda.name, format!("signal({message}, {subject})"));
            self.text += &format!(
                "signal@@ R = signal({message}, {inner}), {inner} = {name}({subject}{links}) :- R = {name}({signal}{links}).\n"
            );
        }
        Ok(())
    }

    /// The rule that ends a guard's ask once its call has chosen an alternative.
    fn give_up(&mut self, lambda: &Lambda) -> Result<(), Stop> {
        let (mut body, free) = self.start(lambda)?;
        let [subject, value] = ["S", "V"].map(|stem| body.side.link(stem));
        let is_choice = |&x: &Binder| self.outline.term.name_of(x) == Name::ANONYMOUS;
        let choice = &free[lambda.free.iter().position(is_choice).expect("it makes an offer")];
        let drops = drops(free.iter().filter(|link| *link != choice));
        let end =
            if self.is_by_value { "store(const('False'), R, Done)" } else { "R = const('False')" };
        self.text += &format!(
            "lose@@ {}, heap{{ +{choice}, value({value}), $users }} :-\n  {end}, heap{{ value({value}), $users }}, free({subject}){drops}.\n",
            self.case_atom(lambda, &subject, &free)
        );
        Ok(())
    }

    fn case_atom(&self, lambda: &Lambda, subject: &str, free: &[String]) -> String {
        let links: String = free.iter().map(|link| format!(", {link}")).collect();
        match self.is_by_value {
            true => format!("{}({subject}{links}, R, Done)", lambda.name),
            false => format!("R = {}({subject}{links})", lambda.name),
        }
    }
}

/// A `drop` for each link, each after a comma.
fn drops<'a>(links: impl IntoIterator<Item = &'a String>) -> String {
    links.into_iter().map(|link| format!(", drop({link})")).collect()
}

/// The atom that a pattern asks for.
fn key(pattern: Pattern, outline: &Outline) -> Option<String> {
    match pattern {
        Pattern::Int(number) => Some(number.to_string()),
        Pattern::Bool(_) | Pattern::Constructor(_) => {
            Some(quote(&pattern.text(outline.term.names())))
        }
        Pattern::Variable | Pattern::Any => None,
    }
}
