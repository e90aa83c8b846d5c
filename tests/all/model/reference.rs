//! A small, slow follower that shares no code with the plugin. It knows only steady speed along the x axis.
//!
//! It walks from key to key, and keeps the set of those that it has met since it last turned, jumped or lapped.

use std::collections::{BTreeSet, VecDeque};

#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub id: u32,
    pub x: f64,
    pub hold: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Passes {
    Counted(i64),
    Endless,
    BackAndForth,
}

/// A path and a motion.
#[derive(Clone, Debug, PartialEq)]
pub struct Road {
    pub keys: Vec<Key>,
    pub pace: f64,
    pub passes: Passes,
}

impl Road {
    fn start(&self) -> f64 {
        self.keys[0].x
    }

    fn end(&self) -> f64 {
        self.keys[self.keys.len() - 1].x
    }

    pub fn length(&self) -> f64 {
        self.end() - self.start()
    }
}

/// A step of a plan. Places are shares of the length.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    Wait(f64),
    GoTo(f64),
    PlayTo(f64),
    Seek(f64),
    Play,
    Stop,
}

#[derive(Clone, Debug, Default)]
pub struct Follower {
    pub plan: VecDeque<Step>,
    /// Whether the first of those has begun.
    is_under_way: bool,
    /// Whether it stands still when it has no plan.
    pub stays: bool,
    /// The way that its last trip went, until it plays again.
    heading: Option<bool>,
    /// A speed to reach, and the seconds left for that.
    pub ramp: Option<(f64, f64)>,
    pub speed: f64,
    pub paused: bool,
    /// A share of the length.
    pub seek: Option<f64>,
    pub laps: u64,
    pub x: f64,
    pub road: Option<Road>,
    started: bool,
    pass: i64,
    pub backwards: bool,
    /// Whether it finished going backwards.
    finished: Option<bool>,
    /// Whether it has done any of this pass.
    entered: bool,
    /// The key that it stands on, and the seconds of the hold that lie towards the start and towards the end.
    waiting: Option<(u32, f64, f64)>,
    /// The keys that it has met, and whether it was going towards the end.
    met: Option<(BTreeSet<u32>, bool)>,
    /// Whether a key that it stands on is still to be met.
    setting_off: bool,
}

impl Follower {
    pub fn new() -> Self {
        Self { speed: 1.0, ..Self::default() }
    }

    pub fn set_speed(&mut self, speed: f64) {
        self.heading = if self.stays { Some(self.is_rising()) } else { self.heading };
        self.backwards = if speed == 0.0 && self.speed != 0.0 { self.speed < 0.0 } else { self.backwards };
        (self.speed, self.ramp) = (speed, None);
    }

    pub fn set_plan(&mut self, plan: &[Step]) {
        (self.plan, self.is_under_way, self.paused) = (plan.iter().copied().collect(), false, false);
    }

    pub fn has_planned(&self) -> bool {
        !self.plan.is_empty() || self.stays || self.ramp.is_some()
    }

    pub fn restart(&mut self) {
        let speed = self.ramp.map_or(self.speed, |(to, _)| to);
        *self = Self { speed, x: self.x, road: self.road.take(), ..Self::default() };
    }

    pub fn is_finished(&self) -> bool {
        self.finished.is_some()
    }

    pub fn is_rising(&self) -> bool {
        let is_returning = self.road.as_ref().unwrap().passes == Passes::BackAndForth && self.pass % 2 != 0;
        self.heading.unwrap_or(self.backwards == is_returning)
    }

    /// The keys met so far, if it now goes the way of `is_rising`.
    fn met(&self) -> BTreeSet<u32> {
        let (road, rising) = (self.road.as_ref().unwrap(), self.is_rising());
        let is_behind = |key: &&Key| if key.x == self.x { !self.setting_off } else { (key.x < self.x) == rising };
        match &self.met {
            Some((met, way)) if *way == rising => met.clone(),
            _ => road.keys.iter().filter(is_behind).map(|key| key.id).collect(),
        }
    }

