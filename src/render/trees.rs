//! The trees' two meshes, and the lists of instances that scatter_trees.wgsl fills for each frame.

use std::f32::consts::TAU;

use glam::{Mat4, Vec3};
use wgpu::BufferUsages;

use super::gpu_objects::{empty_buffer, filled_buffer};
use super::models::{Model, VertexAttributes};
use crate::compute::math::{hash, signed_unit};

/// The side of the squares that each hold at most one tree.
pub(super) const TREE_SPACING_M: f64 = 9.0;
/// The most trees that a frame draws with the detailed mesh.
pub(super) const MAX_NEAR_TREES: u64 = 80_000;
/// The most trees that a frame draws with the simple mesh.
pub(super) const MAX_FAR_TREES: u64 = 500_000;
const INSTANCE_BYTES: u64 = size_of::<Mat4>() as u64;

/// The layout of `TreeInstance` in models.wgsl.
pub(super) const INSTANCE_LAYOUT: wgpu::VertexBufferLayout<'_> = wgpu::VertexBufferLayout {
    array_stride: INSTANCE_BYTES,
    step_mode: wgpu::VertexStepMode::Instance,
    attributes: &wgpu::vertex_attr_array![3 => Float32x4, 4 => Float32x4, 5 => Float32x4, 6 => Float32x4],
};

/// One ring of vertices around the trunk of a tree that is about one unit high.
struct TreeRing {
    /// The ring's radius and height in a conifer.
    conifer: [f32; 2],
    /// The ring's radius and height in a broadleaf tree.
    broadleaf: [f32; 2],
    /// The brightness of the foliage, or [`BARK`].
    brightness: f32,
}

const BARK: f32 = 0.0;

const NEAR_TREE: [TreeRing; 11] = [
    TreeRing { conifer: [0.02, -0.2], broadleaf: [0.03, -0.2], brightness: BARK },
    TreeRing { conifer: [0.016, 0.2], broadleaf: [0.024, 0.3], brightness: BARK },
    TreeRing { conifer: [0.02, 0.2], broadleaf: [0.03, 0.3], brightness: 0.3 },
    TreeRing { conifer: [0.23, 0.12], broadleaf: [0.26, 0.27], brightness: 0.85 },
    TreeRing { conifer: [0.09, 0.39], broadleaf: [0.36, 0.42], brightness: 0.65 },
    TreeRing { conifer: [0.185, 0.34], broadleaf: [0.33, 0.52], brightness: 1.05 },
    TreeRing { conifer: [0.06, 0.61], broadleaf: [0.35, 0.6], brightness: 0.8 },
    TreeRing { conifer: [0.13, 0.56], broadleaf: [0.27, 0.7], brightness: 1.2 },
    TreeRing { conifer: [0.03, 0.8], broadleaf: [0.23, 0.78], brightness: 1.0 },
    TreeRing { conifer: [0.07, 0.76], broadleaf: [0.12, 0.84], brightness: 1.35 },
    TreeRing { conifer: [0.0, 1.05], broadleaf: [0.0, 0.86], brightness: 1.4 },
];
const FAR_TREE: [TreeRing; 3] = [
    TreeRing { conifer: [0.23, 0.05], broadleaf: [0.28, 0.15], brightness: 0.6 },
    TreeRing { conifer: [0.13, 0.5], broadleaf: [0.35, 0.6], brightness: 1.0 },
    TreeRing { conifer: [0.0, 1.05], broadleaf: [0.0, 0.86], brightness: 1.35 },
];

pub(super) struct TreeBuffers {
    near_model: Model,
    far_model: Model,
    /// The near list and then the far list. All frames share this buffer, which is safe because each frame fills it
    /// and draws from it in one submission.
    pub instances: wgpu::Buffer,
}

impl TreeBuffers {
    pub fn new(device: &wgpu::Device) -> Self {
        let bytes = (MAX_NEAR_TREES + MAX_FAR_TREES) * INSTANCE_BYTES;
        Self {
            near_model: tree_model(device, "near tree", &NEAR_TREE, 8),
            far_model: tree_model(device, "far tree", &FAR_TREE, 4),
            instances: empty_buffer(device, "tree instances", bytes, BufferUsages::STORAGE | BufferUsages::VERTEX),
        }
    }

    /// Creates the arguments of the near and the far indirect draw, each with no instances yet.
    pub fn new_draw_arguments(&self, device: &wgpu::Device) -> wgpu::Buffer {
        let arguments = [&self.near_model, &self.far_model].map(|model| [model.index_count(), 0, 0, 0, 0]);
        filled_buffer(device, "tree draw arguments", &arguments, BufferUsages::STORAGE | BufferUsages::INDIRECT)
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, arguments: &wgpu::Buffer) {
        let lists = [(&self.near_model, 0, 0), (&self.far_model, MAX_NEAR_TREES, arguments.size() / 2)];
        for (model, first_instance, arguments_offset) in lists {
            model.bind(pass);
            pass.set_vertex_buffer(1, self.instances.slice(first_instance * INSTANCE_BYTES..));
            pass.draw_indexed_indirect(arguments, arguments_offset);
        }
    }
}

/// Builds a tree as a surface of revolution with so many sides. Each vertex is moved at random, to look less regular.
fn tree_model(device: &wgpu::Device, label: &str, rings: &[TreeRing], sides: u32) -> Model {
    let vertex = |ring: u32, side: u32| -> VertexAttributes {
        let TreeRing { conifer, broadleaf, brightness } = rings[ring as usize];
        let [outward, upward] = [1, 2].map(|seed| signed_unit(hash(seed, ring as i32, side as i32)));
        let (sin, cos) = (TAU * (side as f32 + 0.3 * ring as f32) / sides as f32).sin_cos();
        let position = |[radius, height]: [f32; 2]| {
            Vec3::new(cos, 0.0, sin) * radius * (1.0 + 0.22 * outward) + Vec3::Y * (height + 0.14 * upward * radius)
        };
        let material = Vec3::new(brightness * (1.0 + 0.2 * outward), (brightness == BARK).into(), 0.0);
        [position(conifer), position(broadleaf), material]
    };
    // Two triangles join a vertex and the next one in its ring to the two above them.
    let quad = |first: u32| {
        let next = first - first % sides + (first + 1) % sides;
        [first, first + sides, next, next, first + sides, next + sides]
    };
    let count = rings.len() as u32 * sides;
    let vertices: Vec<_> = (0..count).map(|index| vertex(index / sides, index % sides)).collect();
    let indices: Vec<_> = (0..count - sides).flat_map(quad).collect();
    Model::new(device, label, &vertices, &indices)
}
