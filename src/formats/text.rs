//! Reads text files as editors save them: UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending.

use std::borrow::Cow;
use std::io::Read;
use std::path::Path;

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::input::{io_error, open_input};
use crate::{Error, Result};

const MAX_TEXT_BYTES: u64 = 64 << 20;

/// The result of [`decode`].
pub(super) struct DecodedText<'a> {
    /// Malformed bytes appear in it as U+FFFD.
    pub text: Cow<'a, str>,
    encoding_name: &'static str,
    is_malformed: bool,
}

/// Decodes `bytes` as their byte-order mark says, or else as their first characters suggest.
pub(super) fn decode(bytes: &[u8]) -> DecodedText<'_> {
    // All our text formats start with ASCII characters, for which UTF-16 has a zero in every other byte.
    let guessed = match bytes {
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    let (text, encoding, is_malformed) = guessed.decode(bytes);
    DecodedText { text, encoding_name: encoding.name(), is_malformed }
}

/// Returns the text of a file, with every line ending in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let (mut input, file_bytes) = open_input(path)?;
    if file_bytes > MAX_TEXT_BYTES {
        let cause =
            format!("it has {} MiB, and a graph may have at most {} MiB", file_bytes >> 20, MAX_TEXT_BYTES >> 20);
        return Err(Error::file(path, cause));
    }
    let mut bytes = Vec::new();
    input.read_to_end(&mut bytes).map_err(|error| io_error(path, &error))?;
    let DecodedText { text, encoding_name, is_malformed } = decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if is_malformed || text.contains('\0') {
        let good_part = text.split([char::REPLACEMENT_CHARACTER, '\0']).next().unwrap_or_default();
        let line = 1 + good_part.matches('\n').count();
        return Err(Error::file(path, format!("line {line} is not {encoding_name} text; save the file as UTF-8")));
    }
    Ok(text)
}
