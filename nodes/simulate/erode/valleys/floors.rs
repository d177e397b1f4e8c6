//! Fills the valley floors of a routed level with sediment.
//!
//! Sediment builds a *graded* surface, which rises steadily from the outlets up: gently along big rivers, and more
//! steeply in the fans of small ones. Any ground below that surface, pits included, is buried.
//!
//! A *catchment* here is a drainage area in cells of level 0, so that every level aims at the same surface.

use super::level::Level;
use super::streams::Streams;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::NEIGHBOURS;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::rock;

/// The graded slope is `(BASE_SLOPE + SLOPE_PER_SUPPLY × supply) × catchment ^ -CONCAVITY`, where the supply is the
/// `sediment` parameter.
const BASE_SLOPE: f32 = 0.03;
const SLOPE_PER_SUPPLY: f32 = 0.24;
const CONCAVITY: f32 = 0.184;

/// Smaller catchments count as this large, which bounds the graded slope.
const MIN_CATCHMENT: f32 = 0.25;

/// The country around a cell is the ground after a blur of this sigma.
const COUNTRY_SIGMA_CELLS: f64 = 2.0;

/// Sediment stands at no more than this share of the slope of the country that sheds it.
const MAX_COUNTRY_SLOPE_SHARE: f32 = 0.5;
/// Ground that has been worn by a metre or more allows this much more slope, so its floors drain even in level country.
const WORN_EXTRA_SLOPE: f32 = 0.002;

/// A river's bed starts to rise at half of this catchment, and has risen fully at one and a half times it.
const BED_CATCHMENT: f32 = 2.9;

/// The blur that takes the creases out of the floors, and the blur that softens the edge of the smoothed area.
const CREASE_SIGMA_CELLS: f64 = 1.0;
const COVER_SIGMA_CELLS: f64 = 0.7;

/// Sediment this deep is smoothed in full.
const FULL_COVER_CELLS: f32 = 0.15;
/// Smoothing is half faded out where it would move the ground this far, which spares the feet of the valley's sides.
const MAX_SMOOTHING_CELLS: f32 = 0.08;

impl Level<'_> {
    /// Lays sediment up to the graded surface. Large rivers' beds are first raised by about `bed_rise_cells`.
    pub fn fill_floors(&mut self, streams: &Streams, bed_rise_cells: f32) -> Result<()> {
        let cx = self.ladder.cx;
        let cell_m = self.grid.cell_m as f32;
        let window = self.grid.window;
        let floor = self.graded_surface(streams, bed_rise_cells)?;

        let capped_strength = min(self.strength(), 1.0);
        let laid = Map::from_fn(window, |cell| capped_strength * (floor[cell] - self.height[cell]));
        let filled = Map::from_fn(window, |cell| self.height[cell] + laid[cell]);
        // Old sediment that has been cut into hills counts as rock.
        let sediment = &self.sediment;
        self.sediment = self
            .make_map(|x, y, cell| (sediment[cell] + laid[cell]) * rock::flatness(floor.rise_per_cell(x, y) / cell_m));

        // Smoothing the floors takes out the creases between fans.
        let smooth = filled.blurred(cx, CREASE_SIGMA_CELLS)?;
        let cover = self.sediment.blurred(cx, COVER_SIGMA_CELLS)?;
        self.height = Map::from_fn(window, |cell| {
            let covered = smooth_ramp(cover[cell] / (FULL_COVER_CELLS * cell_m));
            let gentle = smooth_ramp(1.5 - (smooth[cell] - filled[cell]).abs() / (MAX_SMOOTHING_CELLS * cell_m));
            lerp(filled[cell], smooth[cell], covered * gentle * capped_strength)
        });
        Ok(())
    }

    /// Returns the higher of the ground and the graded surface.
    fn graded_surface(&self, streams: &Streams, bed_rise_cells: f32) -> Result<Map> {
        let Streams { drainage, shares, area_cells } = streams;
        let Self { height, wear, .. } = self;
        let cell_m = self.grid.cell_m as f32;
        let supply = self.ladder.node.sediment as f32;
        let catchment_per_cell = 1.0 / (1 << (2 * self.number)) as f32;
        let catchment = |cell: usize| max(area_cells[cell] * catchment_per_cell, MIN_CATCHMENT);
        let country = height.blurred(self.ladder.cx, COUNTRY_SIGMA_CELLS)?;

        let rise_per_cell = self.make_map(|x, y, cell| {
            let graded_m = (BASE_SLOPE + SLOPE_PER_SUPPLY * supply) * cell_m * math::pow(catchment(cell), -CONCAVITY);
            let limit_m = MAX_COUNTRY_SLOPE_SHARE * country.rise_per_cell(x, y)
                + WORN_EXTRA_SLOPE * cell_m * min(wear[cell], 1.0);
            min(graded_m, limit_m)
        });
        // A bed rises by at most twice its depth below the country around it, so ridges and plains get nothing.
        let mut floor = Map::from_fn(height.window, |cell| {
            let valley_depth_m = max(country[cell] - height[cell], 0.0);
            let bed_rise_m = min(2.0 * supply * bed_rise_cells * cell_m, 2.0 * valley_depth_m);
            height[cell] + bed_rise_m * saturate(catchment(cell) / BED_CATCHMENT - 0.5)
        });
        for cell in drainage.outlets_first().filter(|&cell| !drainage.is_outlet(cell)) {
            // This is how far the cell lies below the graded surface that rises from one neighbour.
            let shortfall_m = |direction: usize| {
                floor[drainage.neighbour(cell, direction)] - floor[cell]
                    + rise_per_cell[cell] * NEIGHBOURS[direction].distance_cells
            };
            floor[cell] += max((0..8).map(|direction| shares[cell][direction] * shortfall_m(direction)).sum(), 0.0);
        }
        Ok(floor)
    }
}
