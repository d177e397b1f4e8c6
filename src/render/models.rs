//! Small indexed meshes on the GPU, and the aircraft's model.

use glam::Vec3;
use wgpu::BufferUsages;

use super::gpu_objects::filled_buffer;
use crate::{Error, Result};

/// The position, the normal and the albedo of a vertex.
type VertexAttributes = [Vec3; 3];

pub(super) const VERTEX_LAYOUT: wgpu::VertexBufferLayout<'_> = wgpu::VertexBufferLayout {
    array_stride: size_of::<VertexAttributes>() as u64,
    step_mode: wgpu::VertexStepMode::Vertex,
    attributes: &wgpu::vertex_attr_array![0 => Float32x3, 1 => Float32x3, 2 => Float32x3],
};

pub(super) struct Model {
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl Model {
    fn new(device: &wgpu::Device, label: &str, vertices: &[VertexAttributes], indices: &[u32]) -> Self {
        Self {
            vertices: filled_buffer(device, &format!("{label} vertices"), vertices, BufferUsages::VERTEX),
            indices: filled_buffer(device, &format!("{label} indices"), indices, BufferUsages::INDEX),
        }
    }

    /// Loads the aircraft. It is in metres, with its nose along +z as glTF prescribes.
    pub fn aircraft(device: &wgpu::Device) -> Result<Self> {
        let broken = |cause: &dyn std::fmt::Display| Error::Invalid(format!("the plane's model is broken: {cause}"));
        let file = gltf::Gltf::from_slice(include_bytes!("../../assets/plane.glb")).map_err(|error| broken(&error))?;
        let (mut vertices, mut indices) = (Vec::new(), Vec::new());
        for primitive in file.meshes().flat_map(|mesh| mesh.primitives()) {
            let reader = primitive.reader(|_| file.blob.as_deref());
            let (Some(positions), Some(normals), Some(local_indices)) =
                (reader.read_positions(), reader.read_normals(), reader.read_indices())
            else {
                return Err(broken(&"a primitive lacks positions, normals or indices"));
            };
            let albedo = Vec3::from_slice(&primitive.material().pbr_metallic_roughness().base_color_factor());
            indices.extend(local_indices.into_u32().map(|index| index + vertices.len() as u32));
            vertices.extend(positions.zip(normals).map(|(position, normal)| [position.into(), normal.into(), albedo]));
        }
        Ok(Self::new(device, "aircraft", &vertices, &indices))
    }

    pub fn index_count(&self) -> u32 {
        (self.indices.size() as usize / size_of::<u32>()) as u32
    }

    /// Binds the indices, and the vertices in slot 0.
    pub fn bind(&self, pass: &mut wgpu::RenderPass<'_>) {
        pass.set_vertex_buffer(0, self.vertices.slice(..));
        pass.set_index_buffer(self.indices.slice(..), wgpu::IndexFormat::Uint32);
    }
}
