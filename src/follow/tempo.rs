//! [`Tempo`]: a speed and a pause that many followers share, on top of their own.

use super::{playback::Playback, state::Conducted};
use crate::limits;
use serde::{Deserialize, Serialize};

/// It is folded into each follower's speed and pause, so no step has to know of it. Only the controls convert.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tempo {
    /// Above zero.
    pub factor: f64,
    pub is_held: bool,
}

impl Tempo {
    pub const PLAIN: Self = Self { factor: 1.0, is_held: false };

    /// The same, and held as well if `is_held`.
    pub fn held_if(self, is_held: bool) -> Self {
        Self { is_held: self.is_held || is_held, ..self }
    }
}

impl Playback {
    pub(crate) fn tempo(&self) -> Tempo {
        let conducted = self.state.conducted().unwrap_or(Conducted::NOT);
        Tempo { factor: conducted.factor, is_held: conducted.own_pause.is_some() }
    }

    pub(crate) fn set_tempo(&mut self, tempo: Tempo) {
        let old = self.tempo();
        if old == tempo {
            return;
        }
        // A saved tempo may have been edited.
        let factor = if tempo.factor >= limits::SMALLEST { tempo.factor.min(limits::MAGNITUDE) } else { old.factor };
        let own_pause = self.is_paused();
        self.paused = own_pause || tempo.is_held;
        self.state.set_conducted(Conducted { factor, own_pause: tempo.is_held.then_some(own_pause) });
        self.state.note_control();
        if factor == old.factor {
            return;
        }
        let rescaled = |speed: f64| speed / old.factor * factor;
        self.speed = rescaled(self.speed);
        let Some(plan) = self.state.plan_mut_if_any() else { return };
        if let Some(ramp) = &mut plan.ramp {
            ramp.to = rescaled(ramp.to);
            ramp.seconds = ramp.seconds * old.factor / factor;
        }
        if let Some(home) = &mut plan.home {
            home.speed = home.speed.map(rescaled);
        }
    }
}
