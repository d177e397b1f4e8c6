//! The `import` node, which stretches a heightmap file over the world and converts its numbers to metres.
//!
//! [`source`] reads and resamples the file. [`voids`] fills the samples for which it has no data.

mod source;
mod voids;

use std::path::Path;

use self::source::{ImportedFile, Layer};
use crate::formats::{FOOT_M, Heightmap, Packing, ReadOptions, Units};
use crate::node::{FilePath, Interval};
use crate::nodes::prelude::*;

choice! {
    enum Encoding { Auto = "auto", Grey = "grey", Terrarium = "terrarium", Mapbox = "mapbox" }
}

choice! {
    enum Unit { Auto = "auto", Metres = "metres", Feet = "feet", Range = "range" }
}

params! {
    /// Reads a heightmap or an elevation model from a file. Its first and last samples lie on the world's edges, and it
    /// is mirrored beyond them. Holes in the data are filled, and the voids output shows where they were.
    ///
    /// Method: Catmull-Rom resampling, with a wider filter when the file is reduced. Voids are relaxed to a smooth
    /// membrane, from coarse to fine.
    pub(crate) struct Import {
        /// The file to read. A relative path starts from the graph's folder.
        path: FilePath = FilePath(String::new());
        /// The heights of black and white, for a file that has no units.
        range_m: Interval = Interval(DEFAULT_RANGE_M), Limits::HEIGHT;
        /// What the file's numbers mean. auto goes by the file. range reads them as shades from black to white, which
        /// for floats are 0 and 1.
        unit: Unit = Unit::Auto;
        /// How a PNG's colours stand for heights. auto recognises Terrarium and Mapbox tiles, and takes anything
        /// else as grey.
        encoding: Encoding = Encoding::Auto;
        /// The band or channel to read, counting from 1.
        band: u32 = 1, within(1.0, 65_535.0).slider(1.0, 4.0);
        /// The number of samples in a row of an r16, raw or r32 file. 0 means that the file is square.
        width: u32 = 0, within(0.0, 2e6).slider(0.0, 8193.0);
    }
}

const DEFAULT_RANGE_M: [f64; 2] = [0.0, 2000.0];

const VOIDS: Output = Output::mask("voids");

impl Node for Import {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, VOIDS];
        Info { name: "import", family: Family::Generate, version: 1, gpu: true, inputs: &[], outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("is mirrored outside the world square")
    }

    fn world_bytes(&self, _: World, _resolution: u32) -> u64 {
        self.open().map_or(0, |file| source::peak_bytes(&file))
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let source = cx.once_for_files(&format!("{:?}", self.options()), || {
            let source = ImportedFile::read(cx, self.open()?, Path::new(&self.path.0))?;
            cx.check_unchanged(&self.path)?;
            Ok(source)
        })?;
        let layer = if cx.output == VOIDS { Layer::Voids } else { Layer::Heights };
        let samples = source.resample(cx, layer, grid)?;
        if source.is_read_by_window() {
            cx.check_unchanged(&self.path)?;
        }
        let units = match (self.unit, source.units) {
            (Unit::Metres, _) => Units::Length(1.0),
            (Unit::Feet, _) => Units::Length(FOOT_M),
            (Unit::Range, Units::Length(_)) => Units::Levels(1.0),
            (_, file_units) => file_units,
        };
        // Advice to set "unit" is dropped once the user has set it.
        let still_applies = |remark: &&String| self.unit == Unit::Auto || !remark.contains("\"unit\"");
        let file_remarks = source.remarks.iter().filter(still_applies).cloned();
        cx.remark(file_remarks.chain(self.remark_on_units(units, source.range)).collect());
        match units {
            _ if cx.output == VOIDS => cx.clamp(&samples, [0.0, 1.0]),
            Units::Length(1.0) => Ok(samples),
            Units::Length(unit_m) => cx.remap(&samples, [0.0, 1.0], [0.0, unit_m as f32]),
            Units::Levels(white) => cx.remap(&samples, [0.0, white], self.range_m.0.map(|end| end as f32)),
        }
    }
}

impl Import {
    fn options(&self) -> ReadOptions {
        let packing = match self.encoding {
            Encoding::Auto => None,
            Encoding::Grey => Some(Packing::Grey),
            Encoding::Terrarium => Some(Packing::Terrarium),
            Encoding::Mapbox => Some(Packing::Mapbox),
        };
        ReadOptions { packing, band: self.band, width: (self.width > 0).then_some(self.width) }
    }

    fn open(&self) -> Result<Heightmap> {
        Heightmap::open(Path::new(&self.path.0), self.options())
    }

