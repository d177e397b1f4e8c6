//! The landscapes that `erode` offers as starting points.

use crate::nodes::prelude::*;

pub(super) const PRESETS: &[Preset] = &[
    Preset {
        name: "soft_hills",
        help: "Rounded hills under deep soil, with rivers that wind across wide floors. It suits a relief of a few hundred metres.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.6"),
            ("hardness", "0.3"),
            ("sediment", "1.0"),
            ("soil", "1.0"),
            ("cliffs", "0.0"),
            ("gullying", "0.05"),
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
            ("strength", "2.0"),
            ("maturity", "0.45"),
            ("hardness", "0.5"),
            ("sediment", "0.4"),
            ("soil", "0.15"),
            ("cliffs", "0.35"),
            ("gullying", "1.0"),
            ("meanders", "0.4"),
            ("bed_thickness", "30.0"),
            ("dip", "1.0"),
        ],
    },
    Preset {
        name: "canyon_country",
        help: "Level beds that stand as cliffs and benches, with talus below them.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.45"),
            ("hardness", "0.6"),
            ("sediment", "0.2"),
            ("soil", "0.2"),
            ("cliffs", "1.0"),
            ("gullying", "0.25"),
            ("meanders", "0.7"),
            ("bed_thickness", "240.0"),
            ("dip", "0.0"),
        ],
    },
    Preset {
        name: "bare_peaks",
        help: "Faces of tilted rock above long screes and braided rivers.",
        values: &[
            ("method", "\"layered\""),
            ("strength", "1.0"),
            ("maturity", "0.7"),
            ("hardness", "0.55"),
            ("sediment", "0.55"),
            ("soil", "0.2"),
            ("cliffs", "0.6"),
            ("gullying", "0.3"),
            ("meanders", "0.15"),
            ("bed_thickness", "260.0"),
            ("dip", "30.0"),
        ],
    },
];
