//! The demo's own controls, round the editor's canvas.

use super::{Demo, Exhibit, Runner, Scene, plots, yard};
use crate::studio::files::DemoFiles;
use bevy::{ecs::system::SystemParam, prelude::*};
use bevy_egui::{
    EguiContexts,
    egui::{self, Align2, Button, Color32, ComboBox, FontId, Panel, RichText, ScrollArea, Slider, Ui},
};
use bevy_keypath::{
    KeypathErrors, Method,
    editor::{Editor, EditorMode, rule_ui},
    prelude::*,
};

#[derive(SystemParam)]
pub struct Controls<'w, 's> {
    demo: ResMut<'w, Demo>,
    editor: ResMut<'w, Editor>,
    runners: Query<'w, 's, (&'static mut Runner, &'static mut Playback, &'static mut MotionHandle)>,
    motions: ResMut<'w, Assets<Motion>>,
    assets: Res<'w, AssetServer>,
    files: Res<'w, DemoFiles>,
    /// What came of writing the built-in files out.
    written: Local<'s, String>,
}

pub fn show(
    mut contexts: EguiContexts,
    mut controls: Controls,
    errors: Res<KeypathErrors>,
    mut click: ResMut<yard::Click>,
    exhibits: Query<(&Exhibit, &Path, &GlobalTransform)>,
    camera: Single<(&Camera, &GlobalTransform, &mut Transform, &mut Projection)>,
    mut window_size: Local<egui::Vec2>,
) -> Result {
    let context = contexts.ctx_mut()?;
    if std::mem::replace(&mut *window_size, context.viewport_rect().size()) != *window_size {
        controls.demo.framing = 3;
    }
    let builder = egui::UiBuilder::new().layer_id(egui::LayerId::background()).max_rect(context.viewport_rect());
    let mut ui = Ui::new(context.clone(), "demo".into(), builder);
    if controls.editor.mode() == EditorMode::Full {
        if Panel::top("back").show(&mut ui, |ui| ui.button("Back to the demo").clicked()).inner {
            controls.editor.set_mode(EditorMode::Handles);
            controls.demo.framing = 3;
        }
    } else {
        Panel::left("controls")
            .exact_size(300.0)
            .resizable(false)
            .show(&mut ui, |ui| ScrollArea::vertical().show(ui, |ui| controls.show(ui)));
        let scene = controls.demo.scene;
        let mut runners: Vec<(bool, Color, &Playback)> = controls
            .runners
            .iter()
            .filter(|(runner, ..)| runner.scene == scene)
            .map(|(runner, playback, _)| (runner.is_tunable, runner.color, playback))
            .collect();
        runners.sort_by_key(|runner| !runner.0);
        let runners: Vec<(Color, &Playback)> =
            runners.into_iter().map(|(_, color, playback)| (color, playback)).collect();
        if scene != Scene::Plans {
            Panel::bottom("plots")
                .exact_size(180.0)
                .resizable(false)
                .show(&mut ui, |ui| plots::speed_and_curvature(ui, &runners));
        }
        if let (Scene::Tap, Some((color, timetable))) =
            (scene, runners.first().and_then(|(color, playback)| Some((*color, playback.timetable()?))))
        {
            Panel::right("radius")
                .exact_size(400.0)
                .resizable(false)
                .show(&mut ui, |ui| plots::radius(ui, timetable.path(), color));
        }
    }
    if !errors.is_empty() {
        let frame = egui::Frame::new().fill(Color32::from_rgb(92, 28, 34)).inner_margin(8.0);
        Panel::top("errors").frame(frame).show(&mut ui, |ui| {
            errors.iter().take(3).for_each(|error| drop(ui.colored_label(Color32::WHITE, error.to_string())));
            ui.label("The last good version keeps running. Mend the file and save it again.");
        });
    }
    let area = ui.available_rect_before_wrap();
    controls.editor.set_area(area);

    let (camera, eye, mut transform, mut lens) = camera.into_inner();
    let caption = |(exhibit, path, place): (&Exhibit, &Path, &GlobalTransform)| {
        let below = if exhibit.scene == Scene::Hierarchy { -145.0 } else { path.bounds().0.y as f32 - 22.0 };
        (exhibit.scene, place.transform_point(Vec3::Y * below), exhibit.caption)
    };
    let captions =
        exhibits.iter().map(caption).chain(yard::CAPTIONS.map(|(at, text)| (Scene::Plans, at.extend(0.0), text)));
    if controls.demo.scene == Scene::Plans {
        yard::listen(&ui, area, &mut click, |at| camera.viewport_to_world_2d(eye, at).ok());
    }
    for (_, place, caption) in
        captions.filter(|(scene, ..)| *scene == controls.demo.scene && controls.editor.mode() != EditorMode::Full)
    {
        if let Ok(at) = camera.world_to_viewport(eye, place) {
            let at = egui::pos2(at.x, at.y) / context.zoom_factor();
            ui.painter_at(area).text(
                at,
                Align2::CENTER_CENTER,
                caption,
                FontId::proportional(15.0),
                Color32::from_gray(200),
            );
        }
    }
    if controls.demo.framing > 0 && controls.editor.mode() == EditorMode::Full {
        controls.demo.framing -= 1;
        controls.editor.frame_all();
    } else if let (1.., Projection::Orthographic(lens)) = (controls.demo.framing, &mut *lens) {
        controls.demo.framing -= 1;
        let (extent, area, window) = (
            controls.demo.scene.extent(),
            area * context.zoom_factor(),
            context.viewport_rect() * context.zoom_factor(),
        );
        lens.scale = (extent.size() / Vec2::new(area.width(), area.height()).max(Vec2::ONE)).max_element() * 1.06;
        let off_centre = (area.center() - window.center()) * lens.scale;
        *transform =
            Transform::from_translation((extent.center() + Vec2::new(-off_centre.x, off_centre.y)).extend(0.0));
    }
    Ok(())
}

fn section(ui: &mut Ui, title: &str) {
    ui.add_space(8.0);
    ui.separator();
    ui.strong(title);
}

fn rule_name(file: &str) -> &str {
    file.trim_start_matches("motions/").trim_end_matches(".motion.ron")
}

impl Controls<'_, '_> {
    fn show(&mut self, ui: &mut Ui) {
        ui.add_space(6.0);
        ui.label(RichText::new("bevy_keypath").size(22.0).strong());
        ui.add_space(4.0);
        let mut scene = self.demo.scene;
        egui::Grid::new("scenes").min_col_width(88.0).show(ui, |ui| {
            for row in Scene::ALL.chunks(3) {
                row.iter().for_each(|&choice| drop(ui.selectable_value(&mut scene, choice, choice.title())));
                ui.end_row();
            }
        });
        if scene != self.demo.scene {
            (self.demo.scene, self.demo.framing) = (scene, 3);
            self.editor.set_mode(if scene == Scene::Plans { EditorMode::Hidden } else { EditorMode::Handles });
        }
        ui.add_space(4.0);
        ui.label(scene.blurb());
        if scene == Scene::Plans {
            return yard::explain(ui);
        }
        if matches!(scene, Scene::Hierarchy | Scene::Tap | Scene::Locality) {
            ui.checkbox(&mut self.demo.bypass_change_detection().animates, "Edit it automatically");
        }
        self.transport(ui);
        self.rule(ui);
        if scene == Scene::Eight {
            self.methods(ui);
        }
        ui.add_space(8.0);
        ui.separator();
        if ui.button("Open this path in the editor").clicked() {
            self.editor.set_mode(EditorMode::Full);
            self.demo.framing = 3;
            self.demo.animates = false;
        }
    }

