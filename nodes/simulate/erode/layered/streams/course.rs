//! A stream's course as a smooth line, and the way that it meanders.

use glam::DVec2;

use crate::nodes::prelude::*;

/// A point on a stream.
#[derive(Clone, Copy)]
pub struct Point {
    pub at_m: DVec2,
    /// The height of the ground that the stream flows on.
    pub level_m: f32,
    pub area_km2: f32,
    pub width_m: f32,
    /// How freely it moves sideways, from 0 in a ravine to 1 on a floodplain.
    pub freedom: f32,
}

impl Point {
    pub fn towards(self, other: Self, share: f32) -> Self {
        let mix = |a: f32, b: f32| a + share * (b - a);
        Self {
            at_m: self.at_m + f64::from(share) * (other.at_m - self.at_m),
            level_m: mix(self.level_m, other.level_m),
            area_km2: mix(self.area_km2, other.area_km2),
            width_m: mix(self.width_m, other.width_m),
            freedom: mix(self.freedom, other.freedom),
        }
    }

    pub fn distance_m(self, other: Self) -> f32 {
        self.at_m.distance(other.at_m) as f32
    }
}

/// Returns the stream's slope over a few points to either side of one.
pub fn slope(line: &[Point], index: usize) -> f32 {
    let (above, below) = (line[index.saturating_sub(3)], line[(index + 3).min(line.len() - 1)]);
    (above.level_m - below.level_m) / max(above.distance_m(below), 1e-9)
}

/// Blurs a line of two or more points along its length, each point by its own `share`. The ends stay.
pub fn smoothed(line: &[Point], share: impl Fn(Point) -> f32) -> Vec<Point> {
    let inner = line.windows(3).map(|three| three[1].towards(three[0].towards(three[2], 0.5), 0.5 * share(three[1])));
    line.first().copied().into_iter().chain(inner).chain(line.last().copied()).collect()
}

/// Returns the line with its points `spacing_m` apart.
pub fn resampled(line: &[Point], spacing_m: impl Fn(Point) -> f32) -> Vec<Point> {
    let mut points = Vec::with_capacity(line.len() + 8);
    let mut ahead_m = 0.0;
    for pair in line.windows(2) {
        let length_m = pair[0].distance_m(pair[1]);
        while ahead_m < length_m {
            let point = pair[0].towards(pair[1], ahead_m / length_m);
            points.push(point);
            ahead_m += spacing_m(point);
        }
        ahead_m -= length_m;
    }
    if points.len() > 1 && points.last().is_some_and(|&last| ahead_m > 0.5 * spacing_m(last)) {
        points.pop();
    }
    points.extend(line.last());
    points
}

/// Returns the direction at right angles to the line at one of its points.
pub fn normal(line: &[Point], index: usize) -> DVec2 {
    (line[(index + 1).min(line.len() - 1)].at_m - line[index.saturating_sub(1)].at_m).normalize_or_zero().perp()
}

/// Moves each point sideways by one step of Howard and Knutson's model. A bend pushes against its own curvature, and
/// with a fading memory of the curvature upstream, so bends grow and travel downstream. `erodibility` says how readily a
/// point can move to a place, from 0 to about 1.
pub fn migrate(line: &mut [Point], rate: f32, erodibility: impl Fn(Point, DVec2) -> f32) {
    /// The memory fades by this share at each point, which makes a meander about twelve points long.
    const FADING: f32 = 0.47;
    const UPSTREAM_WEIGHT: f32 = 2.5;
    /// The tightest bends move no faster than this, in spacings.
    const MAX_PUSH: f32 = 0.6;
    let Some(&Point { at_m: mut before, .. }) = line.first() else { return };
    let mut upstream_turn = 0.0;
    for index in 1..line.len().saturating_sub(1) {
        let point = line[index];
        let (back, on) = (point.at_m - before, line[index + 1].at_m - point.at_m);
        before = point.at_m;
        if point.freedom > 0.0 {
            // The sine of the turn at this point stands for its curvature times the spacing.
            let turn =
                back.perp_dot(on) as f32 / max((back.length_squared() * on.length_squared()).sqrt() as f32, 1e-20);
            upstream_turn += FADING * (turn - upstream_turn);
            let push = (UPSTREAM_WEIGHT * upstream_turn - turn).clamp(-MAX_PUSH, MAX_PUSH);
            let shift = (back + on).perp() * f64::from(-0.5 * push);
            line[index].at_m += shift * f64::from(rate * point.freedom * erodibility(point, point.at_m + 2.0 * shift));
        }
    }
}

/// Cuts off each loop whose neck has become narrower than the stream.
pub fn cut_necks(line: &mut Vec<Point>) {
    const LOOP_POINTS: std::ops::Range<usize> = 7..70;
    let mut index = 0;
    while index + LOOP_POINTS.start < line.len() {
        let point = line[index];
        let neck_m = 1.6 * point.distance_m(line[index + 1]);
        let mut across = index + LOOP_POINTS.start;
        while point.freedom > 0.0 && across < line.len().min(index + LOOP_POINTS.end) {
            let distance_m = point.distance_m(line[across]);
            if distance_m < neck_m {
                line.drain(index + 1..across);
                break;
            }
            // The line cannot come back within fewer points than this.
            across += ((distance_m / neck_m) as usize).max(1);
        }
        index += 1;
    }
}
