use crate::node::PortType;
use crate::nodes::prelude::*;

choice! {
    enum Mode {
        Add = "add", Subtract = "subtract", Multiply = "multiply", Divide = "divide",
        Min = "min", Max = "max", Difference = "difference", Mix = "mix",
    }
}

params! {
    /// Joins two fields, sample by sample. Where a mask is wired, it blends from a to the result.
    ///
    /// Method: Arithmetic on each sample, as in Marques (2016).
    pub(crate) struct Combine {
        /// What is done with a and b. Dividing by zero gives zero, and difference is the distance between them.
        mode: Mode = Mode::Add;
        /// The share of b in a mix that has no mask.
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
        let ratio = if cx.is_wired(Input::MASK) { 1.0 } else { self.ratio as f32 };
        cx.run(Join { mode: self.mode as u32, ratio }, grid.window, [&cx.pull(A, grid)?, &cx.pull(B, grid)?])
    }
}

kernel! {
    struct Join { mode: u32, ratio: f32 }
    shader ["nodes/combine.wgsl"], reads [a, b], writes 1
}

impl Kernel<2, 1> for Join {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [a, b]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        #[inline(always)]
        fn each(out: &mut [f32], [a, b]: [&[f32]; 2], join: impl Fn(f32, f32) -> f32) {
            for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
                *out = join(a, b);
            }
        }
        let both = [a.under(row), b.under(row)];
        match self.mode {
            0 => each(out, both, |a, b| a + b),
            1 => each(out, both, |a, b| a - b),
            2 => each(out, both, |a, b| a * b),
            3 => each(out, both, |a, b| if b.abs() < 1e-20 { 0.0 } else { a / b }),
            4 => each(out, both, min),
            5 => each(out, both, max),
            6 => each(out, both, |a, b| (a - b).abs()),
            _ => each(out, both, |a, b| lerp(a, b, self.ratio)),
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
