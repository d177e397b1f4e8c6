//! Reads a graph file. Only a fault in the file's structure stops it from opening. Anything else that is wrong is kept
//! as written, and [`Graph::problems`] reports it.

use std::path::Path;

use super::edit::{check_node_name, check_position};
use super::ron_entries::{ReadError, RonFile, Shape};
use super::{BuildSettings, Entry, FORMAT, Graph, GraphNode, Link, Origin, Snapshot, ViewSettings};
use crate::formats::read_text;
use crate::node::Value;
use crate::{Error, Result};

pub(super) const GRAPH_FIELDS: &[&str] =
    &["format", "world", "nodes", "outputs", "build", "view", "groups", "notes", "snapshots"];
pub(super) const WORLD_FIELDS: &[&str] = &["size", "seed"];
pub(super) const NODE_FIELDS: [&str; 5] = ["kind", "params", "inputs", "at", "bypass"];

impl Graph {
    /// Reads a graph from its text. Paths in it are relative to the working directory.
    pub fn from_ron(text: &str) -> Result<Self> {
        Self::default().read(text)
    }

    pub(super) fn load(path: &Path) -> Result<Self> {
        Self { origin: Origin::of(path), ..Self::default() }.read(&read_text(path)?)
    }

    /// Fills this graph, which is empty except for its origin, from `text`.
    pub(super) fn read(mut self, text: &str) -> Result<Self> {
        let text = text.trim_start_matches('\u{feff}');
        let file = RonFile::new(text);
        let nodes = self.read_fields(&file, text).map_err(|fault| self.error_at(None, fault))?;
        let mut unplaced = Vec::new();
        for entry in nodes {
            let (node, is_placed) =
                read_node(&file, &entry).map_err(|fault| self.error_at(Some(&entry.name), fault))?;
            self.insert(node)?;
            unplaced.extend(self.order.last().filter(|_| !is_placed));
        }
        self.wire_loose_inputs();
        self.check_groups().map_err(|cause| self.error_at(None, (None, cause)))?;
        self.lay_out(&unplaced);
        let header = text.lines().map(str::trim).take_while(|line| line.is_empty() || line.starts_with("//"));
        self.comment = header.filter(|line| !line.is_empty()).map(str::to_owned).collect();
        Ok(self)
    }

    fn error_at(&self, node: Option<&str>, (line, cause): ReadError) -> Error {
        Error::Graph(vec![self.problem(line, node, cause)])
    }

    /// Reads every top-level field except the nodes, which it returns as text.
    fn read_fields<'a>(&mut self, file: &RonFile<'a>, text: &'a str) -> Result<Vec<Entry<&'a str>>, ReadError> {
        if text.trim().is_empty() {
            return Err((None, "the file is empty".into()));
        }
        let fields = file.entries(text, Shape::Struct, "a graph")?;
        // A newer format may spell everything else differently, so its number is looked at first.
        let format = fields.iter().find(|field| field.name == "format");
        check_format(format.ok_or((Some(1), format!("the graph has no \"format\"; start it with format: {FORMAT}")))?)?;
        let mut nodes = Vec::new();
        for field in fields {
            match field.name.as_str() {
                "format" => {}
                "world" => self.read_world(file.entries(field.value, Shape::Struct, "the world")?)?,
                "build" => read_settings(file, field.value, "the build settings", BuildSettings::accept)?
                    .for_each(|entry| self.set_build(entry)),
                "view" => read_settings(file, field.value, "the view", ViewSettings::accept)?
                    .for_each(|entry| self.set_view(entry)),
                "groups" => {
                    for entry in file.entries(field.value, Shape::Map, "the groups")? {
                        self.groups.insert(entry.name.clone(), entry.parse()?);
                    }
                }
                "notes" => self.notes = field.parse()?,
                "snapshots" => {
                    self.snapshots = file
                        .entries(field.value, Shape::Map, "the snapshots")?
                        .iter()
                        .map(|entry| read_snapshot(file, entry))
                        .collect::<Result<_, _>>()?;
                }
                "nodes" => nodes = file.entries(field.value, Shape::Map, "the nodes")?,
                "outputs" => self.outputs = read_links(file, field.value, "the outputs")?,
                _ => self.unknown_fields.push(field.kept_as_written()),
            }
        }
        Ok(nodes)
    }

    fn read_world(&mut self, fields: Vec<Entry<&str>>) -> Result<(), ReadError> {
        for field in fields {
            match field.name.as_str() {
                "size" => {
                    self.world.size_m = field.read("a pair of metres such as (16000.0, 16000.0)", Value::pair)?;
                    self.world.check().map_err(|error| (field.line, error.to_string()))?;
                }
                "seed" => {
                    self.world.seed = field.read("a whole number from 0 up", |_| ron::from_str(field.value).ok())?
                }
                _ => self.unknown_world_fields.push(field.kept_as_written()),
            }
        }
        Ok(())
    }
}

