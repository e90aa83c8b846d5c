//! What a level designer sits down to do.

use super::*;
use crate::shape::Bezier;

impl Screen {
    fn click_on(&mut self, x: f64, y: f64) -> &mut Self {
        // Long enough not to make a double click with the last.
        self.0.run_steps(30);
        self.click_at(self.at(x, y))
    }

    fn drag_on(&mut self, from: [f64; 2], to: [f64; 2]) -> &mut Self {
        self.drag(self.at(from[0], from[1]), self.at(to[0], to[1]))
    }

    fn pick(&mut self, x: f64, y: f64, entry: &str) -> &mut Self {
        self.drag_with(PointerButton::Secondary, &[self.at(x, y)]).0.get_by_label_contains(entry).click();
        self.settle()
    }

    fn places(&self) -> Vec<[f64; 2]> {
        keyframes(self.document()).keys.iter().map(|key| [key.at.x, key.at.y]).collect()
    }

    fn bezier(&self) -> &Bezier {
        let Shape::Bezier(bezier) = &**self.document().shape() else { panic!("not a Bézier") };
        bezier
    }
}

#[test]
fn a_patrol_is_clicked_out_on_an_empty_canvas() {
    let mut screen = Screen::new(ARCH);
    screen.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::N).choose("spline", "Linear");
    for [x, y] in [[-200.0, -100.0], [200.0, -103.0], [198.0, 100.0], [-197.0, 102.0], [-200.0, -100.0]] {
        screen.click_on(x, y);
    }
    screen.pick(200.0, 100.0, "Round the corner").press(Modifiers::COMMAND, Key::A).type_into(
        Role::SpinButton,
        "hold",
        "2",
    );
    let keys = "(at: (-200, -100), hold: 2), (at: (200, -100), hold: 2), (at: (200, 100), hold: 2, radius: 50), (at: (-200, 100), hold: 2)";
    let patrol = format!("Keyframes(keys: [{keys}], closed: true, spline: Rounded(0))");
    assert_eq!(**screen.document().shape(), Shape::from_ron(&patrol).unwrap());

    screen.press(Modifiers::NONE, Key::Enter).press(Modifiers::NONE, Key::Delete);
    assert!(screen.document().is_blank() && screen.press(Modifiers::COMMAND, Key::Z).places().len() == 4);
}

#[cfg(feature = "studio")]
#[test]
fn a_picture_becomes_a_backdrop_at_one_unit_a_pixel() {
    let mut screen = Screen::new(ARCH);
    screen.0.state_mut().scene.folder = concat!(env!("KEYPATH_ROOT"), "/docs/images").into();
    screen.press(Modifiers::COMMAND, Key::O).click("editor.png").click("Open").click("top left");
    let backdrop = screen.0.state().workspace.backdrop.as_ref().unwrap();
    assert_eq!([backdrop.place(0.0, 0.0), backdrop.place(1.0, 1.0)], [DVec3::ZERO, DVec3::new(1280.0, -720.0, 0.0)]);
    assert!(!screen.document().is_dirty());
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|cause| cause.to_string())
    }
}

#[test]
fn a_dropped_file_is_opened_or_says_why_not() {
    let (folder, mut screen) = (tempfile::tempdir().unwrap(), Screen::new(ARCH));
    for (name, text, outcome) in
        [("level.png", "no picture", "save it as a PNG"), ("a.csv", "x,y\n0,0\n9,0\n", "2 keys, length 9")]
    {
        let file = folder.path().join(name);
        std::fs::write(&file, text).unwrap();
        screen.0.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(file)));
        assert!(screen.settle().shows(outcome), "{name}");
    }
}

#[test]
fn tangents_and_radii_are_dragged_and_keys_made_corners() {
    let mut screen = Screen::new(ARCH);
    let arm = 200_f64.hypot(100.0) / 3.0;
    screen.click_on(0.0, 100.0).drag_on([arm, 100.0], [0.0, 100.0 + 2.0 * arm]);
    assert_eq!(key(screen.document(), 1).tangent, Some(DVec3::new(0.0, 2.0, 0.0)));
    let cornered = key(screen.press(Modifiers::NONE, Key::C).press(Modifiers::NONE, Key::L).document(), 1);
    assert!(cornered.corner && cornered.straight && cornered.tangent.is_none());

    let mut screen = Screen::new("Keyframes(keys: [(-200, 0), (0, 0), (0, -200)], spline: Linear)");
    screen.click_on(0.0, 0.0).drag_on([-17.0, -17.0], [-57.0, -57.0]);
    assert_eq!(key(screen.document(), 1).radius, Some(40.0));
    assert!((screen.document().path.length() - (320.0 + 20.0 * std::f64::consts::PI)).abs() < 1e-9);
}

