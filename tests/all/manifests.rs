//! What is written in two places for the sake of Cargo or rustdoc says the same in both.

use crate::support::*;
use std::collections::BTreeSet;

fn text(file: &str) -> String {
    std::fs::read_to_string(in_project(file)).unwrap()
}

/// The entries of a table that are not about Bevy's version or the program.
fn shared_entries(manifest: &str, table: &str) -> BTreeSet<String> {
    let body = manifest.split_once(&format!("\n[{table}]\n")).unwrap().1.split("\n[").next().unwrap();
    let is_shared = |entry: &&str| {
        let name = entry.split_once(" = ").map(|(name, _)| name);
        name.is_some_and(|name| !name.starts_with("bevy") && !["cli", "clap", "euclid"].contains(&name))
    };
    body.lines().filter(is_shared).map(str::to_owned).collect()
}

#[test]
fn both_bevys_get_the_same_features_and_dependencies() {
    let [root, newer] = ["Cargo.toml", "bevy_0_20/Cargo.toml"].map(text);
    for table in ["features", "dependencies", "build-dependencies"] {
        assert!(!shared_entries(&root, table).is_empty());
        assert_eq!(shared_entries(&root, table), shared_entries(&newer, table));
    }
}

#[test]
fn every_page_of_the_manual_is_in_the_readme_and_in_rustdoc() {
    let [readme, module] = ["README.md", "src/manual.rs"].map(text);
    for page in files_in("docs").iter().filter(|file| file.is_file()) {
        let name = page.file_name().unwrap().to_str().unwrap();
        assert!(readme.contains(&format!("(docs/{name})")) && module.contains(&format!("\"{name}\"")), "{name}");
    }
}
