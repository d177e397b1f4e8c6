//! Sums over a cell's eight neighbours. The terms are written out, not looped over, so that the kernel's own loop along
//! the row vectorises. The twin is shaders/lib/around.wgsl.

/// Adds up an expression over the eight neighbours, row by row from the north-west. In the expression, `[y][x]` indexes
/// the neighbour in [`PlaneView::around`](crate::compute::PlaneView::around), where `[1][1]` is the cell itself, and `nearness`
/// is one over the neighbour's distance in cells.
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
