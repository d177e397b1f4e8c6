//! Triangulates a field in square patches, and joins them into one mesh.

use glam::{IVec2, Vec2, Vec3};
use rayon::prelude::*;

use super::delaunay::Triangulation;
use super::heights::Heights;
use super::solid::{self, TRIANGLES_PER_BORDER_EDGE};
use crate::compute::{Compute, zeroed};
use crate::field::{Field, Window, sample_range};
use crate::formats::Format;
use crate::formats::mesh::TriangleMesh;
use crate::graph::BuildSettings;
use crate::{Error, Result};

/// A mesh with an error limit is made from patches of this many cells a side, in parallel. A mesh with a budget is one
/// patch, because its triangles must go wherever the error is greatest.
const PATCH_CELLS: u32 = 256;
/// We aim at this share of the error limit, so that a program which rounds differently still finds the mesh within it.
const ERROR_SAFETY_FACTOR: f32 = 0.999;
/// A solid's bottom lies below its lowest point by this share of its longer side.
const BASE_THICKNESS_SHARE: f32 = 0.01;

/// How closely a mesh must follow the heights, and whether it is closed.
#[derive(Debug, Clone, Copy)]
pub(crate) struct MeshOptions {
    /// The most that the mesh may lie above or below the heights, unless it has a budget.
    pub max_error_m: f32,
    /// The budget, which takes the place of the error limit.
    pub max_triangles: Option<usize>,
    /// With a budget, the border is first simplified to this error, so that neighbouring tiles meet.
    pub border_error_m: Option<f32>,
    /// Whether the mesh gets walls and a bottom.
    pub is_solid: bool,
}

impl MeshOptions {
    pub(in crate::export) fn new(settings: &BuildSettings, format: Format, border_error_m: Option<f32>) -> Self {
        Self {
            max_error_m: settings.mesh_error_m as f32,
            max_triangles: (settings.mesh_triangles > 0).then_some(settings.mesh_triangles as usize),
            border_error_m,
            is_solid: format == Format::Stl,
        }
    }
}

/// The result of [`simplify`].
pub(crate) struct SimplifiedMesh {
    pub mesh: TriangleMesh,
    /// The mesh's greatest distance above or below the heights.
    pub error_m: f32,
    /// The lowest and highest of the heights.
    pub range_m: [f32; 2],
}

/// The triangles of one patch.
struct Patch {
    /// There are three for each triangle.
    corners: Vec<IVec2>,
    error_m: f32,
}

/// Returns the most memory that making a mesh of `window` can take.
pub(in crate::export) fn bytes_for(window: Window, settings: &BuildSettings) -> u64 {
    const BYTES_PER_SAMPLE: u64 = 16;
    const BYTES_PER_BUDGETED_TRIANGLE: u64 = 160;
    /// Without a budget, every sample may become a vertex.
    const BYTES_PER_VERTEX: u64 = 120;
    let samples = window.area() as u64;
    let mesh_bytes = match u64::from(settings.mesh_triangles) {
        0 => BYTES_PER_VERTEX * samples,
        budget => BYTES_PER_BUDGETED_TRIANGLE * budget.min(2 * samples),
    };
    BYTES_PER_SAMPLE * samples + mesh_bytes
}

/// Makes a mesh of `field`. Its outermost samples are a margin, which is used only for the normals.
pub(crate) fn simplify(compute: &Compute<'_>, field: &Field, options: MeshOptions) -> Result<SimplifiedMesh> {
    let (heights, cell_m) = (Heights { window: field.grid().window, samples: field.samples() }, field.grid().cell_m);
    let window = heights.window.grown(-1);
    let windows = if options.max_triangles.is_some() { vec![window] } else { patch_windows(window) };
    let patches: Vec<Patch> = compute.cpu.install(|| {
        windows.par_iter().map(|&patch| triangulate(compute, heights, patch, options)).collect::<Result<_>>()
    })?;
    let error_m = patches.iter().fold(0.0_f32, |max_m, patch| max_m.max(patch.error_m));
    let mut mesh = join(patches, heights, window, cell_m)?;

    let row = |y: i32| &heights.samples[heights.window.index(window.x, y)..][..window.width as usize];
    let extremes: Vec<f32> = (window.y..window.bottom()).flat_map(|y| sample_range(row(y))).collect();
    let range_m = sample_range(&extremes);
    if options.is_solid {
        let longer_side = window.width.max(window.height) as f32;
        solid::close(&mut mesh, range_m[0] - BASE_THICKNESS_SHARE * longer_side * cell_m as f32);
    }
    Ok(SimplifiedMesh { mesh, error_m, range_m })
}

