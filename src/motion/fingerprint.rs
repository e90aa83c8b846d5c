//! A hash of a motion, for finding its equals among many.

use super::{
    rules::Rule,
    settings::{Motion, Pace},
};
use crate::{compat::curve::Curve, hash::mix};

impl Motion {
    /// Equal motions have the same one. Those that differ in a number almost never do.
    pub(crate) fn fingerprint(&self) -> u64 {
        let pace = self.pace.map_or(0.0, |(Pace::Duration(value) | Pace::Speed(value))| value);
        let passes = f64::from(self.repeat.count().unwrap_or(0));
        let numbers = [pace, passes, self.angle_offset, self.bank, self.turn_distance, self.up.x, self.up.y, self.up.z];
        mix(of_rule(&self.rule), of_numbers(numbers))
    }
}

fn of_rule(rule: &Rule) -> u64 {
    match rule {
        Rule::Constant | Rule::KeyTimes | Rule::KeySpeeds => 0,
        &Rule::Accelerate { from, to } => of_numbers([from, to]),
        &Rule::Bend { blend } => of_numbers([blend]),
        &Rule::Curvature { power, floor, source: _ } => of_numbers([power, floor]),
        Rule::Steps(steps) => of_numbers(steps.iter().copied()),
        &Rule::Size { power } => of_numbers([power]),
        Rule::Ease(ease) => of_numbers([f64::from(ease.sample_clamped(0.3))]),
        Rule::SpeedOverTime(points) | Rule::SpeedOverDistance(points) => {
            of_numbers(points.iter().flat_map(|&(at, speed)| [at, speed]))
        }
        Rule::TimeFormula(text) | Rule::Formula(text) => text.bytes().map(u64::from).fold(0, mix),
        Rule::Product(rules) => rules.iter().map(of_rule).fold(0, mix),
        &Rule::Gravity { pull, start_speed } => of_numbers([pull.x, pull.y, pull.z, start_speed]),
        &Rule::Limits { top_speed, accelerate, brake, cornering, start_speed, end_speed } => {
            let [start, end] = [start_speed, end_speed].map(Option::unwrap_or_default);
            of_numbers([top_speed, accelerate, brake, cornering, start, end])
        }
        Rule::Custom(custom) => custom.address() as u64,
    }
}

fn of_numbers(numbers: impl IntoIterator<Item = f64>) -> u64 {
    // Adding zero makes the two zeros, which are equal, one.
    numbers.into_iter().map(|number| (number + 0.0).to_bits()).fold(0, mix)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn motions_that_differ_in_any_one_number_differ() {
        let texts = [
            "(rule: Limits(top_speed: 1#, accelerate: #, brake: #, cornering: #, start_speed: #, end_speed: #))",
            "(rule: Product([Curvature(power: #, floor: #), SpeedOverDistance([(0, #), (1, #)])]), pace: Speed(#))",
            "(rule: Gravity(pull: (#, #, #), start_speed: #), repeat: Times(#), bank: #, turn_distance: #, up: (#, #, #))",
            "(rule: Formula(\"# + x\"), angle_offset: #)",
            "(rule: Ease(Elastic(#)))",
        ];
        for text in texts {
            let of = |text: &str| Motion::from_ron(&text.replace('#', "2")).unwrap().fingerprint();
            assert_eq!(of(text), of(text));
            for (place, _) in text.match_indices('#') {
                let other = format!("{}1{}", &text[..place], &text[place + 1..]);
                assert_ne!(of(&other), of(text), "{other}");
            }
        }
    }
}
