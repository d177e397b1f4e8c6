//! Writes a video by streaming its frames to ffmpeg.

use std::ffi::OsString;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::process::{Command, Stdio};

use super::atomic::replace_atomically;
use crate::{Error, Result};

const FFMPEG_IS_MISSING: &str = "video needs ffmpeg, which was not found. Install it with `apt install ffmpeg` on \
                                 Debian and Ubuntu, `brew install ffmpeg` on macOS or `winget install ffmpeg` on \
                                 Windows";
/// ffmpeg refuses MPEG-2 with a side that is a multiple of this.
const MPEG2_FORBIDDEN_SIDE_PX: u32 = 4096;
/// The whole frame rates that MPEG-2 can store. Given any other, ffmpeg picks a near one without a word, and drops or
/// repeats frames to fit it.
const MPEG2_WHOLE_RATES: [u32; 35] = [
    1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24, 25, 30, 32, 36, 40, 45, 48, 50, 60, 72, 75, 80, 90, 96, 100,
    120, 150, 180, 200, 240,
];
/// MPEG-2 also stores these rates times 1000/1001, which are known as 23.976, 29.97 and 59.94.
const MPEG2_NTSC_RATES: [u32; 3] = [24, 30, 60];
/// A rate this close to an NTSC one is taken as its name, since nobody types all the digits.
const NTSC_TOLERANCE_FPS: f64 = 0.005;

/// How a video is compressed.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum VideoCodec {
    Mpeg2,
    H264,
}

impl VideoCodec {
    /// Returns ffmpeg's options for the codec and its container.
    fn output_options(self) -> &'static str {
        match self {
            Self::Mpeg2 => "-c:v mpeg2video -q:v 2 -g 12 -maxrate 80M -bufsize 9M -f vob",
            Self::H264 => "-c:v libx264 -crf 18 -movflags +faststart -f mp4",
        }
    }

    /// Refuses a size that the codec cannot store.
    fn check_size(self, size_px: [u32; 2]) -> Result<()> {
        let [width, height] = size_px;
        if size_px.iter().any(|side| !side.is_multiple_of(2)) {
            return Err(Error::Invalid(format!("a video's sides must be even, not {width} × {height}")));
        }
        match size_px.into_iter().find(|side| side.is_multiple_of(MPEG2_FORBIDDEN_SIDE_PX)) {
            Some(side) if self == Self::Mpeg2 => Err(Error::Invalid(format!(
                "an MPEG-2 video cannot have a side that is a multiple of {MPEG2_FORBIDDEN_SIDE_PX} pixels; use {} in \
                 place of {side}, or write an .mp4",
                side.saturating_sub(2)
            ))),
            _ => Ok(()),
        }
    }

    /// Returns the nearest frame rate to `fps` that the codec can store.
    pub(crate) fn nearest_frame_rate(self, fps: f64) -> f64 {
        if self == Self::H264 || ntsc_rate_named_by(fps).is_some() {
            return fps;
        }
        let rates = MPEG2_WHOLE_RATES.map(f64::from).into_iter();
        rates.min_by(|a, b| (a - fps).abs().total_cmp(&(b - fps).abs())).unwrap_or(fps)
    }

    /// Returns `fps` as ffmpeg should be told it.
    fn frame_rate_option(self, fps: f64) -> String {
        match ntsc_rate_named_by(fps) {
            Some(rate) if self == Self::Mpeg2 => format!("{}/1001", 1000 * rate),
            _ => fps.to_string(),
        }
    }
}

/// Returns the whole rate whose NTSC form `fps` stands for, such as 30 for 29.97.
fn ntsc_rate_named_by(fps: f64) -> Option<u32> {
    MPEG2_NTSC_RATES.into_iter().find(|&rate| (f64::from(rate) / 1.001 - fps).abs() < NTSC_TOLERANCE_FPS)
}

