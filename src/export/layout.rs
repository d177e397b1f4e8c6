//! How many samples a build has, and how they are cut into tiles that share their edges.

use crate::field::{Grid, MAX_RESOLUTION, Window, World};
use crate::graph::Target;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Layout {
    pub resolution: u32,
    /// All the tiles together. For an engine it may reach beyond the world's shorter side.
    pub grid: Grid,
    /// Columns and rows of tiles.
    pub tiles: [u32; 2],
    /// The samples of each.
    pub tile_size: [u32; 2],
}

impl Layout {
    /// Refuses a resolution that does not fit, and names the nearest that do.
    pub fn exactly(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Result<Self> {
        world.grid(resolution)?;
        Self::fitting(world, resolution, tiles, target).ok_or_else(|| {
            let nearest: Vec<String> =
                Self::around(world, resolution, tiles, target).map(|own| own.resolution.to_string()).collect();
            let demand = match (target, tiles) {
                (Target::None | Target::Blender, [columns, rows]) => {
                    format!("does not divide into {columns}x{rows} tiles")
                }
                (_, [1, 1]) => format!("is not a size that {target:?} takes"),
                (_, [columns, rows]) => format!("does not give {columns}x{rows} tiles of a size that {target:?} takes"),
            };
            let advice = if nearest.is_empty() {
                "nor does any other on this world".into()
            } else {
                format!("the nearest that do: {}", nearest.join(" and "))
            };
            Error::Invalid(format!("a resolution of {resolution} {demand}; {advice}"))
        })
    }

    pub fn nearest(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Result<Self> {
        let nearest = || {
            Self::around(world, resolution, tiles, target)
                .min_by_key(|own| (own.resolution.abs_diff(resolution), own.resolution < resolution))
        };
        Self::fitting(world, resolution, tiles, target)
            .or_else(nearest)
            .map_or_else(|| Self::exactly(world, resolution, tiles, target), Ok)
    }

    /// The next that fit below and above.
    fn around(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> impl Iterator<Item = Self> {
        let fitting = move |resolution| Self::fitting(world, resolution, tiles, target);
        (2..resolution).rev().find_map(fitting).into_iter().chain((resolution + 1..=MAX_RESOLUTION).find_map(fitting))
    }

    fn fitting(world: World, resolution: u32, tiles: [u32; 2], target: Target) -> Option<Self> {
        let whole = world.grid(resolution).ok()?;
        let cells = [whole.window.width - 1, whole.window.height - 1];
        let [across, down] = [0, 1].map(|axis| target.valid_size(cells[axis].div_ceil(tiles[axis]) + 1));
        let tile_size = if target == Target::Unity { [across?.max(down?); 2] } else { [across?, down?] };
        let spans = [0, 1].map(|axis| (tile_size[axis] - 1) * tiles[axis]);
        // An engine's sizes are too few to fit both sides, so one may run over.
        let is_exact = |axis: usize| spans[axis] == cells[axis];
        let fits = match target {
            Target::None | Target::Blender => is_exact(0) && is_exact(1),
            _ => is_exact(usize::from(
                u64::from(cells[1]) * u64::from(tiles[0]) > u64::from(cells[0]) * u64::from(tiles[1]),
            )),
        };
        fits.then(|| Self {
            resolution,
            grid: whole.with(Window::new(0, 0, spans[0] + 1, spans[1] + 1)),
            tiles,
            tile_size,
        })
    }

    pub fn tile(&self, [x, y]: [u32; 2]) -> Grid {
        let [width, height] = self.tile_size;
        self.grid.with(Window::new((x * (width - 1)) as i32, (y * (height - 1)) as i32, width, height))
    }

    /// From the north-west, row by row.
    pub fn places(&self) -> impl Iterator<Item = [u32; 2]> + use<> {
        let [columns, rows] = self.tiles;
        (0..columns * rows).map(move |index| [index % columns, index / columns])
    }

    pub fn tile_size_m(&self) -> [f64; 2] {
        self.tile_size.map(|samples| f64::from(samples - 1) * self.grid.cell_m)
    }
}
