//! 8-octave Perlin at 2049², against the `noise` crate on the same threads. Run with `cargo bench --bench noise`.

mod common;

use common::{best_ms, engine};
use noise::{Fbm, MultiFractal, NoiseFn, Perlin};
use orogeny::{Graph, Request};
use rayon::prelude::*;

const SIDE: usize = 2049;

fn main() -> orogeny::Result<()> {
    let (threads, engine) = (rayon::current_num_threads(), engine(0)?);
    let graph = Graph::from_ron(
        r#"(format: 1, nodes: {"n": (kind: "noise", params: {"basis": "perlin", "octaves": 8, "feature_size": 6000})})"#,
    )?;
    let ours = best_ms(7, || engine.evaluate(&graph, &"n".into(), &Request::new(SIDE as u32)))?;

    let fbm =
        Fbm::<Perlin>::new(1).set_octaves(8).set_lacunarity(2.0).set_frequency(16_000.0 / 6000.0 / (SIDE - 1) as f64);
    let theirs = best_ms(7, || {
        let mut samples = vec![0.0_f32; SIDE * SIDE];
        samples.par_chunks_mut(SIDE).enumerate().for_each(|(y, row)| {
            row.iter_mut().enumerate().for_each(|(x, sample)| *sample = fbm.get([x as f64, y as f64]) as f32);
        });
        Ok(samples)
    })?;
    println!(
        "{threads} threads: Orogeny {ours:.1} ms, the noise crate {theirs:.1} ms, {:.1} times as fast",
        theirs / ours
    );
    Ok(())
}
