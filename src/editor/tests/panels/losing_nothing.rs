//! Ways in which work could be changed or lost without a word.

use super::*;
use crate::{
    editor::document::{Sender, files::Part, handles::Handle},
    format::ImportOptions,
    motion::Motion,
};
use std::{fs, path::PathBuf};

const FOUR: &str = "Keyframes(keys: [(at: (-200, 0), hold: 1), (at: (-70, 90), hold: 3), (at: (70, 20.123456789), hold: 7), (at: (200, 0), hold: 1)])";

impl Screen {
    fn on_file(text: &str) -> (tempfile::TempDir, PathBuf, Self) {
        let (folder, mut screen) = (tempfile::tempdir().unwrap(), Self::new(ARCH));
        let file = folder.path().join("a.path.ron");
        fs::write(&file, text).unwrap();
        screen.0.state_mut().document.open_path(&file, &ImportOptions::default()).unwrap();
        screen.settle();
        (folder, file, screen)
    }

    /// Long enough for the editor to look at its files.
    fn wait(&mut self) -> &mut Self {
        self.0.run_steps(25);
        self
    }
}

#[test]
fn half_typed_text_stays_with_its_key() {
    let mut screen = Screen::new(FOUR);
    screen.click_at(screen.at(-200.0, 0.0)).type_into(Role::SpinButton, "hold", "5");
    screen.drag(screen.at(200.0, 0.0), screen.at(200.0, -80.0)).press(Modifiers::COMMAND, Key::Z);
    assert_eq!(**screen.document().shape(), Shape::from_ron(&FOUR.replacen("hold: 1", "hold: 5", 1)).unwrap());
}

#[test]
fn entering_and_leaving_a_field_keeps_every_digit() {
    let mut screen = Screen::new(FOUR);
    screen.click_at(screen.at(70.0, 20.0)).0.get_by_role_and_label(Role::SpinButton, "at").focus();
    (0..5).for_each(|_| _ = screen.settle().press(Modifiers::NONE, Key::Tab));
    assert!(!screen.document().can_undo());
}

#[test]
fn a_field_keeps_the_keyboard_when_a_warning_appears_above_it() {
    let keys: String = (-1..20).map(|step| format!("({}, 0),", 25 * step + 50)).collect();
    let mut screen = Screen::new(&format!("Keyframes(keys: [{keys}], spline: Cubic(Uniform))"));
    assert!(!screen.shows("wobble"));
    screen.click_at(screen.at(100.0, 0.0)).type_into(Role::SpinButton, "at", "").press(Modifiers::NONE, Key::Tab);
    screen.0.event(Event::Text("90".into()));
    assert!(screen.settle().shows("wobble"));
    screen.0.event(Event::Text("5".into()));
    assert_eq!(key(screen.settle().document(), 3).at.y, 905.0);
}

#[test]
fn typing_into_a_mixed_field_levels_the_keys() {
    let mut screen = Screen::new(FOUR);
    screen
        .press(Modifiers::COMMAND, Key::A)
        .type_into(Role::SpinButton, "hold", "1")
        .press(Modifiers::NONE, Key::Enter);
    screen.type_into(Role::SpinButton, "at", "").press(Modifiers::NONE, Key::Tab).0.event(Event::Text("0".into()));
    let keys = &keyframes(screen.settle().document()).keys;
    assert!(keys.iter().all(|key| key.hold == 1.0 && key.at.y == 0.0) && keys[1].at.x == -70.0, "{keys:?}");
}

#[test]
fn the_selection_follows_its_key() {
    let mut screen = Screen::new(FOUR);
    screen.click_at(screen.at(-70.0, 90.0)).click("Path").click("Reverse ");
    assert!(screen.0.state().workspace.selection.iter().eq([&Handle::Point(2)]));
    assert!(screen.press(Modifiers::COMMAND, Key::Z).shows("Key 1"));
}

#[test]
fn escape_takes_back_a_drag_and_closes_a_menu() {
    let mut screen = Screen::new(ARCH);
    screen.drag(screen.at(200.0, 0.0), screen.at(200.0, 50.0)).press(Modifiers::COMMAND, Key::Z);
    let (from, to) = (screen.at(0.0, 100.0), screen.at(0.0, 150.0));
    screen.0.hover_at(from);
    screen.button(PointerButton::Primary, from, true);
    screen.0.hover_at(to);
    assert!(screen.settle().document().is_dirty());
    screen.press(Modifiers::NONE, Key::Escape).button(PointerButton::Primary, to, false);
    assert!(!screen.settle().document().is_dirty() && !screen.document().can_undo() && screen.document().can_redo());

    assert!(screen.click("File").shows("Open a backdrop"));
    assert!(!screen.press(Modifiers::NONE, Key::Escape).shows("Open a backdrop") && screen.shows("Key 1"));
}

