//! Greedy Delaunay refinement of a heightfield, after Garland and Heckbert: the sample furthest from the mesh is
//! added until none is too far.

use std::collections::BinaryHeap;

use glam::IVec2;

use crate::field::{Window, ordered_bits};

const NONE: u32 = u32::MAX;
/// Samples of a row that are compared at once.
const LANES: usize = 8;

#[derive(Clone, Copy)]
pub struct Heights<'a> {
    pub window: Window,
    pub samples: &'a [f32],
}

impl Heights<'_> {
    #[inline(always)]
    pub fn at(&self, point: IVec2) -> f32 {
        self.samples[self.window.index(point.x, point.y)]
    }
}

/// Half-edge `3 t + i` runs from corner `i` of triangle `t` to the next.
pub struct Triangulation<'a> {
    heights: Heights<'a>,
    /// The samples that may be added.
    open: Window,
    pub corners: Vec<IVec2>,
    twins: Vec<u32>,
    /// Of each triangle: its worst sample, and that one's error, which is NaN while it waits to be measured.
    worst: Vec<(IVec2, f32)>,
    changed: Vec<u32>,
    /// The stack of triangles that `legalize` has yet to check. It is a field so that its memory is reused.
    unchecked: Vec<u32>,
    /// Errors and triangles. An entry whose triangle has changed since is passed over.
    queue: BinaryHeap<(i32, u32)>,
    tolerance_m: f32,
    pub border_edges: usize,
}

fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

/// Twice the area, which is positive for every triangle here.
fn area(a: IVec2, b: IVec2, c: IVec2) -> i64 {
    (b - a).as_i64vec2().perp_dot((c - a).as_i64vec2())
}