/// Cuts `window` into patches that share their edge samples.
fn patch_windows(window: Window) -> Vec<Window> {
    let starts = |first: i32, end: i32| (first..end - 1).step_by(PATCH_CELLS as usize);
    let patch = |x, y| Window::new(x, y, PATCH_CELLS + 1, PATCH_CELLS + 1).overlap(window);
    starts(window.y, window.bottom()).flat_map(|y| starts(window.x, window.right()).map(move |x| patch(x, y))).collect()
}

/// Adds samples of `window` to a triangulation until it is within the error limit or has used the budget.
fn triangulate(compute: &Compute<'_>, heights: Heights<'_>, window: Window, options: MeshOptions) -> Result<Patch> {
    let tolerance_m = if options.max_triangles.is_some() { 0.0 } else { ERROR_SAFETY_FACTOR * options.max_error_m };
    let border_tolerance_m = if options.max_triangles.is_some() { options.border_error_m } else { Some(tolerance_m) };
    let border = border_tolerance_m.map(|tolerance_m| simplify_border(heights, window, tolerance_m));
    let mut mesh = Triangulation::new(heights, window, border.as_ref().map(|(points, _)| &points[..]), tolerance_m);

    let per_border_edge = if options.is_solid { TRIANGLES_PER_BORDER_EDGE } else { 0 };
    let triangle_count = |mesh: &Triangulation<'_>| mesh.corners.len() / 3 + per_border_edge * mesh.border_edge_count;
    let (budget, needed) = (options.max_triangles.unwrap_or(usize::MAX), triangle_count(&mesh));
    if needed > budget {
        return Err(Error::Invalid(format!("this mesh needs at least {needed} triangles, but its budget is {budget}")));
    }
    // A point inside adds two triangles. A point on the border adds one, and an edge to the border.
    let max_added = 2.max(1 + per_border_edge);
    while triangle_count(&mesh) + max_added <= budget && mesh.add_worst_sample() {
        compute.check_cancelled()?;
    }
    let error_m = mesh.error_m().max(border.map_or(0.0, |(_, error_m)| error_m));
    Ok(Patch { corners: mesh.corners, error_m })
}

/// Returns the points that keep `window`'s four sides within `tolerance_m`, and their greatest error.
///
/// Each side is simplified alone and in a fixed direction, so two windows that share a side get the same points on it.
fn simplify_border(heights: Heights<'_>, window: Window, tolerance_m: f32) -> (Vec<IVec2>, f32) {
    let (north_west, south_east) = (IVec2::new(window.x, window.y), IVec2::new(window.right(), window.bottom()) - 1);
    let (north_east, south_west) = (north_west.with_x(south_east.x), north_west.with_y(south_east.y));
    let sides =
        [[north_west, north_east], [south_west, south_east], [north_west, south_west], [north_east, south_east]];
    let mut points = Vec::new();
    let errors_m = sides.map(|side| heights.simplify_line(side, tolerance_m, &mut points));
    (points, errors_m.into_iter().fold(0.0, f32::max))
}

/// Joins the patches of `window` into one mesh, in which triangles share their vertices.
fn join(patches: Vec<Patch>, heights: Heights<'_>, window: Window, cell_m: f64) -> Result<TriangleMesh> {
    let (north_west, size) = (IVec2::new(window.x, window.y), Vec2::new(window.width as f32, window.height as f32));
    // For each sample, this holds the number of its vertex counted from 1, or 0 if it has none yet.
    let mut vertex_numbers = zeroed::<u32>(window.area())?;
    let mut vertex_index = |mesh: &mut TriangleMesh, point: IVec2| {
        let number = &mut vertex_numbers[window.index(point.x, point.y)];
        if *number == 0 {
            let descent = |axis: IVec2| (heights.at(point - axis) - heights.at(point + axis)) / (2.0 * cell_m) as f32;
            let ground_m = (point.as_dvec2() * cell_m).as_vec2();
            mesh.positions.push(Vec3::new(ground_m.x, heights.at(point), ground_m.y));
            mesh.normals.push(Vec3::new(descent(IVec2::X), 1.0, descent(IVec2::Y)).normalize_or(Vec3::Y));
            mesh.texture_coordinates.push(((point - north_west).as_vec2() + 0.5) / size);
            *number = mesh.positions.len() as u32;
        }
        *number - 1
    };
    let mut mesh = TriangleMesh::default();
    for patch in patches {
        for &[a, b, c] in patch.corners.as_chunks().0 {
            // The triangulation's corners run clockwise when seen from above, and a mesh's must run anticlockwise.
            let triangle = [a, c, b].map(|point| vertex_index(&mut mesh, point));
            mesh.triangles.push(triangle);
        }
    }
    Ok(mesh)
}
