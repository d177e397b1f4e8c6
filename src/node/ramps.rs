//! The named gradients that come with the program, grouped by the landscape that they colour.

use std::sync::LazyLock;

use super::{Gradient, ParamValue, Value};

/// A named gradient.
pub(crate) struct Ramp {
    pub name: String,
    pub gradient: Gradient,
}

/// The ramps for one type of country.
pub(crate) struct Landscape {
    pub name: String,
    pub ramps: Vec<Ramp>,
}

const SOURCE: &str = include_str!("../../assets/ramps.ron");

/// Reads a list of pairs, each of a name and of what `read` takes.
fn named_items<T>(list: &Value, read: impl Fn(String, &Value) -> Option<T>) -> Option<Vec<T>> {
    let item = |pair: &Value| {
        let [name, contents] = pair.items()? else { return None };
        read(name.text()?.to_owned(), contents)
    };
    list.items()?.iter().map(item).collect()
}

impl Landscape {
    pub fn all() -> &'static [Self] {
        static LANDSCAPES: LazyLock<Vec<Landscape>> = LazyLock::new(|| {
            let ramp = |name, stops: &Value| Some(Ramp { name, gradient: Gradient::from_value(stops)? });
            let landscape = |name, ramps: &Value| Some(Landscape { name, ramps: named_items(ramps, ramp)? });
            named_items(&Value::parse(SOURCE), landscape).unwrap_or_default()
        });
        &LANDSCAPES
    }
}

impl Ramp {
    pub fn all() -> impl Iterator<Item = &'static Self> + Clone {
        Landscape::all().iter().flat_map(|landscape| &landscape.ramps)
    }
}

impl Default for Gradient {
    fn default() -> Self {
        Landscape::all()[0].ramps[0].gradient.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ramp_is_read_and_sound_and_has_a_name_of_its_own() {
        assert_eq!(Ramp::all().count(), SOURCE.matches("[(0.0, ").count());
        for Ramp { name, gradient } in Ramp::all() {
            assert_eq!(Gradient::accept(&name.as_str().into()), Ok(gradient.to_value()), "{name}");
            assert_eq!(Gradient::accept(&gradient.to_value()), Ok(gradient.to_value()), "{name}");
        }
    }

    #[test]
    fn the_landscapes_have_over_forty_rich_ramps_of_colours_that_ground_can_have() {
        let ramps: Vec<_> = Landscape::all()[1..].iter().flat_map(|landscape| &landscape.ramps).collect();
        assert!(ramps.len() > 40);
        for Ramp { name, gradient: Gradient(stops) } in ramps {
            assert!((10..=24).contains(&stops.len()), "{name}");
            // These are about as dark as fresh basalt, and as light as fresh snow.
            assert!(stops.iter().all(|(_, color)| (0x18..=0xf4).contains(&color.0[1])), "{name}");
        }
    }
}
