//! The window: the demo, or the editor on a file.

mod demo;
mod edit;
mod files;

use crate::{
    arguments::Edit,
    output::{Failure, Outcome, note},
};
use bevy::prelude::*;
use bevy_egui::{EguiContexts, EguiPrimaryContextPass, egui};
use bevy_keypath::{
    editor::{EditorCamera, EditorPlugin},
    prelude::*,
};
use std::sync::atomic::{AtomicBool, Ordering};

const WITHOUT_A_WINDOW: &str =
    "Without a window, `keypath bake PATH` prints a path's frames and `keypath plot PATH -o OUT.svg` draws them.";

static IS_RUNNING: AtomicBool = AtomicBool::new(false);

pub fn open_window(edit: Option<Edit>) -> Outcome {
    let title = if edit.is_some() { "keypath editor" } else { "keypath" };
    // A fault in the file is told before any window opens.
    let mut app = App::new();
    let editing = edit.map(|edit| edit::open(&mut app, &edit)).transpose()?;
    if cfg!(target_os = "linux") && std::env::var_os("DISPLAY").is_none_or(|display| display.is_empty()) {
        return Err(Failure(format!(
            "keypath cannot open a window: there is no display (DISPLAY is not set).\n{WITHOUT_A_WINDOW}"
        )));
    }
    explain_failures_to_start();

    let files = files::DemoFiles::find();
    let window = Window { title: title.into(), resolution: (1280, 720).into(), ..default() };
    let log = bevy::log::LogPlugin {
        level: bevy::log::Level::WARN,
        filter: format!("{},bevy_render=error", bevy::log::DEFAULT_FILTER),
        ..default()
    };
    app.add_plugins(
        DefaultPlugins
            .set(WindowPlugin { primary_window: Some(window), ..default() })
            .set(files.asset_plugin(editing.is_none()))
            .set(log),
    )
    .add_plugins((KeypathPlugin::default(), EditorPlugin::default()))
    .insert_resource(ClearColor(Color::srgb_u8(16, 19, 28)))
    .add_systems(Startup, spawn_camera)
    .add_systems(EguiPrimaryContextPass, set_style.run_if(run_once));
    files.install(&mut app);
    match editing {
        Some(path) => edit::install(&mut app, path),
        None => demo::install(&mut app),
    }
    if app.run().is_success() { Ok(()) } else { Err(Failure("keypath stopped after an error".into())) }
}

/// Bevy panics when it finds no display server or graphics driver, which would read as a crash.
fn explain_failures_to_start() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if IS_RUNNING.load(Ordering::Relaxed) {
            return usual(panic);
        }
        let cause = panic.payload_as_str().and_then(|cause| cause.lines().next()).unwrap_or("no cause given");
        let cause = if cause.contains("XOpenDisplayFailed") { "no X server answers at DISPLAY" } else { cause };
        note(format_args!(
            "keypath cannot open a window: it needs a display and a graphics driver ({cause}).\n{WITHOUT_A_WINDOW}"
        ));
        std::process::exit(1);
    }));
}

fn spawn_camera(mut commands: Commands) {
    IS_RUNNING.store(true, Ordering::Relaxed);
    let lens = OrthographicProjection { near: -1e5, far: 1e5, ..OrthographicProjection::default_2d() };
    commands.spawn((Camera2d, Projection::Orthographic(lens), EditorCamera));
}

fn set_style(mut contexts: EguiContexts) -> Result {
    let mut visuals = egui::Visuals::dark();
    visuals.panel_fill = egui::Color32::from_rgb(25, 29, 41);
    visuals.window_fill = visuals.panel_fill;
    visuals.extreme_bg_color = egui::Color32::from_rgb(13, 15, 23);
    visuals.widgets.noninteractive.fg_stroke.color = egui::Color32::from_gray(190);
    contexts.ctx_mut()?.set_theme(egui::Theme::Dark);
    contexts.ctx_mut()?.set_visuals(visuals);
    Ok(())
}

/// The world units that one pixel covers.
fn pixel(lens: &Projection) -> f32 {
    if let Projection::Orthographic(lens) = lens { lens.scale } else { 1.0 }
}
