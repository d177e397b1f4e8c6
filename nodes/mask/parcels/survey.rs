//! Lays out the parcels, by cutting the world in two again and again.
//!
//! The first cuts are *lanes*, and each takes the easiest of several routes. What lies between lanes is a *block*. A
//! block has one direction, that of the lane which best follows its slopes, and is cut only along and across it.

use glam::DVec2;
use serde::{Deserialize, Serialize};

use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;
use crate::nodes::shared::polygon::Polygon;

/// Land is cut by lanes until it has room for no more than this many parcels.
const PARCELS_PER_BLOCK: f64 = 36.0;
/// Each lane is the best of this many routes, and each route is measured at this many points.
const ROUTES: usize = 12;
const ROUTE_POINTS: u32 = 24;
/// A lane turns by up to this much from straight across the land that it cuts, and any other border from its block's
/// direction. Both are tangents.
const LANE_SKEW: f64 = 0.55;
const BORDER_SKEW: f64 = 0.06;
/// A cut lies up to this share of the land's length from its middle.
const OFF_CENTRE: f64 = 0.17;
/// Land is left whole if its area is under the typical parcel's times two random factors in these ranges. The first is
/// the same throughout a block, so that some farms have large fields and others small.
const BLOCK_AREA_FACTORS: [f64; 2] = [0.7, 2.2];
const PARCEL_AREA_FACTORS: [f64; 2] = [0.5, 1.6];
/// Land is cut across its length, after that is multiplied by a random factor in this range. This makes some strips.
const LENGTH_FACTORS: [f64; 2] = [0.55, 1.45];

/// What runs along a cut.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) enum Border {
    Lane,
    Hedge,
    Open,
}

/// The line `normal · point = offset_m`.
#[derive(Serialize, Deserialize)]
pub(super) struct Cut {
    pub normal: DVec2,
    pub offset_m: f64,
    pub border: Border,
    /// The indices of the part behind the line, and of the part that the normal points to.
    pub sides: [usize; 2],
}

#[derive(Serialize, Deserialize)]
pub(super) struct Parcel {
    pub crop: f32,
    /// The unit vector across its rows.
    pub across: DVec2,
}

#[derive(Serialize, Deserialize)]
pub(super) enum Part {
    Cut(Cut),
    Parcel(Parcel),
}

/// A tree of cuts. Its first part is the whole world.
#[derive(Serialize, Deserialize)]
pub(super) struct Layout {
    pub parts: Vec<Part>,
}

impl Memo for Layout {
    fn bytes(&self) -> usize {
        size_of_val(&self.parts[..])
    }
}

/// What the parcels of a block share.
#[derive(Clone, Copy)]
struct Block {
    direction: DVec2,
    parcel_area_m2: f64,
}

/// Land that is yet to be divided.
struct Land {
    outline: Polygon,
    /// This is `None` while the land is larger than a block.
    block: Option<Block>,
    /// Each piece of land has its own seed, so that a change to one leaves the others as they were.
    seed: u32,
}

/// The random numbers that a piece of land draws.
enum Draw {
    BlockArea,
    ParcelArea,
    Length,
    Skew,
    Position,
    Hedge,
    Crop,
}

impl Land {
    fn random(&self, draw: Draw, attempt: usize, [low, high]: [f64; 2]) -> f64 {
        low + (high - low) * math::uniform(self.seed, attempt, draw as usize)
    }

    /// Returns the least and the greatest distance of the land along a unit vector.
    fn span_m(&self, direction: DVec2) -> [f64; 2] {
        let distances_m = self.outline.0.iter().map(|corner| corner.dot(direction));
        distances_m.fold([f64::MAX, f64::MIN], |[low, high], distance| [low.min(distance), high.max(distance)])
    }

    /// Returns `direction` or its perpendicular, whichever the land is longer in. `bias` multiplies the first length.
    fn lengthwise(&self, direction: DVec2, bias: f64) -> DVec2 {
        let [along_m, across_m] = [direction, direction.perp()].map(|axis| self.span_m(axis)).map(|[a, b]| b - a);
        if bias * along_m > across_m { direction } else { direction.perp() }
    }

