//! Greedy Delaunay refinement of a heightfield, after Garland and Heckbert. The sample that lies furthest from the mesh
//! is added to it, again and again, until none is too far.
//!
//! The mesh is stored as half-edges. Edge `3 t + i` runs from corner `i` of triangle `t` to the next corner, and its
//! *opposite* is the edge of the neighbouring triangle that runs back along it.

use std::collections::BinaryHeap;

use glam::{I64Vec2, IVec2};

use super::heights::{Heights, WorstSample, twice_area};
use crate::field::{Window, ordered_bits};

/// This stands for no edge or no triangle. It is the opposite of an edge on the border.
const NONE: u32 = u32::MAX;

/// A Delaunay triangulation of some of a window's samples.
pub(super) struct Triangulation<'a> {
    heights: Heights<'a>,
    /// The samples that may be added.
    candidates: Window,
    tolerance_m: f32,
    /// The point at which each edge starts, so three for each triangle.
    pub corners: Vec<IVec2>,
    /// The opposite of each edge.
    opposites: Vec<u32>,
    pub border_edge_count: usize,
    /// The worst sample of each triangle. Its error is NaN while the triangle is in `unmeasured`.
    worst: Vec<WorstSample>,
    /// The triangles that have changed since they were measured.
    unmeasured: Vec<u32>,
    /// The stack of triangles that `legalize` has yet to check. It is a field so that its memory is reused.
    unchecked: Vec<u32>,
    /// The [`priority`] and number of each triangle beyond the tolerance. An entry stays when its triangle changes, and
    /// is skipped when it comes up.
    queue: BinaryHeap<(i32, u32)>,
}

/// A copy of an edge, which stays valid while its triangle is overwritten.
#[derive(Clone, Copy, Default)]
struct EdgeCopy {
    from: IVec2,
    to: IVec2,
    opposite: u32,
}

/// The hole that is left when the triangles that touch a new point are removed.
struct Cavity {
    /// The edges around the hole, in order. Only the first `edge_count` are used.
    edges: [u32; 4],
    edge_count: usize,
    /// The numbers of the removed triangles, which the new ones reuse, followed by `NONE`.
    triangles: [u32; 4],
    /// Whether the edges go all the way round. They do not if the point lies on the border.
    is_closed: bool,
}

/// Returns the edge that follows `edge` around its triangle.
fn next(edge: u32) -> u32 {
    if edge % 3 == 2 { edge - 2 } else { edge + 1 }
}

/// Returns an integer that sorts as `error_m` does.
fn priority(error_m: f32) -> i32 {
    ordered_bits(error_m.to_bits() as i32)
}

/// Returns whether `point` lies strictly inside the circle through the corners. Integers make the answer exact.
fn is_in_circumcircle(corners: [IVec2; 3], point: IVec2) -> bool {
    let [a, b, c] = corners.map(|corner| (corner - point).as_i64vec2());
    let term = |corner: I64Vec2, from: I64Vec2, to| i128::from(corner.length_squared()) * i128::from(from.perp_dot(to));
    term(a, b, c) + term(b, c, a) + term(c, a, b) > 0
}

impl<'a> Triangulation<'a> {
    /// Starts with two triangles over `window`. If `border_points` are given, they are added at once, and no other
    /// point on the border is ever added.
    pub fn new(heights: Heights<'a>, window: Window, border_points: Option<&[IVec2]>, tolerance_m: f32) -> Self {
        let (first, last) = (IVec2::new(window.x, window.y), IVec2::new(window.right(), window.bottom()) - 1);
        let mut mesh = Self {
            heights,
            candidates: if border_points.is_some() { window.grown(-1) } else { window },
            tolerance_m,
            corners: vec![first, first.with_x(last.x), last, last, first.with_y(last.y), first],
            // Edges 2 and 5 are the diagonal.
            opposites: vec![NONE, NONE, 5, NONE, NONE, 2],
            border_edge_count: 4,
            worst: vec![WorstSample { point: first, error_m: f32::NAN }; 2],
            unmeasured: vec![0, 1],
            unchecked: Vec::new(),
            queue: BinaryHeap::new(),
        };
        for &point in border_points.unwrap_or_default() {
            if let Some(edge) = mesh.border_edge_through(point) {
                mesh.insert(edge / 3, point);
            }
        }
        mesh.measure_changed_triangles();
        mesh
    }

    /// Adds the worst sample to the mesh. Returns `false` if all samples are within the tolerance already.
    pub fn add_worst_sample(&mut self) -> bool {
        while let Some((queued_priority, triangle)) = self.queue.pop() {
            let worst = self.worst[triangle as usize];
            if priority(worst.error_m) == queued_priority {
                self.insert(triangle, worst.point);
                self.measure_changed_triangles();
                return true;
            }
        }
        false
    }

    /// Returns the greatest distance of any candidate above or below the mesh.
    pub fn error_m(&self) -> f32 {
        self.worst.iter().fold(0.0, |max_m, worst| max_m.max(worst.error_m))
    }

    /// Returns the edge of the border that has `point` strictly between its ends.
    fn border_edge_through(&self, point: IVec2) -> Option<u32> {
        // The search starts at the newest edges, because each point tends to lie near the one before.
        (0..self.opposites.len() as u32).rev().find(|&edge| {
            let EdgeCopy { from, to, opposite } = self.edge(edge);
            let is_between = || (from - point).as_i64vec2().dot((to - point).as_i64vec2()) < 0;
            opposite == NONE && twice_area(from, to, point) == 0 && is_between()
        })
    }

