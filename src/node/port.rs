//! A node's inputs and outputs.

use super::Meaning;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum PortType {
    /// A height in metres.
    Height,
    /// A weight from 0 to 1.
    Mask,
    /// Red, green, blue and alpha, each 0 to 1.
    Color,
    /// A stack of layers, each with a material and a weight.
    Surface,
}

impl PortType {
    pub fn name(self) -> &'static str {
        match self {
            Self::Height => "height",
            Self::Mask => "mask",
            Self::Color => "color",
            Self::Surface => "surface",
        }
    }

    /// Returns how many planes a node computes for such an output. A layer computes one, which is its own cover.
    pub fn planes(self) -> usize {
        if self == Self::Color { 4 } else { 1 }
    }

    pub fn connects_to(self, other: Self) -> bool {
        matches!((self, other), (Self::Height, Self::Mask) | (Self::Mask, Self::Height)) || self == other
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Input {
    pub name: &'static str,
    pub port_type: PortType,
    pub optional: bool,
    /// Which plane of a colour is pulled.
    pub channel: usize,
}

impl Input {
    /// The main input of a filter, simulation or measure.
    pub const HEIGHT: Self = Self::required("height", PortType::Height);

    /// The main input of a simulation that can also start from level ground.
    pub const OPTIONAL_HEIGHT: Self = Self { optional: true, ..Self::HEIGHT };

    /// The main input of a node that changes a colour.
    pub const COLOR: Self = Self::required("color", PortType::Color);

    /// Confines a node's effect. The engine applies it, blending from the first input to the first output.
    pub const MASK: Self = Self::optional_mask("mask");

    /// The surface that a layer lies on. The engine follows it down the stack, and no node pulls it.
    pub const UNDER: Self = Self { optional: true, ..Self::required("under", PortType::Surface) };

    pub const fn required(name: &'static str, port_type: PortType) -> Self {
        Self { name, port_type, optional: false, channel: 0 }
    }

    pub const fn optional_mask(name: &'static str) -> Self {
        Self { name, port_type: PortType::Mask, optional: true, channel: 0 }
    }

    pub const fn channel(self, channel: usize) -> Self {
        Self { channel, ..self }
    }
}

super::choice! {
    /// Which way green points in a normal map: north for OpenGL, and south for DirectX.
    pub(crate) enum NormalConvention { OpenGl = "opengl", DirectX = "directx" }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Output {
    pub name: &'static str,
    pub port_type: PortType,
    pub meaning: Meaning,
}

impl Output {
    pub const HEIGHT: Self = Self::terrain("height");
    /// The depth of water above the ground.
    pub const WATER: Self = Self::number("water");
    /// Marks where material was carried away.
    pub const WEAR: Self = Self::mask("wear");
    /// Marks where material was put down.
    pub const DEPOSIT: Self = Self::mask("deposit");
    /// Marks where water gathers.
    pub const FLOW: Self = Self::mask("flow");
    /// The main output of a node that only selects ground. The editor knows its result by the name of the node.
    pub const MASK: Self = Self::mask("mask");
    pub const COLOR: Self = Self::color("color", Meaning::Paint);

    pub const fn terrain(name: &'static str) -> Self {
        Self { name, port_type: PortType::Height, meaning: Meaning::Terrain }
    }

    /// Declares an output whose numbers may have any size, and so are not a mask.
    pub const fn number(name: &'static str) -> Self {
        Self { name, port_type: PortType::Height, meaning: Meaning::Measure }
    }

    pub const fn mask(name: &'static str) -> Self {
        Self { name, port_type: PortType::Mask, meaning: Meaning::Measure }
    }

    pub const fn color(name: &'static str, meaning: Meaning) -> Self {
        Self { name, port_type: PortType::Color, meaning }
    }

    pub fn is_terrain(&self) -> bool {
        self.meaning == Meaning::Terrain
    }
}
