//! The editor inside a game that has its own camera, `EguiPlugin` and window. F2 shows and hides it.
//!
//! `cargo run --features studio --example editor_in_game`

use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPlugin, EguiPrimaryContextPass, egui};
use bevy_keypath::{
    editor::{Editor, EditorMode, EditorPlugin},
    prelude::*,
};

fn main() {
    App::new()
        .add_plugins((DefaultPlugins, EguiPlugin::default(), KeypathPlugin::default(), EditorPlugin::default()))
        .add_systems(Startup, setup)
        .add_systems(Update, toggle_editor)
        .add_systems(EguiPrimaryContextPass, score)
        .run();
}

fn setup(mut commands: Commands, assets: Res<AssetServer>, mut editor: ResMut<Editor>) {
    commands.insert_resource(ClearColor(Color::srgb_u8(16, 19, 28)));
    // A tilted view in perspective. The editor works through whatever camera there is.
    let lens = Projection::from(PerspectiveProjection { far: 1e4, ..default() });
    commands.spawn((Camera2d, lens, Transform::from_xyz(0.0, -750.0, 1100.0).looking_at(Vec3::ZERO, Vec3::Y)));

    let track = commands.spawn(PathHandle(assets.load("paths/track.path.ron"))).id();
    editor.edit(track);
    commands.spawn((
        Sprite::from_image(assets.load("sprites/car.png")),
        Follows(track),
        MotionHandle(assets.load("motions/limits.motion.ron")),
    ));

    let keys =
        [[-200.0, 0.0, 120.0], [0.0, -90.0, 260.0], [200.0, 0.0, 120.0], [0.0, 120.0, 60.0]].map(Keyframe::at_point);
    let flight = commands.spawn((Name::new("flight"), MotionPath::closed(), Children::spawn(keys.to_vec()))).id();
    let flying = Motion::default().repeating(Repeat::Loop).facing(Facing::Tangent2d);
    commands.spawn((Sprite::from_image(assets.load("sprites/bee.png")), Follows(flight), flying));
}

fn toggle_editor(keys: Res<ButtonInput<KeyCode>>, mut editor: ResMut<Editor>) {
    // The game leaves the keyboard alone while the user types in the editor.
    if keys.just_pressed(KeyCode::F2) && !editor.has_keyboard() {
        let mode = if editor.mode() == EditorMode::Hidden { EditorMode::Full } else { EditorMode::Hidden };
        editor.set_mode(mode);
    }
}

fn score(mut contexts: EguiContexts, followers: Query<&Playback>) -> Result {
    let laps: u64 = followers.iter().map(Playback::laps).sum();
    egui::Window::new("The game's own window")
        .default_pos([300.0, 60.0])
        .show(contexts.ctx_mut()?, |ui| ui.label(format!("{laps} laps. F2 shows and hides the editor.")));
    Ok(())
}
