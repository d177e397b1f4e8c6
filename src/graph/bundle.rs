//! Reads and writes bundles. A bundle is a zip of a graph and the files that it imports. While a bundle is open, those
//! files lie in a temporary folder.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use zip::write::SimpleFileOptions;

use super::{Graph, Origin};
use crate::formats::{check_writable, io_error, open_file, read_text, replace_atomically};
use crate::{Error, Result};

/// The start of a path that leads into the bundle.
pub(super) const BUNDLE_PREFIX: &str = "bundle:";
const GRAPH_ENTRY: &str = "graph.ron";
const MAX_GRAPH_BYTES: u64 = 64 << 20;
const MAX_UNPACKED_BYTES: u64 = 8 << 30;
const MAX_ENTRIES: usize = 10_000;

pub(crate) fn is_bundle(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("orogeny"))
}

/// Returns whether every part of `name` is an ordinary name on every system, so that it cannot lead out of a folder.
pub(super) fn stays_inside(name: &str) -> bool {
    !name.contains(['\\', ':', '\0'])
        && name.trim_end_matches('/').split('/').all(|part| !part.trim_matches(['.', ' ']).is_empty())
}

/// Unpacks a bundle into `folder`. It checks every name and size before it writes anything, and writes each entry as a
/// plain file, even one that claims to be a symbolic link.
fn unpack(file: File, folder: &Path) -> Result<(), String> {
    let damaged = |error: &dyn std::fmt::Display| format!("not a valid bundle: {error}");
    let mut archive = zip::ZipArchive::new(io::BufReader::new(file)).map_err(|error| damaged(&error))?;
    if archive.len() > MAX_ENTRIES {
        return Err(format!("a bundle holds at max_bytes {MAX_ENTRIES} entries, not {}", archive.len()));
    }
    let (mut names, mut bytes_left) = (Vec::new(), MAX_UNPACKED_BYTES);
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(|error| damaged(&error))?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !stays_inside(&name) {
            return Err(format!("its entry \"{name}\" would lie outside its folder"));
        }
        let max_bytes = if name == GRAPH_ENTRY { MAX_GRAPH_BYTES.min(bytes_left) } else { bytes_left };
        if entry.size() > max_bytes {
            return Err(format!(
                "its entry \"{name}\" is too large: {} MiB, where {} MiB is allowed",
                entry.size() >> 20,
                max_bytes >> 20
            ));
        }
        bytes_left -= entry.size();
        names.push((name, entry.size()));
    }
    for (index, (name, size)) in names.into_iter().enumerate().filter(|(_, (name, _))| !name.ends_with('/')) {
        let (path, entry) = (folder.join(&name), archive.by_index(index).map_err(|error| damaged(&error))?);
        let mut entry = entry.take(size + 1);
        let created = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| File::create_new(&path));
        let copied = created.and_then(|mut file| io::copy(&mut entry, &mut file));
        if copied.map_err(|error| format!("its entry \"{name}\" cannot be unpacked: {error}"))? != size {
            return Err(format!("its entry \"{name}\" is not of the size that it claims"));
        }
    }
    Ok(())
}

/// Writes a bundle. `files` maps each imported file to the name of its entry.
fn pack(writer: impl Write + Seek, graph: &str, files: &BTreeMap<PathBuf, String>) -> io::Result<()> {
    let mut archive = zip::ZipWriter::new(writer);
    archive.start_file(GRAPH_ENTRY, SimpleFileOptions::default())?;
    archive.write_all(graph.as_bytes())?;
    for (path, name) in files {
        archive.start_file(name, SimpleFileOptions::default().large_file(true))?;
        io::copy(&mut File::open(path)?, &mut archive)?;
    }
    archive.finish()?.flush()
}

impl Graph {
    pub(super) fn load_bundle(path: &Path) -> Result<Self> {
        let unpacked = tempfile::Builder::new().prefix("orogeny-").tempdir().map_err(|error| io_error(path, &error))?;
        unpack(open_file(path)?, unpacked.path()).map_err(|cause| Error::file(path, cause))?;
        let entry = unpacked.path().join(GRAPH_ENTRY);
        if !entry.is_file() {
            return Err(Error::file(path, format!("not a bundle: it has no {GRAPH_ENTRY}")));
        }
        let origin = Origin { unpacked: Some(Arc::new(unpacked)), ..Origin::of(path) };
        Self { origin, ..Self::default() }.read(&read_text(&entry)?)
    }

    /// Writes the graph and its imported files as a bundle. An import whose file is missing keeps its path.
    pub(super) fn write_bundle(&self, path: &Path) -> Result<()> {
        let (mut packed, mut files) = (self.clone(), BTreeMap::new());
        packed.rewrite_paths(&mut |written| {
            let (file, count) = (self.locate(written), files.len());
            if !file.is_file() {
                return written.to_owned();
            }
            let name = file.file_name().unwrap_or_default().to_string_lossy().replace(['\\', ':'], "_");
            format!("{BUNDLE_PREFIX}{}", files.entry(file).or_insert_with(|| format!("files/{}/{name}", count + 1)))
        });
        let (text, bytes) =
            (packed.to_ron(), files.keys().filter_map(|file| file.metadata().ok()).map(|file| file.len()).sum::<u64>());
        if text.len() as u64 > MAX_GRAPH_BYTES || bytes + text.len() as u64 > MAX_UNPACKED_BYTES {
            return Err(Error::file(
                path,
                format!("a bundle holds at most {} GiB; save the graph as .ron", MAX_UNPACKED_BYTES >> 30),
            ));
        }
        replace_atomically(path, |temporary| {
            pack(io::BufWriter::new(temporary.as_file()), &text, &files)
                .map_err(|error| Error::file(path, format!("cannot write: {error}")))
        })
    }

