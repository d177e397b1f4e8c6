//! Each simulation at its defaults on 8-octave Perlin, from a cold cache and with the noise included. Run with
//! `cargo bench --bench simulations`.

mod common;

use common::{best_ms, engine};
use orogeny::{Graph, Request};

fn main() -> orogeny::Result<()> {
    for kind in ["erode", "thermal", "hydraulic", "shallow_water", "sph", "particle_deposition", "tectonics"] {
        let resolution = if kind == "tectonics" { 513 } else { 1025 };
        let graph = Graph::from_ron(&format!(
            r#"(format: 1, nodes: {{"in": (kind: "noise"), "out": (kind: "{kind}", inputs: {{"height": "in"}})}})"#
        ))?;
        let ms = best_ms(5, || engine(1 << 30)?.evaluate(&graph, &"out".into(), &Request::new(resolution)))?;
        println!("{kind} at {resolution}²: {ms:.0} ms");
    }
    Ok(())
}