    fn stand_at_an_edge(&mut self, at_the_end: bool) {
        let keys = &self.road.as_ref().unwrap().keys;
        let key = &keys[if at_the_end { keys.len() - 1 } else { 0 }];
        let (before, after) = if at_the_end { (key.hold, 0.0) } else { (0.0, key.hold) };
        (self.x, self.waiting, self.met) = (key.x, Some((key.id, before, after)), None);
    }

    fn take_up(&mut self, new: &Road) {
        let (old, mut met, was_rising) = (self.road.clone().unwrap(), self.met(), self.is_rising());
        met.retain(|&id| old.keys.iter().any(|key| key.id == id));
        self.road = Some(new.clone());
        if (old.passes == Passes::BackAndForth) != (new.passes == Passes::BackAndForth) {
            self.pass = 0;
        }
        if let Passes::Counted(count) = new.passes {
            self.pass = self.pass.clamp(0, count - 1);
        }
        if let Some(backwards) = self.finished {
            let is_over = matches!(new.passes, Passes::Counted(count) if backwards || self.pass == count - 1);
            self.finished = self.finished.filter(|_| is_over);
            return self.stand_at_an_edge(!backwards);
        }
        let (rising, share) = (self.is_rising(), (self.x - old.start()) / old.length());
        let same_key = self
            .waiting
            .and_then(|(id, before, after)| Some((new.keys.iter().find(|key| key.id == id)?, before, after)));
        match same_key.filter(|(key, before, after)| key.hold > 0.0 || before + after > 0.0) {
            Some((key, before, after)) => {
                let before = if rising { before.min(key.hold) } else { (key.hold - after).max(0.0) };
                (self.x, self.waiting) = (key.x, Some((key.id, before, key.hold - before)));
            }
            None if share == 0.0 || share == 1.0 => {
                // On an end key that it has not stood on, it keeps its share of the time if that falls in the hold.
                let duration =
                    |road: &Road| road.length() / road.pace + road.keys.iter().map(|key| key.hold).sum::<f64>();
                let (_, before, after) = self.waiting.unwrap_or_default();
                self.stand_at_an_edge(share == 1.0);
                let (id, one, other) = self.waiting.unwrap();
                let (hold, from_edge) =
                    (one + other, if share == 0.0 { before } else { after } * duration(new) / duration(&old));
                let before = match from_edge <= hold {
                    _ if met.contains(&id) => {
                        if rising {
                            hold
                        } else {
                            0.0
                        }
                    }
                    _ if old.keys.iter().any(|key| key.id == id) && (share == 0.0) == rising => {
                        if rising {
                            0.0
                        } else {
                            hold
                        }
                    }
                    true if share == 0.0 => from_edge,
                    true => hold - from_edge,
                    false => 0.0,
                };
                self.waiting = Some((id, before, hold - before));
            }
            None => {
                self.x = new.start() + share * new.length();
                // One that stood on a key, and has not been moved off it, still does.
                let is_on = |id: u32| new.keys.iter().any(|key| key.id == id && (key.x - self.x).abs() < 1e-12);
                self.waiting = self.waiting.filter(|&(id, ..)| is_on(id));
            }
        }
        // A new key behind it is not met, unless one before that is still to be.
        let mut in_order: Vec<&Key> = new.keys.iter().collect();
        if !rising {
            in_order.reverse();
        }
        for key in in_order
            .into_iter()
            .take_while(|key| if key.x == self.x { !self.setting_off } else { (key.x < self.x) == rising })
        {
            if !old.keys.iter().any(|old| old.id == key.id) {
                met.insert(key.id);
            } else if !met.contains(&key.id) {
                break;
            }
        }
        self.met = (rising == was_rising).then_some((met, rising));
    }

