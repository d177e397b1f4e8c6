//! The `snow` node. Each of its methods, [`sliding`] and [`draped`], works out a depth that is negative on bare ground.

mod draped;
mod sliding;

use crate::nodes::prelude::*;
use crate::nodes::shared::{loose, survey};

choice! {
    pub(crate) enum Method { Sliding = "sliding", Draped = "draped" }
}

params! {
    /// Adds snow that falls everywhere, slides off steep faces into gullies, and melts on low and sunny ground. The
    /// cover output is its mask, and the depth output is in metres.
    ///
    /// Method: Draped snow lies deeper in shelter, loses a depth that grows with warmth, and is then cut back to the
    /// talus angle by an upwind eikonal scheme. Sliding snow is a loose layer that slides at that angle, and then melts.
    pub(crate) struct Snow {
        /// The depth of snow that falls.
        depth_m: f64 = 6.0, within(0.001, 1e4).slider(0.2, 40.0).logarithmic() => for_a_new_node(|_| 2.0);
        /// The height below which all the snow on level ground has melted.
        snow_line_m: f64 = 100.0, Limits::HEIGHT;
        /// How far above the snow line some of the snow melts.
        melt_zone_m: f64 = 300.0, within(0.01, 1e6).slider(10.0, 1500.0).logarithmic();
        /// Where the sun stands at noon, clockwise from north.
        sun_azimuth_deg: f64 = 180.0, Limits::BEARING;
        /// How much higher the snow line lies on a steep sunny slope, and lower on a shaded one.
        sun_lift_m: f64 = 400.0, Limits::RELIEF.slider(0.0, 1500.0);
        /// The steepest slope that snow stays on.
        talus_angle_deg: f64 = 38.0, within(0.0, 89.0).slider(15.0, 70.0);
        /// The rough distance that snow slides, which is at most 40 cells.
        reach_m: f64 = 200.0, loose::REACH => only_with(("method", "sliding"));
        /// The cell size of the grid that snow slides on.
        cell_size_m: f64 = 31.25, loose::CELL_SIZE => role(Role::CellSize) => only_with(("method", "sliding"));
        /// Draped snow is as fine as the ground: it lies on ledges, fills hollows and leaves steep rock bare. Sliding
        /// snow moves on a coarse grid, and piles up below the faces that it leaves.
        method: Method = Method::Sliding => for_a_new_node(|_| Method::Draped);
        /// How much snow the wind takes from ribs and leaves in gullies and lee slopes.
        drifting: f64 = 0.5, Limits::SHARE => only_with(("method", "draped"));
        /// The size of the largest ribs and gullies that the wind sweeps and fills.
        drift_size_m: f64 = 40.0, survey::SCALE => only_with(("method", "draped"));
        /// Where the wind comes from, clockwise from north.
        wind_from_deg: f64 = 270.0, Limits::BEARING => only_with(("method", "draped"));
    }
}

const COVER: Output = Output::mask("cover");

impl Node for Snow {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[Output::HEIGHT, COVER, Output::number("depth")];
        let inputs = &[Input::HEIGHT, Input::MASK];
        Info { name: "snow", family: Family::Nature, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Local
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let signed_depth = match (self.method, cx.output) {
            (Method::Sliding, COVER) => return self.slid_cover(cx, grid),
            (Method::Draped, COVER) => return self.draped_cover(cx, grid),
            (Method::Sliding, _) => self.slid_depth(cx, grid)?,
            (Method::Draped, _) => self.draped_depth(cx, grid)?,
        };
        let depth = cx.clamp(&signed_depth, [0.0, f32::MAX])?;
        if cx.output == Output::HEIGHT { cx.add_scaled(&depth, 1.0, &cx.pull(Input::HEIGHT, grid)?) } else { Ok(depth) }
    }
}
