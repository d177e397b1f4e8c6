//! A window of one level, with the random fields that lie on it.

use super::recipe::{Recipe, Salt};
use super::sweep::Sweeper;
use crate::nodes::prelude::*;
use crate::nodes::shared::map::Map;

/// Where a piece of work is done, and with what.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    pub sweeper: Sweeper<'a>,
    pub recipe: &'a Recipe,
    pub level: i32,
    pub window: Window,
}

impl Site<'_> {
    pub fn grid(self) -> Grid {
        Grid { cell_m: self.recipe.cell_m(self.level), window: self.window }
    }

    pub fn cell_m(self) -> f32 {
        self.grid().cell_m as f32
    }

    /// Returns how fully this level is eroded.
    pub fn share(self) -> f32 {
        self.recipe.level_share(self.level)
    }

    /// Returns a seed that differs from level to level.
    pub fn seed(self, salt: Salt) -> u32 {
        math::hash(self.recipe.seed(salt), self.level, 1)
    }

    /// Returns noise that every level shares, with octaves from the level `coarsest` to the one before this.
    pub fn field(self, salt: Salt, coarsest: i32, amplitude: impl Fn(i32) -> f32) -> Map {
        let amplitude = |octave: i32| if octave < self.level { amplitude(octave) } else { 0.0 };
        self.sweeper.noise(self.recipe.seed(salt), self.window, self.level, coarsest.min(self.level), &amplitude)
    }

    /// Returns noise that is this level's own. The amplitudes are those of forms 1, 2, 4 and more cells across.
    pub fn noise(self, salt: Salt, amplitudes: &[f32]) -> Map {
        let amplitude = |octave: i32| amplitudes[(self.level - octave) as usize];
        self.sweeper.noise(
            self.seed(salt),
            self.window,
            self.level,
            self.level + 1 - amplitudes.len() as i32,
            &amplitude,
        )
    }

    /// Returns how well the ground resists gullying, mostly from -2 to 2. It varies over a few valleys, so some slopes
    /// stay whole beside others that are cut to ribs.
    pub fn wholeness(self) -> Map {
        self.field(Salt::Dissection, -1, |octave| if octave < 5 { 0.3 + 0.05 * (octave + 1) as f32 } else { 0.0 })
    }
}
