//! The `keypath` program: the demo, the editor, and tools for the engine's files.

mod arguments;
#[path = "../../format/atomic.rs"]
mod atomic;
mod bake;
mod check;
mod fit;
mod kinds;
mod list;
mod output;
mod plot;
mod sequences;
#[cfg(feature = "studio")]
mod studio;
mod svg;

use arguments::{Arguments, Command};
use clap::Parser;
use kinds::Kind;
use output::Failure;
use std::process::ExitCode;

fn main() -> ExitCode {
    let outcome = match Arguments::parse().command {
        None => open_window(None),
        Some(Command::Edit(edit)) => open_window(Some(edit)),
        Some(Command::Bake(bake)) if Kind::of(&bake.pass.path) == Kind::Sequence => sequences::bake(&bake),
        Some(Command::Plot(plot)) if Kind::of(&plot.pass.path) == Kind::Sequence => sequences::plot(&plot),
        Some(Command::Bake(bake)) => bake::run(&bake),
        Some(Command::Plot(plot)) => plot::run(&plot),
        Some(Command::Fit(fit)) => fit::run(&fit),
        Some(Command::Check(check)) => check::run(&check),
        Some(Command::List(list)) => list::run(&list),
    };
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure(message)) => {
            output::note(message);
            ExitCode::FAILURE
        }
    }
}

#[cfg(feature = "studio")]
use studio::open_window;

#[cfg(not(feature = "studio"))]
fn open_window(_: Option<arguments::Edit>) -> output::Outcome {
    Err(Failure(
        "this keypath was built without a window. For the demo and the editor, build it with `--features studio`; \
         `keypath bake` and `keypath plot` work as it is"
            .into(),
    ))
}
