//! Fourier transforms of square, periodic surfaces: rustfft on the CPU, Stockham's on the GPU.

use std::f64::consts::TAU;

use rustfft::num_complex::Complex32;
use rustfft::{FftPlanner, FftPlannerScalar};

use super::{Compute, Gpu, HostBuffer, Plane, Table, kernel};
use crate::Result;
use crate::field::Window;

/// Up to this size the scalar planner is used. The vector planners round differently from one processor to the next,
/// and these are the grids that drainage is decided on.
const PORTABLE_SIZE: usize = 512;

/// One task transforms this many rows.
const BAND_ROWS: usize = 16;

kernel! {
    /// Does one radix-2 pass along the rows, joining transforms of length `span`. The table holds the roots of unity.
    struct Stockham { size: i32, span: i32, transposed_rows: i32 }
    shader ["lib/stockham.wgsl"], reads [real, imaginary], writes 2
}

/// Returns the window of a spectrum for `size` × `size` samples. Its rows are the eastward frequencies 0 to `size / 2 - 1`,
/// and its columns the southward ones, with the negative ones in the second half.
pub(crate) fn spectrum_window(size: u32) -> Window {
    Window::new(0, 0, size, size / 2)
}

/// Turns a spectrum into a surface. Each (x, y) gets the real part of the sum of `c * exp(2πi (kx x + ky y) / size)`
/// over the coefficients `c`. The size is a power of two, and at least 16.
pub(crate) fn synthesize(compute: &Compute<'_>, spectrum: [Plane; 2]) -> Result<Plane> {
    match compute.gpu {
        Some(gpu) => with_stockham(compute, gpu, spectrum).map(|[real, _]| real),
        None => with_rustfft(compute, spectrum),
    }
}

/// Returns the transposed cosine transform of a real square that is its own mirror image along both axes. Doing it twice
/// multiplies by the number of samples. It gives the same bytes on every processor.
pub(crate) fn transform_even(compute: &Compute<'_>, samples: &Plane) -> Result<Plane> {
    let (window, size) = (samples.window(), samples.window().width as usize);
    if let Some(gpu) = compute.gpu {
        return with_stockham(compute, gpu, [samples.clone(), compute.fill(window, 0.0)?]).map(|[real, _]| real);
    }
    let (fft, mut values) = (FftPlannerScalar::new().plan_fft_inverse(size), samples.to_vec()?);
    // Each row's transform is real too, so two rows share one as its real and imaginary parts.
    let transform_rows = |values: &mut [f32]| {
        compute.cpu.for_each(values.chunks_mut(2 * size).collect(), &|rows| {
            let (upper, lower) = rows.split_at_mut(size);
            let mut pair: Vec<Complex32> = upper.iter().zip(&*lower).map(|(&re, &im)| Complex32::new(re, im)).collect();
            fft.process(&mut pair);
            upper
                .iter_mut()
                .zip(lower)
                .zip(pair)
                .for_each(|((upper, lower), value)| (*upper, *lower) = (value.re, value.im));
        });
    };
    transform_rows(&mut values);
    compute.check_cancelled()?;
    (0..size).for_each(|y| (0..y).for_each(|x| values.swap(y * size + x, x * size + y)));
    transform_rows(&mut values);
    Ok(Plane::on_host(window, values))
}

/// Transforms the real and imaginary `planes` along both axes. If they are not square, the missing rows count as zero.
fn with_stockham(compute: &Compute<'_>, gpu: &Gpu, mut planes: [Plane; 2]) -> Result<[Plane; 2]> {
    let Window { width: size, height: rows, .. } = planes[0].window();
    let angles = (0..size / 2).map(|step| TAU * f64::from(step) / f64::from(size));
    let roots: Table = angles.flat_map(|angle| [libm::cos(angle) as f32, libm::sin(angle) as f32]).collect();
    for (window, second_axis) in [(Window::new(0, 0, size, rows), false), (Window::new(0, 0, size, size), true)] {
        for pass in 0..size.ilog2() {
            compute.check_cancelled()?;
            let kernel = Stockham {
                size: size as i32,
                span: 1 << pass,
                transposed_rows: if second_axis && pass == 0 { rows as i32 } else { 0 },
            };
            planes = gpu.run(kernel, window, planes.each_ref(), &roots)?;
        }
    }
    Ok(planes)
}

