//! Tests of painting, drawing and dragging on the terrain.

use super::*;
use crate::node::{Stroke, Tool};
use crate::suites::at;

/// Opens one node of `kind`, selected and seen as a map. Also returns a function from metres to the screen.
fn on_the_map(kind: &str) -> (Driver, impl Fn(f32, f32) -> Pos2 + use<>) {
    let text = format!(r#"(format: 1, nodes: {{"it": (kind: "{kind}")}}, outputs: {{"height": "it"}})"#);
    let mut driver = Driver::new(Document::new(Graph::from_ron(&text).unwrap()));
    driver.click("node it");
    driver.key(Modifiers::NONE, Key::T);
    driver.previewed();
    let rect = driver.rect("viewport");
    (driver, move |east_m, south_m| rect.center() + (vec2(east_m, south_m) / 16e3 - vec2(0.5, 0.5)) * rect.height())
}

#[test]
fn the_brush_raises_flattens_and_masks_one_undo_step_a_stroke() {
    let (mut driver, place) = on_the_map("paint");
    driver.drag_between(place(4000.0, 8000.0), place(12_000.0, 8000.0));
    let raised = driver.heights();
    assert!((at(&raised, 32, 32) - 200.0).abs() < 2.0 && at(&raised, 32, 20) == 0.0);
    driver.previewed();
    driver.click("tool flatten");
    driver.drag_between(place(8000.0, 4000.0), place(8000.0, 11_000.0));
    driver.click("tool mask");
    driver.press_along(PointerButton::Primary, &[place(3000.0, 5000.0)]);
    let strokes = Stroke::all_in(driver.graph().param("it", "strokes").unwrap()).unwrap();
    assert!(
        strokes.iter().map(|stroke| stroke.tool).eq([Tool::Raise, Tool::Flatten, Tool::Mask])
            && at(&driver.heights(), 32, 32) < 0.01
    );
    (0..2).for_each(|_| driver.key(Modifiers::COMMAND, Key::Z));
    assert_eq!(driver.heights(), raised);
    driver.click("clear strokes");
    assert_eq!(driver.heights().range(), [0.0; 2]);
}

#[test]
fn a_spline_is_clicked_out_given_heights_and_reshaped() {
    let (mut driver, place) = on_the_map("draw");
    for east_m in [4000.0, 8000.0, 12_000.0] {
        driver.press_along(PointerButton::Primary, &[place(east_m, 8000.0)]);
    }
    driver.key(Modifiers::NONE, Key::Enter);
    driver.type_into("spline 1 height 2", "1500");
    driver.previewed();
    driver.drag_between(driver.rect("handle 1 2").center(), place(8000.0, 5000.0));
    assert!((at(&driver.heights(), 32, 20) - 1500.0).abs() < 30.0);
    driver.press_along(PointerButton::Secondary, &[driver.rect("handle 1 3").center()]);
    assert_eq!(Stroke::all_in(driver.graph().param("it", "splines").unwrap()).unwrap()[0].points.len(), 2);
}

#[test]
fn a_peak_is_dragged_in_the_viewport() {
    let (mut driver, place) = on_the_map("rmp");
    assert!(!driver.shows("handle end"));
    driver.drag_between(driver.rect("handle position").center(), place(5000.0, 10_000.0));
    let [east_m, south_m] = driver.graph().param("it", "position").unwrap().pair().unwrap();
    assert!((east_m - 5000.0).hypot(south_m - 10_000.0) < 40.0);
}

#[test]
fn the_map_has_a_true_scale_bar_values_under_the_cursor_and_a_cross_section() {
    let slope = Ground::new(33, |x, _| 0.1 * x);
    let mut driver = Driver::new(Document::new(slope.alone()));
    driver.key(Modifiers::NONE, Key::T);
    driver.previewed();
    let (middle, point_m) = (driver.rect("viewport").center(), 16e3 / driver.rect("viewport").height());
    assert!((driver.rect("scale bar 5000").width() * point_m / 5000.0 - 1.0).abs() < 0.01);
    driver.send([Event::PointerMoved(middle)]);
    assert!(driver.shows("caption 8000 m east, 8000 m south · 800.0 m high"));
    driver.click("Section");
    driver.drag_between(middle, middle + vec2(4000.0 / point_m, 0.0));
    assert!(driver.shows("caption 4 km long, from 800 to 1200 m"));
}
