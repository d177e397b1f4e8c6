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
    /// Write what this engine wants, with import.json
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
    /// The most triangles in a mesh, in place of an error
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..))]
    mesh_triangles: Option<u32>,
}

fn choices<T: ParamValue>() -> PossibleValuesParser {
    PossibleValuesParser::new(if let ParamType::Choice(choices) = T::TYPE { choices } else { &[] }.iter().copied())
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
    /// Its graph holds the settings as overridden.
    pub fn build(&self, source: &GraphFlags, destination: Destination, memory: Memory) -> Result<Build> {
        let (mut graph, count) = (source.graph()?, |count: u32| Value::Integer(count.into()));
        let settings = [
            ("resolution", source.resolution.map(count)),
            ("target", self.target.as_deref().map(Value::from)),
            ("format", self.format.as_deref().map(Value::from)),
            ("map_format", self.map_format.as_deref().map(Value::from)),
            ("fixed_range", self.range.map(|_| true.into())),
            ("range", self.range.map(Value::from)),
            ("tile_columns", self.tiles.map(|tiles| count(tiles[0]))),
            ("tile_rows", self.tiles.map(|tiles| count(tiles[1]))),
            ("mesh_error", self.mesh_error.map(Value::from)),
            ("mesh_triangles", self.mesh_triangles.or(self.mesh_error.map(|_| 0)).map(count)),
        ];
        for (setting, value) in settings {
            value.map(|value| graph.apply(Edit::SetBuild { setting: setting.into(), value })).transpose()?;
        }
        let mut build = Build {
            node: source.node(),
            insists_on_resolution: source.resolution.is_some(),
            ..Build::new(graph, destination, memory)
        };
        if let Some(tiles) = self.tiles {
            ([build.settings.tile_columns, build.settings.tile_rows], build.is_tiled) = (tiles, true);
        }
        let target = build.settings.target;
        if let Some(format) =
            self.format.as_ref().filter(|_| build.settings.height_format() != build.settings.format.format())
        {
            let taken = Format::extensions(|format| target.formats().contains(&format)).join(" or ");
            return Err(Error::Invalid(format!("{target:?} takes heights as {taken}, not {format}")));
        }
        Ok(build)
    }
}
