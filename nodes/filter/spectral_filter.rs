//! The `spectral_filter` node, which multiplies each wave in its input by a gain that depends on its frequency.
//!
//! The transform has a bounded size, so it cannot hold the finest waves. The result is therefore the input times the
//! gain of the finest waves, plus a broad correction that the transform computes once for the world.

use crate::compute::{Axis, Edge, fft};
use crate::nodes::prelude::*;

choice! {
    enum SpectralMode { LowPass = "low_pass", HighPass = "high_pass", Power = "power" }
}

params! {
    /// Reshapes the ground wave by wave: keeps its broad forms or its fine ones, or makes it smoother or rougher at
    /// every scale at once.
    ///
    /// Method: The frequency-domain filters of Marques (2016), on the world mirrored at its edges, with at most 1024
    /// cells a side. Finer waves are scaled like the finest of those.
    pub(crate) struct SpectralFilter {
        /// low_pass keeps the broad forms, high_pass keeps the fine ones, and the two add up to the input. power scales
        /// each wave shorter than the cutoff by its frequency to the power of minus beta.
        mode: SpectralMode = SpectralMode::Power;
        /// The wavelength at which the filter sets in.
        cutoff_m: f64 = 2500.0, Limits::LENGTH;
        /// The strength of the power mode. Values above 0 smooth the ground, and values below 0 roughen it.
        beta: f64 = 0.5, within(-1.0, 3.0);
    }
}

impl Node for SpectralFilter {
    fn info() -> Info {
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info {
            name: "spectral_filter",
            family: Family::Filter,
            version: 1,
            gpu: true,
            inputs,
            outputs: &[Output::HEIGHT],
        }
    }

    fn reach(&self) -> Reach {
        Reach::World
    }

    fn is_slow(&self) -> bool {
        true
    }

    fn world_bytes(&self, world: World, _resolution: u32) -> u64 {
        BYTES_PER_CELL * u64::from(self.cells(world)).pow(2)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let side_m = cx.world.longer_side_m();
        let cells = self.cells(cx.world);
        let level = Grid { cell_m: side_m / f64::from(cells), window: Window::new(0, 0, cells + 1, cells + 1) };
        // The world and its mirror image make one period, so frequencies count the cycles in twice the world's side.
        let last_entry = ENTRIES_PER_CYCLE * cells;
        let gain_at = |entry: u32| {
            let cycles = f64::from(entry.min(last_entry)) / f64::from(ENTRIES_PER_CYCLE);
            self.gain(cycles * self.cutoff_m / (2.0 * side_m))
        };
        let finest_gain = gain_at(last_entry);
        let correction = cx.once(MemoScope::Node, "broad", || {
            let period = Window::new(0, 0, 2 * cells, 2 * cells);
            let mirror = Resampling::new(period, [Axis { scale: 1.0, edge: Edge::Mirror(cells + 1) }; 2]);
            let mirrored = mirror.apply(cx, &cx.pull(Input::HEIGHT, level)?)?;
            let spectrum = fft::transform_even(cx, &mirrored)?;
            // Transforming twice multiplies by the number of samples, so the gains divide by it.
            let gains = (0..=last_entry + 1)
                .map(|entry| ((gain_at(entry) - finest_gain) / period.area() as f64) as f32)
                .collect();
            let [scaled] = cx.run_with(Gain { nyquist: cells as i32 }, period, [&spectrum], &gains)?;
            fft::transform_even(cx, &scaled)
        })?;
        let axis = Axis { scale: grid.cell_m / level.cell_m, edge: Edge::Mirror(cells + 1) };
        let correction = Resampling::new(grid.window, [axis; 2]).apply(cx, &correction)?;
        cx.add_scaled(&correction, finest_gain as f32, &cx.pull(Input::HEIGHT, grid)?)
    }
}

/// The table of gains has this many entries from one whole frequency to the next.
const ENTRIES_PER_CYCLE: u32 = 16;

/// The filter needs about this much memory for each cell of the world that it transforms.
const BYTES_PER_CELL: u64 = 220;

impl SpectralFilter {
    /// Returns how many cells the transform has along the world's longer side.
    fn cells(&self, world: World) -> u32 {
        // The Gaussian gains level off at short waves, and the power law does not, so they need fewer cells.
        let cells_in_cutoff = if self.mode == SpectralMode::Power { 64.0 } else { 12.0 };
        ((cells_in_cutoff * world.longer_side_m() / self.cutoff_m) as u32).clamp(16, 1024).next_power_of_two()
    }

    /// Returns what a wave is multiplied by. `frequency` is the cutoff's wavelength divided by the wave's.
    fn gain(&self, frequency: f64) -> f64 {
        let gaussian = libm::exp(-0.5 * frequency * frequency);
        match self.mode {
            SpectralMode::LowPass => gaussian,
            SpectralMode::HighPass => 1.0 - gaussian,
            SpectralMode::Power => libm::pow(frequency.max(1.0), -self.beta),
        }
    }
}

kernel! {
    /// Multiplies each wave of `spectrum` by a gain from the table, which runs from a frequency of 0 to `nyquist`, the
    /// highest that the transform holds.
    struct Gain { nyquist: i32 }
    shader ["nodes/spectral_filter.wgsl"], reads [spectrum], writes 1, constants [ENTRIES_PER_CYCLE]
}

impl Kernel<1, 1> for Gain {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [spectrum]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let gains = row.floats();
        // The upper half of each axis holds the negative frequencies.
        let cycles = |index: i32| self.nyquist - (index - self.nyquist).abs();
        for ((out, wave), x) in out.iter_mut().zip(spectrum.under(row)).zip(row.x..) {
            let frequency = ((cycles(x).pow(2) + cycles(row.y).pow(2)) as f32).sqrt();
            let entry = min(frequency, self.nyquist as f32) * ENTRIES_PER_CYCLE as f32;
            *out = wave * lerp(gains[entry as usize], gains[entry as usize + 1], entry - entry.floor());
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn each_mode_scales_a_wave_by_its_formula() {
        let wave = |cycles: f64, at_m: f64| (std::f64::consts::TAU * cycles * at_m / 16e3).cos();
        let ground = Ground::new(257, |x, y| 100.0 * wave(12.0, x) * wave(5.0, y));
        // The wave has 13 cycles across the world, and the cutoff has 8.
        let gaussian = (-0.5 * 1.625_f32.powi(2)).exp();
        for (mode, gain) in [("low_pass", gaussian), ("high_pass", 1.0 - gaussian), ("power", 1.625_f32.powf(-1.5))] {
            let graph = ground.through("spectral_filter", &format!(r#""mode": "{mode}", "cutoff": 2000, "beta": 1.5"#));
            let expected: Vec<f32> = ground.samples.iter().map(|height| gain * height).collect();
            assert_close(heights(&graph, 257).samples(), &expected, 0.3);
        }
    }
}
