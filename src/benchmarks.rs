//! What `benches/` needs of the inside. It is no part of the API.

use fearless_simd::Level;

use crate::compute::Cpu;
#[cfg(feature = "editor")]
pub use crate::editor::benchmark::canvas_frame_ms;
use crate::export::mesh::{MeshOptions, simplify};
use crate::formats::{Content, Format, Georeference, Raster, encode_png};
pub use crate::render::benchmark::{Preview, Timing, fly};
use crate::{Engine, Field, Monitor, Result, World};

/// On the CPU. With `OROGENY_VECTORS=avx2`, it leaves AVX-512 unused.
pub fn engine(threads: Option<usize>, cache_bytes: usize) -> Result<Engine> {
    let level = Level::new();
    #[cfg(target_arch = "x86_64")]
    let level = level
        .as_avx2()
        .filter(|_| std::env::var("OROGENY_VECTORS").is_ok_and(|name| name == "avx2"))
        .map_or(level, Level::Avx2);
    Ok(Engine::assemble(Cpu::at_level(threads, level)?, None, cache_bytes))
}

/// Its threads and vectors.
pub fn describe(engine: &Engine) -> String {
    engine.cpu().describe()
}

/// In 16 bits, over `range`.
pub fn png(engine: &Engine, field: &Field, range: [f32; 2]) -> Result<Vec<u8>> {
    let (size, place) =
        ([field.grid().window.width, field.grid().window.height], Georeference::local(World::default(), field.grid()));
    let raster = Raster { range: range.map(f64::from), ..Raster::new(Format::Png, size, Content::Values, place) };

    encode_png(&raster, &mut [Ok(field.clone())].into_iter(), engine.cpu())
}

/// The number of triangles for all of `field` but its rim.
pub fn mesh(engine: &Engine, field: &Field, error_m: f32) -> Result<usize> {
    let options = MeshOptions { max_error_m: error_m, max_triangles: None, border_error_m: None, is_solid: false };
    Ok(simplify(&engine.compute(&Monitor::default()), field, options)?.mesh.triangles.len())
}
