//! The environments of the call-by-name token.

use std::num::NonZeroU32;

use crate::NodeId;

/// A persistent list of [`Call`]s: one for each box that the token is in, the innermost first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Environment(pub(super) Option<NonZeroU32>);

/// An application that the token has passed, and its environment then.
#[derive(Clone, Copy, Debug)]
pub struct Call {
    /// The node, whose argument output leads to the argument.
    pub application: NodeId,
    /// The argument's environment.
    pub saved: Environment,
}

/// All environments, as lists that share their tails. References are counted by hand, because
/// dropping a long list of `Rc`s would overflow the stack.
#[derive(Clone, Debug, Default)]
pub struct Environments {
    conses: Vec<Cons>,
    vacant: Vec<NonZeroU32>,
    released: Vec<Environment>,
}

#[derive(Clone, Copy, Debug)]
struct Cons {
    top: Call,
    rest: Environment,
    holders: u32,
}

impl Environments {
    fn get_mut(&mut self, id: NonZeroU32) -> &mut Cons {
        &mut self.conses[id.get() as usize - 1]
    }

    /// Makes the environment `top` followed by `rest`. It takes over the caller's references to
    /// `top.saved` and `rest`.
    pub fn push(&mut self, top: Call, rest: Environment) -> Environment {
        let cons = Cons { top, rest, holders: 1 };
        let id = self.vacant.pop();
        match id {
            Some(id) => *self.get_mut(id) = cons,
            None => self.conses.push(cons),
        }
        Environment(id.or(NonZeroU32::new(self.conses.len() as u32)))
    }

    pub fn hold(&mut self, environment: Environment) -> Environment {
        if let Some(id) = environment.0 {
            self.get_mut(id).holders += 1;
        }
        environment
    }

    pub fn release(&mut self, environment: Environment) {
        self.released.push(environment);
        while let Some(Environment(id)) = self.released.pop() {
            let Some(id) = id else { continue };
            let cons = self.get_mut(id);
            cons.holders -= 1;
            if let Cons { holders: 0, top, rest } = *cons {
                self.released.extend([top.saved, rest]);
                self.vacant.push(id);
            }
        }
    }

    pub fn split(&self, environment: Environment) -> Option<(Call, Environment)> {
        let Cons { top, rest, .. } = self.conses[environment.0?.get() as usize - 1];
        Some((top, rest))
    }

    /// An environment and each of its tails that is not empty, with the call on top.
    pub fn tails(&self, mut next: Environment) -> impl Iterator<Item = (Environment, Call)> {
        std::iter::from_fn(move || {
            let (top, rest) = self.split(next)?;
            Some((std::mem::replace(&mut next, rest), top))
        })
    }

    /// How many calls all environments hold.
    pub fn size(&self) -> usize {
        self.conses.len() - self.vacant.len()
    }

    /// The most calls that all environments have held at once.
    pub fn room(&self) -> usize {
        self.conses.len()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&*self.conses)
    }
}
