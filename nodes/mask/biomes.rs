use crate::nodes::prelude::*;
use crate::nodes::shared::fractal::FractalNoise;
use crate::nodes::shared::horizon;

params! {
    /// What grows where: five masks that sum to 1, from a climate that is colder on high ground, wet where the wind
    /// climbs and dry behind mountains. temperature is in °C.
    ///
    /// Method: A chart of temperature against moisture, after Whittaker. The air cools by 6.5 °C a kilometre, and the
    /// rain shadow is the height of the horizon upwind.
    pub(crate) struct Biomes {
        /// The year's mean at 0 m. Woods end at about 3 °C, and ice begins at about -3 °C.
        temperature_celsius: f64 = 7.0, within(-100.0, 100.0).slider(-10.0, 35.0);
        /// On open ground. Deserts lie below 0.27, and woods above 0.55.
        moisture: f64 = 0.55, Limits::SHARE;
        /// How much the climate differs from region to region.
        variation: f64 = 0.3, Limits::SHARE;
        /// The width of those regions.
        feature_size_m: f64 = 9000.0, Limits::LENGTH.slider(1000.0, 200_000.0);
        /// Where the wet wind comes from, clockwise from north.
        wind_deg: f64 = 270.0, Limits::BEARING;
        /// How much rain the mountains take.
        rain_shadow: f64 = 0.5, Limits::SHARE;
        /// How far their shadow reaches.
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
        let [temperature, moisture] = cx.stage("climate", grid, |grid| {
            let regions = |draw: i32, amplitude: f64| {
                FractalNoise::perlin(
                    math::hash(cx.seed(self.seed), draw, 0),
                    self.feature_size_m,
                    7,
                    amplitude * self.variation,
                )
                .sample(cx, grid)
            };
            let horizon = |toward_deg: f64| {
                horizon::mean_sine(
                    cx,
                    grid,
                    self.reach_m,
                    &[-25.0, 0.0, 25.0].map(|turn| toward_deg + turn),
                    self.rain_shadow,
                )
            };
            let level = self.temperature_celsius as f32;
            let cooled = cx.remap(&cx.pull(Input::HEIGHT, grid)?, [0.0, 1000.0], [level, level - 6.5])?;
            let open = cx.remap(&regions(1, 2.0)?, [0.0, 1.0], [self.moisture as f32, self.moisture as f32 + 1.0])?;
            let rained_on = cx.add_scaled(
                &cx.add_scaled(&open, -2.6, &horizon(self.wind_deg)?)?,
                1.6,
                &horizon(self.wind_deg + 180.0)?,
            )?;
            Ok([cx.add_scaled(&cooled, 1.0, &regions(0, 20.0)?)?, cx.clamp(&rained_on, [0.0, 1.0])?])
        })?;
        match [FOREST, GRASSLAND, DESERT, TUNDRA, ICE].iter().position(|&biome| biome == cx.output) {
            Some(biome) => cx.run(Chart { biome: biome as u32 }, grid.window, [&temperature, &moisture]),
            None if cx.output == TEMPERATURE => Ok(temperature),
            None => Ok(moisture),
        }
    }
}

kernel! {
    /// The share of one biome, by its place among the outputs.
    struct Chart { biome: u32 }
    shader ["nodes/biomes.wgsl"], reads [temperature, moisture], writes 1
}

impl Kernel<2, 1> for Chart {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [temperature, moisture]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, celsius), moisture) in out.iter_mut().zip(temperature.under(row)).zip(moisture.under(row)) {
            let (mild, thawed) = (smooth_ramp(0.5 + (celsius - 3.0) / 3.0), smooth_ramp(0.5 + (celsius + 3.0) / 2.0));
            let (wet, green) =
                (smooth_ramp(0.5 + (moisture - 0.55) / 0.14), smooth_ramp(0.5 + (moisture - 0.27) / 0.18));
            *out = match self.biome {
                0 => mild * wet,
                1 => mild * (green - wet),
                2 => mild * (1.0 - green),
                3 => thawed - mild,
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
