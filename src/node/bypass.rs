//! What stands in for a node that is bypassed.

use super::{Context, Family, Info, Kind, Node, Reach};
use crate::Result;
use crate::compute::Plane;
use crate::field::Grid;

/// The outputs of this kind that are terrain give its first input, and the others zero.
pub(crate) struct Bypass(pub &'static Kind);

impl Node for Bypass {
    fn info() -> Info {
        Info { name: "bypass", family: Family::Filter, version: 1, gpu: true, inputs: &[], outputs: &[] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let mut planes =
            self.0.outputs.iter().flat_map(|output| std::iter::repeat_n(output.is_terrain, output.port_type.planes()));
        match self.0.inputs.first().filter(|_| planes.nth(cx.output) == Some(true)) {
            Some(&input) => cx.pull_or(input, grid, 0.0),
            None => cx.fill(grid.window, 0.0),
        }
    }
}
