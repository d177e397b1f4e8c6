//! Breaks the world into plates, and records how they press together and part as they drift.
//!
//! A plate is the Voronoi cell of a point, its *site*, so every plate is convex. Positions are in metres.

use glam::{DAffine2, DVec2};

use super::physics::{Contact, PlatePhysics};
use crate::nodes::prelude::*;
use crate::nodes::shared::polygon::Polygon;

const STEPS_PER_FRAME: u32 = 8;

/// Two plates that press together or part during one frame.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct BoundaryEvent {
    pub frame: u32,
    /// The indices of the two plates.
    pub plates: [usize; 2],
    /// The line along which it happens, on the plates as they lay at the start.
    pub segment: [DVec2; 2],
    /// The impulse of a collision, or the metres by which a rift widens.
    pub amount: f64,
}

/// The record of the whole simulation.
#[derive(serde::Serialize, serde::Deserialize)]
pub struct Drift {
    /// The plates as they lay at the start, when they tiled the world.
    pub plates: Vec<Polygon>,
    pub sites: Vec<DVec2>,
    pub collisions: Vec<BoundaryEvent>,
    pub rifts: Vec<BoundaryEvent>,
    /// `transforms[frame][plate]` takes a plate from its place at the start to its place in that frame.
    pub transforms: Vec<Vec<DAffine2>>,
}

impl Memo for Drift {
    fn bytes(&self) -> usize {
        size_of::<BoundaryEvent>() * (self.collisions.len() + self.rifts.len())
            + self.transforms.len() * size_of_val(&self.transforms[0][..])
    }
}

/// An edge that two plates share at the start.
struct Boundary {
    plates: [usize; 2],
    segment: [DVec2; 2],
    /// The furthest that the plates have been apart so far.
    widest_gap_m: f64,
}

impl Drift {
    /// Breaks a world of `size_m` into `count` plates, and lets them drift through all the frames.
    pub fn simulate(compute: &Compute<'_>, size_m: DVec2, count: usize, seed: u32) -> Result<Self> {
        let world = Polygon::rectangle(DVec2::ZERO, size_m);
        let sites = random_sites(&world, size_m, count, seed);
        let plates: Vec<Polygon> = sites.iter().map(|&site| world.voronoi_cell(site, &sites)).collect();
        let mut physics = PlatePhysics::new(&plates, &sites, size_m, seed);
        let mut boundaries = find_boundaries(&plates, &sites);
        let transforms = vec![physics.transforms(&sites)];
        let mut drift = Self { plates, sites, collisions: Vec::new(), rifts: Vec::new(), transforms };
        for frame in 0..FRAMES {
            compute.check_cancelled()?;
            for step in frame * STEPS_PER_FRAME..(frame + 1) * STEPS_PER_FRAME {
                physics.step(f64::from(step + 1) / f64::from(FRAMES * STEPS_PER_FRAME));
                for contact in physics.contacts() {
                    // Plates that have only slid into each other, past a third, have no boundary to raise a range on.
                    let joins_them =
                        |boundary: &Boundary| boundary.plates.iter().all(|plate| contact.plates.contains(plate));
                    if contact.impulse > 0.0 && boundaries.iter().any(joins_them) {
                        drift.record_collision(frame, &contact);
                    }
                }
            }
            let transforms = physics.transforms(&drift.sites);
            for boundary in &mut boundaries {
                drift.record_rift(frame, boundary, &transforms);
            }
            drift.transforms.push(transforms);
        }
        Ok(drift)
    }

    /// Adds the impulse of `contact` to its plates' collision in `frame`, which starts with their first contact in it.
    fn record_collision(&mut self, frame: u32, contact: &Contact) {
        let Contact { plates: plates @ [a, b], offsets_m, impulse } = *contact;
        let mut in_frame = self.collisions.iter_mut().rev().take_while(|event| event.frame == frame);
        if let Some(event) = in_frame.find(|event| event.plates == plates) {
            event.amount += impulse;
        } else {
            let segment = offsets_m.map(|offset_m| offset_m + self.sites[a].midpoint(self.sites[b]));
            self.collisions.push(BoundaryEvent { frame, plates, segment, amount: impulse });
        }
    }

    /// Records a rift if `transforms` put the plates of `boundary` further apart than they have been before.
    fn record_rift(&mut self, frame: u32, boundary: &mut Boundary, transforms: &[DAffine2]) {
        let Boundary { plates: plates @ [a, b], segment, widest_gap_m } = *boundary;
        let middle = segment[0].midpoint(segment[1]);
        let separation_m = transforms[b].transform_point2(middle) - transforms[a].transform_point2(middle);
        let gap_m = separation_m.dot((self.sites[b] - self.sites[a]).normalize_or_zero());
        if gap_m > widest_gap_m {
            self.rifts.push(BoundaryEvent { frame, plates, segment, amount: gap_m - widest_gap_m });
            boundary.widest_gap_m = gap_m;
        }
    }
}

/// Returns random sites, evened out by one round of Lloyd's relaxation so that no plate is a sliver.
fn random_sites(world: &Polygon, size_m: DVec2, count: usize, seed: u32) -> Vec<DVec2> {
    let random: Vec<DVec2> =
        (0..count).map(|i| size_m * DVec2::new(math::uniform(seed, i, 0), math::uniform(seed, i, 1))).collect();
    random.iter().map(|&site| world.voronoi_cell(site, &random).middle()).collect()
}

/// Returns each edge that two plates share. The middle of such an edge is equally far from both their sites.
fn find_boundaries(plates: &[Polygon], sites: &[DVec2]) -> Vec<Boundary> {
    const RELATIVE_TOLERANCE: f64 = 1e-9;
    let mut boundaries = Vec::new();
    for (own, plate) in plates.iter().enumerate() {
        for (start, end) in plate.edges() {
            let distance = |plate: usize| sites[plate].distance(start.midpoint(end));
            let is_equally_far = |&other: &usize| (distance(other) / distance(own) - 1.0).abs() < RELATIVE_TOLERANCE;
            if let Some(other) = (own + 1..sites.len()).find(is_equally_far) {
                boundaries.push(Boundary { plates: [own, other], segment: [start, end], widest_gap_m: 0.0 });
            }
        }
    }
    boundaries
}
