use super::{ARCH, Document, document, key, keyframes, raise};
use crate::{
    ImportOptions, Motion, Rule, Shape,
    editor::{
        edits,
        files::Part,
        handles::{Handle, move_handles},
    },
};
use bevy::math::DVec3;
use std::{fs, path::PathBuf};

fn opened(name: &str, text: &str) -> (tempfile::TempDir, PathBuf, Document) {
    let folder = tempfile::tempdir().unwrap();
    let (file, mut document) = (folder.path().join(name), Document::starter());
    fs::write(&file, text).unwrap();
    document.open_path(&file, &ImportOptions::default()).unwrap();
    (folder, file, document)
}

#[test]
fn shape_and_motion_share_one_history_and_undoing_to_the_saved_state_is_clean() {
    let mut document = document(ARCH);
    raise(&mut document, 1.0);
    document.set_motion(Motion::new(Rule::bend(0.5)));
    document.undo();
    assert_eq!((key(&document, 1).at.y, document.is_motion_dirty()), (1.0, false));
    document.undo();
    assert!(!document.is_dirty() && !document.can_undo());
    document.redo();
    raise(&mut document, 2.0);
    assert!(!document.can_redo());
}

#[test]
fn an_edit_that_breaks_the_shape_changes_nothing() {
    let mut document = document(ARCH);
    assert!(document.edit_shape(|shape| edits::delete(shape, 0, &[0, 1, 2])).is_err());
    assert!(keyframes(&document).keys.len() == 3 && !document.can_undo());
}

#[test]
fn a_save_changes_one_line_and_keeps_the_comments() {
    let (_folder, file, mut document) = opened("a.path.ron", ARCH);
    raise(&mut document, 55.5);
    document.save(Part::Path).unwrap();
    assert_eq!(fs::read_to_string(file).unwrap(), ARCH.replace("100", "55.5"));
    assert!(!document.is_dirty() && document.look_at_files(true).is_ok() && !document.has_conflict());
}

#[test]
fn a_failed_save_keeps_the_work_and_says_so() {
    let (folder, file, mut document) = opened("a.path.ron", ARCH);
    raise(&mut document, 1.0);
    assert!(
        document.save_as(Part::Path, &folder.path().join("no/such")).unwrap_err().to_string().contains("not saved")
    );
    assert!(document.is_dirty() && document.disk(Part::Path).file == Some(file));

    document.set_motion(Motion::new(Rule::Formula("1 +".into())));
    assert!(document.save_as(Part::Motion, &folder.path().join("a")).is_err() && document.is_motion_dirty());
}

#[test]
fn an_outside_change_is_taken_in_only_where_nothing_would_be_lost() {
    let (_folder, file, mut document) = opened("a.path.ron", ARCH);
    fs::write(&file, ARCH.replace("100", "7")).unwrap();
    document.look_at_files(false).unwrap();
    assert_eq!((key(&document, 1).at.y, document.is_dirty()), (7.0, false));

    raise(&mut document, 1.0);
    let theirs = ARCH.replace("100", "8");
    fs::write(&file, &theirs).unwrap();
    assert!(document.save(Part::Path).is_err() && document.has_conflict());
    assert_eq!((key(&document, 1).at.y, fs::read_to_string(&file).unwrap()), (1.0, theirs));
    document.resolve_conflict(true).unwrap();
    assert_eq!((key(&document, 1).at.y, document.is_dirty()), (8.0, false));
    document.undo();
    assert_eq!(key(&document, 1).at.y, 1.0);

    fs::write(&file, "Keyframes(half typed").unwrap();
    assert!(document.save(Part::Path).is_err());
    assert_eq!(fs::read_to_string(&file).unwrap(), "Keyframes(half typed");
}

#[test]
fn an_imported_file_is_never_overwritten() {
    let (_folder, file, mut document) = opened("a.csv", "x,y\n0,0\n1,1\n2,0\n");
    raise(&mut document, 5.0);
    assert!(document.save(Part::Path).is_err());
    document.save_as(Part::Path, &file).unwrap();
    assert_eq!(fs::read_to_string(&file).unwrap(), "x,y\n0,0\n1,1\n2,0\n");
    assert!(file.with_extension("csv.path.ron").exists());
}

#[test]
fn splitting_a_bezier_keeps_its_curve_and_an_anchor_carries_its_handles() {
    for closed in [false, true] {
        let mut document =
            document(&format!("Bezier(points: [(0, 0), (0, 90), (80, 90), (100, 0)], closed: {closed})"));
        let path = document.path.clone();
        let anchor = document.edit_shape(|shape| edits::insert_at(shape, &path, 0.9 * path.length())).unwrap();
        assert!((document.path.length() - path.length()).abs() < 1e-6);

        let (path, Shape::Bezier(before)) = (document.path.clone(), Shape::clone(document.shape())) else { panic!() };
        document
            .edit_shape(|shape| {
                move_handles(shape, &path, 0, &[(Handle::Point(anchor), before.points[anchor] + DVec3::Y)])
            })
            .unwrap();
        let Shape::Bezier(after) = &**document.shape() else { panic!() };
        let moved: Vec<usize> =
            (0..after.points.len()).filter(|&index| after.points[index] != before.points[index]).collect();
        assert_eq!(moved, [anchor - 1, anchor, anchor + 1]);
    }
}

#[test]
fn undoing_a_motion_edit_does_not_undo_a_reloaded_path() {
    let (_folder, file, mut document) = opened("a.path.ron", ARCH);
    document.set_motion(Motion::new(Rule::bend(0.5)));
    fs::write(file, ARCH.replace("100", "7")).unwrap();
    document.look_at_files(false).unwrap();
    document.undo();
    assert_eq!((key(&document, 1).at.y, document.is_dirty()), (7.0, false));
}

#[test]
fn what_the_game_changed_is_no_unsaved_work_but_save_writes_it() {
    let (_folder, _, mut document) = opened("a.path.ron", ARCH);
    document.offer_shape(Shape::from_ron(&ARCH.replace("100", "7")).unwrap(), crate::editor::document::Sender::Game);
    assert!(!document.is_dirty() && document.parts_to_save() == [Part::Path]);
}
