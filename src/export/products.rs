//! Decides which files a build writes, and in which formats.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::destination::Destination;
use super::raster::check_range;
use super::surface::{SurfaceExport, SurfaceMap, SurfacePart};
use crate::field::Grid;
use crate::formats::{Content, Format, Georeference, Heightmap, ReadOptions};
use crate::graph::{BuildSettings, Graph, HeightFormat, Link, MapFormat, Target};
use crate::node::{Meaning, ParamValue, PortType};
use crate::{Error, Result};

/// Unreal takes each channel of a splat map as a file of its own. These end the files' names.
const WEIGHT_SUFFIXES: [&str; 4] = ["_red", "_green", "_blue", "_alpha"];

/// One output of the graph as it is written: a file, or a file for each tile.
pub(super) struct Product {
    pub link: Link,
    /// The file's path, without a tile's numbers.
    pub path: PathBuf,
    pub format: Format,
    pub content: Content,
    /// What black and white stand for in an integer format. `None` leaves that to the lowest and highest sample.
    pub range: Option<[f64; 2]>,
    /// Whether this is the build's main product: the height output, or the node that was asked for in its place.
    pub is_the_height: bool,
    /// What the files hold of a surface. A glTF mesh holds the albedo as its texture.
    pub surface_map: Option<SurfaceMap>,
    /// The georeference that the world takes from an imported file, and that file's columns and rows.
    imported_place: Option<(Georeference, [u32; 2])>,
}

impl HeightFormat {
    /// Returns the file format that this setting names.
    pub(crate) fn format(self) -> Format {
        self.to_value().text().and_then(Format::named).unwrap_or(Format::Png)
    }
}

impl BuildSettings {
    /// Returns the format of the heights: the chosen one if the target accepts it, or else the target's default.
    pub(crate) fn height_format(&self) -> Format {
        let (chosen, accepted) = (self.format.format(), self.target.formats());
        if accepted.contains(&chosen) { chosen } else { accepted.first().copied().unwrap_or(chosen) }
    }

    /// Returns the format of an output other than the height.
    fn other_output_format(&self, port_type: PortType) -> Format {
        let heights = self.height_format();
        let fits_height_format = heights.holds_color() || port_type == PortType::Mask && !heights.is_mesh();
        match (port_type, self.map_format) {
            (PortType::Height, _) if heights.is_mesh() => Format::Exr,
            (PortType::Height, _) => heights,
            _ if matches!(self.target, Target::Unreal | Target::Unity) => Format::Png,
            (_, MapFormat::Tiff) => Format::Tiff,
            (_, MapFormat::Exr) => Format::Exr,
            (_, MapFormat::Auto) if self.target == Target::None && fits_height_format => heights,
            _ => Format::Png,
        }
    }
}

impl Product {
    /// Returns every product of a build, with the height first. `node` stands in for the graph's height output.
    pub fn all(
        graph: &Graph,
        node: Option<&Link>,
        destination: &Destination,
        settings: &BuildSettings,
    ) -> Result<Vec<Self>> {
        let height = node.or(graph.output("height"));
        let can_do_without_height = settings.target == Target::None && graph.outputs().next().is_some();
        match (destination, height) {
            (Destination::File(path), Some(link)) if graph.is_surface(link) => {
                let albedo = SurfaceExport::new(graph, "", link)?.map(SurfacePart::Albedo);
                Content::for_file(Meaning::Paint, path)?;
                Ok(vec![Self::of_surface(graph, albedo, path.clone())?])
            }
            (Destination::Folder(_), Some(link)) if graph.is_surface(link) => Err(Error::Invalid(format!(
                "\"{link}\" is a surface, which cannot stand for the height; make it an output of its own"
            ))),
            (Destination::File(path), Some(link)) => Ok(vec![Self::new(graph, link, path.clone(), settings, true)?]),
            (Destination::Folder(folder), _) if height.is_some() || can_do_without_height => {
                Self::all_in_folder(graph, height, folder, settings)
            }
            _ => Err(Error::invalid("the graph has no \"height\" output; add one, or name a node with --node")),
        }
    }

