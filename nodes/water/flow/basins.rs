//! Finds a route from every cell down to the border without sorting the cells, after Cordonnier, Bovy and Braun.
//!
//! Each cell follows its steepest slope until it reaches the border or a *pit*, which has no lower neighbour. The cells
//! that reach one pit are its *basin*, and those that reach the border are basin 0. A minimum spanning tree joins the
//! basins over their lowest passes. The path from each such pass down to its pit is then reversed, so that it leads
//! out.

use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;
use rayon::slice::ParallelSliceMut;

use crate::field::ordered_bits;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{NEIGHBOURS, OPPOSITE, index_offsets};
use crate::nodes::shared::map::Map;

/// These stand in place of a direction, at a pit and at a cell on the border.
const PIT: u8 = 8;
const OUTLET: u8 = 9;

/// The rows that one parallel task takes.
const BAND_ROWS: usize = 64;

/// The one direction in which each cell drains.
pub struct Routes {
    /// Holds an index into [`NEIGHBOURS`] for each cell, or [`OUTLET`] on the border.
    pub directions: Vec<u8>,
    width: usize,
    index_offsets: [isize; 8],
}

/// A place where two basins meet, between `cell` and its neighbour in `direction`.
#[derive(Clone, Copy)]
struct BasinPass {
    /// The height of the higher of the two cells, which water must reach to cross.
    height_m: f32,
    cell: u32,
    direction: u8,
    /// The basin of `cell`, and then that of its neighbour.
    basins: [u32; 2],
}

impl BasinPass {
    /// Returns a key that sorts passes from the lowest up, with no ties.
    fn sort_key(&self) -> (i32, u32, u8) {
        (ordered_bits(self.height_m.to_bits() as i32), tie_breaker(self.cell as usize), self.direction)
    }
}

/// Returns a shuffled number for `cell`, which no other cell shares. Without it, water would cross level ground in
/// straight lines.
fn tie_breaker(cell: usize) -> u32 {
    let mixed = (cell as u32).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b)
}

impl Routes {
    /// Returns the routes over `height`, and the ground with every pit filled to the height at which it spills. No
    /// route climbs on that filled ground.
    pub fn find(compute: &Compute<'_>, height: &Map) -> Result<(Self, Map)> {
        let width = height.width();
        let mut routes = Self { directions: Vec::new(), width, index_offsets: index_offsets(width) };
        let mut directions = vec![OUTLET; height.len()];
        routes.for_inner_rows(compute, &mut directions, |first, row| routes.find_steepest(height, first, row));
        routes.directions = directions;
        let (basins, basin_count) = routes.label_basins(compute);
        compute.check_cancelled()?;
        let spill_heights = routes.join_basins(&routes.find_passes(compute, height, &basins), basin_count);
        let filled = Map::in_parallel(compute, height.window, |_, _, cell| {
            max(height[cell], spill_heights[basins[cell] as usize])
        });
        Ok((routes, filled))
    }

