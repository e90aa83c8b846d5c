//! What each scene is made of.

use super::{Exhibit, Runner, Scene, Stage, StandIn};
use crate::studio::files::DemoFiles;
use bevy::prelude::*;
use bevy_keypath::prelude::*;

pub const BLUE: Color = Color::srgb_u8(96, 175, 255);
pub const AMBER: Color = Color::srgb_u8(255, 184, 64);
pub const PINK: Color = Color::srgb_u8(255, 110, 180);
const GREEN: Color = Color::srgb_u8(56, 214, 176);

const CONSTANT: &str = "motions/constant.motion.ron";
const CURVATURE: &str = "motions/curvature.motion.ron";

impl Scene {
    pub const ALL: [Self; 7] =
        [Self::Eight, Self::Plans, Self::Race, Self::Coaster, Self::Hierarchy, Self::Tap, Self::Locality];

    pub fn title(self) -> &'static str {
        match self {
            Self::Eight => "Figure-eight",
            Self::Plans => "Plans",
            Self::Race => "Race car",
            Self::Coaster => "Coaster",
            Self::Hierarchy => "Hierarchy",
            Self::Tap => "TAP curve",
            Self::Locality => "Local splines",
        }
    }

    pub fn blurb(self) -> &'static str {
        match self {
            Self::Eight => "One path, three rules. Each dot is a frame, so wide gaps are fast. Drag a key.",
            Self::Plans => "Change their plans while they move. Nothing jumps, and nothing depends on the frame rate.",
            Self::Race => "The fastest lap that the car's limits allow: it brakes for bends before it gets there.",
            Self::Coaster => "Gravity sets the speed, and the carriages keep their distance behind the first.",
            Self::Hierarchy => {
                "Only the four coarse points move. Detail follows, and on the left it also grows and shrinks."
            }
            Self::Tap => "The curve is given by its radius at each heading. Change the radii, and it stays fair.",
            Self::Locality => {
                "One key moves. What changes is lit: all of the cubic, but only part of the S and B2 splines."
            }
        }
    }

    /// What the camera shows.
    pub fn extent(self) -> Rect {
        match self {
            Self::Eight => Rect::new(-360.0, -150.0, 360.0, 150.0),
            Self::Race | Self::Locality => Rect::new(-390.0, -215.0, 390.0, 230.0),
            Self::Plans => Rect::new(-445.0, -240.0, 470.0, 215.0),
            Self::Coaster => Rect::new(-480.0, -220.0, 430.0, 240.0),
            Self::Hierarchy => Rect::new(-470.0, -160.0, 470.0, 230.0),
            Self::Tap => Rect::new(-390.0, -190.0, 120.0, 330.0),
        }
    }
}

struct Builder<'a, 'w, 's> {
    commands: Commands<'w, 's>,
    assets: &'a AssetServer,
    files: &'a DemoFiles,
    scene: Scene,
    stage: Entity,
}

impl Builder<'_, '_, '_> {
    fn begin(&mut self, scene: Scene) {
        (self.scene, self.stage) =
            (scene, self.commands.spawn((Stage(scene), Transform::IDENTITY, Visibility::Hidden)).id());
    }

    /// A path from a file, which can be edited, or one that a system derives from that.
    fn path(&mut self, file: Option<&str>, at: Vec2, caption: &'static str) -> Entity {
        let exhibit = Exhibit { scene: self.scene, is_editable: file.is_some(), caption };
        let name = Name::new(format!("{} {caption}", self.scene.title()));
        let mut path = self.commands.spawn((exhibit, name, Transform::from_translation(at.extend(0.0))));
        if let Some(file) = file {
            path.insert(PathHandle(self.files.load(self.assets, &format!("paths/{file}.path.ron"))));
        }
        path.id()
    }

    fn sprite(&self, picture: &str, size: f32, tint: Color) -> impl Bundle + use<> {
        let image = self.files.load(self.assets, &format!("sprites/{picture}.png"));
        (
            Sprite { image, color: tint, custom_size: Some(Vec2::splat(size)), ..default() },
            Transform::from_xyz(0.0, 0.0, 1.0),
            ChildOf(self.stage),
        )
    }

    fn runner(
        &mut self,
        path: Entity,
        file: &'static str,
        color: Color,
        is_tunable: bool,
        look: impl Bundle,
    ) -> Entity {
        let runner = Runner { scene: self.scene, color, file, is_tunable, frames: default() };
        self.commands.spawn((runner, Follows(path), MotionHandle(self.files.load(self.assets, file)), look)).id()
    }

    fn bee(&mut self, path: Entity, color: Color, is_tunable: bool) {
        self.runner(path, CURVATURE, color, is_tunable, (self.sprite("bee", 34.0, Color::WHITE), beside(0.0)));
    }
}

fn beside(side: f32) -> Placement {
    Placement::offset(side, 0.0).keeping_z()
}

pub fn spawn(commands: Commands, assets: Res<AssetServer>, files: Res<DemoFiles>) {
    let mut builder =
        Builder { commands, assets: &assets, files: &files, scene: Scene::Eight, stage: Entity::PLACEHOLDER };

    builder.begin(Scene::Eight);
    let eight = builder.path(Some("eight"), Vec2::ZERO, "");
    for (file, color, side) in
        [(CURVATURE, AMBER, 0.0), (CONSTANT, BLUE, -13.0), ("motions/steps.motion.ron", PINK, 13.0)]
    {
        let [look, stand_in_look] = [(); 2].map(|()| (builder.sprite("dart", 30.0, color), beside(side)));
        let runner = builder.runner(eight, file, color, file == CURVATURE, look);
        builder.commands.spawn((
            StandIn(runner),
            Follows(eight),
            Motion::default().facing(Facing::Tangent2d),
            DrivenDistance(0.0),
            stand_in_look,
        ));
    }

    builder.begin(Scene::Plans);

    builder.begin(Scene::Race);
    let track = builder.path(Some("track"), Vec2::ZERO, "");
    builder.runner(
        track,
        "motions/limits.motion.ron",
        AMBER,
        true,
        (builder.sprite("car", 46.0, Color::WHITE), beside(0.0)),
    );

    builder.begin(Scene::Coaster);
    let rail = builder.path(Some("coaster"), Vec2::ZERO, "");
    let [first, carriages @ ..] = [(); 4].map(|()| (builder.sprite("cart", 32.0, Color::WHITE), beside(-14.0)));
    let mut leader = builder.runner(rail, "motions/coaster.motion.ron", GREEN, true, first);
    for look in carriages {
        leader = builder.commands.spawn((Behind::new(leader, 31.0), look)).id();
    }

    builder.begin(Scene::Hierarchy);
    for (file, x, caption, color) in [
        (Some("scallops"), -235.0, "offsets in the parents' frame", AMBER),
        (None, 235.0, "offsets along the tangent (older)", BLUE),
    ] {
        let path = builder.path(file, Vec2::X * x, caption);
        builder.bee(path, color, file.is_some());
    }

    builder.begin(Scene::Tap);
    let road = builder.path(Some("road"), Vec2::ZERO, "");
    builder.runner(road, CURVATURE, AMBER, true, (builder.sprite("car", 46.0, Color::WHITE), beside(0.0)));

    builder.begin(Scene::Locality);
    for (file, y, caption, color) in
        [(Some("wave"), 145.0, "cubic", AMBER), (None, 0.0, "S, reach 1", BLUE), (None, -145.0, "B2, reach 2", PINK)]
    {
        let path = builder.path(file, Vec2::Y * y, caption);
        builder.bee(path, color, file.is_some());
    }
}
