//! Steps with no `World`.

use super::{plan::Activity, state::Mover, *};
use crate::{
    motion::{Motion, Repeat, Timetable},
    shape::Keyframes,
};
use bevy::{math::DVec3, prelude::Entity};

/// Keys at 0, 10, 20 and 40 along x, at 10 a second.
fn road(repeat: Repeat) -> Timetable {
    let path = Keyframes::through([0.0, 10.0, 20.0, 40.0].map(|x| [x, 0.0])).build().unwrap();
    Timetable::new(&path, &Motion::default().at_speed(10.0).repeating(repeat)).unwrap()
}

fn planned(plan: Plan) -> Playback {
    Playback::default().with_plan(plan)
}

struct Ran {
    events: Vec<PendingEvent>,
    halt: Option<Halt>,
}

fn run(playback: &mut Playback, timetable: &Timetable, seconds: f64, train_length: Option<f64>) -> Ran {
    let train_size = train_length.map(|length| super::TrainSize { length, is_engine_in_front: true });
    let mut events = Vec::new();
    playback.begin_frame();
    let reporter = Reporter {
        follower: Entity::PLACEHOLDER,
        events: &mut events,
        audience: Audience { keys: true, laps: true, finishes: true, arrivals: true, failures: true, cues: true },
    };
    let retired = RetiredPaths::default();
    let halt = Runner::new(playback, reporter, train_size).advance(
        Readiness::Ready(timetable),
        seconds,
        &mut KeyMaps::new(&retired),
    );
    Ran { events, halt }
}

fn told(events: &[PendingEvent]) -> String {
    let word = |event: &PendingEvent| match &event.news {
        News::Key { key, .. } => key.to_string(),
        news => format!("{news:?}").chars().take_while(char::is_ascii_alphabetic).collect(),
    };
    events.iter().map(word).collect::<Vec<_>>().join(" ")
}

#[test]
#[cfg(target_pointer_width = "64")]
fn a_followers_state_stays_small() {
    assert_eq!(size_of::<Playback>(), 88);
}

#[test]
fn each_event_knows_its_instant() {
    let mut playback = planned(Plan::new().wait(0.5).go_to(Seek::Distance(15.0)));
    let events = run(&mut playback, &road(Repeat::Once), 3.0, None).events;
    assert_eq!(told(&events), "0 1 Arrived Done");
    for (event, left) in events.iter().zip([2.5, 1.5, 1.0, 1.0]) {
        assert!((event.moment.left - left).abs() < 1e-6);
    }
}

#[test]
fn a_step_that_needs_the_world_halts_with_the_seconds_left() {
    let somewhere = Entity::from_raw_u32(9).unwrap();
    let plans = [
        (Plan::new().wait(1.0).join(somewhere), Need::Entrance),
        (Plan::new().wait(1.0).track(somewhere), Need::Target),
    ];
    for (plan, need) in plans {
        assert_eq!(run(&mut planned(plan), &road(Repeat::Once), 3.0, None).halt, Some(Halt { need, left: 2.0 }));
    }
}

#[test]
fn quick_steps_give_the_same_bits_as_full_ones_and_are_most_of_them() {
    let timetable = road(Repeat::PingPong);
    let limited = Trip::to(Seek::KeyIndex(3)).with_limits(12.0, 9.0, 7.0);
    let plan = Plan::new().wait(0.7).go_to(limited).go_to(Seek::Distance(25.0)).play_to_end().wait(0.4);
    let [mut quick, mut full] = [planned(plan.clone()), planned(plan)].map(|playback| playback.with_speed(1.3));
    let mut full_steps = 0;
    for _ in 0..1_000 {
        let mut events = Vec::new();
        if quick.play_calmly(&timetable, 0.01).is_none() && !quick.coast(&timetable, 0.01) {
            events = run(&mut quick, &timetable, 0.01, None).events;
            full_steps += 1;
        }
        assert_eq!(told(&events), told(&run(&mut full, &timetable, 0.01, None).events));
        assert_eq!(ron::to_string(&quick), ron::to_string(&full));
    }
    assert!(full_steps < 30, "{full_steps}");
}

