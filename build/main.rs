//! Tells the source which Bevy it is built for, and makes the manual's pages fit for rustdoc.

mod manual;

use std::{env, error::Error, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let is_for_0_20 = env!("CARGO_PKG_NAME").ends_with("_0_20");
    let has = |feature: &&str| env::var_os(format!("CARGO_FEATURE_{feature}")).is_some();
    for (name, is_set) in
        [("bevy_0_20", is_for_0_20), ("every_format", ["SVG", "TILED", "LDTK", "GLTF", "OBJ"].iter().all(has))]
    {
        println!("cargo::rustc-check-cfg=cfg({name})");
        if is_set {
            println!("cargo::rustc-cfg={name}");
        }
    }
    let root = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?).join(if is_for_0_20 { ".." } else { "." });
    // The tests find their files by it.
    println!("cargo::rustc-env=KEYPATH_ROOT={}", root.display());
    println!("cargo::rerun-if-changed={}", root.join("build").display());
    Ok(manual::write_pages(&root.join("docs"), &PathBuf::from(env::var("OUT_DIR")?))?)
}
