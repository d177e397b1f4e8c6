//! Monotone cubic Hermite interpolation (Fritsch and Butland): a smooth curve that never overshoots its points.

/// The curve between two points, as a cubic in `t`, which runs from 0 to 1 across it.
pub(crate) struct Piece {
    pub start: f64,
    pub width: f64,
    /// From the constant term up.
    pub coefficients: [f64; 4],
}

/// `points` are two or more, in order of rising x.
pub(crate) fn pieces(points: &[[f64; 2]]) -> Vec<Piece> {
    let spans: Vec<Span> = (points.windows(2).map(|pair| [pair[1][0] - pair[0][0], pair[1][1] - pair[0][1]]))
        .map(|[width, rise]| Span { width, slope: rise / width })
        .collect();
    let last = spans.len();
    let tangent = |point: usize| match point {
        _ if last == 1 => spans[0].slope,
        0 => end_tangent(spans[0], spans[1]),
        _ if point == last => end_tangent(spans[last - 1], spans[last - 2]),
        _ => inner_tangent(spans[point - 1], spans[point]),
    };
    let piece = |(index, &Span { width, slope }): (usize, &Span)| {
        let (rise, leaving, arriving) = (slope * width, tangent(index) * width, tangent(index + 1) * width);
        let coefficients =
            [points[index][1], leaving, 3.0 * rise - 2.0 * leaving - arriving, leaving + arriving - 2.0 * rise];
        Piece { start: points[index][0], width, coefficients }
    };
    spans.iter().enumerate().map(piece).collect()
}

#[derive(Clone, Copy)]
struct Span {
    width: f64,
    slope: f64,
}

fn inner_tangent(before: Span, after: Span) -> f64 {
    if before.slope * after.slope <= 0.0 {
        return 0.0;
    }
    let (weight_before, weight_after) = (2.0 * after.width + before.width, after.width + 2.0 * before.width);
    (weight_before + weight_after) / (weight_before / before.slope + weight_after / after.slope)
}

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