#[test]
fn a_beziers_handles_stay_in_line_unless_they_are_broken() {
    let mut screen =
        Screen::new("Bezier(points: [(-200, 0), (-150, 90), (-50, 0), (0, 0), (100, 0), (150, 90), (200, 0)])");
    assert_eq!(screen.drag_on([100.0, 0.0], [0.0, 80.0]).bezier().points[2], DVec3::new(0.0, -50.0, 0.0));
    screen.click("keep handles in line").drag_on([0.0, 80.0], [80.0, 0.0]).click("keep handles in line");
    assert_eq!(screen.drag_on([80.0, 0.0], [60.0, 60.0]).bezier().points[2], DVec3::new(0.0, -50.0, 0.0));
}

#[test]
fn a_mark_is_put_on_a_circle_named_and_slid_along_it() {
    let mut screen = Screen::new("Helix(radius: 100)");
    screen
        .pick(0.0, 100.0, "Add a mark")
        .type_into(Role::TextInput, "name", "gate")
        .drag_on([0.0, 100.0], [-150.0, 0.0]);
    let [mark] = screen.document().shape().marks() else { panic!() };
    assert!(mark.name.as_deref() == Some("gate") && (mark.progress.unwrap() - 0.5).abs() < 0.005, "{mark:?}");
    assert!(screen.press(Modifiers::NONE, Key::Delete).document().shape().marks().is_empty());
}

#[test]
fn the_follower_is_slowed_at_one_spot_on_the_speed_graph() {
    for ron in [ARCH, "Helix(radius: 100)"] {
        let mut screen = Screen::new(ron);
        let (length, graph) = (
            screen.document().path.length(),
            screen.press(Modifiers::NONE, Key::G).0.get_by_label("speed graph").rect(),
        );
        assert_eq!(graph.x_range(), screen.0.get_by_label("timeline").rect().x_range());
        let spot = pos2(graph.left() + 0.25 * graph.width(), graph.bottom() - 25.0);
        let timetable = screen.click_at(spot).click_at(spot).document().timetable.clone().unwrap();
        let share_of_usual = |progress: f64| timetable.speed(timetable.time_at(progress * length)) / (length / 5.0);
        assert!(
            share_of_usual(0.24) < 0.35 && [0.1, 0.4, 0.9].iter().all(|&at| (share_of_usual(at) - 1.0).abs() < 0.01)
        );
        assert!(!screen.press(Modifiers::COMMAND, Key::Z).document().is_dirty());
    }
}

#[test]
fn a_keys_speed_is_dragged_and_its_ease_is_picked() {
    let mut screen = Screen::new(ARCH);
    let dot = screen.press(Modifiers::NONE, Key::G).0.get_by_label("key 1 on the graph").rect().center();
    let slowed = screen.drag(dot, dot + vec2(0.0, 42.0)).document();
    assert!((key(slowed, 1).speed.unwrap() / key(slowed, 0).speed.unwrap() - 0.5).abs() < 0.03);

    let diamond = screen.0.get_by_label("key 0 on the timeline").rect().center();
    let eased = screen.drag_with(PointerButton::Secondary, &[diamond]).click("Start slowly").document();
    assert!(eased.motion().rule == Rule::KeyTimes && eased.timetable.as_ref().unwrap().speed(0.0) < 1.0);
}

