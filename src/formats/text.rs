//! Text files as editors save them: UTF-8 or UTF-16, with or without a byte-order mark, and any line ending.

use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::input::{io_error, open_input};
use crate::{Error, Result};

const MOST_BYTES: u64 = 64 << 20;

/// The text that `bytes` spell, the name of its encoding, and whether any of it was malformed.
pub(super) fn decode(bytes: &[u8]) -> (std::borrow::Cow<'_, str>, &'static str, bool) {
    // All our files start in ASCII, where UTF-16 has a zero in every other byte.
    let unmarked = match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (text, encoding, malformed) = unmarked.decode(bytes);
    (text, encoding.name(), malformed)
}

/// The text of a file, with every line ending in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let ((mut input, len), mut bytes) = (open_input(path)?, Vec::new());
    if len > MOST_BYTES {
        return Err(Error::file(
            path,
            format!("it has {} MiB, and a graph at most {} MiB", len >> 20, MOST_BYTES >> 20),
        ));
    }
    input.read_to_end(&mut bytes).map_err(|error| io_error(path, &error))?;
    let (text, encoding, malformed) = decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed || text.contains('\0') {
        let line = 1 + text.chars().take_while(|&c| c != '\u{fffd}' && c != '\0').filter(|&c| c == '\n').count();
        return Err(Error::file(path, format!("line {line} is not {encoding} text; a graph is saved as UTF-8")));
    }
    Ok(text)
}