    /// Returns advice if the heights may not be what the user expects. `lowest` and `highest` are the file's own
    /// numbers.
    fn remark_on_units(&self, units: Units, [lowest, highest]: [f32; 2]) -> Option<String> {
        let [black_m, white_m] = self.range_m.0;
        match units {
            Units::Levels(255.0) => Some(format!(
                "it has 8 bits, which makes steps of {:.1} m in its \"range\"; smooth in keep_edges mode removes them",
                (white_m - black_m).abs() / 255.0
            )),
            Units::Levels(_) if self.range_m.0 == DEFAULT_RANGE_M => {
                Some("it has no units; set \"range\" to the heights of black and white".into())
            }
            Units::Length(_) if self.unit == Unit::Auto && lowest >= 0.0 && highest <= 1.0 && lowest < highest => {
                Some("its values lie within 0 to 1; if they are not metres, set \"unit\" to range".into())
            }
            Units::Length(_) if self.range_m.0 != DEFAULT_RANGE_M => {
                Some("it holds true heights, so \"range\" was not used; remap rescales them".into())
            }
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn at_its_own_size_a_file_arrives_exactly_and_upright() {
        let ground = Ground::new(21, |x, y| x * 0.37 - y * y * 1e-4);
        for engine in [cpu(), gpu()] {
            assert_eq!(evaluate(engine, &ground.alone(), Request::new(21)).samples(), ground.samples);
        }
    }

    #[test]
    fn beyond_the_world_it_is_mirrored() {
        let ground = Ground::new(5, |x, _| x);
        let beyond = evaluate(cpu(), &ground.alone(), Request::new(5).window(Window::new(-2, 40, 9, 1)));
        assert_eq!(beyond.samples(), [8e3, 4e3, 0.0, 4e3, 8e3, 12e3, 16e3, 12e3, 8e3]);
    }

    #[test]
    fn black_and_white_are_the_ends_of_the_range_at_either_depth() {
        let folder = tempfile::tempdir().unwrap();
        let (narrow, wide) = (folder.path().join("8.png"), folder.path().join("16.PNG"));
        image::GrayImage::from_raw(2, 2, vec![0, 51, 255, 0]).unwrap().save(&narrow).unwrap();
        let levels = vec![0_u16, 13_107, 65_535, 0];
        image::ImageBuffer::<image::Luma<u16>, _>::from_raw(2, 2, levels).unwrap().save(&wide).unwrap();
        for path in [narrow, wide] {
            let field = heights(&single("import", &format!(r#""path": {path:?}, "range": (-100, 400)"#)), 2);
            assert_close(field.samples(), &[-100.0, 0.0, 400.0, -100.0], 1e-4);
        }
    }

    #[test]
    fn a_void_in_a_plane_is_filled_with_that_plane_in_small_files_and_large() {
        let plane = |x: f64, y: f64| 0.05 * x - 0.02 * y;
        let is_void = |x: f64, y: f64| (x - 5e3).hypot(y - 9e3) < 900.0;
        for side in [257, 2305] {
            let holed = Ground::new(side, |x, y| if is_void(x, y) { f64::NAN } else { plane(x, y) });
            let graph = holed.alone();
            let engine = fresh_cpu(1 << 27);
            let [heights, voids] =
                ["out", "out.voids"].map(|link| evaluate_port(&engine, &graph, link, Request::new(side as u32)));
            assert_close(heights.samples(), &Ground::new(side, plane).samples, 1.5);
            assert!(heights.samples().iter().zip(&holed.samples).all(|(filled, read)| read.is_nan() || filled == read));
            assert_eq!(voids.samples(), Ground::new(side, |x, y| is_void(x, y).into()).samples);
            let part = Window::new(side as i32 * 5 / 16, side as i32 * 8 / 16, 30, 30);
            assert_eq!(evaluate(cpu(), &graph, Request::new(side as u32).window(part)).samples(), crop(&heights, part));
            let coarse = evaluate(&engine, &graph, Request::new(33));
            assert!((f64::from(at(&coarse, 20, 9)) - plane(10e3, 4.5e3)).abs() < 0.3);
        }
    }

    #[test]
    fn reducing_leaves_no_alias_and_enlarging_no_crease() {
        let ripples = Ground::new(1001, |x, _| 100.0 * (x * std::f64::consts::TAU / 64.0).cos());
        assert!(relief(&heights(&ripples.alone(), 48)) < 2.0);
        let bowl = |x: f64, _| (x / 1000.0).powi(2);
        let enlarged = heights(&Ground::new(17, bowl).alone(), 161);
        assert_close(&enlarged.samples()[10..150], &Ground::new(161, bowl).samples[10..150], 1e-3);
    }
}
