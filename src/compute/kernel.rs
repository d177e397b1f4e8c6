//! Declares a kernel, and defines what its CPU half is given to read and write.

use super::Shader;
use crate::field::Window;

/// Declares a kernel's arguments once, for Rust and for WGSL.
///
/// The shader defines `fn kernel(p: vec2i)`, which returns the sample at lattice point `p`, or a vector of them if it
/// writes several planes. It reads its arguments as `args.name`, each input as `name(p)`, and the table with
/// `table_u32(i)`, `table_i32(i)` and `table_f32(i)`. Arguments are `f32`, `i32` or `u32`.
///
/// A workgroup loads the inputs listed under `shares` into its own memory once, with a margin of one cell, beyond which
/// they cannot be read. [`ShaderSource`](super::ShaderSource) has two more ways to use that memory.
///
/// The Rust constants listed under `constants` are declared in the shader under the same names, so that each number is
/// written once. They too are `f32`, `i32` or `u32`.
macro_rules! kernel {
    (
        $(#[$doc:meta])*
        $vis:vis struct $name:ident { $($(#[$field_doc:meta])* $field:ident: $type:ident),* $(,)? }
        shader [$($file:literal),+], reads [$($input:ident),*], writes $outputs:literal
        $(, shares [$($shared:ident),+])? $(, constants [$($constant:ident),+])?
    ) => {
        $(#[$doc])*
        #[repr(C)]
        #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
        $vis struct $name { $($(#[$field_doc])* pub $field: $type),* }

        const _: () = {
            const SOURCE: $crate::compute::ShaderSource = $crate::compute::ShaderSource {
                name: concat!(module_path!(), "::", stringify!($name)),
                files: &[$(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/shaders/", $file))),+],
                arguments: &[$((stringify!($field), stringify!($type))),*],
                inputs: &[$(stringify!($input)),*],
                outputs: $outputs,
                shared: &[$($(stringify!($shared)),+)?],
                constants: &[$($((stringify!($constant), &$constant)),+)?],
            };

            impl $crate::compute::Shader<{ SOURCE.inputs.len() }, $outputs> for $name {
                const SOURCE: $crate::compute::ShaderSource = SOURCE;
            }

            #[cfg(test)]
            inventory::submit!(SOURCE);
        };
    };
}
pub(crate) use kernel;

/// A shader's CPU twin.
pub(crate) trait Kernel<const IN: usize, const OUT: usize>: Shader<IN, OUT> + Sync {
    /// Writes every sample of one row. Mark it, and all it calls, `#[inline(always)]`: it is compiled once for each
    /// vector width, and plain loops over slices then vectorise.
    fn row(&self, row: Row<'_>, inputs: [PlaneView<'_>; IN], outputs: [&mut [f32]; OUT]);

    /// The samples in a band, which is one thread's task. That is few enough to share out evenly and to cancel promptly,
    /// and enough to be worth waking a thread for.
    const BAND_SAMPLES: usize = 16_384;

    /// Writes whole rows from `first` on. A kernel whose rows share work overrides this.
    #[inline(always)]
    fn band(&self, first: Row<'_>, inputs: [PlaneView<'_>; IN], mut outputs: [&mut [f32]; OUT]) {
        for offset in 0..outputs[0].len() / first.len {
            let rows = outputs.each_mut().map(|band| &mut band[offset * first.len..][..first.len]);
            self.row(Row { y: first.y + offset as i32, ..first }, inputs, rows);
        }
    }
}

/// A list of numbers for a kernel, where its arguments would be too few.
#[derive(Default, Clone)]
pub(crate) struct Table(Vec<u32>);

impl Table {
    pub fn extend<T: bytemuck::Pod>(&mut self, values: impl IntoIterator<Item = T>) {
        self.0.extend(values.into_iter().map(bytemuck::cast::<T, u32>));
    }

    pub fn words(&self) -> &[u32] {
        &self.0
    }
}

impl<T: bytemuck::Pod> FromIterator<T> for Table {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        let mut table = Self::default();
        table.extend(values);
        table
    }
}

/// The row a kernel is asked for: `len` lattice points from (`x`, `y`).
#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
    pub x: i32,
    pub y: i32,
    pub len: usize,
    /// The whole window being written, like `args.window` in WGSL.
    pub window: Window,
    pub table: &'a [u32],
}

impl<'a> Row<'a> {
    /// Returns the part that is not on the window's outermost rows and columns, like `!is_rim(p)` in WGSL.
    #[inline(always)]
    pub fn inside_rim(&self) -> Option<Self> {
        let is_inside = self.y > self.window.y && self.y < self.window.bottom() - 1 && self.len > 2;
        is_inside.then(|| Self { x: self.x + 1, len: self.len - 2, ..*self })
    }

    /// Returns the table as floats.
    #[inline(always)]
    pub fn floats(&self) -> &'a [f32] {
        bytemuck::cast_slice(self.table)
    }
}

/// An input's samples, by lattice point.
#[derive(Clone, Copy)]
pub(crate) struct PlaneView<'a> {
    window: Window,
    stored: Window,
    samples: &'a [f32],
}

impl<'a> PlaneView<'a> {
    pub(super) fn new(window: Window, stored: Window, samples: &'a [f32]) -> Self {
        Self { window, stored, samples }
    }

    pub fn window(&self) -> Window {
        self.window
    }

    /// Returns `len` samples from (`x`, `y`) eastwards.
    #[inline(always)]
    pub fn span(&self, x: i32, y: i32, len: usize) -> &'a [f32] {
        // Storage beyond the window depends on what the cache held, so reading it would break reproducibility.
        assert!(self.window.contains(Window::new(x, y, len as u32, 1)), "a kernel read outside its input");
        &self.samples[self.stored.index(x, y)..][..len]
    }

    /// Returns the samples from the first of `window` to its last, and the distance from one row to the next.
    #[inline(always)]
    pub fn block(&self, window: Window) -> (&'a [f32], usize) {
        assert!(self.window.contains(window), "a kernel read outside its input");
        let last = self.stored.index(window.right() - 1, window.bottom() - 1);
        (&self.samples[self.stored.index(window.x, window.y)..=last], self.stored.width as usize)
    }

    /// Returns the samples at the same points as `row`.
    #[inline(always)]
    pub fn under(&self, row: Row<'_>) -> &'a [f32] {
        self.span(row.x, row.y, row.len)
    }

    /// Returns the samples `dx` east and `dy` south of `row`.
    #[inline(always)]
    pub fn beside(&self, row: Row<'_>, dx: i32, dy: i32) -> &'a [f32] {
        self.span(row.x + dx, row.y + dy, row.len)
    }

    /// Returns the 3 × 3 neighbourhood of `row`, as `[dy + 1][dx + 1]`.
    #[inline(always)]
    pub fn around(&self, row: Row<'_>) -> [[&'a [f32]; 3]; 3] {
        [
            [self.beside(row, -1, -1), self.beside(row, 0, -1), self.beside(row, 1, -1)],
            [self.beside(row, -1, 0), self.beside(row, 0, 0), self.beside(row, 1, 0)],
            [self.beside(row, -1, 1), self.beside(row, 0, 1), self.beside(row, 1, 1)],
        ]
    }
}
