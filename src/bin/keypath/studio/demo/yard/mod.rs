//! The scene of plans: a maze with units and a tower, a lift, and a train with points.

mod lift;
mod maze;
mod railway;
mod stage;

pub use stage::{Click, Scenery};

use super::{Demo, Scene, Stage};
use crate::studio::files::DemoFiles;
use bevy::prelude::*;
use bevy_egui::egui::{self, Ui};
use stage::Builder;

pub const CAPTIONS: [(Vec2, &str); 3] = [
    (Vec2::new(-230.0, -228.0), "click to send the bees; the tower leads its shots"),
    (Vec2::new(95.0, -228.0), "call the lift"),
    (Vec2::new(335.0, -228.0), "click to switch the points"),
];

pub fn install(app: &mut App) {
    let is_shown = |demo: Res<Demo>| demo.scene == Scene::Plans;
    let obey = (maze::send, maze::fire, lift::call, railway::switch);
    let draw = (maze::draw, lift::draw, railway::draw);
    app.init_resource::<Click>().init_resource::<Scenery>().add_systems(PostStartup, spawn).add_systems(
        Update,
        (obey.chain(), draw.chain(), |mut click: ResMut<Click>| click.0 = None).chain().run_if(is_shown),
    );
}

fn spawn(commands: Commands, stages: Query<(Entity, &Stage)>, assets: Res<AssetServer>, files: Res<DemoFiles>) {
    let Some((stage, _)) = stages.iter().find(|(_, stage)| stage.0 == Scene::Plans) else { return };
    let builder =
        &mut Builder { commands, picture: &|name| files.load(&assets, &format!("sprites/{name}.png")), stage };
    maze::spawn(builder);
    lift::spawn(builder);
    railway::spawn(builder);
}

/// Takes the clicks on the canvas.
pub fn listen(ui: &Ui, area: egui::Rect, click: &mut Click, to_world: impl Fn(Vec2) -> Option<Vec2>) {
    let pressed = ui.input(|input| input.pointer.interact_pos().filter(|_| input.pointer.primary_pressed()));
    if let Some(at) = pressed.filter(|at| area.contains(*at)) {
        click.0 = to_world(Vec2::new(at.x, at.y) * ui.ctx().zoom_factor());
    }
}

/// Shows the code behind each part.
pub fn explain(ui: &mut Ui) {
    for (title, code) in [
        (
            "The bees",
            "Plan::new().go_through(\n  Waypoints::new(cells)\n    .with_spline(Rounded(20.0))\n    .with_limits(170.0, 500.0, 400.0))",
        ),
        ("The tower", "forecast.intercept(\n  bee, tower, 240.0, 1.2)"),
        ("The lift", "Plan::new().go_to(\n  Trip::to(floor)\n    .with_limits(160.0, 130.0, 130.0))"),
        ("The train, on reaching the points", "Plan::new().join(siding)\n  .play_to_end().join(ring)"),
    ] {
        ui.add_space(8.0);
        ui.separator();
        ui.strong(title);
        ui.monospace(code);
    }
}
