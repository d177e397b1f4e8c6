//! Names what a scene shows: one output of a graph, at one frame and one resolution.

use super::extent::Extent;
use crate::compute::{Plane, Resampling};
use crate::field::Grid;
use crate::graph::SHOWN_OUTPUTS;
use crate::node::{FRAMES, PortType};
use crate::{Engine, Graph, Link, Monitor, Request, Result};

/// The cells of a draft along the world's longer side.
const DRAFT_CELLS: u32 = 64;

#[derive(Clone)]
pub(crate) struct Subject {
    pub graph: Graph,
    /// The output that is shown.
    pub link: Link,
    /// The frame of the simulation that `link` names. [`FRAMES`] stands for its result.
    pub frame: u32,
    /// The resolution of the build to show. Without one, detail grows as the camera nears, up to the quality's limit.
    pub resolution: Option<u32>,
    pub is_draft: bool,
}

impl Subject {
    pub fn new(graph: Graph, link: Link) -> Self {
        Self { graph, link, frame: FRAMES, resolution: None, is_draft: false }
    }

    /// Returns a draft of this subject.
    pub(super) fn draft(&self) -> Self {
        Self { resolution: Some(DRAFT_CELLS + 1), is_draft: true, ..self.clone() }
    }

    /// Returns a key for comparing subjects. Two subjects with equal keys draw the same scene, unless an imported file
    /// has changed.
    pub fn key(&self) -> String {
        let Self { graph, link, frame, resolution, .. } = self;
        let companions = SHOWN_OUTPUTS.map(|(name, _)| self.companion_output(name));
        let links = companions.into_iter().chain([Some(link)]);
        let contents: Vec<_> = links.map(|link| link.map(|link| crate::eval::identity(graph, link))).collect();
        let extent = Extent::of(&graph.view(), graph.world().longer_side_m());
        format!("{link} {contents:?} {frame} {resolution:?} {} {extent:?}", graph.build_resolution())
    }

    /// Returns the graph's output of this name, if it should be drawn together with the output that is shown.
    ///
    /// A graph's water, color, trees and surface outputs fit only its finished height output. They are therefore drawn
    /// with that output or with paint, and not with another node or with an earlier frame of a simulation.
    pub(super) fn companion_output(&self, name: &str) -> Option<&Link> {
        let height = self.graph.output("height")?;
        let shows_final_terrain =
            self.frame == FRAMES && (self.is_paint(&self.link) || self.graph.is_same_port(height, &self.link));
        self.graph.shown_output(name).filter(|_| shows_final_terrain)
    }

    /// Returns whether an output is a colour or a surface, which is shown on the graph's terrain.
    pub fn is_paint(&self, link: &Link) -> bool {
        self.graph.port(link).is_ok_and(|port| matches!(port.port_type, PortType::Color | PortType::Surface))
    }

    /// Returns the request for one of the outputs that the scene draws. Only the node that is shown stops at
    /// `self.frame`. Every other simulation runs to its end.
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

    /// Returns the first of [`Self::evaluate_channels`].
    pub(super) fn evaluate(&self, engine: &Engine, link: &Link, grid: Grid, monitor: &Monitor) -> Result<Plane> {
        Ok(self.evaluate_channels(engine, link, grid, monitor)?.swap_remove(0))
    }

    /// Evaluates an output on a grid, and leaves its channels on the back end that computed them. A draft is evaluated
    /// on its own coarse lattice, and then resampled.
    pub(super) fn evaluate_channels(
        &self,
        engine: &Engine,
        link: &Link,
        grid: Grid,
        monitor: &Monitor,
    ) -> Result<Vec<Plane>> {
        let on = |grid| engine.evaluate_resident_channels(&self.graph, link, &self.request(link, grid, monitor));
        let Some(cell_m) = self.draft_cell_m().filter(|&cell_m| cell_m > grid.cell_m) else { return on(grid) };
        let resampling = Resampling::from_lattice(cell_m, grid);
        let coarse = on(Grid { cell_m, window: resampling.source_window() })?;
        coarse.iter().map(|plane| resampling.apply(&engine.compute(monitor), plane)).collect()
    }
}
