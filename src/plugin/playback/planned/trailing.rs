//! The step of a carriage whose engine has gone on to another path.

use crate::{
    motion::{
        Timetable,
        clock::{Clock, Continuity, Course, Happening, Phase},
    },
    plugin::{
        plan::Trail,
        playback::{controls::Playback, driven::Lead, key_maps::KeyMaps, state::NOT_CALM},
    },
};

impl Playback {
    /// Goes to `gap` behind `lead`, which is on `timetable`, by way of each junction between. It returns the index of
    /// the leg that it is then on, or one more than the last.
    pub(crate) fn drive_along(
        &mut self,
        (trail, timetable): (&Trail, &Timetable),
        (lead, gap): (&Lead, f64),
        key_maps: &mut KeyMaps,
        report: &mut dyn FnMut(&Timetable, Happening, Clock),
    ) -> usize {
        let (wanted, total) = trail.locate(lead.total - gap);
        let timetable_of = |leg: usize| trail.legs.get(leg).and_then(|leg| leg.timetable.as_ref()).unwrap_or(timetable);
        let lead_on = |leg: usize, total: f64| {
            let mut lead = if leg < trail.legs.len() { lead.on_an_old_path() } else { *lead };
            lead.total = total + gap;
            lead
        };
        let own = self.state.progress().leg.map_or(0, |leg| leg.saturating_sub(trail.dropped) as usize);
        let mut on = if self.must_jump_to(lead) { wanted } else { own.min(trail.legs.len()) };
        while on != wanted {
            let (next, timetable) = (if on < wanted { on + 1 } else { on - 1 }, timetable_of(on));
            let link = trail.legs[on.min(next)].link;
            let [here, there] = if on < next { [link.exit, link.entry] } else { [link.entry, link.exit] };
            let is_beyond = |clock: Clock| on < next && (clock.pass - link.exit_pass) as f64 * link.entry_way > 0.0;
            self.drive(timetable, (&lead_on(on, here), gap, 0.0), key_maps, &mut |happening, clock, _| {
                if happening != Happening::Finished && !is_beyond(clock) {
                    report(timetable, happening, clock);
                }
            });
            self.land(timetable_of(next), (&lead_on(next, there), gap), link.is_entry_new);
            let is_pushed = on < next && gap * link.entry_way < 0.0;
            if is_pushed || (link.has_gap && link.blend.is_none()) {
                self.state.clock.note(Continuity::Jumped);
            }
            on = next;
        }
        let (timetable, lead) = (timetable_of(on), if on < trail.legs.len() { lead_on(on, total) } else { *lead });
        self.drive(timetable, (&lead, gap, 0.0), key_maps, &mut |happening, clock, _| {
            report(timetable, happening, clock)
        });

        let link = on.checked_sub(1).filter(|&before| before >= trail.cleared).map(|before| trail.legs[before].link);
        let blend = link.and_then(|link| {
            let mut blend = link.blend?;
            (blend.elapsed, blend.rate) = (link.beyond(total), self.state.driven_speed * link.entry_way as f32);
            (blend.elapsed < blend.duration).then_some(blend)
        });
        (self.state.progress().leg, self.state.progress().blend) = (Some(trail.dropped.wrapping_add(on as u32)), blend);
        on
    }

    fn land(&mut self, timetable: &Timetable, (lead, gap): (&Lead, f64), is_key_new: bool) {
        let state = &mut self.state;
        (state.timetable, state.calm, state.engine_laps) = (Some(timetable.clone()), NOT_CALM, lead.turns());
        state.rare().exceptions.clear();
        state.clock.phase = Phase::OnTheEdge;
        state.clock.jump(Course::by_distance(timetable), lead.destination(gap), false);
        state.clock.phase = if is_key_new { Phase::Fresh } else { state.clock.phase };
    }
}
