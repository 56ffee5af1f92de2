//! The options of `equal`.

use clap::Args;

#[derive(Args)]
pub struct EqualArgs {}

impl EqualArgs {
    pub(super) fn conflict(&self) -> Option<String> {
        None
    }
}
