//! The quality presets, which range from what a software adapter can draw to what a large GPU can.

/// The editor's settings file stores these by name.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum Quality {
    Low,
    Medium,
    High,
    Ultra,
}

/// The two ways to shade a frame. Both draw the same blocks.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ShadingPath {
    /// Looks up land that was shaded beforehand, once for each sample.
    Quick,
    /// Shades every pixel, with materials, shadows of trees, reflections and bloom, in several samples.
    Fine,
}

/// The numbers that a [`Quality`] stands for.
#[derive(Clone, Copy)]
pub(super) struct Preset {
    /// The screen-space error: a level takes over from its parent where its cells are this many pixels wide.
    pub cell_px: f64,
    /// The spacing of the mesh's vertices.
    pub cells_per_quad: i32,
    /// How far beyond its edge a block looks for ground that shades it. A wider margin gives sharper shadows.
    pub margin_cells: i32,
    /// The factor by which the distance grows at each step of that search. A smaller one misses fewer ridges.
    pub shadow_step_growth: f32,
    /// The same for a block that spans the world, which searches all of it.
    pub root_step_growth: f32,
    pub finest_cell_m: f64,
    /// The height on screen of the smallest tree or tuft of grass that is drawn one by one.
    pub smallest_tree_px: f64,
}

impl Preset {
    /// Returns the preset with cheaper shadows, because a draft has no detail for fine shadows to show.
    pub fn for_a_draft(self) -> Self {
        Self { margin_cells: 16, shadow_step_growth: 2.0, root_step_growth: 2.0, ..self }
    }
}

impl Quality {
    /// Returns the quality that the editor uses until the user picks one.
    #[cfg(feature = "editor")]
    pub fn default_for(gpu: &crate::compute::Gpu) -> Self {
        if gpu.is_software { Self::Medium } else { Self::High }
    }

    pub fn shading_path(self) -> ShadingPath {
        if self == Self::Low { ShadingPath::Quick } else { ShadingPath::Fine }
    }

    /// Returns the number of samples that the fine path averages in a captured picture.
    pub fn samples(self) -> u32 {
        match self {
            Self::Low => 1,
            Self::Medium => 2,
            Self::High => 4,
            Self::Ultra => 16,
        }
    }

    pub(super) fn preset(self) -> Preset {
        match self {
            Self::Low => Preset {
                cell_px: 2.0,
                cells_per_quad: 8,
                margin_cells: 16,
                shadow_step_growth: 1.25,
                root_step_growth: 1.03,
                finest_cell_m: 4.0,
                smallest_tree_px: 24.0,
            },
            Self::Medium => Preset {
                cell_px: 1.1,
                cells_per_quad: 4,
                margin_cells: 24,
                shadow_step_growth: 1.18,
                root_step_growth: 1.03,
                finest_cell_m: 1.0,
                smallest_tree_px: 7.0,
            },
            Self::High => Preset {
                cell_px: 0.75,
                cells_per_quad: 4,
                margin_cells: 32,
                shadow_step_growth: 1.1,
                root_step_growth: 1.03,
                finest_cell_m: 0.5,
                smallest_tree_px: 4.5,
            },
            Self::Ultra => Preset {
                cell_px: 0.55,
                cells_per_quad: 2,
                margin_cells: 48,
                shadow_step_growth: 1.05,
                root_step_growth: 1.03,
                finest_cell_m: 0.25,
                smallest_tree_px: 3.0,
            },
        }
    }
}
