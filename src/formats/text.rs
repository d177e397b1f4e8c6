//! Text files as editors save them: UTF-8, or UTF-16 with a byte-order mark, and any line ending.

use std::path::Path;

use crate::{Error, Result};

/// The text of a file, with every line ending in `\n`.
pub(crate) fn read_text(path: &Path) -> Result<String> {
    let bytes = super::read_file(path)?;
    let (text, encoding, malformed) = encoding_rs::UTF_8.decode(&bytes);
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    if malformed || text.contains('\0') {
        let line = 1 + text.chars().take_while(|&c| c != '\u{fffd}' && c != '\0').filter(|&c| c == '\n').count();
        return Err(Error::file(
            path,
            format!("line {line} is not {} text; a graph is saved as UTF-8", encoding.name()),
        ));
    }
    Ok(text)
}
