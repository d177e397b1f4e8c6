use std::path::Path;

use crate::Error;
use crate::compute::{Axis, Edge};
use crate::formats::png::Packing;
use crate::formats::{Format, png, r32};
use crate::node::{FilePath, Interval};
use crate::nodes::prelude::*;

choice! {
    enum Encoding { Auto = "auto", Grey = "grey", Terrarium = "terrarium", Mapbox = "mapbox" }
}

params! {
    /// A heightmap from a PNG or r32 file. Its first and last samples lie on the world's edges, and beyond them it
    /// is mirrored.
    ///
    /// Method: Catmull-Rom resampling, widened when it reduces.
    pub(crate) struct Import {
        /// The file, relative to the graph's own.
        path: FilePath = FilePath(String::new());
        /// The heights of black and white, where the file has no units.
        range_m: Interval = Interval([0.0, 2000.0]), Limits::HEIGHT;
        /// How a PNG's colours stand for heights. auto recognises Terrarium and Mapbox tiles, and takes anything
        /// else as grey.
        encoding: Encoding = Encoding::Auto;
        /// The channel to read as grey, from 1.
        band: u32 = 1, within(1.0, 65_535.0).slider(1.0, 4.0);
        /// The samples in a row of an r32 file. 0 means that the file is square.
        width: u32 = 0, within(0.0, 1e6).slider(0.0, 8193.0);
    }
}

struct Decoded {
    samples: Plane,
    white: Option<f32>,
}

impl Memo for Decoded {
    fn bytes(&self) -> usize {
        self.samples.bytes()
    }
}

impl Node for Import {
    fn info() -> Info {
        Info {
            name: "import",
            family: Family::Generate,
            version: 1,
            gpu: true,
            inputs: &[],
            outputs: &[Output::HEIGHT],
        }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("is mirrored outside the world square")
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let label = format!("{:?} {} {}", self.encoding, self.band, self.width);
        let file = cx.once(MemoScope::Files, &label, || self.decode(cx))?;
        let Window { width, height, .. } = file.samples.window();
        let axes = [(width, cx.world.size_m[0]), (height, cx.world.size_m[1])]
            .map(|(len, side_m)| Axis { scale: grid.cell_m * f64::from(len - 1) / side_m, edge: Edge::Mirror(len) });
        let samples = Resampling::new(grid.window, axes).apply(cx, &file.samples)?;
        match file.white {
            Some(white) => cx.remap(&samples, [0.0, white], self.range_m.0.map(|end| end as f32)),
            None => Ok(samples),
        }
    }
}

impl Import {
    fn decode(&self, cx: &Context<'_>) -> Result<Decoded> {
        let path = Path::new(&self.path.0);
        let packing = match self.encoding {
            Encoding::Auto => None,
            Encoding::Grey => Some(Packing::Grey),
            Encoding::Terrarium => Some(Packing::Terrarium),
            Encoding::Mapbox => Some(Packing::Mapbox),
        };
        let raster = match Format::of(path)? {
            Format::Png => png::decode(&cx.read_file(&self.path)?, packing, self.band),
            Format::R32 if self.band > 1 => Err(format!("there is no band {}: an r32 file has one", self.band)),
            Format::R32 => r32::decode(&cx.read_file(&self.path)?, (self.width > 0).then_some(self.width)),
        };
        let raster = raster.map_err(|cause| Error::file(path, cause))?;
        let samples = Plane::on_host(Window::new(0, 0, raster.width, raster.height), raster.samples);
        Ok(Decoded { samples, white: raster.white })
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
}
