//! Measures of a field, for tests.

use std::f64::consts::TAU;

use crate::{Field, Window};

fn width(field: &Field) -> usize {
    field.grid().window.width as usize
}

/// Returns the sample at a column and row of the field's own window.
pub fn at(field: &Field, x: usize, y: usize) -> f32 {
    field.samples()[y * width(field) + x]
}

pub fn relief(field: &Field) -> f64 {
    f64::from(field.range()[1] - field.range()[0])
}

pub fn mean(field: &Field) -> f64 {
    field.samples().iter().map(|&sample| f64::from(sample)).sum::<f64>() / field.samples().len() as f64
}

pub fn rms_between(a: &[f32], b: &[f32]) -> f64 {
    assert_eq!(a.len(), b.len());
    (a.iter().zip(b).map(|(a, b)| f64::from(a - b).powi(2)).sum::<f64>() / a.len() as f64).sqrt()
}

pub fn rms_difference(a: &Field, b: &Field) -> f64 {
    rms_between(a.samples(), b.samples())
}

/// Returns the RMS difference between samples that are `rows` apart.
pub fn rms_step(field: &Field, rows: usize) -> f64 {
    let (samples, shift) = (field.samples(), rows * width(field));
    rms_between(&samples[shift..], &samples[..samples.len() - shift])
}

pub fn every_nth(field: &Field, step: usize) -> Vec<f32> {
    field
        .samples()
        .chunks(field.grid().window.area())
        .flat_map(|channel| channel.chunks(width(field)).step_by(step))
        .flat_map(|row| row.iter().step_by(step).copied())
        .collect()
}

pub fn crop(field: &Field, window: Window) -> Vec<f32> {
    let own = field.grid().window;
    let rows = field.samples().chunks(own.area()).flat_map(|channel| {
        (window.y..window.bottom()).map(move |y| &channel[own.index(window.x, y)..][..window.width as usize])
    });
    rows.flatten().copied().collect()
}

pub fn bits(samples: &[f32]) -> Vec<u32> {
    samples.iter().map(|sample| sample.to_bits()).collect()
}

/// Returns the steepest rise over run, measured at the middles of cells.
pub fn steepest_slope(field: &Field) -> f64 {
    let cells = (0..field.grid().window.height as usize - 1).flat_map(|y| (0..width(field) - 1).map(move |x| (x, y)));
    let slope = |(x, y)| (at(field, x + 1, y + 1) - at(field, x, y)).hypot(at(field, x + 1, y) - at(field, x, y + 1));
    f64::from(cells.map(slope).fold(0.0, f32::max)) / (field.grid().cell_m * 2.0_f64.sqrt())
}

/// Returns the amplitude of one wave in a square, periodic field, by a direct sum. Its frequency is given as the number
/// of cycles across the world.
pub fn amplitude_at(field: &Field, [east, south]: [f64; 2]) -> f64 {
    let period = width(field) - 1;
    let (mut real, mut imaginary) = (0.0, 0.0);
    for (x, y) in (0..period * period).map(|i| (i % period, i / period)) {
        let (sin, cos) = (TAU * (east * x as f64 + south * y as f64) / period as f64).sin_cos();
        real += cos * f64::from(at(field, x, y));
        imaginary += sin * f64::from(at(field, x, y));
    }
    2.0 * real.hypot(imaginary) / (period * period) as f64
}

#[track_caller]
pub fn assert_close(actual: &[f32], expected: &[f32], tolerance: f32) {
    assert_eq!(actual.len(), expected.len());
    for (index, (actual, expected)) in actual.iter().zip(expected).enumerate() {
        assert!((actual - expected).abs() <= tolerance, "sample {index} is {actual}, not {expected}");
    }
}
