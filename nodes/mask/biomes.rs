//! The `biomes` node. It models temperature and moisture from the ground, and looks up each biome's share by them.

use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::horizon;

params! {
    /// Says what grows where, in five masks that sum to 1. The climate is colder on high ground, wet where the wind
    /// climbs and dry behind mountains. The temperature output is in °C.
    ///
    /// Method: A chart of temperature against moisture, after Whittaker. The air cools by 6.5 °C a kilometre, and the
    /// rain shadow is the height of the horizon upwind.
    pub(crate) struct Biomes {
        /// The year's mean temperature at 0 m. Woods end at about 3 °C, and ice begins at about -3 °C.
        temperature_celsius: f64 = 7.0, within(-100.0, 100.0).slider(-10.0, 35.0);
        /// How wet open ground is. Deserts lie below 0.27, and woods above 0.55.
        moisture: f64 = 0.55, Limits::SHARE;
        /// How much the climate differs from region to region.
        variation: f64 = 0.3, Limits::SHARE;
        /// The width of those regions.
        feature_size_m: f64 = 9000.0, Limits::LENGTH.slider(1000.0, 200_000.0);
        /// Where the wet wind comes from, clockwise from north.
        wind_deg: f64 = 270.0, Limits::BEARING;
        /// How much rain the mountains take.
        rain_shadow: f64 = 0.5, Limits::SHARE;
        /// How far the dry ground reaches behind a mountain.
        reach_m: f64 = 6000.0, within(0.01, 1e6).slider(500.0, 50_000.0).logarithmic();
        /// Picks other regions.
        seed: Seed = Seed(0);
    }
}

const FOREST: Output = Output::mask("forest");
const GRASSLAND: Output = Output::mask("grassland");
const DESERT: Output = Output::mask("desert");
const TUNDRA: Output = Output::mask("tundra");
const ICE: Output = Output::mask("ice");
const TEMPERATURE: Output = Output::number("temperature");
const MOISTURE: Output = Output::mask("moisture");

impl Node for Biomes {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[FOREST, GRASSLAND, DESERT, TUNDRA, ICE, TEMPERATURE, MOISTURE];
        let inputs = &[Input::HEIGHT];
        Info { name: "biomes", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [temperature, moisture] =
            cx.stage("climate", grid, |grid| Ok([self.temperature(cx, grid)?, self.moisture(cx, grid)?]))?;
        let biome = match cx.output {
            TEMPERATURE => return Ok(temperature),
            MOISTURE => return Ok(moisture),
            FOREST => WRITES_FOREST,
            GRASSLAND => WRITES_GRASSLAND,
            DESERT => WRITES_DESERT,
            TUNDRA => WRITES_TUNDRA,
            _ => WRITES_ICE,
        };
        cx.run(BiomeShare { biome }, grid.window, [&temperature, &moisture])
    }
}

/// The air cools by this much for each kilometre of height.
const LAPSE_CELSIUS_PER_KM: f32 = 6.5;
// The moisture changes by these multiples of the sine of the horizon, upwind and downwind.
const RAIN_SHADOW_GAIN: f32 = -2.6;
const WINDWARD_RAIN_GAIN: f32 = 1.6;

impl Biomes {
    /// Returns the year's mean temperature in °C.
    fn temperature(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let at_sea_level = self.temperature_celsius as f32;
        let height = cx.pull(Input::HEIGHT, grid)?;
        let by_height = cx.remap(&height, [0.0, 1000.0], [at_sea_level, at_sea_level - LAPSE_CELSIUS_PER_KM])?;
        cx.add_scaled(&by_height, 1.0, &self.regional_noise(cx, grid, 0, 20.0)?)
    }

    /// Returns the moisture, from 0 to 1. High ground upwind takes the rain, and high ground downwind makes it fall.
    fn moisture(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let horizon = |toward_deg: f64| {
            let bearings_deg = [-25.0, 0.0, 25.0].map(|turn_deg| toward_deg + turn_deg);
            horizon::mean_sine(cx, grid, self.reach_m, &bearings_deg, self.rain_shadow)
        };
        let mean = self.moisture as f32;
        let on_open_ground = cx.remap(&self.regional_noise(cx, grid, 1, 2.0)?, [0.0, 1.0], [mean, mean + 1.0])?;
        let shadowed = cx.add_scaled(&on_open_ground, RAIN_SHADOW_GAIN, &horizon(self.wind_deg)?)?;
        let rained_on = cx.add_scaled(&shadowed, WINDWARD_RAIN_GAIN, &horizon(self.wind_deg + 180.0)?)?;
        cx.clamp(&rained_on, [0.0, 1.0])
    }

