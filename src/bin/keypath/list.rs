//! `keypath list`.

use crate::{
    arguments::List,
    check::describe,
    output::{Outcome, deliver, note},
};
use bevy_keypath::{Route, Routes, Shape};

pub fn run(list: &List) -> Outcome {
    let routes = Routes::open(&list.file, &list.import.options())?;
    routes.notes().iter().for_each(|text| note(format_args!("{}: {text}", list.file.display())));
    deliver(None, |out| routes.iter().try_for_each(|route| writeln!(out, "{}", line(route))))
}

/// Its part, its name, what it is and its other names, between tabs.
fn line(route: &Route) -> String {
    let part = route.part().map_or("-".into(), |part| part.to_string());
    let what = match route.shape().and_then(Shape::build) {
        Ok(path) => describe(&path),
        Err(fault) => format!("cannot be read: {}", fault.message()),
    };
    let others: Vec<&str> = route.names().filter(|name| *name != route.name()).collect();
    let cells = [&part, route.name(), &what, &others.join(", ")].map(|cell| cell.replace(char::is_control, " "));
    cells.join("\t").trim_end().into()
}
