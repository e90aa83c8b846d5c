//! A sequence's frames, or its events, as CSV.

use super::game::Game;
use crate::{
    arguments::Bake,
    bake::{shortest, write_numbers},
    output::{Failure, Outcome, deliver},
};
use bevy::prelude::*;
use std::io::{self, Write};

pub fn bake(bake: &Bake) -> Outcome {
    let mut game = Game::open(&bake.pass, bake.output.as_deref())?;
    if bake.values || (bake.rotation && bake.events) {
        return Err(Failure(
            "for a sequence, --values does not apply, nor --rotation beside --events; leave it out".into(),
        ));
    }
    let per_second = bake.pass.fps.unwrap_or(60.0);
    let last_frame = game.last_frame(&bake.pass, per_second)?;
    let times = (0..=last_frame).map(|frame| frame as f64 / per_second);
    deliver(bake.output.as_deref(), |out| {
        if bake.events {
            // Events after the last whole frame count too, and so do those that come right on the end.
            let end = (last_frame as f64 / per_second).max(bake.pass.until.unwrap_or(0.0)) + 1e-6;
            write_events(out, &mut game, times.chain([end]))
        } else {
            write_frames(out, &mut game, times, bake.rotation)
        }
    })?;
    game.outcome()
}

fn write_frames(
    out: &mut dyn Write,
    game: &mut Game,
    times: impl Iterator<Item = f64>,
    with_rotation: bool,
) -> io::Result<()> {
    writeln!(out, "frame,time,who,x,y,z{}", if with_rotation { ",qx,qy,qz,qw" } else { "" })?;
    for (frame, time) in times.enumerate() {
        game.play_to(time);
        game.take_happenings();
        for (who, entity) in game.cast() {
            let transform = entity.get::<Transform>().copied().unwrap_or_default();
            write!(out, "{frame}")?;
            write_numbers(out, [time])?;
            write!(out, ",{}", cell(who))?;
            write_numbers(out, transform.translation.to_array().map(shortest))?;
            if with_rotation {
                write_numbers(out, transform.rotation.to_array().map(shortest))?;
            }
            writeln!(out)?;
        }
    }
    Ok(())
}

fn write_events(out: &mut dyn Write, game: &mut Game, times: impl Iterator<Item = f64>) -> io::Result<()> {
    writeln!(out, "time,who,event,name")?;
    for time in times {
        game.play_to(time);
        for happening in game.take_happenings() {
            // Bevy's clock counts nanoseconds, so later digits mean nothing.
            let time = (happening.time * 1e9).round() / 1e9;
            writeln!(out, "{time},{},{},{}", cell(&happening.who), happening.event, cell(&happening.name))?;
        }
    }
    Ok(())
}

/// A name as one cell of text. An apostrophe keeps a spreadsheet from running it as a formula.
fn cell(name: &str) -> String {
    let is_a_formula = name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    let text = format!("{}{name}", if is_a_formula { "'" } else { "" });
    let needs_quotes = text.contains([',', ';', '"']) || text.contains(char::is_control);
    if needs_quotes { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
