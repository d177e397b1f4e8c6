//! The error type of the readers and writers, which do not know the name of their file.

/// Why a file could not be read or written. The caller adds the file's name.
pub(super) type Failure = Box<dyn std::error::Error + Send + Sync>;
