//! The presets, from a software adapter to a large GPU.

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, clap::ValueEnum, serde::Serialize, serde::Deserialize)]
pub(crate) enum Quality {
    Low,
    Medium,
    High,
    Ultra,
}

#[derive(Clone, Copy)]
pub(super) struct Preset {
    /// The screen-space error: a level takes over where its cells would be this many pixels wide.
    pub cell_px: f64,
    /// Cells to a quad of the mesh.
    pub stride: i32,
    /// How far one level looks for what shades it. More gives sharper shadows.
    pub margin_cells: i32,
    pub shadow_step_growth: f32,
    /// The same for the block that spans the world, which looks across all of it.
    pub root_step_growth: f32,
    pub finest_cell_m: f64,
    /// Trees are drawn until they are about this many pixels high.
    pub least_tree_px: f64,
}

impl Preset {
    /// A draft has no detail for fine shadows to show.
    pub fn for_a_draft(self) -> Self {
        Self { margin_cells: 16, shadow_step_growth: 2.0, root_step_growth: 2.0, ..self }
    }
}

/// How much work a frame gets. Both show the same blocks.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Finish {
    /// One pass, over land that was shaded beforehand at the size of its cells.
    Quick,
    /// With rough stone, anti-aliasing and bloom.
    Fine,
}

impl Quality {
    #[cfg(feature = "editor")]
    pub fn suiting(gpu: &crate::compute::Gpu) -> Self {
        if gpu.is_software { Self::Medium } else { Self::High }
    }

    pub fn finish(self) -> Finish {
        if self == Self::Low { Finish::Quick } else { Finish::Fine }
    }

    pub(super) fn preset(self) -> Preset {
        let (cell_px, stride, margin_cells, shadow_step_growth, finest_cell_m, least_tree_px) = match self {
            Self::Low => (2.0, 8, 16, 1.25, 4.0, 28.0),
            Self::Medium => (1.1, 4, 24, 1.18, 1.0, 9.0),
            Self::High => (0.75, 4, 32, 1.1, 0.5, 4.5),
            Self::Ultra => (0.55, 2, 48, 1.05, 0.25, 3.0),
        };
        Preset {
            cell_px,
            stride,
            margin_cells,
            shadow_step_growth,
            root_step_growth: 1.03,
            finest_cell_m,
            least_tree_px,
        }
    }
}
