//! What a user can open: a graph file, a heightmap or an example.

use std::io::BufReader;
use std::path::Path;

use super::{Edit, Graph, Home};
use crate::error::unknown;
use crate::field::{MAX_RESOLUTION, World};
use crate::formats::{self, Format, png, r32};
use crate::{Error, Result};

/// Calls another macro with the examples' names.
macro_rules! with_example_names {
    ($other:ident) => {
        $other!("alpine", "base_and_detail", "endless", "rain", "tectonic_range", "volcanic_island")
    };
}
#[cfg(feature = "editor")]
pub(crate) use with_example_names;

macro_rules! texts {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../graphs/", $name, ".ron")))),+] };
}

/// Names and texts.
pub(crate) const EXAMPLES: &[(&str, &str)] = with_example_names!(texts);

pub(crate) fn example_text(name: &str) -> Result<&'static str> {
    let found = EXAMPLES.iter().find_map(|&(own, text)| (own == name).then_some(text));
    found.ok_or_else(|| Error::Invalid(unknown("example", name, EXAMPLES.iter().map(|example| example.0))))
}

fn example_name(source: &Path) -> Option<&str> {
    source.to_str()?.strip_prefix("example:")
}

pub(super) fn is_graph_file(source: &Path) -> bool {
    example_name(source).is_none() && Format::of(source).is_err()
}

impl Graph {
    /// Opens a graph file, a bundle, `example:NAME`, or a heightmap as a graph of one `import` node called `import`.
    pub fn open(source: impl AsRef<Path>) -> Result<Self> {
        let source = source.as_ref();
        match (example_name(source), Format::of(source)) {
            (Some(name), _) => {
                Self { home: Home { source: Some(format!("example:{name}")), ..Home::default() }, ..Self::default() }
                    .read(example_text(name)?)
            }
            (None, Ok(format)) => Self::around_heightmap(source, format),
            (None, Err(_)) if super::bundle::is_bundle(source) => Self::load_bundle(source),
            (None, Err(_)) => Self::load(source),
        }
    }

    /// The file says nothing of its size on the ground, so its longer side gets that of the default world.
    fn around_heightmap(path: &Path, format: Format) -> Result<Self> {
        let file = formats::open_file(path)?;
        let size = match format {
            Format::Png => png::size(BufReader::new(file)),
            Format::R32 => r32::size(file.metadata().map_err(|error| formats::io_error(path, &error))?.len(), None),
        };
        let cells = size.map_err(|cause| Error::file(path, cause))?.map(|samples| samples.max(2) - 1);
        let (longer, default) = (cells[0].max(cells[1]), World::default());
        let size_m = cells.map(|cells| (default.longer_side_m() * f64::from(cells) / f64::from(longer)).max(1.0));
        let name = path.file_name().and_then(|name| name.to_str());
        let name = name.ok_or_else(|| Error::file(path, "its name is not Unicode, so a graph cannot hold it"))?;

        let mut graph = Self { home: Home::of(path), ..Self::default() };
        let node = || "import".to_owned();
        for edit in [
            Edit::SetWorld(World { size_m, ..default }),
            Edit::SetBuildResolution((longer + 1).min(MAX_RESOLUTION)),
            Edit::Add { node: node(), kind: node(), at: [0.0; 2] },
            Edit::Set { node: node(), param: "path".into(), value: name.into() },
            Edit::SetOutput { name: "height".into(), link: Some("import".into()) },
        ] {
            graph.apply(edit)?;
        }
        Ok(graph)
    }
}
