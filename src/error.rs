//! The one error type. Every message names its cause, and is written to follow "error: ".

use std::fmt::{self, Display};
use std::path::{Path, PathBuf};

/// The result of anything in Orogeny that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why something could not be done.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The work was cancelled through its [`Monitor`](crate::Monitor).
    #[error("cancelled")]
    Cancelled,
    /// A value, an edit or a request that cannot be accepted.
    #[error("{0}")]
    Invalid(String),
    /// A file could not be read, understood or written.
    #[error("{}: {cause}", path.display())]
    File {
        /// The file at fault.
        path: PathBuf,
        /// What went wrong with it.
        cause: String,
    },
    /// A graph has these problems.
    #[error("{}", .0.iter().map(Problem::to_string).collect::<Vec<_>>().join("\n"))]
    Graph(Vec<Problem>),
    /// A node failed while it was evaluated.
    #[error("node \"{name}\": {cause}")]
    Node {
        /// The node at fault.
        name: String,
        /// What went wrong in it.
        cause: String,
    },
    /// A buffer does not fit in memory, or in what the adapter can bind.
    #[error("there is no room for a buffer of {} MiB; lower the resolution, or allow more memory", bytes.div_ceil(1 << 20))]
    TooLarge {
        /// The size asked for.
        bytes: u64,
    },
    /// No adapter was found, or the one in use failed.
    #[error("GPU: {0}")]
    Gpu(String),
}

impl Error {
    pub(crate) fn invalid(cause: impl Display) -> Self {
        Self::Invalid(cause.to_string())
    }

    pub(crate) fn no_thread(cause: std::io::Error) -> Self {
        Self::Invalid(format!("cannot start a thread: {cause}"))
    }

    pub(crate) fn file(path: &Path, cause: impl Display) -> Self {
        Self::File { path: path.to_owned(), cause: cause.to_string() }
    }
}

/// Runs `work`. If that panics, returns the panic's message.
pub(crate) fn catch_panic<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).map_err(|panic| {
        let message = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        message.unwrap_or("unknown").to_owned()
    })
}

/// Turns a panic into an error, so that a fault in a node cannot take unsaved work with it.
pub(crate) fn guarded<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_panic(work).unwrap_or_else(|message| Err(Error::Invalid(format!("a fault in Orogeny: {message}"))))
}

/// Works like `std::array::from_fn`, for a function that can fail.
pub(crate) fn try_array<T, const N: usize>(make: impl FnMut(usize) -> Result<T>) -> Result<[T; N]> {
    let items: Vec<T> = (0..N).map(make).collect::<Result<_>>()?;
    items.try_into().map_err(|_| Error::invalid("a node made the wrong number of planes"))
}

/// One thing wrong with a graph, and where.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Problem {
    /// The file or example the graph was read from.
    pub source: Option<String>,
    /// The line in that file, from 1.
    pub line: Option<usize>,
    /// The node at fault, if one is.
    pub node: Option<String>,
    /// What is wrong.
    pub cause: String,
    /// Whether the node only lacks something, such as an input. That stops only the builds that need the node.
    pub(crate) unfinished: bool,
}

impl Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.source, self.line) {
            (Some(source), Some(line)) => write!(f, "{source}:{line}: ")?,
            (Some(source), None) => write!(f, "{source}: ")?,
            (None, Some(line)) => write!(f, "line {line}: ")?,
            (None, None) => {}
        }
        if let Some(node) = &self.node {
            write!(f, "node \"{node}\": ")?;
        }
        f.write_str(&self.cause)
    }
}

/// Returns a message that `name` is not a known `thing`. It offers the nearest spelling, or else lists the choices.
pub(crate) fn unknown<'a>(thing: &str, name: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const LISTED_AT_MOST: usize = 24;
    let known: Vec<&str> = known.into_iter().collect();
    let lower = name.to_lowercase();
    let likeness = |candidate: &str| {
        let by_edits = strsim::normalized_damerau_levenshtein(&lower, &candidate.to_lowercase());
        let shares_stem = lower.len() >= 3 && (candidate.starts_with(&lower) || lower.starts_with(candidate));
        if shares_stem && candidate.len() >= 3 { by_edits.max(0.6) } else { by_edits }
    };
    let nearest = known.iter().map(|candidate| (likeness(candidate), candidate)).max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, candidate)) if likeness >= 0.5 => {
            format!("unknown {thing} \"{name}\"; did you mean \"{candidate}\"?")
        }
        None => format!("unknown {thing} \"{name}\"; there are none"),
        Some(_) if known.len() > LISTED_AT_MOST => format!("unknown {thing} \"{name}\""),
        Some(_) => format!("unknown {thing} \"{name}\"; the choices are {}", known.join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::unknown;

    #[test]
    fn a_near_miss_gets_a_suggestion_and_a_far_one_the_choices() {
        let kinds = ["noise", "blur", "thermal"];
        assert_eq!(unknown("kind", "niose", kinds), "unknown kind \"niose\"; did you mean \"noise\"?");
        assert!(unknown("kind", "thermal_erosion", kinds).ends_with("did you mean \"thermal\"?"));
        assert_eq!(unknown("kind", "xyz", kinds), "unknown kind \"xyz\"; the choices are noise, blur, thermal");
    }
}
