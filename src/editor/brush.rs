//! The brush with which the user paints strokes and draws splines. The inspector sets it up, and the viewport uses it.

use crate::World;
use crate::node::{ParamValue, Tool};

pub struct Brush {
    pub tool: Tool,
    pub radius_m: f64,
    /// How far a stroke raises or lowers the ground.
    pub amount_m: f64,
    /// How far above or below the ground a spline's new point lies.
    pub spline_m: f64,
    /// How strongly a stroke masks or erases, from 0 to 1.
    pub strength: f64,
    /// The name of the node whose last stroke or spline the user is still adding points to.
    pub unfinished_on_node: Option<String>,
}

impl Brush {
    /// Returns a brush whose sizes suit the size of the world.
    pub fn for_world(world: World) -> Self {
        let side_m = world.longer_side_m();
        Self {
            tool: Tool::Raise,
            radius_m: side_m / 16.0,
            amount_m: side_m / 80.0,
            spline_m: side_m / 25.0,
            strength: 1.0,
            unfinished_on_node: None,
        }
    }

    pub fn draws_splines(&self) -> bool {
        matches!(self.tool, Tool::Ridge | Tool::Valley)
    }

    /// Switches to the first of `tools`, unless the current tool is one of them.
    pub fn restrict_to(&mut self, tools: &[&str]) {
        if self.tool.to_value().text().is_none_or(|current| !tools.contains(&current)) {
            self.tool = Tool::from_value(&tools[0].into()).unwrap_or(self.tool);
        }
    }
}
