//! The `combine` node, which does arithmetic on two inputs.

use crate::node::PortType;
use crate::nodes::prelude::*;

choice! {
    enum CombineMode {
        Add = "add", Subtract = "subtract", Multiply = "multiply", Divide = "divide",
        Min = "min", Max = "max", Difference = "difference", Mix = "mix",
    }
}

params! {
    /// Combines the inputs a and b, sample by sample. A mask blends from a, where it is 0, to the result, where it is
    /// 1.
    ///
    /// Method: Arithmetic on each sample, as in Marques (2016).
    pub(crate) struct Combine {
        /// What is done with a and b. Dividing by zero gives zero, and difference is the distance between them.
        mode: CombineMode = CombineMode::Add;
        /// The share of b in the mix mode. A mask takes its place, if one is wired.
        ratio: f64 = 0.5, Limits::SHARE;
    }
}

const A: Input = Input::required("a", PortType::Height);
const B: Input = Input::required("b", PortType::Height);

impl Node for Combine {
    fn info() -> Info {
        let inputs = &[A, B, Input::MASK];
        Info { name: "combine", family: Family::Filter, version: 1, gpu: true, inputs, outputs: &[Output::HEIGHT] }
    }

    fn reach(&self) -> Reach {
        Reach::Point
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        // The evaluator blends from `a` by the mask afterwards, so a masked mix passes on all of `b`.
        let ratio = if cx.is_wired(Input::MASK) { 1.0 } else { self.ratio as f32 };
        cx.run(Arithmetic { mode: self.mode as u32, ratio }, grid.window, [&cx.pull(A, grid)?, &cx.pull(B, grid)?])
    }
}

// The kernel knows the modes by these numbers.
const MODE_ADD: u32 = CombineMode::Add as u32;
const MODE_SUBTRACT: u32 = CombineMode::Subtract as u32;
const MODE_MULTIPLY: u32 = CombineMode::Multiply as u32;
const MODE_DIVIDE: u32 = CombineMode::Divide as u32;
const MODE_MIN: u32 = CombineMode::Min as u32;
const MODE_MAX: u32 = CombineMode::Max as u32;
const MODE_DIFFERENCE: u32 = CombineMode::Difference as u32;

/// Dividing by anything nearer to zero than this gives zero.
const MIN_DIVISOR: f32 = 1e-20;

kernel! {
    struct Arithmetic { mode: u32, ratio: f32 }
    shader ["nodes/combine.wgsl"], reads [a, b], writes 1,
    constants [MODE_ADD, MODE_SUBTRACT, MODE_MULTIPLY, MODE_DIVIDE, MODE_MIN, MODE_MAX, MODE_DIFFERENCE, MIN_DIVISOR]
}

impl Kernel<2, 1> for Arithmetic {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [a, b]: [PlaneView<'_>; 2], [out]: [&mut [f32]; 1]) {
        #[inline(always)]
        fn each(out: &mut [f32], [a, b]: [&[f32]; 2], operation: impl Fn(f32, f32) -> f32) {
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = operation(a, b);
            }
        }
        // Each mode has a loop of its own, so that it vectorises.
        let operands = [a.under(row), b.under(row)];
        match self.mode {
            MODE_ADD => each(out, operands, |a, b| a + b),
            MODE_SUBTRACT => each(out, operands, |a, b| a - b),
            MODE_MULTIPLY => each(out, operands, |a, b| a * b),
            MODE_DIVIDE => each(out, operands, |a, b| if b.abs() < MIN_DIVISOR { 0.0 } else { a / b }),
            MODE_MIN => each(out, operands, min),
            MODE_MAX => each(out, operands, max),
            MODE_DIFFERENCE => each(out, operands, |a, b| (a - b).abs()),
            _ => each(out, operands, |a, b| lerp(a, b, self.ratio)),
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    fn combined(mode: &str, [a, b]: [f32; 2], mask: Option<f32>) -> f32 {
        let wire = if mask.is_some() { r#", "mask": "m""# } else { "" };
        let graph = graph(&format!(
            r#""a": (kind: "constant", params: {{"value": {a}}}), "b": (kind: "constant", params: {{"value": {b}}}),
            "m": (kind: "constant", params: {{"value": {}}}),
            "out": (kind: "combine", params: {{"mode": "{mode}", "ratio": 0.75}}, inputs: {{"a": "a", "b": "b"{wire}}})"#,
            mask.unwrap_or(0.0)
        ));
        let [on_cpu, on_gpu] = [cpu(), gpu()].map(|engine| at(&evaluate(engine, &graph, Request::new(2)), 1, 1));
        assert!((on_cpu - on_gpu).abs() < 1e-6);
        on_cpu
    }

    #[test]
    fn each_mode_does_its_arithmetic() {
        let modes = ["add", "subtract", "multiply", "divide", "min", "max", "difference", "mix"];
        assert_eq!(modes.map(|mode| combined(mode, [2.0, 8.0], None)), [10.0, -6.0, 16.0, 0.25, 2.0, 8.0, 6.0, 6.5]);
        assert_eq!(combined("divide", [2.0, 0.0], None), 0.0);
    }

    #[test]
    fn a_mask_blends_from_a_and_is_clamped() {
        assert_eq!([0.25, -3.0, 7.0].map(|mask| combined("add", [2.0, 8.0], Some(mask))), [4.0, 2.0, 10.0]);
        assert_eq!(combined("mix", [2.0, 8.0], Some(0.25)), 3.5);
    }
}
