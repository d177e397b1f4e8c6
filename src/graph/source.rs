//! Opens a graph from any source that a user can name: a graph file, a bundle, a heightmap or an example.

use std::path::Path;

use super::{Edit, Graph, Origin};
use crate::error::unknown;
use crate::field::{MAX_RESOLUTION, World};
use crate::formats::{Format, Heightmap, ReadOptions};
use crate::{Error, Result};

/// Calls another macro with the examples' names.
macro_rules! with_example_names {
    ($other:ident) => {
        $other!(
            "first_steps",
            "alpine",
            "canyon",
            "dune_sea",
            "fjord_coast",
            "badlands",
            "farmland",
            "crater_field",
            "volcanic_island",
            "tectonic_range",
            "soft_hills",
            "rain",
            "endless",
            "base_and_detail",
            "imported"
        )
    };
}
#[cfg(feature = "editor")]
pub(crate) use with_example_names;

macro_rules! texts {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../graphs/", $name, ".ron")))),+] };
}

/// The name and the text of each example.
pub(crate) const EXAMPLES: &[(&str, &str)] = with_example_names!(texts);

pub(crate) fn example_text(name: &str) -> Result<&'static str> {
    let found = EXAMPLES.iter().find_map(|&(example, text)| (example == name).then_some(text));
    found.ok_or_else(|| Error::Invalid(unknown("example", name, EXAMPLES.iter().map(|example| example.0))))
}

fn example_name(source: &Path) -> Option<&str> {
    source.to_str()?.strip_prefix("example:")
}

/// Returns whether `source` names a graph file or a bundle, and not an example or a heightmap.
pub(super) fn is_graph_file(source: &Path) -> bool {
    example_name(source).is_none() && Format::to_read(source).is_err()
}

/// The result of [`Graph::fit_to_heightmap`].
pub(crate) struct HeightmapFit {
    /// The edits that give the world the heightmap's shape, and the build its finest cell.
    pub edits: [Edit; 2],
    /// Whether the file gives its size on the ground.
    #[cfg(feature = "editor")]
    pub has_ground_size: bool,
}

impl Graph {
    /// Opens a graph file, a bundle, `example:NAME`, or a heightmap as a graph of one `import` node called `import`.
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        match (example_name(source), Format::to_read(source)) {
            (Some(name), _) => Self {
                origin: Origin { source: Some(format!("example:{name}")), ..Origin::default() },
                ..Self::default()
            }
            .read(example_text(name)?),
            (None, Ok(_)) => Self::around_heightmap(source, None),
            (None, Err(_)) if super::bundle::is_bundle(source) => Self::load_bundle(source),
            (None, Err(_)) => Self::load(source),
        }
    }

    /// Creates a graph of one node that imports the heightmap. `width` is needed for a raw file that is not square.
    pub(crate) fn around_heightmap(path: &Path, width: Option<u32>) -> Result<Self> {
        let name = path.file_name().and_then(|name| name.to_str());
        let name = name.ok_or_else(|| Error::file(path, "its name is not Unicode, so a graph cannot hold it"))?;

        let mut graph = Self { origin: Origin::of(path), ..Self::default() };
        let node = || "import".to_owned();
        let fit = graph.fit_to_heightmap(path, width)?;
        for edit in fit.edits.into_iter().chain([
            Edit::Add { node: node(), kind: node(), at: [0.0; 2] },
            Edit::Set { node: node(), param: "path".into(), value: name.into() },
            Edit::SetOutput { name: "height".into(), link: Some("import".into()) },
        ]) {
            graph.apply(edit)?;
        }
        Ok(graph)
    }

    /// Works out the world and the build resolution that suit a heightmap. If the file does not give its size on the
    /// ground, the world keeps the length of its longer side.
    pub(crate) fn fit_to_heightmap(&self, path: &Path, width: Option<u32>) -> Result<HeightmapFit> {
        let header = Heightmap::open(path, ReadOptions { width, ..Default::default() })?.header;
        let cells = header.size.map(|samples| f64::from(samples.max(2) - 1));
        let cell_m = header
            .place
            .as_ref()
            .map_or([self.world.longer_side_m() / cells[0].max(cells[1]); 2], |place| place.cell_m(header.size));
        // The size is rounded to a micrometre, so that 30 m cells give a round size.
        let world = World {
            size_m: [0, 1].map(|axis| ((cells[axis] * cell_m[axis] * 1e6).round() / 1e6).max(1.0)),
            ..self.world
        };
        world.check().map_err(|error| Error::file(path, error))?;
        let resolution = ((world.longer_side_m() / cell_m[0].min(cell_m[1])).round() + 1.0)
            .clamp(2.0, (4.0 * cells[0].max(cells[1]) + 1.0).min(MAX_RESOLUTION.into()));
        Ok(HeightmapFit {
            edits: [Edit::SetWorld(world), Edit::SetBuild { setting: "resolution".into(), value: resolution.into() }],
            #[cfg(feature = "editor")]
            has_ground_size: header.place.is_some(),
        })
    }
}
