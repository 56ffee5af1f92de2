//! The options of `reduce`.

use clap::Args;

#[derive(Args)]
pub struct ReduceArgs {}

impl ReduceArgs {
    pub(super) fn conflict(&self) -> Option<String> {
        None
    }
}
