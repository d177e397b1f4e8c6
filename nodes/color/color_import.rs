//! The `color_import` node, which lays a colour image on a rectangle of the ground. [`pyramid`] holds and resamples it.

mod pyramid;

use std::path::Path;

use self::pyramid::{Placement, Pyramid};
use crate::formats::{color_image_pixels, read_color_image};
use crate::node::{Color, FilePath, Position};
use crate::nodes::prelude::*;

params! {
    /// Reads a colour image, such as an aerial photograph, from a PNG, JPEG or TIFF. It covers the world unless it is
    /// given a size. Its outermost pixels lie on its edges, as those of import do, and it is transparent beyond them.
    ///
    /// Method: Catmull-Rom resampling from a pyramid of reduced copies, with the colours weighted by their alpha.
    pub(crate) struct ColorImport {
        /// The file to read. A relative path starts from the graph's folder.
        path: FilePath = FilePath(String::new()) => role(Role::ColorImage);
        /// Where the image's top left corner lies.
        corner_m: Position = Position([0.0, 0.0]);
        /// How far the image extends east and south. If one is 0 it follows from the image's shape, and if both are 0
        /// they are the world's.
        size_m: Position = Position([0.0, 0.0]), within(0.0, 1e8).slider(0.0, 16_000.0);
    }
}

/// An image is never made narrower than this, so that its pixels have a width to divide by.
const LEAST_SIDE_M: f64 = 0.01;
/// The most memory that a pixel takes, while a 16-bit file is decoded and converted.
const PEAK_BYTES_PER_PIXEL: u64 = 12;

impl Node for ColorImport {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::COLOR];
        Info { name: "color_import", family: Family::Color, version: 1, gpu: true, inputs: &[], outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        Some("is transparent outside its image")
    }

    fn world_bytes(&self, _: World, _resolution: u32) -> u64 {
        color_image_pixels(Path::new(&self.path.0)).map_or(0, |pixels| PEAK_BYTES_PER_PIXEL * pixels)
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let pyramid = cx.once_for_files("color pyramid", || {
            let image = read_color_image(Path::new(&self.path.0))?;
            cx.check_unchanged(&self.path)?;
            Pyramid::new(cx, image)
        })?;
        let gaps = pyramid.size().map(|pixels| f64::from(pixels.max(2) - 1));
        let (corner_m, size_m) = (self.corner_m.0, self.ground_size_m(cx.world, gaps));
        let axes = [0, 1].map(|axis| {
            let pixels_per_m = gaps[axis] / size_m[axis];
            Placement { origin: -corner_m[axis] * pixels_per_m, pixels_per_cell: grid.cell_m * pixels_per_m }
        });
        let resample = |channel, part: Grid| pyramid.resample(cx, channel, part.window, axes);
        let [alpha] = cx.stage("alpha", grid, |part| Ok([resample(Color::ALPHA_CHANNEL, part)?]))?;
        if cx.channel != Color::ALPHA_CHANNEL {
            return cx.run(Unpremultiply {}, grid.window, [&resample(cx.channel, grid)?, &alpha]);
        }

        // The image fades over one cell, from half a cell outside its edge, so the samples on that edge are opaque.
        let coverage = |axis: usize, index: i32| {
            let from_corner_m = f64::from(index) * grid.cell_m - corner_m[axis];
            (1.5 + from_corner_m.min(size_m[axis] - from_corner_m) / grid.cell_m).clamp(0.0, 1.0) as f32
        };
        let window = grid.window;
        let columns = (window.x..window.right()).map(|x| coverage(0, x));
        let table = columns.chain((window.y..window.bottom()).map(|y| coverage(1, y))).collect();
        cx.run_with(CutOut {}, window, [&alpha], &table).map(|[plane]| plane)
    }
}

impl ColorImport {
    /// Returns the size of the ground under an image that has these numbers of gaps between its columns and its rows.
    fn ground_size_m(&self, world: World, [across, down]: [f64; 2]) -> [f64; 2] {
        let size_m = match self.size_m.0 {
            [0.0, 0.0] => world.size_m,
            [east_m, 0.0] => [east_m, east_m * down / across],
            [0.0, south_m] => [south_m * across / down, south_m],
            both_m => both_m,
        };
        size_m.map(|side_m| side_m.max(LEAST_SIDE_M))
    }
}

/// This is half the least alpha that a pixel can have, short of none.
const LEAST_ALPHA: f32 = 0.5 / 255.0;

kernel! {
    /// Divides a channel by the alpha that it was multiplied by.
    struct Unpremultiply {}
    shader ["nodes/color_import_unpremultiply.wgsl"], reads [weighted, alpha], writes 1, constants [LEAST_ALPHA]
}

impl Kernel<2, 1> for Unpremultiply {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [weighted, alpha]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        for ((out, weighted), alpha) in out.iter_mut().zip(weighted.under(row)).zip(alpha.under(row)) {
            *out = saturate(weighted / max(*alpha, LEAST_ALPHA));
        }
    }
}

