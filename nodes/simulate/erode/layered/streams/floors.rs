//! Buries the gentler valleys in alluvium. A stream drops its load wherever it is gentler than its *grade*, the slope
//! that just carries that load, which falls as the stream grows.

use super::network::Network;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::simulate::erode::layered::recipe::Salt;
use crate::nodes::simulate::erode::layered::sweep::each;

/// Away from the valleys, the floor lies this deep under the hills.
pub const BURIAL_CELLS: f32 = 1.5;

/// A stream has a floor once it drains this many valleys.
const MIN_VALLEYS: f32 = 0.35;
/// A floor gives out from this slope to twice this.
const MAX_SLOPE: f32 = 0.1;

/// A large river fills this share of its valley's depth, and a stream that is building up to its grade this share.
const FILL_SHARE: f32 = 0.15;
const MAX_FILL_SHARE: f32 = 0.26;

/// Returns the grade of a stream that drains this many valleys.
pub fn grade(valleys: f32) -> f32 {
    0.075 * math::pow(max(valleys, 0.02), -0.4)
}

/// Returns how much the streams carry, which is 1 at the defaults. Young ground still gets a little.
pub fn supply(network: &Network<'_>) -> f32 {
    let recipe = network.site.recipe;
    (2.0 * recipe.sediment + 2.0 * recipe.overload() * recipe.overload())
        * max(recipe.level_share(recipe.traced_level - 1), 0.15 * min(recipe.strength, 1.0))
}

/// Raises each stream on its own alluvium, from the outlets up.
pub fn aggrade(network: &mut Network<'_>) {
    const SMOOTHING_PASSES: usize = 12;
    /// A pass raises a stream no more than this, or it would heap a ramp under each waterfall.
    const MAX_RISE_CELLS: f32 = 0.008;
    let (supply, bedrock) = (supply(network), network.level.clone());
    let country = network.site.sweeper.blurred(&network.height, 3);
    for &cell in network.cells.iter().rev() {
        let (valleys, below) = (network.valleys(cell), network.receiver(cell));
        let room_m = supply * max(country[cell] - bedrock[cell], 0.0) * network.presence[cell];
        let fill_m = FILL_SHARE * room_m * saturate(0.25 * math::log2(max(1.25 * valleys, 1.0)));
        network.level[cell] = below.map_or(bedrock[cell] + fill_m, |below| {
            let (below_m, run_m) = (network.level[below], network.distance_m(cell, below));
            let filled_m =
                bedrock[cell] + fill_m * saturate(1.2 - (bedrock[cell] - bedrock[below]) / (MAX_SLOPE * run_m));
            let graded_m =
                min(below_m + grade(valleys) * min(supply, 1.5) * run_m, bedrock[cell] + MAX_FILL_SHARE * room_m);
            max(max(filled_m, graded_m), below_m + 2.0 * network.site.recipe.min_stream_slope() * run_m)
        });
    }
    // Streams with floors wear the steps out of their long profiles. A mean of two neighbours never climbs.
    let inner_cells: Vec<[usize; 3]> = (network.cells.iter())
        .filter(|&&cell| network.valleys(cell) > MIN_VALLEYS)
        .filter_map(|&cell| Some([network.main_donor(cell)?, cell, network.receiver(cell)?]))
        .collect();
    for _ in 0..SMOOTHING_PASSES {
        for &[above, cell, below] in &inner_cells {
            let mean_m = 0.5 * (network.level[above] + network.level[below]);
            network.level[cell] = min(mean_m, network.level[cell] + MAX_RISE_CELLS * network.site.cell_m());
        }
    }
}

/// Returns the floors. Each cell's is level with the stream that it drains to, so none can spill into another valley.
pub fn surface(network: &Network<'_>) -> Map {
    const SMOOTHING_PASSES: usize = 6;
    const APRON_SHARE: f32 = 0.9;
    let (sweeper, height, cell_m) = (network.site.sweeper, &network.height, network.site.cell_m());
    let mut own = each!(sweeper, |height| height - BURIAL_CELLS * cell_m);
    let mut slope = Map::filled(height.window, 0.0);
    for cell in network.drainage.outlets_first() {
        let Some(below) = network.receiver(cell) else { continue };
        own[cell] = own[below];
        if network.valleys(cell) > MIN_VALLEYS && network.main_donor(cell).is_some() {
            let fall = (network.level[cell] - network.level[below]) / network.distance_m(cell, below);
            slope[cell] = lerp(slope[below], fall, 0.4);
            let buried_m = min(network.level[cell], height[cell]) - 0.6 * cell_m;
            own[cell] =
                lerp(network.level[cell], buried_m, smooth_ramp(max(slope[cell], 0.6 * fall) / MAX_SLOPE - 0.7));
        }
    }
    // The blur hardly counts cells whose floor is buried, so the floors that show decide how they carry on under the hills.
    let mut weights = each!(sweeper, |own, height| math::exp2(-min(max(height - own, 0.0) / (0.15 * cell_m), 20.0)));
    let mut sums = each!(sweeper, |own, weights| own * weights);
    for _ in 0..SMOOTHING_PASSES {
        (sums, weights) = (sweeper.softened(&sums), sweeper.softened(&weights));
    }
    let ground = each!(sweeper, |sums, weights, height| max(sums / weights, height));
    let (country, wash) =
        (sweeper.softened(&sweeper.softened(&ground)), network.site.noise(Salt::Swales, &[0.0, 0.0, 0.8]));
    each!(sweeper, |sums, weights, own, height, ground, country, wash| {
        // Wash from the slopes banks the floor up against some of them.
        let apron_m = APRON_SHARE * min(max(country - ground, 0.0), 0.25 * cell_m) * saturate(0.4 + wash);
        let most_m = max(own, height - 0.5 * cell_m) + 0.25 * cell_m;
        max(min(sums / weights + apron_m, most_m), height - BURIAL_CELLS * cell_m)
    })
}
