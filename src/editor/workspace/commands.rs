//! Everything that a menu or a shortcut can do.

use super::{
    dialog::{Action, Dialog, Purpose, Start},
    filing,
    scene::{Request, Scene},
    state::{Tool, Workspace},
    view::Lock,
};
use crate::editor::document::{
    Document,
    corners::{self, Turn},
    edits,
    files::Part,
};
use bevy::math::{DMat3, DVec3};
use bevy_egui::egui::{Key, Modifiers, Vec2};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Command {
    New(Start),
    Open,
    OpenBackdrop,
    Save,
    SaveAs(Part),
    Undo,
    Redo,
    Cut,
    Copy,
    Paste,
    SelectAll,
    SelectNone,
    Delete,
    InsertKey,
    AddMark,
    Prepend,
    ToggleClosed,
    Reverse,
    TurnLeft,
    TurnRight,
    MirrorAcross,
    MirrorUp,
    Make(Turn),
    /// By this many steps across and down the screen.
    Nudge(Vec2),
    LockTo(usize),
    FrameAll,
    PlayOrPause,
    ToggleGraph,
    ToggleFollowerView,
    Use(Tool),
    Help,
}

const SHIFT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::SHIFT);
const ALT_COMMAND: Modifiers = Modifiers::COMMAND.plus(Modifiers::ALT);

/// Those with more modifiers come first, since egui lets a shortcut match with extra ones held.
pub const SHORTCUTS: [(Command, Modifiers, Key); 32] = [
    (Command::New(Start::Empty), SHIFT_COMMAND, Key::N),
    (Command::SaveAs(Part::Path), SHIFT_COMMAND, Key::S),
    (Command::SaveAs(Part::Motion), ALT_COMMAND, Key::S),
    (Command::Redo, SHIFT_COMMAND, Key::Z),
    (Command::Redo, Modifiers::COMMAND, Key::Y),
    (Command::Undo, Modifiers::COMMAND, Key::Z),
    (Command::New(Start::Sample), Modifiers::COMMAND, Key::N),
    (Command::Open, Modifiers::COMMAND, Key::O),
    (Command::Save, Modifiers::COMMAND, Key::S),
    (Command::Cut, Modifiers::COMMAND, Key::X),
    (Command::Copy, Modifiers::COMMAND, Key::C),
    (Command::Paste, Modifiers::COMMAND, Key::V),
    (Command::SelectAll, Modifiers::COMMAND, Key::A),
    (Command::SelectNone, Modifiers::NONE, Key::Escape),
    (Command::Delete, Modifiers::NONE, Key::Delete),
    (Command::Delete, Modifiers::NONE, Key::Backspace),
    (Command::InsertKey, Modifiers::NONE, Key::I),
    (Command::AddMark, Modifiers::NONE, Key::M),
    (Command::Make(Turn::Sharp), Modifiers::NONE, Key::C),
    (Command::Make(Turn::Smooth), Modifiers::NONE, Key::S),
    (Command::Make(Turn::Straight), Modifiers::NONE, Key::L),
    (Command::LockTo(0), Modifiers::NONE, Key::X),
    (Command::LockTo(1), Modifiers::NONE, Key::Y),
    (Command::LockTo(2), Modifiers::NONE, Key::Z),
    (Command::FrameAll, Modifiers::NONE, Key::F),
    (Command::PlayOrPause, Modifiers::NONE, Key::Space),
    (Command::ToggleGraph, Modifiers::NONE, Key::G),
    (Command::ToggleFollowerView, Modifiers::NONE, Key::T),
    (Command::Use(Tool::Select), Modifiers::NONE, Key::V),
    (Command::Use(Tool::Append), Modifiers::NONE, Key::P),
    (Command::Use(Tool::Draw), Modifiers::NONE, Key::B),
    (Command::Help, Modifiers::NONE, Key::F1),
];