    /// Returns the normal and the offset of a random line across the land, whose normal is near to `direction`.
    fn random_line(&self, direction: DVec2, max_skew: f64, attempt: usize) -> (DVec2, f64) {
        let normal =
            (direction + direction.perp() * self.random(Draw::Skew, attempt, [-max_skew, max_skew])).normalize();
        let [low_m, high_m] = self.span_m(normal);
        (normal, low_m + (high_m - low_m) * self.random(Draw::Position, attempt, [0.5 - OFF_CENTRE, 0.5 + OFF_CENTRE]))
    }

    /// Returns the direction of the side that has the greatest product of its length and its `weight`.
    fn main_side(&self, weight: impl Fn(DVec2) -> f64) -> DVec2 {
        let sides = self.outline.edges().map(|(from, to)| (to - from).normalize_and_length());
        let scored = sides.map(|(direction, length_m)| (direction, length_m * weight(direction)));
        scored.max_by(|a, b| a.1.total_cmp(&b.1)).map_or(DVec2::X, |(direction, _)| direction)
    }
}

/// The ground to divide, and the settings to do it by.
pub(super) struct Survey {
    pub height: Map,
    pub cell_m: f64,
    pub size_m: f64,
    pub steepest_grade: f64,
    pub hedges: f64,
    pub seed: u32,
}

impl Survey {
    pub fn divide(&self, world_size_m: DVec2) -> Layout {
        let world = Land { outline: Polygon::rectangle(DVec2::ZERO, world_size_m), block: None, seed: self.seed };
        let (mut parts, mut waiting) = (Vec::new(), std::collections::VecDeque::from([world]));
        while let Some(mut land) = waiting.pop_front() {
            land.block = land.block.or_else(|| self.as_block(&land));
            let area_m2 = land.outline.area() / land.random(Draw::ParcelArea, 0, PARCEL_AREA_FACTORS);
            let ((normal, offset_m), border) = match land.block {
                None => (self.easiest_route(&land), Border::Lane),
                Some(block) if area_m2 > block.parcel_area_m2 => {
                    let lengthwise = land.lengthwise(block.direction, land.random(Draw::Length, 0, LENGTH_FACTORS));
                    let has_hedge = land.random(Draw::Hedge, 0, [0.0, 1.0]) < self.hedges;
                    (land.random_line(lengthwise, BORDER_SKEW, 0), if has_hedge { Border::Hedge } else { Border::Open })
                }
                Some(block) => {
                    let across = land.lengthwise(block.direction, 1.0).perp();
                    parts.push(Part::Parcel(Parcel { crop: self.crop(&land), across }));
                    continue;
                }
            };
            // Land is taken in the order in which it was queued, so the indices of its parts are known beforehand.
            let first_side = parts.len() + 1 + waiting.len();
            parts.push(Part::Cut(Cut { normal, offset_m, border, sides: [first_side, first_side + 1] }));
            waiting.extend([(0, normal), (1, -normal)].map(|(side, outward)| Land {
                outline: land.outline.clipped(normal * offset_m, outward),
                block: land.block,
                seed: math::hash(land.seed, side, 0),
            }));
        }
        Layout { parts }
    }

    /// Returns the block that the land makes, or `None` if it is too large for one.
    fn as_block(&self, land: &Land) -> Option<Block> {
        let typical_area_m2 = self.size_m * self.size_m;
        if land.outline.area() > PARCELS_PER_BLOCK * typical_area_m2 {
            return None;
        }
        // With an angle a between a side and the fall line, cos² 2a is 1 both along the contours and straight downhill.
        let agreement =
            |side: DVec2, gradient: DVec2| (2.0 * side.dot(gradient.normalize_or(side)).powi(2) - 1.0).powi(2);
        Some(Block {
            direction: land.main_side(|side| self.gradients(land).map(|gradient| agreement(side, gradient)).sum()),
            parcel_area_m2: typical_area_m2 * land.random(Draw::BlockArea, 0, BLOCK_AREA_FACTORS),
        })
    }

