mod losing_nothing;
mod staying_put;
mod tasks;

use super::{ARCH, Document, document, key, keyframes, raise};
use crate::{
    Rule, Shape, TapPiece,
    editor::{
        view::{CameraMove, View},
        workspace::{Request, Scene, Workspace},
    },
};
use bevy::math::{DMat4, DVec3};
use bevy_egui::egui::{self, Event, Key, Modifiers, PointerButton, Pos2, Rect, accesskit::Role, pos2, vec2};
use egui_kittest::{Harness, kittest::Queryable};

struct State {
    workspace: Workspace,
    document: Document,
    scene: Scene,
    requests: Vec<Request>,
}

struct Screen(Harness<'static, State>);

const WINDOW: Rect = Rect::from_min_max(Pos2::ZERO, pos2(1280.0, 720.0));

impl Screen {
    /// One unit is one pixel, and the origin is in the middle.
    fn new(ron: &str) -> Self {
        Self::through(ron, DMat4::orthographic_rh(-640.0, 640.0, -360.0, 360.0, 1000.0, -1000.0))
    }

    fn through(ron: &str, clip_from_path: DMat4) -> Self {
        let scene =
            Scene { view: Some(View::new(clip_from_path, WINDOW, true)), clock: Some((0.0, true)), ..Scene::default() };
        let state = State { workspace: Workspace::default(), document: document(ron), scene, requests: Vec::new() };
        let show = |ui: &mut egui::Ui, state: &mut State| {
            state.requests.extend(state.workspace.show(ui, Some(&mut state.document), &state.scene))
        };
        let mut screen =
            Self(Harness::builder().with_size(WINDOW.size()).with_step_dt(0.02).build_ui_state(show, state));
        screen.settle();
        screen
    }

    fn settle(&mut self) -> &mut Self {
        self.0.run_steps(4);
        self
    }

    fn document(&self) -> &Document {
        &self.0.state().document
    }

    fn at(&self, x: f64, y: f64) -> Pos2 {
        self.0.state().scene.view.unwrap().project(DVec3::new(x, y, 0.0)).unwrap()
    }

    fn button(&mut self, button: PointerButton, pos: Pos2, pressed: bool) {
        self.0.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
    }

    fn drag_with(&mut self, button: PointerButton, stops: &[Pos2]) -> &mut Self {
        self.0.hover_at(stops[0]);
        self.button(button, stops[0], true);
        for pair in stops.windows(2) {
            (1..=4).for_each(|step| self.0.hover_at(pair[0].lerp(pair[1], step as f32 / 4.0)));
        }
        self.button(button, stops[stops.len() - 1], false);
        self.settle()
    }

    fn drag(&mut self, from: Pos2, to: Pos2) -> &mut Self {
        self.drag_with(PointerButton::Primary, &[from, to])
    }

    fn click_at(&mut self, pos: Pos2) -> &mut Self {
        self.drag_with(PointerButton::Primary, &[pos])
    }

    fn click(&mut self, label: &str) -> &mut Self {
        self.0.get_by_label(label).click();
        self.settle()
    }

    fn choose(&mut self, list: &str, entry: &str) -> &mut Self {
        self.0.get_by_role_and_label(Role::ComboBox, list).click();
        self.settle().0.get_by_role_and_label(Role::Button, entry).click();
        self.settle()
    }

    fn type_into(&mut self, role: Role, label: &str, text: &str) -> &mut Self {
        self.0.get_by_role_and_label(role, label).focus();
        self.settle().press(Modifiers::COMMAND, Key::A);
        text.chars().for_each(|letter| self.0.event(Event::Text(letter.into())));
        self.settle()
    }

    fn press(&mut self, modifiers: Modifiers, key: Key) -> &mut Self {
        self.0.key_press_modifiers(modifiers, key);
        self.settle()
    }

    fn shows(&self, words: &str) -> bool {
        self.0.query_all_by_label_contains(words).next().is_some()
    }
}

#[test]
fn a_drag_is_one_undo_step_and_snaps_if_asked() {
    let mut screen = Screen::new(ARCH);
    screen.drag(screen.at(0.0, 100.0), screen.at(33.0, 161.0));
    assert_eq!(key(screen.document(), 1).at, DVec3::new(33.0, 161.0, 0.0));
    screen.press(Modifiers::COMMAND, Key::Z);
    assert!(!screen.document().is_dirty() && !screen.document().can_undo());
    screen.click("Snap");
    screen.drag(screen.at(0.0, 100.0), screen.at(33.0, 161.0));
    assert_eq!(key(screen.document(), 1).at, DVec3::new(50.0, 150.0, 0.0));
}

#[test]
fn several_keys_are_selected_moved_and_deleted() {
    let mut screen = Screen::new(ARCH);
    screen.drag(screen.at(-250.0, -50.0), screen.at(50.0, 150.0));
    screen.drag(screen.at(0.0, 100.0), screen.at(0.0, 60.0));
    assert_eq!([0, 1, 2].map(|index| key(screen.document(), index).at.y), [-40.0, 60.0, 0.0]);
    screen.press(Modifiers::NONE, Key::Delete);
    assert_eq!(keyframes(screen.document()).keys.len(), 1);
}

#[test]
fn keys_are_inserted_on_the_curve_and_appended() {
    let mut screen = Screen::new(ARCH);
    let on_curve = screen.document().path.position(100.0);
    let pointer = screen.at(on_curve.x, on_curve.y);
    screen.click_at(pointer).click_at(pointer);
    assert!(key(screen.document(), 1).at.distance(on_curve) < 0.1);
    let beyond = screen.at(260.0, -90.0);
    screen.press(Modifiers::NONE, Key::P).click_at(beyond);
    assert_eq!(key(screen.document(), 4).at, DVec3::new(260.0, -90.0, 0.0));
}

#[test]
fn input_over_a_panel_never_reaches_the_canvas() {
    let mut screen = Screen::new("Keyframes(keys: [(at: (-560, -200)), (at: (0, 0))])");
    let under_the_panel = screen.at(-560.0, -200.0);
    screen
        .drag(under_the_panel, screen.at(0.0, 100.0))
        .drag_with(PointerButton::Secondary, &[under_the_panel, under_the_panel + vec2(30.0, 0.0)]);
    assert!(!screen.document().is_dirty() && screen.0.state().requests.is_empty());

    screen.drag_with(PointerButton::Secondary, &[pos2(640.0, 200.0), pos2(680.0, 200.0)]);
    let shifts = screen
        .0
        .state()
        .requests
        .iter()
        .map(|request| if let Request::Camera(CameraMove::Shift(shift)) = request { shift.x } else { f64::NAN });
    assert!((shifts.sum::<f64>() + 40.0).abs() < 1e-3);
}

#[test]
fn a_3d_key_drags_in_the_view_plane_of_a_perspective_camera() {
    let eye = DVec3::new(400.0, 500.0, 700.0);
    let camera =
        DMat4::perspective_infinite_reverse_rh(0.8, 16.0 / 9.0, 0.1) * DMat4::look_at_rh(eye, DVec3::ZERO, DVec3::Y);
    let mut screen = Screen::through(ARCH, camera);
    let (from, to) = (screen.at(0.0, 100.0), pos2(700.0, 200.0));
    let moved = key(screen.drag(from, to).document(), 1).at;
    assert!(screen.0.state().scene.view.unwrap().project(moved).unwrap().distance(to) < 0.5);
    assert!((moved - DVec3::Y * 100.0).dot(eye.normalize()).abs() < 0.2 && moved.z != 0.0);
}

#[test]
fn the_inspector_edits_the_selected_key_and_typing_is_one_step() {
    let mut screen = Screen::new(ARCH);
    screen
        .click_at(screen.at(0.0, 100.0))
        .type_into(Role::TextInput, "name", "top pb")
        .press(Modifiers::NONE, Key::Enter);
    screen
        .type_into(Role::SpinButton, "hold", "1.5")
        .press(Modifiers::NONE, Key::Enter)
        .click("scale")
        .choose("spline", "S, local")
        .click("own reach");
    let edited = key(screen.document(), 1);
    assert_eq!(
        (edited.name.as_deref(), edited.hold, edited.scale, edited.reach),
        (Some("top pb"), 1.5, Some(1.0), Some(2.into()))
    );
    (0..5)
        .for_each(|_| assert!(screen.document().is_dirty() && screen.press(Modifiers::COMMAND, Key::Z).shows("Shape")));
    assert!(!screen.document().is_dirty());
}

#[test]
fn a_wobble_is_flagged_and_repaired() {
    let keys: String = [10.0, 10.0, 10.0, 10.0, 10.0, 10.0, 10.5, 15.0, 50.0, 60.0, 85.0]
        .iter()
        .enumerate()
        .map(|(x, y)| format!("(at: ({x}, {y})),"))
        .collect();
    let mut screen = Screen::new(&format!("Keyframes(keys: [{keys}], spline: Cubic(Uniform))"));
    assert!(screen.shows("4 segments may wobble"));
    assert_eq!(keyframes(screen.click("Repair").document()).keys.len(), 15);
}

#[test]
fn a_stroke_becomes_a_few_keys_with_its_timing() {
    let mut screen = Screen::new(ARCH);
    let stroke: Vec<Pos2> =
        (0..=30).map(f64::from).map(|step| screen.at(step * 15.0 - 200.0, 100.0 * (step / 5.0).sin())).collect();
    screen.click("Draw (B)").click("Keep the stroke's timing").drag_with(PointerButton::Primary, &stroke);
    let document = screen.document();
    assert!(keyframes(document).keys.len() < 12 && document.motion().rule == Rule::KeyTimes);
    assert!(
        document.timetable.as_ref().unwrap().duration() > 1.0
            && document.path.nearest(DVec3::new(100.0, -75.7, 0.0)).position.distance(DVec3::new(100.0, -75.7, 0.0))
                < 5.0
    );
    assert!(!screen.press(Modifiers::COMMAND, Key::Z).document().is_dirty());
}

#[test]
fn keys_become_a_hierarchy_whose_levels_are_refined_dragged_and_reset() {
    let mut screen = Screen::new("Keyframes(keys: [(at: (-200, 0)), (at: (200, 0))])");
    screen.click("To hierarchy").click("Refine");
    screen.drag(screen.at(0.0, 0.0), screen.at(0.0, 50.0));
    let offsets = |screen: &Screen| {
        if let Shape::Hierarchy(hierarchy) = &**screen.document().shape() {
            hierarchy.offsets.clone()
        } else {
            panic!()
        }
    };
    assert!(
        matches!(offsets(&screen)[..], [offset] if (offset.level, offset.index) == (1, 2) && (offset.across - 0.375).abs() < 1e-6)
    );
    assert!(offsets(screen.click("Reset selected")).is_empty());
}

#[test]
fn a_tap_chain_is_shaped_by_its_radii_its_end_and_its_heading() {
    let mut screen = Screen::new("Tap(pieces: [Turn(angle: 90, radii: [100, 100])])");
    let pieces = |screen: &Screen| {
        if let Shape::Tap(tap) = &**screen.document().shape() { tap.pieces.clone() } else { panic!() }
    };
    let radius = screen.0.get_by_label("radius point 1").rect().center();
    assert!(
        matches!(&pieces(screen.drag(radius, radius + vec2(0.0, 30.0)))[0], TapPiece::Turn { radii, .. } if radii[0] == 100.0 && radii[1] < 70.0)
    );
    screen.press(Modifiers::COMMAND, Key::Z);

    screen.drag(screen.at(100.0, 100.0), screen.at(150.0, 80.0));
    screen.drag(screen.at(150.0, 125.0), screen.at(110.0, 120.0));
    assert_eq!(pieces(&screen), [TapPiece::turn_to([150.0, 80.0], 135.0, None, None)]);
    screen.drag(screen.at(150.0, 80.0), screen.at(150.0, -80.0));
    assert!(screen.shows("out of reach") && screen.document().path.position(1e9).y > 0.0);

    assert_eq!(pieces(screen.click("Add straight")).len(), 2);
    assert_eq!(pieces(screen.click("Remove piece")).len(), 1);
}

#[test]
fn every_rule_can_be_picked_and_merely_showing_it_changes_nothing() {
    let mut screen = Screen::new(&ARCH.replace("(200, 0)", "(200, 0), time: 3"));
    let rules = "Accelerate Bend Curvature Steps Size Ease SpeedOverTime SpeedOverDistance TimeFormula Formula Product Gravity Limits KeyTimes Constant";
    for name in rules.split(' ') {
        let revision = screen.choose("rule", name).document().revision;
        assert!(
            format!("{:?}", screen.document().motion().rule).starts_with(name) && screen.document().timetable.is_ok(),
            "{name}"
        );
        assert_eq!(screen.settle().document().revision, revision);
        assert_eq!(screen.0.get_by_label("canvas").rect().width().round(), 724.0, "{name} widens its panel");
    }
}

#[test]
fn profiles_are_dragged_and_formulas_show_their_faults_as_they_are_typed() {
    let mut screen = Screen::new(ARCH);
    let point = screen.choose("rule", "SpeedOverTime").0.get_by_label("speed point 1").rect().center();
    let Rule::SpeedOverTime(points) = &screen.drag(point, point + vec2(-40.0, 40.0)).document().motion().rule else {
        panic!()
    };
    assert!(points[1].0 < 0.4 && points[1].1 < 0.6);

    screen.choose("rule", "TimeFormula").type_into(
        Role::MultilineTextInput,
        "From t, the share of the time.",
        "1 + sine(t)",
    );
    assert!(screen.shows("did you mean `sin"));
    assert!(
        screen
            .type_into(Role::MultilineTextInput, "From t, the share of the time.", "0.5 - t")
            .shows("negative at t = 0.5")
    );
}

#[test]
fn the_timeline_scrubs_and_sets_key_times() {
    let mut screen = Screen::new(&ARCH.replace("(200, 0)", "(200, 0), time: 4"));
    let [first, middle] = [0, 1].map(|key| {
        screen.choose("rule", "KeyTimes").0.get_by_label(&format!("key {key} on the timeline")).rect().center()
    });
    screen.click_at(first.lerp(middle, 0.5) - vec2(0.0, 15.0));
    assert!(matches!(screen.0.state().requests[..], [.., Request::Scrub(time)] if (time - 1.0).abs() < 0.01));
    assert_eq!(key(screen.drag(middle, first.lerp(middle, 0.25)).document(), 1).time, Some(0.5));
}

#[test]
fn unsaved_work_is_asked_about_and_saved_through_the_dialog() {
    let (folder, mut screen) = (tempfile::tempdir().unwrap(), Screen::new(ARCH));
    screen.0.state_mut().scene.folder = folder.path().into();
    raise(&mut screen.0.state_mut().document, 7.0);
    assert!(screen.press(Modifiers::COMMAND, Key::N).shows("Save your edits first?"));
    assert_eq!(key(screen.click("Cancel").document(), 1).at.y, 7.0);

    let file = folder.path().join("mine.path.ron");
    std::fs::write(&file, "theirs").unwrap();
    screen
        .press(Modifiers::COMMAND, Key::N)
        .click("Save")
        .type_into(Role::TextInput, "file name", "mine")
        .click("Save");
    assert!(screen.shows("That file exists") && std::fs::read_to_string(&file).unwrap() == "theirs");
    assert_eq!(keyframes(screen.click("Replace").document()).keys.len(), 4);

    screen.press(Modifiers::COMMAND, Key::O).click("mine.path.ron").click("Open");
    assert_eq!(key(screen.document(), 1).at.y, 7.0);
}
