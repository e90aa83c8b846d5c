//! The editor in a real window. It needs an X display and `xdotool`:
//!
//! `xvfb-run -a -s '-screen 0 1280x720x24' cargo test --features studio --test window -- --ignored`

use bevy_keypath::Shape;
use std::{
    process::{Child, Command},
    thread::sleep,
    time::Duration,
};

/// Closes the editor however the test ends.
struct Running(Child);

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
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("a.path.ron");
    let original = "// Mine.\nKeyframes(\n    keys: [\n        (at: (-100, 0)),\n        (at: (0, 0)), // the middle\n        (at: (100, 0)),\n    ],\n)\n";
    std::fs::write(&file, original).unwrap();
    let mut editor = Running(Command::new(env!("CARGO_BIN_EXE_keypath")).arg("edit").arg(&file).spawn().unwrap());

    // The path is framed, so its middle key is in the middle of the canvas. Until the window is ready, this does nothing.
    let saved = (0..20).find_map(|_| {
        assert!(editor.0.try_wait().unwrap().is_none(), "the editor has quit");
        sleep(Duration::from_secs(3));
        let actions = [
            "mousemove 640 350",
            "mousedown 1",
            "mousemove 640 300",
            "mousemove 640 202",
            "mouseup 1",
            "key ctrl+s",
            "sleep 1",
        ];
        (xdotool("search --name keypath windowfocus") && actions.into_iter().all(xdotool)).then_some(())?;
        std::fs::read_to_string(&file).ok().filter(|text| text != original)
    });
    let saved = saved.expect("the file never changed");

    let Shape::Keyframes(keyframes) = Shape::from_ron(&saved).unwrap() else { panic!("{saved}") };
    // 200 units fill 80% of a canvas 740 pixels wide, so 148 pixels are 50 units.
    let moved = keyframes.keys[1].at;
    assert!(moved.x.abs() < 1.0 && (moved.y - 50.0).abs() < 1.5, "{saved}");
    assert_eq!(saved, original.replace("(0, 0)", &format!("({}, {})", moved.x, moved.y)));
}
