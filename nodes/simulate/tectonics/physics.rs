//! Moves the plates as rigid bodies in rapier2d. A steady force drags each plate its own way, as the mantle would. Four
//! walls around the world back off and close in again, which lets rifts open and then presses the plates together.
//!
//! The world is scaled to a fixed size in rapier2d's own *units*, because its tolerances suit bodies a few units
//! across.

use std::f64::consts::TAU;

use glam::{DAffine2, DVec2};
use rapier2d::prelude::{ColliderBuilder, ColliderHandle, PhysicsWorld, RigidBodyBuilder, RigidBodyHandle, Vector};

use crate::nodes::prelude::*;
use crate::nodes::shared::polygon::Polygon;

/// The geometric mean of the world's sides, after scaling.
const WORLD_SIDE_UNITS: f64 = 20.0;

/// The mantle's drag on a plate that moves, and on one that turns.
const LINEAR_DAMPING: f32 = 4.0;
const ANGULAR_DAMPING: f32 = 8.0 * LINEAR_DAMPING;

/// The coefficient of friction of the plates and the walls.
const FRICTION: f32 = 0.2;

/// A plate that nothing held back would drift at `MIN_SPEED` and a random share of `SPEED_RANGE`, in units per second.
const MIN_SPEED: f64 = 0.4;
const SPEED_RANGE: f64 = 0.4;

/// Each plate's body is scaled by this about its site, so that no two overlap at the start.
const BODY_SCALE: f64 = 0.995;

/// Bodies this near count as touching, so an edge stays in contact along its whole length when one end lifts a little.
const CONTACT_DISTANCE_UNITS: f32 = 0.3;

/// The furthest that a wall backs off from the world.
const MAX_RETREAT_UNITS: f64 = 0.5;

/// During the simulation, a wall goes out and back `MIN_WALL_CYCLES` times and a random share of `WALL_CYCLES_RANGE`.
const MIN_WALL_CYCLES: f64 = 0.6;
const WALL_CYCLES_RANGE: f64 = 0.6;

const WALL_HALF_THICKNESS_UNITS: f64 = 1.0;
/// A wall is lengthened at each end by this much beyond its half thickness, so that the corners stay closed.
const WALL_OVERHANG_UNITS: f64 = 2.0;

// These number the random values of a plate or a wall. Draws 0 and 1 place a plate's site.
const DIRECTION_DRAW: usize = 2;
const SPEED_DRAW: usize = 3;
const WALL_CYCLES_DRAW: usize = 4;

/// The plates and the walls, as rigid bodies.
pub struct PlatePhysics {
    world: PhysicsWorld,
    plates: Vec<RigidBodyHandle>,
    walls: [Wall; 4],
    units_per_m: f64,
}

struct Wall {
    body: RigidBodyHandle,
    /// The unit vector that points away from the world.
    outward: DVec2,
    /// The position of its centre when it touches the world, in units.
    home: DVec2,
    /// How many times it goes out and back.
    cycles: f64,
}

/// Two plates that touch along an edge.
pub struct Contact {
    pub plates: [usize; 2],
    /// The ends of the contact, from the point midway between the two plates' sites.
    pub offsets_m: [DVec2; 2],
    /// How hard the plates pressed together in the last step.
    pub impulse: f64,
}

fn to_rapier(vector: DVec2) -> Vector {
    Vector::new(vector.x as f32, vector.y as f32)
}

fn from_rapier(vector: Vector) -> DVec2 {
    DVec2::new(vector.x.into(), vector.y.into())
}

impl PlatePhysics {
    /// Makes the bodies for a world of `size_m`. Each plate's body has its origin at the plate's site.
    pub fn new(plates: &[Polygon], sites: &[DVec2], size_m: DVec2, seed: u32) -> Self {
        let units_per_m = WORLD_SIDE_UNITS / size_m.element_product().sqrt();
        let mut world = PhysicsWorld::new();
        world.gravity = Vector::ZERO;
        world.integration_parameters.normalized_prediction_distance = CONTACT_DISTANCE_UNITS;

        let mut bodies = Vec::new();
        for (index, (plate, &site)) in plates.iter().zip(sites).enumerate() {
            let body = insert_plate(&mut world, index, plate, site, units_per_m);
            let (sin, cos) = libm::sincos(TAU * math::uniform(seed, index, DIRECTION_DRAW));
            let velocity = DVec2::new(cos, sin) * (MIN_SPEED + SPEED_RANGE * math::uniform(seed, index, SPEED_DRAW));
            // A body's mass is its area, so this force balances the drag at that velocity.
            let momentum = velocity * plate.area() * units_per_m * units_per_m;
            world.bodies[body].add_force(to_rapier(momentum) * LINEAR_DAMPING, true);
            bodies.push(body);
        }

        let half_size = size_m * units_per_m / 2.0;
        let walls = std::array::from_fn(|index| {
            let outward = [DVec2::X, DVec2::Y, DVec2::NEG_X, DVec2::NEG_Y][index];
            let cycles = MIN_WALL_CYCLES + WALL_CYCLES_RANGE * math::uniform(seed, index, WALL_CYCLES_DRAW);
            insert_wall(&mut world, half_size, outward, cycles)
        });
        Self { world, plates: bodies, walls, units_per_m }
    }

