//! Routes water over one routed level, dividing each cell's water among its lower neighbours.

use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{Drainage, FlowShares, direction_jitter};
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::ladder::Ladder;

/// The amount of [`direction_jitter`].
const JITTER: f32 = 0.6;

/// Where the water of one level goes.
pub struct Streams {
    pub drainage: Drainage,
    pub shares: Vec<FlowShares>,
    /// The area that drains through each cell. Each cell counts by its rainfall.
    pub area_cells: Map,
}

impl Streams {
    /// Routes `rain` over `height`. [`Drainage::flow_shares`] explains `squarings`.
    pub fn route(ladder: &Ladder<'_>, height: &Map, rain: &Map, squarings: u32) -> Result<Self> {
        let seed = ladder.seed;
        let drainage = Drainage::new(ladder.cx, height)?;
        let shares = drainage.flow_shares(ladder.cx, height, squarings, |cell| direction_jitter(seed, JITTER, cell));
        let area_cells = drainage.accumulate(&shares, rain.clone());
        Ok(Self { drainage, shares, area_cells })
    }
}
