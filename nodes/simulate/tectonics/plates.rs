//! Convex plates as rigid bodies. The mantle drags each its own way, inside four moving beams.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use rapier2d::prelude::{ColliderBuilder, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, Vector};

use crate::nodes::prelude::*;
use crate::nodes::shared::polygon::Polygon;

/// The world's mean side in the solver, whose tolerances suit bodies a few units across.
const SOLVER_SIDE: f64 = 20.0;
const STEPS_PER_FRAME: u32 = 8;
const DRAG: f32 = 4.0;

/// The furthest that the beams stand back from the world, in solver units.
const SLACK: f64 = 0.5;

/// Two plates pressing together or parting, during one frame.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Event {
    pub frame: u32,
    pub plates: [usize; 2],
    /// Where on the plates, as they lay at the start.
    pub along: [DVec2; 2],
    /// An impulse, or the distance that a rift opened.
    pub amount: f64,
}

#[derive(serde::Serialize, serde::Deserialize)]
pub struct History {
    /// As they lay at the start. They tile the world.
    pub plates: Vec<Polygon>,
    pub sites: Vec<DVec2>,
    pub collisions: Vec<Event>,
    pub rifts: Vec<Event>,
    /// For each frame and plate, from its place at the start to its place then.
    pub moves: Vec<Vec<DAffine2>>,
}

impl Memo for History {
    fn bytes(&self) -> usize {
        size_of::<Event>() * (self.collisions.len() + self.rifts.len())
            + self.moves.len() * size_of_val(&self.moves[0][..])
    }
}

/// Random sites, evened out by one round of Lloyd's relaxation so that no plate is a sliver.
fn sites(world: &Polygon, size_m: DVec2, count: usize, seed: u32) -> Vec<DVec2> {
    let random: Vec<DVec2> =
        (0..count).map(|i| size_m * DVec2::new(math::uniform(seed, i, 0), math::uniform(seed, i, 1))).collect();
    random.iter().map(|&site| world.voronoi_cell(site, &random).middle()).collect()
}

/// The edges that two plates share, and those plates.
fn borders(plates: &[Polygon], sites: &[DVec2]) -> Vec<([usize; 2], [DVec2; 2])> {
    let mut borders = Vec::new();
    for (own, plate) in plates.iter().enumerate() {
        for (from, to) in plate.edges() {
            let distance = |plate: usize| sites[plate].distance(from.midpoint(to));
            let other = (own + 1..sites.len()).find(|&other| (distance(other) / distance(own) - 1.0).abs() < 1e-9);
            borders.extend(other.map(|other| ([own, other], [from, to])));
        }
    }
    borders
}

struct Solver {
    physics: PhysicsWorld,
    bodies: Vec<RigidBodyHandle>,
    /// Each with the way it faces and its place when it touches the world.
    beams: Vec<(RigidBodyHandle, DVec2, DVec2)>,
    units_per_m: f64,
    seed: u32,
}

fn vector(units: DVec2) -> Vector {
    Vector::new(units.x as f32, units.y as f32)
}

fn units(vector: Vector) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

