//! The landscapes that `erode` offers as starting points.

use crate::nodes::prelude::*;

pub(super) const PRESETS: &[Preset] = &[
    Preset {
        name: "soft_hills",
        help: "Old, rounded hills between wide valley floors.",
        values: &[
            ("strength", "0.6"),
            ("maturity", "0.9"),
            ("feature_size", "2500.0"),
            ("hardness", "0.2"),
            ("sediment", "0.9"),
        ],
    },
    Preset {
        name: "badlands",
        help: "Soft ground cut by dense, sharp gullies.",
        values: &[
            ("strength", "1.6"),
            ("maturity", "0.7"),
            ("feature_size", "800.0"),
            ("hardness", "0.3"),
            ("sediment", "0.3"),
        ],
    },
    Preset {
        name: "canyon_country",
        help: "Deep, steep valleys in ground that otherwise keeps its shape.",
        values: &[
            ("strength", "1.5"),
            ("maturity", "0.35"),
            ("feature_size", "3000.0"),
            ("hardness", "0.75"),
            ("sediment", "0.4"),
        ],
    },
    Preset {
        name: "bare_peaks",
        help: "Sharp ridges of hard rock, with little sediment below them.",
        values: &[
            ("strength", "1.2"),
            ("maturity", "0.85"),
            ("feature_size", "2500.0"),
            ("hardness", "0.7"),
            ("sediment", "0.15"),
        ],
    },
];
