//! Tests of `orogeny render`. ffprobe and ffmpeg read its videos back.

use std::fs;

use image::RgbImage;
use serde_json::Value;

use crate::shell::Shell;

const QUICK_RENDER: &str = "render example:base_and_detail --quality low --resolution 257 --size 160x90";

fn open_picture(shell: &Shell, name: &str) -> RgbImage {
    image::open(shell.path(name)).unwrap().to_rgb8()
}

fn mean_difference(a: &RgbImage, b: &RgbImage) -> f64 {
    a.iter().zip(b.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / a.len() as f64
}

#[test]
fn a_picture_has_the_size_asked_for_with_sky_above_and_land_below() {
    let shell = Shell::new();
    for name in ["view.png", "view.JPG"] {
        shell.succeeds(&format!("render example:alpine --resolution 257 --size 201x120 -o {name}"));
        let picture = open_picture(&shell, name);
        let pixels_where_brightest = |channel: usize, row: u32| {
            (0..201).map(|x| picture[(x, row)].0).filter(|pixel| pixel.iter().max() == Some(&pixel[channel])).count()
        };
        let (green, blue) = (1, 2);
        assert_eq!(picture.dimensions(), (201, 120));
        assert!(pixels_where_brightest(blue, 3) > 180 && pixels_where_brightest(green, 110) > 60);
    }
}

#[test]
fn both_kinds_of_video_have_their_codec_size_and_frames_and_are_upright() {
    let shell = Shell::new();
    for (name, codec, camera) in [("orbit.mpg", "mpeg2video", "orbit"), ("flight.mp4", "h264", "fly")] {
        shell.succeeds(&format!("{QUICK_RENDER} --camera {camera} -o still.png"));
        shell.succeeds(&format!("{QUICK_RENDER} --camera {camera} --seconds 0.48 --fps 25 -o {name}"));
        let report = shell.tool(&format!("ffprobe -v error -count_frames -show_streams -of json {name}"));
        let stream = &serde_json::from_str::<Value>(&report).unwrap()["streams"][0];
        let facts = ["codec_name", "width", "height", "nb_read_frames", "r_frame_rate"]
            .map(|key| stream[key].to_string().replace('"', ""));
        assert_eq!(facts, [codec, "160", "90", "12", "25/1"]);
        shell.tool(&format!("ffmpeg -v error -y -i {name} frame%d.png"));
        let [still, first, later] = ["still.png", "frame1.png", "frame9.png"].map(|name| open_picture(&shell, name));
        assert!(
            mean_difference(&still, &first) < 5.0
                && mean_difference(&image::imageops::flip_vertical(&still), &first) > 20.0
        );
        assert!(mean_difference(&first, &later) > 1.0);
    }
}

#[cfg(unix)]
#[test]
fn a_videos_name_is_never_taken_for_an_option_or_a_protocol() {
    let shell = Shell::new();
    for folder in ["-vf", "pipe:1"] {
        fs::create_dir(shell.path(folder)).unwrap();
        shell.succeeds(&format!("{QUICK_RENDER} --seconds 0.05 --output={folder}/-y%d.mp4"));
        assert!(fs::metadata(shell.path(&format!("{folder}/-y%d.mp4"))).unwrap().len() > 500);
    }
}

#[test]
fn what_cannot_be_captured_is_explained_and_the_old_file_is_kept() {
    let shell = Shell::new();
    fs::write(shell.path("old.mp4"), "old").unwrap();
    for (flags, cause) in [
        ("-o view.gif", ".png or .jpg"),
        ("-o old.mp4 --fps 0", "1 to 240"),
        ("-o old.mp4 --seconds NaN", "not NaN"),
        ("-o view.png --view sun_elevaton=3", "did you mean \"sun_elevation\""),
        ("-o view.png --view sea=deep", "true or false"),
    ] {
        shell.fails(&format!("{QUICK_RENDER} {flags}"), 1, cause);
    }
    shell.fails("render example:base_and_detail --size 161x90 -o old.mp4", 1, "must be even");
    shell.fails("render example:base_and_detail --size 4096x16 -o new.mpg", 1, "use 4094 in place of 4096");
    shell.fails("render example:base_and_detail --size 70000x9 -o view.png", 1, "from 1 to 65500");
    let without_ffmpeg = shell.command(&format!("{QUICK_RENDER} -o old.mp4")).env("PATH", "").output().unwrap();
    assert!(String::from_utf8_lossy(&without_ffmpeg.stderr).contains("apt install ffmpeg"));
    assert_eq!(
        (fs::read(shell.path("old.mp4")).unwrap(), fs::read_dir(shell.path("")).unwrap().count()),
        (b"old".into(), 1)
    );
}

#[test]
fn a_frame_rate_that_mpeg2_lacks_is_changed_and_the_report_says_so() {
    let shell = Shell::new();
    let line =
        "render example:base_and_detail --size 32x32 --quality low --resolution 65 --seconds 0.4 --fps 27 -o a.mpg";
    let report = String::from_utf8(shell.command(line).output().unwrap().stderr).unwrap();
    assert!(
        report.contains("10 frames of 32 × 32 pixels, at 25 frames a second because MPEG-2 cannot store 27"),
        "{report}"
    );
    assert!(shell.tool("ffprobe -v error -show_entries stream=r_frame_rate a.mpg").contains("=25/1"));
}
