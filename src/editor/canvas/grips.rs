//! What can be taken hold of beside the selection, and what the pointer is over.

use crate::{
    editor::{
        document::{
            Document,
            handles::{Handle, details},
        },
        workspace::{EditorMode, Tool, Workspace, gesture::Grip, selection_edits::middle, sketch::REACH, view::View},
    },
    shape::Shape,
};
use bevy::math::DVec3;
use bevy_egui::egui::{Pos2, Rect, vec2};

/// With more keys than this selected, their tangents and radii would only be in the way.
const MOST_KEYS_WITH_DETAILS: usize = 2;
const ARROW_PIXELS: f64 = 64.0;
const BOX_MARGIN: f32 = 20.0;

#[derive(Default)]
pub struct Grips {
    /// The tangents, radii and targets of the selected keys, each with its key's place.
    pub details: Vec<(Handle, DVec3, DVec3)>,
    /// The middle of the selection.
    pub pivot: DVec3,
    /// Each axis that can be seen, and the tip of its arrow.
    pub arrows: Vec<(usize, Pos2)>,
    /// Round a selection of several points.
    pub frame: Option<Rect>,
}

/// Whether the path and the view are such that depth matters.
pub fn is_3d(workspace: &Workspace, view: View) -> bool {
    let sight = view.sight(workspace.sketch.centre()).abs();
    !workspace.flat_axes().any(|axis| sight[axis] > 1.0 - 1e-6)
}

impl Grips {
    pub fn new(workspace: &Workspace, document: &Document, view: View) -> Self {
        let points = workspace.selected_points();
        let is_editing = workspace.mode == EditorMode::Full && workspace.tool == Tool::Select;
        let Some(pivot) = middle(&points).filter(|_| is_editing) else { return Self::default() };
        let shape = &**document.shape();
        let of_point = |&(handle, place): &(Handle, DVec3)| {
            let found = handle.point().map(|index| details(shape, &document.path, index)).unwrap_or_default();
            found.into_iter().map(move |(handle, tip)| (handle, tip, place))
        };
        let details = points.iter().filter(|_| points.len() <= MOST_KEYS_WITH_DETAILS).flat_map(of_point).collect();

        let arrow = |axis: usize| {
            let tip = view.project(pivot + DVec3::AXES[axis] * ARROW_PIXELS * view.pixel(pivot))?;
            (tip.distance(view.project(pivot)?) > 2.0 * REACH).then_some((axis, tip))
        };
        let axes = if matches!(shape, Shape::Hierarchy(_) | Shape::Tap(_)) { 2 } else { 3 };
        let arrows = (0..axes).filter(|_| is_3d(workspace, view)).filter_map(arrow).collect();

        let on_screen: Vec<Pos2> = points.iter().filter_map(|point| view.project(point.1)).collect();
        let can_turn = on_screen.len() > 1 && !matches!(shape, Shape::Tap(_));
        Self { details, pivot, arrows, frame: can_turn.then(|| Rect::from_points(&on_screen).expand(BOX_MARGIN)) }
    }

    /// The knobs on the frame.
    pub fn knobs(&self) -> impl Iterator<Item = (Grip, Pos2)> {
        let knobs =
            |frame: Rect| [(Grip::Turn, frame.center_top() - vec2(0.0, 16.0)), (Grip::Scale, frame.right_bottom())];
        self.frame.into_iter().flat_map(knobs)
    }

    /// The grip under the pointer, and the place that a drag of it moves or turns about.
    pub fn at(&self, workspace: &Workspace, view: View, pointer: Pos2) -> Option<(Grip, DVec3)> {
        let handles =
            workspace.sketch.handles.iter().copied().chain(self.details.iter().map(|found| (found.0, found.1)));
        let handles = handles.filter_map(|(handle, place)| Some((Grip::Handle(handle), place, view.project(place)?)));
        let tips = self.arrows.iter().map(|&(axis, tip)| (Grip::Arrow(axis), tip));
        let others = tips.chain(self.knobs()).map(|(grip, at)| (grip, self.pivot, at));
        // Of points that lie on each other, the selected one is meant.
        let gap = |&(grip, _, at): &(Grip, DVec3, Pos2)| {
            at.distance(pointer)
                + f32::from(!matches!(grip, Grip::Handle(handle) if workspace.selection.contains(&handle)))
        };
        let near = handles.chain(others).filter(|found| found.2.distance(pointer) <= REACH);
        near.min_by(|a, b| gap(a).total_cmp(&gap(b))).map(|found| (found.0, found.1)).or_else(|| {
            let root = view.project(self.pivot)?;
            let is_on_shaft = |tip: Pos2| (3..8).any(|step| root.lerp(tip, step as f32 / 8.0).distance(pointer) < 6.0);
            self.arrows.iter().find(|arrow| is_on_shaft(arrow.1)).map(|arrow| (Grip::Arrow(arrow.0), self.pivot))
        })
    }
}