    pub fn step(&mut self, road: &Road, seconds: f64, heard: &mut Vec<String>) {
        self.heading = if self.stays { Some(self.is_rising()) } else { self.heading };
        if self.speed != 0.0 {
            self.backwards = self.speed < 0.0;
        }
        if !self.started {
            (self.started, self.setting_off, self.backwards) = (true, true, self.speed < 0.0);
            self.road = Some(road.clone());
            self.pass = if let (Passes::Counted(count), true) = (road.passes, self.backwards) { count - 1 } else { 0 };
            self.stand_at_an_edge(self.backwards);
        } else if self.road.as_ref() != Some(road) {
            self.take_up(road);
        }
        if let Some(share) = self.seek.take() {
            (self.x, self.waiting, self.met) = (road.start() + share * road.length(), None, None);
            (self.finished, self.entered, self.setting_off) = (None, true, false);
            self.heading = None;
        }
        if self.paused {
            return;
        }
        // The speed keeps its sign while it changes.
        let mut time = seconds * self.speed.abs();
        if let Some((to, left)) = self.ramp {
            let (changing, from) = (seconds.min(left), self.speed);
            self.speed = from + (to - from) * changing / left;
            time = (0.5 * (from + self.speed) * changing + to * (seconds - changing)).abs();
            self.ramp = (left > seconds).then_some((to, left - seconds));
        }
        while let Some(&step) = self.plan.front() {
            let Some(left) = self.take(step, road, time, heard) else { return };
            (time, self.is_under_way) = (left, false);
            self.plan.pop_front();
        }
        self.heading = self.heading.filter(|_| self.stays);
        if time > 0.0 && !self.stays && self.finished != Some(self.backwards) {
            self.play(road, time, None, heard);
        }
    }

    /// Returns the time that is left, if the step is over.
    fn take(&mut self, step: Step, road: &Road, time: f64, heard: &mut Vec<String>) -> Option<f64> {
        let (place, is_new) =
            (|share: f64| road.start() + share * road.length(), !std::mem::replace(&mut self.is_under_way, true));
        match step {
            Step::Wait(seconds) if seconds > time => {
                self.plan[0] = Step::Wait(seconds - time);
                return None;
            }
            Step::Wait(seconds) => return Some(time - seconds),
            Step::Play => (self.stays, self.heading) = (false, None),
            Step::Stop => self.stays = true,
            Step::Seek(share) => {
                (self.x, self.waiting, self.met) = (place(share), None, None);
                (self.finished, self.entered, self.setting_off) = (None, true, false);
            }
            Step::GoTo(share) => {
                let rising = place(share) > self.x;
                (self.heading, self.stays, self.finished) = (Some(rising), true, None);
                let leave = |(id, before, after): (u32, f64, f64)| {
                    if rising { (id, before + after, 0.0) } else { (id, 0.0, before + after) }
                };
                self.waiting = if is_new { self.waiting.map(leave) } else { self.waiting };
                let left = (time > 0.0).then(|| self.play(road, time, Some(place(share)), heard))??;
                heard.push("arrive".into());
                return Some(left);
            }
            Step::PlayTo(share) => {
                (self.heading, self.stays) = (None, false);
                if time > 0.0 && self.finished != Some(self.backwards) {
                    let left = self.play(road, time, Some(place(share)), heard);
                    if left.is_some() {
                        return left;
                    }
                }
                if time > 0.0 && self.finished == Some(self.backwards) {
                    heard.push("fail".into());
                    (self.plan, self.stays, self.is_under_way) = (VecDeque::new(), true, false);
                }
                return None;
            }
        }
        Some(time)
    }