impl Command {
    pub fn name(self) -> &'static str {
        match self {
            Self::New(Start::Empty) => "New empty path",
            Self::New(Start::Sample) => "New sample path",
            Self::New(Start::Bezier) => "New Bézier",
            Self::New(Start::Circle) => "New circle",
            Self::Open => "Open…",
            Self::OpenBackdrop => "Open a backdrop…",
            Self::Save => "Save",
            Self::SaveAs(Part::Path) => "Save path as…",
            Self::SaveAs(Part::Motion) => "Save motion as…",
            Self::Undo => "Undo",
            Self::Redo => "Redo",
            Self::Cut => "Cut",
            Self::Copy => "Copy",
            Self::Paste => "Paste",
            Self::SelectAll => "Select all",
            Self::SelectNone => "Select none",
            Self::Delete => "Delete",
            Self::InsertKey => "Insert a key",
            Self::AddMark => "Add a mark",
            Self::Prepend => "Add keys before the start",
            Self::ToggleClosed => "Close or open the loop",
            Self::Reverse => "Reverse",
            Self::TurnLeft => "Turn 90° left",
            Self::TurnRight => "Turn 90° right",
            Self::MirrorAcross => "Mirror left to right",
            Self::MirrorUp => "Mirror top to bottom",
            Self::Make(Turn::Smooth) => "Make smooth",
            Self::Make(Turn::Sharp) => "Make a sharp corner",
            Self::Make(Turn::Rounded) => "Round the corner",
            Self::Make(Turn::Straight) => "Straight to the next",
            Self::Nudge(_) => "Nudge",
            Self::LockTo(axis) => ["Lock to X", "Lock to Y", "Lock to Z"][axis],
            Self::FrameAll => "Frame all",
            Self::PlayOrPause => "Play or pause",
            Self::ToggleGraph => "Speed graph",
            Self::ToggleFollowerView => "Follower's view",
            Self::Use(Tool::Select) => "Select",
            Self::Use(Tool::Append) => "Append",
            Self::Use(Tool::Draw) => "Draw",
            Self::Help => "Shortcuts",
        }
    }

    pub fn is_for_files(self) -> bool {
        matches!(self, Self::Save | Self::SaveAs(_) | Self::Open | Self::New(_))
    }

    /// Whether it works while only the handles are shown, when other keys belong to the game.
    pub fn works_without_panels(self) -> bool {
        use Command::*;
        matches!(self, Save | SaveAs(_) | Undo | Redo | SelectAll | SelectNone | Delete | FrameAll | Help)
    }

    pub fn is_possible(self, workspace: &Workspace, document: &Document) -> bool {
        use Command::*;
        match self {
            Undo => document.can_undo(),
            Redo => document.can_redo(),
            Paste => !workspace.clipboard.is_empty(),
            Cut | Copy | Delete | Make(_) | Nudge(_) => !workspace.selection.is_empty(),
            Prepend if document.path.is_closed() => false,
            InsertKey | AddMark | Prepend | ToggleClosed | Reverse | TurnLeft | TurnRight | MirrorAcross | MirrorUp => {
                document.path.length() > 0.0
            }
            _ => true,
        }
    }

    pub fn run(self, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
        if !self.is_possible(workspace, document) {
            return;
        }
        // A command is a step of its own, and ends a drag whose start it may outdate.
        document.end_step();
        workspace.gesture = None;
        workspace.refresh(document, scene);
        let mut browse = |purpose: Purpose| workspace.ask(Dialog::files(purpose, document, scene));
        match self {
            Self::Open => browse(Purpose::Open),
            Self::OpenBackdrop => browse(Purpose::Backdrop),
            Self::SaveAs(part) => browse(Purpose::Save(part)),
            Self::New(start) => filing::attempt(Action::New(start), workspace, document),
            Self::Save => filing::save_or_ask(workspace, document, scene),
            Self::Undo | Self::Redo => {
                workspace.status = None;
                if self == Self::Undo { document.undo() } else { document.redo() }
            }
            Self::SelectAll => workspace.selection = workspace.sketch.points().map(|(handle, _)| handle).collect(),
            Self::SelectNone => (workspace.selection, workspace.tool, workspace.status) = Default::default(),
            Self::Prepend => {
                workspace.select_only(0);
                workspace.tool = Tool::Append;
            }
            Self::LockTo(axis) if workspace.lock == Lock::Axis(axis) => workspace.lock = Lock::Flat,
            Self::LockTo(axis) => workspace.lock = Lock::Axis(axis),
            Self::FrameAll => workspace.wants_framing = true,
            Self::PlayOrPause => {
                workspace.requests.extend(scene.clock.map(|(_, is_playing)| Request::Play(!is_playing)))
            }
            Self::ToggleGraph => workspace.switches.speed_graph ^= true,
            Self::ToggleFollowerView => workspace.switches.follower_view ^= true,
            Self::Use(tool) => (workspace.tool, workspace.status) = (tool, None),
            Self::Help => workspace.ask(Dialog::Help),
            _ => self.edit(workspace, document, scene),
        }
        document.end_step();
        workspace.refresh(document, scene);
    }

    fn edit(self, workspace: &mut Workspace, document: &mut Document, scene: &Scene) {
        let mirror = |axis: DVec3| DMat3::from_diagonal(1.0 - 2.0 * DVec3::AXES[axis.abs().max_position()]);
        let quarter_turn = |axis: DVec3| DMat3::from_axis_angle(axis, std::f64::consts::FRAC_PI_2);
        match (self, scene.view) {
            (Self::Copy | Self::Cut, _) => {
                let copied = workspace.copy(document);
                if workspace.report(copied).is_some() && self == Self::Cut {
                    workspace.delete_selection(document);
                }
            }
            (Self::Paste, view) => workspace.paste(document, view),
            (Self::Delete, _) => workspace.delete_selection(document),
            (Self::InsertKey, _) => workspace.insert_key(document, scene),
            (Self::AddMark, _) => workspace.add_mark(document, scene),
            (Self::Reverse, _) => workspace.reverse(document),
            (Self::ToggleClosed, _) => {
                let closed = !document.path.is_closed();
                workspace.edit(document, |shape| edits::set_closed(shape, closed));
            }
            (Self::Make(turn), _) => {
                let selected = workspace.selected();
                workspace.edit(document, |shape| corners::set_turn(shape, &selected, turn));
            }
            (Self::Nudge(steps), Some(view)) => workspace.nudge(document, view, steps),
            (Self::TurnLeft, Some(view)) => workspace.transform(document, view, |normal, _| quarter_turn(normal)),
            (Self::TurnRight, Some(view)) => workspace.transform(document, view, |normal, _| quarter_turn(-normal)),
            (Self::MirrorAcross, Some(view)) => workspace.transform(document, view, |_, across| mirror(across)),
            (Self::MirrorUp, Some(view)) => {
                workspace.transform(document, view, |normal, across| mirror(normal.cross(across)))
            }
            _ => {}
        }
    }
}
