//! An edit changes what it is aimed at, and leaves the rest.

use super::*;
use crate::{
    Motion,
    editor::document::{convert, edits, handles::Handle, stops},
    fit::Recording,
};
use std::fs;

const LEGS: &str = "Keyframes(keys: [(-200, 0), (-100, 0), (at: (-100, 100), name: \"gate\", hold: 1), (100, 100), (200, 0)], spline: Linear, marks: [(progress: 0.1), (distance: 250)])";

fn mark_places(document: &Document) -> Vec<DVec3> {
    let marks = document.path.marks().iter().filter(|mark| !mark.is_key());
    marks.map(|mark| document.path.position(mark.distance)).collect()
}

fn assert_marks_at(document: &Document, places: &[DVec3]) {
    let now = mark_places(document);
    assert!(now.len() == places.len() && now.iter().zip(places).all(|(a, b)| a.distance(*b) < 0.05), "{now:?}");
}

impl Screen {
    fn open(&mut self, name: &str, text: &str) -> tempfile::TempDir {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(name), text).unwrap();
        self.0.state_mut().scene.folder = folder.path().into();
        self.press(Modifiers::COMMAND, Key::O).click(name).click("Open");
        folder
    }

    /// As Bevy reports a shortcut whose Ctrl went down and up within the frame.
    fn press_quickly(&mut self, key: Key) -> &mut Self {
        let press =
            |pressed| Event::Key { key, physical_key: None, pressed, repeat: false, modifiers: Modifiers::NONE };
        self.0.state_mut().scene.released = Modifiers::COMMAND;
        self.0.input_mut().events.extend([Event::Text(key.name().to_lowercase()), press(true), press(false)]);
        self.0.step();
        self.0.state_mut().scene.released = Modifiers::NONE;
        self.settle()
    }
}

#[test]
fn marks_stay_while_other_legs_are_edited() {
    let mut screen = Screen::new(LEGS);
    let places = mark_places(screen.document());
    assert_marks_at(screen.drag(screen.at(200.0, 0.0), screen.at(250.0, -150.0)).document(), &places);
    let document = &mut screen.0.state_mut().document;
    for edit in [edits::append, edits::prepend] {
        let path = document.path.clone();
        document.edit_shape(|shape| edit(shape, &path, DVec3::new(0.0, -170.0, 0.0))).unwrap();
        assert_marks_at(document, &places);
    }
    document.delete(0, &[Handle::Point(0)].into()).unwrap();
    let path = document.path.clone();
    document.edit_shape(|shape| edits::insert_at(shape, &path, 20.0)).unwrap();
    document.edit_shape(|shape| edits::set_closed(shape, true)).unwrap();
    assert_marks_at(document, &places);
}

#[test]
fn a_converted_keys_name_stays_on_its_anchor() {
    let mut screen = Screen::new(LEGS);
    let places = mark_places(screen.click("To Bézier").document());
    let length = screen.document().path.length();
    assert_marks_at(screen.drag(screen.at(166.7, 33.3), screen.at(280.0, 150.0)).document(), &places);
    assert!(screen.document().path.length() > length + 20.0);
}

#[test]
fn marks_stay_through_a_drag_on_a_long_path() {
    let keys: String = (0..1_200).map(|x| format!("({x}, 0),")).collect();
    let mut document = document(&format!("Keyframes(keys: [{keys}], spline: Linear, marks: [(progress: 0.5)])"));
    let places = mark_places(&document);
    document.keep_up(true).unwrap();
    [50.0, 90.0].into_iter().for_each(|y| document.change(Handle::Point(3), |key| key.at.y = y).unwrap());
    document.keep_up(false).unwrap();
    assert_marks_at(&document, &places);
}

#[test]
fn escape_and_numbers_out_of_range_keep_the_old_value() {
    let mut screen = Screen::new(LEGS);
    screen.click_at(screen.at(-100.0, 100.0));
    for (role, name) in [(Role::SpinButton, "hold"), (Role::TextInput, "name"), (Role::TextInput, "values")] {
        screen.type_into(role, name, "25").press(Modifiers::NONE, Key::Escape);
        assert!(!screen.document().is_dirty() && !screen.document().can_undo() && screen.shows("Key 2"), "{name}");
    }
    screen.type_into(Role::SpinButton, "hold", "-3").press(Modifiers::NONE, Key::Enter);
    assert!(!screen.document().is_dirty());
}

#[test]
fn a_quick_shortcut_in_a_field_types_nothing() {
    let mut screen = Screen::new(ARCH);
    let folder = screen.open("a.path.ron", ARCH);
    screen.click_at(screen.at(0.0, 100.0)).type_into(Role::TextInput, "name", "old").press_quickly(Key::A);
    screen.0.event(Event::Text("top".into()));
    assert!(!screen.settle().press_quickly(Key::S).document().is_dirty());
    assert!(fs::read_to_string(folder.path().join("a.path.ron")).unwrap().contains("\"top\""));
}

