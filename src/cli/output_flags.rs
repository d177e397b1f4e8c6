//! The flags of `build` and `farm` that override a graph's build settings.

use clap::Args;
use clap::builder::PossibleValuesParser;

use super::flags::{GraphFlags, parse_pair};
use crate::export::{Build, Destination, Memory, check_range};
use crate::formats::Format;
use crate::graph::{HeightFormat, MapFormat, Target};
use crate::node::{ParamType, ParamValue, Value};
use crate::{Edit, Error, Result};

#[derive(Args)]
pub(super) struct OutputFlags {
    /// Write the formats and sizes that this engine takes, and its import settings as import.json
    #[arg(long, value_parser = choices::<Target>())]
    target: Option<String>,
    /// The format of the heights in --out-dir [default: the graph's own, or png]
    #[arg(long, value_parser = choices::<HeightFormat>())]
    format: Option<String>,
    /// The format of masks and colours in --out-dir
    #[arg(long, value_parser = choices::<MapFormat>())]
    map_format: Option<String>,
    /// The metres that black and white stand for [default: the terrain's own lowest and highest]
    #[arg(long, value_name = "MIN,MAX", value_parser = parse_range, allow_hyphen_values = true)]
    range: Option<[f64; 2]>,
    /// Cut the world into columns and rows of tiles that share their edges
    #[arg(long, value_name = "CxR", value_parser = parse_tiles)]
    tiles: Option<[u32; 2]>,
    /// The most that a mesh may lie above or below the heights [default: 1]
    #[arg(long, value_name = "METRES", conflicts_with = "mesh_triangles")]
    mesh_error: Option<f64>,
    /// The most triangles that a mesh may have, in place of --mesh-error
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    mesh_triangles: Option<u32>,
}

/// Returns a parser that accepts the names of the choices of the setting type `T`.
fn choices<T: ParamValue>() -> PossibleValuesParser {
    let names = if let ParamType::Choice(names) = T::TYPE { names } else { &[] };
    PossibleValuesParser::new(names.iter().copied())
}

fn parse_range(text: &str) -> Result<[f64; 2], String> {
    let range = parse_pair(text, &[',']).ok_or("write it as MIN,MAX in metres, such as 0,2500")?;
    check_range(range).map(|()| range).map_err(|error| error.to_string())
}

fn parse_tiles(text: &str) -> Result<[u32; 2], String> {
    let tiles = parse_pair(text, &['x', 'X']).filter(|tiles| tiles.iter().all(|count| (1..=1024).contains(count)));
    tiles.ok_or_else(|| "write it as COLUMNSxROWS, each from 1 to 1024, such as 4x4".into())
}

impl OutputFlags {
    /// Returns the build that the flags ask for. They are written into its graph, so a saved copy builds the same.
    pub fn build(&self, source: &GraphFlags, destination: Destination, memory: Memory) -> Result<Build> {
        let mut graph = source.graph()?;
        for (setting, value) in self.overrides(source.resolution) {
            graph.apply(Edit::SetBuild { setting: setting.into(), value })?;
        }
        let mut build = Build {
            node: source.node(),
            insists_on_resolution: source.resolution.is_some(),
            ..Build::new(graph, destination, memory)
        };
        // A build to one file ignores the graph's tiles, but not those of the command line.
        if let Some([columns, rows]) = self.tiles {
            (build.settings.tile_columns, build.settings.tile_rows, build.is_tiled) = (columns, rows, true);
        }
        // A saved format that the target does not take gives way to one that it does, but a typed one is an error.
        if let Some(format) = &self.format
            && build.settings.height_format() != build.settings.format.format()
        {
            let target = build.settings.target;
            let accepted = Format::extensions(|format| target.formats().contains(&format)).join(" or ");
            return Err(Error::Invalid(format!("{target:?} takes heights as {accepted}, not {format}")));
        }
        Ok(build)
    }

    /// Returns the name and value of each build setting that a flag overrides.
    fn overrides(&self, resolution: Option<u32>) -> impl Iterator<Item = (&'static str, Value)> {
        let integer = |count: u32| Value::Integer(count.into());
        let settings = [
            ("resolution", resolution.map(integer)),
            ("target", self.target.as_deref().map(Value::from)),
            ("format", self.format.as_deref().map(Value::from)),
            ("map_format", self.map_format.as_deref().map(Value::from)),
            ("fixed_range", self.range.map(|_| true.into())),
            ("range", self.range.map(Value::from)),
            ("tile_columns", self.tiles.map(|[columns, _]| integer(columns))),
            ("tile_rows", self.tiles.map(|[_, rows]| integer(rows))),
            ("mesh_error", self.mesh_error.map(Value::from)),
            // A saved budget would take the place of --mesh-error, so that flag sets it to 0.
            ("mesh_triangles", self.mesh_triangles.or(self.mesh_error.map(|_| 0)).map(integer)),
        ];
        settings.into_iter().filter_map(|(name, value)| Some((name, value?)))
    }
}
