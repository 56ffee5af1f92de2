//! A program for another runtime.

use std::str::FromStr;

use gmachine_base::Watch;
use gmachine_calculus::blc;
use gmachine_encodings::{markings, membrane};

use crate::{Diagnostic, Error, Options, Program};

/// A language to compile to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// Binary lambda calculus, as the characters `0` and `1`.
    Blc,
    /// The LMNtal program that the `membrane` engine runs.
    Lmntal,
    /// The Dactl module that the `dactl` engine runs.
    Dactl,
}

impl FromStr for Target {
    type Err = Diagnostic;

    fn from_str(text: &str) -> Result<Self, Diagnostic> {
        match text {
            "blc" => Ok(Target::Blc),
            "lmntal" => Ok(Target::Lmntal),
            "dactl" => Ok(Target::Dactl),
            _ => Err(Diagnostic::error("the targets are blc, lmntal and dactl")),
        }
    }
}

impl Program {
    /// The program in another language. It must be closed. Of `options`, the limits apply, and the
    /// strategy, which also chooses the fixed point for recursive definitions.
    ///
    /// ```
    /// use gmachine::{Options, Program, Target};
    ///
    /// let program = Program::parse(r"\x y. x y")?;
    /// assert_eq!(program.compile(Target::Blc, &Options::default())?, "00000111010");
    /// # Ok::<(), gmachine::Error>(())
    /// ```
    pub fn compile(&self, target: Target, options: &Options) -> Result<String, Error> {
        self.require_closed()?;
        let (term, watch) = self.term(options.strategy, &Watch::start(&options.limits))?;
        match target {
            Target::Blc if self.ccfl.is_some() => Err(Diagnostic::error(
                "binary lambda calculus has no numbers or data, and so takes no CCFL",
            )
            .into()),
            Target::Blc => {
                let help = "remove the marks, or compile to `lmntal` or `dactl`";
                self.refuse_marks("binary lambda calculus has no marks", help)?;
                Ok(blc::write(&term, &watch)?)
            }
            Target::Dactl => Ok(markings::compile(&term, options.scheme()?, &watch)?),
            Target::Lmntal => Ok(membrane::compile(&term, options.scheme()?, &watch)?),
        }
    }

    /// The program as packed binary lambda calculus: the bits of [`Target::Blc`], eight to a byte
    /// with the highest first, and filled up with zeros.
    pub fn pack(&self, options: &Options) -> Result<Vec<u8>, Error> {
        Ok(blc::pack(&self.compile(Target::Blc, options)?))
    }
}