fn with_rustfft(compute: &Compute<'_>, [real, imaginary]: [Plane; 2]) -> Result<Plane> {
    let size = real.window().width as usize;
    let fft = match size {
        ..=PORTABLE_SIZE => FftPlannerScalar::new().plan_fft_inverse(size),
        _ => FftPlanner::new().plan_fft_inverse(size),
    };
    let (real, imaginary) = (real.to_host()?, imaginary.to_host()?);
    let mut scratch = HostBuffer::new(size * size)?;
    let columns: &mut [Complex32] = bytemuck::cast_slice_mut(&mut scratch);
    compute.cpu.for_each(columns.chunks_mut(BAND_ROWS * size).enumerate().collect(), &|(band, rows)| {
        for (row, kx) in rows.chunks_mut(size).zip((band * BAND_ROWS) as i32..) {
            let parts = real.view().span(0, kx, size).iter().zip(imaginary.view().span(0, kx, size));
            row.iter_mut().zip(parts).for_each(|(value, (&re, &im))| *value = Complex32::new(re, im));
        }
        fft.process(rows);
    });
    compute.check_cancelled()?;

    // Two real rows come out of one complex transform, as its real and imaginary parts.
    let mut samples = HostBuffer::new(size * size)?;
    compute.cpu.for_each(samples.chunks_mut(BAND_ROWS * size).enumerate().collect(), &|(band, rows)| {
        let mut pairs = vec![Complex32::ZERO; rows.len() / 2];
        for (kx, column) in columns.chunks(size).enumerate() {
            for (pair, values) in pairs.chunks_mut(size).zip(column[band * BAND_ROWS..].chunks(2)) {
                let (upper, lower) = (values[0] * 0.5, values[1] * 0.5);
                pair[kx] += Complex32::new(upper.re - lower.im, upper.im + lower.re);
                pair[(size - kx) % size] += Complex32::new(upper.re + lower.im, lower.re - upper.im);
            }
        }
        fft.process(&mut pairs);
        for (rows, pair) in rows.chunks_mut(2 * size).zip(pairs.chunks(size)) {
            let (upper, lower) = rows.split_at_mut(size);
            for ((upper, lower), value) in upper.iter_mut().zip(lower).zip(pair) {
                (*upper, *lower) = (value.re, value.im);
            }
        }
    });
    Ok(Plane::on_host(Window::new(0, 0, size as u32, size as u32), samples))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compute::math::{hash, signed_unit};
    use crate::compute::test_back_ends;

    #[test]
    fn both_transforms_equal_a_direct_dft() {
        let size = 32;
        let part = |seed| (0..size * size / 2).map(|i| signed_unit(hash(seed, i, 0))).collect::<Vec<f32>>();
        let (real, imaginary) = (part(1), part(2));
        for compute in test_back_ends() {
            let spectrum = [&real, &imaginary].map(|part| Plane::on_host(spectrum_window(size as u32), part.clone()));
            let samples = synthesize(&compute, spectrum).unwrap().to_vec().unwrap();
            for (index, sample) in (0..).zip(samples) {
                let term = |k: i32| {
                    let angle =
                        TAU * f64::from(k / size * (index % size) + k % size * (index / size)) / f64::from(size);
                    f64::from(real[k as usize]) * angle.cos() - f64::from(imaginary[k as usize]) * angle.sin()
                };
                assert!((f64::from(sample) - (0..size * size / 2).map(term).sum::<f64>()).abs() < 1e-4);
            }
        }
    }
}
