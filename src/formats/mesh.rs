//! Writes a mesh as binary glTF, OBJ or binary STL.

use std::io::{self, Write};
use std::path::Path;

use glam::{Vec2, Vec3};
use serde_json::{Value as Json, json};

use super::atomic::write_atomically;
use super::format::Format;
use crate::Result;

/// A mesh in metres from the world's north-west corner, with X east, Y up and Z south.
#[derive(Default)]
pub(crate) struct TriangleMesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// They run from 0 to 1, starting at the colour map's north-west corner.
    pub texture_coordinates: Vec<Vec2>,
    /// The indices of each triangle's vertices, anticlockwise when seen from outside.
    pub triangles: Vec<[u32; 3]>,
    /// The bytes of a PNG to use as the texture.
    pub color_map: Option<Vec<u8>>,
}

impl TriangleMesh {
    /// Writes the mesh in one of the mesh formats. On an error, a file already at `path` is left whole.
    pub fn write(&self, path: &Path, format: Format) -> Result<()> {
        write_atomically(path, |file| match format {
            Format::Glb => self.write_glb(file),
            Format::Obj => self.write_obj(file),
            _ => self.write_stl(file),
        })
    }

    /// Returns the lowest and the highest corner of the box around the mesh.
    pub fn bounds(&self) -> [Vec3; 2] {
        [Vec3::min, Vec3::max].map(|pick| self.positions.iter().copied().reduce(pick).unwrap_or_default())
    }