    /// Returns the time that is left, if it comes to `stop`.
    fn play(&mut self, road: &Road, mut time: f64, stop: Option<f64>, heard: &mut Vec<String>) -> Option<f64> {
        self.finished = None;
        loop {
            let (rising, mut met) = (self.is_rising(), self.met());
            self.setting_off = false;
            let mut in_order: Vec<(usize, &Key)> = road.keys.iter().enumerate().collect();
            if !rising {
                in_order.reverse();
            }
            let (last, way) = (in_order[in_order.len() - 1].1, if rising { 1.0 } else { -1.0 });
            // First the keys that it has come to or been carried past, up to one that holds.
            for &(index, key) in in_order.iter().filter(|(_, key)| (key.x - self.x) * way <= 0.0).collect::<Vec<_>>() {
                if met.insert(key.id) {
                    heard.push(index.to_string());
                    if key.hold > 0.0 && self.waiting.is_none_or(|(id, ..)| id != key.id) {
                        self.x = key.x;
                        self.waiting = Some(if rising { (key.id, 0.0, key.hold) } else { (key.id, key.hold, 0.0) });
                        break;
                    }
                }
            }
            self.met = Some((met, rising));

            if let Some((id, before, after)) = self.waiting {
                let turn = if id == last.id && road.passes == Passes::BackAndForth { last.hold / 2.0 } else { 0.0 };
                let left = if rising { after } else { before } - turn;
                let waited = left.min(time);
                self.waiting = Some((id, before + way * waited, after - way * waited));
                self.entered |= waited > 0.0;
                if time < left {
                    return None;
                }
                time -= left.max(0.0);
            }
            if let Some((_, next)) = in_order.iter().find(|(_, key)| (key.x - self.x) * way > 0.0) {
                let stop = stop.filter(|stop| (stop - self.x) * way >= 0.0 && (next.x - stop) * way > 0.0);
                let needed = (stop.unwrap_or(next.x) - self.x).abs() / road.pace;
                (self.waiting, self.entered) = (None, true);
                if time < needed {
                    self.x += way * time * road.pace;
                    return None;
                }
                (self.x, time) = (stop.unwrap_or(next.x), time - needed);
                if stop.is_some() {
                    return Some(time);
                }
                continue;
            }

            if std::mem::take(&mut self.entered) {
                self.laps += 1;
                heard.push("lap".into());
            }
            if matches!(road.passes, Passes::Counted(count) if self.pass == if self.backwards { 0 } else { count - 1 })
            {
                self.finished = Some(self.backwards);
                self.stand_at_an_edge(rising);
                heard.push("finish".into());
                return None;
            }
            self.pass += if self.backwards { -1 } else { 1 };
            if road.passes == Passes::BackAndForth {
                (self.waiting, self.met) = (Some((last.id, last.hold / 2.0, last.hold / 2.0)), None);
            } else {
                self.stand_at_an_edge(!rising);
                self.setting_off = true;
            }
        }
    }

    /// Goes straight to a distance with whole laps added, meeting the keys between if it was driven before.
    pub fn drive(&mut self, road: &Road, from: Option<f64>, total: f64, heard: &mut Vec<String>) {
        let (length, count) =
            (road.length(), if let Passes::Counted(count) = road.passes { Some(count) } else { None });
        let count = count.or((road.passes == Passes::BackAndForth).then_some(1));
        let confined = |total: f64| count.map_or(total, |count| total.clamp(0.0, count as f64 * length));
        let (from, to) = (confined(from.unwrap_or(total)), confined(total));
        let mut passed: Vec<(f64, String)> = Vec::new();
        for pass in (from.min(to) / length).floor() as i64 - 1..=(from.max(to) / length).floor() as i64 {
            let start = pass as f64 * length;
            if count.is_none_or(|count| (0..count).contains(&pass)) {
                let edge = if to > from { start + length } else { start };
                let keys =
                    road.keys.iter().enumerate().map(|(index, key)| (start + key.x - road.start(), index.to_string()));
                let mut all: Vec<(f64, String)> = keys.collect();
                all.insert(if to > from { all.len() } else { 0 }, (edge, "lap".into()));
                passed.extend(all);
            }
        }
        if to < from {
            passed.reverse();
        }
        let is_passed = |at: f64| (at - from) * (to - from).signum() > 1e-9 && (to - at) * (to - from).signum() > -1e-9;
        let passed = passed.into_iter().filter(|&(at, ..)| to != from && is_passed(at));
        for (.., what) in passed {
            self.laps += u64::from(what == "lap");
            heard.push(what);
        }
        self.pass = count.map_or(i64::MAX, |count| count - 1).min((to / length).floor() as i64);
        self.x = road.start() + to - self.pass as f64 * length;
        (self.road, self.started, self.entered, self.seek) = (Some(road.clone()), true, true, None);
        (self.waiting, self.met, self.finished, self.setting_off) = (None, None, None, false);
        self.backwards = self.speed < 0.0;
    }
}
