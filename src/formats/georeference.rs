//! Where a raster lies on the Earth, and how large its cells are there.

use glam::{DAffine2, DVec2};

use crate::field::{Grid, World};

pub(super) const MODEL_KEY: u16 = 1024;
pub(super) const RASTER_KEY: u16 = 1025;
/// This key and those after it describe the vertical system.
pub(super) const VERTICAL_SYSTEM_KEY: u16 = 4096;
const VERTICAL_UNITS_KEY: u16 = 4099;
const PROJECTION_KEY: u16 = 3072;
const LINEAR_UNITS_KEY: u16 = 3076;
const LINEAR_UNIT_SIZE_KEY: u16 = 3077;
const GEOGRAPHIC_MODEL: u16 = 2;
const WEB_MERCATOR: u16 = 3857;
const METRE: u16 = 9001;
pub(crate) const FOOT_M: f64 = 0.3048;

const SURVEY_FOOT_M: f64 = 1200.0 / 3937.0;
/// A cell under this is taken to be in degrees, if the corner could be too and nothing says otherwise.
const LARGEST_CELL_DEG: f64 = 0.1;
/// WGS 84.
const EQUATOR_RADIUS_M: f64 = 6_378_137.0;
const ECCENTRICITY_SQUARED: f64 = 0.006_694_379_990_14;

/// GeoTIFF's account of a coordinate system, kept as it was read.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct GeoKeys {
    /// Each is its number, the tag that holds its value or 0, a count, and the value or its offset in that tag.
    pub(super) entries: Vec<[u16; 4]>,
    pub(super) doubles: Vec<f64>,
    pub(super) text: String,
}

impl GeoKeys {
    fn of(values: &[(u16, u16)]) -> Self {
        Self { entries: values.iter().map(|&(key, value)| [key, 0, 1, value]).collect(), ..Self::default() }
    }

    pub(super) fn degrees() -> Self {
        Self::of(&[(MODEL_KEY, GEOGRAPHIC_MODEL), (2048, 4326)])
    }

    /// Of no known place.
    pub(super) fn metres() -> Self {
        Self::of(&[(LINEAR_UNITS_KEY, METRE)])
    }

    pub(super) fn get(&self, key: u16) -> Option<u16> {
        self.entries.iter().find(|entry| entry[0] == key).map(|entry| entry[3])
    }

    /// The length of the unit that a key names.
    pub(super) fn unit_m(&self, key: u16) -> Option<f64> {
        match self.get(key)? {
            METRE => Some(1.0),
            9002 => Some(FOOT_M),
            9003 => Some(SURVEY_FOOT_M),
            9036 => Some(1000.0),
            _ => self
                .doubles
                .get(usize::from(self.get(LINEAR_UNIT_SIZE_KEY).filter(|_| key == LINEAR_UNITS_KEY)?))
                .copied(),
        }
    }

    /// The unit of heights, from its own key or from the code of a vertical system that is known to be in feet.
    pub(super) fn height_unit_m(&self) -> Option<f64> {
        self.unit_m(VERTICAL_UNITS_KEY).or_else(|| match self.get(VERTICAL_SYSTEM_KEY)? {
            5702 | 6360 | 8052 => Some(SURVEY_FOOT_M),
            5754 | 6130..=6132 | 8050 | 8228 => Some(FOOT_M),
            _ => None,
        })
    }

    /// From well-known text, of which only the kind of system and its unit are kept.
    pub(super) fn from_wkt(text: &str) -> Option<Self> {
        let text = text.trim_start_matches(['\u{feff}', ' ', '\n']).to_uppercase();
        if text.starts_with("GEOG") {
            return Some(Self::degrees());
        }
        let across = text.split("VERT").next()?;
        let unit_m: f64 = across.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?.trim().parse().ok()?;
        let keys = [METRE, 9002, 9003, 9036].map(|unit| Self::of(&[(LINEAR_UNITS_KEY, unit)]));
        keys.into_iter()
            .find(|keys| keys.unit_m(LINEAR_UNITS_KEY).is_some_and(|own_m| (own_m / unit_m - 1.0).abs() < 1e-7))
    }

