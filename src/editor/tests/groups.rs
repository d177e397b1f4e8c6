//! Tests of groups and their library.

use super::*;

#[test]
fn a_group_is_one_node_with_chosen_parameters_and_changes_no_result() {
    let mut driver = Driver::row();
    let (heights, before) = (driver.heights(), driver.graph().clone());
    driver.select(&["land", "soft"]);
    driver.key(Modifiers::COMMAND, Key::G);
    assert!(driver.shows("node group") && !driver.shows("node land") && driver.heights() == heights);
    assert!(driver.previewed().0 == "soft" && driver.shows("number radius") && !driver.shows("number amplitude"));

    let middle = driver.rect("node group").center();
    let click = |pressed| Event::PointerButton {
        pos: middle,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    };
    driver.send([Event::PointerMoved(middle), click(true), click(false), click(true), click(false)]);
    driver.clicks(&["node land", "expose basis"]);
    driver.type_into("node name", "hills");
    driver.clicks(&["go to Graph", "node group", "list basis", "choice value"]);
    assert_eq!(driver.graph().param("hills", "basis"), Some(&"value".into()));
    assert_eq!(Graph::from_ron(&driver.graph().to_ron()).unwrap().groups, driver.graph().groups);

    driver.drag("output soft", "input tall.mask");
    driver.clicks(&["node group", "group Ungroup"]);
    assert!(
        driver.shows("node hills")
            && driver.input("tall", "mask") == Some("soft".into())
            && driver.graph().groups.is_empty()
    );
    (0..6).for_each(|_| driver.key(Modifiers::COMMAND, Key::Z));
    assert_eq!(*driver.graph(), before);
}

#[test]
fn a_group_from_the_library_is_carried_inside_another_graph() {
    let mut driver = Driver::row();
    driver.select(&["soft", "tall"]);
    driver.key(Modifiers::COMMAND, Key::G);
    driver.type_into("node name", "weathered");
    driver.click("group Save to library");

    let mut other = Driver::at_home(Document::new(graph(r#""soft": (kind: "noise")"#)), Arc::clone(&driver.home));
    other.drag_between(other.rect("output soft").center(), other.rect("canvas").right_top() + vec2(-250.0, 20.0));
    other.enter("weathered");
    let alone = Graph::from_ron(&other.graph().to_ron()).unwrap();
    assert_eq!(alone.groups["weathered"].members, ["soft_2", "tall"]);
    assert_eq!(
        crate::suites::evaluate_port(crate::suites::cpu(), &alone, "tall", crate::Request::new(65)),
        driver.heights()
    );
    other.key(Modifiers::NONE, Key::Delete);
    assert_eq!(other.names(), ["soft"]);
}

#[test]
fn groups_that_cannot_be_shown_are_refused_by_name() {
    for (groups, cause) in [
        (r#""g": (members: ["gone"])"#, "\"gone\""),
        (r#""g": (members: ["g"])"#, "inside itself"),
        (r#""g": (member: [])"#, "member"),
    ] {
        assert!(
            Graph::from_ron(&format!("(format: 1, groups: {{{groups}}})")).unwrap_err().to_string().contains(cause)
        );
    }
}