    /// Returns an [excerpt](Self::excerpt) that still works after this graph is closed. The files that it imports from
    /// an open bundle are copied to `folder`.
    #[cfg(feature = "editor")]
    pub(crate) fn standalone_excerpt(&self, items: &[String], folder: &Path) -> Result<Self> {
        let (mut excerpt, mut failure) = (self.excerpt(items)?, Ok(()));
        excerpt.rewrite_paths(&mut |written| {
            let file = Path::new(written);
            let copy = || -> io::Result<String> {
                // The subfolder is named after the file's contents, so two files of one name cannot collide.
                let subfolder =
                    folder.join(&blake3::Hasher::new().update_reader(File::open(file)?)?.finalize().to_hex()[..16]);
                let copy =
                    fs::create_dir_all(&subfolder).map(|()| subfolder.join(file.file_name().unwrap_or_default()))?;
                crate::formats::write_atomically(&copy, |output| io::copy(&mut File::open(file)?, output).map(drop))
                    .map_err(io::Error::other)?;
                Ok(copy.display().to_string())
            };
            let is_bundled = self.written_path(file).starts_with(BUNDLE_PREFIX) && file.is_file();
            let copied = is_bundled
                .then(copy)
                .and_then(|copied| copied.map_err(|error| failure = Err(io_error(folder, &error))).ok());
            copied.unwrap_or_else(|| written.to_owned())
        });
        failure.map(|()| excerpt)
    }

    /// Copies the files of an open bundle into a new folder beside `path`, for a plain graph that is about to be saved
    /// there, and returns that folder.
    pub(super) fn unpack_beside(&self, path: &Path) -> Result<Option<PathBuf>> {
        let mut names = std::collections::BTreeSet::new();
        // The copy is rewritten only as a way to visit every path.
        self.clone().rewrite_paths(&mut |written| {
            names.extend(
                written.strip_prefix(BUNDLE_PREFIX).filter(|_| self.locate(written).is_file()).map(str::to_owned),
            );
            String::new()
        });
        let Some(unpacked) = self.origin.unpacked.as_ref().filter(|_| !names.is_empty()) else { return Ok(None) };
        check_writable(path)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let mut folders = (1..).map(|number: u32| {
            path.with_file_name(format!(
                "{stem}_files{}",
                if number == 1 { String::new() } else { format!("_{number}") }
            ))
        });
        let folder = folders.find(|folder| !folder.exists()).unwrap_or_default();
        // Every file is copied, because undo may bring back a node that needs one that is unused now.
        let mut folders_to_copy = vec![PathBuf::new()];
        let mut copy = || -> io::Result<()> {
            while let Some(inner) = folders_to_copy.pop() {
                fs::create_dir(folder.join(&inner))?;
                for entry in fs::read_dir(unpacked.path().join(&inner))? {
                    let name = inner.join(entry?.file_name());
                    if unpacked.path().join(&name).is_dir() {
                        folders_to_copy.push(name);
                    } else if name != Path::new(GRAPH_ENTRY) {
                        fs::copy(unpacked.path().join(&name), folder.join(&name))?;
                    }
                }
            }
            Ok(())
        };
        copy().map_err(|error| Error::file(&folder, format!("cannot write: {error}")))?;
        Ok(Some(folder))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Document;
    use crate::suites::*;

    fn zipped(name: &str, contents: &[u8]) -> Vec<u8> {
        let mut archive = zip::ZipWriter::new(io::Cursor::new(Vec::new()));
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(contents).unwrap();
        archive.finish().unwrap().into_inner()
    }

    fn refusal(bytes: &[u8]) -> String {
        let file = tempfile::Builder::new().suffix(".orogeny").tempfile().unwrap();
        fs::write(&file, bytes).unwrap();
        Graph::open(&file).unwrap_err().to_string()
    }

    #[test]
    fn a_bundle_opens_without_its_imports_and_gives_them_back_to_a_plain_graph() {
        let (folder, ground) = (tempfile::tempdir().unwrap(), Ground::new(9, |x, y| x + 2.0 * y));
        let [bundle, plain] = ["land.OROGENY", "plain.ron"].map(|name| folder.path().join(name));
        let (expected, mut document) = (heights(&ground.alone(), 9), Document::new(ground.alone()));
        document.save(&bundle).unwrap();
        drop(ground);
        let mut opened = Document::open(&bundle).unwrap();
        opened.save(&bundle).unwrap();
        assert_eq!(heights(&Graph::open(&bundle).unwrap(), 9), expected);
        opened.save(&plain).unwrap();
        drop(opened);
        assert_eq!(heights(&Graph::open(&plain).unwrap(), 9), expected);
    }

    #[test]
    fn an_entry_that_leaves_its_folder_is_too_large_or_lies_about_its_size_is_refused() {
        for name in ["../up.txt", "/rooted.txt", "a/../../up.txt", "..\\up.txt", "C:/drive.txt", "a/.. /up.txt"] {
            assert!(refusal(&zipped(name, b"x")).contains("outside its folder"), "{name}");
        }
        let claiming = |size: u32| {
            let mut bytes = zipped(GRAPH_ENTRY, &[b' '; 5000]);
            let directory = bytes.windows(4).rposition(|four| four == b"PK\x01\x02").unwrap();
            bytes[directory + 24..][..4].copy_from_slice(&size.to_le_bytes());
            refusal(&bytes)
        };
        assert!(claiming(1 << 30).contains("too large") && claiming(10).contains("\"graph.ron\""));
        assert!(
            refusal(&zipped("other.txt", b"")).contains("no graph.ron")
                && refusal(b"PK junk").contains("not a valid bundle")
        );
    }
}
