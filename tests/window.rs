//! The editor in a real window. It needs an X display and `xdotool`:
//!
//! `xvfb-run -a -s '-screen 0 1280x720x24' cargo test --features studio --test window -- --ignored`

use bevy_keypath::{Motion, Repeat, Shape, Spline};
use std::{
    path::Path,
    process::{Child, Command},
    sync::{Mutex, PoisonError},
    thread::sleep,
    time::Duration,
};

/// The tests share one pointer and one keyboard, so they take turns.
static DISPLAY: Mutex<()> = Mutex::new(());

/// Closes the editor however the test ends.
struct Running(Child);

impl Running {
    fn on(file: &Path) -> Self {
        Self(Command::new(env!("CARGO_BIN_EXE_keypath")).arg("edit").arg(file).spawn().unwrap())
    }

    /// Repeats `actions` until they have the effect that `outcome` looks for. Until the window is ready, they have none.
    fn repeat<T>(&mut self, actions: &[&str], outcome: impl Fn() -> Option<T>) -> Option<T> {
        (0..20).find_map(|_| {
            assert!(self.0.try_wait().unwrap().is_none(), "the editor has quit");
            sleep(Duration::from_secs(3));
            (xdotool("search --name keypath windowfocus") && actions.iter().copied().all(xdotool)).then(&outcome)?
        })
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).ok();
    }
}

/// Each action gets some frames to itself, even on a software renderer.
fn xdotool(arguments: &str) -> bool {
    let output = Command::new("xdotool").args(arguments.split(' ')).output().expect("xdotool is installed");
    sleep(Duration::from_millis(400));
    output.status.success()
}

#[test]
#[ignore = "needs a display"]
fn a_key_is_dragged_and_saved() {
    let _turn = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.path.ron");
    let original = "// Mine.\nKeyframes(\n    keys: [\n        (at: (-100, 0)),\n        (at: (0, 0)), // the middle\n        (at: (100, 0)),\n    ],\n)\n";
    std::fs::write(&file, original).unwrap();

    // The path is framed, so its middle key is in the middle of the canvas.
    let actions = [
        "mousemove 640 350",
        "mousedown 1",
        "mousemove 640 300",
        "mousemove 640 202",
        "mouseup 1",
        "key ctrl+s",
        "sleep 1",
    ];
    let saved =
        Running::on(&file).repeat(&actions, || std::fs::read_to_string(&file).ok().filter(|text| text != original));
    let saved = saved.expect("the file never changed");

    let Shape::Keyframes(keyframes) = Shape::from_ron(&saved).unwrap() else { panic!("{saved}") };
    // 200 units fill 80% of a canvas 740 pixels wide, so 148 pixels are 50 units.
    let moved = keyframes.keys[1].at;
    assert!(moved.x.abs() < 1.0 && (moved.y - 50.0).abs() < 1.5, "{saved}");
    assert_eq!(saved, original.replace("(0, 0)", &format!("({}, {})", moved.x, moved.y)));
}

/// Moves the pointer there first, since egui must see it arrive.
fn click(x: u32, y: u32, button: u32) {
    assert!(xdotool(&format!("mousemove {x} {y}")) && xdotool(&format!("click {button}")) && xdotool("sleep 0.3"));
}

#[test]
#[ignore = "needs a display"]
fn a_patrol_is_clicked_out_saved_and_reopened_with_its_motion() {
    let _turn = DISPLAY.lock().unwrap_or_else(PoisonError::into_inner);
    let folder = tempfile::tempdir().unwrap();
    let [file, motion] = ["patrol.path.ron", "patrol.motion.ron"].map(|name| folder.path().join(name));
    let mut editor = Running::on(&file);
    // A save shows that the window is ready. With its files gone, the name is free for the empty path.
    editor.repeat(&["key ctrl+s", "sleep 1"], || motion.exists().then_some(())).expect("nothing was saved");
    [&file, &motion].into_iter().for_each(|saved| std::fs::remove_file(saved).unwrap());

    assert!(xdotool("key ctrl+shift+n sleep 1"));
    let straight_legs = [(140, 88), (140, 135)];
    let corners_and_the_first_again = [(440, 500), (840, 503), (838, 200), (443, 203), (440, 500)];
    straight_legs.into_iter().chain(corners_and_the_first_again).for_each(|(x, y)| click(x, y, 1));
    // "Round the corner" comes first in the context menu.
    click(840, 200, 3);
    click(880, 215, 1);
    assert!(xdotool("key ctrl+a"));
    click(113, 227, 1);
    assert!(["type 1.5", "key Return"].into_iter().all(xdotool));
    let back_and_forth = [(1150, 177), (1150, 245)];
    back_and_forth.into_iter().for_each(|(x, y)| click(x, y, 1));
    editor.repeat(&["key ctrl+s", "sleep 1"], || motion.exists().then_some(())).expect("the patrol was not saved");
    drop(editor);

    let saved = std::fs::read_to_string(&file).unwrap();
    let Shape::Keyframes(patrol) = Shape::from_ron(&saved).unwrap() else { panic!("{saved}") };
    let [a, b, c, d] = &patrol.keys[..] else { panic!("{saved}") };
    assert!(patrol.closed && patrol.spline == Spline::Rounded(0.0), "{saved}");
    assert_eq!([a.at.y, b.at.x, c.at.y, d.at.x], [b.at.y, c.at.x, d.at.y, a.at.x], "{saved}");
    // One unit is one pixel, and keys are rounded to whole ones.
    assert!((c.at - a.at).abs_diff_eq([400.0, 300.0, 0.0].into(), 1.0), "{saved}");
    assert_eq!(
        [a, b, c, d].map(|key| (key.hold, key.radius.is_some())),
        [false, false, true, false].map(|round| (1.5, round))
    );

    // A change to the reopened motion is saved into the same file, beside what it had.
    let turn_around = ["mousemove 1025 314", "click 1", "key ctrl+s", "sleep 1"];
    let reopened =
        Running::on(&file).repeat(&turn_around, || Motion::open(&motion).ok().filter(|motion| motion.turn_around));
    assert_eq!(reopened.expect("the motion never changed").repeat, Repeat::PingPong);
}
