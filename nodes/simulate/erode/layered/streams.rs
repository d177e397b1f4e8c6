//! The streams of the whole world, and the floors of their valleys. They are traced once, on one level, and kept as
//! smooth lines. Every finer level grades its gullies to them, so they run unbroken through all the patches.
//!
//! - [`network`] routes water over the world, and gives each stream a profile that never climbs.
//! - [`floors`] and [`fans`] bury the gentler valleys in alluvium.
//! - [`rivers`] turns the streams into lines, and lets those on the floors meander.
//! - [`channels`] gives the lines their beds, bars and terraces, as [`cuts`].
//! - [`carving`] cuts those into any window of any level.

mod carving;
mod channels;
mod course;
mod cuts;
mod fans;
mod floors;
mod network;
mod rivers;
mod waves;

pub use self::carving::{Carved, Water};
use self::cuts::Cuts;
use self::network::Network;
use super::pyramid::{Spline, halved};
use super::recipe::Salt;
use super::site::Site;
use super::sweep::each;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// Streams are traced this many cells beyond the world, and fade out there.
pub const APRON_CELLS: i32 = 36;

#[derive(serde::Serialize, serde::Deserialize)]
pub struct Streams {
    /// The surface of the alluvium. It carries on under the hills, so that each level finds its own sharp edge.
    floor: Map,
    /// How far the floor lies under the hills of the traced level.
    burial: Map,
    cuts: Cuts,
}

impl Streams {
    /// Traces the streams of the hills `height`, which lie at `site`.
    pub fn trace(compute: &Compute<'_>, site: Site<'_>, height: &Map, rain: &Map) -> Result<Self> {
        let mut network = Network::route(compute, site, height, rain)?;
        floors::aggrade(&mut network);
        let (floor, fans) = fans::spread(&network, floors::surface(&network));
        network.ride_on(&floor);
        compute.check_cancelled()?;
        let (presence, depth_m) = (&network.presence, 3.0 * site.cell_m());
        let floor = site.sweeper.softened(&floor);
        let floor = each!(site.sweeper, |floor, presence| floor - (1.0 - presence) * depth_m);
        let rivers = rivers::trace(compute, &network, &floor);
        compute.check_cancelled()?;
        let cuts = channels::cut(&network, &floor, &rivers, &fans);
        Ok(Self { burial: each!(site.sweeper, |height, floor| max(height - floor, 0.0)), floor, cuts })
    }

    pub fn bytes(&self) -> usize {
        2 * size_of_val(&self.floor[..]) + self.cuts.bytes()
    }

    /// Returns the surface of the alluvium at `site`, with the low swales that floods leave on it.
    pub fn floor(&self, site: Site<'_>) -> Map {
        let (floor, swales) = (self.smooth_floor(site), swales(site));
        each!(site.sweeper, |floor, swales| floor + swales)
    }

    fn smooth_floor(&self, site: Site<'_>) -> Map {
        /// A coarser level's hills are blunter, so the floor is sunk this many times further to stay under them.
        const COARSE_BURIAL: f32 = 10.0;
        /// Beyond the apron there is no floor, which this stands for.
        const NO_FLOOR_M: f32 = -1e10;
        let Ok(halvings) = u32::try_from(site.recipe.traced_level - site.level) else {
            let coarse = self.smooth_floor(Site { level: site.level - 1, window: halved(site.window), ..site });
            return site.sweeper.doubled(&coarse, site.window, Spline::Basis);
        };
        let extra_burial = if halvings > 0 { COARSE_BURIAL } else { 0.0 };
        Map::from_points(site.window, |x, y| {
            let [x, y] = [x, y].map(|index| index.saturating_mul(1 << halvings).min(1 << 30));
            let is_traced = self.floor.window.contains(Window::new(x, y, 1, 1));
            if is_traced { self.floor.at(x, y) - extra_burial * self.burial.at(x, y) } else { NO_FLOOR_M }
        })
    }

    /// Cuts the terraces, floodplains and channels into `height`.
    pub fn carve(&self, site: Site<'_>, height: Map, water: Water) -> Carved {
        carving::carve(site, &self.cuts, height, water)
    }
}

/// Returns the relief of alluvium. Its smaller forms are the steeper, as gravel bars are steeper than old swales.
fn swales(site: Site<'_>) -> Map {
    const SLOPE: f32 = 0.005;
    let (recipe, traced_level) = (site.recipe, site.recipe.traced_level);
    site.field(Salt::Swales, traced_level, |octave| {
        SLOPE * recipe.level_share(octave + 1) * (recipe.cell_m(octave) * recipe.cell_m(traced_level)).sqrt() as f32
    })
}
