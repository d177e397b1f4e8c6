//! 8-octave Perlin at 2049², against the `noise` crate on the same threads. Run with `cargo bench --bench noise`.

use std::hint::black_box;
use std::time::Instant;

use noise::{Fbm, MultiFractal, NoiseFn, Perlin};
use orogeny::{Backend, Engine, EngineOptions, Graph, Request};
use rayon::prelude::*;

const SIDE: usize = 2049;

fn best_ms(mut work: impl FnMut() -> orogeny::Result<()>) -> orogeny::Result<f64> {
    (0..7).try_fold(f64::MAX, |best, _| {
        let start = Instant::now();
        work()?;
        Ok(best.min(start.elapsed().as_secs_f64() * 1e3))
    })
}

fn main() -> orogeny::Result<()> {
    let threads = rayon::current_num_threads();
    let mut options = EngineOptions::default();
    (options.backend, options.threads, options.cache_bytes) = (Backend::Cpu, Some(threads), 0);
    let engine = Engine::new(&options)?;
    let graph = Graph::from_ron(
        r#"(format: 1, nodes: {"n": (kind: "noise", params: {"basis": "perlin", "octaves": 8, "feature_size": 6000})})"#,
    )?;
    let ours = best_ms(|| black_box(engine.evaluate(&graph, &"n".into(), &Request::new(SIDE as u32))).map(drop))?;

    let fbm =
        Fbm::<Perlin>::new(1).set_octaves(8).set_lacunarity(2.0).set_frequency(16_000.0 / 6000.0 / (SIDE - 1) as f64);
    let theirs = best_ms(|| {
        let mut samples = vec![0.0_f32; SIDE * SIDE];
        samples.par_chunks_mut(SIDE).enumerate().for_each(|(y, row)| {
            row.iter_mut().enumerate().for_each(|(x, sample)| *sample = fbm.get([x as f64, y as f64]) as f32);
        });
        black_box(samples);
        Ok(())
    })?;
    println!(
        "{threads} threads: Orogeny {ours:.1} ms, the noise crate {theirs:.1} ms, {:.1} times as fast",
        theirs / ours
    );
    Ok(())
}
