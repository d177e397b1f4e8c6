//! Decides which outputs of a graph make up a picture, and evaluates them for a block.

use super::maps::SLICE_PLANES;
use super::subject::Subject;
use super::surface::automatic_layers;
use crate::compute::Plane;
use crate::field::Grid;
use crate::node::{Layer, OverlayStyle, PortType};
use crate::{Engine, Link, Monitor, Result};

/// The depth of water that an overlay stands for where it is opaque.
const OPAQUE_WATER_M: f32 = 8.0;

/// What lies on the ground.
#[derive(Clone, PartialEq)]
pub(super) enum Cover {
    /// The overlay of the node that is shown, if it has one at this frame.
    Overlay,
    /// The graph's water output.
    Water(Link),
    /// The output that is shown is no terrain, so it colours the ground. `max_value` gets the brightest colour.
    Draped { max_value: f32 },
}

/// The outputs that make up the picture.
#[derive(Clone)]
pub(super) struct Sources {
    /// The heights. Without them, the ground is level.
    pub ground: Option<Link>,
    pub cover: Cover,
    pub color: Option<Link>,
    pub trees: Option<Link>,
    pub surface: Option<Link>,
    /// The layers of that surface, or else those that the shaders lay out by their own rules.
    pub layers: Vec<Layer>,
    /// The lowest and the highest value in the world square of the output that is shown.
    pub shown_range: [f32; 2],
}

/// The ground and its cover on one grid.
pub(super) struct GroundSamples {
    pub heights: Plane,
    pub cover: Option<CoverSamples>,
}

pub(super) struct CoverSamples {
    pub plane: Plane,
    /// The factor that turns the plane's values into metres of water, or else into values from 0 to 1.
    pub scale: f32,
    /// How the natural shading draws the cover. A draped field has a shading of its own.
    pub style: Option<OverlayStyle>,
}

/// Guesses from its range whether a field is a mask, for a port whose type does not say.
pub(crate) fn looks_like_mask([low, high]: [f32; 2]) -> bool {
    low >= 0.0 && high <= 1.001 && high > low
}

impl Sources {
    /// Chooses the sources for a subject. An output that is no terrain is drawn on the nearest terrain upstream.
    ///
    /// Outputs are measured on the `world` grid. They are evaluated with the margin that the first block needs, so that
    /// the block finds them in the cache.
    pub fn choose(
        subject: &Subject,
        engine: &Engine,
        world: Grid,
        margin_cells: i32,
        monitor: &Monitor,
    ) -> Result<Self> {
        let (graph, shown) = (&subject.graph, &subject.link);
        let range_of = |link: &Link| {
            let plane = subject.evaluate(engine, link, world.with(world.window.grown(margin_cells)), monitor)?;
            engine.range(&plane.cropped(world.window))
        };
        let is_terrain =
            |link: &Link| -> Result<bool> { Ok(graph.port(link)?.is_terrain() && !looks_like_mask(range_of(link)?)) };
        let companion = |name| subject.companion_output(name).cloned();
        let shown_range = range_of(shown)?;
        let shows_color = graph.port(shown)?.port_type == PortType::Color;
        let surface = if graph.is_surface(shown) { Some(shown.clone()) } else { companion("surface") };
        let mut layers = surface.as_ref().map_or(Ok(automatic_layers()), |link| graph.surface_layers(link))?;
        if shows_color {
            // Someone who looks at a colour wants to see it as it is.
            layers.iter_mut().for_each(|layer| layer.color_strength = 1.0);
        }
        let landscape_on = |ground: Option<Link>| Self {
            ground,
            cover: companion("water").map_or(Cover::Overlay, Cover::Water),
            color: if shows_color { Some(shown.clone()) } else { companion("color") },
            trees: companion("trees"),
            surface,
            layers,
            shown_range,
        };
        if is_terrain(shown)? {
            return Ok(landscape_on(Some(shown.clone())));
        }

        // The search goes from a named output to its node's main output, and from there to the node's first input.
        let main_output = |link: &Link| Link::from(link.node.as_str());
        let mut ground = companion("height").filter(|_| subject.is_paint(shown)).or_else(|| Some(main_output(shown)));
        while let Some(link) = &ground
            && !is_terrain(link)?
        {
            let first_input = graph.inputs(graph.node(&link.node)?).into_iter().next().map(|input| input.value);
            ground = if link.port.is_some() { Some(main_output(link)) } else { first_input };
        }
        if subject.is_paint(shown) {
            return Ok(landscape_on(ground));
        }
        let max_value = if graph.port(shown)?.port_type == PortType::Mask { 1.0 } else { shown_range[1].max(1.0) };
        let (cover, layers) = (Cover::Draped { max_value }, automatic_layers());
        Ok(Self { ground, cover, color: None, trees: None, surface: None, layers, shown_range })
    }

    pub fn has_water_output(&self) -> bool {
        matches!(self.cover, Cover::Water(_))
    }

    /// Returns whether the graph colours the land itself.
    pub fn has_own_colors(&self) -> bool {
        self.color.is_some() || self.surface.is_some()
    }

    /// Returns the slices of a block's maps that the weights of the graph's surface take.
    pub fn weight_slices(&self) -> usize {
        if self.surface.is_some() { self.layers.len().div_ceil(SLICE_PLANES) } else { 0 }
    }

    pub fn evaluate_ground(
        &self,
        subject: &Subject,
        engine: &Engine,
        grid: Grid,
        monitor: &Monitor,
    ) -> Result<GroundSamples> {
        let evaluate = |link: &Link| subject.evaluate(engine, link, grid, monitor);
        let heights = match &self.ground {
            Some(link) => evaluate(link)?,
            None => Plane::on_host(grid.window, vec![0.0; grid.window.area()]),
        };
        let cover = match &self.cover {
            Cover::Water(link) => {
                Some(CoverSamples { plane: evaluate(link)?, scale: 1.0, style: Some(OverlayStyle::Water) })
            }
            Cover::Draped { max_value } => {
                Some(CoverSamples { plane: evaluate(&subject.link)?, scale: 1.0 / max_value, style: None })
            }
            Cover::Overlay => {
                let request = subject.request(&subject.link, grid, monitor);
                engine.overlay(&subject.graph, &subject.link, &request)?.map(|overlay| {
                    let when_opaque = if overlay.style == OverlayStyle::Water { OPAQUE_WATER_M } else { 1.0 };
                    let scale = when_opaque / overlay.opaque_at.max(1e-6);
                    CoverSamples { plane: overlay.plane, scale, style: Some(overlay.style) }
                })
            }
        };
        Ok(GroundSamples { heights, cover })
    }

    /// Returns the planes of each output that goes into a block's maps, in their order there.
    pub fn evaluate_maps(
        &self,
        subject: &Subject,
        engine: &Engine,
        grid: Grid,
        monitor: &Monitor,
    ) -> Result<Vec<Vec<Plane>>> {
        let links = [&self.color, &self.trees, &self.surface].into_iter().flatten();
        links.map(|link| subject.evaluate_channels(engine, link, grid, monitor)).collect()
    }
}
