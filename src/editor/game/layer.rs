//! The egui layer that the editor draws in.

use bevy_egui::egui::{Area, Context, Id, LayerId, Order, Rect, Sense, Ui, UiBuilder};

fn layer() -> LayerId {
    LayerId::new(Order::Middle, Id::new("keypath editor"))
}

/// Shows `contents` in `area`, under the game's own windows. egui tells the game about the pointer only over a layer
/// such as this, and never over the background.
pub fn show<R>(context: &Context, area: Rect, takes_pointer: bool, contents: impl FnOnce(&mut Ui) -> R) -> R {
    let within = UiBuilder::new().max_rect(area);
    if !takes_pointer {
        return contents(&mut Ui::new(context.clone(), layer().id, within.layer_id(LayerId::background())));
    }
    let frame = Area::new(layer().id).fixed_pos(area.min).default_size(area.size()).constrain(false).fade_in(false);
    let shown = frame.sense(Sense::hover()).show(context, |ui| {
        ui.set_clip_rect(area);
        let outcome = contents(&mut ui.new_child(within));
        ui.advance_cursor_after_rect(area);
        outcome
    });
    // A press raises a layer. Raising the others with it keeps their order.
    let layers: Vec<LayerId> =
        context.memory(|memory| memory.layer_ids().filter(|other| other.order == Order::Middle).collect());
    let is_pressed =
        has_pointer(context) && context.input(|input| input.pointer.any_down() || input.pointer.any_released());
    if is_pressed || layers.first() != Some(&layer()) {
        layers.into_iter().filter(|&other| other != layer()).for_each(|other| context.move_to_top(other));
    }
    shown.inner
}

fn owns(context: &Context, widget: Option<Id>) -> bool {
    widget.and_then(|id| context.read_response(id)).is_some_and(|response| response.layer_id == layer())
}

pub fn has_pointer(context: &Context) -> bool {
    let under_pointer = context.pointer_latest_pos().and_then(|pointer| context.layer_id_at(pointer));
    under_pointer == Some(layer()) || owns(context, context.dragged_id())
}

pub fn has_keyboard(context: &Context) -> bool {
    owns(context, context.memory(|memory| memory.focused()))
}
