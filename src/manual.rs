//! The manual. Start with [`games`].

macro_rules! pages {
    ($($module:ident: $file:literal, $summary:literal;)+) => {$(
        #[doc = concat!($summary, "\n")]
        #[doc = include_str!(concat!(env!("OUT_DIR"), "/", $file))]
        pub mod $module {}
    )+};
}

pages! {
    games: "games.md", "Playback, events, facing, spaces, queries and the examples.";
    plans: "plans.md", "Recipes: lifts, junctions, waypoints, rail cameras, waves and leading shots.";
    plan_files: "plan-files.md", "Plans in RON, which reload while the game runs.";
    sequences: "sequences.md", "A level's waves or a cutscene, from one file.";
    rules: "rules.md", "Every way to set the speed, with pictures.";
    shapes: "shapes.md", "Splines, straight legs, what keys carry, marks, circles and other curves.";
    physics: "physics.md", "Moving platforms with avian, and a smooth picture on a fixed tick.";
    lockstep: "lockstep.md", "The same bits on every machine, for networked games and replays.";
    web: "web.md", "Shipping to browsers.";
    files: "files.md", "RON, tables and SVG, and how large they may be.";
    levels: "levels.md", "Routes from Tiled, LDtk and Blender.";
    command_line: "command-line.md", "`bake`, `plot`, `fit`, `check` and `list`.";
    editor: "editor.md", "The editor on its own, and inside your game.";
    performance: "performance.md", "Measurements beside other crates.";
    architecture: "architecture.md", "The layout, the methods, and the five papers behind them.";
}
