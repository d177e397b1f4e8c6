use crate::compute::{Axis, Edge, fft};
use crate::nodes::prelude::*;

choice! {
    enum Mode { LowPass = "low_pass", HighPass = "high_pass", Power = "power" }
}

params! {
    /// Reshapes the ground wave by wave: keeps its broad forms or its fine ones, or makes it smoother or rougher at
    /// every scale at once.
    ///
    /// Method: The frequency-domain filters of Marques (2016), on the world mirrored at its edges, with at most 1024
    /// cells a side. Finer waves are scaled like the finest of those.
    pub(crate) struct SpectralFilter {
        /// low_pass and high_pass are Gaussian, and sum to the input. power scales each wave shorter than the cutoff
        /// by its frequency to the power of minus beta.
        mode: Mode = Mode::Power;
        /// The wavelength at which the filter sets in.
        cutoff_m: f64 = 2500.0, Limits::LENGTH;
        /// For power. Above 0 smooths, and below 0 roughens.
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
        220 * u64::from(self.cells(world)).pow(2)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let (side_m, cells) = (cx.world.longer_side_m(), self.cells(cx.world));
        let level = Grid { cell_m: side_m / f64::from(cells), window: Window::new(0, 0, cells + 1, cells + 1) };
        let gain = |step: u32| {
            self.gain(
                f64::from(step.min(STEPS_A_CYCLE * cells)) / f64::from(STEPS_A_CYCLE) * self.cutoff_m / (2.0 * side_m),
            )
        };
        let finest_gain = gain(u32::MAX);
        let broad = cx.once(MemoScope::Node, "broad", || {
            let period = Window::new(0, 0, 2 * cells, 2 * cells);
            let mirror = Resampling::new(period, [Axis { scale: 1.0, edge: Edge::Mirror(cells + 1) }; 2]);
            let spectrum = fft::transform_even(cx, &mirror.apply(cx, &cx.pull(Input::HEIGHT, level)?)?)?;
            let gains = (0..=STEPS_A_CYCLE * cells + 1)
                .map(|step| ((gain(step) - finest_gain) / period.area() as f64) as f32)
                .collect();
            let [scaled] = cx.run_with(
                Gain { half: cells as i32, steps_a_cycle: STEPS_A_CYCLE as f32 },
                period,
                [&spectrum],
                &gains,
            )?;
            fft::transform_even(cx, &scaled)
        })?;
        let axis = Axis { scale: grid.cell_m / level.cell_m, edge: Edge::Mirror(cells + 1) };
        cx.add_scaled(
            &Resampling::new(grid.window, [axis; 2]).apply(cx, &broad)?,
            finest_gain as f32,
            &cx.pull(Input::HEIGHT, grid)?,
        )
    }
}

/// In the table of gains.
const STEPS_A_CYCLE: u32 = 16;

impl SpectralFilter {
    /// Along the world's longer side.
    fn cells(&self, world: World) -> u32 {
        let cells_in_cutoff = if self.mode == Mode::Power { 64.0 } else { 12.0 };
        ((cells_in_cutoff * world.longer_side_m() / self.cutoff_m) as u32).clamp(16, 1024).next_power_of_two()
    }

    /// `frequency` is in cycles a cutoff.
    fn gain(&self, frequency: f64) -> f64 {
        let bell = libm::exp(-0.5 * frequency * frequency);
        match self.mode {
            Mode::LowPass => bell,
            Mode::HighPass => 1.0 - bell,
            Mode::Power => libm::pow(frequency.max(1.0), -self.beta),
        }
    }
}

kernel! {
    /// Scales each wave by the table, which runs from no frequency to that of `half` cycles.
    struct Gain { half: i32, steps_a_cycle: f32 }
    shader ["nodes/spectral_filter.wgsl"], reads [spectrum], writes 1
}

impl Kernel<1, 1> for Gain {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [spectrum]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (gains, squared) = (row.floats(), |index: i32| (self.half - (index - self.half).abs()).pow(2));
        for ((out, wave), x) in out.iter_mut().zip(spectrum.under(row)).zip(row.x..) {
            let step = min(((squared(x) + squared(row.y)) as f32).sqrt(), self.half as f32) * self.steps_a_cycle;
            *out = wave * lerp(gains[step as usize], gains[step as usize + 1], step - step.floor());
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
        // The wave has 13 cycles a world, and the cutoff 8.
        let bell = (-0.5 * 1.625_f32.powi(2)).exp();
        for (mode, gain) in [("low_pass", bell), ("high_pass", 1.0 - bell), ("power", 1.625_f32.powf(-1.5))] {
            let graph = ground.through("spectral_filter", &format!(r#""mode": "{mode}", "cutoff": 2000, "beta": 1.5"#));
            let expected: Vec<f32> = ground.samples.iter().map(|height| gain * height).collect();
            assert_close(heights(&graph, 257).samples(), &expected, 0.3);
        }
    }
}