#[test]
fn a_follower_that_is_put_back_to_any_event_goes_on_as_it_did() {
    let timetable = road(Repeat::Times(3));
    let over_the_seam = Trip::to(Seek::KeyIndex(1)).forwards().with_limits(12.0, 9.0, 7.0);
    let plan = Plan::new().change_speed(2.0, 3.0).play_to(Seek::KeyIndex(2)).go_to(over_the_seam).play_on();
    let mut whole = planned(plan);
    let events = run(&mut whole, &timetable, 6.0, Some(1.0)).events;
    assert_eq!(told(&events), "0 1 2 3 Laps 0 1 Arrived 2 3 Laps 0 1 2");
    for (index, event) in events.iter().enumerate() {
        let mut again = whole.clone();
        again.rewind(&event.moment);
        let rest = run(&mut again, &timetable, event.moment.left, Some(1.0)).events;
        assert_eq!(told(&rest), told(&events[index + 1..]));
        assert!((again.total_distance() - whole.total_distance()).abs() < 1e-4, "from event {index}");
    }
}

#[test]
fn every_bad_seek_is_told_of() {
    let (timetable, mut playback) = (road(Repeat::Once), Playback::default().paused());
    for _ in 0..3 {
        playback.seek(Seek::key("nowhere"));
        assert_eq!(told(&run(&mut playback, &timetable, 0.1, None).events), "IgnoredSeek");
    }
}

#[test]
fn requests_can_be_taken_off_and_made_again() {
    let mut playback = Playback::default();
    run(&mut playback, &road(Repeat::Once), 1.0, None);
    assert!(!playback.has_requests());
    let mut earlier = playback.clone();
    playback.set_plan(Plan::new().stop());
    playback.set_speed(3.0);
    playback.seek(Seek::Time(2.0));
    playback.pause();
    let wanted = ron::to_string(&playback);
    earlier.repeat_requests(playback.take_requests());
    assert!(!playback.has_requests());
    assert_eq!(ron::to_string(&earlier), wanted);
}

struct Level;

impl Ground for Level {
    fn lane(&self) -> f64 {
        0.0
    }

    fn position(&self, point: PointOnPath) -> DVec3 {
        point.timetable.path().position(point.distance) + point.offset
    }

    fn earlier(&self) -> Option<(&dyn Ground, f64)> {
        None
    }

    fn vector_on(&self, _: &Timetable, vector: DVec3) -> DVec3 {
        vector
    }
}

#[test]
fn a_carriage_goes_by_each_turn_of_its_engine() {
    let timetable = road(Repeat::Once);
    let mut engine =
        planned(Plan::new().go_to(Seek::Distance(28.0)).go_to(Seek::Distance(12.0)).go_to(Seek::Distance(18.0)));
    let (mut carriage, mut events) = (Playback::default(), Vec::new());
    for seconds in [0.0, 9.0] {
        run(&mut engine, &timetable, seconds, Some(5.0));
        let step = CarriageStep { engine: &Engine::new(&engine).unwrap(), gap: 5.0, seconds, ground: &Level };
        let reporter =
            &mut Reporter { follower: Entity::PLACEHOLDER, events: &mut events, audience: Audience::default() };
        carriage.follow(step, &mut KeyMaps::new(&RetiredPaths::default()), reporter);
    }
    assert_eq!(told(&events), "0 1 2 2 1 1");
    assert!((carriage.distance() - 13.0).abs() < 1e-5);
}

#[test]
fn an_unsound_state_is_noticed_and_does_not_load() {
    let mut sound = planned(Plan::new().go_to(Trip::to(Seek::KeyIndex(3)).with_limits(1.0, 1.0, 1.0)));
    run(&mut sound, &road(Repeat::Once), 1.0, None);
    let damages: [fn(&mut Playback); 3] = [
        |playback| playback.state.mover = Mover::Time { returning: false },
        |playback| playback.state.plan().cursor.next = 9,
        |playback| playback.state.plan().cursor.activity = Activity::Tracking { lead: None },
    ];
    for damage in damages {
        let mut damaged = sound.clone();
        damage(&mut damaged);
        assert!(damaged.state.broken_invariant().is_some());
        let loaded = ron::from_str::<Playback>(&ron::to_string(&damaged).unwrap());
        assert!(loaded.unwrap_err().to_string().contains("damaged"));
    }
}
