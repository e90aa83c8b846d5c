//! What keys, marks and keyframe entities have in common.

/// The builder methods for what happens at a key or a mark. `$owner` leads from `self` to the fields.
macro_rules! mark_builders {
    ($($owner:ident)?) => {
        /// Names the key, for events and seeks.
        pub fn named(mut self, name: impl Into<String>) -> Self {
            self$(.$owner)?.name = Some(name.into());
            self
        }

        /// Sets when [`Rule::KeyTimes`](crate::Rule::KeyTimes) reaches the key.
        pub fn with_time(mut self, seconds: f64) -> Self {
            self$(.$owner)?.time = Some(seconds);
            self
        }

        /// Makes followers wait at the key.
        pub fn with_hold(mut self, seconds: f64) -> Self {
            self$(.$owner)?.hold = seconds;
            self
        }

        /// Sets the follower's scale at the key.
        pub fn with_scale(mut self, scale: f64) -> Self {
            self$(.$owner)?.scale = Some(scale);
            self
        }

        /// Sets the follower's roll at the key. A positive roll dips the right side.
        pub fn with_roll(mut self, degrees: f64) -> Self {
            self$(.$owner)?.roll = Some(degrees);
            self
        }

        /// Sets the speed at which [`Rule::KeySpeeds`](crate::Rule::KeySpeeds) passes the key.
        pub fn with_speed(mut self, units_a_second: f64) -> Self {
            self$(.$owner)?.speed = Some(units_a_second);
            self
        }

        /// Sets how [`Rule::KeyTimes`](crate::Rule::KeyTimes) goes from the key to the next timed one.
        pub fn with_ease(mut self, ease: crate::compat::curve::EaseFunction) -> Self {
            self$(.$owner)?.ease = Some(ease);
            self
        }

        /// Sets the follower's rotation at the key: an angle in degrees, a `Quat`, or yaw, pitch and roll.
        pub fn with_rotation(mut self, rotation: impl Into<$crate::KeyRotation>) -> Self {
            self$(.$owner)?.rotation = Some(rotation.into());
            self
        }

        /// Makes the follower look at a point from the key.
        pub fn looking_at(mut self, point: impl $crate::IntoPoint) -> Self {
            self$(.$owner)?.look_at = Some(point.into_point());
            self
        }

        /// Gives the key a named number, for [`Playback::value`](crate::Playback::value).
        pub fn with_value(mut self, name: impl Into<String>, value: f64) -> Self {
            self$(.$owner)?.values.insert(name.into(), value);
            self
        }
    };
}
pub(crate) use mark_builders;

/// The builder methods for how a key shapes the curve.
macro_rules! key_builders {
    ($($owner:ident)?) => {
        /// Sets the reach of the S or B2 segment that starts at the key.
        pub fn with_reach(mut self, before: u32, after: u32) -> Self {
            self$(.$owner)?.reach = Some($crate::Reach { before, after });
            self
        }

        /// Makes the key a sharp corner.
        pub fn corner(mut self) -> Self {
            self$(.$owner)?.corner = true;
            self
        }

        /// Makes the leg that starts at the key a straight line.
        pub fn straight(mut self) -> Self {
            self$(.$owner)?.straight = true;
            self
        }

        /// Sets the direction of travel at the key. Length 1 is the usual strength.
        pub fn with_tangent(mut self, tangent: impl $crate::IntoPoint) -> Self {
            self$(.$owner)?.tangent = Some(tangent.into_point());
            self
        }

        /// Sets the radius of the key's corner under [`Spline::Rounded`](crate::Spline::Rounded).
        pub fn with_radius(mut self, radius: f64) -> Self {
            self$(.$owner)?.radius = Some(radius);
            self
        }
    };
}
pub(crate) use key_builders;

/// The [`Mark`](crate::Mark) that a key or a mark leaves, before it has its distance.
macro_rules! mark_of {
    ($source:ident) => {{
        let Self { time, hold, scale, roll, speed, ease, rotation, look_at, .. } = *$source;
        let cues = $crate::path::Cues { speed, ease, rotation, look_at, values: $source.values.clone() }.if_any();
        let name = $source.name.as_deref().map(Into::into);
        $crate::path::Mark { distance: 0.0, name, time, hold, scale, roll, listed_at: None, cues }
    }};
}
pub(super) use mark_of;
