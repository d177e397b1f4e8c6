//! A heightfield as a mesh, within an error or a budget of triangles.

mod delaunay;

use glam::{IVec2, Vec3};
use rayon::prelude::*;

use self::delaunay::{Heights, Triangulation};
use crate::compute::{Compute, zeroed};
use crate::field::{Field, Window, sample_range};
use crate::formats::Format;
use crate::formats::mesh::Mesh;
use crate::graph::BuildSettings;
use crate::{Error, Result};

/// To an error, blocks of this many cells are refined side by side.
const BLOCK_CELLS: u32 = 256;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Demands {
    pub error_m: f32,
    pub most_triangles: Option<usize>,
    /// With a budget, the error to which a tile's border is simplified first.
    pub border_error_m: Option<f32>,
    /// With walls and a bottom.
    pub is_solid: bool,
}

impl Demands {
    pub(super) fn new(settings: &BuildSettings, format: Format, border_error_m: Option<f32>) -> Self {
        let most_triangles = (settings.mesh_triangles > 0).then_some(settings.mesh_triangles as usize);
        Self { error_m: settings.mesh_error_m as f32, most_triangles, border_error_m, is_solid: format == Format::Stl }
    }
}

/// The most that simplifying `window` takes: to an error, every sample may be needed.
pub(super) fn bytes_for(window: Window, settings: &BuildSettings) -> u64 {
    let samples = window.area() as u64;
    16 * samples
        + if settings.mesh_triangles > 0 {
            160 * u64::from(settings.mesh_triangles).min(2 * samples)
        } else {
            120 * samples
        }
}

/// The samples between two ends of a row or a column that keep it within `tolerance_m`, and its greatest error.
fn simplify_line(heights: Heights<'_>, ends: [IVec2; 2], tolerance_m: f32, points: &mut Vec<IVec2>) -> f32 {
    let (mut spans, mut most_m) = (vec![ends], 0.0_f32);
    while let Some([from, to]) = spans.pop() {
        let (steps, rise_m) = ((to - from).element_sum(), f64::from(heights.at(to)) - f64::from(heights.at(from)));
        let error = |step: i32| {
            let point = from + (to - from).signum() * step;
            (
                point,
                (f64::from(heights.at(point))
                    - f64::from(heights.at(from))
                    - rise_m * f64::from(step) / f64::from(steps))
                .abs() as f32,
            )
        };
        match (1..steps).map(error).max_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((point, error_m)) if error_m > tolerance_m => {
                points.push(point);
                spans.extend([[from, point], [point, to]]);
            }
            worst => most_m = most_m.max(worst.map_or(0.0, |worst| worst.1)),
        }
    }
    most_m
}

/// A block's corners, three to a triangle, and its error.
fn refine(compute: &Compute<'_>, heights: Heights<'_>, block: Window, demands: Demands) -> Result<(Vec<IVec2>, f32)> {
    // A little is left for the rounding of whoever measures it again.
    let tolerance_m = if demands.most_triangles.is_some() { 0.0 } else { 0.999 * demands.error_m };
    let border_tolerance_m = demands.most_triangles.map_or(Some(tolerance_m), |_| demands.border_error_m);
    let (first, last, mut border) =
        (IVec2::new(block.x, block.y), IVec2::new(block.right(), block.bottom()) - 1, Vec::new());
    let (north_east, south_west) = (first.with_x(last.x), first.with_y(last.y));
    let sides = [[first, north_east], [south_west, last], [first, south_west], [north_east, last]];
    let border_m = border_tolerance_m.map(|tolerance_m| {
        sides.map(|side| simplify_line(heights, side, tolerance_m, &mut border)).into_iter().fold(0.0, f32::max)
    });
    let mut mesh = Triangulation::new(heights, block, border_m.map(|_| &border[..]), tolerance_m);

    let count =
        |mesh: &Triangulation<'_>| mesh.corners.len() / 3 + if demands.is_solid { 3 * mesh.border_edges } else { 0 };
    let most = demands.most_triangles.unwrap_or(usize::MAX);
    if count(&mesh) > most {
        return Err(Error::Invalid(format!("this mesh needs at least {} triangles, not {most}", count(&mesh))));
    }
    while count(&mesh) + if demands.is_solid { 4 } else { 2 } <= most && mesh.refine() {
        compute.check_cancelled()?;
    }
    let error_m = mesh.error_m().max(border_m.unwrap_or(0.0));
    Ok((mesh.corners, error_m))
}