    /// Returns the normal and the offset of the lane that cuts the land.
    fn easiest_route(&self, land: &Land) -> (DVec2, f64) {
        let lengthwise = land.lengthwise(land.main_side(|_| 1.0), 1.0);
        let routes = (0..ROUTES).map(|attempt| land.random_line(lengthwise, LANE_SKEW, attempt));
        let easiest = routes.map(|line| (line, self.effort_m(land, line))).min_by(|a, b| a.1.total_cmp(&b.1));
        easiest.expect("there is more than one route").0
    }

    /// Returns the climb and descent along a line across the land, plus its mean height, which favours valleys.
    fn effort_m(&self, land: &Land, (normal, offset_m): (DVec2, f64)) -> f64 {
        let mut ends_m = land.outline.edges().filter_map(|(from, to)| {
            let [from_m, to_m] = [from, to].map(|corner| corner.dot(normal) - offset_m);
            ((from_m > 0.0) != (to_m > 0.0)).then(|| from.lerp(to, from_m / (from_m - to_m)))
        });
        let (Some(start_m), Some(end_m)) = (ends_m.next(), ends_m.next()) else { return f64::MAX };
        let heights_m: Vec<f64> = (0..ROUTE_POINTS)
            .map(|point| self.height_m(start_m.lerp(end_m, f64::from(point) / f64::from(ROUTE_POINTS - 1))))
            .collect();
        let climb_m: f64 = heights_m.windows(2).map(|pair| (pair[1] - pair[0]).abs()).sum();
        climb_m + heights_m.iter().sum::<f64>() / f64::from(ROUTE_POINTS)
    }

    fn crop(&self, land: &Land) -> f32 {
        let grade = self.gradients(land).map(DVec2::length).sum::<f64>() / self.gradients(land).count() as f64;
        (land.random(Draw::Crop, 0, [0.0, 1.0]) * (2.0 - 2.0 * grade / self.steepest_grade).clamp(0.0, 1.0)) as f32
    }

    /// Returns the ground's gradient at points that are spread over the land, in two rings about its middle.
    fn gradients(&self, land: &Land) -> impl Iterator<Item = DVec2> {
        const RINGS: [f64; 2] = [0.4, 0.8];
        let middle_m = land.outline.middle();
        let outline_m = land.outline.edges().flat_map(|(from, to)| [from, from.midpoint(to)]);
        outline_m.flat_map(move |point_m| RINGS.map(|ring| middle_m.lerp(point_m, ring))).map(|point_m| {
            let rise_m = |step_m: DVec2| self.height_m(point_m + step_m) - self.height_m(point_m - step_m);
            DVec2::from(DVec2::AXES.map(|axis| rise_m(axis * self.cell_m))) / (2.0 * self.cell_m)
        })
    }

    fn height_m(&self, point_m: DVec2) -> f64 {
        let cell = (point_m / self.cell_m).round().as_ivec2();
        self.height.at(cell.x, cell.y).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_lane_runs_nearer_to_a_valley_than_to_a_ridge_in_the_same_place() {
        let distance_m = |seed: u32, sign: f32| {
            let height = Map::from_points(Window::new(0, 0, 101, 21), |x, _| sign * (x - 60).abs() as f32);
            let survey = Survey { height, cell_m: 50.0, size_m: 200.0, steepest_grade: 1.0, hedges: 1.0, seed };
            let Part::Cut(lane) = &survey.divide(DVec2::new(5000.0, 1000.0)).parts[0] else { panic!("it is not cut") };
            (lane.normal.dot(DVec2::new(3000.0, 500.0)) - lane.offset_m).abs()
        };
        let [to_valley_m, to_ridge_m] = [1.0, -1.0].map(|sign| (0..20).map(|seed| distance_m(seed, sign)).sum::<f64>());
        assert!(to_valley_m < 0.3 * to_ridge_m, "{to_valley_m} and {to_ridge_m}");
    }
}
