//! What a node is: its ports, parameters and reach, and the context it evaluates in.

mod bypass;
mod colors;
mod context;
mod param;
mod photo_ramp;
mod port;
mod preset;
mod ramps;
mod strokes;
mod surface;
mod value;

pub(crate) use bypass::Bypass;
pub(crate) use colors::{Color, Gradient};
pub(crate) use context::{Codec, Context, ErasedMemo, Host, Memo, MemoScope};
pub(crate) use param::{Curve, FilePath, Interval, Limits, Param, ParamType, ParamValue, Params, Position, Role, Seed};
pub(crate) use param::{choice, find_param, params, within};
pub(crate) use port::{Input, NormalConvention, Output, PortType};
pub(crate) use preset::Preset;
pub(crate) use ramps::{Landscape, Ramp};
pub(crate) use strokes::{Stroke, Strokes, Tool};
pub(crate) use surface::{ALBEDO_NAME, Layer, LayerName, MAX_LAYERS, Material, TextureFiles};
pub use value::Value;

use crate::Result;
use crate::compute::Plane;
pub(crate) use crate::field::Meaning;
use crate::field::{Grid, World};

/// How much of its inputs a node needs for one window of its output.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Reach {
    /// The same grid.
    Point,
    /// The grid and a margin.
    Local,
    /// Windows and levels worked out from the parameters.
    Mapped,
    /// The whole world, on a bounded grid. Only these nodes may depend on the world's resolution.
    World,
}

/// The menu in which a kind is listed. It has no effect on what the kind does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Family {
    Generate,
    Sketch,
    Filter,
    Simulate,
    Nature,
    Water,
    Mask,
    Color,
}

impl Family {
    pub fn name(self) -> &'static str {
        match self {
            Self::Generate => "generate",
            Self::Sketch => "sketch",
            Self::Filter => "filter",
            Self::Simulate => "simulate",
            Self::Nature => "nature",
            Self::Mask => "mask",
            Self::Color => "color",
            Self::Water => "water",
        }
    }
}

/// What is the same for every node of one kind.
pub(crate) struct Info {
    pub name: &'static str,
    pub family: Family,
    /// Raise it when the method changes, so that stored results are not taken for current ones.
    pub version: u32,
    /// Whether the kind has WGSL kernels to do its work on the GPU back end. See also [`Node::runs_on_gpu`].
    pub gpu: bool,
    pub inputs: &'static [Input],
    pub outputs: &'static [Output],
}

/// A node with its parameters set. The type is a `params!` struct, whose doc comment is the kind's help.
pub(crate) trait Node: Send + Sync {
    fn info() -> Info
    where
        Self: Sized;

    /// Returns the starting points that the inspector and `--preset` offer for this kind.
    fn presets() -> &'static [Preset]
    where
        Self: Sized,
    {
        &[]
    }

    fn reach(&self) -> Reach;

    /// Says how the node falls short outside the world square, if it does. The text follows the node's name in a sentence.
    #[cfg(feature = "editor")]
    fn beyond_the_world(&self) -> Option<&'static str> {
        (self.reach() == Reach::World).then_some("acts only inside the world square")
    }

    /// Whether the position parameter of this name is a place on the ground. If so, the viewport gives it a handle
    /// while it has an effect.
    #[cfg(feature = "editor")]
    fn has_a_handle_for(&self, _position: &str) -> bool {
        true
    }

    /// Whether it makes sense only with a sea, which the editor then shows.
    #[cfg(feature = "editor")]
    fn has_a_shore(&self) -> bool {
        false
    }

    /// Whether it uses its kind's WGSL kernels with its current parameters. A method that always works on the CPU says no.
    fn runs_on_gpu(&self) -> bool {
        true
    }

    /// Whether it has long work on the whole world, much of it on one thread. Such nodes run side by side.
    fn is_slow(&self) -> bool {
        false
    }

    /// Whether it heeds [`Context::frame`], so that the editor can play it on a timeline.
    fn has_timeline(&self) -> bool {
        false
    }

    /// Estimates the most memory that its work on the whole world takes, whatever window is asked for.
    fn world_bytes(&self, _: World, _resolution: u32) -> u64 {
        0
    }

    /// Returns the layer that it lays on a surface, if it lays one. The name and the paths are as the graph has them.
    fn layer(&self) -> Option<Layer> {
        None
    }

    /// Computes [`Context::output`] on exactly `grid`. Each sample must have the same bits in every window.
    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane>;

    /// Returns what the viewport paints on the node's first output, on exactly `grid`.
    fn overlay(&self, _: &Context<'_>, _: Grid) -> Result<Option<Overlay>> {
        Ok(None)
    }
}

