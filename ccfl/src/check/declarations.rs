//! The checks on `data`, `fun` and the names of `def`s.

use gmachine_base::{Failure, Span, Watch};
use gmachine_calculus::Name;
use rustc_hash::FxHashSet;

use super::{Checked, Constructor, count, distinct, unknown};
use crate::syntax::{Ident, Tree, Type, TypeId};

pub(super) fn check<'t>(tree: &'t Tree, watch: &Watch) -> Result<Checked<'t>, Failure> {
    let (mut checked, predefined) = (Checked::default(), tree.predefined_datas());
    let numbers = ["Int", "Float"].map(|text| tree.names.find(text).expect("the parser adds it"));
    let types = numbers.map(|name| Ident { name, span: Span::default() });
    distinct(
        tree,
        types.into_iter().chain(tree.datas.iter().map(|data| data.name)),
        predefined + 2,
        "defined",
    )?;
    let constructors = tree.datas.iter().flat_map(|data| &data.constructors);
    distinct(tree, constructors.map(|(word, _)| *word), 2 * predefined, "defined")?;
    let (own, prelude) = tree.defs.split_at(tree.own_defs);
    // The prelude starts with `not`. The report predefines that, so a program may not define it again.
    let not = || prelude[..1].iter().map(|def| def.name);
    let funs =
        tree.funs.iter().map(|(word, _)| *word).filter(|word| !tree.is_predefined(word.span));
    distinct(tree, not().chain(own.iter().map(|def| def.name)), 1, "defined")?;
    distinct(tree, not().chain(funs), 1, "declared")?;

    checked.arities.extend(numbers.map(|name| (name, 0)));
    checked.arities.extend(tree.datas.iter().map(|data| (data.name.name, data.parameters.len())));
    checked.defs = own.iter().map(|def| def.name.name).zip(0..).collect();
    checked.prelude = prelude.iter().map(|def| def.name.name).zip(own.len()..).collect();
    for (at, data) in tree.datas.iter().enumerate() {
        distinct(tree, data.parameters.iter().copied(), 0, "bound")?;
        let parameters = data.parameters.iter().map(|word| word.name).collect();
        for (word, fields) in &data.constructors {
            checked.constructors.insert(word.name, Constructor { data: at, fields });
            fields
                .iter()
                .try_for_each(|&field| checked.type_(tree, field, Some(&parameters), watch))?;
        }
    }
    checked.declared = vec![None; tree.defs.len()];
    for &(word, declared) in &tree.funs {
        if tree.is_predefined(word.span) {
            checked.declared[checked.prelude[&word.name]] = Some((word, declared));
            continue;
        }
        let Some(&def) = checked.defs.get(&word.name) else {
            let message = format!("{} is declared, but has no `def`", tree.quoted(word.name));
            return Err(tree.error(word.span, &message));
        };
        checked.type_(tree, declared, None, watch)?;
        checked.declared[def] = Some((word, declared));
    }
    Ok(checked)
}

impl Checked<'_> {
    /// Checks a written type. For the type of a field, `parameters` has the type variables of its
    /// `data`.
    pub(super) fn type_(
        &self,
        tree: &Tree,
        whole: TypeId,
        parameters: Option<&FxHashSet<Name>>,
        watch: &Watch,
    ) -> Result<(), Failure> {
        let (mut pending, is_field) = (vec![whole], parameters.is_some());
        while let Some(id) = pending.pop() {
            watch.tick(|| size_of_val(&*pending))?;
            let error = match &tree.types[id] {
                &Type::Variable(word) => match parameters {
                    Some(known) if !known.contains(&word.name) => {
                        unknown(tree, word, "type variable", known.iter().copied())
                    }
                    _ => continue,
                },
                Type::Function(arrow, ..) if is_field => {
                    tree.error(*arrow, "a field cannot be a function")
                }
                &Type::Function(_, from, to) => {
                    pending.extend([to, from]);
                    continue;
                }
                Type::Named(word, _) if is_field && tree.text(word.name) == "C" => {
                    tree.error(word.span, "a field cannot be of type `C`")
                }
                Type::Named(word, arguments) => match self.arities.get(&word.name) {
                    None => unknown(tree, *word, "type", self.arities.keys().copied()),
                    Some(&arity) if arity != arguments.len() => {
                        let (name, takes) = (tree.quoted(word.name), count(arity, "argument"));
                        tree.error(
                            word.span,
                            &format!("the type {name} takes {takes}, but has {}", arguments.len()),
                        )
                    }
                    Some(_) => {
                        pending.extend(arguments.iter().rev());
                        continue;
                    }
                },
            };
            return Err(error);
        }
        Ok(())
    }
}
