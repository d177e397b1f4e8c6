//! Says where a raster lies on the Earth, and how large its cells are there.

use glam::{DAffine2, DVec2};

use super::geo_keys::GeoKeys;
use crate::field::{Grid, World};

/// If a file names no unit, a cell smaller than this is taken to be in degrees, provided that its corner could be too.
const MAX_GUESSED_CELL_DEG: f64 = 0.1;
/// These two numbers define the WGS 84 ellipsoid.
const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// The place of a raster's samples on a map.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Georeference {
    /// The transform from a sample's column and row to its coordinates on the map.
    pub(super) to_map: DAffine2,
    /// The map's coordinate system.
    pub(super) keys: GeoKeys,
}

impl Georeference {
    /// Returns the place of a raster with north up, whose first sample lies at `north_west`.
    pub(super) fn north_up(north_west: DVec2, cell_size: DVec2, keys: GeoKeys) -> Self {
        Self { to_map: DAffine2::from_cols(DVec2::X * cell_size.x, DVec2::NEG_Y * cell_size.y, north_west), keys }
    }

    /// Does what [`Self::north_up`] does, for numbers that come without a unit. If it takes them to be degrees and not
    /// metres, it also returns a remark that says so.
    pub(super) fn in_likely_units(north_west: DVec2, cell_size: DVec2) -> (Self, Option<String>) {
        let is_off_the_globe = north_west.x.abs() > 360.0 || north_west.y.abs() > 90.0;
        // A raster that starts at exactly zero is more likely a local one than one on the Greenwich meridian.
        if cell_size.max_element() >= MAX_GUESSED_CELL_DEG || is_off_the_globe || north_west.x == 0.0 {
            return (Self::north_up(north_west, cell_size, GeoKeys::metres()), None);
        }
        let remark =
            format!("its cell of {} was taken to be in degrees; set the world's size if it is not", cell_size.x);
        (Self::north_up(north_west, cell_size, GeoKeys::degrees()), Some(remark))
    }

    /// Returns the place of `grid` in a world that has none on the Earth, in metres from the world's south-west corner.
    pub fn local(world: World, grid: Grid) -> Self {
        let north_west = DVec2::new(
            f64::from(grid.window.x) * grid.cell_m,
            world.size_m[1] - f64::from(grid.window.y) * grid.cell_m,
        );
        Self::north_up(north_west, DVec2::splat(grid.cell_m), GeoKeys::metres())
    }

    /// Returns the place of `grid`, given that `self` places an import of `size` samples that fills `world` exactly.
    pub fn of_grid(&self, size: [u32; 2], world: World, grid: Grid) -> Self {
        let import_cells = DVec2::from(size.map(|samples| f64::from(samples.max(2) - 1)));
        let scale = import_cells * grid.cell_m / DVec2::from(world.size_m);
        let offset = DVec2::new(grid.window.x.into(), grid.window.y.into()) * scale;
        Self {
            to_map: self.to_map * DAffine2::from_translation(offset) * DAffine2::from_scale(scale),
            keys: self.keys.clone(),
        }
    }

    /// Returns whether the rows and columns lie at an angle to the map's axes.
    pub(super) fn is_rotated(&self) -> bool {
        self.to_map.x_axis.y != 0.0 || self.to_map.y_axis.x != 0.0
    }

    /// Returns the distance between columns and between rows, in the middle of a raster of `size` samples.
    pub fn cell_m(&self, size: [u32; 2]) -> [f64; 2] {
        let middle = self.to_map.transform_point2(DVec2::from(size.map(|samples| f64::from(samples - 1) / 2.0)));
        let unit_m = if self.keys.is_in_degrees() {
            degree_lengths_m(middle.y.to_radians())
        } else if self.keys.is_web_mercator() {
            // Web Mercator's metres are true only on the equator. Its cells are square to within 0.7%, and we keep them
            // square, so that the import needs no resampling.
            let latitude_rad = libm::atan(libm::sinh(middle.y / EQUATOR_RADIUS_M));
            DVec2::splat(degree_lengths_m(latitude_rad).x / EQUATOR_RADIUS_M.to_radians())
        } else {
            DVec2::splat(self.keys.horizontal_unit_m().unwrap_or(1.0))
        };
        [self.to_map.x_axis, self.to_map.y_axis].map(|axis| (axis * unit_m).length())
    }
}

/// Returns the lengths of a degree of longitude and of latitude, from the ellipsoid's two radii of curvature there.
fn degree_lengths_m(latitude_rad: f64) -> DVec2 {
    let (sin, cos) = libm::sincos(latitude_rad);
    let denominator = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
    DVec2::new(cos, (1.0 - ECCENTRICITY_SQUARED) / denominator) * (EQUATOR_RADIUS_M / denominator.sqrt()).to_radians()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_published_length() {
        for (latitude, expected_m) in [(0.0, [111_319.5, 110_574.3]), (45.0, [78_846.8, 111_131.8])] {
            let cell_m =
                Georeference::north_up(DVec2::new(7.0, latitude), DVec2::ONE, GeoKeys::degrees()).cell_m([1, 1]);
            assert!((DVec2::from(cell_m) - DVec2::from(expected_m)).length() < 0.2, "{cell_m:?}");
        }
    }
}
