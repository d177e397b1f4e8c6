//! GeoTIFF's description of a coordinate system, which is a list of numbered keys. Their values are mostly codes from
//! the EPSG registry.

/// This key says whether coordinates are projected or are degrees.
const MODEL_TYPE_KEY: u16 = 1024;
/// This key says whether coordinates refer to a pixel's corner or to its centre.
pub(super) const RASTER_TYPE_KEY: u16 = 1025;
const GEOGRAPHIC_SYSTEM_KEY: u16 = 2048;
const PROJECTED_SYSTEM_KEY: u16 = 3072;
const LINEAR_UNITS_KEY: u16 = 3076;
/// This key gives the length of a linear unit that has no code.
const LINEAR_UNIT_SIZE_KEY: u16 = 3077;
/// This key and those after it describe the vertical system.
pub(super) const VERTICAL_SYSTEM_KEY: u16 = 4096;
const VERTICAL_UNITS_KEY: u16 = 4099;

const GEOGRAPHIC_MODEL: u16 = 2;
pub(super) const PIXEL_IS_AREA: u16 = 1;
const PIXEL_IS_POINT: u16 = 2;
const WGS_84: u16 = 4326;
const WEB_MERCATOR: u16 = 3857;

pub(crate) const FOOT_M: f64 = 0.3048;
const SURVEY_FOOT_M: f64 = 1200.0 / 3937.0;
const METRE_CODE: u16 = 9001;
/// The code and the length in metres of each unit that we know.
const UNITS_M: [(u16, f64); 4] = [(METRE_CODE, 1.0), (9002, FOOT_M), (9003, SURVEY_FOOT_M), (9036, 1000.0)];

/// The keys of one file, kept as they were read so that an export can repeat them.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct GeoKeys {
    /// Each entry has four numbers: the key, the TIFF tag that holds its value or 0, a count, and then the offset in
    /// that tag or the value itself.
    pub(super) entries: Vec<[u16; 4]>,
    /// The contents of the tag that holds the keys' floating-point values.
    pub(super) doubles: Vec<f64>,
    /// The contents of the tag that holds the keys' text.
    pub(super) text: String,
}

/// Returns the entry of a key that holds its value itself.
pub(super) fn inline_entry(key: u16, value: u16) -> [u16; 4] {
    [key, 0, 1, value]
}

impl GeoKeys {
    /// Returns the keys for longitude and latitude on WGS 84.
    pub(super) fn degrees() -> Self {
        Self::with_values(&[(MODEL_TYPE_KEY, GEOGRAPHIC_MODEL), (GEOGRAPHIC_SYSTEM_KEY, WGS_84)])
    }

    /// Returns the keys for coordinates in metres that belong to no known place.
    pub(super) fn metres() -> Self {
        Self::with_values(&[(LINEAR_UNITS_KEY, METRE_CODE)])
    }

    /// Parses the well-known text (WKT) of a `.prj` file, and keeps only its horizontal unit. Returns `None` if we do
    /// not know that unit.
    pub(super) fn from_wkt(text: &str) -> Option<Self> {
        let text = text.trim_start_matches(['\u{feff}', ' ', '\n']).to_uppercase();
        if text.starts_with("GEOG") {
            return Some(Self::degrees());
        }
        // The horizontal system ends with its unit, as in UNIT["Foot",0.3048].
        let horizontal = text.split("VERT").next()?;
        let unit_m: f64 = horizontal.rsplit_once("UNIT[")?.1.split([',', ']']).nth(1)?.trim().parse().ok()?;
        let (code, _) = UNITS_M.into_iter().find(|(_, known_m)| (known_m / unit_m - 1.0).abs() < 1e-7)?;
        Some(Self::with_values(&[(LINEAR_UNITS_KEY, code)]))
    }

    pub(super) fn is_in_degrees(&self) -> bool {
        self.get(MODEL_TYPE_KEY) == Some(GEOGRAPHIC_MODEL)
    }

    pub(super) fn is_web_mercator(&self) -> bool {
        self.get(PROJECTED_SYSTEM_KEY) == Some(WEB_MERCATOR)
    }

    /// Returns whether the file's coordinates refer to the centres of pixels, and not to their corners.
    pub(super) fn refers_to_pixel_centres(&self) -> bool {
        self.get(RASTER_TYPE_KEY) == Some(PIXEL_IS_POINT)
    }

    /// Returns the length of the unit of the map's coordinates, if the keys give it.
    pub(super) fn horizontal_unit_m(&self) -> Option<f64> {
        let custom_unit_m = || self.doubles.get(usize::from(self.get(LINEAR_UNIT_SIZE_KEY)?)).copied();
        known_unit_m(self.get(LINEAR_UNITS_KEY)?).or_else(custom_unit_m)
    }

    /// Returns whether the map's coordinates are in either sort of foot.
    pub(super) fn is_in_feet(&self) -> bool {
        self.horizontal_unit_m().is_some_and(|unit_m| (unit_m - FOOT_M).abs() < 1e-3)
    }

    /// Returns the length of the unit of heights, from its own key or from a vertical system that is known to use feet.
    pub(super) fn height_unit_m(&self) -> Option<f64> {
        self.get(VERTICAL_UNITS_KEY).and_then(known_unit_m).or_else(|| match self.get(VERTICAL_SYSTEM_KEY)? {
            5702 | 6360 | 8052 => Some(SURVEY_FOOT_M),
            5754 | 6130..=6132 | 8050 | 8228 => Some(FOOT_M),
            _ => None,
        })
    }

    fn with_values(values: &[(u16, u16)]) -> Self {
        Self { entries: values.iter().map(|&(key, value)| inline_entry(key, value)).collect(), ..Self::default() }
    }

    /// Returns a key's value, or its offset if another tag holds the value.
    fn get(&self, key: u16) -> Option<u16> {
        self.entries.iter().find(|entry| entry[0] == key).map(|entry| entry[3])
    }
}

fn known_unit_m(code: u16) -> Option<f64> {
    UNITS_M.into_iter().find_map(|(known, unit_m)| (known == code).then_some(unit_m))
}
