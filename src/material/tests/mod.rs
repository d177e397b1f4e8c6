//! Tests of the built-in materials and of users' files.

mod built_in;
mod contact_sheet;
mod files;

use glam::Vec2;

use super::{Appearance, MAX_SLOPE};
use crate::node::{Layer, Material, ParamType, ParamValue};

/// Returns every built-in material, in the order of the manual.
fn materials() -> impl Iterator<Item = Material> {
    let ParamType::Choice(names) = Material::TYPE else { panic!("a material is a choice") };
    names.iter().map(|&name| Material::from_value(&name.into()).unwrap())
}

fn appearance(material: Material) -> Appearance {
    Appearance::of(&Layer::of("ground", material))
}

fn mean(values: impl IntoIterator<Item = impl Into<f64>>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| (sum + value.into(), count + 1.0));
    sum / count
}

fn slope(texel: [u8; 4]) -> Vec2 {
    (Vec2::new(texel[0].into(), texel[1].into()) / 127.5 - 1.0) * MAX_SLOPE
}
