//! Which files a build writes, and in what form.

use std::path::{Path, PathBuf};

use crate::field::Grid;
use crate::formats::{Content, Format, Georeference, Heightmap, ReadOptions};
use crate::graph::{BuildSettings, Graph, HeightFormat, Link, MapFormat, Target};
use crate::node::{Meaning, ParamValue, PortType};
use crate::{Error, Result};

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Destination {
    /// One field. The extension picks the format.
    File(PathBuf),
    /// Every output, each under its own name.
    Folder(PathBuf),
}

/// One file, or one set of tiles.
pub(super) struct Product {
    pub link: Link,
    pub path: PathBuf,
    pub format: Format,
    pub content: Content,
    /// What the ends of an integer format stand for, if that is not up to the samples.
    pub range: Option<[f64; 2]>,
    pub is_the_height: bool,
    /// Of the import whose place on the Earth the world has taken, with that file's size.
    place: Option<(Georeference, [u32; 2])>,
}

impl HeightFormat {
    pub(crate) fn format(self) -> Format {
        self.to_value().text().and_then(Format::named).unwrap_or(Format::Png)
    }
}

impl BuildSettings {
    /// An engine's usual one, unless it takes the one that is set.
    pub(crate) fn height_format(&self) -> Format {
        let (set, taken) = (self.format.format(), self.target.formats());
        if taken.contains(&set) { set } else { taken.first().copied().unwrap_or(set) }
    }

    fn format_of(&self, port_type: PortType, is_the_height: bool) -> Format {
        let heights = self.height_format();
        match (port_type, self.map_format) {
            _ if is_the_height => heights,
            (PortType::Height, _) if !heights.is_mesh() => heights,
            (PortType::Height, _) => Format::Exr,
            _ if matches!(self.target, Target::Unreal | Target::Unity) => Format::Png,
            (_, MapFormat::Tiff) => Format::Tiff,
            (_, MapFormat::Exr) => Format::Exr,
            (_, MapFormat::Auto)
                if self.target == Target::None
                    && (heights.holds_color() || port_type == PortType::Mask && !heights.is_mesh()) =>
            {
                heights
            }
            _ => Format::Png,
        }
    }
}

impl Product {
    fn new(graph: &Graph, link: &Link, path: PathBuf, settings: &BuildSettings, is_the_height: bool) -> Result<Self> {
        let (format, port) = (Format::to_write(&path)?, graph.port(link)?);
        let is_mask = port.port_type == PortType::Mask;
        let is_coarse = is_mask && !is_the_height && settings.target == Target::Unreal;
        let content = if is_coarse { Content::CoarseMask } else { Content::for_file(port.meaning, &path)? };
        let chosen = (settings.fixed_range && (is_the_height || port.is_terrain())).then_some(settings.range_m.0);
        chosen.map(super::check_range).transpose()?;
        let range = chosen.or((port.port_type != PortType::Height).then_some([0.0, 1.0]));
        let imports = graph
            .upstream(&link.node)?
            .into_iter()
            .chain(graph.output("height").and_then(|height| graph.upstream(&height.node).ok()).unwrap_or_default());
        let mut headers = imports
            .filter(|_| matches!(format, Format::Tiff | Format::Asc))
            .flat_map(|node| node.paths())
            .filter_map(|(_, written)| Heightmap::open(&graph.locate(written), ReadOptions::default()).ok());
        let place = headers.find_map(|file| Some((file.header.place?, file.header.size)));
        Ok(Self { link: link.clone(), path, format, content, range, is_the_height, place })
    }

    /// The height first. `height` stands in for the graph's own.
    pub fn all(
        graph: &Graph,
        height: Option<&Link>,
        destination: &Destination,
        settings: &BuildSettings,
    ) -> Result<Vec<Self>> {
        let no_height = || Error::invalid("the graph has no \"height\" output; add one, or name a node with --node");
        let height = height.or(graph.output("height"));
        let folder = match destination {
            Destination::File(path) => {
                return Ok(vec![Self::new(graph, height.ok_or_else(no_height)?, path.clone(), settings, true)?]);
            }
            Destination::Folder(folder) => folder,
        };
        if height.is_none() && (graph.outputs().next().is_none() || settings.target != Target::None) {
            return Err(no_height());
        }
        let mut products: Vec<Self> = Vec::new();
        for (name, link) in
            height.map(|link| ("height", link)).into_iter().chain(graph.outputs().filter(|(name, _)| *name != "height"))
        {
            let (port, is_the_height) = (graph.port(link)?, name == "height");
            let extension = settings.format_of(port.port_type, is_the_height).extension();
            let product = |suffix: &str| {
                Self::new(graph, link, folder.join(format!("{name}{suffix}.{extension}")), settings, is_the_height)
            };
            if port.meaning == Meaning::Weights && settings.target == Target::Unreal {
                for (channel, suffix) in ["_red", "_green", "_blue", "_alpha"].into_iter().enumerate() {
                    products.push(Self { content: Content::Weight(channel), ..product(suffix)? });
                }
            } else {
                products.push(product("")?);
            }
        }
        let mut names = std::collections::HashSet::new();
        match products.iter().find(|product| !names.insert(product.path.to_string_lossy().to_lowercase())) {
            Some(twin) => Err(Error::file(
                &twin.path,
                "two outputs would both be written here, at least on Windows and macOS; rename one",
            )),
            None => Ok(products),
        }
    }

    pub fn path_of(&self, tile: Option<[u32; 2]>) -> PathBuf {
        let Some([x, y]) = tile else { return self.path.clone() };
        let mut name = self.path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("_x{x}_y{y}."));
        name.push(self.path.extension().unwrap_or_default());
        self.path.with_file_name(name)
    }

    pub fn place_of(&self, graph: &Graph, grid: Grid) -> Georeference {
        self.place.as_ref().map_or_else(
            || Georeference::local(graph.world(), grid),
            |(place, size)| place.of_grid(*size, graph.world(), grid),
        )
    }
}

impl Destination {
    pub fn folder(&self) -> &Path {
        match self {
            Self::File(path) => crate::formats::folder_of(path),
            Self::Folder(folder) => folder,
        }
    }
}
