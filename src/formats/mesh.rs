//! Meshes as glTF, OBJ and STL, in metres from the world's north-west corner.

use std::io::{self, Write};
use std::path::Path;

use glam::{Vec2, Vec3};
use serde_json::json;

use super::atomic::write_atomically;
use super::format::Format;
use crate::Result;

/// X is east, Y up and Z south.
#[derive(Default)]
pub(crate) struct Mesh {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
    /// From the colour map's north-west corner.
    pub texels: Vec<Vec2>,
    /// Anticlockwise from outside.
    pub triangles: Vec<[u32; 3]>,
    /// A PNG.
    pub color_map: Option<Vec<u8>>,
}

impl Mesh {
    pub fn write(&self, path: &Path, format: Format) -> Result<()> {
        write_atomically(path, |file| match format {
            Format::Glb => self.write_glb(file),
            Format::Obj => self.write_obj(file),
            _ => self.write_stl(file),
        })
    }

    fn write_glb(&self, file: &mut dyn Write) -> io::Result<()> {
        const FLOAT: u32 = 5126;
        const UNSIGNED: u32 = 5125;
        const VERTICES: u32 = 34_962;
        const INDICES: u32 = 34_963;
        let arrays: [&[u32]; 4] = [
            bytemuck::cast_slice(&self.positions),
            bytemuck::cast_slice(&self.normals),
            bytemuck::cast_slice(&self.texels),
            self.triangles.as_flattened(),
        ];
        let (mut views, mut bytes) = (Vec::new(), 0);
        for (array, target) in arrays.iter().zip([VERTICES, VERTICES, VERTICES, INDICES]) {
            views.push(json!({"buffer": 0, "byteOffset": bytes, "byteLength": size_of_val(*array), "target": target}));
            bytes += size_of_val(*array);
        }
        let picture = self.color_map.as_deref().unwrap_or_default();
        let [least, most] = [Vec3::min, Vec3::max]
            .map(|pick| self.positions.iter().copied().reduce(pick).unwrap_or_default().to_array());
        let count = self.positions.len();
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
                {"bufferView": 0, "componentType": FLOAT, "count": count, "type": "VEC3", "min": least, "max": most},
                {"bufferView": 1, "componentType": FLOAT, "count": count, "type": "VEC3"},
                {"bufferView": 2, "componentType": FLOAT, "count": count, "type": "VEC2"},
                {"bufferView": 3, "componentType": UNSIGNED, "count": arrays[3].len(), "type": "SCALAR"},
            ],
            "buffers": [{"byteLength": bytes + picture.len()}],
        });
        if !picture.is_empty() {
            const CLAMP: u32 = 33_071;
            views.push(json!({"buffer": 0, "byteOffset": bytes, "byteLength": picture.len()}));
            scene["images"] = json!([{"bufferView": 4, "mimeType": "image/png"}]);
            scene["samplers"] = json!([{"wrapS": CLAMP, "wrapT": CLAMP}]);
            scene["textures"] = json!([{"source": 0, "sampler": 0}]);
            scene["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({"index": 0});
        }
        scene["bufferViews"] = views.into();

        let mut text = scene.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let padded = (bytes + picture.len()).next_multiple_of(4);
        let total = u32::try_from(28 + text.len() + padded)
            .map_err(|_| io::Error::other("a .glb holds at most 4 GiB; allow a larger error, or use tiles"))?;
        file.write_all(
            [*b"glTF", 2_u32.to_le_bytes(), total.to_le_bytes(), (text.len() as u32).to_le_bytes(), *b"JSON"]
                .as_flattened(),
        )?;
        file.write_all(&text)?;
        file.write_all([(padded as u32).to_le_bytes(), *b"BIN\0"].as_flattened())?;
        for words in arrays.iter().flat_map(|array| array.chunks(4096)) {
            file.write_all(words.iter().map(|word| word.to_le_bytes()).collect::<Vec<_>>().as_flattened())?;
        }
        file.write_all(picture)?;
        file.write_all(&[0; 3][..padded - bytes - picture.len()])
    }

    fn write_obj(&self, file: &mut dyn Write) -> io::Result<()> {
        writeln!(file, "# Metres: X east, Y up, Z south\no terrain")?;
        self.positions.iter().try_for_each(|at| writeln!(file, "v {} {} {}", at.x, at.y, at.z))?;
        self.texels.iter().try_for_each(|at| writeln!(file, "vt {} {}", at.x, 1.0 - at.y))?;
        self.normals.iter().try_for_each(|to| writeln!(file, "vn {:.4} {:.4} {:.4}", to.x, to.y, to.z))?;
        let mut faces = self.triangles.iter().map(|corners| corners.map(|index| index + 1));
        faces.try_for_each(|[a, b, c]| writeln!(file, "f {a}/{a}/{a} {b}/{b}/{b} {c}/{c}/{c}"))
    }

    /// With Z up and Y north, as printers expect.
    fn write_stl(&self, file: &mut dyn Write) -> io::Result<()> {
        write!(file, "{:80}", "Orogeny terrain, in metres")?;
        file.write_all(&u32::try_from(self.triangles.len()).map_err(io::Error::other)?.to_le_bytes())?;
        for corners in &self.triangles {
            let [a, b, c] =
                corners.map(|index| self.positions[index as usize]).map(|at| Vec3::new(at.x, 0.0 - at.z, at.y));
            let vectors = [(b - a).cross(c - a).normalize_or_zero(), a, b, c]
                .map(|vector| vector.to_array().map(f32::to_le_bytes));
            file.write_all(vectors.as_flattened().as_flattened())?;
            file.write_all(&[0; 2])?;
        }
        Ok(())
    }
}