/// The mesh of all but the rim of `field`, its greatest error, and the range of its heights.
pub(crate) fn simplify(compute: &Compute<'_>, field: &Field, demands: Demands) -> Result<(Mesh, f32, [f32; 2])> {
    let (heights, cell_m) = (Heights { window: field.grid().window, samples: field.samples() }, field.grid().cell_m);
    let window = heights.window.grown(-1);
    let step = if demands.most_triangles.is_some() { u32::MAX >> 2 } else { BLOCK_CELLS };
    let firsts = |first: i32, end: i32| (first..end - 1).step_by(step as usize);
    let blocks = firsts(window.y, window.bottom()).flat_map(|y| {
        firsts(window.x, window.right()).map(move |x| Window::new(x, y, step + 1, step + 1).overlap(window))
    });
    let blocks: Vec<Window> = blocks.collect();
    let refined: Vec<_> = compute
        .cpu
        .install(|| blocks.par_iter().map(|&block| refine(compute, heights, block, demands)).collect::<Result<_>>())?;

    let (mut mesh, mut numbers, mut error_m) = (Mesh::default(), zeroed::<u32>(window.area())?, 0.0_f32);
    let (first, size) = (IVec2::new(window.x, window.y), glam::Vec2::new(window.width as f32, window.height as f32));
    let mut vertex = |mesh: &mut Mesh, point: IVec2| {
        let number = &mut numbers[window.index(point.x, point.y)];
        if *number == 0 {
            let fall = |along: IVec2| (heights.at(point - along) - heights.at(point + along)) / (2.0 * cell_m) as f32;
            let flat = (point.as_dvec2() * cell_m).as_vec2();
            mesh.positions.push(Vec3::new(flat.x, heights.at(point), flat.y));
            mesh.normals.push(Vec3::new(fall(IVec2::X), 1.0, fall(IVec2::Y)).normalize_or(Vec3::Y));
            mesh.texels.push(((point - first).as_vec2() + 0.5) / size);
            *number = mesh.positions.len() as u32;
        }
        *number - 1
    };
    for (corners, block_error_m) in refined {
        error_m = error_m.max(block_error_m);
        for &[a, b, c] in corners.as_chunks().0 {
            let triangle = [a, c, b].map(|point| vertex(&mut mesh, point));
            mesh.triangles.push(triangle);
        }
    }
    let rows = (window.y..window.bottom())
        .flat_map(|y| sample_range(&heights.samples[heights.window.index(window.x, y)..][..window.width as usize]));
    let range = sample_range(&rows.collect::<Vec<_>>());
    if demands.is_solid {
        close(&mut mesh, range[0] - 0.01 * size.max_element() * cell_m as f32);
    }
    Ok((mesh, error_m, range))
}

/// Hangs a wall from each edge of the border, and fans a bottom between the walls.
fn close(mesh: &mut Mesh, bottom_m: f32) {
    let [least, most] =
        [Vec3::min, Vec3::max].map(|pick| mesh.positions.iter().copied().reduce(pick).unwrap_or_default());
    let edges = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let is_on_border = |ends: &[u32; 2]| {
        let [from, to] = ends.map(|index| mesh.positions[index as usize]);
        [0, 2].into_iter().any(|axis| from[axis] == to[axis] && [least[axis], most[axis]].contains(&from[axis]))
    };
    let (border, middle): (Vec<[u32; 2]>, _) = (edges.filter(is_on_border).collect(), mesh.positions.len() as u32);
    mesh.positions.push(least.midpoint(most).with_y(bottom_m));
    for [from, to] in border {
        let below = mesh.positions.len() as u32;
        mesh.positions.extend([from, to].map(|index| mesh.positions[index as usize].with_y(bottom_m)));
        mesh.triangles.extend([[to, from, below], [to, below, below + 1], [below + 1, below, middle]]);
    }
}
