use super::{Document, key, raise};
use crate::{
    editor::{Editor, session},
    prelude::*,
};
use bevy::{prelude::*, window::WindowCloseRequested};
use bevy_egui::egui;
use egui_kittest::{Harness, kittest::Queryable};

struct Game(Harness<'static, App>);

impl Game {
    /// With a path of three keys, and a follower.
    fn new() -> (Self, Entity, Entity) {
        let mut app = App::new();
        app.add_plugins((MinimalPlugins, KeypathPlugin::default()))
            .init_resource::<Editor>()
            .add_message::<WindowCloseRequested>();
        app.add_systems(PreUpdate, session::hold_back_closing);
        let keys = children![Keyframe::at(0.0, 0.0), Keyframe::at(50.0, 50.0), Keyframe::at(100.0, 0.0)];
        let path = app.world_mut().spawn((MotionPath::default(), keys)).id();
        let follower = app.world_mut().spawn((Follows(path), Motion::default().lasting(9.0))).id();
        let frame = |ui: &mut egui::Ui, app: &mut App| {
            app.update();
            app.world_mut()
                .resource_scope(|world, mut editor: Mut<Editor>| session::step(world, &mut editor, ui.ctx()));
        };
        (Self(Harness::builder().with_size([1280.0, 720.0]).build_ui_state(frame, app)), path, follower)
    }

    fn world(&mut self) -> &mut World {
        self.0.run_steps(4);
        self.0.state_mut().world_mut()
    }

    fn document(&mut self) -> &mut Document {
        &mut self.world().resource_mut::<Editor>().into_inner().links[0].document
    }

    fn height(&mut self, path: Entity) -> Mut<'_, f32> {
        let key = self.world().get::<Children>(path).unwrap()[1];
        self.world().get_mut::<Transform>(key).unwrap().map_unchanged(|transform| &mut transform.translation.y)
    }
}

#[test]
fn edits_reach_the_entities_and_the_games_own_changes_reach_the_editor() {
    let (mut game, path, follower) = Game::new();
    assert_eq!(game.document().motion().pace, Some(Pace::Duration(9.0)));
    *game.height(path) = 20.0;
    assert!(key(game.document(), 1).at.y == 20.0 && !game.document().is_dirty());

    raise(game.document(), 70.0);
    game.document().set_motion(Motion::new(Rule::bend(0.3)));
    assert_eq!(*game.height(path), 70.0);
    assert_eq!(game.world().get::<Motion>(follower).unwrap().rule, Rule::bend(0.3));

    *game.height(path) = -5.0;
    assert!(*game.height(path) == 70.0 && game.document().has_conflict());
    game.0.get_by_label("Take theirs").click();
    assert_eq!(*game.height(path), -5.0);
}

#[test]
fn closing_with_unsaved_work_asks_even_if_the_path_is_gone() {
    let (mut game, path, _) = Game::new();
    raise(game.document(), 70.0);
    game.world().despawn(path);
    for (answer, closes) in [("Cancel", false), ("Discard", true)] {
        game.world().write_message(WindowCloseRequested { window: Entity::PLACEHOLDER });
        assert!(game.world().resource::<Messages<WindowCloseRequested>>().is_empty());
        game.0.get_by_label(answer).click();
        let was_handed_back = |_| {
            game.0.step();
            !game.0.state().world().resource::<Messages<WindowCloseRequested>>().is_empty()
        };
        assert_eq!((0..4).any(was_handed_back), closes);
    }
}

#[test]
fn each_path_with_unsaved_work_is_asked_about() {
    let (mut game, ..) = Game::new();
    raise(game.document(), 70.0);
    let other = game.world().spawn(Document::starter_shape()).id();
    game.world().resource_mut::<Editor>().edit(other);
    raise(&mut game.world().resource_mut::<Editor>().links[1].document, 1.0);
    game.world().write_message(WindowCloseRequested { window: Entity::PLACEHOLDER });
    for _ in 0..2 {
        assert!(!game.world().resource::<Editor>().closing.is_empty());
        game.0.get_by_label("Discard").click();
    }
    assert!(game.world().resource::<Editor>().closing.is_empty());
}

#[test]
fn unsaved_motion_edits_do_not_pass_to_a_follower_of_another_kind() {
    let (mut game, path, follower) = Game::new();
    game.document().set_motion(Motion::new(Rule::bend(0.3)));
    game.world().despawn(follower);
    let [other, alike] =
        [2.0, 9.0].map(|seconds| game.world().spawn((Follows(path), Motion::default().lasting(seconds))).id());
    assert_eq!(
        [other, alike].map(|follower| game.world().get::<Motion>(follower).unwrap().rule.clone()),
        [Rule::Constant, Rule::bend(0.3)]
    );
}

#[test]
fn an_entity_that_gets_another_file_gets_another_document() {
    let (mut game, path, _) = Game::new();
    raise(game.document(), 70.0);
    game.world().entity_mut(path).insert(PathHandle::default());
    let editor = game.world().resource::<Editor>();
    assert!(editor.links.len() == 2 && editor.links[0].document.is_dirty() && !editor.has_unsaved_edits(path));
}
