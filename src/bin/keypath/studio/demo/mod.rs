//! The demo: six scenes with sprites on paths whose points can be dragged, and one of plans.

mod drawing;
mod ink;
mod panel;
mod plots;
mod scenes;
mod shape_edits;
mod yard;

use bevy::prelude::*;
use bevy_egui::EguiPrimaryContextPass;
use bevy_keypath::{
    Frame, FrameSpacing, Method, bake,
    editor::{Editor, EditorMode, EditorSystems},
    prelude::*,
};

/// Two for each of the 42 steps in Harada and Nakamae's figure 6, and one for the end.
const FRAME_MARKS: u64 = 85;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Scene {
    #[default]
    Eight,
    Race,
    Coaster,
    Hierarchy,
    Tap,
    Locality,
    Plans,
}

#[derive(Resource)]
struct Demo {
    scene: Scene,
    method: Method,
    /// Whether the shape scenes edit themselves.
    animates: bool,
    /// Frames for which the camera still follows the scene, while its paths load.
    framing: u32,
}

/// The root of a scene's entities.
#[derive(Component)]
struct Stage(Scene);

/// A path of a scene. The first in each is the one that can be edited.
#[derive(Component)]
struct Exhibit {
    scene: Scene,
    is_editable: bool,
    caption: &'static str,
}

/// A follower whose frames are marked and whose speed is plotted.
#[derive(Component)]
struct Runner {
    scene: Scene,
    color: Color,
    /// Its motion's file, within the assets folder.
    file: &'static str,
    /// Whether the panel's controls are for its motion.
    is_tunable: bool,
    /// Its frames by the chosen method, and by the exact one.
    frames: [Vec<Frame>; 2],
}

/// Shows where one of the paper's methods puts this runner.
#[derive(Component)]
struct StandIn(Entity);

pub fn install(app: &mut App) {
    app.world_mut().resource_mut::<Editor>().set_mode(EditorMode::Handles);
    app.insert_resource(Demo { scene: Scene::Eight, method: Method::Exact, animates: true, framing: 3 })
        .add_systems(Startup, (scenes::spawn, ink::spawn))
        .add_systems(
            Update,
            (show_scene, bake_frames, move_stand_ins, shape_edits::hierarchy, shape_edits::tap, shape_edits::locality)
                .chain(),
        )
        .add_systems(PostUpdate, drawing::draw.before(bevy::asset::AssetEventSystems))
        .add_systems(EguiPrimaryContextPass, panel::show.before(EditorSystems));
    yard::install(app);
}

fn show_scene(
    demo: Res<Demo>,
    mut stages: Query<(&Stage, &mut Visibility)>,
    exhibits: Query<(Entity, &Exhibit)>,
    mut editor: ResMut<Editor>,
) {
    for (stage, mut visibility) in &mut stages {
        visibility.set_if_neq(if stage.0 == demo.scene { Visibility::Visible } else { Visibility::Hidden });
    }
    if editor.mode() == EditorMode::Handles {
        exhibits
            .iter()
            .filter(|(_, exhibit)| exhibit.scene == demo.scene && exhibit.is_editable)
            .for_each(|(path, _)| editor.edit(path));
    }
}

fn bake_frames(demo: Res<Demo>, mut runners: Query<(&mut Runner, Ref<Playback>)>) {
    for (mut runner, playback) in &mut runners {
        let Some(timetable) =
            playback.timetable().filter(|_| runner.scene == demo.scene && (playback.is_changed() || demo.is_changed()))
        else {
            continue;
        };
        let method = if demo.scene == Scene::Eight { demo.method } else { Method::Exact };
        // A method that cannot serve this rule simply has no frames.
        let frames = |method: Method| {
            bake(timetable.path(), timetable.motion(), FrameSpacing::Count(FRAME_MARKS), method)
                .map(Iterator::collect)
                .unwrap_or_default()
        };
        runner.frames = [frames(method), frames(Method::Exact)];
    }
}

fn move_stand_ins(
    demo: Res<Demo>,
    mut runners: Query<(&Runner, &Playback, &mut Sprite)>,
    mut stand_ins: Query<(&StandIn, &mut DrivenDistance, &mut Visibility)>,
) {
    for (stand_in, mut driven, mut visibility) in &mut stand_ins {
        let Ok((runner, playback, mut sprite)) = runners.get_mut(stand_in.0) else { continue };
        let frames = &runner.frames[0];
        let pair =
            frames.windows(2).find(|pair| playback.time() <= pair[1].time).filter(|_| demo.method != Method::Exact);
        if let Some([from, to]) = pair {
            driven.0 = from.distance.lerp(to.distance, (playback.time() - from.time) / (to.time - from.time));
        }
        visibility.set_if_neq(if pair.is_some() { Visibility::Inherited } else { Visibility::Hidden });
        sprite.color.set_alpha(if pair.is_some() { 0.25 } else { 1.0 });
    }
}
