//! Runs the routed levels over the whole world, and keeps what the rest of the ladder needs from them. Level 0 comes
//! from [`network`]. Each later level refines the one before, cuts valleys into it and fills their floors.

mod cutting;
mod floors;
mod level;
mod streams;

use self::level::Level;
use self::streams::Streams;
use super::ladder::Ladder;
use super::network;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::area_mask;
use crate::nodes::shared::map::Map;

/// The result of one routed level. Both planes are zero at their edges.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct LevelResult {
    /// The height less the kept share of the input, multiplied by `weight`.
    pub residual: Plane,
    /// How fully erosion applies, from 0 to 1.
    pub weight: Plane,
}

/// The results of all the routed levels.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Valleys {
    /// Holds every routed level from 0 on. The timeline shows the coarser ones.
    pub levels: Vec<LevelResult>,
    /// The depth of sediment on the last level, in metres. It is zero at its edges.
    pub sediment: Plane,
    /// The depth of wear on the last level, in metres. It is zero at its edges.
    pub wear: Plane,
    // The last level's ground, rain and weight are kept, so that its flow is routed only if it is asked for.
    height: Map,
    rain: Map,
    weight: Map,
}

impl Valleys {
    /// Routes water over the last level, and returns its drainage area as a mask.
    pub fn flow_mask(&self, ladder: &Ladder<'_>) -> Result<Plane> {
        /// Water divides by the eighth power of the slope, which draws narrow streams.
        const SQUARINGS: u32 = 3;
        /// The mask runs from 0 at this drainage area to 1 at `MAX_AREA_SHARE` of the level.
        const MIN_AREA_CELLS: f32 = 2.0;
        const MAX_AREA_SHARE: f32 = 0.25;
        let area = Streams::route(ladder, &self.height, &self.rain, SQUARINGS)?.area_cells;
        let mask = area_mask(ladder.cx, &area, [MIN_AREA_CELLS, MAX_AREA_SHARE * area.len() as f32]);
        Ok(weighted(&mask, &self.weight))
    }
}

impl Memo for Valleys {
    fn bytes(&self) -> usize {
        let levels: usize = self.levels.iter().map(|level| level.residual.bytes() + level.weight.bytes()).sum();
        levels + self.sediment.bytes() + self.wear.bytes() + 3 * self.height.bytes()
    }
}

fn weighted(field: &Map, weight: &Map) -> Plane {
    Map::from_fn(field.window, |cell| field[cell] * weight[cell]).into_plane()
}

/// Runs every routed level, from the coarsest to the finest.
pub fn carve(ladder: &Ladder<'_>) -> Result<Valleys> {
    let inputs = ladder.routed_inputs(0)?;
    let settled = network::settle(ladder, &inputs)?;
    let mut level = Level::new(ladder, 0, inputs);
    level.height = Map::from_fn(settled.window, |cell| lerp(level.input[cell], settled[cell], ladder.maturity()));
    let mut levels = vec![level.result()];
    while level.number < ladder.last_routed {
        // Each level has four times the cells of the one before.
        ladder.cx.progress(1 << (2 * level.number), 4 << (2 * ladder.last_routed))?;
        level = level.refined()?;
        let uncut = level.height.clone();
        level.erode()?;
        level.restore_broad_shape(&uncut)?;
        levels.push(level.result());
    }
    let weight = level.weight();
    let sediment = weighted(&level.sediment, &weight);
    let wear = weighted(&level.wear, &weight);
    Ok(Valleys { levels, sediment, wear, height: level.height, rain: level.rain, weight })
}
