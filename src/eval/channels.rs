//! Pulls every channel of a run's output. A surface has one for each layer, which holds that layer's weight.

use super::run::Run;
use crate::Result;
use crate::compute::Plane;
use crate::field::Grid;

impl Run<'_> {
    pub fn channel_count(&self) -> usize {
        self.plan.layers.len().max(self.plan.root.output.port_type.planes())
    }

    /// Hands each channel on `grid` to `visit`, with its index, in no fixed order.
    pub fn visit_channels(&self, grid: Grid, visit: &mut dyn FnMut(usize, Plane) -> Result<()>) -> Result<()> {
        if !self.plan.layers.is_empty() {
            return self.visit_weights(grid, visit);
        }
        let pull = |channel| self.pull_finite(self.plan.root.channel(channel), grid);
        (0..self.channel_count()).try_for_each(|channel| visit(channel, pull(channel)?))
    }

    /// Works from the top down, so that each layer costs one kernel however many lie above it.
    fn visit_weights(&self, grid: Grid, visit: &mut dyn FnMut(usize, Plane) -> Result<()>) -> Result<()> {
        let compute = self.options.compute;
        let mut bare = compute.fill(grid.window, 1.0)?;
        for (index, layer) in self.plan.layers.iter().enumerate().skip(1).rev() {
            let [weight, still_bare] = compute.take_share(&bare, &self.pull_finite(*layer, grid)?)?;
            visit(index, weight)?;
            bare = still_bare;
        }
        visit(0, bare)
    }
}
