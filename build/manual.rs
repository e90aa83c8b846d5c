//! The pages of `docs/` as rustdoc needs them: their links lead to modules, and their pictures are within them.

use base64::{Engine, engine::general_purpose::STANDARD};
use std::{fs, io, path::Path};

/// A copy of the source that lacks `docs` still builds.
pub fn write_pages(docs: &Path, out: &Path) -> io::Result<()> {
    if !docs.is_dir() {
        return Ok(());
    }
    println!("cargo::rerun-if-changed={}", docs.display());
    for entry in fs::read_dir(docs)? {
        let entry = entry?;
        if entry.path().extension().is_some_and(|extension| extension == "md") {
            fs::write(out.join(entry.file_name()), for_rustdoc(&fs::read_to_string(entry.path())?, docs))?;
        }
    }
    Ok(())
}

fn for_rustdoc(page: &str, docs: &Path) -> String {
    let mut parts = page.split("](");
    let mut text = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let (target, rest) = part.split_at(part.find(')').unwrap_or(0));
        text += &format!("]({}{rest}", retarget(target, docs));
    }
    text
}

fn retarget(target: &str, docs: &Path) -> String {
    if target.starts_with("images/")
        && let Ok(picture) = fs::read(docs.join(target))
    {
        let kind = target.rsplit('.').next().unwrap_or_default().replace("svg", "svg+xml");
        return format!("data:image/{kind};base64,{}", STANDARD.encode(picture));
    }
    match target.split_once(".md") {
        Some((page, heading)) if !page.contains('/') => format!("crate::manual::{}{heading}", page.replace('-', "_")),
        _ => target.to_owned(),
    }
}
