//! `gmachine equal`.

use crate::answer::Status;
use crate::arguments::EqualArgs;

pub fn run(_: &EqualArgs) -> Status {
    todo!()
}
