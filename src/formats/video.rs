//! Video, encoded by ffmpeg from frames that are streamed to it.

use std::io::{ErrorKind, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::atomic::replace_atomically;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Codec {
    Mpeg2,
    H264,
}

impl Codec {
    fn arguments(self) -> &'static str {
        match self {
            Self::Mpeg2 => "-c:v mpeg2video -q:v 2 -g 12 -maxrate 80M -bufsize 9M -f vob",
            Self::H264 => "-c:v libx264 -crf 18 -movflags +faststart -f mp4",
        }
    }
}

const MISSING: &str = "video needs ffmpeg, which was not found. Install it with `apt install ffmpeg` on Debian and \
                       Ubuntu, `brew install ffmpeg` on macOS or `winget install ffmpeg` on Windows";

/// Writes `count` frames. `frame` takes a number and returns 8-bit RGB, top row first.
pub(crate) fn write(
    path: &Path,
    codec: Codec,
    [width, height]: [u32; 2],
    fps: f64,
    count: u32,
    mut frame: impl FnMut(u32) -> Result<Vec<u8>>,
) -> Result<()> {
    if width % 2 == 1 || height % 2 == 1 {
        return Err(Error::Invalid(format!("a video's sides must be even, not {width} × {height}")));
    }
    let failure = |error: std::io::Error| Error::file(path, format!("cannot run ffmpeg: {error}"));
    replace_atomically(path, |temporary| {
        // A file, because a pipe that nobody reads could fill and stop ffmpeg.
        let mut log = tempfile::tempfile().map_err(failure)?;
        // With this prefix no name is taken for an option or a protocol.
        let mut target = std::ffi::OsString::from("file:");
        target.push(temporary.path());
        let arguments = format!(
            "-v error -y -f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {fps} -i pipe:0 \
             -vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
             -color_trc bt709 {}",
            codec.arguments()
        );
        let mut command = Command::new("ffmpeg");
        command.args(arguments.split_whitespace()).arg(target).stdin(Stdio::piped()).stdout(Stdio::null());
        let mut ffmpeg = command.stderr(log.try_clone().map_err(failure)?).spawn().map_err(|error| {
            if error.kind() == ErrorKind::NotFound { Error::invalid(MISSING) } else { failure(error) }
        })?;
        let streamed = ffmpeg.stdin.take().map_or(Ok(()), |mut pipe| {
            (0..count).try_for_each(|number| pipe.write_all(&frame(number)?).map_err(failure))
        });
        if ffmpeg.wait().map_err(failure)?.success()
            || matches!(streamed, Err(ref error) if !matches!(error, Error::File { .. }))
        {
            return streamed;
        }
        let mut complaint = String::new();
        _ = log.rewind().and_then(|()| log.read_to_string(&mut complaint));
        Err(Error::file(path, format!("ffmpeg failed: {}", complaint.lines().next().unwrap_or("it gave no reason"))))
    })
}