    fn all_in_folder(
        graph: &Graph,
        height: Option<&Link>,
        folder: &Path,
        settings: &BuildSettings,
    ) -> Result<Vec<Self>> {
        let other_outputs = graph.outputs().filter(|(name, _)| *name != "height");
        let mut products: Vec<Self> = Vec::new();
        for (name, link) in height.map(|link| ("height", link)).into_iter().chain(other_outputs) {
            let (port, is_the_height) = (graph.port(link)?, name == "height");
            let format =
                if is_the_height { settings.height_format() } else { settings.other_output_format(port.port_type) };
            let with_suffix = |suffix: &str| {
                let path = folder.join(format!("{name}{suffix}.{}", format.extension()));
                Self::new(graph, link, path, settings, is_the_height)
            };
            if port.port_type == PortType::Surface {
                for map in SurfaceExport::new(graph, name, link)?.maps(settings.target) {
                    let path = folder.join(map.file_name());
                    products.push(Self::of_surface(graph, map, path)?);
                }
            } else if port.meaning == Meaning::Weights && settings.target == Target::Unreal {
                for (channel, suffix) in WEIGHT_SUFFIXES.into_iter().enumerate() {
                    products.push(Self { content: Content::Weight(channel), ..with_suffix(suffix)? });
                }
            } else {
                products.push(with_suffix("")?);
            }
        }
        let mut names = HashSet::new();
        match products.iter().find(|product| !names.insert(product.path.to_string_lossy().to_lowercase())) {
            Some(duplicate) => Err(Error::file(
                &duplicate.path,
                "two outputs would both be written here, at least on Windows and macOS; rename one",
            )),
            None => Ok(products),
        }
    }

    fn new(graph: &Graph, link: &Link, path: PathBuf, settings: &BuildSettings, is_the_height: bool) -> Result<Self> {
        let (format, port) = (Format::to_write(&path)?, graph.port(link)?);
        let is_unreal_mask = port.port_type == PortType::Mask && !is_the_height && settings.target == Target::Unreal;
        let content = if is_unreal_mask { Content::CoarseMask } else { Content::for_file(port.meaning, &path)? };
        let fixed_range = (settings.fixed_range && (is_the_height || port.is_terrain())).then_some(settings.range_m.0);
        fixed_range.map(check_range).transpose()?;
        let range = fixed_range.or((port.port_type != PortType::Height).then_some([0.0, 1.0]));
        let imported_place = imported_place(graph, link, format)?;
        let surface = graph.output("surface").filter(|surface| format == Format::Glb && graph.is_surface(surface));
        let surface = surface.map(|surface| SurfaceExport::new(graph, "surface", surface)).transpose()?;
        let surface_map = surface.map(|surface| surface.map(SurfacePart::Albedo));
        Ok(Self { link: link.clone(), path, format, content, range, is_the_height, surface_map, imported_place })
    }

    fn of_surface(graph: &Graph, map: SurfaceMap, path: PathBuf) -> Result<Self> {
        let (link, format) = (map.surface.link.clone(), Format::to_write(&path)?);
        Ok(Self {
            imported_place: imported_place(graph, &link, format)?,
            link,
            path,
            format,
            content: map.content(),
            range: Some([0.0, 1.0]),
            is_the_height: false,
            surface_map: Some(map),
        })
    }

    /// Returns the surfaces that `products` hold maps of, each once.
    pub fn surfaces(products: &[Self]) -> impl Iterator<Item = &Arc<SurfaceExport>> {
        let mut names = HashSet::new();
        let surfaces = products.iter().filter_map(|product| Some(&product.surface_map.as_ref()?.surface));
        surfaces.filter(move |surface| names.insert(surface.name.clone()))
    }

    /// Returns whether the files hold 16-bit grey levels within a range.
    pub fn has_grey_levels(&self) -> bool {
        self.format.is_integer() && self.content == Content::Values
    }

    /// Returns where `grid` lies: on the Earth if an import says so, and otherwise in the world's own metres.
    pub fn georeference(&self, graph: &Graph, grid: Grid) -> Georeference {
        match &self.imported_place {
            Some((place, size)) => place.of_grid(*size, graph.world(), grid),
            None => Georeference::local(graph.world(), grid),
        }
    }
}

/// Returns the path of the tile of `whole` at this column and row, such as `height_x3_y0.png`.
pub(super) fn tile_path(whole: &Path, [x, y]: [u32; 2]) -> PathBuf {
    let mut name = whole.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_x{x}_y{y}."));
    name.push(whole.extension().unwrap_or_default());
    whole.with_file_name(name)
}

/// Returns the georeference and size of the first georeferenced import upstream of `link`, or else of the height
/// output. No file is opened for a format that cannot store a georeference.
fn imported_place(graph: &Graph, link: &Link, format: Format) -> Result<Option<(Georeference, [u32; 2])>> {
    let mut nodes = graph.upstream(&link.node)?;
    if !matches!(format, Format::Tiff | Format::Asc) {
        return Ok(None);
    }
    nodes.extend(graph.output("height").and_then(|height| graph.upstream(&height.node).ok()).unwrap_or_default());
    // A file that cannot be opened is reported when its node is evaluated.
    let mut files = nodes
        .into_iter()
        .flat_map(|node| node.imported_paths())
        .filter_map(|(_, written)| Heightmap::open(&graph.locate(written), ReadOptions::default()).ok());
    Ok(files.find_map(|file| Some((file.header.place?, file.header.size))))
}