    /// Returns the differences between regions, within ±`amplitude` at full variation. Each `stream` is independent.
    fn regional_noise(&self, cx: &Context<'_>, grid: Grid, stream: i32, amplitude: f64) -> Result<Plane> {
        let seed = math::hash(cx.seed(self.seed), stream, 0);
        FractalNoise::perlin(seed, self.feature_size_m, 7, amplitude * self.variation).sample(cx, grid)
    }
}

// These tell the kernel which output to write.
const WRITES_FOREST: u32 = 0;
const WRITES_GRASSLAND: u32 = 1;
const WRITES_DESERT: u32 = 2;
const WRITES_TUNDRA: u32 = 3;
const WRITES_ICE: u32 = 4;

// Each border between biomes lies at a threshold, and fades over a width around it.
const TREE_LINE_CELSIUS: f32 = 3.0;
const TREE_LINE_WIDTH_CELSIUS: f32 = 3.0;
const ICE_LINE_CELSIUS: f32 = -3.0;
const ICE_LINE_WIDTH_CELSIUS: f32 = 2.0;
const FOREST_MOISTURE: f32 = 0.55;
const FOREST_MOISTURE_WIDTH: f32 = 0.14;
const GRASS_MOISTURE: f32 = 0.27;
const GRASS_MOISTURE_WIDTH: f32 = 0.18;

kernel! {
    /// Writes the share of one biome.
    struct BiomeShare { biome: u32 }
    shader ["nodes/biomes.wgsl"], reads [temperature, moisture], writes 1,
    constants [
        WRITES_FOREST, WRITES_GRASSLAND, WRITES_DESERT, WRITES_TUNDRA,
        TREE_LINE_CELSIUS, TREE_LINE_WIDTH_CELSIUS, ICE_LINE_CELSIUS, ICE_LINE_WIDTH_CELSIUS,
        FOREST_MOISTURE, FOREST_MOISTURE_WIDTH, GRASS_MOISTURE, GRASS_MOISTURE_WIDTH
    ]
}

/// Returns a smooth step from 0 to 1, which is `width` wide and is a half where `value` equals `threshold`.
#[inline(always)]
fn above(value: f32, threshold: f32, width: f32) -> f32 {
    smooth_ramp(0.5 + (value - threshold) / width)
}

impl Kernel<2, 1> for BiomeShare {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [temperature, moisture]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, &celsius), &moisture) in out.iter_mut().zip(temperature.under(row)).zip(moisture.under(row)) {
            let mild = above(celsius, TREE_LINE_CELSIUS, TREE_LINE_WIDTH_CELSIUS);
            let thawed = above(celsius, ICE_LINE_CELSIUS, ICE_LINE_WIDTH_CELSIUS);
            let wet = above(moisture, FOREST_MOISTURE, FOREST_MOISTURE_WIDTH);
            let green = above(moisture, GRASS_MOISTURE, GRASS_MOISTURE_WIDTH);
            *out = match self.biome {
                WRITES_FOREST => mild * wet,
                WRITES_GRASSLAND => mild * (green - wet),
                WRITES_DESERT => mild * (1.0 - green),
                WRITES_TUNDRA => thawed - mild,
                _ => 1.0 - thawed,
            };
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn a_range_is_cold_on_top_wooded_to_windward_and_dry_behind_and_the_shares_sum_to_one() {
        let range = Ground::new(129, |x, _| (3000.0 - (x - 8e3).abs()).max(0.0));
        let graph = range.through("biomes", r#""temperature": 15, "variation": 0"#);
        let port = |name: &str| evaluate_port(cpu(), &graph, &format!("out.{name}"), Request::new(129));
        let shares = ["forest", "grassland", "desert", "tundra", "ice"].map(port);
        assert_close(&[(0, 38), (2, 90), (3, 58), (4, 64)].map(|(biome, x)| at(&shares[biome], x, 9)), &[1.0; 4], 1e-3);
        assert!((at(&port("temperature"), 48, 9) - 8.5).abs() < 1e-4);
        assert!((0..129).all(|x| (shares.iter().map(|share| at(share, x, 9)).sum::<f32>() - 1.0).abs() < 1e-6));
    }
}