#[test]
fn edits_of_speeds_and_of_times_build_on_each_other() {
    fn switch(document: &mut Document, rule: Rule) {
        let before = document.timetable.clone().unwrap();
        document.switch_to_edit(rule).unwrap();
        let (after, length) = (document.timetable.as_ref().unwrap(), document.path.length());
        for distance in (1..20).map(|step| length * f64::from(step) / 20.0) {
            let (was, is) = (before.time_at(distance), after.time_at(distance));
            assert!((was - is).abs() < 0.04 * before.duration(), "{was} became {is} in {:?}", document.shape());
        }
        assert!(document.news.take().unwrap().contains("not carried over"));
    }
    for ron in [ARCH, "Bezier(points: [(0, 0), (0, 90), (80, 90), (100, 0)])", "Helix(radius: 100)"] {
        let mut document = document(ron);
        document.time_by_keys(Rule::KeyTimes).unwrap();
        let length = document.path.length();
        document.set_speed_at(0.25 * length, length / 25.0).unwrap();
        switch(&mut document, Rule::KeyTimes);
        let timed = stops::along(document.shape(), &document.path).filter(|stop| stop.1.time.is_some());
        let late = timed.filter(|stop| stop.1.distance < 0.9 * length).last().unwrap().0.unwrap();
        document.change(late, |key| key.ease = Some(crate::compat::curve::EaseFunction::SineInOut)).unwrap();
        switch(&mut document, Rule::KeySpeeds);
    }
}

#[test]
fn a_path_with_no_motion_file_gets_a_motion_that_suits_it() {
    let mut screen = Screen::new(ARCH);
    let _folder = screen.open("run.csv", "t,x,y\n0,0,0\n1,50,20\n8,90,0\n");
    assert!(!screen.document().is_dirty() && screen.document().timetable.as_ref().unwrap().duration() == 8.0);
    let blank = screen.press(Modifiers::COMMAND | Modifiers::SHIFT, Key::N).document();
    assert!(blank.is_blank() && !blank.is_dirty() && *blank.motion() == Motion::default());
}

#[test]
fn a_path_on_the_ground_opens_from_the_top() {
    for height in [0, 3] {
        let mut screen = Screen::new(ARCH);
        screen.open("a.path.ron", &format!("Keyframes(keys: [(0, 0, 0), (90, {height}, 80), (200, 0, 0)])"));
        let is_top =
            |request: &Request| matches!(request, Request::Camera(CameraMove::Face([way, _], _)) if way.y == -1.0);
        assert!(screen.0.state().requests.iter().any(is_top), "{height}");
    }
}

#[test]
fn one_of_several_routes_is_picked() {
    let mut screen = Screen::new(ARCH);
    let svg = r#"<svg><path id="guard" d="M0 0L10 0"/><path id="boat" d="M0 0L70 0"/></svg>"#;
    let _folder = screen.open("map.svg", svg);
    assert!((screen.click("boat").document().path.length() - 70.0).abs() < 1e-6 && !screen.shows("Which route"));
}

#[test]
fn a_fits_end_tangents_are_kept() {
    let stroke: Vec<(DVec3, f64)> =
        (0..80).map(|step| f64::from(step) / 20.0).map(|t| (DVec3::new(t.cos(), t.sin(), 0.0) * 200.0, t)).collect();
    let recording = Recording::new(stroke.iter().map(|sample| sample.0));
    let fitted = recording.fit(1.0).unwrap().keyframes;
    let Shape::Keyframes(mut drawn) = convert::from_stroke(&stroke, 1.0, false).unwrap() else { panic!() };
    assert!(drawn.keys[0].tangent.unwrap().distance(fitted.keys[0].tangent.unwrap()) < 1e-4);

    drawn.keys[0].tangent = Some(DVec3::ONE);
    convert::thin_out(&mut drawn, 20.0).unwrap();
    assert_eq!(drawn.keys[0].tangent, Some(DVec3::ONE));
    let (path, shape) = (drawn.build().unwrap(), Shape::from(drawn));
    let bezier = convert::convert(&shape, &path, convert::Kind::Bezier, (0.1, 400.0)).unwrap().build().unwrap();
    assert!(bezier.tangent(0.0).distance(path.tangent(0.0)) < 0.01);
}

#[test]
fn lifting_one_key_leaves_the_others_at_their_heights() {
    let eye = DMat4::look_at_rh(DVec3::new(400.0, 500.0, 700.0), DVec3::ZERO, DVec3::Y);
    let camera = DMat4::perspective_infinite_reverse_rh(0.8, 16.0 / 9.0, 0.1) * eye;
    let mut screen = Screen::through("Keyframes(keys: [(-200, 5, 0), (0, 5, 100), (200, 5, 0)])", camera);
    screen.0.state_mut().workspace.forget_document();
    raise(&mut screen.settle().0.state_mut().document, 80.0);
    for (index, to) in [(0, pos2(500.0, 400.0)), (1, pos2(700.0, 250.0))] {
        let (view, start) = (screen.0.state().scene.view.unwrap(), key(screen.document(), index).at);
        let moved = key(screen.drag(view.project(start).unwrap(), to).document(), index).at;
        assert!(moved != start && moved.y == start.y, "{moved}");
    }
}
