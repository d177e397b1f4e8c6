use crate::nodes::prelude::*;
use crate::nodes::shared::survey;

choice! {
    enum Side { Above = "above", Below = "below" }
}

params! {
    /// How far each point lies from a river, a shore or any other part of its input. The mask falls from 1 there to
    /// 0 at the reach, and distance is in metres.
    ///
    /// Method: A separable Euclidean distance transform, from where the contour crosses each row and column.
    pub(crate) struct Distance {
        /// Which side of the threshold it measures from.
        side: Side = Side::Above;
        /// The input's value at the edge of that part: 0.5 for a mask, or a height.
        threshold: f64 = 0.5, within(-1e6, 1e6).slider(0.0, 1.0);
        /// The furthest that it measures.
        reach_m: f64 = 1500.0, within(0.01, 1e6).slider(20.0, 8000.0).logarithmic();
        /// The grid that it measures on, which misses anything narrower. It is at least a 256th of the reach.
        cell_size_m: f64 = 31.25, survey::SCALE => role(Role::CellSize);
    }
}

const MASK: Output = Output::mask("mask");

impl Node for Distance {
    fn info() -> Info {
        const OUTPUTS: &[Output] = &[MASK, Output::number("distance")];
        let inputs = &[Input::HEIGHT];
        Info { name: "distance", family: Family::Mask, version: 1, gpu: true, inputs, outputs: OUTPUTS }
    }

    fn reach(&self) -> Reach {
        Reach::Mapped
    }

    fn evaluate(&self, cx: &Context<'_>, grid: Grid) -> Result<Plane> {
        let [distance] =
            survey::on_lattice(cx, "distance", grid, self.cell_size_m.max(self.reach_m / 256.0), |level| {
                let radius = (self.reach_m / level.cell_m).ceil() as i32 + 2;
                let field = cx.pull(Input::HEIGHT, level.padded(radius as u32 + 1))?;
                let (threshold, sign) = (self.threshold as f32, if self.side == Side::Above { 1.0 } else { -1.0 });
                let nearest = |[dx, dy]: [i32; 2], known: &Plane| {
                    let along = cx.run(
                        Crossing { dx, dy, radius, threshold, sign },
                        level.window.grown_by(dy * radius, dx * radius),
                        [&field],
                    )?;
                    cx.run(
                        Nearest { dx: dy, dy: dx, radius, cell_m: level.cell_m as f32 },
                        level.window,
                        [&along, known],
                    )
                };
                let far = cx.fill(level.window, radius as f32 * level.cell_m as f32)?;
                Ok([nearest([0, 1], &nearest([1, 0], &far)?)?])
            })?;
        let distance = cx.clamp(&distance, [0.0, self.reach_m as f32])?;
        if cx.output == MASK { cx.remap(&distance, [0.0, self.reach_m as f32], [1.0, 0.0]) } else { Ok(distance) }
    }
}

kernel! {
    /// The cells along one axis to the nearest place where the field reaches the threshold.
    struct Crossing { dx: i32, dy: i32, radius: i32, threshold: f32, sign: f32 }
    shader ["nodes/distance_crossing.wgsl"], reads [field], writes 1
}

impl Kernel<1, 1> for Crossing {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [field]: [View<'_>; 1], [out]: [&mut [f32]; 1]) {
        out.fill(self.radius as f32);
        for step in -self.radius..=self.radius {
            let [there, before] =
                [step, step - step.signum()].map(|step| field.beside(row, step * self.dx, step * self.dy));
            for ((out, there), before) in out.iter_mut().zip(there).zip(before) {
                let inside = self.sign * (there - self.threshold);
                let cells =
                    max(step.abs() as f32 - inside / max(self.sign * (there - before), max(inside, 1e-20)), 0.0);
                math::overwrite(out, min(*out, if inside >= 0.0 { cells } else { *out }));
            }
        }
    }
}

kernel! {
    /// The metres to the nearest of those places, looking along the other axis, unless a nearer one is known.
    struct Nearest { dx: i32, dy: i32, radius: i32, cell_m: f32 }
    shader ["nodes/distance_nearest.wgsl"], reads [along, known], writes 1
}

impl Kernel<2, 1> for Nearest {
    #[inline(always)]
    fn row(&self, row: Row<'_>, [along, known]: [View<'_>; 2], [out]: [&mut [f32]; 1]) {
        out.fill(1e9);
        for step in -self.radius..=self.radius {
            for (out, cells) in out.iter_mut().zip(along.beside(row, step * self.dx, step * self.dy)) {
                math::overwrite(out, min(*out, cells * cells + (step * step) as f32));
            }
        }
        out.iter_mut().zip(known.under(row)).for_each(|(out, &known)| *out = min(out.sqrt() * self.cell_m, known));
    }
}

#[cfg(test)]
mod tests {
    use crate::suites::*;

    #[test]
    fn from_a_point_and_from_a_circle_it_is_the_straight_line() {
        let out_m = |x: f64, y: f64| (x - 5e3).hypot(y - 9e3);
        for (radius_m, tolerance_m) in [(0.0, 0.01), (1234.0, 35.0)] {
            let params = format!(r#""side": "below", "threshold": {radius_m}, "reach": 4000, "cell_size": 125"#);
            let funnel = Ground::new(129, out_m);
            let expected = Ground::new(129, |x, y| (out_m(x, y) - radius_m).clamp(0.0, 4000.0));
            let field = evaluate_port(cpu(), &funnel.through("distance", &params), "out.distance", Request::new(129));
            assert_close(field.samples(), &expected.samples, tolerance_m);
        }
    }
}
