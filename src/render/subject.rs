//! What a scene shows, and how a window of it is evaluated.

use crate::compute::{Plane, Resampling, try_array};
use crate::field::Grid;
use crate::node::{FRAMES, Paint, PortType};
use crate::{Engine, Graph, Link, Monitor, Request, Result};

/// The depth of water that an overlay stands for where it is opaque.
const OPAQUE_WATER_M: f32 = 8.0;
/// Along the world's longer side.
pub(super) const DRAFT_CELLS: u32 = 64;

#[derive(Clone)]
pub(crate) struct Subject {
    pub graph: Graph,
    pub link: Link,
    /// Of the simulation that `link` names.
    pub frame: u32,
    /// The build to show. Without one, detail grows without limit as the camera nears.
    pub resolution: Option<u32>,
    /// Only a quick likeness is wanted, on a coarse lattice.
    pub is_draft: bool,
}

/// What lies on the ground.
#[derive(Clone, PartialEq)]
pub(super) enum Cover {
    /// Whatever the node itself shows while it works, if anything.
    Overlay,
    /// The graph's water output.
    Water(Link),
    /// The field that was asked for, with this value at the top of its scale.
    Draped(f32),
}

/// Which outputs make up the picture.
#[derive(Clone)]
pub(super) struct Layers {
    /// Without one, the ground is level.
    pub ground: Option<Link>,
    pub cover: Cover,
    pub color: Option<Link>,
    pub trees: Option<Link>,
}

pub(super) struct Samples {
    pub ground: Plane,
    /// A plane, and what it is multiplied by.
    pub cover: Option<(Plane, f32)>,
    pub paint: Option<Paint>,
}

/// Of a field with this range, whose port does not say.
pub(crate) fn looks_like_mask([low, high]: [f32; 2]) -> bool {
    low >= 0.0 && high <= 1.001 && high > low
}

impl Subject {
    pub fn new(graph: Graph, link: Link) -> Self {
        Self { graph, link, frame: FRAMES, resolution: None, is_draft: false }
    }

    /// For one of its layers. Only the node that is shown is played; all others run to their end.
    pub(super) fn request(&self, link: &Link, grid: Grid, monitor: &Monitor) -> Request {
        let frame = if link.node == self.link.node { self.frame } else { FRAMES };
        Request::new(self.resolution.unwrap_or(self.graph.build_resolution()))
            .on(grid)
            .frame(frame)
            .draft(self.draft_cell_m())
            .monitor(monitor)
    }

    fn draft_cell_m(&self) -> Option<f64> {
        self.is_draft.then(|| self.graph.world().longer_side_m() / f64::from(DRAFT_CELLS))
    }

    fn evaluate<const N: usize>(
        &self,
        engine: &Engine,
        link: &Link,
        grid: Grid,
        monitor: &Monitor,
    ) -> Result<[Plane; N]> {
        let on = |grid| engine.evaluate_resident::<N>(&self.graph, link, &self.request(link, grid, monitor));
        let Some(cell_m) = self.draft_cell_m().filter(|&cell_m| cell_m > grid.cell_m) else { return on(grid) };
        let resampling = Resampling::from_lattice(cell_m, grid);
        let coarse = on(Grid { cell_m, window: resampling.source_window() })?;
        try_array(|index| resampling.apply(&engine.compute(monitor), &coarse[index]))
    }

    /// The same for two subjects whose scenes are, as long as no imported file has changed.
    pub fn identity(&self) -> String {
        let companions = ["height", "water", "color", "trees"].map(|name| self.companion(name));
        let links = companions.into_iter().chain([Some(&self.link)]);
        let contents: Vec<_> = links.map(|link| link.map(|link| crate::eval::identity(&self.graph, link))).collect();
        let extent = super::scene::Extent::of(&self.graph.view(), self.graph.world().longer_side_m());
        format!(
            "{} {contents:?} {} {:?} {} {extent:?}",
            self.link,
            self.frame,
            self.resolution,
            self.graph.build_resolution()
        )
    }

    /// The water that goes with it.
    pub fn water(&self) -> Option<&Link> {
        self.companion("water")
    }

    /// The graph's output of this name, if what is shown is its height output or a colour on that.
    pub fn companion(&self, name: &str) -> Option<&Link> {
        let is_height = self
            .graph
            .output("height")
            .is_some_and(|height| self.is_color(&self.link) || self.graph.is_same_port(height, &self.link));
        self.graph
            .output(name)
            .filter(|link| is_height && self.frame == FRAMES && self.is_color(link) == (name == "color"))
    }