/// Writes a video of `frame_count` frames. `fps` must come from [`VideoCodec::nearest_frame_rate`]. The size is checked
/// before any frame is asked for.
///
/// `draw_frame` takes a frame's number and returns its pixels as 8-bit RGB, top row first.
pub(crate) fn write(
    path: &Path,
    codec: VideoCodec,
    size_px: [u32; 2],
    fps: f64,
    frame_count: u32,
    mut draw_frame: impl FnMut(u32) -> Result<Vec<u8>>,
) -> Result<()> {
    codec.check_size(size_px)?;
    let frame_rate = codec.frame_rate_option(fps);
    let cannot_run = |error: io::Error| Error::file(path, format!("cannot run ffmpeg: {error}"));
    replace_atomically(path, |temporary| {
        // ffmpeg's messages go to a file, because a pipe that nobody reads could fill up and stall it.
        let mut log = tempfile::tempfile().map_err(cannot_run)?;
        let mut ffmpeg = ffmpeg_command(temporary.path(), codec, size_px, &frame_rate)
            .stderr(log.try_clone().map_err(cannot_run)?)
            .spawn()
            .map_err(|error| match error.kind() {
                io::ErrorKind::NotFound => Error::invalid(FFMPEG_IS_MISSING),
                _ => cannot_run(error),
            })?;

        // The pipe closes when this ends, which tells ffmpeg that there are no more frames.
        let mut sent = Ok(());
        let drawn: Result<()> = ffmpeg.stdin.take().map_or(Ok(()), |mut pipe| {
            for number in 0..frame_count {
                sent = pipe.write_all(&draw_frame(number)?);
                if sent.is_err() {
                    break;
                }
            }
            Ok(())
        });
        let status = ffmpeg.wait().map_err(cannot_run)?;
        drawn?;
        if status.success() {
            return sent.map_err(cannot_run);
        }
        let mut messages = String::new();
        _ = log.rewind().and_then(|()| log.read_to_string(&mut messages));
        Err(Error::file(path, format!("ffmpeg failed: {}", messages.lines().next().unwrap_or("it gave no reason"))))
    })
}

/// Returns a command that encodes the raw frames on its standard input into `output`.
fn ffmpeg_command(output: &Path, codec: VideoCodec, [width, height]: [u32; 2], frame_rate: &str) -> Command {
    let options = format!(
        "-v error -y -f rawvideo -pix_fmt rgb24 -s {width}x{height} -r {frame_rate} -i pipe:0 \
         -vf scale=out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 \
         -color_trc bt709 {}",
        codec.output_options()
    );
    // With this prefix, ffmpeg takes no name for an option or a protocol.
    let mut output_url = OsString::from("file:");
    output_url.push(output);
    let mut command = Command::new("ffmpeg");
    command.args(options.split_whitespace()).arg(output_url).stdin(Stdio::piped()).stdout(Stdio::null());
    command
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_COUNT: u32 = 10;

    /// Writes a video, checks that ffprobe finds its size and all its frames, and returns the rate that ffprobe finds.
    fn written_fps(codec: VideoCodec, [width, height]: [u32; 2], fps: f64) -> f64 {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("video");
        let draw_frame = |number: u32| Ok(vec![20 * number as u8; (3 * width * height) as usize]);
        write(&path, codec, [width, height], fps, FRAME_COUNT, draw_frame).unwrap();

        let options = "-v error -count_frames -show_streams -of json".split(' ');
        let probed = Command::new("ffprobe").args(options).arg(&path).output().unwrap();
        let stream = &serde_json::from_slice::<serde_json::Value>(&probed.stdout).unwrap()["streams"][0];
        assert!(stream["width"] == width && stream["height"] == height, "{stream}");
        assert_eq!(stream["nb_read_frames"], FRAME_COUNT.to_string(), "at {fps} frames a second");
        let (frames, seconds) = stream["r_frame_rate"].as_str().unwrap().split_once('/').unwrap();
        frames.parse::<f64>().unwrap() / seconds.parse::<f64>().unwrap()
    }

    fn mpeg2_refusal(size_px: [u32; 2], fps: f64) -> String {
        let folder = tempfile::tempdir().unwrap();
        let draw_frame = |_| panic!("a frame was drawn for a video that cannot be written");
        write(&folder.path().join("video"), VideoCodec::Mpeg2, size_px, fps, 1, draw_frame).unwrap_err().to_string()
    }

    #[test]
    fn ffmpeg_keeps_every_mpeg2_rate_that_we_accept() {
        for fps in MPEG2_WHOLE_RATES.map(f64::from).into_iter().chain([23.976, 29.97, 59.94]) {
            let written = written_fps(VideoCodec::Mpeg2, [32, 32], fps);
            assert!((written - fps).abs() < 1e-3, "{fps} became {written}");
        }
    }

    #[test]
    fn a_rate_that_mpeg2_lacks_becomes_the_nearest_that_it_has_and_h264_takes_it() {
        for (fps, nearest) in [(27.0, 25.0), (12.5, 12.0), (144.0, 150.0)] {
            assert_eq!(
                [VideoCodec::Mpeg2, VideoCodec::H264].map(|codec| codec.nearest_frame_rate(fps)),
                [nearest, fps]
            );
            assert_eq!(written_fps(VideoCodec::H264, [32, 32], fps), fps);
        }
    }

    #[test]
    fn a_side_that_mpeg2_lacks_is_refused_before_any_frame_and_the_advice_works() {
        assert!(mpeg2_refusal([4096, 16], 25.0).contains("use 4094 in place of 4096"));
        assert!(mpeg2_refusal([16, 8192], 25.0).contains("use 8190 in place of 8192"));
        assert_eq!(written_fps(VideoCodec::Mpeg2, [4094, 16], 25.0), 25.0);
        assert_eq!(written_fps(VideoCodec::H264, [4096, 16], 25.0), 25.0);
    }
}