    /// Adds `point`, which lies in `triangle` or on one of its edges, by joining it to each edge of its cavity.
    fn insert(&mut self, triangle: u32, point: IVec2) {
        let Cavity { edges, edge_count: count, mut triangles, is_closed } = self.cavity(triangle, point);
        self.border_edge_count += usize::from(!is_closed);
        let bases = edges.map(|edge| if edge == NONE { EdgeCopy::default() } else { self.edge(edge) });
        for new_triangle in triangles[..count].iter_mut().filter(|triangle| **triangle == NONE) {
            *new_triangle = self.worst.len() as u32;
            self.worst.push(WorstSample { point, error_m: 0.0 });
            self.corners.extend([point; 3]);
            self.opposites.extend([NONE; 3]);
        }
        // The triangles make a fan, in which each one's second edge is opposite the third edge of the next.
        for index in 0..count {
            let after = if index + 1 < count || is_closed { 3 * triangles[(index + 1) % count] + 2 } else { NONE };
            let before = if index > 0 || is_closed { 3 * triangles[(index + count - 1) % count] + 1 } else { NONE };
            self.set_triangle(triangles[index], bases[index], point, [after, before]);
        }
        self.legalize(&triangles[..count]);
    }

    /// Returns the cavity of `point`. That is `triangle` alone, or with its neighbour if the point is on their edge.
    fn cavity(&self, triangle: u32, point: IVec2) -> Cavity {
        let [first, second, third] = [0, 1, 2].map(|corner| 3 * triangle + corner);
        let passes_through_point =
            |&edge: &u32| twice_area(self.corners[edge as usize], self.corners[next(edge) as usize], point) == 0;
        let triangles = [triangle, NONE, NONE, NONE];
        let Some(split) = [first, second, third].into_iter().find(passes_through_point) else {
            return Cavity { edges: [first, second, third, NONE], edge_count: 3, triangles, is_closed: true };
        };
        match self.opposites[split as usize] {
            NONE => Cavity {
                edges: [next(split), next(next(split)), NONE, NONE],
                edge_count: 2,
                triangles,
                is_closed: false,
            },
            opposite => Cavity {
                edges: [next(split), next(next(split)), next(opposite), next(next(opposite))],
                edge_count: 4,
                triangles: [triangle, opposite / 3, NONE, NONE],
                is_closed: true,
            },
        }
    }

    fn edge(&self, edge: u32) -> EdgeCopy {
        let [from, to] = [edge, next(edge)].map(|edge| self.corners[edge as usize]);
        EdgeCopy { from, to, opposite: self.opposites[edge as usize] }
    }

    fn triangle_corners(&self, triangle: u32) -> [IVec2; 3] {
        [0, 1, 2].map(|corner| self.corners[3 * triangle as usize + corner])
    }

    /// Overwrites `triangle` with the one that has `base` as its first edge and `apex` as its last corner. The last
    /// argument gives the opposites of its other two edges.
    fn set_triangle(&mut self, triangle: u32, base: EdgeCopy, apex: IVec2, [second, third]: [u32; 2]) {
        let first_edge = 3 * triangle as usize;
        self.corners[first_edge..first_edge + 3].copy_from_slice(&[base.from, base.to, apex]);
        for (edge, opposite) in (first_edge..).zip([base.opposite, second, third]) {
            self.opposites[edge] = opposite;
            if opposite != NONE {
                self.opposites[opposite as usize] = edge as u32;
            }
        }
        let error_m = &mut self.worst[triangle as usize].error_m;
        if !error_m.is_nan() {
            *error_m = f32::NAN;
            self.unmeasured.push(triangle);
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

    /// Flips the triangle's first edge, which faces the new point, if it is not Delaunay. Returns the other triangle
    /// that the flip changed.
    fn flip_if_illegal(&mut self, triangle: u32) -> Option<u32> {
        let (first_edge, corners) = (3 * triangle as usize, self.triangle_corners(triangle));
        let opposite = self.opposites[first_edge];
        if opposite == NONE || !is_in_circumcircle(corners, self.corners[next(next(opposite)) as usize]) {
            return None;
        }
        let (neighbour, new_point) = (opposite / 3, corners[2]);
        let bases = [next(opposite), next(next(opposite))].map(|edge| self.edge(edge));
        let (after, before) = (self.opposites[first_edge + 1], self.opposites[first_edge + 2]);
        self.set_triangle(triangle, bases[0], new_point, [3 * neighbour + 2, before]);
        self.set_triangle(neighbour, bases[1], new_point, [after, 3 * triangle + 1]);
        Some(neighbour)
    }

    /// Finds the worst sample of each changed triangle, and queues the triangles that are beyond the tolerance.
    fn measure_changed_triangles(&mut self) {
        while let Some(triangle) = self.unmeasured.pop() {
            let worst = self.heights.worst_in_triangle(self.triangle_corners(triangle), self.candidates);
            self.worst[triangle as usize] = worst;
            if worst.error_m > self.tolerance_m {
                self.queue.push((priority(worst.error_m), triangle));
            }
        }
    }
}
