//! Turns a field of heights into a mesh that keeps within an error or a budget of triangles.

mod delaunay;
mod heights;
mod simplify;
mod solid;

pub(super) use simplify::bytes_for;
pub(crate) use simplify::{MeshOptions, SimplifiedMesh, simplify};