fn check_format(field: &Entry<&str>) -> Result<(), ReadError> {
    let format =
        field.read("a whole number from 1 up", |_| ron::from_str::<i64>(field.value).ok().filter(|&n| n >= 1))?;
    if format > FORMAT {
        return Err((
            field.line,
            format!("format {format} is newer than this Orogeny reads (format {FORMAT}); update Orogeny"),
        ));
    }
    Ok(())
}

/// Returns the node, and whether the file gives it a position on the canvas.
fn read_node<'a>(file: &RonFile<'a>, entry: &Entry<&'a str>) -> Result<(GraphNode, bool), ReadError> {
    check_node_name(&entry.name).map_err(|cause| (entry.line, cause))?;
    let fields = file.entries(entry.value, Shape::Struct, "a node")?;
    let kind = fields.iter().find(|field| field.name == "kind").ok_or((entry.line, "it has no \"kind\"".to_owned()))?;
    let kind = kind.read("a name in quotes", |value| value.text().map(str::to_owned))?;
    let comment = entry.line.map(|line| file.comment_above(line)).unwrap_or_default();
    let mut node = GraphNode { line: entry.line, comment, ..GraphNode::new(&entry.name, &kind) };
    let mut is_placed = false;
    for field in fields {
        match field.name.as_str() {
            "kind" => {}
            "params" => {
                for Entry { name, value, line } in file.entries(field.value, Shape::Map, "the parameters")? {
                    let written = Value::Raw(value.to_owned());
                    let value = node.kind().and_then(|kind| kind.param(&name)?.accept(&written)).unwrap_or(written);
                    node.set_param(Entry { name, value, line });
                }
            }
            "bypass" => node.is_bypassed = field.parse()?,
            "inputs" => node.loose_inputs = read_links(file, field.value, "the inputs")?,
            "at" => {
                let at = field.read("a pair such as (0.0, 0.0)", Value::pair)?.map(|coordinate| coordinate as f32);
                (node.at, is_placed) = (check_position(at).map_err(|cause| (field.line, cause))?, true);
            }
            _ => node.unknown_fields.push(field.kept_as_written()),
        }
    }
    Ok((node, is_placed))
}

fn read_snapshot<'a>(file: &RonFile<'a>, entry: &Entry<&'a str>) -> Result<Snapshot, ReadError> {
    let fields = file.entries(entry.value, Shape::Struct, "a snapshot")?;
    let field = |name: &str| fields.iter().find(|field| field.name == name);
    let fault = |cause: &dyn std::fmt::Display| (entry.line, format!("snapshot \"{}\": {cause}", entry.name));
    let graph = Graph::from_ron(field("graph").ok_or_else(|| fault(&"it has no \"graph\""))?.value)
        .map_err(|error| fault(&error))?;
    let thumbnail: String = field("thumbnail").map(Entry::parse).transpose()?.unwrap_or_default();
    Ok(Snapshot { name: entry.name.clone(), thumbnail: thumbnail.into(), graph: graph.into() })
}

/// Reads a struct of settings. A setting that `accept` refuses is kept as written.
fn read_settings<'a>(
    file: &RonFile<'a>,
    text: &'a str,
    what: &str,
    accept: fn(&str, &Value) -> Result<Value, String>,
) -> Result<impl Iterator<Item = Entry<Value>> + use<'a>, ReadError> {
    Ok(file.entries(text, Shape::Struct, what)?.into_iter().map(move |Entry { name, value, line }| {
        let written = Value::Raw(value.to_owned());
        Entry { value: accept(&name, &written).unwrap_or(written), name, line }
    }))
}

fn read_links<'a>(file: &RonFile<'a>, map: &'a str, what: &str) -> Result<Vec<Entry<Link>>, ReadError> {
    let link = |entry: Entry<&str>| {
        let value = entry.read("a node's name in quotes", |value| value.text().map(Link::from))?;
        Ok(Entry { name: entry.name, value, line: entry.line })
    };
    file.entries(map, Shape::Map, what)?.into_iter().map(link).collect()
}

impl Entry<&str> {
    /// Converts the entry's text. If `convert` fails, the error says that the value must be `form`.
    fn read<T>(&self, form: &str, convert: impl FnOnce(&Value) -> Option<T>) -> Result<T, ReadError> {
        convert(&Value::parse(self.value))
            .ok_or_else(|| (self.line, format!("\"{}\" must be {form}, not {}", self.name, self.value)))
    }

    fn parse<T: serde::de::DeserializeOwned>(&self) -> Result<T, ReadError> {
        super::notes::ron_with_implicit_some()
            .from_str(self.value)
            .map_err(|error| (self.line, format!("\"{}\": {}", self.name, error.code)))
    }

    /// Copies the entry's text, so that it can be saved again as it was written.
    fn kept_as_written(self) -> Entry<String> {
        Entry { name: self.name, value: self.value.to_owned(), line: self.line }
    }
}
