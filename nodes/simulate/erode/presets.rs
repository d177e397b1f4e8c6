//! The landscapes that `erode` offers as starting points.

use crate::nodes::prelude::*;

pub(super) const PRESETS: &[Preset] = &[
    Preset {
        name: "soft_hills",
        help: "Rounded hills under deep soil, with rivers that wind across wide floors.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.8"),
            ("hardness", "0.3"),
            ("sediment", "0.85"),
            ("soil", "1.0"),
            ("cliffs", "0.1"),
            ("gullying", "0.3"),
            ("meanders", "1.0"),
            ("bed_thickness", "140.0"),
            ("dip", "14.0"),
        ],
    },
    Preset {
        name: "badlands",
        help: "Soft, thin beds that rain has cut to ribs.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.4"),
            ("maturity", "0.6"),
            ("hardness", "0.4"),
            ("sediment", "0.4"),
            ("soil", "0.3"),
            ("cliffs", "0.45"),
            ("gullying", "0.95"),
            ("meanders", "0.2"),
            ("bed_thickness", "40.0"),
            ("dip", "2.0"),
        ],
    },
    Preset {
        name: "canyon_country",
        help: "Level beds that stand as cliffs and benches, with talus below them.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.45"),
            ("hardness", "0.5"),
            ("sediment", "0.2"),
            ("soil", "0.25"),
            ("cliffs", "1.0"),
            ("gullying", "0.35"),
            ("meanders", "0.7"),
            ("bed_thickness", "220.0"),
            ("dip", "1.0"),
        ],
    },
    Preset {
        name: "bare_peaks",
        help: "Faces of tilted rock above long screes and braided rivers.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.8"),
            ("hardness", "0.65"),
            ("sediment", "0.45"),
            ("soil", "0.1"),
            ("cliffs", "0.6"),
            ("gullying", "0.4"),
            ("meanders", "0.1"),
            ("bed_thickness", "200.0"),
            ("dip", "30.0"),
        ],
    },
];