    pub fn is_color(&self, link: &Link) -> bool {
        self.graph.port(link).is_ok_and(|port| port.port_type == PortType::Color)
    }

    /// The layers, and the lowest and highest value of the field asked for. A field that is no terrain is draped over
    /// the nearest one upstream.
    pub(super) fn layers(
        &self,
        engine: &Engine,
        world: Grid,
        margin: i32,
        monitor: &Monitor,
    ) -> Result<(Layers, [f32; 2])> {
        // With the margin that the first block needs, which the cache then has.
        let padded = world.with(world.window.grown(margin));
        let range_of = |link: &Link| {
            let [plane] = self.evaluate(engine, link, padded, monitor)?;
            engine.range(&plane.cropped(world.window))
        };
        let is_terrain = |link: &Link| -> Result<bool> {
            Ok(self.graph.port(link)?.is_terrain() && !looks_like_mask(range_of(link)?))
        };
        let range = range_of(&self.link)?;
        let shown_color = self.is_color(&self.link).then(|| self.link.clone());
        let dressed = |ground: Option<Link>| Layers {
            ground,
            cover: self.water().cloned().map_or(Cover::Overlay, Cover::Water),
            color: shown_color.clone().or_else(|| self.companion("color").cloned()),
            trees: self.companion("trees").cloned(),
        };
        if is_terrain(&self.link)? {
            return Ok((dressed(Some(self.link.clone())), range));
        }
        let mut ground = Some(
            self.companion("height")
                .filter(|_| shown_color.is_some())
                .cloned()
                .unwrap_or(self.link.node.as_str().into()),
        );
        while let Some(link) = &ground
            && !is_terrain(link)?
        {
            let source = self.graph.inputs(self.graph.node(&link.node)?).into_iter().next().map(|input| input.value);
            ground = if link.port.is_some() { Some(link.node.as_str().into()) } else { source };
        }
        if shown_color.is_some() {
            return Ok((dressed(ground), range));
        }
        let top = if self.graph.port(&self.link)?.port_type == PortType::Mask { 1.0 } else { range[1].max(1.0) };
        Ok((Layers { ground, cover: Cover::Draped(top), color: None, trees: None }, range))
    }

    pub(super) fn sample(&self, engine: &Engine, layers: &Layers, grid: Grid, monitor: &Monitor) -> Result<Samples> {
        let request = |link: &Link| self.request(link, grid, monitor);
        let evaluate = |link: &Link| self.evaluate(engine, link, grid, monitor).map(|[plane]| plane);
        let level = || Ok(Plane::on_host(grid.window, vec![0.0; grid.window.area()]));
        let ground = layers.ground.as_ref().map_or_else(level, evaluate)?;
        let (cover, paint) = match &layers.cover {
            Cover::Water(link) => (Some((evaluate(link)?, 1.0)), Some(Paint::Water)),
            Cover::Draped(top) => (Some((evaluate(&self.link)?, 1.0 / top)), None),
            Cover::Overlay => (engine.overlay(&self.graph, &self.link, &request(&self.link))?)
                .map(|overlay| {
                    let full = if overlay.paint == Paint::Water { OPAQUE_WATER_M } else { 1.0 };
                    ((overlay.plane, full / overlay.opaque_at.max(1e-6)), overlay.paint)
                })
                .unzip(),
        };
        Ok(Samples { ground, cover, paint })
    }

    /// Red, green, blue and the trees' mask, if the graph gives any of them. The ground stands in for those it lacks.
    pub(super) fn tint(
        &self,
        engine: &Engine,
        layers: &Layers,
        ground: &Plane,
        grid: Grid,
        monitor: &Monitor,
    ) -> Result<Option<[Plane; 4]>> {
        let mut planes = [(); 4].map(|()| ground.cropped(grid.window));
        if let Some(link) = &layers.color {
            [planes[0], planes[1], planes[2]] = self.evaluate(engine, link, grid, monitor)?;
        }
        if let Some(link) = &layers.trees {
            [planes[3]] = self.evaluate(engine, link, grid, monitor)?;
        }
        Ok((layers.color.is_some() || layers.trees.is_some()).then_some(planes))
    }
}
