//! Tests of the list of edits and of snapshots.

use super::*;

#[test]
fn a_click_in_the_history_goes_to_that_edit() {
    let mut driver = Driver::row();
    ["5", "6", "7"].into_iter().for_each(|seed| driver.type_into("world seed", seed));
    driver.clicks(&["tab history", "step 1: Change the world"]);
    assert_eq!(driver.graph().world().seed, 5);
    driver.click("step 3: Change the world");
    assert_eq!(driver.graph().world().seed, 7);
}

#[test]
fn a_snapshot_is_named_compared_saved_and_restored() {
    let mut driver = Driver::row();
    driver.wait_for("thumbnails done");
    let heights = driver.heights();
    driver.key(Modifiers::COMMAND, Key::K);
    driver.type_into("name of Snapshot 1", "gentle");
    driver.clicks(&["node soft", "tab node"]);
    driver.type_into("number radius", "200");
    driver.click("node tall");
    driver.key(Modifiers::NONE, Key::Delete);

    let mut reopened = Driver::new(Document::new(Graph::from_ron(&driver.graph().to_ron()).unwrap()));
    assert_eq!(reopened.graph(), driver.graph());
    reopened.click("tab history");
    assert!(
        ["picture of gentle", "since gentle: soft.radius: was 900.0, now 200.0", "since gentle: tall: removed"]
            .iter()
            .all(|name| reopened.shows(name))
    );
    reopened.click("restore gentle");
    assert!(reopened.heights() == heights && reopened.shows("since gentle: The terrain has not changed"));
    reopened.click("delete gentle");
    assert!(reopened.graph().snapshots.is_empty());
}