    pub(super) fn has_feet_across(&self) -> bool {
        self.unit_m(LINEAR_UNITS_KEY).is_some_and(|unit_m| (unit_m - FOOT_M).abs() < 1e-3)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Georeference {
    /// From a sample's column and row to its coordinates.
    pub(super) to_map: DAffine2,
    pub(super) keys: GeoKeys,
}

impl Georeference {
    /// North up, with its north-west sample at `first`.
    pub(super) fn upright(first: DVec2, step: DVec2, keys: GeoKeys) -> Self {
        Self { to_map: DAffine2::from_cols(DVec2::X * step.x, DVec2::NEG_Y * step.y, first), keys }
    }

    /// For numbers that come without a unit. Also returns what was assumed.
    pub(super) fn in_likely_units(first: DVec2, step: DVec2) -> (Self, Option<String>) {
        if step.max_element() >= LARGEST_CELL_DEG || first.x.abs() > 360.0 || first.y.abs() > 90.0 || first.x == 0.0 {
            return (Self::upright(first, step, GeoKeys::metres()), None);
        }
        let remark = format!("its cell of {} was taken to be in degrees; set the world's size if it is not", step.x);
        (Self::upright(first, step, GeoKeys::degrees()), Some(remark))
    }

    /// For a world that is nowhere: metres from its south-west corner.
    pub fn local(world: World, grid: Grid) -> Self {
        let first = DVec2::new(
            f64::from(grid.window.x) * grid.cell_m,
            world.size_m[1] - f64::from(grid.window.y) * grid.cell_m,
        );
        Self::upright(first, DVec2::splat(grid.cell_m), GeoKeys::metres())
    }

    /// Of `grid`, in a world whose edges are those of the `size` samples that this belongs to.
    pub fn of_grid(&self, size: [u32; 2], world: World, grid: Grid) -> Self {
        let scale =
            DVec2::from(size.map(|samples| f64::from(samples.max(2) - 1))) * grid.cell_m / DVec2::from(world.size_m);
        let first = DVec2::new(grid.window.x.into(), grid.window.y.into()) * scale;
        Self {
            to_map: self.to_map * DAffine2::from_translation(first) * DAffine2::from_scale(scale),
            keys: self.keys.clone(),
        }
    }

    pub(super) fn is_rotated(&self) -> bool {
        self.to_map.x_axis.y != 0.0 || self.to_map.y_axis.x != 0.0
    }

    /// The metres from column to column and from row to row, in the middle of `size` samples.
    pub fn cell_m(&self, size: [u32; 2]) -> [f64; 2] {
        let middle = self.to_map.transform_point2(DVec2::from(size.map(|samples| f64::from(samples - 1) / 2.0)));
        let degree_m = |latitude_rad: f64| {
            let (sin, cos) = libm::sincos(latitude_rad);
            let flattening = 1.0 - ECCENTRICITY_SQUARED * sin * sin;
            DVec2::new(cos, (1.0 - ECCENTRICITY_SQUARED) / flattening)
                * (EQUATOR_RADIUS_M / flattening.sqrt()).to_radians()
        };
        let unit_m = if self.keys.get(MODEL_KEY) == Some(GEOGRAPHIC_MODEL) {
            degree_m(middle.y.to_radians())
        } else if self.keys.get(PROJECTION_KEY) == Some(WEB_MERCATOR) {
            // Its metres are true only on the equator. Its cells are square to within 0.7%, and are kept so.
            let latitude_rad = libm::atan(libm::sinh(middle.y / EQUATOR_RADIUS_M));
            DVec2::splat(degree_m(latitude_rad).x / EQUATOR_RADIUS_M.to_radians())
        } else {
            DVec2::splat(self.keys.unit_m(LINEAR_UNITS_KEY).unwrap_or(1.0))
        };
        [self.to_map.x_axis, self.to_map.y_axis].map(|step| (step * unit_m).length())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_has_its_published_length() {
        for (latitude, expected_m) in [(0.0, [111_319.5, 110_574.3]), (45.0, [78_846.8, 111_131.8])] {
            let cell_m =
                Georeference::upright(DVec2::new(7.0, latitude), DVec2::ONE, GeoKeys::degrees()).cell_m([1, 1]);
            assert!((DVec2::from(cell_m) - DVec2::from(expected_m)).length() < 0.2, "{cell_m:?}");
        }
    }
}
