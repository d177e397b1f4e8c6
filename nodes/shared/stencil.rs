//! Sums over a cell's eight neighbours, written out so that they vectorise. The twin of shaders/lib/around.wgsl.

/// The sum of `term`, where `[y][x]` indexes a neighbour in [`View::around`](crate::compute::View::around) and
/// `nearness` is one over its distance in cells.
macro_rules! sum_around {
    (|$y:ident, $x:ident, $nearness:ident| $term:expr) => {
        sum_around!(@ $y, $x, $nearness, $term, (0, 0) (0, 1) (0, 2) (1, 0) (1, 2) (2, 0) (2, 1) (2, 2))
    };
    (@ $y:ident, $x:ident, $nearness:ident, $term:expr, $(($row:literal, $column:literal))+) => {
        0.0 $(+ {
            let ($y, $x): (usize, usize) = ($row, $column);
            let $nearness = if $y == 1 || $x == 1 { 1.0 } else { std::f32::consts::FRAC_1_SQRT_2 };
            $term
        })+
    };
}
pub(crate) use sum_around;
