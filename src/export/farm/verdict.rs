//! The file through which the check job reports to the process that submitted it.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::export::json_file::{read_json, write_json};
use crate::export::manifest::work_folder;
use crate::export::report::Report;
use crate::{Error, Result};

/// What the check job found.
#[derive(Serialize, Deserialize)]
pub(crate) struct Verdict {
    /// The numbers of the tiles that are missing or out of date.
    pub missing: Vec<u32>,
    /// The build's report, for a person to read.
    pub lines: Vec<String>,
    /// The same report as JSON.
    pub report: serde_json::Value,
}

impl Verdict {
    /// Returns the verdict on the tiles in `folder`, if a check job has left one.
    pub(super) fn read(folder: &Path) -> Option<Self> {
        read_json(&verdict_path(folder))
    }

    /// Removes an earlier verdict, so that it is not taken for the next one.
    pub(super) fn remove(folder: &Path) -> Result<()> {
        let path = verdict_path(folder);
        match std::fs::remove_file(&path) {
            Err(error) if error.kind() != std::io::ErrorKind::NotFound => {
                Err(Error::file(&path, format!("cannot remove it: {error}")))
            }
            _ => Ok(()),
        }
    }
}

/// Writes the check job's verdict. Returns an error if a tile is missing, so that Slurm shows the job as failed.
pub(crate) fn leave_verdict(folder: &Path, report: &mut Report) -> Result<()> {
    let json = report.json();
    // The check job finds every file already built, but the user need not be told that they were kept.
    report.reused_files = 0;
    let verdict = Verdict { missing: report.missing_tiles.clone(), lines: report.lines(), report: json };
    write_json(&verdict_path(folder), &verdict)?;
    match verdict.missing.len() {
        0 => Ok(()),
        count => Err(Error::Invalid(format!("{count} tiles are missing or out of date"))),
    }
}

fn verdict_path(folder: &Path) -> PathBuf {
    work_folder(folder).join("verdict.json")
}
