//! Small meshes, and the model of the plane.

use glam::Vec3;
use wgpu::BufferUsages;

use super::pipelines::buffer;
use crate::{Error, Result};

/// For the plane: a position, a normal and a colour. For a tree: its position as a conifer and as a broadleaf, and
/// its brightness and whether it is bark.
pub(super) type Vertex = [Vec3; 3];

pub(super) struct Mesh {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl Mesh {
    pub fn new(device: &wgpu::Device, vertices: &[Vertex], indices: &[u32]) -> Self {
        Self {
            vertices: buffer(device, vertices, BufferUsages::VERTEX),
            indices: buffer(device, indices, BufferUsages::INDEX),
        }
    }

    /// In metres, with its nose along +z as glTF has it.
    pub fn plane(device: &wgpu::Device) -> Result<Self> {
        let broken = |cause: &dyn std::fmt::Display| Error::Invalid(format!("the plane's model is broken: {cause}"));
        let model = gltf::Gltf::from_slice(include_bytes!("../../assets/plane.glb")).map_err(|error| broken(&error))?;
        let (mut vertices, mut indices) = (Vec::new(), Vec::new());
        for part in model.meshes().flat_map(|mesh| mesh.primitives()) {
            let reader = part.reader(|_| model.blob.as_deref());
            let (Some(positions), Some(normals), Some(own)) =
                (reader.read_positions(), reader.read_normals(), reader.read_indices())
            else {
                return Err(broken(&"a part lacks positions, normals or indices"));
            };
            let paint = Vec3::from_slice(&part.material().pbr_metallic_roughness().base_color_factor());
            indices.extend(own.into_u32().map(|index| index + vertices.len() as u32));
            vertices.extend(positions.zip(normals).map(|(position, normal)| [position.into(), normal.into(), paint]));
        }
        Ok(Self::new(device, &vertices, &indices))
    }

    pub fn index_count(&self) -> u32 {
        (self.indices.size() / 4) as u32
    }

    pub fn bind(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
    }
}
