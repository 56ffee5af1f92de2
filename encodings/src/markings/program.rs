//! The text of the Dactl module for a term.

use gmachine_base::{Diagnostic, Failure, Stop, Watch};
use gmachine_calculus::{Application, Id, Node, Strategy, Term};

use crate::Scheme;
use crate::lifting::{Lambda, Lifted};

const NEED: &str = "SYMBOL REWRITABLE Ap;
{ An argument is an idle Ap. Once it is activated, its value is put in its place for all its users.";
const NEED_RULES: &str = "{ An Ap that was an argument has no marks yet. It waits for its function.
Ap[f x] => #Ap[^*f x];";

const NAME: &str = "SYMBOL REWRITABLE Ap; Eval;
SYMBOL CREATABLE Call;
{ An argument is a Call, which is never rewritten. Each use has an Eval of its own.";
const NAME_RULES: &str = "Eval[Call[f x]] => #Ap[^*Eval[f] x];
Eval[closure] => *closure;";

const VALUE: &str = "SYMBOL REWRITABLE Ap; Call; Then;
{ An Ap waits for both its parts. The one that is second is a Call, idle until Then activates it.";
const LEFT_RULES: &str = "Call[f x] => #Then[^*f x];
Then[f x] => #Ap[f ^*x];";
const RIGHT_RULES: &str = "Call[f x] => #Then[f ^*x];
Then[f x] => #Ap[^*f x];";

const CONCURRENT: &str = "SYMBOL REWRITABLE Ap;
{ An Ap waits for both its parts, which are active side by side.";

const MIXED: &str = "SYMBOL REWRITABLE Ap; Need; Left; Right; Call;
{ Need, Left and Right are @, @> and @<. Each is idle until it is activated, and ends as an Ap.";
const MARK_RULES: &str = "Need[f x] => *Ap[f x];
Left[f x] => #Right[^*f x];
Right[f x] => #Ap[f ^*x];";

/// The symbol of each mark's applications.
pub(super) const MARKS: [(&str, Application); 3] = [
    ("Need", Application::Need),
    ("Left", Application::LeftToRight),
    ("Right", Application::RightToLeft),
];

/// A module whose run ends with the term's value at its root.
pub fn compile(term: &Term, scheme: Scheme, watch: &Watch) -> Result<String, Failure> {
    Ok(write(term, scheme, watch)?.0)
}

/// The module and its λs. The λs' rules come first and in order, so a rule's number is that of its λ.
pub(super) fn write(
    term: &Term,
    scheme: Scheme,
    watch: &Watch,
) -> Result<(String, Lifted), Failure> {
    if term.has_primitives() {
        let message = "only a λ-term is compiled to Dactl, and this is a CCFL program";
        return Err(Diagnostic::error(message).into());
    }
    let (scheme, lifted) = (scheme.for_term(term)?, Lifted::new(term, watch)?);
    let (symbols, rules) = match scheme {
        Scheme::Sequential(Strategy::Need) => (NEED, NEED_RULES),
        Scheme::Sequential(Strategy::Name) => (NAME, NAME_RULES),
        Scheme::Sequential(Strategy::ValueLr) => (VALUE, LEFT_RULES),
        Scheme::Sequential(_) => (VALUE, RIGHT_RULES),
        Scheme::Concurrent => (CONCURRENT, ""),
        Scheme::Mixed(_) => (MIXED, &*mixed_rules(scheme)),
    };
    let text =
        format!("{{ A lambda-term under {scheme}.\nMODULE Term;\n{symbols}\nSYMBOL CREATABLE");
    let mut writer =
        DactlWriter { term, lifted: &lifted, scheme, watch: watch.beside(lifted.bytes()), text };
    for (at, lambda) in lifted.lambdas.iter().enumerate() {
        writer.text += &format!("{}{};", if at % 8 == 7 { "\n  " } else { " " }, symbol(lambda));
    }
    writer.text += "\nRULE\n";
    for lambda in &lifted.lambdas {
        writer.text += &format!("Ap[{} {}] => ", writer.closure(lambda), lambda.name);
        writer.body(lambda.body)?;
    }
    writer.text += &format!("{rules}\nINITIAL => ");
    writer.body(term.root())?;
    Ok((writer.text + "ENDMODULE Term;", lifted))
}

/// The rules of need and of the marks. Under a value order, an application with no mark is a `Call`.
fn mixed_rules(scheme: Scheme) -> String {
    let unmarked = scheme.kind(None).map(|kind| format!("\nCall[f x] => *{}[f x];", marked(kind)));
    format!("{NEED_RULES}\n{MARK_RULES}{}", unmarked.unwrap_or_default())
}

fn marked(kind: Application) -> &'static str {
    MARKS.iter().find(|(_, it)| *it == kind).expect("each kind has a symbol").0
}

/// The symbol of a λ's closures: its name with a capital. The name itself is the id of its variable.
fn symbol(lambda: &Lambda) -> String {
    lambda.name[..1].to_ascii_uppercase() + &lambda.name[1..]
}

struct DactlWriter<'a> {
    term: &'a Term,
    lifted: &'a Lifted,
    scheme: Scheme,
    watch: Watch,
    text: String,
}

enum Piece {
    Text(&'static str),
    /// A term, marked so that it is evaluated now and then notifies.
    Active(Id),
    /// A term with no markings, which stays as it is until a rule activates it.
    Idle(Id),
}

impl DactlWriter<'_> {
    fn closure(&self, lambda: &Lambda) -> String {
        let free: Vec<&str> = lambda.free.iter().map(|&x| &*self.lifted.lambda(x).name).collect();
        if free.is_empty() {
            symbol(lambda)
        } else {
            format!("{}[{}]", symbol(lambda), free.join(" "))
        }
    }

    fn body(&mut self, body: Id) -> Result<(), Stop> {
        use Piece::{Active, Idle, Text};
        let strategy = self.scheme.strategy();
        let mut pieces = vec![Text(";\n"), Active(body)];
        while let Some(piece) = pieces.pop() {
            self.watch.tick(|| self.text.len() + size_of_val(&*pieces))?;
            let node = match piece {
                Text(text) => {
                    self.text += text;
                    continue;
                }
                Active(id) | Idle(id) => self.term.get(id),
            };
            let parts = match (piece, node) {
                (Active(id), Node::Var(_)) if strategy == Some(Strategy::Name) => {
                    vec![Text("*Eval["), Idle(id), Text("]")]
                }
                (Active(_), Node::App(t, u, mark)) if self.scheme.kind(mark).is_none() => {
                    self.application(t, u, strategy)
                }
                (Active(id), _) => vec![Text("*"), Idle(id)],
                (_, Node::App(t, u, mark)) => {
                    let unmarked = if strategy == Some(Strategy::Need) { "Ap" } else { "Call" };
                    vec![
                        Text(mark.map_or(unmarked, marked)),
                        Text("["),
                        Idle(t),
                        Text(" "),
                        Idle(u),
                        Text("]"),
                    ]
                }
                (_, Node::Lam(x, _)) => {
                    self.text += &self.closure(self.lifted.lambda(x));
                    continue;
                }
                (_, Node::Var(x)) => {
                    self.text += &self.lifted.lambda(x).name;
                    continue;
                }
                _ => unreachable!("the term is closed and pure"),
            };
            pieces.extend(parts.into_iter().rev());
        }
        Ok(())
    }

    /// An application that is to be evaluated now. With no strategy, its parts go side by side.
    fn application(&self, t: Id, u: Id, strategy: Option<Strategy>) -> Vec<Piece> {
        use Piece::{Active, Idle, Text};
        let is_lazy = strategy.is_some_and(|strategy| !strategy.is_by_value());
        // Under value, a variable stands for a value already.
        let function_waits =
            matches!((self.term.get(t), is_lazy), (Node::App(..), _) | (Node::Var(_), true));
        let argument_waits = matches!(self.term.get(u), Node::App(..)) && !is_lazy;
        let (start, function, gap, argument) = match (function_waits, argument_waits, strategy) {
            (false, false, _) => ("*Ap[", Idle(t), " ", Idle(u)),
            (true, false, _) => ("#Ap[^", Active(t), " ", Idle(u)),
            (false, true, _) => ("#Ap[", Idle(t), " ^", Active(u)),
            (true, true, Some(Strategy::ValueLr)) => ("#Then[^", Active(t), " ", Idle(u)),
            (true, true, Some(_)) => ("#Then[", Idle(t), " ^", Active(u)),
            (true, true, None) => ("##Ap[^", Active(t), " ^", Active(u)),
        };
        vec![Text(start), function, Text(gap), argument, Text("]")]
    }
}
