//! The statistics that Display > Statistics shows.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use glam::{DVec3, Vec3Swizzles};

use super::terrain_view::TerrainView;
use crate::render::Selection;

/// The frame rate is counted over this time.
const ONE_SECOND: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Statistics {
    /// The number of frames drawn so far.
    pub frames: u64,
    /// The times at which the frames of the last second began.
    recent_starts: VecDeque<Instant>,
    // The rest describe the last frame.
    frame_time: Duration,
    triangles: usize,
    drawn_patches: usize,
    culled_patches: usize,
    missing_blocks: usize,
    pub finest_cell_m: Option<f64>,
}

impl Statistics {
    /// Records a frame that began at `start`, and has just been drawn.
    pub fn record(&mut self, start: Instant, triangles: usize, selection: &Selection) {
        self.frames += 1;
        self.recent_starts.retain(|earlier| start.duration_since(*earlier) < ONE_SECOND);
        self.recent_starts.push_back(start);
        self.frame_time = start.elapsed();
        self.triangles = triangles;
        self.drawn_patches = selection.patch_count();
        self.culled_patches = selection.culled;
        self.missing_blocks = selection.missing.len();
        self.finest_cell_m = selection.finest_cell_m();
    }

    /// Returns the statistics as lines for a monospaced font.
    pub fn text(&self, terrain: &TerrainView<'_>) -> String {
        let scene = terrain.scene;
        let frame_rate = self.recent_starts.iter().filter(|start| start.elapsed() < ONE_SECOND).count();
        let describe = |point_m: DVec3| format!("{:.0} E, {:.0} S, {:.1} m high", point_m.x, point_m.z, point_m.y);
        let cursor = terrain.hovered_ground_m().map(|point_m| {
            let draped = scene.ground_at(point_m.xz()).filter(|_| scene.is_draped());
            describe(point_m) + &draped.map(|ground| format!(", value {:.3}", ground.cover)).unwrap_or_default()
        });
        let (cache_mib, blocks_mib) = (scene.cached_bytes() >> 20, scene.block_bytes() >> 20);
        let rows = [
            ("Frames", format!("{} drawn, {frame_rate} per second", self.frames)),
            ("Frame time", format!("{:.1} ms", self.frame_time.as_secs_f64() * 1e3)),
            ("Triangles", self.triangles.to_string()),
            ("Patches", format!("{} drawn, {} culled", self.drawn_patches, self.culled_patches)),
            ("Blocks", format!("{} pending", self.missing_blocks)),
            ("Finest cell", format!("{:.2} m", self.finest_cell_m.unwrap_or_default())),
            ("Memory", format!("{cache_mib} MiB cached, {blocks_mib} MiB of blocks")),
            ("Camera", describe(terrain.projection.eye_m)),
            ("Cursor", cursor.unwrap_or_default()),
        ];
        rows.map(|(name, value)| format!("{name:<12}{value}")).join("\n")
    }
}
