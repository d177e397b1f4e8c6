//! The picker of ramps, and a ramp from a photograph.

use super::*;
use crate::node::{Landscape, ParamValue};
use crate::suites::{Photo, chain};

fn with_a_ramp_selected() -> Driver {
    let mut driver = Driver::new(Document::new(chain(&[("constant", ""), ("color_ramp", "")])));
    driver.click("node out");
    driver
}

fn stops(driver: &Driver) -> String {
    driver.graph().param("out", "gradient").unwrap().to_string()
}

#[test]
fn the_picker_shows_swatches_under_their_landscape_and_a_click_sets_the_gradient() {
    let (mut driver, alpine) = (with_a_ramp_selected(), &Landscape::all()[1]);
    driver.click("presets");
    let [above, below] = ["landscape alpine", "landscape temperate"].map(|heading| driver.rect(heading));
    for ramp in &alpine.ramps {
        let swatch = driver.rect(&format!("preset {}", ramp.name));
        assert!(above.bottom() <= swatch.top() && swatch.bottom() <= below.top(), "{}", ramp.name);
    }
    driver.click(&format!("preset {}", alpine.ramps[1].name));
    assert_eq!(stops(&driver), alpine.ramps[1].gradient.to_value().to_string());
    assert!(!driver.shows("landscape alpine"));
}

#[test]
fn a_photograph_gives_its_colours_in_one_undo_step_and_a_bad_file_is_refused() {
    let photo = Photo::new([2, 1], |x, _| [[0xb8, 0xa1, 0x7e, 0xff], [0x4d, 0x5f, 0x30, 0xff]][x as usize]);
    let mut driver = with_a_ramp_selected();
    let (before, damaged) = (stops(&driver), driver.home.path().join("damaged.jpg"));
    std::fs::write(&damaged, "no picture").unwrap();
    driver.click("Browse photograph");
    driver.type_into("path field", damaged.to_str().unwrap());
    assert!(driver.shows("path warning") && stops(&driver) == before);
    driver.type_into("path field", photo.path().to_str().unwrap());
    assert_eq!(stops(&driver), r##"[(0.0, "#4d5f30"), (1.0, "#b8a17e")]"##);
    driver.key(Modifiers::COMMAND, Key::Z);
    assert_eq!(stops(&driver), before);
}
