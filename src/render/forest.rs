//! The trees: their meshes, and the lists that a compute pass fills each frame with those in view.

use std::f32::consts::TAU;

use glam::{Mat4, Vec3};
use wgpu::BufferUsages;

use super::models::{Mesh, Vertex};
use super::pipelines::buffer;
use crate::compute::math::{hash, signed_unit};

/// The most trees drawn with the near mesh, and with the far.
pub(super) const MOST_TREES: [u64; 2] = [80_000, 500_000];
pub(super) const TREE_BYTES: u64 = size_of::<Mat4>() as u64;

/// A ring of a tree one unit high: its radius and height as a conifer and as a broadleaf, and its brightness, which
/// is zero for bark.
type Ring = [f32; 5];

const NEAR_TREE: [Ring; 11] = [
    [0.02, -0.2, 0.03, -0.2, 0.0],
    [0.016, 0.2, 0.024, 0.3, 0.0],
    [0.02, 0.2, 0.03, 0.3, 0.3],
    [0.23, 0.12, 0.26, 0.27, 0.85],
    [0.09, 0.39, 0.36, 0.42, 0.65],
    [0.185, 0.34, 0.33, 0.52, 1.05],
    [0.06, 0.61, 0.35, 0.6, 0.8],
    [0.13, 0.56, 0.27, 0.7, 1.2],
    [0.03, 0.8, 0.23, 0.78, 1.0],
    [0.07, 0.76, 0.12, 0.84, 1.35],
    [0.0, 1.05, 0.0, 0.86, 1.4],
];
const FAR_TREE: [Ring; 3] = [[0.23, 0.05, 0.28, 0.15, 0.6], [0.13, 0.5, 0.35, 0.6, 1.0], [0.0, 1.05, 0.0, 0.86, 1.35]];

pub(super) struct Forest {
    meshes: [Mesh; 2],
    /// Frames share it, because the queue runs each one's planting and drawing together.
    pub trees: wgpu::Buffer,
}

impl Forest {
    pub fn new(device: &wgpu::Device) -> Self {
        let (size, usage) = (MOST_TREES.iter().sum::<u64>() * TREE_BYTES, BufferUsages::STORAGE | BufferUsages::VERTEX);
        let trees =
            device.create_buffer(&wgpu::BufferDescriptor { label: None, size, usage, mapped_at_creation: false });
        Self { meshes: meshes(device), trees }
    }

    /// The arguments of its two draws, with no trees yet.
    pub fn empty_draws(&self, device: &wgpu::Device) -> wgpu::Buffer {
        buffer(
            device,
            &self.meshes.each_ref().map(|mesh| [mesh.index_count(), 0, 0, 0, 0]),
            BufferUsages::STORAGE | BufferUsages::INDIRECT,
        )
    }

    pub fn draw(&self, pass: &mut wgpu::RenderPass<'_>, draws: &wgpu::Buffer) {
        for (mesh, list) in self.meshes.iter().zip(0..) {
            mesh.bind(pass);
            pass.set_vertex_buffer(1, self.trees.slice(list * MOST_TREES[0] * TREE_BYTES..));
            pass.draw_indexed_indirect(draws, list * draws.size() / 2);
        }
    }
}

/// For near and for far.
fn meshes(device: &wgpu::Device) -> [Mesh; 2] {
    [(&NEAR_TREE[..], 8), (&FAR_TREE[..], 4)].map(|(rings, sides)| {
        let vertex = |ring: u32, side: u32| {
            let [conifer, conifer_y, broadleaf, broadleaf_y, brightness] = rings[ring as usize];
            let [bulge, droop] = [1, 2].map(|seed| signed_unit(hash(seed, ring as i32, side as i32)));
            let (sin, cos) = (TAU * (side as f32 + 0.3 * ring as f32) / sides as f32).sin_cos();
            let around = |radius: f32, y: f32| {
                Vec3::new(cos, 0.0, sin) * radius * (1.0 + 0.22 * bulge) + Vec3::Y * (y + 0.14 * droop * radius)
            };
            let look = Vec3::new(brightness * (1.0 + 0.2 * bulge), (brightness == 0.0).into(), 0.0);
            [around(conifer, conifer_y), around(broadleaf, broadleaf_y), look]
        };
        let count = rings.len() as u32 * sides;
        let quad = |first: u32| {
            let next = first - first % sides + (first + 1) % sides;
            [first, first + sides, next, next, first + sides, next + sides]
        };
        let vertices: Vec<Vertex> = (0..count).map(|index| vertex(index / sides, index % sides)).collect();
        Mesh::new(device, &vertices, &(0..count - sides).flat_map(quad).collect::<Vec<_>>())
    })
}
