//! Tests that the editor uses each parameter's value for a new node, where that differs from its value when absent.

use super::*;
use crate::World;

/// The centre of the world that these tests use. A position that is absent from a file is (8000, 8000) in any world.
const CENTRE_M: [f64; 2] = [15_000.0, 6000.0];

fn in_a_wide_world(nodes: &str) -> Driver {
    let text = format!("(format: 1, world: (size: (30000, 12000)), nodes: {{{nodes}}})");
    Driver::new(Document::new(Graph::from_ron(&text).unwrap()))
}

/// Returns the position that the node has after the graph is saved and opened again.
fn saved_position(driver: &Driver, node: &str, param: &str) -> [f64; 2] {
    Graph::from_ron(&driver.graph().to_ron()).unwrap().param(node, param).unwrap().pair().unwrap()
}

#[test]
fn reset_goes_to_the_value_for_a_new_node_and_is_offered_only_away_from_it() {
    let mut driver =
        in_a_wide_world(r#""moved": (kind: "shape", params: {"position": (1, 2)}), "bare": (kind: "shape")"#);
    for node in ["moved", "bare"] {
        driver.clicks(&[&format!("node {node}"), "reset position"]);
        assert_eq!(saved_position(&driver, node, "position"), CENTRE_M);
        assert!(!driver.shows("reset position"));
    }
    driver.clicks(&["tab history", "step 1: Reset moved.position"]);
    assert_eq!(saved_position(&driver, "bare", "position"), [8000.0; 2]);
}

#[test]
fn every_way_of_adding_a_node_writes_its_values_for_a_new_node() {
    fn empty_spot(driver: &Driver) -> Pos2 {
        driver.rect("canvas").left_top() + vec2(30.0, 15.0)
    }
    type OpenSearch = fn(&mut Driver);
    let ways: [(&str, OpenSearch); 6] = [
        ("the button", |driver| driver.click("Add node")),
        ("the keyboard", |driver| driver.key(Modifiers::NONE, Key::Tab)),
        ("a right click", |driver| driver.press_along(PointerButton::Secondary, &[empty_spot(driver)])),
        ("the palette", |driver| {
            driver.key(Modifiers::COMMAND, Key::P);
            driver.enter("add a node");
        }),
        ("a wire from an output", |driver| {
            driver.drag_between(driver.rect("output soft").center(), empty_spot(driver))
        }),
        ("a wire from an input", |driver| {
            driver.drag_between(driver.rect("input soft.height").center(), empty_spot(driver))
        }),
    ];
    for (way, open_search) in ways {
        let mut driver = in_a_wide_world(r#""soft": (kind: "blur")"#);
        open_search(&mut driver);
        driver.enter("transform");
        assert_eq!(saved_position(&driver, "transform", "pivot"), CENTRE_M, "by {way}");
        driver.key(Modifiers::COMMAND, Key::Z);
        assert_eq!(driver.names(), ["soft"], "by {way}");
    }
}

#[test]
fn every_kind_can_be_added_to_the_smallest_and_the_largest_world() {
    for side_m in World::SIDE_LIMITS_M {
        let world = World::new([side_m; 2], 1);
        let mut session = session::Session::new(Document::new(Graph::default()));
        session.edit([crate::Edit::SetWorld(world)]);
        for kind in crate::nodes::kinds() {
            let node = session.add_node(kind.name, [0.0; 2]).unwrap_or_else(|| panic!("{:?}", session.message));
            for param in &kind.params {
                let expected = param.new_node_value(world);
                assert_eq!(session.graph().param(&node, param.name), Some(&expected), "{node}.{}", param.name);
            }
        }
    }
}

#[test]
fn a_group_does_not_expose_a_value_that_only_the_editor_wrote() {
    let mut driver = in_a_wide_world("");
    driver.click("Add node");
    driver.enter("shape");
    driver.type_into("number radius", "700");
    driver.key(Modifiers::COMMAND, Key::G);
    assert_eq!(driver.graph().groups["group"].exposed, ["shape.radius"]);
}