    /// Writes a header, a chunk of JSON that describes the scene, and a chunk with the arrays and the colour map.
    fn write_glb(&self, file: &mut dyn Write) -> io::Result<()> {
        const VERSION: u32 = 2;
        /// The file's header has 12 bytes, and each chunk's has 8.
        const ALL_HEADERS_BYTES: usize = 28;
        const WORDS_PER_WRITE: usize = 4096;
        let (arrays, color_map) = (self.gltf_arrays(), self.color_map.as_deref().unwrap_or_default());
        let data_bytes = arrays.iter().map(|array| size_of_val(*array)).sum::<usize>() + color_map.len();
        // Each chunk is padded to a multiple of four bytes.
        let padded_data_bytes = data_bytes.next_multiple_of(4);
        let mut text = self.gltf_scene(data_bytes).to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let file_bytes = u32::try_from(ALL_HEADERS_BYTES + text.len() + padded_data_bytes)
            .map_err(|_| io::Error::other("a .glb holds at most 4 GiB; allow a larger error, or use tiles"))?;

        file.write_all([*b"glTF", VERSION.to_le_bytes(), file_bytes.to_le_bytes()].as_flattened())?;
        file.write_all([(text.len() as u32).to_le_bytes(), *b"JSON"].as_flattened())?;
        file.write_all(&text)?;
        file.write_all([(padded_data_bytes as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
        for words in arrays.iter().flat_map(|array| array.chunks(WORDS_PER_WRITE)) {
            file.write_all(words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
        }
        file.write_all(color_map)?;
        file.write_all(&[0; 3][..padded_data_bytes - data_bytes])
    }

    /// Returns the arrays as 32-bit words, in the order in which the scene numbers them.
    fn gltf_arrays(&self) -> [&[u32]; 4] {
        [
            bytemuck::cast_slice(&self.positions),
            bytemuck::cast_slice(&self.normals),
            bytemuck::cast_slice(&self.texture_coordinates),
            self.triangles.as_flattened(),
        ]
    }

    /// Returns the description of a scene whose one buffer, of `data_bytes`, holds the arrays and then the colour map.
    fn gltf_scene(&self, data_bytes: usize) -> Json {
        // glTF takes these names and numbers from OpenGL.
        const FLOAT: u32 = 5126;
        const UNSIGNED_INT: u32 = 5125;
        const ARRAY_BUFFER: u32 = 34_962;
        const ELEMENT_ARRAY_BUFFER: u32 = 34_963;
        const CLAMP_TO_EDGE: u32 = 33_071;
        let (mut views, mut offset) = (Vec::new(), 0);
        let targets = [ARRAY_BUFFER, ARRAY_BUFFER, ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER];
        for (array, target) in self.gltf_arrays().into_iter().zip(targets) {
            views.push(json!({"buffer": 0, "byteOffset": offset, "byteLength": size_of_val(array), "target": target}));
            offset += size_of_val(array);
        }
        let [min, max] = self.bounds().map(|corner| corner.to_array());
        let (count, index_count) = (self.positions.len(), 3 * self.triangles.len());
        let mut scene = json!({
            "asset": {"version": "2.0", "generator": "Orogeny"},
            "scene": 0,
            "scenes": [{"nodes": [0]}],
            "nodes": [{"name": "terrain", "mesh": 0}],
            "meshes": [{"name": "terrain", "primitives": [
                {"attributes": {"POSITION": 0, "NORMAL": 1, "TEXCOORD_0": 2}, "indices": 3, "material": 0},
            ]}],
            "materials": [{"name": "ground", "pbrMetallicRoughness": {"metallicFactor": 0, "roughnessFactor": 1}}],
            "accessors": [
                {"bufferView": 0, "componentType": FLOAT, "count": count, "type": "VEC3", "min": min, "max": max},
                {"bufferView": 1, "componentType": FLOAT, "count": count, "type": "VEC3"},
                {"bufferView": 2, "componentType": FLOAT, "count": count, "type": "VEC2"},
                {"bufferView": 3, "componentType": UNSIGNED_INT, "count": index_count, "type": "SCALAR"},
            ],
            "buffers": [{"byteLength": data_bytes}],
        });
        if let Some(color_map) = &self.color_map {
            views.push(json!({"buffer": 0, "byteOffset": offset, "byteLength": color_map.len()}));
            scene["images"] = json!([{"bufferView": 4, "mimeType": "image/png"}]);
            scene["samplers"] = json!([{"wrapS": CLAMP_TO_EDGE, "wrapT": CLAMP_TO_EDGE}]);
            scene["textures"] = json!([{"source": 0, "sampler": 0}]);
            scene["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
        }
        scene["bufferViews"] = views.into();
        scene
    }

    fn write_obj(&self, file: &mut dyn Write) -> io::Result<()> {
        writeln!(file, "# Metres: X east, Y up, Z south\no terrain")?;
        self.positions.iter().try_for_each(|point| writeln!(file, "v {} {} {}", point.x, point.y, point.z))?;
        // OBJ counts a texture's rows from the bottom, and vertices from 1.
        self.texture_coordinates.iter().try_for_each(|uv| writeln!(file, "vt {} {}", uv.x, 1.0 - uv.y))?;
        self.normals
            .iter()
            .try_for_each(|normal| writeln!(file, "vn {:.4} {:.4} {:.4}", normal.x, normal.y, normal.z))?;
        let mut faces = self.triangles.iter().map(|corners| corners.map(|index| index + 1));
        faces.try_for_each(|[a, b, c]| writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}"))
    }

    /// Writes the mesh with Z up and Y north, as 3D printers expect.
    fn write_stl(&self, file: &mut dyn Write) -> io::Result<()> {
        const NO_ATTRIBUTES: [u8; 2] = [0; 2];
        let count = u32::try_from(self.triangles.len())
            .map_err(|_| io::Error::other("the mesh has too many triangles for an .stl; allow a larger error"))?;
        // The header is 80 bytes of free text.
        write!(file, "{:80}", "Orogeny terrain, in metres")?;
        file.write_all(&count.to_le_bytes())?;
        // Subtracting from zero never gives -0, as negating would.
        let with_z_up = |point: Vec3| Vec3::new(point.x, 0.0 - point.z, point.y);
        for corners in &self.triangles {
            let [a, b, c] = corners.map(|index| with_z_up(self.positions[index as usize]));
            let normal = (b - a).cross(c - a).normalize_or_zero();
            let vectors = [normal, a, b, c].map(|vector| vector.to_array().map(f32::to_le_bytes));
            file.write_all(vectors.as_flattened().as_flattened())?;
            file.write_all(&NO_ATTRIBUTES)?;
        }
        Ok(())
    }
}
