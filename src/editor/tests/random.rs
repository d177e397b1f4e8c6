//! Tests the editor with a long run of random input that never waits for a result.

use super::*;
use crate::compute::math::{hash, uniform};

/// The landmarks that are never clicked, because they would close the document, write files or cover the editor.
const LEFT_ALONE: [&str; 8] = ["File", "Help", "Export", "Browse", "group Save", "Save the group", "quality", "title"];
const KINDS: [&str; 9] = ["noise", "blur", "combine", "thermal", "paint", "draw", "normalize", "erode", "import"];

#[test]
fn two_thousand_random_actions_never_panic_and_are_all_undone() {
    let mut driver = Driver::example();
    driver.screen = vec2(900.0, 560.0);
    let first = driver.graph().clone();
    let keys: Vec<_> = actions::COMMANDS
        .iter()
        .filter(|command| ![actions::Menu::File, actions::Menu::Help].contains(&command.menu))
        .flat_map(|command| command.keys)
        .collect();
    let (mut deleted_while_computed, mut longest_history) = (0, 0);
    for step in 0..2000 {
        let pick = |draw: i32, count: usize| hash(7, step, draw) as usize % count;
        let drawn = landmarks::record(&driver.ctx).lock().drawn.clone();
        let place = |draw: i32, prefix: &str| {
            let is_usable = |(name, rect): &(&String, &Rect)| {
                name.starts_with(prefix)
                    && rect.is_finite()
                    && rect.top() > 24.0
                    && !LEFT_ALONE.iter().any(|own| name.starts_with(own))
            };
            let rects: Vec<&Rect> = drawn.iter().filter(is_usable).map(|(_, rect)| rect).collect();
            let share = vec2(uniform(7, step as usize, 20) as f32, uniform(7, step as usize, 21) as f32);
            rects.get(pick(draw, rects.len().max(1))).map_or(Pos2::new(300.0, 400.0), |rect| rect.lerp_inside(share))
        };
        let button = |pos, button, pressed| Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE };
        let drag = |from, to| {
            vec![
                Event::PointerMoved(from),
                button(from, PointerButton::Primary, true),
                Event::PointerMoved(to),
                button(to, PointerButton::Primary, false),
            ]
        };
        let key = |modifiers, key| {
            [true, false]
                .map(|pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers })
                .to_vec()
        };
        let events = match pick(0, 16) {
            0..=2 => drag(place(1, ""), place(1, "")),
            3 | 4 => drag(place(1, "node "), place(1, "node ")),
            5 => drag(place(1, "output "), place(2, "input ")),
            6 => drag(place(1, ["slider ", "viewport", "node ", "input "][pick(3, 4)]), place(2, "")),
            7..=10 => {
                let &(modifiers, pressed) = keys[pick(1, keys.len())];
                key(modifiers, pressed)
            }
            11 => [
                key(Modifiers::NONE, Key::Tab),
                vec![Event::Text(KINDS[pick(1, KINDS.len())].into())],
                key(Modifiers::NONE, Key::Enter),
            ]
            .concat(),
            12 => vec![
                [Event::Copy, Event::Paste(driver.clipboard.clone()), Event::Zoom(0.8), Event::Zoom(1.25)][pick(1, 4)]
                    .clone(),
            ],
            13 => {
                driver.editor.settings.preview_resolution = [None, Some(257), Some(513), Some(2049)][pick(1, 4)];
                key(Modifiers::NONE, Key::Home)
            }
            14 => {
                let computed = driver.editor.viewport.activity().filter(|node| driver.graph().has(node));
                deleted_while_computed += usize::from(computed.is_some());
                driver.editor.session.select(computed.into_iter().collect());
                key(Modifiers::NONE, Key::Delete)
            }
            _ => key(Modifiers::NONE, Key::Escape),
        };
        events.into_iter().for_each(|event| _ = driver.frame(vec![event]));
        if driver.names().len() > 30 {
            driver.editor.session.select(driver.names()[5..].iter().map(|&name| name.to_owned()).collect());
            key(Modifiers::NONE, Key::Delete).into_iter().for_each(|event| _ = driver.frame(vec![event]));
        }
        driver.editor.dialog = None;
        let caught = landmarks::record(&driver.ctx)
            .lock()
            .drawn
            .keys()
            .find(|name| name.contains("a fault in Orogeny"))
            .cloned();
        assert_eq!(caught, None, "at step {step}");
        assert_eq!(Graph::from_ron(&driver.graph().to_ron()).as_ref(), Ok(driver.graph()), "at step {step}");
        longest_history = longest_history.max(driver.editor.session.document.history().1);
    }
    assert!(
        longest_history > 100 && deleted_while_computed > 0,
        "{longest_history} edits, {deleted_while_computed} deletions"
    );
    while driver.editor.session.document.can_undo() {
        driver.editor.session.document.undo();
    }
    assert_eq!(*driver.graph(), first);
}