/// A simulation is played in this many equal parts. Frame 0 is its start, and this one its result.
pub(crate) const FRAMES: u32 = 40;

/// Something that the viewport paints over the ground while a simulation plays, such as its water.
#[derive(Clone)]
pub(crate) struct Overlay {
    pub plane: Plane,
    /// The value at which the paint hides the ground.
    pub opaque_at: f32,
    pub style: OverlayStyle,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum OverlayStyle {
    Water,
    /// Lines and dots that explain the simulation, and are not part of the landscape.
    Marks,
}

/// A registered kind of node.
pub(crate) struct Kind {
    info: Info,
    pub help: String,
    /// How the kind works, and whose method that is. It is the text after "Method:" in its doc comment.
    pub method: String,
    pub params: Vec<Param>,
    pub presets: &'static [Preset],
    /// Makes a node from one accepted value for each parameter, in order.
    pub instantiate: fn(&[Value]) -> Option<Box<dyn Node>>,
}

impl Kind {
    pub fn of<N: Node + Params + 'static>() -> Self {
        let text = param::join_help(N::HELP);
        let (help, method) = text.split_once(" Method: ").unwrap_or((&text, ""));
        Self {
            info: N::info(),
            help: help.to_owned(),
            method: method.to_owned(),
            params: N::declared(),
            presets: N::presets(),
            instantiate: |values| Some(Box::new(N::from_values(values)?)),
        }
    }

    /// Returns the input of which `output` is a changed copy, if it is one. That is always the first input.
    pub fn origin_of(&self, output: Output) -> Option<Input> {
        let input = *self.inputs.first()?;
        let is_copy = output.is_terrain() || output.port_type == PortType::Color && input.port_type == PortType::Color;
        is_copy.then_some(input)
    }

    /// Whether a node of this kind can be played on a timeline, at its defaults or with one of its choices changed.
    pub fn is_a_simulation(&self) -> bool {
        let defaults: Vec<Value> = self.params.iter().map(|param| param.default.clone()).collect();
        let mut settings = vec![defaults.clone()];
        for (index, param) in self.params.iter().enumerate() {
            let ParamType::Choice(choices) = param.param_type else { continue };
            for &choice in choices {
                let mut values = defaults.clone();
                values[index] = choice.into();
                settings.push(values);
            }
        }
        settings.iter().any(|values| (self.instantiate)(values).is_some_and(|node| node.has_timeline()))
    }

    /// Returns the first sentence of the help.
    pub fn summary(&self) -> &str {
        self.help.find(". ").map_or(&self.help, |end| &self.help[..=end])
    }

    pub fn param(&self, name: &str) -> Result<&Param, String> {
        find_param(&self.params, name)
    }

    pub fn preset(&self, name: &str) -> Result<&'static Preset, String> {
        self.presets.iter().find(|preset| preset.name == name).ok_or_else(|| {
            let names: Vec<&str> = self.presets.iter().map(|preset| preset.name).collect();
            let known = if names.is_empty() { "none".to_owned() } else { names.join(", ") };
            format!("unknown preset \"{name}\"; the kind \"{}\" has {known}", self.name)
        })
    }

    pub fn input(&self, name: &str) -> Result<&'static Input, String> {
        let names = || self.inputs.iter().map(|input| input.name);
        self.inputs.iter().find(|input| input.name == name).ok_or_else(|| crate::error::unknown("input", name, names()))
    }

    /// Returns the output of this name or, without a name, the first.
    pub fn output(&self, name: Option<&str>) -> Result<&'static Output, String> {
        let names = || self.outputs.iter().map(|output| output.name);
        let found = self.outputs.iter().find(|output| name.is_none_or(|name| name == output.name));
        found.ok_or_else(|| crate::error::unknown("output", name.unwrap_or_default(), names()))
    }
}

impl std::ops::Deref for Kind {
    type Target = Info;

    fn deref(&self) -> &Info {
        &self.info
    }
}
