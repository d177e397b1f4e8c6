//! Decides how many samples a build has, and how they are cut into tiles that share their edges.

use crate::field::{Grid, MAX_RESOLUTION, Window, World};
use crate::graph::Target;
use crate::{Error, Result};

/// The grid of a build, and its tiles.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub resolution: u32,
    /// All the tiles together. To suit a game engine, it may extend beyond one side of the world.
    pub grid: Grid,
    /// The number of columns and rows of tiles.
    pub tiles: [u32; 2],
    /// The number of columns and rows of samples in each tile.
    pub tile_size: [u32; 2],
}

impl Layout {
    /// Returns the layout at `resolution`. If that does not fit the tiles or the target, the error names the nearest
    /// resolutions that do.
    pub fn exactly(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Result<Self> {
        world.grid(resolution)?;
        if let Some(layout) = Self::if_it_fits(world, resolution, tiles, target) {
            return Ok(layout);
        }
        let problem = match (target, tiles) {
            (Target::None | Target::Blender, [columns, rows]) => format!("does not divide into {columns}x{rows} tiles"),
            (_, [1, 1]) => format!("is not a size that {target:?} takes"),
            (_, [columns, rows]) => format!("does not give {columns}x{rows} tiles of a size that {target:?} takes"),
        };
        let neighbours: Vec<u32> =
            Self::neighbours(world, resolution, tiles, target).map(|layout| layout.resolution).collect();
        let advice = match neighbours[..] {
            [] => "no resolution fits on this world, so change the tiles".to_owned(),
            [only] => format!("the nearest that fits is {only}"),
            [below, above, ..] => format!("the nearest that fit are {below} and {above}"),
        };
        Err(Error::Invalid(format!("a resolution of {resolution} {problem}; {advice}")))
    }

    /// Returns the layout at the nearest resolution that fits. Of two that are equally near, it takes the higher.
    pub fn nearest(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Result<Self> {
        let distance = |layout: &Self| (layout.resolution.abs_diff(resolution), layout.resolution < resolution);
        Self::if_it_fits(world, resolution, tiles, target)
            .or_else(|| Self::neighbours(world, resolution, tiles, target).min_by_key(distance))
            .map_or_else(|| Self::exactly(world, resolution, tiles, target), Ok)
    }

    /// Returns the nearest layout that fits below `resolution` and the nearest above it, where they exist.
    fn neighbours(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> impl Iterator<Item = Self> {
        let fitting = move |resolution| Self::if_it_fits(world, resolution, tiles, target);
        let below = (2..resolution).rev().find_map(fitting);
        let above = (resolution + 1..=MAX_RESOLUTION).find_map(fitting);
        below.into_iter().chain(above)
    }

    fn if_it_fits(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Option<Self> {
        let whole = world.grid(resolution).ok()?;
        let world_cells = [whole.window.width - 1, whole.window.height - 1];
        let [width, height] = [0, 1].map(|axis| target.next_valid_side(world_cells[axis].div_ceil(tiles[axis]) + 1));
        // Unity takes only squares.
        let tile_size = if target == Target::Unity { [width?.max(height?); 2] } else { [width?, height?] };
        let built_cells = [0, 1].map(|axis| (tile_size[axis] - 1) * tiles[axis]);
        let fits = if matches!(target, Target::None | Target::Blender) {
            built_cells == world_cells
        } else {
            // A game engine takes too few sizes to fit both sides, so only the longer side of a tile must be exact.
            let [columns, rows] = tiles.map(u64::from);
            let is_tall = u64::from(world_cells[1]) * columns > u64::from(world_cells[0]) * rows;
            let longer_axis = usize::from(is_tall);
            built_cells[longer_axis] == world_cells[longer_axis]
        };
        let grid = || whole.with(Window::new(0, 0, built_cells[0] + 1, built_cells[1] + 1));
        fits.then(|| Self { resolution, grid: grid(), tiles, tile_size })
    }

    /// Returns the grid of the tile at this column and row.
    pub fn tile(&self, [x, y]: [u32; 2]) -> Grid {
        let [width, height] = self.tile_size;
        self.grid.with(Window::new((x * (width - 1)) as i32, (y * (height - 1)) as i32, width, height))
    }

    /// Returns the column and row of every tile, row by row from the north-west. A tile's number is its index here.
    pub fn places(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [columns, rows] = self.tiles;
        (0..columns * rows).map(move |index| [index % columns, index / columns])
    }

    /// Returns the distance from a tile's first sample to its last, east and south.
    pub fn tile_size_m(&self) -> [f64; 2] {
        self.tile_size.map(|samples| f64::from(samples - 1) * self.grid.cell_m)
    }
}
