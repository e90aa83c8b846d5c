//! The editor's colours.

use bevy_egui::egui::Color32;

pub const FAULT: Color32 = Color32::from_rgb(255, 120, 110);
pub const WARNING: Color32 = Color32::from_rgb(255, 175, 70);
pub const CURVE: Color32 = Color32::from_rgb(125, 190, 255);
pub const SELECTED: Color32 = Color32::from_rgb(255, 215, 90);
pub const MARK: Color32 = Color32::from_rgb(120, 230, 190);
pub const ROTATION: Color32 = Color32::from_rgb(225, 150, 255);
pub const GUIDE: Color32 = Color32::from_gray(135);
pub const FAINT: Color32 = Color32::from_rgba_premultiplied(70, 74, 84, 110);
pub const AXES: [Color32; 3] =
    [Color32::from_rgb(240, 95, 95), Color32::from_rgb(110, 215, 120), Color32::from_rgb(95, 150, 255)];
