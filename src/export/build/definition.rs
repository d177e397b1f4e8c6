//! Says what a build is to write, and checks that before any node is evaluated.

use std::path::{Path, PathBuf};

use crate::eval::world_bytes;
use crate::export::destination::Destination;
use crate::export::layout::Layout;
use crate::export::memory::{Memory, MemoryNeeds, MemoryShares};
use crate::export::mesh;
use crate::export::products::{Product, tile_path};
use crate::formats::{Content, Format};
use crate::graph::{BuildSettings, Graph, Link, Target};
use crate::{Error, Result};

/// How much of a tiled build one process does.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum BuildScope {
    /// It builds every tile.
    All,
    /// It builds the tile at this column and row.
    Tile([u32; 2]),
    /// It computes the results for the whole world that all tiles share, and builds no tile.
    World,
    /// It builds the tiles whose number, divided by `task_count`, leaves the remainder `task`.
    Task { task: u32, task_count: u32 },
    /// It builds no tile. It lists those that are missing, and finishes the export if none is.
    Check,
}

impl BuildScope {
    /// Returns whether the process builds or checks the tile with this number, which lies at `place`.
    pub(super) fn includes(self, number: u32, place: [u32; 2]) -> bool {
        match self {
            Self::All | Self::Check => true,
            Self::Tile(wanted) => wanted == place,
            Self::World => false,
            Self::Task { task, task_count } => number % task_count == task,
        }
    }
}

/// A graph, and everything that decides which files are made from it.
pub(crate) struct Build {
    pub graph: Graph,
    /// A node to write in place of the height output.
    pub node: Option<Link>,
    pub destination: Destination,
    pub settings: BuildSettings,
    /// Whether a resolution that does not fit is refused. Otherwise the nearest one that fits is used.
    pub insists_on_resolution: bool,
    /// Whether files are named as tiles, which they can be even if there is only one.
    pub is_tiled: bool,
    pub scope: BuildScope,
    pub memory: Memory,
}

/// What [`Build::prepare`] works out.
pub(in crate::export) struct Preparation {
    pub layout: Layout,
    /// There is at least one, and the height comes first.
    pub products: Vec<Product>,
    pub shares: MemoryShares,
}

impl Build {
    /// Returns a build with the graph's own settings. A build to a single file ignores their target and tiles.
    pub fn new(graph: Graph, destination: Destination, memory: Memory) -> Self {
        let mut settings = graph.build_settings();
        if matches!(destination, Destination::File(_)) {
            (settings.target, settings.tile_columns, settings.tile_rows) = (Target::None, 1, 1);
        }
        Self {
            is_tiled: settings.tiles() != [1, 1],
            graph,
            node: None,
            destination,
            settings,
            insists_on_resolution: false,
            scope: BuildScope::All,
            memory,
        }
    }

    /// Returns the resolution that is really built, and how it is cut into tiles.
    pub fn layout(&self) -> Result<Layout> {
        let lay_out = if self.insists_on_resolution { Layout::exactly } else { Layout::nearest };
        lay_out(self.graph.world(), self.settings.resolution, self.settings.tiles(), self.settings.target)
    }

    /// Works out the tiles, the files and the use of memory, and reports whatever is wrong with them.
    pub(in crate::export) fn prepare(&self, has_gpu: bool) -> Result<Preparation> {
        let layout = self.layout()?;
        let products = Product::all(&self.graph, self.node.as_ref(), &self.destination, &self.settings)?;
        let [columns, rows] = layout.tiles;
        if let BuildScope::Tile([x, y]) = self.scope
            && (x >= columns || y >= rows)
        {
            return Err(Error::Invalid(format!(
                "there is no tile {x},{y} among {columns}x{rows}; they count from 0,0"
            )));
        }

        let (height, tile) = (&products[0], layout.tile([0, 0]).window);
        let channels = if products.iter().all(|product| product.content == Content::Values) { 1 } else { 4 };
        let surfaces = || Product::surfaces(&products);
        let channels = surfaces().map(|surface| surface.channels_in_a_band() as u64).fold(channels, u64::max);
        let links = products.iter().flat_map(|product| self.links(product));
        let needs = MemoryNeeds {
            world_bytes: world_bytes(&self.graph, links, layout.resolution)?,
            row_bytes: u64::from(tile.width) * channels * size_of::<f32>() as u64,
            mesh_bytes: if height.format.is_mesh() { mesh::bytes_for(tile, &self.settings) } else { 0 },
            texture_bytes: surfaces().map(|surface| surface.texture_bytes()).sum(),
            has_gpu,
        };
        Ok(Preparation { layout, products, shares: self.memory.share_out(&needs)? })
    }

    /// Returns every output that is evaluated for `product`.
    pub(super) fn links<'a>(&'a self, product: &'a Product) -> impl Iterator<Item = &'a Link> {
        let surface = product.surface_map.iter().map(|map| &map.surface);
        let for_the_surface = surface.flat_map(|surface| [&surface.link].into_iter().chain(&surface.color));
        [&product.link].into_iter().chain(self.mesh_color(product)).chain(for_the_surface)
    }

    /// Returns the output to embed in `product` as its texture. Only a glTF mesh without a surface has one.
    pub(super) fn mesh_color(&self, product: &Product) -> Option<&Link> {
        let is_color = |link: &&Link| self.graph.port(link).is_ok_and(|port| port.port_type.planes() == 4);
        self.graph
            .output("color")
            .filter(is_color)
            .filter(|_| product.format == Format::Glb && product.surface_map.is_none())
    }

    /// Returns the path of the file for the tile at `place`, given the path without a tile's numbers.
    pub(super) fn file_path(&self, whole: &Path, place: [u32; 2]) -> PathBuf {
        if self.is_tiled { tile_path(whole, place) } else { whole.to_owned() }
    }

    /// Returns the tile whose files the report and `import.json` name.
    pub(super) fn described_tile(&self) -> [u32; 2] {
        if let BuildScope::Tile(place) = self.scope { place } else { [0, 0] }
    }
}
