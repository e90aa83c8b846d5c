//! The same files and orders must give the same bits: natively and in wasm, on any threads and at any frame rate.

use crate::inputs::files;
use bevy_keypath_checks::Game;
use std::{env, fs, path::PathBuf, process::Command, time::Duration};

fn scratch(name: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// A process has one pool of threads, so each native game is played in a process of its own: this test's.
#[test]
#[ignore = "the other tests run it"]
fn play_natively() {
    let setting = |name: &str| env::var(name).unwrap();
    let mut game =
        Game::new(&fs::read_to_string(setting("FILES")).unwrap(), setting("THREADS").parse().unwrap(), false);
    let pause = |_| std::thread::sleep(Duration::from_millis(1));
    assert!((0..60_000).map(pause).any(|()| game.load()), "the files never loaded");
    let frames: Vec<u32> = setting("FRAMES").split(' ').map(|frame| frame.parse().unwrap()).collect();
    frames.iter().cycle().find(|&&milliseconds| game.play(milliseconds));
    fs::write(setting("REPORT"), game.report()).unwrap();
    fs::write(setting("REPORT") + ".errors", game.errors()).unwrap();
}

fn report_of(name: &str, files: &str, command: impl FnOnce(PathBuf, PathBuf) -> Command) -> String {
    let (input, output) = (scratch(&format!("{name}.files")), scratch(&format!("{name}.report")));
    fs::write(&input, files).unwrap();
    let result = command(input, output.clone()).output().unwrap();
    assert!(
        result.status.success(),
        "{}{}",
        String::from_utf8_lossy(&result.stdout),
        String::from_utf8_lossy(&result.stderr)
    );
    fs::read_to_string(output).unwrap()
}

/// `frames` are in milliseconds, and a tick is 50.
fn natively(name: &str, files: &str, threads: usize, frames: &str) -> String {
    report_of(name, files, |input, output| {
        let mut command = Command::new(env::current_exe().unwrap());
        command.args(["--ignored", "--exact", "lockstep::play_natively"]).env("FILES", input).env("REPORT", output);
        command.env("THREADS", threads.to_string()).env("FRAMES", frames);
        command
    })
}

fn in_node(name: &str, files: &str, options: &[&str]) -> String {
    let folder = env::var("KEYPATH_WASM").expect("run checks/run, which builds the wasm");
    report_of(name, files, |input, output| {
        let mut command = Command::new("node");
        command.arg(concat!(env!("CARGO_MANIFEST_DIR"), "/play.mjs")).arg(folder).args([input, output]).args(options);
        command
    })
}

#[track_caller]
fn assert_same(left: &str, right: &str) {
    let unlike: Vec<_> = left.lines().zip(right.lines()).filter(|(left, right)| left != right).collect();
    assert!(unlike.is_empty(), "{} lines differ, such as {:#?}", unlike.len(), &unlike[..unlike.len().min(12)]);
    assert_eq!(left.lines().count(), right.lines().count());
}

#[test]
fn every_shape_rule_and_facing_gives_the_same_bits_everywhere() {
    let files = files(env::var("KEYPATH_SEED").map_or(17, |seed| seed.parse().unwrap()), 1);
    let alone = natively("alone", &files, 1, "50");
    // Enough to be shared out among threads. The rest have rules that their shapes cannot serve.
    let moving = alone.lines().filter(|line| line.contains("\ttrue\t")).count();
    assert!(moving > 15_000, "only {moving} of {} moved", alone.lines().count());
    assert_same(&alone, &natively("threads", &files, 5, "50"));
    assert_same(&alone, &natively("frames", &files, 2, "13 200 31 0 120"));
    assert_same(&alone, &in_node("node", &files, &[]));
}

#[test]
fn on_the_web_background_builds_get_done() {
    let files = files(3, 97);
    let lengths = |report: &str| {
        let plain = report.lines().filter(|line| line.contains(" plain\t"));
        plain.map(|line| format!("{}\n", line.rsplit_once('\t').unwrap().0)).collect::<String>()
    };
    let wanted = lengths(&natively("at-once", &files, 1, "50"));
    assert!(wanted.matches("true").count() > 20);
    assert_same(&wanted, &lengths(&in_node("background", &files, &["background"])));
}