    fn transport(&mut self, ui: &mut Ui) {
        section(ui, "Playback");
        let scene = self.demo.scene;
        let Some((_, lead, _)) = self.runners.iter().find(|(runner, ..)| runner.scene == scene && runner.is_tunable)
        else {
            return;
        };
        let duration =
            |playback: &Playback| playback.timetable().map_or(1.0, |timetable| timetable.duration().max(1e-9));
        let (is_playing, whole, mut time) = (!lead.is_paused() && !lead.is_finished(), duration(lead), lead.time());
        ui.horizontal(|ui| {
            let toggled = ui
                .add(Button::new(if is_playing { "Pause" } else { "Play" }).min_size(egui::vec2(52.0, 0.0)))
                .clicked();
            ui.spacing_mut().slider_width = 160.0;
            let slider = ui.add(Slider::new(&mut time, 0.0..=whole).show_value(false).smart_aim(false));
            ui.monospace(format!("{time:.2} s"));
            for (_, mut playback, _) in self.runners.iter_mut().filter(|(runner, ..)| runner.scene == scene) {
                if slider.changed() || slider.dragged() {
                    let scrubbed = time / whole * duration(&playback);
                    playback.seek(Seek::Time(scrubbed));
                }
                match toggled {
                    true if is_playing => playback.pause(),
                    true if playback.is_finished() => playback.restart(),
                    true => playback.play(),
                    false => {}
                }
            }
        });
    }

