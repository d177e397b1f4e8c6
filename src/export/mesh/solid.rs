//! Closes a terrain mesh into a watertight solid, as a 3D printer needs.

use glam::Vec3;

use crate::formats::mesh::TriangleMesh;

/// Closing a mesh adds this many triangles for each edge of its border: two of wall, and one of bottom.
pub(super) const TRIANGLES_PER_BORDER_EDGE: usize = 3;

/// Adds a wall from each edge of the border down to `bottom_m`, and a bottom that fans out from the centre.
pub(super) fn close(mesh: &mut TriangleMesh, bottom_m: f32) {
    let [min, max] = mesh.bounds();
    let is_on_border = |ends: &[u32; 2]| {
        let [from, to] = ends.map(|index| mesh.positions[index as usize]);
        from.x == to.x && [min.x, max.x].contains(&from.x) || from.z == to.z && [min.z, max.z].contains(&from.z)
    };
    let edges = mesh.triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let border: Vec<[u32; 2]> = edges.filter(is_on_border).collect();
    let centre = add_bottom_vertex(mesh, min.midpoint(max), bottom_m);
    for [from, to] in border {
        let [below_from, below_to] = [from, to].map(|index| {
            let above = mesh.positions[index as usize];
            add_bottom_vertex(mesh, above, bottom_m)
        });
        mesh.triangles.extend([[to, from, below_from], [to, below_from, below_to], [below_to, below_from, centre]]);
    }
}

/// Adds a vertex straight below `above`, and returns its index.
fn add_bottom_vertex(mesh: &mut TriangleMesh, above: Vec3, bottom_m: f32) -> u32 {
    mesh.positions.push(above.with_y(bottom_m));
    mesh.positions.len() as u32 - 1
}
