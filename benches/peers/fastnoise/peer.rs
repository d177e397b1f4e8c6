//! Prints the milliseconds that FastNoise2 takes over eight octaves of `perlin` or `simplex` at 2049², on every core.

use std::time::Instant;

use fastnoise2::generator::prelude::*;

const SIDE: usize = 2049;
/// Cycles a sample, for hills 6 km wide on a world of 16 km.
const FREQUENCY: f32 = 16_000.0 / 6000.0 / 2048.0;

fn main() {
    let noise = match std::env::args().nth(1).as_deref() {
        Some("simplex") => simplex().fbm(0.5, 0.0, 8, 2.0).build(),
        _ => perlin().fbm(0.5, 0.0, 8, 2.0).build(),
    };
    let rows = SIDE.div_ceil(std::thread::available_parallelism().map_or(1, usize::from));
    let (noise, mut samples) = (&noise.0, vec![0.0_f32; SIDE * SIDE]);
    let times = (0..8).map(|seed| {
        let start = Instant::now();
        std::thread::scope(|scope| {
            for (band, top) in samples.chunks_mut(rows * SIDE).zip((0..).step_by(rows)) {
                let height = (band.len() / SIDE) as i32;
                scope.spawn(move || noise.gen_uniform_grid_2d(band, 0, top, SIDE as i32, height, FREQUENCY, seed));
            }
        });
        start.elapsed().as_secs_f64() * 1e3
    });
    println!("{}", times.fold(f64::MAX, f64::min));
}