    /// Runs one time step. `progress` is the share of the whole simulation that is over at its end.
    pub fn step(&mut self, progress: f64) {
        for wall in &self.walls {
            let retreat_share = 0.5 - 0.5 * libm::cos(TAU * progress * wall.cycles);
            let position = wall.home + wall.outward * MAX_RETREAT_UNITS * retreat_share;
            self.world.bodies[wall.body].set_next_kinematic_translation(to_rapier(position));
        }
        self.world.step();
    }

    /// Returns the contacts between plates in the last step. Those with a wall, or at a single point, are left out.
    pub fn contacts(&self) -> impl Iterator<Item = Contact> + '_ {
        self.world.narrow_phase.contact_pairs().filter_map(|pair| {
            let plate_of =
                |collider: ColliderHandle| (self.world.colliders[collider].user_data as usize).checked_sub(1);
            let plates = [plate_of(pair.collider1)?, plate_of(pair.collider2)?];
            let [start, end] = &pair.manifolds().first()?.points[..] else { return None };
            // Each end is known from both plates' sites, so the mean of the two is from the point between the sites.
            let offsets_m = [start, end]
                .map(|point| from_rapier(point.local_p1).midpoint(from_rapier(point.local_p2)) / self.units_per_m);
            Some(Contact { plates, offsets_m, impulse: f64::from(pair.total_impulse_magnitude()) })
        })
    }

    /// Returns the transform of each plate, in metres, from its place at the start to its present one.
    pub fn transforms(&self, sites: &[DVec2]) -> Vec<DAffine2> {
        let transform = |(&body, &site): (&RigidBodyHandle, &DVec2)| {
            let pose = self.world.bodies[body].position();
            let moved_site = from_rapier(pose.translation) / self.units_per_m;
            let x_axis = from_rapier(pose.rotation * Vector::X);
            DAffine2::from_cols(x_axis, x_axis.perp(), moved_site - x_axis.rotate(site))
        };
        self.plates.iter().zip(sites).map(transform).collect()
    }
}

/// Adds the body of the plate that has this `index`. Its collider's `user_data` is `index + 1`, as a wall's is 0.
fn insert_plate(
    world: &mut PhysicsWorld,
    index: usize,
    plate: &Polygon,
    site: DVec2,
    units_per_m: f64,
) -> RigidBodyHandle {
    let builder = RigidBodyBuilder::dynamic()
        .translation(to_rapier(site * units_per_m))
        .can_sleep(false)
        .linear_damping(LINEAR_DAMPING)
        .angular_damping(ANGULAR_DAMPING);
    let body = world.insert_body(builder);
    let corners: Vec<Vector> =
        plate.0.iter().map(|&corner| to_rapier((corner - site) * units_per_m * BODY_SCALE)).collect();
    // A plate that is too thin to have a convex hull collides with nothing.
    if let Some(hull) = ColliderBuilder::convex_hull(&corners) {
        world.insert_collider(hull.friction(FRICTION).user_data(index as u128 + 1), Some(body));
    }
    body
}

/// Adds the wall on the `outward` side of a world whose centre is `half_size` from its corner.
fn insert_wall(world: &mut PhysicsWorld, half_size: DVec2, outward: DVec2, cycles: f64) -> Wall {
    let home = half_size + outward * (half_size + WALL_HALF_THICKNESS_UNITS);
    let half_extents = WALL_HALF_THICKNESS_UNITS + outward.perp().abs() * (half_size + WALL_OVERHANG_UNITS);
    let builder = RigidBodyBuilder::kinematic_position_based().translation(to_rapier(home));
    let collider = ColliderBuilder::cuboid(half_extents.x as f32, half_extents.y as f32).friction(FRICTION);
    let (body, _) = world.insert(builder, collider);
    Wall { body, outward, home, cycles }
}