kernel! {
    /// Makes `alpha` 0 outside the image. The table holds the coverage of each column, and then of each row.
    struct CutOut {}
    shader ["nodes/color_import_cut_out.wgsl"], reads [alpha], writes 1
}

impl Kernel<1, 1> for CutOut {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [alpha]: [PlaneView<'_>; 1], [out]: [&mut [f32]; 1]) {
        let (columns, rows) = row.floats().split_at(row.len);
        let row_coverage = rows[(row.y - row.window.y) as usize];
        for ((out, &alpha), column_coverage) in out.iter_mut().zip(alpha.under(row)).zip(columns) {
            *out = saturate(alpha) * column_coverage * row_coverage;
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use crate::suites::*;

    fn importing(photo: &Photo, params: &str) -> Graph {
        single("color_import", &format!(r#""path": {:?}, {params}"#, photo.path()))
    }

    /// Returns the four channels at a column and a row of a square field.
    fn pixel(field: &Field, x: usize, y: usize) -> [f32; 4] {
        let side = field.grid().window.height as usize;
        [0, 1, 2, 3].map(|channel| 255.0 * at(field, x, channel * side + y))
    }

    #[test]
    fn at_its_own_size_an_image_arrives_exactly_and_upright() {
        let color = |x: u32, y: u32| [20 * x as u8, 25 * y as u8, 77, 255 - 9 * x as u8];
        let photo = Photo::new([9, 9], color);
        for engine in [cpu(), gpu()] {
            let field = evaluate(engine, &importing(&photo, ""), Request::new(9));
            for (x, y) in [(0, 0), (8, 0), (3, 5), (8, 8)] {
                assert_close(&pixel(&field, x as usize, y as usize), &color(x, y).map(f32::from), 1e-3);
            }
        }
    }

    #[test]
    fn it_lies_where_it_is_placed_at_any_resolution_and_is_transparent_outside() {
        // The image is 8 km by 4 km, and its red and green rise by one for each 40 m east and south.
        let photo = Photo::new([201, 101], |x, y| [x as u8, y as u8, 0, 255]);
        for size in ["(8000, 4000)", "(8000, 0)", "(0, 4000)"] {
            let graph = importing(&photo, &format!(r#""corner": (3010, 5030), "size": {size}"#));
            // The reduced copies that the coarser grids read are rounded to whole levels.
            for (per_km, tolerance) in [(2, 0.6), (8, 0.6), (25, 0.01)] {
                let field = heights(&graph, 16 * per_km as u32 + 1);
                assert_close(&pixel(&field, 7 * per_km, 7 * per_km), &[99.75, 49.25, 0.0, 255.0], tolerance);
                for (east_km, south_km) in [(2, 7), (12, 7), (7, 4), (7, 10)] {
                    assert_eq!(pixel(&field, east_km * per_km, south_km * per_km)[3], 0.0);
                }
            }
        }
    }

    #[test]
    fn stripes_that_a_grid_cannot_show_become_their_mean() {
        for period in [2.1, 4.3, 7.9, 17.0] {
            let level = |x: u32| (128.0 + 100.0 * (TAU * f64::from(x) / period).cos()).round() as u8;
            let field = heights(&importing(&Photo::new([700, 700], |x, _| [level(x), 0, 0, 255]), ""), 33);
            let reds: Vec<f32> = (2..31).map(|x| pixel(&field, x, 16)[0]).collect();
            assert_close(&reds, &[128.0; 29], 3.0);
        }
    }

    #[test]
    fn the_colour_of_a_transparent_pixel_does_not_show() {
        let photo = Photo::new([64, 64], |x, _| if x % 2 == 0 { [0, 200, 0, 255] } else { [255, 0, 255, 0] });
        assert_close(&pixel(&heights(&importing(&photo, ""), 9), 4, 4), &[0.0, 200.0, 0.0, 127.5], 1.0);
    }

    #[test]
    fn a_changed_file_is_noticed_and_a_bundle_keeps_the_old_one() {
        let (photo, folder) = (Photo::new([1, 1], |_, _| [10, 20, 30, 255]), tempfile::tempdir().unwrap());
        let (graph, bundle, engine) = (importing(&photo, ""), folder.path().join("all.orogeny"), fresh_cpu(1 << 24));
        let middle = |graph: &Graph| pixel(&evaluate(&engine, graph, Request::new(3)), 1, 1).map(f32::round);
        crate::Document::new(graph.clone()).save(&bundle).unwrap();
        assert_eq!(middle(&graph), [10.0, 20.0, 30.0, 255.0]);
        std::fs::copy(Photo::new([1, 1], |_, _| [90, 80, 70, 255]).path(), photo.path()).unwrap();
        assert_eq!(middle(&graph), [90.0, 80.0, 70.0, 255.0]);
        assert_eq!(middle(&Graph::open(&bundle).unwrap()), [10.0, 20.0, 30.0, 255.0]);
    }
}
