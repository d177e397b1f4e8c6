//! The node that is evaluated in place of one that the user has bypassed.

use super::{Context, Family, Info, Kind, Node, Reach};
use crate::Result;
use crate::compute::Plane;
use crate::field::Grid;

/// Stands in for a node of this kind. An output that is a changed copy of the first input gives that input unchanged,
/// and any other output gives zero.
pub(crate) struct Bypass(pub &'static Kind);

impl Node for Bypass {
    fn info() -> Info {
        Info { name: "bypass", family: Family::Filter, version: 1, gpu: true, inputs: &[], outputs: &[] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        match self.0.origin_of(cx.output) {
            Some(input) => cx.pull_or(input.channel(cx.channel), grid, 0.0),
            None => cx.fill(grid.window, 0.0),
        }
    }
}