    fn rule(&mut self, ui: &mut Ui) {
        section(ui, "Rule");
        let scene = self.demo.scene;
        ui.horizontal(|ui| {
            for (mut runner, _, mut handle) in self
                .runners
                .iter_mut()
                .filter(|(runner, ..)| runner.scene == scene && (runner.is_tunable || scene == Scene::Eight))
            {
                let name = |file: &str| RichText::new(rule_name(file)).color(plots::color32(runner.color));
                if !runner.is_tunable {
                    ui.label(name(runner.file));
                    continue;
                }
                let mut file = runner.file;
                ComboBox::from_id_salt("rule").selected_text(name(file)).width(150.0).height(400.0).show_ui(ui, |ui| {
                    let own = (scene == Scene::Coaster).then_some("motions/coaster.motion.ron");
                    own.into_iter()
                        .chain(DemoFiles::motions())
                        .for_each(|choice| drop(ui.selectable_value(&mut file, choice, rule_name(choice))));
                });
                if file != runner.file {
                    (runner.file, handle.0) = (file, self.files.load(&self.assets, file));
                }
            }
        });
        let Some((runner, _, handle)) =
            self.runners.iter().find(|(runner, ..)| runner.scene == scene && runner.is_tunable)
        else {
            return;
        };
        if let Some(mut motion) = self.motions.get(&handle.0).cloned()
            && rule_ui(ui, &mut motion.rule)
        {
            self.motions.insert(&handle.0, motion).ok();
        }
        ui.add_space(4.0);
        if let Some(file) = self.files.on_disk(runner.file) {
            ui.weak("Or edit this file, and save it while this runs:");
            ui.label(RichText::new(format!("assets/{}", runner.file)).monospace().size(11.5))
                .on_hover_text(file.display().to_string());
        } else {
            ui.weak(format!("This is the built-in copy of assets/{}.", runner.file));
            if ui.button("Write the files to ./assets").clicked() {
                *self.written = DemoFiles::write_out().map_or_else(
                    |cause| format!("Not written: {cause}"),
                    |()| "Written. Start keypath here again to edit them live.".into(),
                );
            }
            ui.label(&*self.written);
        }
    }

    fn methods(&mut self, ui: &mut Ui) {
        section(ui, "How frames are found");
        let mut method = self.demo.method;
        ui.horizontal(|ui| {
            for (choice, name) in
                [(Method::Exact, "exact"), (Method::Parameter, "parameter"), (Method::Marching, "marching")]
            {
                ui.selectable_value(&mut method, choice, name);
            }
        });
        if method != self.demo.method {
            self.demo.method = method;
        }
        ui.weak(match method {
            Method::Parameter => "Equal steps of the spline's parameter, whatever the rule. Faint marks are exact.",
            Method::Marching => "Harada and Nakamae's steps along the slope. Faint marks are exact.",
            _ => "By arc length, to a millionth of the path.",
        });
        for (runner, ..) in
            self.runners.iter().filter(|(runner, ..)| runner.scene == Scene::Eight && method != Method::Exact)
        {
            let drifts = runner.frames[0]
                .iter()
                .zip(&runner.frames[1])
                .map(|(frame, exact)| frame.position.distance(exact.position));
            let drift = drifts
                .reduce(f64::max)
                .map_or("cannot be done this way".into(), |drift| format!("drifts by up to {drift:.1}"));
            ui.colored_label(plots::color32(runner.color), format!("{} {drift}", rule_name(runner.file)));
        }
    }
}
