//! Finds a plane's lowest and highest sample.

use rayon::prelude::*;

use super::{Compute, Plane, Table, kernel};
use crate::Result;
use crate::field::{Window, sample_range};

/// Each pass on the GPU shrinks a square of this many samples a side to one.
const BLOCK: u32 = 64;

kernel! {
    /// Finds the extremes of each square of its inputs, which start at (0, 0).
    struct BlockRange { block: i32, last_x: i32, last_y: i32 }
    shader ["lib/block_range.wgsl"], reads [lows, highs], writes 2
}

impl Compute<'_> {
    /// Returns the lowest and the highest sample. If any is NaN, so is one of the two. From the GPU, only these two numbers are read back.
    pub fn range(&self, plane: &Plane) -> Result<[f32; 2]> {
        let plane = plane.moved_to(0, 0);
        let Some(gpu) = self.gpu.filter(|_| plane.device_buffer().is_some()) else {
            let host = plane.to_host()?;
            let Window { width, height, .. } = host.window();
            let row_range = |y| self.cpu.range(host.view().span(0, y, width as usize));
            let ends: Vec<[f32; 2]> = self.cpu.install(|| (0..height as i32).into_par_iter().map(row_range).collect());
            return Ok(sample_range(ends.as_flattened()));
        };
        let [mut lows, mut highs] = [plane.clone(), plane];
        while lows.window().area() > 1 {
            let Window { width, height, .. } = lows.window();
            let kernel = BlockRange { block: BLOCK as i32, last_x: width as i32 - 1, last_y: height as i32 - 1 };
            let blocks = Window::new(0, 0, width.div_ceil(BLOCK), height.div_ceil(BLOCK));
            [lows, highs] = gpu.run(kernel, blocks, [&lows, &highs], &Table::default())?;
        }
        Ok([lows.to_vec()?[0], highs.to_vec()?[0]])
    }
}

#[cfg(test)]
mod tests {
    use crate::compute::{Plane, test_back_ends};
    use crate::field::Window;

    #[test]
    fn extremes_are_found_inside_a_crop_and_nan_is_not_hidden() {
        let window = Window::new(-5, 3, 300, 70);
        let mut samples = vec![-1.0; window.area()];
        samples[window.index(-5, 3)] = f32::NAN;
        samples[window.index(293, 71)] = -9.0;
        samples[window.index(17, 4)] = 2.5;
        for compute in test_back_ends() {
            let plane = compute.resident(&Plane::on_host(window, samples.clone())).unwrap();
            assert_eq!(compute.range(&plane.cropped(window.grown(-1))).unwrap(), [-9.0, 2.5]);
            assert!(compute.range(&plane).unwrap().iter().any(|end| end.is_nan()));
        }
    }
}
