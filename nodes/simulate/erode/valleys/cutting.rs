//! Cuts the valleys of a routed level, by relaxing its slopes towards those of the stream power law:
//!
//! ```text
//! change in height = -rate × sqrt(area) × (slope - steady slope)
//! steady slope     = the slope at a stream's head × area ^ -CONCAVITY
//! ```
//!
//! This deepens valleys. It also raises the ridges that interpolation has rounded, until rockfall leaves them sharp.
//! Lowering the ground alone would give blunt, lumpy hills.

use super::level::Level;
use super::streams::Streams;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::NEIGHBOURS;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::rock;

/// The exponent by which a stream's steady slope falls with its drainage area.
const CONCAVITY: f32 = 0.336;

/// The steepest steady slope of rock with a hardness of 0.5.
const MAX_STEADY_SLOPE: f32 = 1.2;

/// The mean slope around a cell is taken with a blur of this sigma.
const MEAN_SLOPE_SIGMA_CELLS: f64 = 4.0;

/// Water divides by the square of the slope.
const SQUARINGS: u32 = 1;

impl Level<'_> {
    /// Routes water, cuts valleys and lets rock fall, as often as the level's settings say. Pits are filled before the
    /// first cut, and river beds are raised after the last.
    pub fn erode(&mut self) -> Result<()> {
        let strength = self.strength();
        if strength == 0.0 {
            return Ok(());
        }
        let settings = self.settings();
        let Self { height, hardness, .. } = &*self;
        let mean_rise =
            self.make_map(|x, y, _| height.rise_per_cell(x, y)).blurred(self.ladder.cx, MEAN_SLOPE_SIGMA_CELLS)?;
        // A strength above 1 makes streams settle at gentler slopes, and so cut deeper.
        let gain = settings.head_slope_gain / max(strength, 1.0).sqrt();
        let head_drop = Map::from_fn(height.window, |cell| gain * mean_rise[cell] * rock::slope_factor(hardness[cell]));
        let max_drop_m = MAX_STEADY_SLOPE * self.grid.cell_m as f32;
        for routing in 0..settings.routings {
            let streams = Streams::route(self.ladder, &self.height, &self.rain, SQUARINGS)?;
            if routing == 0 {
                self.fill_floors(&streams, 0.0)?;
            }
            let area = &streams.area_cells;
            let hardness = &self.hardness;
            let incision_rate = Map::from_fn(area.window, |cell| {
                let root_area = min(area[cell], rock::MAX_CUTTING_AREA_CELLS).sqrt();
                settings.cutting_rate * strength * root_area * rock::erodibility(hardness[cell])
            });
            let steady_drop = self.make_map(|_, _, cell| {
                let drop_m = head_drop[cell] * math::pow(max(area[cell], 1.0), -CONCAVITY);
                min(drop_m, max_drop_m * rock::slope_factor(hardness[cell]))
            });
            for _ in 0..settings.cuts_per_routing {
                self.relax(&streams, &incision_rate, &steady_drop);
                self.let_rock_fall()?;
            }
            if routing + 1 == settings.routings {
                self.fill_floors(&streams, settings.bed_rise_cells)?;
            }
        }
        Ok(())
    }

    /// Moves each cell towards standing `steady_drop` above those that it drains to, and records what was cut.
    ///
    /// This is the implicit step that shaders/nodes/erode_relax.wgsl derives. Going from the outlets up solves it in
    /// one pass, because the cells that a cell drains to already have their new heights.
    fn relax(&mut self, streams: &Streams, incision_rate: &Map, steady_drop: &Map) {
        let Streams { drainage, shares, .. } = streams;
        let mut cut_depths = Map::filled(incision_rate.window, 0.0);
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            let height_m = self.height[cell];
            let mut drop_m = 0.0;
            let mut total_coupling = 0.0;
            for (direction, share) in shares[cell].iter().enumerate() {
                let coupling = share * (1.0 / NEIGHBOURS[direction].distance_cells);
                drop_m += coupling * (height_m - self.height[drainage.neighbour(cell, direction)]);
                total_coupling += coupling;
            }
            let rate = incision_rate[cell];
            // A pit is left for sediment to fill.
            cut_depths[cell] =
                if drop_m < 0.0 { 0.0 } else { (drop_m - steady_drop[cell]) * (rate / (1.0 + rate * total_coupling)) };
            self.height[cell] = height_m - cut_depths[cell];
        }
        // A cut strips sediment before it wears the rock. Ground that was raised loses sediment too.
        for ((cut_m, wear), sediment) in cut_depths.iter().zip(self.wear.iter_mut()).zip(self.sediment.iter_mut()) {
            *wear += max(cut_m - *sediment, 0.0);
            *sediment = max(*sediment - cut_m.abs(), 0.0);
        }
    }

    /// Runs two sweeps of rockfall. They always run on the CPU, so the back end cannot move a valley.
    fn let_rock_fall(&mut self) -> Result<()> {
        let compute = self.ladder.cx.on_cpu();
        let window = self.grid.window;
        let rockfall = rock::rockfall(self.grid.cell_m, self.number, self.strength());
        let hardness = self.hardness.padded(2);
        let after_one_sweep = compute.run(rockfall, window.grown(1), [&self.height.padded(2), &hardness])?;
        self.height = Map::from_plane(&compute.run(rockfall, window, [&after_one_sweep, &hardness])?)?;
        Ok(())
    }
}