    /// Returns the index of the cell next to `cell` in `direction`.
    #[inline(always)]
    pub fn neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.index_offsets[direction])
    }

    /// Calls `visit` on all threads with each row of `cells`, less the border, and with the index of its first cell.
    pub fn for_inner_rows<T: Send>(
        &self,
        compute: &Compute<'_>,
        cells: &mut [T],
        visit: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let width = self.width;
        let inner_rows = 1..cells.len() / width - 1;
        compute.cpu.for_each(cells.chunks_mut(BAND_ROWS * width).enumerate().collect(), &|(band, cells)| {
            for (y, row) in (band * BAND_ROWS..).zip(cells.chunks_mut(width)).filter(|(y, _)| inner_rows.contains(y)) {
                visit(y * width + 1, &mut row[1..width - 1]);
            }
        });
    }

    /// Writes to `row` the steepest direction down from each cell from `first` on, or [`PIT`] if there is none.
    fn find_steepest(&self, height: &[f32], first: usize, row: &mut [u8]) {
        let row_heights = &height[first..][..row.len()];
        let mut max_slopes = vec![0.0; row.len()];
        let mut steepest = vec![u32::from(PIT); row.len()];
        for (direction, neighbour) in (0..).zip(NEIGHBOURS) {
            let slopes = row_heights
                .iter()
                .zip(&height[self.neighbour(first, direction as usize)..])
                .map(|(here, there)| (here - there) * (1.0 / neighbour.distance_cells));
            for ((max_slope, steepest), slope) in max_slopes.iter_mut().zip(&mut steepest).zip(slopes) {
                // This stores `direction` if the slope is steeper. An `if` would compile to a branch.
                *steepest ^= (*steepest ^ direction) * u32::from(slope > *max_slope);
                math::overwrite(max_slope, max(*max_slope, slope));
            }
        }
        for ((out, steepest), cell) in row.iter_mut().zip(steepest).zip(first..) {
            *out = steepest as u8;
            if *out == PIT {
                *out = self.direction_on_level_ground(height, cell);
            }
        }
    }

    /// Returns the direction to the equally high neighbour with the lowest [`tie_breaker`], or [`PIT`] if the cell's
    /// own is lower still. That leaves far fewer pits on level ground, and cannot make a loop.
    fn direction_on_level_ground(&self, height: &[f32], cell: usize) -> u8 {
        (0..8)
            .map(|direction| (direction as u8, self.neighbour(cell, direction)))
            .filter(|&(_, other)| height[other] == height[cell])
            .chain([(PIT, cell)])
            .min_by_key(|&(_, other)| tie_breaker(other))
            .map_or(PIT, |(direction, _)| direction)
    }

    /// Returns the number of each cell's basin, and how many basins there are.
    fn label_basins(&self, compute: &Compute<'_>) -> (Vec<u32>, usize) {
        // An entry of `ends` is a basin's number with the IS_BASIN bit set, or a cell further down, or UNKNOWN.
        const IS_BASIN: u32 = 1 << 31;
        const UNKNOWN: u32 = u32::MAX;
        let mut ends = vec![IS_BASIN; self.directions.len()];
        self.for_inner_rows(compute, &mut ends, |_, row| row.fill(UNKNOWN));
        let mut pit_count = 0;
        for (pit, _) in self.directions.iter().enumerate().filter(|(_, direction)| **direction == PIT) {
            pit_count += 1;
            ends[pit] = IS_BASIN | pit_count;
        }
        // First, each band follows its routes to their basins, or to the cells at which they have left the band.
        let band_cells = BAND_ROWS * self.width;
        compute.cpu.for_each(ends.chunks_mut(band_cells).enumerate().collect(), &|(band, ends)| {
            let first = band * band_cells;
            let mut path = Vec::new();
            for mut cell in first..first + ends.len() {
                let end = loop {
                    match ends.get(cell.wrapping_sub(first)) {
                        Some(&UNKNOWN) => path.push(cell),
                        Some(&known) => break known,
                        None => break cell as u32,
                    }
                    cell = self.neighbour(cell, self.directions[cell].into());
                };
                path.drain(..).for_each(|cell| ends[cell - first] = end);
            }
        });
        // Then each cell jumps from band to band until it comes to a basin.
        let mut basins = vec![0; ends.len()];
        self.for_inner_rows(compute, &mut basins, |first, row| {
            for (basin, &first_end) in row.iter_mut().zip(&ends[first..]) {
                let mut end = first_end;
                while end & IS_BASIN == 0 {
                    end = ends[end as usize];
                }
                *basin = end ^ IS_BASIN;
            }
        });
        (basins, pit_count as usize + 1)
    }

    /// Returns the passes from the lowest up. Between two basins, it keeps the lowest pass and few of the others.
    fn find_passes(&self, compute: &Compute<'_>, height: &Map, basins: &[u32]) -> Vec<BasinPass> {
        /// East, south, south-west and south-east, which between them visit each pair of neighbours once.
        const FORWARD_DIRECTIONS: [usize; 4] = [1, 3, 6, 7];
        /// The size of the hash table that remembers the latest pass between two basins. A collision only costs a
        /// needless pass.
        const RECENT_SLOTS: usize = 4096;
        let band_cells = BAND_ROWS * self.width;
        let end = basins.len() - self.width - 1;
        let mut bands = vec![Vec::<BasinPass>::new(); end.div_ceil(band_cells)];
        compute.cpu.for_each(bands.iter_mut().enumerate().collect(), &|(band, passes)| {
            let mut recent = [usize::MAX; RECENT_SLOTS];
            for cell in band * band_cells..end.min((band + 1) * band_cells) {
                // A step off one side lands on the other, and both are in basin 0.
                for direction in FORWARD_DIRECTIONS {
                    let other = self.neighbour(cell, direction);
                    if basins[cell] == basins[other] {
                        continue;
                    }
                    let pair = [basins[cell], basins[other]];
                    let height_m = max(height[cell], height[other]);
                    let pass = BasinPass { height_m, cell: cell as u32, direction: direction as u8, basins: pair };
                    let slot = &mut recent[(31 * pair[0] as usize + pair[1] as usize) % RECENT_SLOTS];
                    match passes.get_mut(*slot).filter(|known| known.basins == pair) {
                        Some(known) => *known = std::cmp::min_by_key(*known, pass, BasinPass::sort_key),
                        None => {
                            *slot = passes.len();
                            passes.push(pass);
                        }
                    }
                }
            }
        });
        let mut passes = bands.concat();
        compute.cpu.install(|| passes.par_sort_unstable_by_key(BasinPass::sort_key));
        passes
    }

    /// Leads each pit out over one of the sorted `passes`, and returns the height at which each basin spills.
    fn join_basins(&mut self, passes: &[BasinPass], basin_count: usize) -> Vec<f32> {
        // Kruskal's algorithm keeps each pass that joins two basins which no lower passes have joined.
        let mut joined = UnionFind::new(basin_count);
        let mut tree = UnGraph::<(), &BasinPass>::default();
        tree.extend_with_edges(
            passes
                .iter()
                .filter(|pass| joined.union(pass.basins[0], pass.basins[1]))
                .map(|pass| (pass.basins[0], pass.basins[1], pass)),
        );
        // Walk the tree from basin 0. Each basin drains into the one from which the walk came to it.
        let mut spill_heights = vec![f32::MIN; basin_count];
        let mut to_visit = vec![(0, 0)];
        while let Some((basin, parent)) = to_visit.pop() {
            for pass in tree.edges(basin.into()).map(|edge| *edge.weight()) {
                let is_from_basin = pass.basins[0] == basin;
                let child = if is_from_basin { pass.basins[1] } else { pass.basins[0] };
                if child == parent {
                    continue;
                }
                spill_heights[child as usize] = max(pass.height_m, spill_heights[basin as usize]);
                to_visit.push((child, basin));
                if is_from_basin {
                    let child_cell = self.neighbour(pass.cell as usize, pass.direction.into());
                    self.reverse_path(child_cell, OPPOSITE[usize::from(pass.direction)]);
                } else {
                    self.reverse_path(pass.cell as usize, pass.direction);
                }
            }
        }
        spill_heights
    }

    /// Makes `cell` drain in `direction`, and reverses its old path to its pit so that the pit drains to it.
    fn reverse_path(&mut self, mut cell: usize, mut direction: u8) {
        loop {
            let old_direction = std::mem::replace(&mut self.directions[cell], direction);
            if matches!(old_direction, PIT | OUTLET) {
                return;
            }
            cell = self.neighbour(cell, old_direction.into());
            direction = OPPOSITE[usize::from(old_direction)];
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nodes::shared::drainage::Drainage;

    #[test]
    fn pits_fill_as_a_priority_flood_fills_them_and_every_route_leads_out() {
        let [compute, _] = crate::compute::test_back_ends();
        // Fewer distinct heights give more level ground.
        for (distinct_heights, [width, rows]) in [(1, [40, 9]), (4, [33, 150]), (1000, [90, 200]), (5, [7, 2])] {
            let window = Window::new(0, 0, width, rows);
            let height = Map::from_points(window, |x, y| (math::hash(1, x, y) % distinct_heights) as f32);
            let (routes, filled) = Routes::find(&compute, &height).unwrap();
            assert!(*filled == *Drainage::new(&compute, &height).unwrap().fill_pits(&height));
            for start in 0..height.len() {
                let next = |&cell: &usize| match routes.directions[cell] {
                    OUTLET => None,
                    direction => Some(routes.neighbour(cell, direction.into())),
                };
                let path: Vec<usize> = std::iter::successors(Some(start), next).take(height.len()).collect();
                assert!(path.len() < height.len(), "the route from cell {start} has a loop");
                assert!(path.is_sorted_by(|&a, &b| filled[a] >= filled[b]));
            }
        }
    }
}
