//! A way down and out from every cell, without sorting the cells. Each follows its steepest slope to a pit. The pits'
//! basins are joined over their lowest passes by a minimum spanning tree, and the path from each pass down to its pit is
//! turned round (after Cordonnier, Bovy and Braun).

use petgraph::unionfind::UnionFind;
use rayon::slice::ParallelSliceMut;

use crate::field::ordered_bits;
use crate::nodes::prelude::*;
use crate::nodes::shared::drainage::{NEIGHBOURS, OPPOSITE, index_offsets};
use crate::nodes::shared::map::Map;

const PIT: u8 = 8;
const OUTLET: u8 = 9;
/// Marks a basin's number, as opposed to a cell further down. Basin 0 is all that reaches the border.
const LABELLED: u32 = 1 << 31;
const BAND_ROWS: usize = 64;

pub struct Ways {
    /// For each cell, an index of [`NEIGHBOURS`], or [`OUTLET`] on the border.
    pub directions: Vec<u8>,
    width: usize,
    offsets: [isize; 8],
}

/// The lowest place where two basins meet: between `cell` and its neighbour in `direction`.
#[derive(Clone, Copy)]
struct Pass {
    level: f32,
    cell: u32,
    direction: u8,
    basins: [u32; 2],
}

impl Pass {
    fn order(&self) -> (i32, u32, u8) {
        (ordered_bits(self.level.to_bits() as i32), scrambled(self.cell as usize), self.direction)
    }
}

/// Breaks ties, or water would cross level ground in straight lines. No two cells get the same number.
fn scrambled(cell: usize) -> u32 {
    let mixed = (cell as u32).wrapping_mul(0x9e37_79b1);
    (mixed ^ mixed >> 15).wrapping_mul(0x85eb_ca6b)
}

impl Ways {
    /// Also returns the ground with every pit filled to the level at which it spills. No way climbs that.
    pub fn new(compute: &Compute<'_>, height: &Map) -> Result<(Self, Map)> {
        let width = height.width();
        let mut ways = Self { directions: Vec::new(), width, offsets: index_offsets(width) };
        let mut directions = vec![OUTLET; height.len()];
        ways.for_inner_rows(compute, &mut directions, |first, row| ways.descend(height, first, row));
        ways.directions = directions;
        let (basins, count) = ways.label(compute);
        compute.check_cancelled()?;
        let levels = ways.join(&ways.passes(compute, height, &basins), count);
        Ok((
            ways,
            Map::in_parallel(compute, height.window, |_, _, cell| max(height[cell], levels[basins[cell] as usize])),
        ))
    }

    #[inline(always)]
    pub fn neighbour(&self, cell: usize, direction: usize) -> usize {
        cell.wrapping_add_signed(self.offsets[direction])
    }

    /// Visits all of `cells` but the border, a row at a time, with the index of its first.
    pub fn for_inner_rows<T: Send>(
        &self,
        compute: &Compute<'_>,
        cells: &mut [T],
        visit: impl Fn(usize, &mut [T]) + Sync,
    ) {
        let (width, rows) = (self.width, cells.len() / self.width);
        compute.cpu.for_each(cells.chunks_mut(BAND_ROWS * width).enumerate().collect(), &|(band, cells)| {
            for (y, row) in (band * BAND_ROWS..).zip(cells.chunks_mut(width)).filter(|(y, _)| (1..rows - 1).contains(y))
            {
                visit(y * width + 1, &mut row[1..width - 1]);
            }
        });
    }

    fn descend(&self, height: &[f32], first: usize, row: &mut [u8]) {
        let (own, mut steepest, mut directions) =
            (&height[first..][..row.len()], vec![0.0; row.len()], vec![u32::from(PIT); row.len()]);
        for (direction, neighbour) in (0..).zip(NEIGHBOURS) {
            let slopes = own
                .iter()
                .zip(&height[self.neighbour(first, direction as usize)..])
                .map(|(own, other)| (own - other) * (1.0 / neighbour.distance_cells));
            for ((most, way), slope) in steepest.iter_mut().zip(&mut directions).zip(slopes) {
                // Arithmetic, because a choice would be a branch.
                *way ^= (*way ^ direction) * u32::from(slope > *most);
                math::overwrite(most, max(*most, slope));
            }
        }
        for ((way, direction), cell) in row.iter_mut().zip(directions).zip(first..) {
            *way = direction as u8;
            if *way == PIT {
                let level = (0..8)
                    .map(|way| (way as u8, self.neighbour(cell, way)))
                    .filter(|own| height[own.1] == height[cell]);
                *way = level.chain([(PIT, cell)]).min_by_key(|own| scrambled(own.1)).map_or(PIT, |own| own.0);
            }
        }
    }

