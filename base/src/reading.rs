//! Reading from a file or a pipe, within the limits.

use std::io::{ErrorKind, Read};

use crate::{Diagnostic, Failure, Watch};

/// The next bytes of `reader`, or none at its end. A reader that may wait for long should time out
/// now and then, as the limits are checked each time that it does.
pub fn read_some(reader: &mut impl Read, what: &str, watch: &Watch) -> Result<Vec<u8>, Failure> {
    let mut bytes = vec![0; 1 << 16];
    loop {
        watch.check(0)?;
        match reader.read(&mut bytes) {
            Ok(length) => {
                bytes.truncate(length);
                return Ok(bytes);
            }
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::TimedOut) => {}
            Err(error) => {
                return Err(Diagnostic::error(format!("cannot read {what}: {error}")).into());
            }
        }
    }
}
