//! Every kind of node. Adding one takes its file, its shader and one line in the list below.

pub(crate) mod shared;

use std::sync::LazyLock;

use crate::node::Kind;

/// What a node's file usually needs.
mod prelude {
    pub(crate) use crate::Result;
    pub(crate) use crate::compute::math::{self, lerp, max, min, saturate, smooth_ramp};
    pub(crate) use crate::compute::{Compute, Kernel, Plane, PlaneView, Resampling, Row, Table, kernel};
    pub(crate) use crate::field::{Grid, Window, World};
    pub(crate) use crate::node::{
        Context, FRAMES, Family, Info, Input, Limits, Memo, MemoScope, Node, Output, Overlay, OverlayStyle, Preset,
        Reach, Role, Seed,
    };
    pub(crate) use crate::node::{choice, params, within};
}

/// Declares each node's module, lists its kind, and tests it against every promise. A module has its kind's name.
macro_rules! register {
    ($($family:ident { $($module:ident::$node:ident,)+ })+) => {
        $(mod $family { $(pub mod $module;)+ })+

        static KINDS: LazyLock<Vec<Kind>> = LazyLock::new(|| vec![$($(Kind::of::<$family::$module::$node>()),+),+]);

        #[cfg(test)]
        mod promises { $($(crate::suites::promises::test_every_promise!($module);)+)+ }
    };
}

register! {
    generate {
        noise::Noise,
        diamond_square::DiamondSquare,
        fault::Fault,
        rmp::Rmp,
        fourier::Fourier,
        shape::Shape,
        gradient::Gradient,
        cellular::Cellular,
        dunes::Dunes,
        island::Island,
        import::Import,
        constant::Constant,
    }
    sketch {
        paint::Paint,
        draw::Draw,
    }
    filter {
        combine::Combine,
        spline_map::SplineMap,
        normalize::Normalize,
        remap::Remap,
        clamp::Clamp,
        terrace::Terrace,
        strata::Strata,
        warp::Warp,
        transform::Transform,
        seamless::Seamless,
        blur::Blur,
        high_pass::HighPass,
        smooth::Smooth,
        spectral_filter::SpectralFilter,
    }
    simulate {
        erode::Erode,
        glacier::Glacier,
        thermal::Thermal,
        hydraulic::Hydraulic,
        shallow_water::ShallowWater,
        sph::Sph,
        tectonics::Tectonics,
        particle_deposition::ParticleDeposition,
    }
    nature {
        snow::Snow,
        coast::Coast,
        scree::Scree,
        crags::Crags,
    }
    water {
        flow::Flow,
        lakes::Lakes,
        rivers::Rivers,
    }
    mask {
        select_height::SelectHeight,
        select_slope::SelectSlope,
        select_aspect::SelectAspect,
        curvature::Curvature,
        occlusion::Occlusion,
        streaks::Streaks,
        distance::Distance,
        biomes::Biomes,
        parcels::Parcels,
    }
    color {
        color_ramp::ColorRamp,
        color_mix::ColorMix,
        layer::Layer,
        color_wash::ColorWash,
        color_adjust::ColorAdjust,
        color_import::ColorImport,
        splat::Splat,
        normal_map::NormalMap,
    }
}

/// Returns every kind, in the order that menus and the reference show them.
pub(crate) fn kinds() -> &'static [Kind] {
    &KINDS
}

pub(crate) fn kind(name: &str) -> Result<&'static Kind, String> {
    let names = || kinds().iter().map(|kind| kind.name);
    kinds().iter().find(|kind| kind.name == name).ok_or_else(|| crate::error::unknown("kind", name, names()))
}