    /// Each cell's basin, and how many there are.
    fn label(&self, compute: &Compute<'_>) -> (Vec<u32>, usize) {
        const UNKNOWN: u32 = u32::MAX;
        let (mut count, band_cells) = (0, BAND_ROWS * self.width);
        let mut ends = vec![LABELLED; self.directions.len()];
        self.for_inner_rows(compute, &mut ends, |_, row| row.fill(UNKNOWN));
        for (pit, _) in self.directions.iter().enumerate().filter(|(_, way)| **way == PIT) {
            count += 1;
            ends[pit] = LABELLED | count;
        }
        // First to the basin, or to the cell at which the way leaves its band.
        compute.cpu.for_each(ends.chunks_mut(band_cells).enumerate().collect(), &|(band, ends)| {
            let (first, mut path) = (band * band_cells, Vec::new());
            for mut cell in first..first + ends.len() {
                let end = loop {
                    match ends.get(cell.wrapping_sub(first)) {
                        Some(&UNKNOWN) => path.push(cell),
                        known => break known.copied().unwrap_or(cell as u32),
                    }
                    cell = self.neighbour(cell, self.directions[cell].into());
                };
                path.drain(..).for_each(|cell| ends[cell - first] = end);
            }
        });
        let mut basins = vec![0; ends.len()];
        self.for_inner_rows(compute, &mut basins, |first, row| {
            for (basin, &(mut end)) in row.iter_mut().zip(&ends[first..]) {
                while end & LABELLED == 0 {
                    end = ends[end as usize];
                }
                *basin = end ^ LABELLED;
            }
        });
        (basins, count as usize + 1)
    }

    /// From the lowest up. Most of the higher passes between the same two basins are left out.
    fn passes(&self, compute: &Compute<'_>, height: &Map, basins: &[u32]) -> Vec<Pass> {
        const RECENT: usize = 4096;
        let (band_cells, end) = (BAND_ROWS * self.width, basins.len() - self.width - 1);
        let mut bands = vec![Vec::<Pass>::new(); end.div_ceil(band_cells)];
        compute.cpu.for_each(bands.iter_mut().enumerate().collect(), &|(band, passes)| {
            let mut recent = [usize::MAX; RECENT];
            for cell in band * band_cells..end.min((band + 1) * band_cells) {
                // A step off one side lands on the other, and both are in basin 0.
                for direction in [1, 3, 6, 7] {
                    let other = self.neighbour(cell, direction);
                    if basins[cell] == basins[other] {
                        continue;
                    }
                    let (level, basins) = (max(height[cell], height[other]), [basins[cell], basins[other]]);
                    let pass = Pass { level, cell: cell as u32, direction: direction as u8, basins };
                    let slot = &mut recent[(31 * basins[0] as usize + basins[1] as usize) % RECENT];
                    match passes.get_mut(*slot).filter(|known| known.basins == basins) {
                        Some(known) => *known = std::cmp::min_by_key(*known, pass, Pass::order),
                        None => {
                            *slot = passes.len();
                            passes.push(pass);
                        }
                    }
                }
            }
        });
        let mut passes = bands.concat();
        compute.cpu.install(|| passes.par_sort_unstable_by_key(Pass::order));
        passes
    }

    /// Leads each pit out over a pass, and returns each basin's water level.
    fn join(&mut self, passes: &[Pass], count: usize) -> Vec<f32> {
        let (mut joined, mut tree) = (UnionFind::new(count), petgraph::graph::UnGraph::<(), &Pass>::default());
        tree.extend_with_edges(
            passes
                .iter()
                .filter(|pass| joined.union(pass.basins[0], pass.basins[1]))
                .map(|pass| (pass.basins[0], pass.basins[1], pass)),
        );
        let (mut levels, mut reached) = (vec![f32::MIN; count], vec![(0, 0)]);
        while let Some((basin, from)) = reached.pop() {
            for pass in tree.edges(basin.into()).map(|edge| *edge.weight()) {
                let (mut cell, mut way, mut upper) = (pass.cell as usize, pass.direction, pass.basins[0]);
                if upper == basin {
                    (cell, way, upper) = (self.neighbour(cell, way.into()), OPPOSITE[usize::from(way)], pass.basins[1]);
                }
                if upper == from {
                    continue;
                }
                levels[upper as usize] = max(pass.level, levels[basin as usize]);
                reached.push((upper, basin));
                while let down @ ..PIT = std::mem::replace(&mut self.directions[cell], way) {
                    (cell, way) = (self.neighbour(cell, down.into()), OPPOSITE[usize::from(down)]);
                }
            }
        }
        levels
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::nodes::shared::drainage::Drainage;

    #[test]
    fn pits_fill_as_a_priority_flood_fills_them_and_every_way_leads_out() {
        let [compute, _] = crate::compute::test_back_ends();
        for (levels, [width, rows]) in [(1, [40, 9]), (4, [33, 150]), (1000, [90, 200]), (5, [7, 2])] {
            let height = Map::from_points(Window::new(0, 0, width, rows), |x, y| (math::hash(1, x, y) % levels) as f32);
            let (ways, filled) = Ways::new(&compute, &height).unwrap();
            assert!(*filled == *Drainage::new(&compute, &height).unwrap().fill_pits(&height));
            for start in 0..height.len() {
                let next = |&cell: &usize| {
                    (ways.directions[cell] != OUTLET).then(|| ways.neighbour(cell, ways.directions[cell].into()))
                };
                let path: Vec<usize> = std::iter::successors(Some(start), next).take(height.len()).collect();
                assert!(path.len() < height.len() && path.is_sorted_by(|&a, &b| filled[a] >= filled[b]));
            }
        }
    }
}
