//! Saved graphs give the terrain that they gave when they were released, bit for bit.
//!
//! Each graph in the fixtures has a `.hashes` file beside it. A line of that file names a link, a resolution, a window
//! (`whole`, or `x,y,width,height`) and the fingerprint of the samples there. docs/compatibility.md says how to add some.

use std::path::Path;

use orogeny::{Backend, Engine, EngineOptions, Graph, Request, Window};

/// Marks a fingerprint that is a mean and a standard deviation. It serves where bits depend on the processor.
const APPROXIMATE: char = '~';
/// Stands where a hash has not been recorded yet.
const NOT_RECORDED: &str = "?";

fn hash(samples: &[f32]) -> String {
    let bytes: Vec<u8> = samples.iter().flat_map(|sample| sample.to_le_bytes()).collect();
    blake3::hash(&bytes).to_hex()[..16].to_owned()
}

fn mean_and_deviation(samples: &[f32]) -> [f64; 2] {
    let mean_of = |term: &dyn Fn(f64) -> f64| {
        samples.iter().map(|&sample| term(sample.into())).sum::<f64>() / samples.len() as f64
    };
    let mean = mean_of(&|sample| sample);
    [mean, mean_of(&|sample| (sample - mean).powi(2)).sqrt()]
}

fn matches(samples: &[f32], fingerprint: &str) -> bool {
    let Some((mean, deviation)) = fingerprint.strip_prefix(APPROXIMATE).and_then(|pair| pair.split_once(',')) else {
        return hash(samples) == fingerprint;
    };
    let recorded: [f64; 2] = [mean.parse().unwrap(), deviation.parse().unwrap()];
    let tolerance = 1e-5 * (1.0 + recorded[0].abs() + recorded[1]);
    mean_and_deviation(samples).iter().zip(recorded).all(|(actual, recorded)| (actual - recorded).abs() <= tolerance)
}

/// Returns the fingerprint to write in place of `blank`, or `None` if that is a fingerprint already.
fn fill_in(blank: &str, samples: &[f32]) -> Option<String> {
    if blank == APPROXIMATE.to_string() {
        let [mean, deviation] = mean_and_deviation(samples);
        return Some(format!("{APPROXIMATE}{mean:.7},{deviation:.7}"));
    }
    (blank == NOT_RECORDED).then(|| hash(samples))
}

fn request(resolution: &str, window: &str) -> Request {
    let whole = Request::new(resolution.parse().unwrap());
    match window.split(',').filter_map(|number| number.parse().ok()).collect::<Vec<i32>>()[..] {
        [x, y, width, height] => whole.window(Window::new(x, y, width as u32, height as u32)),
        _ => whole,
    }
}

/// Checks every line before it fails, so that the message shows how far a change reaches.
fn check(fixture: &str) {
    let stem = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(fixture);
    let (graph, hashes_path) = (Graph::open(stem.with_extension("ron")).unwrap(), stem.with_extension("hashes"));
    assert_eq!(graph.problems(), []);
    let mut options = EngineOptions::default();
    options.backend = Backend::Cpu;
    let engine = Engine::new(&options).unwrap();
    let is_recording = std::env::var_os("OROGENY_RECORD").is_some();

    let stored = std::fs::read_to_string(&hashes_path).unwrap();
    let (mut recorded, mut changed) = (String::new(), Vec::new());
    for line in stored.lines() {
        let [link, resolution, window, fingerprint] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{fixture}: \"{line}\" does not have four words");
        };
        let field = engine.evaluate(&graph, &link.into(), &request(resolution, window)).unwrap().field;
        let filled = fill_in(fingerprint, field.samples()).filter(|_| is_recording);
        let fingerprint = filled.as_deref().unwrap_or(fingerprint);
        if !matches(field.samples(), fingerprint) {
            changed.push(format!("{line} is now {}", hash(field.samples())));
        }
        recorded += &format!("{link} {resolution} {window} {fingerprint}\n");
    }
    assert!(!stored.is_empty() && changed.is_empty(), "{fixture} has changed:\n{}", changed.join("\n"));
    if is_recording {
        std::fs::write(hashes_path, recorded).unwrap();
    }
}

/// Makes a module with one test for each fixture of a folder.
macro_rules! fixtures {
    ($module:ident in $folder:literal: $($name:ident,)+) => {
        mod $module {
            $(#[test]
            fn $name() {
                super::check(concat!($folder, "/", stringify!($name)));
            })+
        }
    };
}

fixtures! {
    format_1_kinds in "format_1/kinds":
    noise, diamond_square, fault, rmp, fourier, shape, gradient, cellular, dunes, island, import, constant, paint,
    draw, combine, spline_map, normalize, remap, clamp, terrace, strata, warp, transform, seamless, blur, high_pass,
    smooth, spectral_filter, erode, thermal, hydraulic, shallow_water, sph, tectonics, particle_deposition, snow,
    coast, scree, flow, lakes, rivers, select_height, select_slope, select_aspect, curvature, occlusion, distance,
    biomes, color_ramp, color_mix, splat, normal_map, erode_layered, erode_materials, crags, glacier, snow_draped,
    parcels, layer, streaks, color_wash, color_adjust, color_import,
}

fixtures! {
    format_1_examples in "format_1/examples":
    alpine, badlands, base_and_detail, canyon, crater_field, dune_sea, endless, farmland, first_steps, fjord_coast,
    imported, rain, tectonic_range, volcanic_island,
}