fn is_in_circle([a, b, c]: [IVec2; 3], point: IVec2) -> bool {
    let [a, b, c] = [a, b, c].map(|corner| (corner - point).as_i64vec2());
    let term =
        |far: glam::I64Vec2, from: glam::I64Vec2, to| i128::from(far.length_squared()) * i128::from(from.perp_dot(to));
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl<'a> Triangulation<'a> {
    /// Two triangles over `window`. With a `border`, those are the only points on it besides the corners.
    pub fn new(heights: Heights<'a>, window: Window, border: Option<&[IVec2]>, tolerance_m: f32) -> Self {
        let (first, last) = (IVec2::new(window.x, window.y), IVec2::new(window.right(), window.bottom()) - 1);
        let mut mesh = Self {
            heights,
            open: if border.is_some() { window.grown(-1) } else { window },
            corners: vec![first, first.with_x(last.x), last, last, first.with_y(last.y), first],
            twins: vec![NONE, NONE, 5, NONE, NONE, 2],
            worst: vec![(first, f32::NAN); 2],
            changed: vec![0, 1],
            unchecked: Vec::new(),
            queue: BinaryHeap::new(),
            tolerance_m,
            border_edges: 4,
        };
        for &point in border.unwrap_or_default() {
            let holds_it = |&edge: &u32| {
                let [a, b] = [edge, next(edge)].map(|edge| mesh.corners[edge as usize]);
                mesh.twins[edge as usize] == NONE
                    && area(a, b, point) == 0
                    && (a - point).as_i64vec2().dot((b - point).as_i64vec2()) < 0
            };
            if let Some(edge) = (0..mesh.twins.len() as u32).rev().find(holds_it) {
                mesh.insert(edge / 3, point);
            }
        }
        mesh.measure();
        mesh
    }

    /// Adds the worst sample, unless all are within the tolerance.
    pub fn refine(&mut self) -> bool {
        while let Some((error, triangle)) = self.queue.pop() {
            let (point, own_error) = self.worst[triangle as usize];
            if ordered_bits(own_error.to_bits() as i32) == error {
                self.insert(triangle, point);
                self.measure();
                return true;
            }
        }
        false
    }

    pub fn error_m(&self) -> f32 {
        self.worst.iter().fold(0.0, |most, worst| most.max(worst.1))
    }

    fn insert(&mut self, triangle: u32, point: IVec2) {
        let edges = [0, 1, 2].map(|corner| 3 * triangle + corner);
        let lies_on = |&edge: &u32| area(self.corners[edge as usize], self.corners[next(edge) as usize], point) == 0;
        // The edges around the hole that the point is joined to, in order, and the triangles that were in it.
        let (mut ring, mut count, mut slots, mut is_closed) =
            ([edges[0], edges[1], edges[2], NONE], 3, [triangle, NONE, NONE, NONE], true);
        if let Some(edge) = edges.into_iter().find(lies_on) {
            let twin = self.twins[edge as usize];
            (ring[0], ring[1], count, is_closed) = (next(edge), next(next(edge)), 2, twin != NONE);
            if is_closed {
                (ring[2], ring[3], count, slots[1]) = (next(twin), next(next(twin)), 4, twin / 3);
            } else {
                self.border_edges += 1;
            }
        }
        let sides = ring.map(|edge| if edge == NONE { Default::default() } else { self.side(edge) });
        for slot in slots[..count].iter_mut().filter(|slot| **slot == NONE) {
            *slot = self.worst.len() as u32;
            self.worst.push((point, 0.0));
            self.corners.extend([point; 3]);
            self.twins.extend([NONE; 3]);
        }
        for index in 0..count {
            let after = if index + 1 < count || is_closed { 3 * slots[(index + 1) % count] + 2 } else { NONE };
            let before = if index > 0 || is_closed { 3 * slots[(index + count - 1) % count] + 1 } else { NONE };
            self.set(slots[index], sides[index], point, [after, before]);
        }
        self.legalize(&slots[..count]);
    }

    /// An edge's ends and its twin.
    fn side(&self, edge: u32) -> (IVec2, IVec2, u32) {
        (self.corners[edge as usize], self.corners[next(edge) as usize], self.twins[edge as usize])
    }

    /// Makes `triangle` of a side and a point, with the twins of its two other edges.
    fn set(&mut self, triangle: u32, (from, to, twin): (IVec2, IVec2, u32), point: IVec2, [second, third]: [u32; 2]) {
        let first = 3 * triangle as usize;
        self.corners[first..first + 3].copy_from_slice(&[from, to, point]);
        for (edge, twin) in (first..).zip([twin, second, third]) {
            self.twins[edge] = twin;
            if twin != NONE {
                self.twins[twin as usize] = edge as u32;
            }
        }
        if !std::mem::replace(&mut self.worst[triangle as usize].1, f32::NAN).is_nan() {
            self.changed.push(triangle);
        }
    }

    /// Flips edges until the `triangles` around a new point, and those that the flips make, are all Delaunay.
    ///
    /// The order is depth first. Samples often lie four to a circle, so another order could give another mesh.
    fn legalize(&mut self, triangles: &[u32]) {
        self.unchecked.extend(triangles.iter().rev());
        while let Some(triangle) = self.unchecked.pop() {
            if let Some(other) = self.flip_if_illegal(triangle) {
                self.unchecked.extend([other, triangle]);
            }
        }
    }

    /// Flips the edge opposite the triangle's last corner if it is not Delaunay, and returns the triangle across it.
    fn flip_if_illegal(&mut self, triangle: u32) -> Option<u32> {
        let (first, twin) = (3 * triangle as usize, self.twins[3 * triangle as usize]);
        let corners = [0, 1, 2].map(|corner| self.corners[first + corner]);
        if twin == NONE || !is_in_circle(corners, self.corners[next(next(twin)) as usize]) {
            return None;
        }
        let (other, sides, outer) = (
            twin / 3,
            [next(twin), next(next(twin))].map(|edge| self.side(edge)),
            [self.twins[first + 1], self.twins[first + 2]],
        );
        self.set(triangle, sides[0], corners[2], [3 * other + 2, outer[1]]);
        self.set(other, sides[1], corners[2], [outer[0], 3 * triangle + 1]);
        Some(other)
    }

    fn measure(&mut self) {
        while let Some(triangle) = self.changed.pop() {
            let worst = self.worst_in([0, 1, 2].map(|corner| self.corners[3 * triangle as usize + corner]));
            self.worst[triangle as usize] = worst;
            if worst.1 > self.tolerance_m {
                self.queue.push((ordered_bits(worst.1.to_bits() as i32), triangle));
            }
        }
    }

    fn worst_in(&self, mut corners: [IVec2; 3]) -> (IVec2, f32) {
        corners.sort_unstable_by_key(|corner| corner.y);
        let ([top, middle, bottom], base_m) = (corners, self.heights.at(corners[0]));
        let (to_middle, to_bottom, twice_area) =
            ((middle - top).as_dvec2(), (bottom - top).as_dvec2(), area(top, middle, bottom) as f64);
        let rises = [middle, bottom].map(|corner| f64::from(self.heights.at(corner)) - f64::from(base_m));
        let slope = (to_middle.perp() * rises[1] - to_bottom.perp() * rises[0]) / twice_area;
        let per_row = |from: IVec2, to: IVec2| f64::from(to.x - from.x) / f64::from((to.y - from.y).max(1));
        let (long, upper, lower) = (per_row(top, bottom), per_row(top, middle), per_row(middle, bottom));
        let (mut worst, lanes) = ((top, 0.0), std::array::from_fn::<f32, LANES, _>(|lane| lane as f32));
        for y in top.y.max(self.open.y)..=bottom.y.min(self.open.bottom() - 1) {
            // From the open window's first column. An edge crosses a row on a sample, or much further from it than this.
            const SLACK: f64 = 1e-8;
            let (start, per_row) = if y < middle.y { (top, upper) } else { (middle, lower) };
            let ends = [(top, long), (start, per_row)]
                .map(|(from, per_row)| f64::from(from.x - self.open.x + 2) + f64::from(y - from.y) * per_row);
            let (left, right) = if ends[0] < ends[1] { (ends[0], ends[1]) } else { (ends[1], ends[0]) };
            let first = (((left - SLACK) as i32) - 1).max(0) + self.open.x;
            let end = (((right + SLACK) as i32) - 1).min(self.open.width as i32) + self.open.x;
            let mut x = first;
            while x < end {
                let plane_m = (slope.x * f64::from(x - top.x) + slope.y * f64::from(y - top.y)) as f32;
                let (count, index) = ((end - x) as f32, self.heights.window.index(x, y));
                let samples = self.heights.samples[index..].first_chunk::<LANES>().copied().unwrap_or_else(|| {
                    std::array::from_fn(|lane| *self.heights.samples.get(index + lane).unwrap_or(&0.0))
                });
                let errors: [f32; LANES] = std::array::from_fn(|lane| {
                    if lanes[lane] < count {
                        (samples[lane] - base_m - (plane_m + slope.x as f32 * lanes[lane])).abs()
                    } else {
                        0.0
                    }
                });
                if errors.iter().fold(false, |any, &error| any | (error > worst.1)) {
                    for (lane, &error) in errors.iter().enumerate() {
                        let point = IVec2::new(x + lane as i32, y);
                        worst = if error > worst.1 && !corners.contains(&point) { (point, error) } else { worst };
                    }
                }
                x += LANES as i32;
            }
        }
        worst
    }
}
