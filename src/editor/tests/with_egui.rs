//! The editor in a headless game with the real `bevy_egui`.

use crate::{
    editor::{Editor, EditorMode, EditorPlugin},
    prelude::*,
};
use bevy::{
    camera::{RenderTarget, RenderTargetInfo},
    prelude::*,
    window::WindowCloseRequested,
};
use bevy_egui::{
    EguiContexts, EguiPrimaryContextPass, PrimaryEguiContext, egui,
    input::{EguiInputEvent, EguiWantsInput},
};

struct Game {
    app: App,
    camera: Entity,
    path: Entity,
}

fn camera() -> (Camera, Transform) {
    let mut camera = Camera::default();
    camera.computed.clip_from_view = Mat4::orthographic_rh(-640.0, 640.0, -360.0, 360.0, 1000.0, -1000.0);
    camera.computed.target_info = Some(RenderTargetInfo { physical_size: UVec2::new(1280, 720), scale_factor: 1.0 });
    (camera, Transform::default())
}

impl Game {
    fn new() -> Self {
        let mut app = App::new();
        app.add_plugins((
            MinimalPlugins,
            TransformPlugin,
            AssetPlugin::default(),
            bevy::input::InputPlugin,
            WindowPlugin::default(),
        ));
        app.init_asset::<Image>().init_asset::<bevy::shader::Shader>();
        app.add_plugins((KeypathPlugin::default(), EditorPlugin::default()));
        app.finish();
        app.cleanup();
        let camera = app.world_mut().spawn(camera()).id();
        let keys = children![Keyframe::at(-200.0, 0.0), Keyframe::at(0.0, 0.0), Keyframe::at(200.0, 50.0)];
        let path = app.world_mut().spawn((MotionPath::default(), keys)).id();
        let mut game = Self { app, camera, path };
        game.world();
        game
    }

    fn world(&mut self) -> &mut World {
        (0..4).for_each(|_| self.app.update());
        self.app.world_mut()
    }

    fn pointer(&mut self, x: f32, y: f32, pressed: Option<bool>) -> &Editor {
        let (pos, button) = (egui::pos2(x, y), egui::PointerButton::Primary);
        let event = match pressed {
            Some(pressed) => egui::Event::PointerButton { pos, button, pressed, modifiers: default() },
            None => egui::Event::PointerMoved(pos),
        };
        self.app.world_mut().write_message(EguiInputEvent { context: self.camera, event });
        self.world().resource()
    }

    /// Drags the middle key, which is in the middle of the window. True if that edited the path.
    fn drag_a_key(&mut self) -> bool {
        for (y, pressed) in [(360.0, None), (360.0, Some(true)), (330.0, None), (300.0, None), (300.0, Some(false))] {
            self.pointer(640.0, y, pressed);
        }
        self.app.world().resource::<Editor>().has_unsaved_edits(self.path)
    }
}

#[test]
fn closing_can_ask_after_the_first_camera_is_gone() {
    for is_replaced in [true, false] {
        let mut game = Game::new();
        assert!(game.drag_a_key());
        game.app.world_mut().despawn(game.camera);
        game.world().spawn_batch(is_replaced.then(camera));
        let window = game.world().query_filtered::<Entity, With<Window>>().single(game.app.world()).unwrap();
        game.world().write_message(WindowCloseRequested { window });
        assert_eq!(game.world().query::<&PrimaryEguiContext>().iter(game.app.world()).count(), 1);
        assert!(game.world().get_entity(window).is_ok() && game.world().resource::<Editor>().has_keyboard());
    }
}

#[test]
fn the_game_is_told_when_the_editor_has_the_pointer() {
    let mut game = Game::new();
    for mode in [EditorMode::Full, EditorMode::Hidden] {
        game.world().resource_mut::<Editor>().set_mode(mode);
        for (x, y) in [(20.0, 10.0), (100.0, 200.0), (1200.0, 200.0), (640.0, 690.0), (640.0, 200.0)] {
            let told = [
                game.pointer(x, y, None).has_pointer(),
                game.world().resource::<EguiWantsInput>().wants_any_pointer_input(),
            ];
            assert_eq!(told, [mode == EditorMode::Full; 2], "at {x}, {y}");
        }
    }
}

#[test]
fn the_game_is_told_when_a_field_has_the_keyboard() {
    let mut game = Game::new();
    assert!(game.drag_a_key() && !game.world().resource::<Editor>().has_keyboard());
    let has_keyboard =
        [None, Some(true), Some(false)].map(|pressed| game.pointer(150.0, 186.0, pressed).has_keyboard());
    assert!(has_keyboard[2], "the key's name was clicked");
}

#[test]
fn the_games_own_window_stays_above_the_editor() {
    let mut game = Game::new();
    game.app.add_systems(EguiPrimaryContextPass, |mut contexts: EguiContexts| {
        egui::Window::new("The game's")
            .default_pos([300.0, 100.0])
            .show(contexts.ctx_mut().unwrap(), |ui| ui.label("Score"));
    });
    assert!(!game.pointer(320.0, 110.0, None).has_pointer());
    assert!(game.drag_a_key() && !game.pointer(320.0, 110.0, None).has_pointer());
}

#[test]
fn the_editor_does_not_look_through_a_camera_that_draws_to_a_texture() {
    let mut game = Game::new();
    game.app.world_mut().entity_mut(game.camera).insert(Camera2d);
    let target = RenderTarget::Image(game.world().add_asset(Image::default()).into());
    let mut portrait = game.world().spawn((camera(), Camera3d::default(), target));
    portrait.insert(Transform::from_xyz(5000.0, 0.0, 0.0)).get_mut::<Camera>().unwrap().order = -1;
    assert!(game.drag_a_key());
}