impl Solver {
    fn new(plates: &[Polygon], sites: &[DVec2], size_m: DVec2, seed: u32) -> Self {
        let (mut physics, units_per_m) = (PhysicsWorld::new(), SOLVER_SIDE / size_m.element_product().sqrt());
        physics.gravity = Vector::ZERO;
        // An edge still counts as touching along its whole length when its far end has lifted a little.
        physics.integration_parameters.normalized_prediction_distance = 0.3;
        let mut bodies = Vec::new();
        for (index, (plate, &site)) in plates.iter().zip(sites).enumerate() {
            let corners: Vec<Vector> =
                plate.0.iter().map(|&corner| vector((corner - site) * units_per_m * 0.995)).collect();
            let body = RigidBodyBuilder::dynamic().translation(vector(site * units_per_m)).can_sleep(false);
            let body = physics.insert_body(body.linear_damping(DRAG).angular_damping(8.0 * DRAG));
            // A plate too thin to have an outline takes no part.
            if let Some(outline) = ColliderBuilder::convex_hull(&corners) {
                physics.insert_collider(outline.friction(0.2).user_data(index as u128 + 1), Some(body));
            }
            let (sin, cos) = libm::sincos(TAU * math::uniform(seed, index, 2));
            let force = DVec2::new(cos, sin)
                * (0.4 + 0.4 * math::uniform(seed, index, 3))
                * plate.area()
                * units_per_m
                * units_per_m;
            physics.bodies[body].add_force(vector(force) * DRAG, true);
            bodies.push(body);
        }
        let half = size_m * units_per_m / 2.0;
        let beams = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y].map(|outward| {
            let (home, extent) = (half + outward * (half + 1.0), DVec2::ONE + outward.perp().abs() * (half + 2.0));
            let body = RigidBodyBuilder::kinematic_position_based().translation(vector(home));
            let (beam, _) =
                physics.insert(body, ColliderBuilder::cuboid(extent.x as f32, extent.y as f32).friction(0.2));
            (beam, outward, home)
        });
        Self { physics, bodies, beams: beams.into(), units_per_m, seed }
    }

    /// `time` runs from 0 to 1. Each beam backs off and closes in again at its own pace.
    fn step(&mut self, time: f64) {
        for (index, &(beam, outward, home)) in self.beams.iter().enumerate() {
            let swing = 0.5 - 0.5 * libm::cos(TAU * time * (0.6 + 0.6 * math::uniform(self.seed, index, 4)));
            self.physics.bodies[beam].set_next_kinematic_translation(vector(home + outward * SLACK * swing));
        }
        self.physics.step();
    }

    /// Each two-point contact between plates: the plates, the points from their sites, and the impulse.
    fn contacts(&self) -> impl Iterator<Item = ([usize; 2], [DVec2; 2], f64)> + '_ {
        self.physics.narrow_phase.contact_pairs().filter_map(|pair| {
            let [first, second] =
                [pair.collider1, pair.collider2].map(|c| (self.physics.colliders[c].user_data as usize).checked_sub(1));
            let [a, b] = &pair.manifolds().first()?.points[..] else { return None };
            let offsets = [a, b].map(|point| units(point.local_p1).midpoint(units(point.local_p2)) / self.units_per_m);
            Some(([first?, second?], offsets, f64::from(pair.total_impulse_magnitude())))
        })
    }

    fn moves(&self, sites: &[DVec2]) -> Vec<DAffine2> {
        let moved = |(&body, &site): (&RigidBodyHandle, &DVec2)| {
            let pose = self.physics.bodies[body].position();
            let (origin, east) = (units(pose.translation), units(pose.rotation * Vector::X));
            DAffine2::from_cols(east, east.perp(), origin / self.units_per_m - east.rotate(site))
        };
        self.bodies.iter().zip(sites).map(moved).collect()
    }
}

pub fn drift(compute: &Compute<'_>, size_m: DVec2, count: usize, seed: u32) -> Result<History> {
    let world = Polygon::rectangle(DVec2::ZERO, size_m);
    let sites = sites(&world, size_m, count, seed);
    let plates: Vec<Polygon> = sites.iter().map(|&site| world.voronoi_cell(site, &sites)).collect();
    let (mut solver, borders) = (Solver::new(&plates, &sites, size_m, seed), borders(&plates, &sites));
    let (mut collisions, mut rifts, mut moves) = (Vec::<Event>::new(), Vec::new(), vec![solver.moves(&sites)]);
    let mut widest_m = vec![0.0; borders.len()];
    for frame in 0..FRAMES {
        compute.check_cancelled()?;
        let first = collisions.len();
        for step in frame * STEPS_PER_FRAME..(frame + 1) * STEPS_PER_FRAME {
            solver.step(f64::from(step + 1) / f64::from(FRAMES * STEPS_PER_FRAME));
            // Plates that only meet at a corner, having slid past a third, share no border to fold.
            let share_border =
                |pair: &[usize; 2]| borders.iter().any(|(own, _)| own.iter().all(|plate| pair.contains(plate)));
            for (pair, offsets, amount) in
                solver.contacts().filter(|contact| contact.2 > 0.0 && share_border(&contact.0))
            {
                let along = offsets.map(|offset| offset + sites[pair[0]].midpoint(sites[pair[1]]));
                match collisions[first..].iter_mut().find(|event| event.plates == pair) {
                    Some(event) => event.amount += amount,
                    None => collisions.push(Event { frame, plates: pair, along, amount }),
                }
            }
        }
        let now = solver.moves(&sites);
        for (&(pair @ [a, b], along), widest_m) in borders.iter().zip(&mut widest_m) {
            let middle = along[0].midpoint(along[1]);
            let gap_m = (now[b].transform_point2(middle) - now[a].transform_point2(middle))
                .dot((sites[b] - sites[a]).normalize_or_zero());
            if gap_m > *widest_m {
                rifts.push(Event { frame, plates: pair, along, amount: gap_m - std::mem::replace(widest_m, gap_m) });
            }
        }
        moves.push(now);
    }
    Ok(History { plates, sites, collisions, rifts, moves })
}
