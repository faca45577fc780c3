//! The envelope of saved state: a byte that names the format, and then the state.

use primop::{Error, Result};

/// Every later version must still read this one.
const FORMAT: u8 = 1;

pub(crate) fn seal(state: impl IntoIterator<Item = u8>) -> Vec<u8> {
    std::iter::once(FORMAT).chain(state).collect()
}

/// Checks the format and hands the state to `read`, whose `None` means that its length is wrong.
pub(crate) fn open<T>(
    bytes: &[u8],
    name: &str,
    read: impl FnOnce(&[u8]) -> Option<T>,
) -> Result<T> {
    let fault = match bytes {
        [FORMAT, state @ ..] => match read(state) {
            Some(state) => return Ok(state),
            None => format!("{} bytes is the wrong length", bytes.len()),
        },
        [other, ..] => format!("the format is {other}, and this version reads only {FORMAT}"),
        [] => "there are no bytes".to_owned(),
    };
    Err(Error::value(format_args!("cannot restore {name}: {fault}")))
}
