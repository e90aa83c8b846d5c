//! Bad plan and sequence files get their place, their cause and a cure.

use super::*;

/// `‸` marks where the error must point.
#[track_caller]
fn points_at<T: std::fmt::Debug>(read: impl Fn(&str) -> bevy_keypath::Result<T>, text: &str, words: &str) {
    let before = text.split('‸').next().unwrap();
    let place = (before.lines().count().max(1), before.lines().last().unwrap_or("").chars().count() + 1);
    let error = read(&text.replace('‸', "")).unwrap_err();
    assert!(
        error.line_and_column() == Some(place) && error.message().contains(words),
        "{text}\n{error}, not {place:?}"
    );
}

#[test]
fn faults_in_plans() {
    let cases = [
        ("‸", "the file is empty"),
        ("‸(pace: Speed(3))", "this is a motion file"),
        (r#"[‸Goto("a")]"#, "did you mean `GoTo`"),
        ("[GoTo(‸gate)]", "double quotes"),
        ("[Stop, ‸Wait(-1)]", "negative"),
        ("[Times(2, [Stop, Forever([Wait(1)]), ‸Stop])]", "can never run"),
        (r#"[Track(target: "a"), ‸Stop]"#, "`Track`"),
        ("[‸Times(2, [Forever([Wait(1)])])]", "can never repeat"),
        (r#"[‸Forever([Cue("a"), Wait(0)])]"#, "takes no time"),
        (r#"[Forever([Trip(to: "a", limits: (top_speed: 1, accelerate: 1, ‸brake: 0))])]"#, "above zero"),
        ("[GoThrough(‸points: [])]", "no points"),
        ("[GoThrough(points: [(0, 0), ‸(NaN, 0)])]", "finite"),
        ("[‸Seek(Progress(NaN))]", "finite"),
        ("[‸GoTo(Progress(50))]", "from 0 to 1"),
        (r#"[‸Forever([GoTo("a"), Cue("b")])]"#, "second place"),
        ("[‸Loop([Stop])]", "did you mean `Forever`"),
        (r#"[Join(path: "a", ‸ovre: 1)]"#, "did you mean `over`"),
        (r#"[Join(‸path: "/etc/a.path.ron")]"#, "not a relative path"),
    ];
    cases.into_iter().for_each(|(text, words)| points_at(PlanFile::from_ron, text, words));
    refused(PlanFile::from_ron(&format!("[{}]", "Stop,".repeat(10_001))), &["limit is 10000"]);
    refused(PlanFile::from_ron(&"[Times(2, ".repeat(40)), &["nested"]);
}

#[test]
fn faults_in_sequences() {
    let cases = [
        (r#"waves: [(name: "a", path: "road", ‸motion: "wlak")]"#, "did you mean `walk`"),
        (r#"waves: [(name: "a", path: "road", ‸plan: "rest")]"#, "list it under `plans`"),
        (r#"waves: [(name: "a", path: "road", ‸after: "b")]"#, "no wave is named"),
        (r#"waves: [(name: "a", path: "road", ‸after: "a")]"#, "can never start"),
        (r#"waves: [(name: "a", path: "road"), ‸(name: "a", path: "road")]"#, "two waves"),
        (r#"waves: [(name: "a", path: "road", count: 600000), (name: "b", path: "road", ‸count: 600000)]"#, "limit"),
        (r#"waves: [(name: "a", path: "road", ‸interval: 1)]"#, "did you mean `every`"),
        (r#"waves: [(name: "a", path: "road", origins: [(‸angle: inf)])]"#, "finite"),
        (r#"waves: [(name: "a", ‸path: "b.path.ron")]"#, "text alone"),
        (r#"actors: [(name: "a", path: "road", ‸at: (0, 0))]"#, "keep one"),
        (r#"cues: [(‸time: -1, name: "a")]"#, "negative"),
        (r#"chains: {"a": [(path: "road", ‸to: "wel")]}"#, "did you mean `well`"),
        (r#"chains: {‸"a": [(path: "b")], "b": [(path: "a")]}"#, "made of itself"),
        (r#"chains: {‸"road": [(path: "road")]}"#, "rename"),
        (r#"plans: {"a": [Stop], ‸"a": [Stop]}"#, "two plans"),
        (
            r#"plans: {"a": [Times(2, [‸GoTo("wel")])]}, actors: [(name: "a", path: "road", plan: "a")]"#,
            "did you mean `well`",
        ),
        (r#"plans: {"a": [‸PlayToEnd]}, actors: [(name: "a", plan: "a")]"#, "needs a path"),
        (
            r#"chains: {"half": [(path: "road", to: "well")]}, plans: {"a": [Forever([‸GoTo("gate"), Join(path: "half")])]},
            actors: [(name: "a", path: "road", plan: "a")]"#,
            "no key named \"gate\"",
        ),
    ];
    cases.into_iter().for_each(|(text, words)| points_at(Sequence::from_ron, &format!("({ROAD} {text})"), words));
    points_at(Sequence::from_ron, r#"(paths: {"a": Keyframes(keys: [(0, 0), (at: (1, 0), ‸hold: -1)])})"#, "negative");
    points_at(Sequence::from_ron, r#"(paths: {"a": ‸Keyframe(keys: [])})"#, "did you mean `Keyframes`");
    points_at(Sequence::from_ron, r#"(motions: {"a": (‸pace: Speed(0))})"#, "above zero");
    points_at(Sequence::from_ron, "‸[Stop]", "this is a plan file");
}

#[test]
fn chains_that_double_at_each_level_are_refused_before_they_fill_the_memory() {
    let link = |level: usize| format!(r#""c{}": [(path: "c{level}"), (path: "c{level}")],"#, level + 1);
    let chains: String = (0..31).map(link).collect();
    refused(Sequence::from_ron(&format!(r#"({ROAD} chains: {{"c0": [(path: "road")], {chains}}})"#)), &["limit"]);
}

#[test]
fn only_a_name_that_is_all_but_a_known_one_is_a_likely_slip() {
    let slips = |path: &str| on_the_road(&format!(r#"waves: [(name: "a", path: "{path}")]"#)).likely_slips().len();
    assert_eq!(["raod", "Road", "walk", "road2", "bridge", "road"].map(slips), [1, 1, 1, 0, 0, 0]);
}

#[test]
fn slips_of_the_pen_are_shown_as_they_should_be() {
    let cases = [
        (r#"plans: {"a": [Join("road")]}"#, r#"Join(path: "road")"#),
        (r#"plans: {"a": [ChangeSpeed(2)]}"#, "ChangeSpeed(to: 2)"),
        (r#"plans: {"a": [Wait(2) Stop]}"#, "Wait(2), Stop"),
        (r#"chains: {"a": ["road", "road"]}"#, r#"[(path: "road"), (path: "road")]"#),
        (r#"waves: [(name: "a", path: road)]"#, r#"path: "road""#),
        (r#"waves: [(name: "a", path: "road", count: 3.0)]"#, "count: 3)"),
        (r#"waves: [(name: "a", path: "road", values: {health: 4})]"#, r#"{"health": 4}"#),
        (r#"waves: [(name: "a", path: "road", motion: (pace: Speed(3)))]"#, "list it under"),
        (r#"waves: [(name: "a", path: "road", speed: 3)]"#, "did you mean `motion`"),
        (r#"cues: [(at: 4, name: "a")]"#, "time: 4"),
    ];
    cases.into_iter().for_each(|(text, cure)| refused(Sequence::from_ron(&format!("({ROAD}\n{text})")), &[cure]));
}

#[test]
fn the_samples_load() {
    files_in("assets/sequences")
        .into_iter()
        .for_each(|file| assert!(Sequence::open(file).unwrap().likely_slips().is_empty()));
    files_in("assets/plans")
        .into_iter()
        .for_each(|file| assert_ne!(PlanFile::open(file).unwrap().plan(|_| None), Plan::new()));
}
