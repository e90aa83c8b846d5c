//! What a random game is made of.

use proptest::{collection::vec, option, prelude::*, sample::select};

/// Games last this many half seconds. Systems act at their starts.
pub const TURNS: usize = 10;
pub const PATHS: usize = 3;

#[derive(Clone, Debug)]
pub struct Scenario {
    pub roads: Vec<Road>,
    pub passes: Passes,
    pub is_eased: bool,
    pub keeps_place: bool,
    pub carriages: Vec<Carriage>,
    pub opening: Vec<Step>,
    /// What systems do, and in which turn.
    pub acts: Vec<(usize, Act)>,
    /// What the engine's observers do, and at which of its events.
    pub reactions: Vec<(usize, Control)>,
}

/// A wobbly ring or part of one, which has no hairpins.
#[derive(Clone, Debug)]
pub struct Road {
    pub centre: [i8; 2],
    pub radii: [u8; 4],
    pub is_closed: bool,
    pub is_linear: bool,
    pub key_that_holds: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passes {
    Once,
    Twice,
    Loop,
    PingPong,
}

#[derive(Clone, Copy, Debug)]
pub struct Carriage {
    pub gap: f64,
    pub side: f32,
}

#[derive(Clone, Copy, Debug)]
pub enum Place {
    Key(usize),
    Share(f64),
}

#[derive(Clone, Debug)]
pub enum Step {
    Wait(f64),
    PlayOn,
    Stop,
    PlayTo(Place),
    PlayToEnd,
    Seek(Place),
    GoTo { place: Place, is_limited: bool },
    ChangeSpeed { to: f64, seconds: f64 },
    Join { road: usize, place: Option<Place>, seconds: Option<f64> },
    GoThrough { points: Vec<[i8; 2]>, is_limited: bool },
    Track,
    Cue,
    Times(u32, Vec<Step>),
    Forever(Vec<Step>),
}

impl Step {
    pub fn is_or_holds(&self, is_it: &impl Fn(&Step) -> bool) -> bool {
        is_it(self) || matches!(self, Self::Forever(round) | Self::Times(_, round) if round.iter().any(is_it))
    }
}

#[derive(Clone, Debug)]
pub enum Control {
    SetPlan(Vec<Step>),
    ExtendPlan(Vec<Step>),
    Pause,
    Play,
    SetSpeed(f64),
    ChangeSpeed(f64),
    Seek(Place),
    Restart,
    SetElapsed(f64),
}

#[derive(Clone, Debug)]
pub enum Act {
    Control(Control),
    MoveKey { road: usize, key: usize, radius: u8 },
    AddCarriage(Carriage),
}

fn place() -> impl Strategy<Value = Place> {
    prop_oneof![3 => (0..4usize).prop_map(Place::Key), 1 => select(&[0.0, 0.23, 0.61, 1.0][..]).prop_map(Place::Share)]
}

/// None is a whole number of frames, so that nothing comes right on a frame's edge.
fn seconds() -> impl Strategy<Value = f64> {
    select(&[0.17, 0.41, 0.93][..])
}

fn speed() -> impl Strategy<Value = f64> {
    select(&[1.0, 1.9, 0.6, -1.1, 0.0][..])
}

fn plain_step() -> impl Strategy<Value = Step> {
    let point = || [-60..60i8, -60..60i8];
    prop_oneof![
        2 => seconds().prop_map(Step::Wait),
        1 => Just(Step::PlayOn),
        1 => Just(Step::Stop),
        2 => place().prop_map(Step::PlayTo),
        2 => Just(Step::PlayToEnd),
        1 => place().prop_map(Step::Seek),
        4 => (place(), any::<bool>()).prop_map(|(place, is_limited)| Step::GoTo { place, is_limited }),
        1 => (speed(), seconds()).prop_map(|(to, seconds)| Step::ChangeSpeed { to, seconds }),
        4 => (0..PATHS, option::of(place()), option::of(select(&[0.7, 1.3][..])))
            .prop_map(|(road, place, seconds)| Step::Join { road, place, seconds }),
        2 => (vec(point(), 1..3), any::<bool>()).prop_map(|(points, is_limited)| Step::GoThrough { points, is_limited }),
        1 => Just(Step::Track),
        2 => Just(Step::Cue),
    ]
}

pub fn steps() -> impl Strategy<Value = Vec<Step>> {
    let round = || vec(plain_step(), 1..4);
    let times = (0..4u32, round()).prop_map(|(times, round)| Step::Times(times, round));
    vec(prop_oneof![12 => plain_step(), 1 => times, 1 => round().prop_map(Step::Forever)], 0..5)
}

fn control() -> impl Strategy<Value = Control> {
    prop_oneof![
        6 => steps().prop_map(Control::SetPlan),
        2 => steps().prop_map(Control::ExtendPlan),
        1 => Just(Control::Pause),
        1 => Just(Control::Play),
        2 => speed().prop_map(Control::SetSpeed),
        1 => speed().prop_map(Control::ChangeSpeed),
        1 => place().prop_map(Control::Seek),
        1 => Just(Control::Restart),
        1 => seconds().prop_map(|seconds| Control::SetElapsed(3.0 * seconds)),
    ]
}

fn carriage() -> impl Strategy<Value = Carriage> {
    (select(&[7.3, 19.7, 41.9, -9.1][..]), select(&[0.0, 0.0, 0.0, 2.0][..]))
        .prop_map(|(gap, side)| Carriage { gap, side })
}

fn act() -> impl Strategy<Value = Act> {
    prop_oneof![
        6 => control().prop_map(Act::Control),
        2 => (0..PATHS, 0..4usize, 22..36u8).prop_map(|(road, key, radius)| Act::MoveKey { road, key, radius }),
        1 => carriage().prop_map(Act::AddCarriage),
    ]
}

prop_compose! {
    pub fn road()(
        centre in [-30..30i8, -30..30i8],
        radii in [22..36u8, 22..36u8, 22..36u8, 22..36u8],
        is_closed in any::<bool>(),
        is_linear in any::<bool>(),
        key_that_holds in option::of(0..4usize),
    ) -> Road {
        Road { centre, radii, is_closed, is_linear, key_that_holds }
    }
}

prop_compose! {
    pub fn scenario()(
        roads in vec(road(), PATHS),
        passes in select(&[Passes::Once, Passes::Twice, Passes::Loop, Passes::PingPong][..]),
        is_eased in proptest::bool::weighted(0.2),
        keeps_place in proptest::bool::weighted(0.3),
        carriages in vec(carriage(), 0..3),
        opening in steps(),
        acts in vec((1..TURNS, act()), 0..4),
        reactions in vec((0..8usize, control()), 0..3),
    ) -> Scenario {
        Scenario { roads, passes, is_eased, keeps_place, carriages, opening, acts, reactions }
    }
}

impl Scenario {
    pub fn controls(&self) -> impl Iterator<Item = &Control> {
        let of_systems =
            self.acts.iter().filter_map(|(_, act)| if let Act::Control(control) = act { Some(control) } else { None });
        of_systems.chain(self.reactions.iter().map(|(_, control)| control))
    }

    pub fn has_step(&self, is_it: impl Fn(&Step) -> bool) -> bool {
        let plans = self.controls().filter_map(|control| match control {
            Control::SetPlan(steps) | Control::ExtendPlan(steps) => Some(steps),
            _ => None,
        });
        plans.chain([&self.opening]).flatten().any(|step| step.is_or_holds(&is_it))
    }

    pub fn has_edits(&self) -> bool {
        self.acts.iter().any(|(_, act)| matches!(act, Act::MoveKey { .. }))
    }
}