#[test]
fn a_value_is_dragged_and_its_key_retimed_on_the_graph() {
    let mut screen = Screen::new(r#"Keyframes(keys: [(at: (-200, 0), values: {"fov": 40}), (0, 100), (200, 0)])"#);
    screen.0.state_mut().workspace.graphed_value = Some("fov".into());
    let dot = |screen: &Screen, key: usize| screen.0.get_by_label(&format!("key {key} on the graph")).rect().center();
    let middle = dot(screen.press(Modifiers::NONE, Key::G), 1);
    screen.drag(middle, middle + vec2(0.0, 42.0));
    assert!((key(screen.document(), 1).values["fov"] - 20.0).abs() < 0.5 && !screen.document().is_motion_dirty());

    let (first, middle) = (dot(&screen, 0), dot(&screen, 1));
    assert_eq!(key(screen.drag(middle, pos2(first.lerp(middle, 0.4).x, middle.y)).document(), 1).time, Some(1.0));
}

#[test]
fn a_beziers_anchor_is_pasted_with_its_handles() {
    let mut screen =
        Screen::new("Bezier(points: [(-200, 0), (-150, 90), (-50, 0), (0, 0), (100, 0), (150, 90), (200, 0)])");
    let flat = |points: &[DVec3]| points.iter().map(|point| [point.x, point.y]).collect::<Vec<_>>();
    screen.click_on(0.0, 0.0).press(Modifiers::COMMAND, Key::C).pick(50.0, -100.0, "Paste");
    assert_eq!(
        flat(&screen.bezier().points[4..9]),
        [[100.0, 0.0], [0.0, -100.0], [50.0, -100.0], [150.0, -100.0], [150.0, 90.0]]
    );
    screen.press(Modifiers::NONE, Key::Escape).pick(300.0, 150.0, "Paste");
    assert_eq!(flat(&screen.bezier().points[9..]), [[200.0, 0.0], [250.0, -90.0], [250.0, 150.0], [300.0, 150.0]]);
}

#[test]
fn keys_are_prepended_nudged_and_pasted() {
    let mut screen = Screen::new(ARCH);
    screen.pick(0.0, -150.0, "before the start").click_on(-300.0, 50.0).press(Modifiers::NONE, Key::V);
    screen.press(Modifiers::NONE, Key::ArrowUp).press(Modifiers::SHIFT, Key::ArrowLeft);
    assert_eq!(screen.places()[0], [-310.0, 51.0]);

    screen.drag_on([-50.0, 150.0], [250.0, -50.0]).press(Modifiers::COMMAND, Key::C).pick(50.0, -100.0, "Paste");
    assert_eq!(screen.places()[3..], [[200.0, 0.0], [50.0, -100.0], [250.0, -200.0]]);
}

#[test]
fn a_selection_is_turned_scaled_mirrored_and_reversed() {
    let mut screen = Screen::new("Keyframes(keys: [(-100, 0), (100, 0), (300, 200)])");
    screen.drag_on([-150.0, 50.0], [150.0, -50.0]).drag_on([0.0, 36.0], [-90.0, 0.0]);
    assert_eq!(screen.places(), [[0.0, -100.0], [0.0, 100.0], [300.0, 200.0]]);
    assert_eq!(screen.drag_on([20.0, -120.0], [10.0, -60.0]).places()[..2], [[0.0, -50.0], [0.0, 50.0]]);
    assert_eq!(screen.pick(-99.0, 150.0, "Turn 90° right").places()[..2], [[-50.0, 0.0], [50.0, 0.0]]);
    assert_eq!(screen.pick(-99.0, 150.0, "left to right").places()[..2], [[50.0, 0.0], [-50.0, 0.0]]);
    assert_eq!(screen.pick(-99.0, 150.0, "Reverse").places(), [[-50.0, 0.0], [50.0, 0.0], [300.0, 200.0]]);
}

#[test]
fn a_small_window_keeps_most_of_its_width_for_the_canvas() {
    let mut screen = Screen::new(ARCH);
    screen.0.set_size(vec2(900.0, 600.0));
    screen.settle().press(Modifiers::COMMAND, Key::A);
    assert!(screen.0.get_by_label("canvas").rect().width() > 600.0);
    assert_eq!(screen.click("Motion and facing").choose("rule", "Bend").document().motion().rule, Rule::bend(0.1));
}

#[test]
fn no_run_of_clicks_drags_and_keys_panics_or_outlasts_undo() {
    use Key::*;
    let keys = [C, S, L, M, I, X, G, T, P, V, V, B, Delete, Escape, ArrowUp];
    let shapes = [
        ARCH,
        "Keyframes(keys: [(0, 0)])",
        "Keyframes(keys: [(0, 0), (0, 0), (90, 0), (90, 90, 30)], closed: true, spline: Rounded(20))",
        "Bezier(points: [(0, 0), (0, 90), (80, 90), (100, 0), (90, -50), (0, -50)], closed: true)",
        "Helix(radius: 100, marks: [(distance: 40)])",
        "Tap(pieces: [Straight(50), Turn(angle: 90, radii: [100])])",
        "Hierarchy(base: [(0, 0), (50, 90), (150, 90), (200, 0)])",
    ];
    for (ron, seed) in shapes.into_iter().zip(0..) {
        let (mut screen, mut random) = (Screen::new(ron), fastrand::Rng::with_seed(seed));
        for _ in 0..60 {
            let handles = &screen.0.state().workspace.sketch.handles;
            let place = random.choice(handles).map_or(DVec3::ZERO, |handle| handle.1);
            let on = screen.at(place.x, place.y).clamp(pos2(320.0, 80.0), pos2(960.0, 500.0));
            let anywhere = pos2(320.0 + 640.0 * random.f32(), 80.0 + 610.0 * random.f32());
            match random.u8(..7) {
                0 => screen.drag(on, anywhere),
                1 => screen.drag(anywhere, on),
                2 => screen.click_at(if random.bool() { on } else { anywhere }),
                3 => screen.press(Modifiers::COMMAND, [A, C, V, X, Z, Y][random.usize(..6)]),
                4 => {
                    use crate::editor::workspace::commands::Command::*;
                    let State { workspace, document, scene, .. } = screen.0.state_mut();
                    [Reverse, TurnLeft, MirrorUp, ToggleClosed, Prepend][random.usize(..5)]
                        .run(workspace, document, scene);
                    screen.settle()
                }
                _ => screen.press(Modifiers::NONE, keys[random.usize(..keys.len())]),
            };
        }
        let document = &mut screen.0.state_mut().document;
        while document.can_undo() {
            document.undo();
        }
        assert!(!document.is_dirty(), "{ron}");
    }
}
