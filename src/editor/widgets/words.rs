//! A designer's words for the names that files use.

use bevy_egui::egui::Response;

/// The name in files, the words on screen, and what it is for.
const WORDS: &[(&str, &str, &str)] = &[
    ("at", "position", "X, Y and Z. With several keys, typing levels them and dragging moves them together."),
    ("name", "name", "What events and seeks call it."),
    ("hold", "wait", "The seconds that followers wait here."),
    ("time", "arrive at", "The second at which it is reached, under Keys' times."),
    ("ease", "ease", "How it goes from here to the next timed key, under Keys' times."),
    ("speed", "speed", "The speed here in units a second, under Keys' speeds."),
    ("scale", "scale", "The follower's size here."),
    ("roll", "lean", "Degrees of roll under a 3D facing. A positive one dips the right side."),
    ("rotation", "rotation", "How the follower is turned here, under a facing by the keys."),
    ("look_at", "look at", "A point to look at from here, under a facing by the keys."),
    ("values", "values", "Named numbers that your game reads, blended from key to key."),
    ("corner", "sharp corner", "The curve changes direction here at once."),
    ("straight", "straight to the next", "The leg that starts here is a line."),
    ("tangent", "direction", "The way of travel here. Length 1 is the usual strength."),
    ("radius", "radius", "The radius of the arc."),
    ("progress", "share of the way", "From 0 at the start to 1 at the end."),
    ("distance", "distance", "How far along the path it is."),
    ("spline", "curve", "How the keys are joined."),
    ("closed", "closed loop", "Joins the end to the start."),
    ("ends", "ends", "How an open path starts and ends."),
    ("reach", "reach", "How many keys to each side have a say in a leg."),
    ("Cubic(Chord)", "Smooth", "The roundest bends."),
    ("Cubic(Centripetal)", "Smooth, tight", "Stays closest to uneven keys."),
    ("Cubic(Uniform)", "Smooth, even keys", "Takes no account of the gaps between keys."),
    ("S, local", "Local (S)", "Moving a key changes only the curve near it."),
    ("B2, local", "Local (B2)", "Moving a key changes only the curve near it."),
    ("Linear", "Straight legs", "Lines with sharp corners."),
    ("Rounded", "Rounded corners", "Lines, with an arc at each corner."),
    ("Natural", "Straighten out", "No bend at the ends."),
    ("Bessel", "Keep bending", "Along the parabola through the three end keys."),
    ("Tangents", "Given directions", "You set the direction at each end."),
    ("start_angle", "start angle", "Degrees from +X."),
    ("rise", "rise", "How far it goes along its axis in all."),
    ("center", "centre", "The point of the axis beside the start."),
    ("rule", "speed", "How the speed varies along the path."),
    ("Constant", "Steady", "One speed all the way."),
    ("Accelerate", "Speeding up", "From one speed to another."),
    ("Bend", "Slow where it bends", "Equal time for equal amounts of bending."),
    ("Curvature", "Slow in tight bends", "The tighter the bend, the slower."),
    ("Steps", "In steps", "A list of steps."),
    ("Size", "By the keys' scale", "Faster where it is smaller."),
    ("Ease", "Eased", "One ease over the whole pass."),
    ("SpeedOverTime", "Profile over time", "A speed that you draw against time."),
    ("SpeedOverDistance", "Profile over distance", "A speed that you draw against distance."),
    ("TimeFormula", "Formula of time", "A speed that you write."),
    ("Formula", "Formula of place", "A speed that you write."),
    ("Product", "Several combined", "The speeds of several rules, multiplied."),
    ("Gravity", "Coasting", "Faster downhill, as on a roller coaster."),
    ("Limits", "Like a vehicle", "As fast as its engine, brakes and grip allow."),
    ("KeyTimes", "Keys' times", "Each key that has a time is reached at that time."),
    ("KeySpeeds", "Keys' speeds", "Each key that has a speed is passed at that speed."),
    ("power", "strength", "0 has no effect."),
    ("floor", "floor", "Keeps the speed on straights from being endless."),
    ("blend", "blend", "How much of a steady speed is mixed in."),
    ("source", "measured by", "Two ways to find the same curvature."),
    ("pull", "gravity", "In units a second, each second."),
    ("top_speed", "top speed", "In units a second."),
    ("accelerate", "acceleration", "In units a second, each second."),
    ("brake", "braking", "In units a second, each second."),
    ("cornering", "grip", "The most sideways acceleration."),
    ("start_speed", "start speed", "In units a second."),
    ("end_speed", "end speed", "In units a second."),
    ("start_radius", "start radius", "The radius as the turn begins."),
    ("end_radius", "end radius", "The radius as the turn ends."),
    ("pace", "pace", "How long a pass takes."),
    ("Duration", "Takes a set time", "A pass takes this many seconds."),
    ("Speed", "Has a mean speed", "A longer path takes longer."),
    ("repeat", "at the end", "What happens after a pass."),
    ("Once", "Stop", "One pass."),
    ("Loop", "Start again", "For ever."),
    ("PingPong", "Back and forth", "For ever."),
    ("Times", "Repeat, then stop", "A set number of passes."),
    ("PingPongTimes", "Back and forth, then stop", "A set number of passes."),
    ("facing", "faces", "How the follower turns."),
    ("Fixed", "Never turns", "Its rotation is left alone."),
    ("Fixed2d", "Never turns (2D)", "For a sprite."),
    ("Fixed3d", "Never turns (3D)", "For a model."),
    ("Tangent2d", "Ahead (2D)", "Turns about Z to point along the path."),
    ("Flip2d", "Left or right (2D)", "Mirrors the sprite, and never turns it."),
    ("Upright", "Ahead, upright (3D)", "Points along the path, as upright as it can be."),
    ("Yaw", "Ahead, level (3D)", "Turns only about the up axis."),
    ("MinimalTwist", "Ahead, least twist (3D)", "Points along the path, and twists as little as it can."),
    ("Keyed2d", "By the keys (2D)", "By each key's rotation, or the point that it looks at."),
    ("Keyed3d", "By the keys (3D)", "By each key's rotation, or the point that it looks at."),
    ("forward", "its front is", "The follower's own axis that points ahead."),
    ("NegX", "-X", "A sprite drawn facing left."),
    ("NegY", "-Y", "A sprite drawn facing down."),
    ("NegZ", "-Z", "The way that cameras look."),
    ("angle_offset", "extra turn", "In degrees, counter-clockwise."),
    ("turn_distance", "turns over", "The distance over which it swings round a sharp corner."),
    ("bank", "lean in bends", "A bend of this radius gets 45°."),
    ("turn_around", "turn around when going backwards", "As a guard on patrol does."),
    ("scale_with_keys", "take the keys' scale", "Sets the follower's size from the keys."),
];

fn entry(name: &str) -> Option<&'static (&'static str, &'static str, &'static str)> {
    WORDS.iter().find(|entry| entry.0 == name)
}

/// What to show for a name. One that is not listed shows as it is.
pub fn words(name: &str) -> &str {
    entry(name).map_or(name, |entry| entry.1)
}

/// Says what a control is for, and what files call it.
pub fn explain(response: Response, name: &str) -> Response {
    let Some((_, _, meaning)) = entry(name) else { return response };
    response.on_hover_text(format!("{meaning}\nIn files: {}", name.split(", ").next().unwrap_or(name)))
}

/// Names a control for screen readers.
pub fn label(response: Response, name: &str) -> Response {
    response.ctx.accesskit_node_builder(response.id, |node| node.set_label(name));
    response
}
