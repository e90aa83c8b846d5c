//! What lies behind the path: the backdrop, the grid, the axes and the lines to the ground.

use super::{grips::is_3d, pen::Pen};
use crate::{
    editor::{
        document::Document,
        widgets::colors::{AXES, FAINT, GUIDE},
        workspace::{Workspace, backdrop::Backdrop, view::Lock},
    },
    error::brief,
};
use bevy::math::DVec3;
use bevy_egui::egui::{Align2, Color32, Mesh, Stroke, epaint::Vertex, pos2, vec2};

/// A backdrop is cut into this many tiles a side, so that perspective does not warp it.
const TILES: u32 = 16;
const MOST_GRID_LINES: f64 = 80.0;
const MOST_HEIGHT_LINES: usize = 150;

pub fn paint(pen: Pen, workspace: &mut Workspace, document: &Document) {
    workspace.backdrop.iter_mut().for_each(|picture| backdrop(pen, picture));
    let (centre, area) = (workspace.sketch.centre(), pen.painter.clip_rect());
    let sight = pen.view.sight(centre).abs();
    // A flat path is its own ground. Any other stands on the plane through the origin, as the motion's `up` says.
    let own_plane = workspace.flat_axes().max_by(|&a, &b| sight[a].total_cmp(&sight[b]));
    let up = own_plane.unwrap_or(document.motion().up.abs().max_position());
    let mut ground = centre;
    ground[up] = if own_plane.is_some() { centre[up] } else { 0.0 };
    if !workspace.switches.hide_grid {
        let (normal, anchor) = if sight[up] > 0.1 { (up, ground) } else { (sight.max_position(), centre) };
        let step = pen.view.grid_step(anchor);
        let mut middle = pen.view.place(area.center(), anchor, Lock::Plane(normal));
        middle[normal] = anchor[normal];
        grid(pen, (middle, normal), step, 0.7 * f64::from(area.size().max_elem()) * pen.view.pixel(anchor));
        pen.text(area.left_bottom() + vec2(8.0, -6.0), Align2::LEFT_BOTTOM, &format!("grid {}", brief(step)), GUIDE);
    }
    if own_plane.is_none() && is_3d(workspace, pen.view) {
        heights(pen, workspace, up);
    }
    axes(pen, centre);
}

fn backdrop(pen: Pen, backdrop: &mut Backdrop) {
    let Some(mut mesh) = backdrop.texture(pen.painter.ctx()).map(|texture| Mesh::with_texture(texture.id())) else {
        return;
    };
    let color = Color32::WHITE.gamma_multiply(backdrop.opacity);
    for tile in 0..TILES * TILES {
        let corners = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|[across, down]| {
            let [across, down] = [tile % TILES + across, tile / TILES + down].map(|line| line as f32 / TILES as f32);
            let pos = pen.view.project(backdrop.place(across.into(), down.into()))?;
            Some(Vertex { pos, uv: pos2(across, down), color })
        });
        if corners.iter().all(Option::is_some) {
            let first = mesh.vertices.len() as u32;
            mesh.vertices.extend(corners.into_iter().flatten());
            mesh.indices.extend([0, 1, 2, 2, 1, 3].map(|corner| first + corner));
        }
    }
    pen.painter.add(mesh);
}

/// In the plane through `middle` across the axis `normal`, out to `reach` on each side.
pub fn grid(pen: Pen, (middle, normal): (DVec3, usize), step: f64, reach: f64) {
    let mut centre = (middle / step).round() * step;
    centre[normal] = middle[normal];
    let lines = (reach / step).ceil().min(MOST_GRID_LINES) as i32 + 1;
    for (across, along) in [(1, 2), (2, 1)].map(|(a, b)| ((normal + a) % 3, (normal + b) % 3)) {
        for line in -lines..=lines {
            let middle = centre + DVec3::AXES[across] * f64::from(line) * step;
            let half = DVec3::AXES[along] * f64::from(lines) * step;
            let is_axis = middle[across].abs() < 0.5 * step;
            let color = if is_axis { AXES[along].gamma_multiply(0.35) } else { FAINT.gamma_multiply(0.35) };
            pen.line(middle - half, middle + half, 1.0, color);
        }
    }
}

/// The curve's shadow on the ground, and a line down to it from each point.
fn heights(pen: Pen, workspace: &Workspace, up: usize) {
    let below = |place: DVec3| place * (1.0 - DVec3::AXES[up]);
    pen.polyline(workspace.sketch.curve.iter().map(|point| below(point.place)), 1.0, FAINT);
    for (_, place) in
        workspace.sketch.points().step_by(workspace.sketch.handles.len().div_ceil(MOST_HEIGHT_LINES).max(1))
    {
        pen.line(place, below(place), 1.0, GUIDE.gamma_multiply(0.7));
        pen.visible(below(place)).into_iter().for_each(|foot| _ = pen.painter.circle_filled(foot, 2.0, GUIDE));
    }
}

/// Which way each axis runs, in a corner.
fn axes(pen: Pen, centre: DVec3) {
    let origin = pen.painter.clip_rect().left_bottom() + vec2(46.0, -62.0);
    let [right, down] = pen.view.pixel_axes(centre).map(|way| way.normalize_or_zero().as_vec3());
    for (axis, name) in ["X", "Y", "Z"].into_iter().enumerate() {
        let way = vec2(right[axis], down[axis]);
        if way.length() > 0.15 {
            pen.painter.line_segment([origin, origin + 26.0 * way], Stroke::new(2.0, AXES[axis]));
            pen.text(origin + 26.0 * way + 8.0 * way.normalized(), Align2::CENTER_CENTER, name, AXES[axis]);
        }
    }
}
