//! Reads our meshes back with assimp, and compares them with the heights.

use std::collections::HashMap;

use glam::{DVec2, DVec3, Vec3Swizzles};

use crate::shell::Shell;

/// Returns a mesh's triangles as assimp reads them, with X east, Y up and Z south.
fn triangles(shell: &Shell, name: &str) -> Vec<[DVec3; 3]> {
    shell.tool(&format!("assimp export {name} read.stl -fstlb"));
    let corner = |bytes: &[u8]| {
        let [x, y, z] = [0, 1, 2].map(|axis| f64::from(f32::from_le_bytes(bytes.as_chunks().0[axis])));
        if name.ends_with("stl") { DVec3::new(x, z, -y) } else { DVec3::new(x, y, z) }
    };
    // A binary STL has a header of 84 bytes. Each record has 50, with three corners after a normal.
    shell.read("read.stl")[84..].chunks(50).map(|record| [12, 24, 36].map(|at| corner(&record[at..]))).collect()
}

/// Returns the greatest distance of a sample from the triangles that face up, or infinity if none covers some sample.
fn true_error_m(triangles: &[[DVec3; 3]], heights: &[f32], width: usize) -> f64 {
    let (mut errors, cell_m) = (vec![f64::NAN; heights.len()], 6400.0 / (width - 1) as f64);
    for &[a, b, c] in triangles.iter().filter(|[a, b, c]| (b - a).cross(c - a).y > 0.0) {
        let [first, last] = [a.min(b).min(c), a.max(b).max(c)].map(|corner| (corner.xz() / cell_m).round().as_uvec2());
        for (x, y) in (first.y..=last.y).flat_map(|y| (first.x..=last.x).map(move |x| (x, y))) {
            let point = DVec2::new(x.into(), y.into()) * cell_m;
            let areas =
                DVec3::from([[b, c], [c, a], [a, b]].map(|[from, to]| (from.xz() - point).perp_dot(to.xz() - point)));
            let (weights, index) = (areas / areas.element_sum(), y as usize * width + x as usize);
            if weights.min_element() > -1e-9 {
                errors[index] =
                    errors[index].max((weights.dot(DVec3::new(a.y, b.y, c.y)) - f64::from(heights[index])).abs());
            }
        }
    }
    errors.into_iter().map(|error| if error.is_nan() { f64::INFINITY } else { error }).fold(0.0, f64::max)
}

/// Returns the edges that are not shared with exactly one other triangle.
fn open_edges(triangles: &[[DVec3; 3]]) -> Vec<[DVec3; 2]> {
    let edges = || triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    // Adding zero turns -0 into 0, so that equal points have equal bits.
    let key = |ends: [DVec3; 2]| ends.map(|end| (end + 0.0).to_array().map(f64::to_bits));
    let mut counts = HashMap::new();
    edges().for_each(|edge| *counts.entry(key(edge)).or_insert(0) += 1);
    edges().filter(|&[from, to]| counts.get(&key([to, from])) != Some(&1)).collect()
}

fn is_on_the_worlds_edge(ends: &[DVec3; 2]) -> bool {
    ends.iter().all(|end| [0.0, 6400.0].contains(&end.x) || [0.0, 3200.0].contains(&end.z))
}

#[test]
fn the_true_error_is_within_the_one_asked_for_and_the_mesh_has_no_holes() {
    let (shell, call) = (Shell::with_land(), "build land.ron --backend cpu --resolution 641");
    shell.succeeds(&format!("{call} -o true.r32"));
    for (name, error_m) in [("a.glb", 1.0), ("b.obj", 2.0), ("c.stl", 8.0)] {
        let report = shell.json(&format!("{call} --mesh-error {error_m} -o {name} --json"));
        let mesh = triangles(&shell, name);
        let true_m = true_error_m(&mesh, &shell.floats("true.r32"), 641);
        assert!(
            true_m <= error_m && (true_m - report["mesh"]["error_m"].as_f64().unwrap()).abs() < 1e-3,
            "{name}: {true_m}"
        );
        assert!(report["mesh"]["triangles"] == mesh.len() && mesh.len() < 640 * 320, "{name}: {}", mesh.len());
        let open = open_edges(&mesh);
        assert!(open.iter().all(is_on_the_worlds_edge) && open.is_empty() == name.ends_with("stl"), "{name}");
    }
    let scene = gltf::Gltf::from_slice(&shell.read("a.glb")).unwrap();
    let primitive = scene.meshes().next().unwrap().primitives().next().unwrap();
    assert!(
        primitive.get(&gltf::Semantic::Normals).is_some()
            && primitive.material().pbr_metallic_roughness().base_color_texture().is_some()
    );
    shell.tool("assimp extract a.glb map.png");
    shell.succeeds(&format!("{call} --node paint -o paint.png"));
    assert_eq!(shell.read("map_img0.png"), shell.read("paint.png"));
}

#[test]
fn a_budget_of_triangles_is_nearly_used_up_and_never_exceeded() {
    let shell = Shell::with_land();
    for name in ["a.glb", "a.stl"] {
        let report =
            shell.json(&format!("build land.ron --backend cpu --resolution 129 --mesh-triangles 900 -o {name} --json"));
        let mesh = triangles(&shell, name);
        let true_m = true_error_m(&mesh, &shell.floats("land.r32"), 129);
        assert!(
            (896..=900).contains(&mesh.len()) && (true_m - report["mesh"]["error_m"].as_f64().unwrap()).abs() < 1e-3
        );
    }
}

#[test]
fn tiles_meet_edge_to_edge() {
    let shell = Shell::with_land();
    for limit in ["--mesh-error 3", "--mesh-triangles 700"] {
        shell.succeeds(&format!("build land.ron --backend cpu --resolution 129 {limit} --tiles 2x2 -o t.glb"));
        let mesh: Vec<_> =
            (0..4).flat_map(|tile| triangles(&shell, &format!("t_x{}_y{}.glb", tile % 2, tile / 2))).collect();
        assert!(open_edges(&mesh).iter().all(is_on_the_worlds_edge), "{limit}");
        assert!(
            true_error_m(&mesh, &shell.floats("land.r32"), 129) <= if limit.contains("error") { 3.0 } else { 30.0 }
        );
    }
}
