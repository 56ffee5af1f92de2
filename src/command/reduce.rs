//! `gmachine reduce`.

use crate::answer::Status;
use crate::arguments::ReduceArgs;

pub fn run(_: &ReduceArgs) -> Status {
    todo!()
}