#[test]
fn a_flat_path_stays_in_its_plane_until_it_is_lifted() {
    let on_the_ground = "Keyframes(keys: [(-200, 5, 0), (0, 5, 100), (200, 5, 0)])";
    for (ron, normal) in [(ARCH, 2), (on_the_ground, 1)] {
        let eye = DMat4::look_at_rh(DVec3::new(400.0, 500.0, 700.0), DVec3::ZERO, DVec3::Y);
        let mut screen = Screen::through(ron, DMat4::perspective_infinite_reverse_rh(0.8, 16.0 / 9.0, 0.1) * eye);
        screen.0.state_mut().workspace.forget_document();
        let (view, start) = (screen.0.state().scene.view.unwrap(), key(screen.document(), 1).at);
        let moved = key(screen.drag(view.project(start).unwrap(), pos2(700.0, 300.0)).document(), 1).at;
        assert!(moved[normal] == start[normal] && view.project(moved).unwrap().distance(pos2(700.0, 300.0)) < 1.0);

        let arrow =
            [50.0, 90.0].map(|pixels| view.project(moved + DVec3::AXES[normal] * pixels * view.pixel(moved)).unwrap());
        let lift = key(screen.drag(arrow[0], arrow[1]).document(), 1).at - moved;
        assert!(lift[normal] > 20.0 && lift.length() == lift[normal], "{lift}");

        let stroke = [pos2(400.0, 400.0), pos2(600.0, 250.0), pos2(800.0, 450.0)];
        screen
            .press(Modifiers::COMMAND, Key::Z)
            .press(Modifiers::NONE, Key::B)
            .drag_with(PointerButton::Primary, &stroke);
        let drawn = &keyframes(screen.document()).keys;
        assert!(drawn[0].at.x != -200.0 && drawn.iter().all(|key| key.at[normal] == start[normal]));
        assert!(drawn.iter().all(|key| key.at.x.to_string().len() < 9), "{drawn:?}");
    }
}

#[test]
fn a_reload_is_told_and_can_be_undone() {
    let (_folder, file, mut screen) = Screen::on_file(ARCH);
    screen.drag(screen.at(0.0, 100.0), screen.at(0.0, 150.0)).press(Modifiers::COMMAND, Key::S);
    fs::write(file, format!("{ARCH}\n")).unwrap();
    assert!(screen.wait().shows("was reloaded") && key(screen.document(), 1).at.y == 100.0);
    assert_eq!(key(screen.press(Modifiers::COMMAND, Key::Z).document(), 1).at.y, 150.0);
    assert!(screen.document().is_dirty());
}

#[test]
fn a_files_fault_shows_only_until_it_is_mended_and_in_no_dialog() {
    let (_folder, file, mut screen) = Screen::on_file(ARCH);
    fs::write(&file, "Keyframes(half typed").unwrap();
    screen.wait().press(Modifiers::COMMAND, Key::O);
    assert_eq!(screen.0.query_all_by_label_contains("a.path.ron:1").count(), 1);
    fs::write(&file, ARCH).unwrap();
    assert!(!screen.click("Cancel").wait().shows("a.path.ron:1"));
}

#[test]
fn saving_asks_before_the_games_animation_replaces_a_file() {
    let (_folder, file, mut screen) = Screen::on_file(ARCH);
    let frame = ARCH.replace("100", "7");
    screen.0.state_mut().document.offer_shape(Shape::from_ron(&frame).unwrap(), Sender::Game);
    screen.press(Modifiers::COMMAND, Key::S).click("Save only my edits");
    assert_eq!(fs::read_to_string(&file).unwrap(), ARCH);
    screen.press(Modifiers::COMMAND, Key::S).click("Replace the file");
    assert_eq!(fs::read_to_string(&file).unwrap(), frame);
}

#[test]
fn the_motion_beside_a_path_is_saved_and_opened_with_it_and_not_with_the_next() {
    let (folder, _, mut screen) = Screen::on_file(ARCH);
    screen.choose("rule", "Bend").press(Modifiers::COMMAND, Key::S);
    assert_eq!(Motion::open(folder.path().join("a.motion.ron")).unwrap().rule, Rule::bend(0.1));

    screen.0.state_mut().scene.folder = folder.path().into();
    assert!(screen.press(Modifiers::COMMAND, Key::N).document().disk(Part::Motion).file.is_none());
    screen.choose("rule", "Ease").press(Modifiers::COMMAND, Key::O).click("a.path.ron").click("Open");
    assert_eq!(screen.click("Discard").document().motion().rule, Rule::bend(0.1));
}

#[test]
fn an_untimed_path_can_be_timed_on_the_timeline() {
    let mut screen = Screen::new(ARCH);
    assert!(screen.choose("rule", "KeyTimes").document().timetable.is_ok());
    assert!(screen.press(Modifiers::COMMAND, Key::N).click("Discard").document().timetable.is_ok());

    let mut screen = Screen::new(ARCH);
    screen.0.state_mut().document.set_motion(Motion::new(Rule::KeyTimes));
    let [first, middle] =
        [0, 1].map(|key| screen.settle().0.get_by_label(&format!("key {key} on the timeline")).rect().center());
    assert_eq!(key(screen.drag(middle, first.lerp(middle, 0.4)).document(), 1).time, Some(1.0));
}
