//! Monotone cubic Hermite interpolation (PCHIP, after Fritsch and Butland): a smooth curve that never overshoots its
//! points. The `spline_map` node computes with it, and the curve editor draws it.

/// The curve between two points, as a cubic in `t`, which runs from 0 to 1 across it.
pub(crate) struct Piece {
    /// The x of the first of the two points.
    pub start: f64,
    pub width: f64,
    /// The coefficients of 1, `t`, `t²` and `t³`.
    pub coefficients: [f64; 4],
}

/// Returns the pieces of the curve through `points`. There must be two points or more, in order of rising x.
pub(crate) fn pieces(points: &[[f64; 2]]) -> Vec<Piece> {
    let spans: Vec<Span> = points.windows(2).map(|pair| Span::between(pair[0], pair[1])).collect();
    let last = spans.len();
    let tangent = |point: usize| match point {
        _ if last == 1 => spans[0].slope,
        0 => end_tangent(spans[0], spans[1]),
        _ if point == last => end_tangent(spans[last - 1], spans[last - 2]),
        _ => inner_tangent(spans[point - 1], spans[point]),
    };
    let piece = |(index, &Span { width, slope }): (usize, &Span)| {
        let rise = slope * width;
        // These are the tangents at the piece's two ends, per unit of `t`.
        let (leaving, arriving) = (tangent(index) * width, tangent(index + 1) * width);
        let coefficients =
            [points[index][1], leaving, 3.0 * rise - 2.0 * leaving - arriving, leaving + arriving - 2.0 * rise];
        Piece { start: points[index][0], width, coefficients }
    };
    spans.iter().enumerate().map(piece).collect()
}

/// The straight line between two neighbouring points.
#[derive(Clone, Copy)]
struct Span {
    width: f64,
    slope: f64,
}

impl Span {
    fn between([x0, y0]: [f64; 2], [x1, y1]: [f64; 2]) -> Self {
        Self { width: x1 - x0, slope: (y1 - y0) / (x1 - x0) }
    }
}

/// Returns the slope where two spans meet: a weighted harmonic mean of theirs, or zero at a peak or a trough.
fn inner_tangent(before: Span, after: Span) -> f64 {
    if before.slope * after.slope <= 0.0 {
        return 0.0;
    }
    let (weight_before, weight_after) = (2.0 * after.width + before.width, after.width + 2.0 * before.width);
    (weight_before + weight_after) / (weight_before / before.slope + weight_after / after.slope)
}

/// Returns the slope at an end of the curve. It is that of the parabola through the three nearest points, limited so
/// that the curve does not overshoot.
fn end_tangent(outer: Span, inner: Span) -> f64 {
    let tangent =
        ((2.0 * outer.width + inner.width) * outer.slope - outer.width * inner.slope) / (outer.width + inner.width);
    if tangent * outer.slope <= 0.0 {
        0.0
    } else if tangent.abs() > 3.0 * outer.slope.abs() {
        3.0 * outer.slope
    } else {
        tangent
    }
}
