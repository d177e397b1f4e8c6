//! Rectangles of lattice points.

/// A rectangle of lattice points. Point (0, 0) is the world's north-west corner; x runs east and y south.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct Window {
    /// The first column.
    pub x: i32,
    /// The first row.
    pub y: i32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Window {
    /// Makes the window whose north-west point is (`x`, `y`).
    pub const fn new(x: i32, y: i32, width: u32, height: u32) -> Self {
        Self { x, y, width, height }
    }

    /// Makes the window from one column and row up to another, which it does not include.
    pub(crate) fn between([x, y]: [i32; 2], [right, bottom]: [i32; 2]) -> Self {
        Self::new(x, y, right.saturating_sub(x).max(0) as u32, bottom.saturating_sub(y).max(0) as u32)
    }

    pub(crate) fn right(self) -> i32 {
        self.x + self.width as i32
    }

    pub(crate) fn bottom(self) -> i32 {
        self.y + self.height as i32
    }

    pub(crate) fn area(self) -> usize {
        self.width as usize * self.height as usize
    }

    pub(crate) fn contains(self, other: Self) -> bool {
        self.x <= other.x && self.y <= other.y && other.right() <= self.right() && other.bottom() <= self.bottom()
    }

    pub(crate) fn overlap(self, other: Self) -> Self {
        Self::between(
            [self.x.max(other.x), self.y.max(other.y)],
            [self.right().min(other.right()), self.bottom().min(other.bottom())],
        )
    }

    /// Returns the window made wider by `columns` and `rows` on each side; negative numbers shrink it.
    pub(crate) fn grown_by(self, columns: i32, rows: i32) -> Self {
        Self::between([self.x - columns, self.y - rows], [self.right() + columns, self.bottom() + rows])
    }

    pub(crate) fn grown(self, margin: i32) -> Self {
        self.grown_by(margin, margin)
    }

    /// Returns the strips of this window that lie around `hole`, which is inside it.
    pub(crate) fn rim_around(self, hole: Self) -> impl Iterator<Item = Self> {
        [
            Self::between([self.x, self.y], [self.right(), hole.y]),
            Self::between([self.x, hole.bottom()], [self.right(), self.bottom()]),
            Self::between([self.x, hole.y], [hole.x, hole.bottom()]),
            Self::between([hole.right(), hole.y], [self.right(), hole.bottom()]),
        ]
        .into_iter()
        .filter(|strip| strip.area() > 0)
    }

    /// Returns the two halves, cut across the longer side.
    pub(crate) fn halves(self) -> [Self; 2] {
        if self.width > self.height {
            let width = self.width / 2;
            [Self { width, ..self }, Self { x: self.x + width as i32, width: self.width - width, ..self }]
        } else {
            let height = self.height / 2;
            [Self { height, ..self }, Self { y: self.y + height as i32, height: self.height - height, ..self }]
        }
    }

    /// Returns where point (`x`, `y`) sits among this window's samples.
    #[inline(always)]
    pub(crate) fn index(self, x: i32, y: i32) -> usize {
        (y - self.y) as usize * self.width as usize + (x - self.x) as usize
    }
}

#[cfg(test)]
mod tests {
    use super::Window;

    #[test]
    fn a_rim_and_its_hole_cover_the_window_once() {
        let whole = Window::new(-3, -2, 10, 9);
        for hole in [Window::new(0, 0, 4, 4), Window::new(-3, -2, 4, 9), whole] {
            let mut covered = vec![0; whole.area()];
            for part in whole.rim_around(hole).chain([hole]) {
                for y in part.y..part.bottom() {
                    (part.x..part.right()).for_each(|x| covered[whole.index(x, y)] += 1);
                }
            }
            assert!(covered.iter().all(|&count| count == 1));
        }
    }
}
