//! The `noise` node. It gives parameters to [`FractalNoise`], which does the work.

use crate::node::Position;
use crate::nodes::prelude::*;
use crate::nodes::shared::basis::Basis;
use crate::nodes::shared::fractal::{Fractal, FractalNoise};

params! {
    /// Makes endless hills, ridges or billows from fractal noise. Most terrains start with it.
    ///
    /// Method: Fractal sums of gradient or value noise, as in the noise synthesis of Marques (2016). OpenSimplex
    /// follows the noise crate.
    pub(crate) struct Noise {
        /// The kind of noise that each layer, or octave, is made of.
        basis: Basis = Basis::Perlin;
        /// How the octaves add up. fbm gives rolling hills, ridged has sharp crests, billow has sharp valleys, and
        /// hybrid is rough on high ground and smooth on low.
        fractal: Fractal = Fractal::Fbm;
        /// The width of the largest hills.
        feature_size_m: f64 = 6000.0, Limits::LENGTH;
        /// How many ever finer layers are added.
        octaves: u32 = 8, within(1.0, 24.0).slider(1.0, 14.0);
        /// How much finer each octave is than the one before.
        lacunarity: f64 = 2.0, within(1.0, 8.0).slider(1.5, 3.0);
        /// The height of each octave, as a share of the one before. More is rougher.
        persistence: f64 = 0.5, within(0.0, 1.0).slider(0.2, 0.8);
        /// How far the ground can lie above or below zero. ridged and billow only rise above it.
        amplitude_m: f64 = 2200.0, Limits::RELIEF;
        /// The point of the endless pattern that lies at the world's north-west corner.
        origin_m: Position = Position([0.0, 0.0]);
        /// Picks another pattern.
        seed: Seed = Seed(0);
    }
}

impl Node for Noise {
    fn info() -> Info {
        Info { name: "noise", family: Family::Generate, version: 1, gpu: true, inputs: &[], outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    #[cfg(feature = "editor")]
    fn has_a_handle_for(&self, _: &str) -> bool {
        false
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let noise = FractalNoise {
            basis: self.basis,
            fractal: self.fractal,
            feature_size_m: self.feature_size_m,
            octaves: self.octaves,
            lacunarity: self.lacunarity,
            persistence: self.persistence,
            amplitude: self.amplitude_m,
            origin_m: self.origin_m.0,
            seed: cx.seed(self.seed),
        };
        noise.sample(cx, grid)
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn moving_the_origin_moves_the_pattern_and_stays_precise_far_out() {
        let far = Window::new(160_000, -160_000, 257, 257);
        let there = evaluate(cpu(), &single("noise", ""), Request::new(257).window(far));
        let moved = evaluate(cpu(), &single("noise", r#""origin": (1e7, -1e7)"#), Request::new(257));
        assert!(rms_difference(&there, &moved) < 0.01);
    }

    #[test]
    fn octaves_finer_than_the_grid_are_left_out() {
        let [few, many] = [1, 9].map(|octaves| {
            let params =
                format!(r#""feature_size": 1000, "persistence": 1, "octaves": {octaves}, "amplitude": {octaves}"#);
            heights(&single("noise", &params), 33)
        });
        assert!(relief(&few) > 0.5);
        assert_eq!(few, many);
    }

    #[test]
    fn every_fractal_keeps_its_mean_on_a_coarse_grid() {
        for fractal in ["fbm", "ridged", "billow", "hybrid"] {
            let graph = single("noise", &format!(r#""fractal": "{fractal}", "feature_size": 1000"#));
            let [coarse, fine] = [65, 1025].map(|resolution| heights(&graph, resolution));
            assert!((mean(&coarse) - mean(&fine)).abs() < 0.005 * relief(&fine), "{fractal}");
        }
    }
}
