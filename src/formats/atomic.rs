//! Writing a file so that a failure leaves the old one whole.

use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::{Error, Result};

/// Through a symbolic link it is the target that is replaced.
fn target(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Of the same length for every file, so that a long name does not become too long.
fn temporary_prefix(path: &Path) -> String {
    format!(".orogeny-{}-", &blake3::hash(path.file_name().unwrap_or_default().as_encoded_bytes()).to_hex()[..16])
}

/// Removes what a killed writer left of these files, which share a folder.
pub(crate) fn remove_leftovers(paths: &[PathBuf]) {
    let prefixes: std::collections::HashSet<String> = paths.iter().map(|path| temporary_prefix(path)).collect();
    let entries = paths.first().and_then(|path| fs::read_dir(folder_of(path)).ok()).into_iter().flatten().flatten();
    for entry in entries {
        if entry
            .file_name()
            .to_str()
            .and_then(|name| name.get(..=name.rfind('-')?))
            .is_some_and(|start| prefixes.contains(start))
        {
            _ = fs::remove_file(entry.path());
        }
    }
}

/// Finds the common reasons why `path` cannot be written, so that long work need not be done first.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let refuse = |cause: &str| Err(Error::file(path, format!("cannot write: {cause}")));
    match fs::metadata(path) {
        Ok(old) if !old.is_file() => refuse("it is not a regular file"),
        Ok(old) if old.permissions().readonly() => refuse("it is read-only"),
        Err(_) if !folder_of(path).is_dir() => refuse(&format!("there is no folder {}", folder_of(path).display())),
        _ => Ok(()),
    }
}

/// Lets `write` fill a temporary file beside `path`, and renames it into place once it is safely on disk.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace_atomically(path, |temporary| {
        let mut writer = BufWriter::new(temporary.as_file());
        write(&mut writer).and_then(|()| writer.flush()).map_err(|error| cannot_write(path, error))
    })
}

pub(crate) fn cannot_write(path: &Path, error: impl std::fmt::Display) -> Error {
    Error::file(path, format!("cannot write: {error}"))
}

/// Like [`write_atomically`], for a writer that needs the temporary file's name.
pub(crate) fn replace_atomically(path: &Path, fill: impl FnOnce(&tempfile::NamedTempFile) -> Result<()>) -> Result<()> {
    check_writable(path)?;
    let target = target(path);
    let (folder, old) = (folder_of(&target), fs::metadata(&target).ok());
    // Created like any other file, not with the private mode of a temporary one.
    let temporary =
        tempfile::Builder::new().prefix(&temporary_prefix(&target)).make_in(folder, |name| fs::File::create_new(name));
    let temporary = temporary.map_err(|error| cannot_write(path, error))?;
    fill(&temporary)?;
    let keep = || {
        if let Some(old) = old {
            temporary.as_file().set_permissions(old.permissions())?;
        }
        temporary.as_file().sync_all()?;
        temporary.persist(&target).map(drop).map_err(|failure| failure.error)
    };
    keep().map_err(|error| cannot_write(path, error))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failed_write_leaves_the_old_file_and_no_litter() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("terrain.r32");
        write_atomically(&path, |file| file.write_all(b"old")).unwrap();
        let failure = write_atomically(&path, |file| {
            file.write_all(&[0; 100_000])?;
            Err(io::ErrorKind::StorageFull.into())
        });
        assert!(failure.unwrap_err().to_string().contains("terrain.r32: cannot write"));
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[cfg(unix)]
    #[test]
    fn a_link_stays_a_link_and_the_mode_is_kept() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let (real, link) = (folder.path().join("real"), folder.path().join("link"));
        fs::write(&real, "old").unwrap();
        fs::set_permissions(&real, fs::Permissions::from_mode(0o640)).unwrap();
        symlink(&real, &link).unwrap();
        write_atomically(&link, |file| file.write_all(b"new")).unwrap();
        assert!(link.is_symlink());
        assert_eq!(fs::read(&real).unwrap(), b"new");
        assert_eq!(fs::metadata(&real).unwrap().permissions().mode() & 0o777, 0o640);
    }
}
