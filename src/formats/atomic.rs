//! Writes a file under a temporary name and then renames it, so that a failure leaves the old file whole.

use std::collections::HashSet;
use std::fmt::Display;
use std::fs;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use tempfile::{NamedTempFile, TempPath};

use crate::{Error, Result};

/// The pauses between attempts to replace a file. Windows refuses while another program has the file open, and a virus
/// scanner or a game engine's importer usually lets go within a moment.
const RETRY_PAUSES_MS: [u64; 8] = [10, 20, 40, 80, 160, 320, 640, 1280];

/// Returns the folder that holds `path`, which is `.` for a bare name.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Returns the error for a file that could not be written.
pub(crate) fn cannot_write(path: &Path, cause: impl Display) -> Error {
    Error::file(path, format!("cannot write: {cause}"))
}

/// Checks for the common reasons why `path` cannot be written, so that they are found before any long work.
pub(crate) fn check_writable(path: &Path) -> Result<()> {
    let cause = match fs::metadata(path) {
        Ok(old) if !old.is_file() => "it is not a regular file".to_owned(),
        Ok(old) if old.permissions().readonly() => "it is read-only".to_owned(),
        Err(_) if !folder_of(path).is_dir() => format!("there is no folder {}", folder_of(path).display()),
        _ => return Ok(()),
    };
    Err(cannot_write(path, cause))
}

/// Does what [`replace_atomically`] does, for a writer that needs only a stream.
pub(crate) fn write_atomically(path: &Path, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    replace_atomically(path, |temporary| {
        let mut writer = BufWriter::new(temporary.as_file());
        write(&mut writer).and_then(|()| writer.flush()).map_err(|error| cannot_write(path, error))
    })
}

/// Lets `fill` write a temporary file beside `path`, and renames it to `path` once it is safely on disk.
///
/// If `path` cannot be replaced, the finished file is kept beside it, and the error gives its name.
pub(crate) fn replace_atomically(path: &Path, fill: impl FnOnce(&NamedTempFile) -> Result<()>) -> Result<()> {
    check_writable(path)?;
    let failure = |error| cannot_write(path, error);
    // A symbolic link stays, and the file that it points to is replaced.
    let destination = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let old = fs::metadata(&destination).ok();
    // We create the file ourselves, because tempfile would make it readable only by its owner.
    let temporary = tempfile::Builder::new()
        .prefix(&temporary_prefix(&destination))
        .make_in(folder_of(&destination), |name| fs::File::create_new(name))
        .map_err(failure)?;
    fill(&temporary)?;
    if let Some(old) = old {
        temporary.as_file().set_permissions(old.permissions()).map_err(failure)?;
    }
    temporary.as_file().sync_all().map_err(failure)?;

    let mut finished = temporary.into_temp_path();
    finished.disable_cleanup(true);
    retry(|| fs::rename(&finished, &destination)).map_err(|error| {
        let kept = keep_beside(finished, &destination);
        let advice = "Close any program that has it open, and then rename the new file";
        Error::file(path, format!("cannot replace it: {error}. {advice}, which was kept as {}", kept.display()))
    })
}

/// Repeats `attempt` until it succeeds or the pauses run out.
///
/// Every error is retried, because Windows and network drives report a file in use with several different codes.
fn retry(mut attempt: impl FnMut() -> io::Result<()>) -> io::Result<()> {
    for pause_ms in RETRY_PAUSES_MS {
        if attempt().is_ok() {
            return Ok(());
        }
        std::thread::sleep(Duration::from_millis(pause_ms));
    }
    attempt()
}

/// Renames `finished` to an unused name such as `height.new1.png` for `height.png`, and returns its path. If it cannot
/// be renamed at all, it stays under its temporary name.
fn keep_beside(mut finished: TempPath, destination: &Path) -> PathBuf {
    let extension = destination.extension().unwrap_or_default();
    for number in 1..u32::MAX {
        let name = destination.with_extension(format!("new{number}")).with_added_extension(extension);
        let Err(refusal) = finished.persist_noclobber(&name) else { return name };
        finished = refusal.path;
        if refusal.error.kind() != io::ErrorKind::AlreadyExists {
            break;
        }
    }
    finished.to_path_buf()
}

/// Returns how the names of `path`'s temporary files start. A hash keeps a long name from becoming too long.
fn temporary_prefix(path: &Path) -> String {
    format!(".orogeny-{}-", &blake3::hash(path.file_name().unwrap_or_default().as_encoded_bytes()).to_hex()[..16])
}

/// Removes the temporary files that a killed process left while writing `paths`, which must share one folder.
pub(crate) fn remove_leftovers(paths: &[PathBuf]) {
    let Some(Ok(entries)) = paths.first().map(|path| fs::read_dir(folder_of(path))) else { return };
    let prefixes: HashSet<String> = paths.iter().map(|path| temporary_prefix(path)).collect();
    let is_leftover = |name: &str| name.rfind('-').is_some_and(|end| prefixes.contains(&name[..=end]));
    for entry in entries.flatten() {
        if entry.file_name().to_str().is_some_and(is_leftover) {
            _ = fs::remove_file(entry.path());
        }
    }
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

    #[test]
    fn a_file_that_is_in_use_for_a_moment_is_tried_until_it_is_free() {
        let mut attempts = 0;
        let outcome = retry(|| {
            attempts += 1;
            if attempts <= 3 { Err(io::ErrorKind::PermissionDenied.into()) } else { Ok(()) }
        });
        assert!(outcome.is_ok());
        assert_eq!(attempts, 4);
    }

    #[test]
    fn a_finished_file_that_cannot_replace_the_old_one_is_kept_and_named() {
        let folder = tempfile::tempdir().unwrap();
        let [path, taken, kept] =
            ["terrain.r32", "terrain.new1.r32", "terrain.new2.r32"].map(|name| folder.path().join(name));
        fs::write(&taken, "the user's").unwrap();
        let failure = write_atomically(&path, |file| {
            // No system lets a file replace a folder, so this stands in for a file that is open on Windows.
            fs::create_dir(&path)?;
            file.write_all(b"finished")
        });
        let message = failure.unwrap_err().to_string();
        assert!(message.contains("terrain.r32: cannot replace it"), "{message}");
        assert!(message.ends_with(&format!("kept as {}", kept.display())), "{message}");

        remove_leftovers(&[path]);
        assert_eq!(fs::read(kept).unwrap(), b"finished");
        assert_eq!(fs::read(taken).unwrap(), b"the user's");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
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
